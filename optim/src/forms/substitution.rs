//! The objective without the unbounded variables that occur in it linearly.

use tahr_expr::{Expr, System};
use tahr_interval::Interval;

use crate::exact::degree;
use crate::problem::objective;

/// The most variables that are substituted. Each costs a pass over the relations.
const MOST_STEPS: usize = 16;

/// An expression that is at most the objective at every feasible point, and lacks some of its unbounded variables.
/// Intervals cannot see that x⁴ + z is bounded below where z ≥ x, but they can see that x⁴ + x is.
///
/// If f = c·z + p and g = a·z + q, then f = p − (c/a)·q + (c/a)·g, and the last term is bounded by the range of g.
pub(crate) fn without_linear_variables(system: &System) -> Option<Expr> {
    let is_free = |term: &Expr| {
        term.as_variable().is_some_and(|variable| !system.variables()[variable].domain().outer().is_bounded())
    };
    let mut summands = objective(system).summands();
    let is_curved = |expr: &Expr| degree(expr).is_none_or(|degree| degree > 1);
    let has_curve = || is_curved(&objective(system)) || system.relations().any(|row| is_curved(row.expr()));
    if !summands.iter().any(|(_, term)| is_free(term)) || !has_curve() {
        return None;
    }
    let mut rows: Vec<_> =
        system.relations().map(|row| (row.expr().summands(), row.bounds().outer())).collect();
    let mut form = None;
    for _ in 0..MOST_STEPS {
        let pivot = |(c, z): &(Expr, Expr)| {
            rows.iter().enumerate().find_map(|(place, (terms, range))| {
                let ratio = c / &terms.iter().find(|(_, term)| term == z)?.0;
                let least = Interval::point((ratio.constant()? * *range).lo());
                (least.is_bounded() && is_linear_in(terms, z)).then(|| (place, z.clone(), ratio, least))
            })
        };
        let mut linear = summands.iter().filter(|(_, term)| is_free(term) && is_linear_in(&summands, term));
        let Some((place, z, ratio, least)) = linear.find_map(pivot) else { break };
        let rest = |terms: &[(Expr, Expr)]| {
            terms.iter().filter(|(_, term)| *term != z).map(|(weight, term)| weight * term).sum::<Expr>()
        };
        let next = rest(&summands) - ratio * rest(&rows.remove(place).0) + least;
        summands = next.summands();
        form = Some(next);
    }
    // The LP does better with a linear one.
    form.filter(is_curved).map(|form| form.tighten())
}

fn is_linear_in(summands: &[(Expr, Expr)], variable: &Expr) -> bool {
    let has_it =
        |term: &Expr| variable.as_variable().is_some_and(|index| term.variable_indices().contains(&index));
    summands.iter().all(|(_, term)| term.as_variable().is_some() || !has_it(term))
}
