//! Sums of two doubles, good to about 100 bits (Dekker). A sum is that good only beside its terms.

use std::ops::{Add, Div, Mul};

#[derive(Clone, Copy)]
pub(super) struct DoubleDouble(pub(super) f64, pub(super) f64);

impl DoubleDouble {
    pub(super) fn new(x: f64) -> Self {
        Self(x, 0.0)
    }

    /// The exact sum (Knuth's TwoSum).
    #[inline]
    pub(super) fn sum(a: f64, b: f64) -> Self {
        let sum = a + b;
        let from_b = sum - a;
        Self(sum, (a - (sum - from_b)) + (b - from_b))
    }

    pub(super) fn nearest(self) -> f64 {
        self.0
    }

    /// One Newton step from the double's square root.
    pub(super) fn sqrt(self) -> Self {
        let guess = self.0.sqrt();
        Self::sum(guess, ((-guess).mul_add(guess, self.0) + self.1) / (2.0 * guess))
    }
}

impl Add for DoubleDouble {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let Self(sum, error) = Self::sum(self.0, other.0);
        Self::sum(sum, error + self.1 + other.1)
    }
}

impl Mul for DoubleDouble {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let product = self.0 * other.0;
        Self::sum(product, self.0.mul_add(other.0, -product) + (self.0 * other.1 + self.1 * other.0))
    }
}

impl Div for DoubleDouble {
    type Output = Self;

    /// The quotient of the high parts, corrected by that of the remainder.
    #[inline]
    fn div(self, divisor: Self) -> Self {
        let guess = self.0 / divisor.0;
        Self::sum(guess, ((-guess).mul_add(divisor.0, self.0) + self.1 - guess * divisor.1) / divisor.0)
    }
}
