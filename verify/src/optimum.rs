//! The feasible point of `optimize`, and the bound that it gives.

use inari::{DecInterval, Interval};
use tahr_expr::{Expr, Sense, System};

use super::claims::{Claims, Number};
use super::formula::Formula;
use super::prover::Prover;
use super::range::enclose;
use super::report::Report;
use super::sides::is_defined;
use super::verdict::Doubt;

pub(super) fn check(system: &System, claims: &Claims) -> Report {
    let lower = claims.lower.map_or(f64::NEG_INFINITY, Number::get);
    let upper = claims.upper.map_or(f64::INFINITY, Number::get);
    // A maximum is the minimum of the opposite.
    let (cost, [floor, ceiling], attained, unchecked) = match system.objective() {
        Some(goal) if goal.sense == Sense::Maximize => {
            (-goal.expr.clone(), [-upper, -lower], "lower", "the upper bound")
        }
        goal => (
            goal.map_or(Expr::from(0.0), |goal| goal.expr.clone()),
            [lower, upper],
            "upper",
            "the lower bound",
        ),
    };
    let minimizers = claims.minimizers.map(|_| "the boxes of `minimizers`");
    let mut report = Report::new([unchecked, "the status"].into_iter().chain(minimizers).collect());
    (report.eps_h, report.eps_g) = (Some(claims.eps_h), Some(claims.eps_g));
    let Some(point) = &claims.point else {
        if ceiling < f64::INFINITY {
            report.record(attained, None, Err(Doubt::unproved("no point comes with it")));
        }
        return report;
    };
    let feasible = Prover::new(system, [claims.eps_h, claims.eps_g]).feasible(&point.0);
    let bound = match &feasible {
        Ok(part) => attains(&Formula::of(&cost), &point.0, part, [floor, ceiling]),
        Err(_) => Err(Doubt::unproved("it rests on the point")),
    };
    report.record("point", None, feasible.map(drop));
    report.record(attained, None, bound);
    report
}

/// `part` is a part of `point` that holds a solution.
fn attains(
    cost: &Formula,
    point: &[Interval],
    part: &[Interval],
    [floor, ceiling]: [f64; 2],
) -> Result<(), Doubt> {
    let is_attained = |values: DecInterval| is_defined(values) && values.sup() <= ceiling;
    let values = enclose(cost, part, is_attained);
    if is_defined(values) && values.sup() < floor {
        Err(Doubt::refuted("the point is better than the opposite bound allows"))
    } else if is_attained(values) {
        Ok(())
    } else if enclose(cost, point, |_| false).inf() > ceiling {
        Err(Doubt::refuted("the objective does not reach it at the point"))
    } else {
        Err(Doubt::unproved("the objective is undecided against it at the point"))
    }
}
