//! The place of least squares among the optimiser's stages.

use tahr_ctc::{Contractor, Empty, Hints, Stats, Throttle, hc4};
use tahr_expr::System;
use tahr_interval::Interval;
use tahr_paver::is_splittable;
use tahr_solver::{Technique, Tuning};

use super::LeastSquares;
use crate::{Evidence, Stage};

/// Where least squares lead, the other stages together get little, and not much more if they add to it: they empty
/// many a cell that one more split would have emptied at a hundredth of the cost.
const BESIDE_FIT: Throttle = Throttle::new(0.01, 0.1).expecting(0.0);
/// Where they do not, they are one stage among others.
const BESIDE_OTHERS: Throttle = Throttle::new(0.05, 20.0);

/// A parameter without bounds is far out beyond this. There the amplitudes cancel, which takes rescaling.
const FAR: f64 = 1e4;

/// HC4 on the constraints, least squares, and then the other stages.
///
/// Least squares lead in a cell that is not far out, if the least point of their quadratic is feasible, since the constraints then
/// add little. They also choose the split there.
#[derive(Clone)]
pub(crate) struct Fitting {
    constraints: Box<dyn Contractor>,
    squares: LeastSquares,
    others: Box<dyn Stage>,
    /// For the others while least squares lead, and for least squares while they do not.
    throttles: [Throttle; 2],
    is_leading: bool,
    stats: Option<Stats>,
}

impl Fitting {
    pub(crate) fn new(
        system: &System,
        squares: LeastSquares,
        others: Box<dyn Stage>,
        tuning: &Tuning,
    ) -> Self {
        Self {
            constraints: hc4(system).boxed(),
            squares,
            others,
            throttles: [BESIDE_FIT, BESIDE_OTHERS].map(|throttle| tuning.throttle(throttle)),
            is_leading: true,
            stats: tuning.tallies().cloned(),
        }
    }
}

impl Stage for Fitting {
    fn narrow(&mut self, x: &mut [Interval], evidence: &mut Evidence, hints: Hints) -> Result<(), Empty> {
        let Self { constraints, squares, others, throttles: [for_others, for_squares], is_leading, stats } =
            self;
        let (hints, dimension) = (hints.with_impact(None), x.len() - 1);
        let name = Technique::LeastSquares.name();
        constraints.contract(&mut x[..dimension], hints)?;
        squares.guess.clear();
        let mut contract = |x: &mut [Interval], hints: Hints| {
            Stats::time(stats.as_ref(), name, x, |x| squares.contract(x, hints))
        };
        if *is_leading { contract(x, hints) } else { for_squares.run(x, hints, contract) }?;
        let mut sides = squares.fit.variables.iter().zip(&squares.fit.domain);
        let is_near = sides.all(|(&variable, domain)| domain.is_bounded() || x[variable].mag() < FAR);
        let guess = squares.feasible_guess(&x[..dimension], hints).filter(|_| is_near);
        *is_leading = guess.is_some();
        match guess {
            Some(guess) => {
                for_others.run(x, hints, |x, hints| others.narrow(x, evidence, hints))?;
                evidence.relaxed.point = guess;
            }
            None => others.narrow(x, evidence, hints)?,
        }
        // On a large fit the other choice of a split is as dear as the other stages.
        if *is_leading || (squares.fit.is_large() && evidence.relaxed.point.is_empty()) {
            evidence.relaxed.culprit = squares.culprit(x, |variable| is_splittable(x[variable], 0.0), hints);
        }
        Ok(())
    }

    fn narrow_at_last(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        if self.squares.fit.is_large() { Ok(()) } else { self.others.narrow_at_last(x, hints) }
    }
}
