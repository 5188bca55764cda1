//! The proof that a box holds exactly one local minimiser of a fit, for fits too ill-conditioned for interval Newton.
//!
//! An enclosure of the whole Hessian must be narrow beside the square of J's least singular value. Here the errors of J
//! need only be small beside that value itself.
//!
//! Let x* be a best point of a box B. It is in the thin box that comparisons with other points leave, so it is inside B,
//! and stationary. For any other x in B, with δ = x − x*, half the objective's slope along δ is then
//! δᵀ(Σ r(x*)·H)δ + (J(x)·δ)·(J(ξ)·δ). If that is positive, x is not stationary, and is worse than x*.

use tahr_ctc::{Hints, Throttle};
use tahr_interval::{Interval, IntervalBox};

use super::LeastSquares;
use super::second_order::Ceiling;

/// The radii that are tried for B, as shares of each parameter's size.
const RADII: [f64; 7] = [1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10];
/// That size is its value, but at least this share of the lesser of 1 and the width of its domain.
const LEAST_SIZE: f64 = 1e-3;
/// The comparisons converge quadratically, and stop once one of them has less than this benefit.
const MOST_COMPARISONS: usize = 12;
const LEAST_BENEFIT: f64 = 0.05;

impl LeastSquares {
    /// A thin box near `point` that holds exactly one local minimiser, and a box in which every other point is worse.
    pub(crate) fn isolate(&mut self, point: &[f64], hints: Hints) -> Option<[IntervalBox; 2]> {
        (point.len() == self.fit.size()).then_some(())?;
        RADII.into_iter().take_while(|_| !hints.is_interrupted()).find_map(|radius| {
            let side = |(&at, domain): (&f64, &Interval)| {
                let size = at.abs().max(LEAST_SIZE * domain.width().min(1.0));
                Interval::point(at).inflate(radius * size).intersection(*domain)
            };
            let basin: IntervalBox = point.iter().zip(&self.fit.domain).map(side).collect();
            Some([self.only_minimizer(&basin, hints)?, basin])
        })
    }

    fn only_minimizer(&mut self, basin: &IntervalBox, hints: Hints) -> Option<IntervalBox> {
        let (mut thin, mut centre) = (Some(basin.clone()).filter(|it| !it.has_no_point())?, basin.mid());
        for _ in 0..MOST_COMPARISONS {
            let (before, mut level) = (thin.clone(), Interval::ENTIRE);
            let model = self.curvature.model(&self.fit, &before, centre, hints)?;
            centre = model.least_point(&before);
            self.curvature.narrow(&self.fit, &model, (&mut thin, &mut level), Ceiling::Centre, hints).ok()?;
            centre.iter_mut().zip(thin.iter()).for_each(|(at, side)| *at = side.clamp(*at));
            if Throttle::benefit_of(&before, Ok(&thin)) < LEAST_BENEFIT {
                break;
            }
        }
        // With the constraints slack around the thin box, a local minimiser in it is stationary.
        let around: IntervalBox =
            thin.iter().map(|it| Interval::new(it.lo().next_down(), it.hi().next_up())).collect();
        (around.is_subset(basin) && self.feasibility.holds_on(&around, hints)).then_some(())?;
        let model = self.curvature.model(&self.fit, basin, centre, hints)?;
        let steps: Vec<_> =
            (0..thin.len()).map(|j| (thin[j] - model.frame.centre[j]) / model.frame.scale[j]).collect();
        self.curvature.quadratics(&self.fit, &model, 1.0, hints)?.rises_from(&steps).then_some(thin)
    }
}
