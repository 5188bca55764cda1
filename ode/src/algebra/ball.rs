//! Plain enclosures, with a running bound on their rounding.

use tahr_interval::Interval;

use super::{Algebra, UNIT, padded};
use crate::program::Call;

/// The numbers within `rad` of `mid`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Ball {
    pub(crate) mid: f64,
    pub(crate) rad: f64,
}

impl Ball {
    pub(crate) const ZERO: Self = Self::point(0.0);
    pub(crate) const ONE: Self = Self::point(1.0);
    pub(crate) const UNKNOWN: Self = Self { mid: f64::NAN, rad: f64::NAN };

    #[inline(always)]
    pub(crate) const fn point(mid: f64) -> Self {
        Self { mid, rad: 0.0 }
    }

    #[inline(always)]
    pub(crate) fn is_finite(self) -> bool {
        self.mag().is_finite()
    }

    /// The greatest absolute value, but for one rounding.
    #[inline(always)]
    pub(crate) fn mag(self) -> f64 {
        self.mid.abs() + self.rad
    }

    /// The whole line, if it is not finite.
    #[inline(always)]
    pub(crate) fn interval(self) -> Interval {
        if self.is_finite() { Interval::new(-self.rad, self.rad) + self.mid } else { Interval::ENTIRE }
    }

    /// Σ a·b.
    #[inline(always)]
    pub(crate) fn dot(pairs: impl Iterator<Item = (Self, Self)>) -> Self {
        pairs.fold(Sum::default(), |sum, (a, b)| sum.plus(a, b)).ball()
    }
}

impl From<Interval> for Ball {
    #[inline(always)]
    fn from(x: Interval) -> Self {
        if x.is_empty() || !x.is_bounded() {
            return Self::UNKNOWN;
        }
        let mid = x.mid();
        Self { mid, rad: (x - mid).mag() }
    }
}

#[derive(Clone, Copy, Default)]
struct Sum {
    mid: f64,
    rad: f64,
    /// The sizes of the results that were rounded.
    rounded: f64,
}

impl Sum {
    /// |a·b − ã·b̃| ≤ |ã|·rad b + rad a·(|b̃| + rad b).
    #[inline(always)]
    fn plus(self, a: Ball, b: Ball) -> Self {
        let product = a.mid * b.mid;
        let mid = self.mid + product;
        Self {
            mid,
            rad: self.rad + (a.mid.abs() * b.rad + a.rad * b.mag()),
            rounded: self.rounded + (product.abs() + mid.abs()),
        }
    }

    #[inline(always)]
    fn ball(self) -> Ball {
        Ball { mid: self.mid, rad: padded(self.rad + UNIT * self.rounded) }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Balls;

impl Algebra for Balls {
    type Cell = Ball;

    #[inline(always)]
    fn size(&self) -> usize {
        1
    }

    #[inline(always)]
    fn range(&self, x: &[Ball]) -> Ball {
        x[0]
    }

    /// Sums have the greatest share in a step's rounding, so here no error is counted that cannot occur.
    #[inline(always)]
    fn sum<'a>(
        &self,
        constant: Ball,
        terms: impl Iterator<Item = (Ball, &'a [Ball])> + Clone,
        out: &mut [Ball],
    ) {
        const MANTISSA: u64 = (1 << 52) - 1;
        let Ball { mut mid, mut rad } = constant;
        for (weight, x) in terms {
            let product = weight.mid * x[0].mid;
            let sum = mid + product;
            let of_product = if weight.mid.to_bits() & MANTISSA == 0 { 0.0 } else { UNIT * product.abs() };
            // Knuth's exact error of a sum.
            let part = sum - mid;
            let of_sum = ((mid - (sum - part)) + (product - part)).abs();
            (mid, rad) =
                (sum, rad + (weight.mid.abs() * x[0].rad + weight.rad * x[0].mag() + (of_product + of_sum)));
        }
        out[0] = Ball { mid, rad: padded(rad) };
    }

    #[inline(always)]
    fn products<'a>(
        &self,
        terms: impl Iterator<Item = (f64, &'a [Ball], &'a [Ball])> + Clone,
        out: &mut [Ball],
    ) {
        let mut sum = Sum::default();
        for (weight, a, b) in terms {
            let mid = weight * a[0].mid;
            let rounding = if weight.abs() <= 2.0 { 0.0 } else { UNIT * mid.abs() };
            sum = sum.plus(Ball { mid, rad: weight.abs() * a[0].rad + rounding }, b[0]);
        }
        out[0] = sum.ball();
    }

    #[inline(always)]
    fn call(&self, _: &Call, _: &[Ball], values: Interval, out: &mut [Ball]) {
        out[0] = values.into();
    }
}
