//! From a guess to the proof that a box holds exactly one local minimiser, on the problem as it was written.

use std::sync::Arc;

use tahr_ctc::{Contractor, ForwardBackward, Hints, Propagation};
use tahr_expr::{Bounds, Constraint, System};
use tahr_interval::{Interval, IntervalBox};
use tahr_solver::Witness;

use super::basin::is_basin;
use super::case::{Case, fails_on, holds_on};
use super::lagrangian::{Active, ActiveSet, Lagrangian, Stationary};
use crate::fit::{Fit, Sums};
use crate::problem::{integer_variables, objective, rebuilt};
use crate::{LeastSquares, LocalOptimum, Marquardt, Sqp};

/// The algebra is dense, so with more variables than this that can move, nothing is certified.
const MOST_VARIABLES: usize = 300;
/// A local solver's point this near to a bound, as a share of its size, is taken to be on it.
const ON_BOUND: f64 = 1e-9;
/// The multipliers that are taken for zero: none in a first attempt, and those that may be rounding in a second.
const NEGLIGIBLE_MULTIPLIERS: [f64; 2] = [0.0, 1e-7];
/// The radii that are tried for a basin, as powers of two times the size of each variable.
/// The search for the largest starts from the first of these that works.
const FIRST_RADII: [i32; 3] = [-24, -40, -56];
const LARGEST_RADIUS: i32 = 40;
/// A variable's size is its value, but at least this share of the lesser of 1 and the width of its domain.
const LEAST_SIZE: f64 = 1e-3;

/// No size is less, so that no radius underflows.
const TINY: f64 = 1e-100;
/// Up to this size, a half beside an integer is a double.
const LARGEST_INTEGER: f64 = 1e15;

/// A strict local minimiser.
#[derive(Clone, Debug)]
pub(super) struct Certificate {
    /// Holds it, and no other local minimiser.
    pub(super) thin: IntervalBox,
    /// Every other feasible point of this box is worse.
    pub(super) basin: IntervalBox,
    /// Encloses its objective.
    pub(super) value: Interval,
}

/// Where a local search ended.
pub(super) struct Guess {
    pub(super) optimum: LocalOptimum,
    /// The domain, with the integers fixed, and the variables that those leave one value.
    face: IntervalBox,
}

/// The certifier of one [`Case`].
#[derive(Clone)]
pub(super) struct Certifier {
    pub(super) case: Case,
    system: System,
    lagrangian: Lagrangian,
    integers: Vec<usize>,
    propagation: Box<dyn Contractor>,
    local: Local,
    squares: Option<LeastSquares>,
}

/// The local solver. That of a fit ignores the constraints, so none of them is found active.
#[derive(Clone)]
enum Local {
    Whole(Box<Sqp>),
    Rows(Box<Marquardt>),
}

impl Certifier {
    pub(super) fn new(whole: &System, case: Case, fit: Option<&Arc<Fit>>) -> Option<Self> {
        let system = rebuilt(whole, case.constraints.iter().cloned(), objective(whole)).ok()?;
        let relations = system.constraints().iter().filter(|it| matches!(it, Constraint::Relation(_)));
        Some(Self {
            lagrangian: Lagrangian::new(&system, Sums::if_large(fit)),
            integers: integer_variables(&system),
            propagation: Propagation::new(relations.map(ForwardBackward::new)).boxed(),
            squares: fit.filter(|_| case.refuted.is_empty()).map(|fit| LeastSquares::of(fit, &system)),
            local: match fit.filter(|fit| fit.is_large() || system.constraints().is_empty()) {
                Some(fit) => Local::Rows(Box::new(Marquardt::of(fit))),
                None => Local::Whole(Box::new(Sqp::new(&system))),
            },
            system,
            case,
        })
    }

    fn domain(&self, variable: usize) -> Bounds {
        self.system.variables()[variable].domain()
    }

    /// Descends from `start`, with its integers rounded and fixed.
    pub(super) fn descend(&mut self, start: &[f64], hints: Hints) -> Option<Guess> {
        let mut face = self.system.domain();
        for &variable in &self.integers {
            face[variable] = face[variable].intersection(start[variable].round().into());
        }
        let mut implied = Some(face.clone()).filter(|face| !face.has_no_point())?;
        self.propagation.contract(&mut implied, hints).ok()?;
        face.iter_mut()
            .zip(implied.iter())
            .filter(|(_, it)| it.is_point())
            .for_each(|(side, it)| *side = *it);
        (face.iter().filter(|side| !side.is_point()).count() <= MOST_VARIABLES).then_some(())?;
        let optimum = match &mut self.local {
            Local::Whole(sqp) => sqp.minimize(start, &face, 1.0, hints).clone(),
            Local::Rows(marquardt) => {
                let multipliers = vec![0.0; self.lagrangian.bounds.len()];
                LocalOptimum { point: marquardt.minimize(start, hints)?.0, multipliers }
            }
        };
        Some(Guess { optimum, face })
    }

    /// Encloses the objective at a point.
    pub(super) fn value_at(&mut self, point: &[f64]) -> Interval {
        self.lagrangian.value(&point.iter().copied().collect::<IntervalBox>()).0
    }

    pub(super) fn certify(&mut self, guess: &Guess, hints: Hints) -> Option<Certificate> {
        self.certify_by_newton(guess, hints).or_else(|| {
            let [thin, basin] = self.squares.as_mut()?.isolate(&guess.optimum.point, hints)?;
            let (value, is_defined) = self.lagrangian.value(&thin);
            is_defined.then_some(Certificate { thin, basin, value })
        })
    }

    fn certify_by_newton(&mut self, guess: &Guess, hints: Hints) -> Option<Certificate> {
        let mut last = None;
        NEGLIGIBLE_MULTIPLIERS.into_iter().find_map(|negligible| {
            let (set, start) = self.active_set(guess, negligible, hints)?;
            let counts = Some([set.rows.len(), set.pinned.len()]);
            (std::mem::replace(&mut last, counts) != counts).then_some(())?;
            tracing::trace!(?set, ?start, "seeking a certificate");
            let root = self.lagrangian.root(&set, &start, hints)?;
            let root = self.on_bounds(&set, &root, hints).unwrap_or(root);
            self.is_alone(&set, &root, hints)?;
            let basin = self.basin(&set, &root, hints)?;
            let (value, is_defined) = self.lagrangian.value(&root.x);
            is_defined.then_some(Certificate { thin: root.x, basin, value })
        })
    }

    /// Guesses what is active, and where Newton's method is to start.
    fn active_set(
        &mut self,
        guess: &Guess,
        negligible: f64,
        hints: Hints,
    ) -> Option<(ActiveSet, Stationary)> {
        let Guess { optimum: LocalOptimum { point, multipliers }, face } = guess;
        let is_fixed = |variable: usize| {
            let [lo, hi] = self.domain(variable).rational_ends();
            face[variable].is_point() || (lo.is_some() && lo == hi)
        };
        let is_fixed: Vec<bool> = (0..face.len()).map(is_fixed).collect();
        let side = |variable: usize| if is_fixed[variable] { face[variable] } else { point[variable].into() };
        let mut start = Stationary { x: (0..face.len()).map(side).collect(), multipliers: Vec::new() };
        let mut set = ActiveSet::default();
        for (row, &multiplier) in multipliers.iter().enumerate().skip(1) {
            let (bounds, tape) = (self.lagrangian.bounds[row], &self.lagrangian.function.tapes()[row]);
            let can_move = tape.variable_indices().iter().any(|&variable| !is_fixed[variable]);
            if can_move && (multiplier.abs() > negligible || bounds.as_point().is_some()) {
                set.rows.push(Active::new(row, bounds, multiplier > 0.0)?);
                start.multipliers.push(multiplier.into());
            }
        }
        (!start.x.has_no_point() && start.multipliers.iter().all(|it| !it.is_empty())).then_some(())?;
        set.free.extend((0..face.len()).filter(|&variable| !is_fixed[variable]));
        let gradient = self.lagrangian.gradient(&set, &start, hints)?;
        for variable in std::mem::take(&mut set.free) {
            let (slope, x) = (gradient[variable], start.x[variable]);
            let is_on = |pin: &Active| (x - pin.end).mig() <= ON_BOUND * self.size(variable, x);
            let pin = Active::new(variable, self.domain(variable), slope.hi() < 0.0);
            match pin.filter(|pin| slope.mig() > negligible && is_on(pin)) {
                Some(pin) => {
                    start.x[variable] = pin.end;
                    set.pinned.push(pin);
                }
                None => set.free.push(variable),
            }
        }
        (set.rows.len() <= set.free.len()).then_some((set, start))
    }

    /// A root whose free variables are exactly on the bounds that those of `root` straddle, as that of x² is on [0, 1].
    fn on_bounds(&mut self, set: &ActiveSet, root: &Stationary, hints: Hints) -> Option<Stationary> {
        let (mut rest, mut start) = (set.clone(), root.clone());
        rest.free.retain(|&variable| {
            let (side, domain) = (root.x[variable], self.domain(variable).inner());
            let end = [domain.lo(), domain.hi()].into_iter().find(|&end| side.contains(end));
            start.x[variable] = end.map_or(side, Interval::point);
            end.is_none()
        });
        (rest.free.len() < set.free.len()).then_some(())?;
        let root = self.lagrangian.root(&rest, &start, hints)?;
        let gradient = self.lagrangian.gradient(set, &root, hints)?;
        let is_stationary =
            |variable: &usize| rest.free.contains(variable) || gradient[*variable] == Interval::ZERO;
        set.free.iter().all(is_stationary).then_some(root)
    }

    fn size(&self, variable: usize, value: Interval) -> f64 {
        value.mag().max(LEAST_SIZE * self.domain(variable).outer().width().min(1.0)).max(TINY)
    }

    /// Whether the root is feasible, and every local minimiser in its box is the root.
    ///
    /// Such a minimiser is one of the problem with only the active constraints, since the others hold around it. Without
    /// active rows, the [basin](Self::basin) shows that problem to be strictly convex on its face. With them, their
    /// gradients are independent, so the minimiser has multipliers. Those have strict signs, so each of the
    /// constraints is active, and the minimiser is a root of the same equations.
    fn is_alone(&mut self, set: &ActiveSet, root: &Stationary, hints: Hints) -> Option<()> {
        let is_point = root.x.iter().all(|side| side.is_point());
        let mut around = root.clone();
        // A side that is one number stays so: the argument holds in the other variables, if no row needs this one.
        let free = set.free.iter().copied().filter(|_| !is_point && !set.rows.is_empty());
        let moving = set.free.iter().copied().chain(set.pinned.iter().map(|pin| pin.index));
        for variable in moving.filter(|&variable| !root.x[variable].is_point()).chain(free) {
            let side = root.x[variable];
            around.x[variable] = Interval::new(side.lo().next_down(), side.hi().next_up());
        }
        if !self.is_slack_on(set, &around.x, hints) {
            // Exact arithmetic may still prove one point, as where decimals tie.
            let mut witness = is_point.then(|| Witness::new(&self.system))?;
            return (witness.near(&root.x.mid(), hints) == Some(&root.x)).then_some(());
        } else if is_point || set.rows.is_empty() {
            return Some(());
        }
        around.multipliers = self.lagrangian.multipliers(set, &around, hints)?;
        self.lagrangian.pressures(set, &around, hints)?;
        around.multipliers.iter_mut().zip(&root.multipliers).for_each(|(all, own)| *all = all.hull(*own));
        self.lagrangian.root(set, &around, hints).map(drop)
    }

    /// Whether every constraint and every bound that is not active holds on all of `x`.
    fn is_slack_on(&mut self, set: &ActiveSet, x: &[Interval], hints: Hints) -> bool {
        let is_among = |all: &[Active], index: usize| all.iter().any(|active| active.index == index);
        let is_in_domain = |variable: usize| {
            let domain = self.domain(variable);
            let is_decimal = !set.free.contains(&variable) && !x[variable].is_point();
            is_among(&set.pinned, variable)
                || domain.holds(x[variable])
                || (is_decimal && domain.is_inhabited())
        };
        let other_holds = |constraint: &Constraint| match constraint {
            Constraint::Relation(_) => true,
            Constraint::Integer(expr) if expr.as_variable().is_some() => true,
            _ => holds_on(constraint, x, hints),
        };
        (0..x.len()).all(is_in_domain)
            && self.system.constraints().iter().all(other_holds)
            && (1..self.lagrangian.bounds.len()).filter(|&row| !is_among(&set.rows, row)).all(|row| {
                let (values, regularity) = self.lagrangian.function.enclose(row, x);
                regularity.is_defined() && self.lagrangian.bounds[row].holds(values)
            })
    }

    /// The largest box, among those of one shape, in which the root is proved to be the only best point. It holds a
    /// neighbourhood of the root in the feasible set, so the root is a strict local minimiser.
    fn basin(&mut self, set: &ActiveSet, root: &Stationary, hints: Hints) -> Option<IntervalBox> {
        let moving: Vec<usize> =
            set.free.iter().copied().chain(set.pinned.iter().map(|pin| pin.index)).collect();
        let mut attempt = |power: i32| {
            let mut region = root.x.clone();
            for &variable in &moving {
                let radius = 2_f64.powi(power) * self.size(variable, root.x[variable]);
                region[variable] =
                    root.x[variable].inflate(radius).intersection(self.domain(variable).outer());
            }
            is_basin(&mut self.lagrangian, set, root, &region, hints)?;
            // No integer lies within a half of another, and with these integers no fixed variable has a second value.
            for variable in (0..region.len()).filter(|variable| !moving.contains(variable)) {
                let side = region[variable];
                let reach = match self.integers.contains(&variable) {
                    true if side.mag() < LARGEST_INTEGER => 0.5,
                    true => 0.0,
                    false => self.size(variable, side),
                };
                region[variable] = side.inflate(reach * 2_f64.powi(power.min(0)));
            }
            self.case.refuted.iter().all(|part| fails_on(part, &region, hints)).then_some(region)
        };
        let (mut good, mut basin) =
            FIRST_RADII.into_iter().find_map(|power| Some((power, attempt(power)?)))?;
        let mut bad = FIRST_RADII.into_iter().rfind(|&power| power > good).unwrap_or(LARGEST_RADIUS);
        while bad - good > 1 && !hints.is_interrupted() {
            let power = good.midpoint(bad);
            match attempt(power) {
                Some(larger) => (good, basin) = (power, larger),
                None => bad = power,
            }
        }
        Some(basin)
    }
}
