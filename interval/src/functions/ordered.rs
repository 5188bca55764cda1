//! The operators whose first argument is an integer order.

use super::{Operator, bessel, gamma};
use crate::Interval;

/// The hull of the points of `n` that are orders of `operator`.
pub(super) fn orders(operator: Operator, n: Interval) -> Interval {
    if operator == Operator::Polygamma { n.non_negative().integers() } else { n.integers() }
}

pub(super) fn image(operator: Operator, n: Interval, x: Interval) -> Interval {
    let range = if operator == Operator::Polygamma { gamma::digamma(x) } else { bessel::range(operator, x) };
    range.unless(orders(operator, n).is_empty())
}

pub(super) fn preimage(operator: Operator, n: Interval, x: Interval, y: Interval) -> Interval {
    x.unless(!image(operator, n, x).intersects(y))
}
