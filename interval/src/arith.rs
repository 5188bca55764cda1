//! The basic operations and their reverses, without branches, so that they serve every kernel.

use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use crate::Interval;
use crate::simd::{Float, compactly, outlined};

impl<F: Float> Neg for Interval<F> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { lo: -self.hi, hi: -self.lo }
    }
}

impl<F: Float> Add for Interval<F> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { lo: self.lo.add_down(other.lo), hi: self.hi.add_up(other.hi) }
    }
}

impl<F: Float> Sub for Interval<F> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { lo: self.lo.sub_down(other.hi), hi: self.hi.sub_up(other.lo) }
    }
}

impl<F: Float> Mul for Interval<F> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        compactly!(F, {
            // [a,b]·Y is the hull of a·Y and b·Y, and a factor's sign says which end of Y gives which bound.
            let (zero, infinity) = (F::splat(0.0), F::splat(f64::INFINITY));
            let swapped = Self { lo: other.hi, hi: other.lo };
            let for_a = Self::pick(self.lo.below(zero), swapped, other);
            let for_b = Self::pick(self.hi.below(zero), swapped, other);
            let (lo_a, lo_b) = (self.lo.mul_down(for_a.lo), self.hi.mul_down(for_b.lo));
            let (hi_a, hi_b) = (self.lo.mul_up(for_a.hi), self.hi.mul_up(for_b.hi));
            // A NaN product is 0·∞, which stands for 0, unless a factor is empty. `lesser` and `greater` drop a
            // NaN on their left and keep one on their right.
            let for_nan = F::select(self.lo.unordered(other.lo), F::splat(f64::NAN), zero);
            Self {
                lo: lo_a.lesser(lo_b.lesser(F::select(lo_a.unordered(lo_b), for_nan, infinity))),
                hi: hi_a.greater(hi_b.greater(F::select(hi_a.unordered(hi_b), for_nan, -infinity))),
            }
        })
    }
}

/// The quotients z/y for y ≠ 0: `[lo, hi]`, or with a gap `(-∞, hi] ∪ [lo, +∞)`.
struct Quotient<F: Float> {
    lo: F,
    hi: F,
    /// Zero is inside the divisor. The bounds then hold only if zero is not in the dividend.
    gap: F::Flags,
    /// An operand is empty, or the divisor is [0, 0].
    none: F::Flags,
}

impl<F: Float> Quotient<F> {
    #[inline(always)]
    fn of(z: Interval<F>, y: Interval<F>) -> Self {
        // z/y = (-z)/(-y) leaves these cases, for z = [a,b] and y = [c,d]:
        //
        //               |  a ≥ 0             a < 0 < b    b ≤ 0
        //   c ≥ 0       |  [a/d, b/c]        [a/c, b/c]   [a/c, b/d]
        //   c < 0 < d   |  ≤ a/c or ≥ a/d    anything
        let zero = F::splat(0.0);
        let gap = y.lo.below(zero) & zero.below(y.hi);
        let flip = (gap & z.hi.below(zero)) | y.hi.at_most(zero);
        let (z, y) = (Interval::pick(flip, -z, z), Interval::pick(flip, -y, y));
        let (c, d) = (y.lo.abs(), y.hi);
        Self {
            lo: z.lo.div_down(F::select(z.lo.below(zero), c, d)),
            hi: F::select(gap, -z.lo, z.hi).div_up(F::select(zero.below(z.hi), c, d)),
            gap,
            none: d.at_most(zero) | z.lo.unordered(d),
        }
    }
}

impl<F: Float> Div for Interval<F> {
    type Output = Self;

    /// The hull of the quotients by the nonzero points of `divisor`.
    #[inline(always)]
    fn div(self, divisor: Self) -> Self {
        outlined!(F, {
            let Quotient { lo, hi, gap, none } = Quotient::of(self, divisor);
            let across_zero =
                Self::pick(self.mag().at_most(F::splat(0.0)), self, Self::splat(Interval::ENTIRE));
            Self::pick(gap, across_zero, Self { lo, hi }).unless(none)
        })
    }
}

impl<F: Float> Interval<F> {
    /// The product with one interval for all lanes: the same result as `*`, cheaper for a known sign.
    #[inline(always)]
    #[must_use]
    pub fn scale(self, factor: Interval) -> Self {
        compactly!(F, {
            let (x, factor) = if factor.hi < 0.0 { (-self, -factor) } else { (self, factor) };
            if factor.lo > 0.0 {
                let (zero, small, large) = (F::splat(0.0), F::splat(factor.lo), F::splat(factor.hi));
                Self {
                    lo: x.lo.mul_down(F::select(x.lo.below(zero), large, small)),
                    hi: x.hi.mul_up(F::select(zero.below(x.hi), large, small)),
                }
            } else {
                x * Self::splat(factor)
            }
        })
    }

    /// The hull of the points x of `self` with x·y in `product` for some y in `factor`.
    ///
    /// It keeps the gap that a factor around zero leaves, which `product / factor` cannot.
    #[inline(always)]
    #[must_use]
    pub fn mul_rev(self, factor: Self, product: Self) -> Self {
        compactly!(F, {
            let Quotient { lo, hi, gap, none } = Quotient::of(product, factor);
            let narrowed = Self::pick(gap, self.outside(hi, lo), self.intersection(Self { lo, hi }));
            Self::pick(factor.holds_zero() & product.holds_zero(), self, narrowed.unless(none))
        })
    }

    /// The absolute values.
    #[inline(always)]
    #[must_use]
    pub fn abs(self) -> Self {
        Self { lo: self.mig(), hi: self.mag() }
    }

    /// The squares.
    #[inline(always)]
    #[must_use]
    pub fn sqr(self) -> Self {
        compactly!(F, {
            let Self { lo, hi } = self.abs();
            Self { lo: lo.mul_down(lo), hi: hi.mul_up(hi) }
        })
    }

    /// The square roots of the points that have one.
    #[inline(always)]
    #[must_use]
    pub fn sqrt(self) -> Self {
        compactly!(F, {
            let Self { lo, hi } = self.non_negative();
            Self { lo: lo.sqrt_down(), hi: hi.sqrt_up() }
        })
    }

    /// The part at or above zero, with no bound at −0.
    #[inline(always)]
    pub(crate) fn non_negative(self) -> Self {
        let Self { lo, hi } = self.intersection(Self::splat(Interval::NON_NEGATIVE));
        Self { lo: lo.abs(), hi: hi.abs() }
    }

    /// The hull of the points of `self` whose absolute value is in `magnitude`.
    #[inline(always)]
    pub(crate) fn abs_rev(self, magnitude: Self) -> Self {
        compactly!(F, {
            let Self { lo, hi } = magnitude.non_negative();
            self.intersection(Self { lo: -hi, hi }).outside(-lo, lo)
        })
    }

    /// The values of min(x, y).
    #[inline(always)]
    #[must_use]
    pub fn min(self, other: Self) -> Self {
        compactly!(F, {
            Self { lo: self.lo.lesser(other.lo), hi: self.hi.lesser(other.hi) }
                .unless(self.lo.unordered(self.lo))
        })
    }

    /// The values of max(x, y).
    #[inline(always)]
    #[must_use]
    pub fn max(self, other: Self) -> Self {
        -(-self).min(-other)
    }

    /// The hull of the points x of `self` with min(x, y) in `least` for some y in `other`.
    #[inline(always)]
    pub(crate) fn min_rev(self, other: Self, least: Self) -> Self {
        compactly!(F, {
            // Either x is the minimum, or y is and x lies above it.
            let infinity = F::splat(f64::INFINITY);
            let as_minimum = self.intersection(least).intersection(Self { lo: -infinity, hi: other.hi });
            as_minimum.hull(self.intersection(Self { lo: other.intersection(least).lo, hi: infinity }))
        })
    }
}

impl Interval {
    /// Division with a gap: the x with x·y in `self` for some y in `factor`, as two intervals in increasing
    /// order. The second is empty unless there is a gap. This is IEEE 1788's `mulRevToPair`.
    ///
    /// ```
    /// # use tahr_interval::Interval;
    /// let pieces = Interval::new(2.0, 3.0).div_with_gap(Interval::new(-1.0, 4.0));
    /// assert_eq!(pieces, [Interval::from(..=-2.0), Interval::from(0.5..)]);
    /// ```
    pub fn div_with_gap(self, factor: Self) -> [Self; 2] {
        let Quotient { lo, hi, gap, none } = Quotient::of(self, factor);
        if gap && !none && !self.contains(0.0) {
            [Self::new(f64::NEG_INFINITY, hi), Self::new(lo, f64::INFINITY)]
        } else {
            [Self::ENTIRE.mul_rev(factor, self), Self::EMPTY]
        }
    }
}

macro_rules! with_doubles {
    ($($trait:ident :: $method:ident),*) => {$(
        impl $trait<f64> for Interval {
            type Output = Self;

            #[inline]
            fn $method(self, other: f64) -> Self {
                $trait::$method(self, Self::point(other))
            }
        }

        impl $trait<Interval> for f64 {
            type Output = Interval;

            #[inline]
            fn $method(self, other: Interval) -> Interval {
                $trait::$method(Interval::point(self), other)
            }
        }
    )*};
}

with_doubles!(Add::add, Sub::sub, Mul::mul, Div::div);

macro_rules! assignments {
    ($($trait:ident :: $method:ident $sign:tt),*) => {$(
        impl<F: Float> $trait for Interval<F> {
            #[inline(always)]
            fn $method(&mut self, other: Self) {
                *self = *self $sign other;
            }
        }
    )*};
}

assignments!(AddAssign::add_assign +, SubAssign::sub_assign -, MulAssign::mul_assign *, DivAssign::div_assign /);

impl Sum for Interval {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl Product for Interval {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(Self::ONE, Mul::mul)
    }
}
