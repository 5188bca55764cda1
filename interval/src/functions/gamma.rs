//! The gamma function, its logarithm and the derivatives of that.

use crate::Interval;

pub(super) fn gamma(x: Interval) -> Interval {
    Interval::ENTIRE.unless(x.is_point() && x.lo <= 0.0 && x.lo.fract() == 0.0)
}

pub(super) use {gamma as digamma, gamma as lgamma};
