//! The contractor: which sweeps a box gets, and what their quadratics leave of it.

use std::sync::Arc;

use tahr_ctc::{Contractor, Empty, Hints, Throttle};
use tahr_expr::{Bounds, Constraint, System, VectorFunction};
use tahr_interval::Interval;

use super::frame::Frame;
use super::linearisation::{Form, Linearisation};
use super::second_order::{Ceiling, Curvature};
use super::{Fit, Scratch, raise};

/// The work of a first-order sweep, in forward sweeps.
pub(super) const SWEEPS_OF_FIRST_ORDER: usize = 6;
/// Another round follows one with at least this benefit, since a narrower box has smaller errors.
const MOST_ROUNDS: usize = 12;
const LEAST_BENEFIT: f64 = 0.3;
/// The quadratic that narrows the box may lie so many times the room under the ceiling lower, which makes it steeper.
const ROOM_GIVEN_UP: f64 = 2.0;
/// A box is close if the squares of its first-order errors are less than this share of the ceiling. It then always gets
/// second derivatives, and so does a thin one. Any other box gets them as often as they pay.
const CLOSE: f64 = 0.01;
const CURVATURES: Throttle = Throttle::new(0.05, 5.0);
/// Relative to its ends, a side this narrow is thin: there, first-order errors are mostly rounding.
const THIN: f64 = 1e-5;
/// Values within this many rounding errors of the ceiling are blurred.
const BLUR: f64 = 8.0;
/// A better point is then sought up to this share of each parameter beyond the box.
const NEIGHBOURHOOD: f64 = 1e-6;
/// Numerators decide wide boxes and those with poles, and add nothing to narrow ones.
const NUMERATORS: Throttle = Throttle::new(0.05, 10.0);

/// Bounds a sum of squares of one formula over rows of data, and narrows its parameters.
///
/// The rows may have weights, and the sum may have a few other terms. A box has the system's variables and then the
/// objective, as in [`Problem::extended`](crate::Problem::extended). Every point whose objective is in that last side is
/// kept.
///
/// ```
/// use tahr_optim::LeastSquares;
/// use tahr_optim::ctc::Contractor;
/// use tahr_optim::expr::{Expr, System, variables};
/// use tahr_optim::interval::Interval;
///
/// let [a, b] = variables(["a", "b"]);
/// let rows = [(0.0, 1.0), (1.0, 3.5), (2.0, 4.5), (3.0, 7.0)];
/// let sum: Expr = rows.iter().map(|&(t, y)| (&a * t + &b - y).sqr()).sum();
/// let system = System::builder().variables([&a, &b], -100.0..=100.0).minimize(sum).build()?;
///
/// // The best line is 1.9·t + 1.15, with a sum of 0.45.
/// let mut x = [-100.0..=100.0, -100.0..=100.0, 0.0..=0.5].map(Interval::from);
/// LeastSquares::new(&system).unwrap().contract(&mut x, Default::default())?;
/// assert!(x[0].is_subset(Interval::new(1.79, 2.01)) && x[2].lo() > 0.449);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct LeastSquares {
    pub(super) fit: Arc<Fit>,
    pub(super) feasibility: Feasibility,
    keeps_only_minimizers: bool,
    pub(super) scratch: Scratch,
    pub(super) linearisation: Linearisation,
    pub(super) trial: Linearisation,
    pub(super) curvature: Curvature,
    curvatures: Throttle,
    /// It rations the sweep of the numerators, if there are any.
    numerators: Option<Throttle>,
    /// The parameters at which the last quadratic was least. It is empty if there was none.
    pub(super) guess: Vec<f64>,
}

/// Proves that a box is feasible, if the constraints are all equations and inequalities.
#[derive(Clone, Debug)]
pub(super) struct Feasibility {
    domains: Vec<Bounds>,
    relations: Option<(VectorFunction, Vec<Bounds>)>,
}

impl Feasibility {
    fn new(system: &System) -> Self {
        let is_plain = system.constraints().iter().all(|it| matches!(it, Constraint::Relation(_)));
        let relations = || {
            let (exprs, bounds): (Vec<_>, _) =
                system.relations().map(|it| (it.expr().clone(), it.bounds())).unzip();
            (VectorFunction::new(system.dimension(), exprs), bounds)
        };
        let domains = system.variables().iter().map(|variable| variable.domain()).collect();
        Self { domains, relations: is_plain.then(relations) }
    }

    pub(super) fn holds_on(&mut self, x: &[Interval], hints: Hints) -> bool {
        let Some((function, bounds)) = &mut self.relations else { return false };
        hints.spend(function.cost());
        self.domains.iter().zip(x).all(|(domain, &side)| domain.holds(side))
            && bounds.iter().enumerate().all(|(row, bounds)| {
                let (value, regularity) = function.enclose(row, x);
                regularity.is_defined() && bounds.holds(value)
            })
    }
}

impl LeastSquares {
    /// `None` unless `system` minimises such a sum, with at most 24 parameters and more rows than parameters.
    pub fn new(system: &System) -> Option<Self> {
        Some(Self::of(&Arc::new(Fit::of(system)?), system))
    }

    pub(crate) fn of(fit: &Arc<Fit>, system: &System) -> Self {
        Self {
            fit: Arc::clone(fit),
            feasibility: Feasibility::new(system),
            keeps_only_minimizers: false,
            scratch: Scratch::default(),
            linearisation: Linearisation::default(),
            trial: Linearisation::default(),
            curvature: Curvature::default(),
            curvatures: CURVATURES,
            numerators: fit.squares().any(|formula| formula.fraction.is_some()).then_some(NUMERATORS),
            guess: Vec::new(),
        }
    }

    /// Also removes points that are proved worse than some feasible point. Every global minimiser is kept,
    /// and is enclosed far more tightly than the objective's rounded value allows.
    #[must_use]
    pub fn only_minimizers(self) -> Self {
        Self { keeps_only_minimizers: true, ..self }
    }

    /// The guess as a point of the box `x`, which lacks the objective's side, if that point is proved feasible.
    pub(super) fn feasible_guess(&mut self, x: &[Interval], hints: Hints) -> Option<Vec<f64>> {
        let guess = Some(self.guess.clone()).filter(|guess| !guess.is_empty())?;
        self.feasible(&guess, x, hints)
    }

    /// The same for any values of the parameters.
    fn feasible(&mut self, parameters: &[f64], x: &[Interval], hints: Hints) -> Option<Vec<f64>> {
        let mut point: Vec<_> = x.iter().map(|side| side.mid()).collect();
        self.fit.variables.iter().zip(parameters).for_each(|(&variable, &value)| point[variable] = value);
        let thin: Vec<_> = point.iter().map(|&x| x.into()).collect();
        self.feasibility.holds_on(&thin, hints).then_some(point)
    }

    /// Moves the parameters into their sides `own`, and off the ends that rounding has added to the domains.
    fn inside(&self, parameters: Vec<f64>, own: &[Interval]) -> Vec<f64> {
        let inside = |(j, value): (usize, f64)| {
            let inner = self.feasibility.domains[self.fit.variables[j]].inner().intersection(own[j]);
            if inner.is_empty() { own[j] } else { inner }.clamp(value)
        };
        parameters.into_iter().enumerate().map(inside).collect()
    }

    /// The bound from planes around the rows, in this form. `x` has the parameters and the objective.
    fn first_order(&mut self, form: Form, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        let Some((level, x)) = x.split_last_mut() else { return Ok(()) };
        let frame = Frame::new(x, x.iter().map(|side| side.mid()).collect());
        hints.spend(SWEEPS_OF_FIRST_ORDER * self.fit.cost());
        self.linearisation.sweep((&self.fit, &mut self.scratch), form, x, frame.as_ref(), level.hi())?;
        raise(level, self.linearisation.bound)?;
        let (Some(frame), Linearisation { planes, extra, .. }) = (frame, &self.linearisation) else {
            return Ok(());
        };
        let (slope, offset) = (&extra[..x.len()], extra[x.len()]);
        let (point, value, steps) = planes.minimise(slope, &frame.range);
        hints.spend((steps + 3) * planes.cost());
        let guess = frame.point(&point, x);
        let bottom = |room: f64| {
            let mut bowl = planes.bowl(&point, room, &frame.range);
            bowl.slope.iter_mut().zip(slope).for_each(|(sum, &extra)| *sum += extra.into());
            bowl.constant += offset.into();
            bowl.bottom(point.clone())
        };
        if value + offset > level.lo()
            && let Some(tight) = bottom(0.0)
        {
            raise(level, tight.bound)?;
        }
        let room = ROOM_GIVEN_UP * (level.hi() - value - offset).max(0.0) / self.fit.rows() as f64;
        if let Some(steep) = room.is_finite().then(|| bottom(room)).flatten() {
            frame.narrow(x, &steep.below(level.hi())?)?;
        }
        self.guess = self.inside(guess, x);
        Ok(())
    }

    /// The bound from second derivatives. `own` has the parameters' sides of `x`, and then the objective's.
    fn second_order(&mut self, own: &mut [Interval], x: &[Interval], hints: Hints) -> Result<(), Empty> {
        let Some((level, own)) = own.split_last_mut() else { return Ok(()) };
        let centre = self.inside(own.iter().map(|side| side.mid()).collect(), own);
        let Some(mut model) = self.curvature.model(&self.fit, own, centre, hints) else { return Ok(()) };
        self.guess = self.inside(model.least_point(own), own);
        // Where rounding blurs the values, only a comparison with a good point decides, which may be in a neighbour.
        let blur = BLUR * model.value.width();
        let mut ceiling = Ceiling::Level;
        if self.keeps_only_minimizers && (model.least - level.hi()).abs() <= blur {
            let widened = |(side, domain): (&Interval, &Interval)| {
                side.inflate(side.width() + NEIGHBOURHOOD * side.mag()).intersection(*domain)
            };
            let around: Vec<_> = own.iter().zip(&self.fit.domain).map(widened).collect();
            let Some(wider) = self.curvature.model(&self.fit, &around, self.guess.clone(), hints) else {
                return Ok(());
            };
            let centre = self.inside(wider.least_point(&around), &around);
            let region: Vec<_> = own.iter().zip(&centre).map(|(side, &at)| side.hull(at.into())).collect();
            ceiling = if self.feasible(&centre, x, hints).is_some() { Ceiling::Centre } else { ceiling };
            let Some(better) = self.curvature.model(&self.fit, &region, centre, hints) else { return Ok(()) };
            model = better;
        }
        self.curvature.narrow(&self.fit, &model, (own, level), ceiling, hints)?;
        self.guess = self.inside(self.guess.clone(), own);
        Ok(())
    }

    /// One round on `own`, which has the parameters' sides of `x` and then the objective's.
    fn round(&mut self, own: &mut [Interval], x: &[Interval], hints: Hints) -> Result<(), Empty> {
        if let Some(mut throttle) = self.numerators.take() {
            let outcome =
                throttle.run(own, hints, |own, hints| self.first_order(Form::Numerator, own, hints));
            self.numerators = Some(throttle);
            outcome?;
        }
        self.first_order(Form::Residual, own, hints)?;
        let (parameters, level) = (&own[..own.len() - 1], own[own.len() - 1]);
        let is_thin = parameters.iter().all(|side| side.width() <= THIN * side.mag());
        let is_close =
            self.linearisation.errors < CLOSE * (level.hi() - self.linearisation.extra[parameters.len()]);
        if self.guess.is_empty() || level.hi() == f64::INFINITY || hints.is_interrupted() {
            Ok(())
        } else if is_thin || is_close {
            self.second_order(own, x, hints)
        } else {
            let mut throttle = std::mem::take(&mut self.curvatures);
            let outcome = throttle.run(own, hints, |own, hints| self.second_order(own, x, hints));
            self.curvatures = throttle;
            outcome
        }
    }
}

impl Contractor for LeastSquares {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.guess.clear();
        let (size, dimension) = (self.fit.size(), self.feasibility.domains.len());
        let mut own = self.fit.parameters(x);
        // Only on the domains are the formulas known to equal the objective.
        if !own.iter().zip(&self.fit.domain).all(|(side, domain)| side.is_subset(*domain)) {
            return Ok(());
        }
        own.push(x[dimension]);
        for _ in 0..MOST_ROUNDS {
            let before = own.clone();
            self.round(&mut own, &x[..dimension], hints)?;
            if Throttle::benefit_of(&before[..size], Ok(&own[..size])) < LEAST_BENEFIT
                || hints.is_interrupted()
            {
                break;
            }
        }
        self.fit
            .variables
            .iter()
            .chain([&dimension])
            .zip(own)
            .for_each(|(&variable, side)| x[variable] = side);
        Ok(())
    }
}
