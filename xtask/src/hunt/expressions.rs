//! Rewritten forms of the objective, and the enclosures of its derivatives, against the judge's values.

use anyhow::{Result, ensure};
use tahr_expr::{Expr, Hessians, Polynomial, Tape, VectorFunction};
use tahr_interval::Interval;

use super::case::{Case, box_around, point_in, thin};
use super::judge::{Gap, Range};
use super::random::Random;

pub fn cost_of(case: &Case) -> Expr {
    let objective = &case.system.objective().expect("every model has an objective").expr;
    if case.model.maximizes { -objective } else { objective.clone() }
}

pub fn check_rewriting(case: &Case, random: &mut Random) -> Result<()> {
    let cost = cost_of(case);
    let forms = [
        ("as written", cost.clone(), true),
        ("simplified", cost.simplify(), true),
        ("tightened", cost.tighten(), false),
        ("multiplied out", Polynomial::new(&cost).to_expr(), false),
        ("factored", Polynomial::with_powers(&cost).factored(), false),
    ];
    for (name, form, keeps_domain) in forms {
        let tape = Tape::new(&form);
        for _ in 0..20 {
            let region = box_around(&case.model.planted, random);
            let point = point_in(&region, random);
            let truth = case.model.cost.at(&point);
            for region in [thin(&point), region] {
                let (value, regularity) = tape.enclose(&region);
                let is_right = match truth {
                    Ok(Range(lo, hi)) => value.intersects(Interval::new(lo, hi)),
                    Err(Gap::Undefined) => !(keeps_domain && regularity.is_defined()),
                    Err(Gap::Unsure) => true,
                };
                ensure!(is_right, "{name}, {form} is {value:?} on {region:?}, but {truth:?} at {point:?}");
            }
        }
    }
    Ok(())
}

/// Each enclosure must account for the rise of the cost between two points of a box.
pub fn check_derivatives(case: &Case, random: &mut Random) -> Result<()> {
    let size = case.system.dimension();
    let (mut function, mut hessians) =
        (VectorFunction::new(size, [cost_of(case)]), Hessians::new([cost_of(case)]));
    for _ in 0..30 {
        let region = box_around(&case.model.planted, random);
        let (from, to) = (point_in(&region, random), point_in(&region, random));
        let (Ok(start), Ok(end)) = (case.model.cost.at(&from), case.model.cost.at(&to)) else { continue };
        let rise = Interval::new(end.0, end.1) - Interval::new(start.0, start.1);
        let step = |variable: usize| Interval::point(to[variable]) - from[variable];
        let along = |(variable, slope): (usize, Interval)| slope * step(variable);

        let by_gradient = function.partials(0, &region).map(|slopes| slopes.map(along).sum());
        let by_hansen =
            function.hansen_row(0, &region, &thin(&from)).map(|(_, slopes)| slopes.map(along).sum());
        let mut matrix = vec![Interval::ZERO; size * size];
        let is_smooth =
            hessians.add_to(&mut matrix, &[1.0], &region) && matrix.iter().all(|entry| entry.is_bounded());
        let bend: Interval = matrix
            .iter()
            .enumerate()
            .map(|(place, &entry)| entry * step(place / size) * step(place % size))
            .sum();
        let tangent = function.partials(0, &thin(&from)).map(|slopes| slopes.map(along).sum::<Interval>());
        let by_hessian = tangent.filter(|_| is_smooth).map(|tangent| tangent + 0.5 * bend);
        for (name, claim) in [("gradient", by_gradient), ("Hansen", by_hansen), ("Hessian", by_hessian)] {
            ensure!(
                claim.is_none_or(|claim| rise.intersects(claim)),
                "{name} on {region:?}: the rise from {from:?} to {to:?} is {rise:?}, not {claim:?}"
            );
        }
    }
    Ok(())
}
