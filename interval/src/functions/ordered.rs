//! The operators whose first argument is an integer order.

use super::{Operator, UNIT, bessel, gamma};
use crate::Interval;

/// Derivatives take neighbouring orders, so those a little beyond the stated limit are computed too.
const HIGHEST_COMPUTED: f64 = (Operator::MAX_ORDER + 16) as f64;
/// An interval of more orders than this gets the range of the whole family.
const MOST_ORDERS: f64 = 8.0;

/// The hull of the points of `n` that are orders of `operator`.
pub(super) fn orders(operator: Operator, n: Interval) -> Interval {
    if operator == Operator::Polygamma { n.non_negative().integers() } else { n.integers() }
}

pub(super) fn image(operator: Operator, n: Interval, x: Interval) -> Interval {
    let n = orders(operator, n);
    if n.is_empty() {
        return n;
    }
    let (member, range): (fn(i32, Interval) -> Interval, _) = match operator {
        Operator::BesselJ => (bessel::j, UNIT),
        Operator::BesselY => (bessel::y, Interval::ENTIRE.unless(x.hi <= 0.0)),
        Operator::BesselI => (bessel::i, if x.lo >= 0.0 { Interval::NON_NEGATIVE } else { Interval::ENTIRE }),
        Operator::BesselK => (bessel::k, Interval::NON_NEGATIVE.unless(x.hi <= 0.0)),
        Operator::Polygamma => (
            |n, x| gamma::polygamma(n.unsigned_abs(), x),
            Interval::ENTIRE.unless(x.is_point() && gamma::is_pole(x.lo)),
        ),
        Operator::Min | Operator::Max | Operator::Pow | Operator::Atan2 | Operator::Hypot | Operator::Mod => {
            return Interval::ENTIRE;
        }
    };
    if n.mag() > HIGHEST_COMPUTED || n.width() >= MOST_ORDERS {
        return range;
    }
    (n.lo as i32..=n.hi as i32).map(|n| member(n, x)).fold(Interval::EMPTY, Interval::hull)
}
