//! The Bessel functions of integer order.

use super::{Operator, UNIT};
use crate::Interval;

/// Holds the values of every order.
pub(super) fn range(operator: Operator, x: Interval) -> Interval {
    match operator {
        Operator::BesselJ => UNIT,
        Operator::BesselY => Interval::ENTIRE.unless(x.hi <= 0.0),
        Operator::BesselK => Interval::NON_NEGATIVE.unless(x.hi <= 0.0),
        _ => Interval::ENTIRE,
    }
}
