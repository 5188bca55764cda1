//! The traits that let one formula serve floats, intervals, lanes and expressions.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::simd::{Flags, Float, Mask, compactly, outlined};
use crate::{Function, Interval, Operator};

/// Anything that stands for a real number. You may implement it: further methods will come with defaults.
pub trait Real:
    Clone + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    /// The finite double `x`.
    fn exactly(x: f64) -> Self;
    /// The integer power.
    fn powi(self, exponent: i32) -> Self;
    /// `function(self)`.
    fn apply(self, function: Function) -> Self;
    /// `operator(self, other)`.
    fn combine(self, operator: Operator, other: Self) -> Self;
    /// `if_not_positive` where `self <= 0`, `if_positive` elsewhere. Only the branch taken must be defined.
    fn chi(self, if_not_positive: Self, if_positive: Self) -> Self;

    /// The derivative of the absolute value. An enclosure holds all of `[-1, 1]` at the kink.
    #[inline(always)]
    fn abs_slope(self) -> Self {
        self.apply(Function::Sign)
    }

    /// The real power, in a derivative. An enclosure is empty rather than miss the slope at a base of zero.
    #[doc(hidden)]
    #[inline(always)]
    fn pow_in_slope(self, exponent: Self) -> Self {
        self.combine(Operator::Pow, exponent)
    }

    /// The derivative of `hypot(self, other)` in `self`. An enclosure holds all of `[-1, 1]` at the kink.
    #[doc(hidden)]
    #[inline(always)]
    fn hypot_slope(self, other: Self) -> Self {
        self.clone() / self.combine(Operator::Hypot, other)
    }

    /// The order `self + step`, in a derivative. An expression keeps a constant order as one number.
    #[doc(hidden)]
    #[inline(always)]
    fn next_order(self, step: f64) -> Self {
        self + Self::exactly(step)
    }

    /// The number π.
    #[doc(hidden)]
    #[inline(always)]
    fn half_turn() -> Self {
        Self::exactly(-1.0).apply(Function::Acos)
    }
}

/// Keeps [`Number`] to Tahr's own types. It has a public name for the dual numbers of `tahr-expr`.
pub trait SealedNumber {}

impl SealedNumber for f64 {}

impl<F: Float> SealedNumber for Interval<F> {}

/// A [`Real`] that a tape can be evaluated in: `f64`, or an [`Interval`] of any kernel. It is sealed.
pub trait Number: Real + Copy + SealedNumber {
    /// The form in memory.
    type Stored: Copy;
    /// The type of the bounds of [`enclosure`](Self::enclosure).
    type Bound: Float;

    /// Reads from memory.
    fn load(stored: &Self::Stored) -> Self;
    /// Converts for writing to memory.
    fn store(self) -> Self::Stored;
    /// A constant: its enclosure, or for a float its midpoint.
    fn constant(value: Interval) -> Self;
    /// The product with a constant.
    fn times(self, factor: Interval) -> Self;
    /// The set of values that this stands for.
    fn enclosure(self) -> Interval<Self::Bound>;
    /// The same in the lanes of `live`. Costly functions skip the others.
    fn only_in(self, live: Mask) -> Self;
    /// The same, with a harmless value where it has none: any real for an enclosure, zero for a float.
    fn or_anything(self) -> Self;
    /// The derivative of `function` at `self`, where its value is `value`.
    fn slope(self, function: Function, value: Self) -> Self;
}

impl Real for f64 {
    #[inline(always)]
    fn exactly(x: f64) -> Self {
        x
    }

    #[inline(always)]
    fn powi(self, exponent: i32) -> Self {
        match exponent {
            _ if self.is_nan() => self,
            1 => self,
            2 => self * self,
            _ => f64::powi(self, exponent),
        }
    }

    #[inline(always)]
    fn apply(self, function: Function) -> Self {
        function.at(self)
    }

    #[inline(always)]
    fn combine(self, operator: Operator, other: Self) -> Self {
        operator.at(self, other)
    }

    #[inline(always)]
    fn chi(self, if_not_positive: Self, if_positive: Self) -> Self {
        match self {
            ..=0.0 => if_not_positive,
            _ if self.is_nan() => self,
            _ => if_positive,
        }
    }
}

#[rustfmt::skip]
impl Number for f64 {
    type Stored = f64;
    type Bound = f64;

    #[inline(always)] fn load(stored: &f64) -> Self { *stored }
    #[inline(always)] fn store(self) -> f64 { self }
    #[inline(always)] fn constant(value: Interval) -> Self { value.mid() }
    #[inline(always)] fn times(self, factor: Interval) -> Self { self * (0.5 * factor.lo + 0.5 * factor.hi) }
    #[inline(always)] fn enclosure(self) -> Interval { Interval::point(self) }
    #[inline(always)] fn only_in(self, _: Mask) -> Self { self }
    #[inline(always)] fn or_anything(self) -> Self { if self.is_finite() { self } else { 0.0 } }
    #[inline(always)] fn slope(self, function: Function, value: Self) -> Self { function.derivative(self, value) }
}

impl<F: Float> Real for Interval<F> {
    #[inline(always)]
    fn exactly(x: f64) -> Self {
        Self::splat(Interval::point(x))
    }

    #[inline(always)]
    fn powi(self, exponent: i32) -> Self {
        Interval::powi(self, exponent)
    }

    #[inline(always)]
    fn apply(self, function: Function) -> Self {
        Interval::apply(self, function)
    }

    #[inline(always)]
    fn combine(self, operator: Operator, other: Self) -> Self {
        Interval::combine(self, operator, other)
    }

    #[inline(always)]
    fn chi(self, if_not_positive: Self, if_positive: Self) -> Self {
        outlined!(F, {
            let zero = F::splat(0.0);
            if_not_positive.unless(!self.lo.at_most(zero)).hull(if_positive.unless(!zero.below(self.hi)))
        })
    }

    #[inline(always)]
    fn abs_slope(self) -> Self {
        let (zero, one) = (F::splat(0.0), F::splat(1.0));
        Self { lo: F::select(zero.below(self.lo), one, -one), hi: F::select(self.hi.below(zero), -one, one) }
    }

    #[inline(always)]
    fn pow_in_slope(self, exponent: Self) -> Self {
        // Zero alone has no neighbours to bring in the limits at the exponents that it cannot take.
        let zero = F::splat(0.0);
        self.combine(Operator::Pow, exponent).unless(self.hi.at_most(zero) & exponent.lo.at_most(zero))
    }

    #[inline(always)]
    fn hypot_slope(self, other: Self) -> Self {
        self.direction_cosine(other)
    }

    #[inline(always)]
    fn half_turn() -> Self {
        Self::splat(Interval::PI)
    }
}

impl<F: Float> Number for Interval<F> {
    type Stored = Interval<F::Stored>;
    type Bound = F;

    #[inline(always)]
    fn load(stored: &Self::Stored) -> Self {
        Self { lo: F::load(&stored.lo), hi: F::load(&stored.hi) }
    }

    #[inline(always)]
    fn store(self) -> Self::Stored {
        Interval { lo: self.lo.store(), hi: self.hi.store() }
    }

    #[inline(always)]
    fn constant(value: Interval) -> Self {
        Self::splat(value)
    }

    #[inline(always)]
    fn times(self, factor: Interval) -> Self {
        self.scale(factor)
    }

    #[inline(always)]
    fn enclosure(self) -> Self {
        self
    }

    #[inline(always)]
    fn only_in(self, live: Mask) -> Self {
        self.unless(F::Flags::from_mask(!live))
    }

    #[inline(always)]
    fn or_anything(self) -> Self {
        compactly!(F, { Self::pick(self.lo.unordered(self.hi), Self::splat(Interval::ENTIRE), self) })
    }

    #[inline(always)]
    fn slope(self, function: Function, value: Self) -> Self {
        self.derivative_enclosure(function, value)
    }
}
