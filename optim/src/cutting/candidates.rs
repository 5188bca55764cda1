//! The splits that would cut off the optimum of a cell's program.

use tahr_ctc::Hints;
use tahr_expr::{Constraint, Form, System};
use tahr_interval::Interval;
use tahr_lp::CuttingPlanes;
use tahr_paver::{is_splittable, split_point};

use super::heritage::Branch;

/// A value this near to an integer counts as that integer.
pub(super) const INTEGRAL: f64 = 1e-6;
/// A continuous side is split this share of the way from the optimum to its middle.
const TOWARD_MIDDLE: f64 = 0.65;
/// The middle is that of the part within this many times the optimum's size.
const NEARBY: f64 = 100.0;
/// A side below this share of its unit is lost in the simplex's tolerances.
const NARROW: f64 = 1e-7;

/// Conditions on single variables, of which at most one may fail, as in a special ordered set.
pub(super) type Exclusion = Vec<(usize, Interval)>;

pub(super) fn exclusions(system: &System) -> Vec<Exclusion> {
    let condition = |part: &Constraint| match part {
        Constraint::Relation(relation) => {
            let (summands, range) = (relation.expr().summands(), relation.bounds().outer());
            let (constants, terms): (Vec<_>, Vec<_>) =
                summands.iter().partition(|term| term.1.constant().is_some());
            let [(weight, term)] = terms[..] else { return None };
            let offset = constants.iter().map(|(weight, _)| weight.constant()).sum::<Option<Interval>>()?;
            Some((term.as_variable()?, Interval::ENTIRE.mul_rev(weight.constant()?, range - offset)))
        }
        _ => None,
    };
    let exclusion = |constraint: &Constraint| match constraint.as_logic()?.form() {
        Form::AtLeast(count, parts) if count + 1 == parts.len() => parts.iter().map(condition).collect(),
        _ => None,
    };
    system.constraints().iter().filter_map(exclusion).collect()
}

fn halves(variable: usize, [below, above]: [f64; 2], distances: [f64; 2]) -> [Branch; 2] {
    let branch = |side: Interval, is_up: bool| Branch {
        variable,
        side,
        bound: f64::NEG_INFINITY,
        is_up,
        distance: distances[usize::from(is_up)],
    };
    [branch((..=below).into(), false), branch((above..).into(), true)]
}

/// For each integer that is fractional, its two roundings; and for each exclusion that fails, its two worst conditions.
pub(super) fn discrete(program: &CuttingPlanes, exclusions: &[Exclusion]) -> Vec<[Branch; 2]> {
    let (point, sides) = (program.point(), program.sides());
    let rounding = |variable: usize| {
        let x = sides[variable].clamp(point[variable]);
        let fraction = x - x.floor();
        (program.is_integer(variable) && (INTEGRAL..1.0 - INTEGRAL).contains(&fraction))
            .then(|| halves(variable, [x.floor(), x.ceil()], [fraction, 1.0 - fraction]))
    };
    let choice = |exclusion: &Exclusion| {
        let branch = |&(variable, side): &(usize, Interval)| {
            let x = sides[variable].clamp(point[variable]);
            let step = (side.clamp(x) - x) / program.unit(variable);
            Branch { variable, side, bound: f64::NEG_INFINITY, is_up: step > 0.0, distance: step.abs() }
        };
        let mut failures: Vec<Branch> =
            exclusion.iter().map(branch).filter(|it| it.distance > NARROW).collect();
        failures.sort_by(|a, b| b.distance.total_cmp(&a.distance));
        failures.first_chunk().copied()
    };
    (0..point.len() - 1).filter_map(rounding).chain(exclusions.iter().filter_map(choice)).collect()
}

/// For each variable of a nonlinear term that is violated, a split near the optimum.
pub(super) fn spatial(program: &mut CuttingPlanes, hints: Hints) -> Vec<[Branch; 2]> {
    let violations = program.violations(hints);
    let split = |(variable, error): (usize, f64)| {
        let (side, unit) = (program.sides()[variable], program.unit(variable));
        (error > 0.0 && side.extent() > NARROW * unit && is_splittable(side, 0.0)).then_some(())?;
        let x = side.clamp(program.point()[variable]);
        let near = side.intersection(Interval::point(x).inflate(NEARBY * x.abs().max(1.0)));
        let point = x + TOWARD_MIDDLE * (near.mid() - x);
        let is_far = !side.is_bounded() && x.abs() > NEARBY * unit;
        let point = if side.lo() < point && point < side.hi() && !is_far { point } else { split_point(side) };
        // Further out, the next integer is no double, and the two sides would leave it out.
        let is_whole = program.is_integer(variable) && point.abs() < f64::EPSILON.recip();
        let ends = if is_whole { [point.floor(), point.floor() + 1.0] } else { [point; 2] };
        Some(halves(variable, ends, [error; 2]))
    };
    violations.into_iter().enumerate().filter_map(split).collect()
}
