//! Terms that cancel, but restrict the domain.

use std::collections::HashSet;

use tahr_expr::{Constraint, Expr, Op, Polynomial, Tape};
use tahr_interval::Interval;

/// Constraints that the functions in `written` be defined, for those that `tightened` has lost and that are
/// undefined inside `domain`. A branch of `chi` is left out, since it need not be defined.
pub(crate) fn dropped_restrictions(written: &Expr, tightened: &Expr, domain: &[Interval]) -> Vec<Constraint> {
    if written == tightened || written.is_total() {
        return Vec::new();
    }
    let kept: HashSet<Expr> = partial_functions(tightened).into_iter().collect();
    let inside =
        |side: &Interval| Interval::new(side.lo().next_up(), side.hi().next_down()).hull(side.mid().into());
    let interior: Vec<Interval> = domain.iter().map(inside).collect();
    let is_lost = |call: &Expr| {
        !kept.contains(call)
            && !kept.contains(&Polynomial::new(call).to_expr())
            && !Tape::new(call).enclose(&interior).1.is_defined()
    };
    partial_functions(written).into_iter().filter(is_lost).map(|call| call.within(..)).collect()
}

fn partial_functions(expr: &Expr) -> Vec<Expr> {
    let (mut calls, mut rest, mut seen) = (Vec::new(), vec![expr], HashSet::new());
    while let Some(node) = rest.pop() {
        if node.is_total() || !seen.insert(node) {
            continue;
        }
        calls.extend(matches!(node.op(), Op::Apply(_) | Op::Combine(_)).then(|| node.clone()));
        rest.extend(if *node.op() == Op::Chi { &node.args()[..1] } else { node.args() });
    }
    calls
}
