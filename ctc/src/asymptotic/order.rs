//! Orders of growth in a scale, and their ranges.

use std::cmp::Ordering;
use std::ops::{Div, Mul};

use tahr_interval::Interval;

/// Stands in for an infinite exponent, so that ranks are never NaN.
const HUGE_EXPONENT: f64 = 1e9;

/// A positive quantity s that may be huge: the size of a far variable, or the reciprocal of a divisor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    range: Interval,
    logarithm: Interval,
}

impl Scale {
    /// `None` unless `range` is proved positive.
    pub(super) fn new(range: Interval) -> Option<Self> {
        (range.lo() > 0.0).then(|| Self { range, logarithm: range.ln() })
    }

    pub(super) fn logarithm(self) -> Interval {
        self.logarithm
    }

    /// Whether ln s is positive, as it must be to occur in an [`Order`].
    pub(super) fn has_logarithm(self) -> bool {
        self.logarithm.lo() > 0.0
    }
}

/// The positive function e^(rate·s) · s^power · (ln s)^log. At each point, `rate` and `power` have some value
/// in their intervals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Order {
    pub(super) rate: Interval,
    pub(super) power: Interval,
    pub(super) log: Interval,
}

impl Order {
    pub(super) const ONE: Self = Self::power(0.0);
    pub(super) const LOGARITHM: Self = Self { log: Interval::ONE, ..Self::ONE };

    pub(super) const fn power(power: f64) -> Self {
        Self { rate: Interval::ZERO, power: Interval::point(power), log: Interval::ZERO }
    }

    /// Whether the two are the same function. Equal intervals may stand for different exponents.
    pub(super) fn is_same(self, other: Self) -> bool {
        self == other && self.rate.is_point() && self.power.is_point() && self.log.is_point()
    }

    /// Which seems to grow faster. No proof depends on the answer.
    pub(super) fn rank(self, other: Self) -> Ordering {
        let key = |order: Self| {
            [order.rate, order.power, order.log]
                .map(|exponent| exponent.lo().max(-HUGE_EXPONENT) + exponent.hi().min(HUGE_EXPONENT))
        };
        key(self).partial_cmp(&key(other)).unwrap_or(Ordering::Equal)
    }

    pub(super) fn pow(self, exponent: Interval) -> Self {
        Self { rate: self.rate * exponent, power: self.power * exponent, log: self.log * exponent }
    }

    /// Encloses the function's values on the range of `scale`.
    pub(super) fn range(self, scale: Scale) -> Interval {
        let whole = self.power.is_point() && self.power.lo() == f64::from(self.power.lo() as i32);
        if whole && self.rate == Interval::ZERO && self.log == Interval::ZERO {
            return scale.range.powi(self.power.lo() as i32);
        }
        let of_log = |value: Interval| if self.log == Interval::ZERO { self.log } else { self.log * value };
        let logarithm_on = |s: Interval| self.rate * s + self.power * s.ln() + of_log(s.ln().ln());
        // s times the derivative of the logarithm. If that has one sign, the ends of the range are the extremes.
        let slope = self.rate * scale.range + self.power + of_log(Interval::ONE / scale.logarithm);
        let [first, last] =
            scale.range.ends().map(|end| if end.is_empty() { Interval::ENTIRE } else { logarithm_on(end) });
        let by_ends = if slope.hi() <= 0.0 {
            Interval::new(last.lo(), first.hi())
        } else if slope.lo() >= 0.0 {
            Interval::new(first.lo(), last.hi())
        } else {
            Interval::ENTIRE
        };
        logarithm_on(scale.range).intersection(by_ends).exp()
    }
}

impl Mul for Order {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self { rate: self.rate + other.rate, power: self.power + other.power, log: self.log + other.log }
    }
}

impl Div for Order {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self { rate: self.rate - other.rate, power: self.power - other.power, log: self.log - other.log }
    }
}
