//! Dual numbers over intervals, which carry a derivative through a sweep.

use std::ops::{Add, Div, Mul, Neg, Sub};

use tahr_interval::simd::{Flags, Float, Lanes, Mask, Pack};
use tahr_interval::{Function, Interval, Number, Operator, Real, SealedNumber};

/// A value, and its derivative in some direction.
#[derive(Clone, Copy)]
pub(crate) struct Dual<F>(Interval<F>, Interval<F>);

impl<F: Float<Stored = Pack>> Dual<F> {
    /// Encloses the second derivative of `function` on `x`. It is unbounded or empty where there may be none.
    #[inline(always)]
    pub(crate) fn curvature(function: Function, x: Interval<F>) -> Interval<F> {
        let x = Self(x, Interval::exactly(1.0));
        x.slope(function, x.apply(function)).1
    }

    /// The same for `operator`, in its first argument or else its second. It may jump all the same.
    #[inline(always)]
    pub(crate) fn partial_curvature(
        operator: Operator,
        [a, b]: [Interval<F>; 2],
        in_first: bool,
    ) -> Interval<F> {
        let (by_a, by_b) = if in_first { (1.0, 0.0) } else { (0.0, 1.0) };
        let (a, b) = (Self(a, Interval::exactly(by_a)), Self(b, Interval::exactly(by_b)));
        if in_first {
            operator.derivative_first(a, b).1
        } else {
            operator.derivative_second(a, b, a.combine(operator, b)).1
        }
    }
}

impl<F: Float> Dual<F> {
    /// The derivative of a step function of `self` that may jump at zero.
    #[inline(always)]
    fn unknown_at_zero(self) -> Interval<F> {
        let is_smooth = F::splat(0.0).below(self.0.mig()).mask();
        Interval::select(is_smooth, Interval::exactly(0.0), Interval::splat(Interval::ENTIRE) * self.1)
    }
}

macro_rules! dual_operator {
    ($($trait:ident :: $method:ident($a:ident, $b:ident) $body:block)*) => {$(
        impl<F: Float> $trait for Dual<F> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                F::outlined(#[inline(always)] move || $body)
            }
        }
    )*};
}

dual_operator! {
    Add::add(a, b) { Self(a.0 + b.0, a.1 + b.1) }
    Sub::sub(a, b) { Self(a.0 - b.0, a.1 - b.1) }
    Mul::mul(a, b) { Self(a.0 * b.0, a.1 * b.0 + a.0 * b.1) }
    Div::div(a, b) {
        let quotient = a.0 / b.0;
        Self(quotient, (a.1 - quotient.or_anything() * b.1) * b.0.powi(-1).or_anything())
    }
}

impl<F: Float> Neg for Dual<F> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

impl<F: Float> Real for Dual<F> {
    #[inline(always)]
    fn exactly(x: f64) -> Self {
        Self(Interval::exactly(x), Interval::exactly(0.0))
    }

    #[inline(always)]
    fn powi(self, exponent: i32) -> Self {
        F::outlined(
            #[inline(always)]
            move || {
                let lower_power = exponent.checked_sub(1).map_or(
                    Interval::splat(Interval::ENTIRE),
                    #[inline(always)]
                    |lower| self.0.powi(lower),
                );
                Self(
                    self.0.powi(exponent),
                    lower_power.or_anything().scale(f64::from(exponent).into()) * self.1,
                )
            },
        )
    }

    #[inline(always)]
    fn apply(self, function: Function) -> Self {
        F::outlined(
            #[inline(always)]
            move || {
                let value = self.0.apply(function);
                Self(value, self.0.slope(function, value).or_anything() * self.1)
            },
        )
    }

    #[inline(always)]
    fn combine(self, operator: Operator, other: Self) -> Self {
        F::outlined(
            #[inline(always)]
            move || {
                let value = self.0.combine(operator, other.0);
                let by_first = operator.derivative_first(self.0, other.0).or_anything() * self.1;
                Self(
                    value,
                    by_first + operator.derivative_second(self.0, other.0, value).or_anything() * other.1,
                )
            },
        )
    }

    #[inline(always)]
    fn chi(self, if_not_positive: Self, if_positive: Self) -> Self {
        F::outlined(
            #[inline(always)]
            move || {
                // At the switch, the branch that is taken says nothing of the slope.
                let slope = self.0.chi(if_not_positive.1, if_positive.1) + self.unknown_at_zero();
                Self(self.0.chi(if_not_positive.0, if_positive.0), slope)
            },
        )
    }

    #[inline(always)]
    fn pow_in_slope(self, exponent: Self) -> Self {
        Self(self.0.pow_in_slope(exponent.0), self.combine(Operator::Pow, exponent).1)
    }

    #[inline(always)]
    fn hypot_slope(self, other: Self) -> Self {
        F::outlined(
            #[inline(always)]
            move || {
                // With c = x/r and s = y/r, dc = s·(s·dx − c·dy)/r. At the kink c and s are all of [-1, 1].
                let (c, s) = (self.0.hypot_slope(other.0), other.0.hypot_slope(self.0));
                let inverse = self.0.combine(Operator::Hypot, other.0).powi(-1).or_anything();
                Self(c, (s.sqr() * self.1 - c * s * other.1) * inverse)
            },
        )
    }

    #[inline(always)]
    fn half_turn() -> Self {
        Self(Interval::half_turn(), Interval::exactly(0.0))
    }

    #[inline(always)]
    fn abs_slope(self) -> Self {
        F::outlined(
            #[inline(always)]
            move || Self(self.0.abs_slope(), self.unknown_at_zero()),
        )
    }
}

impl<F> SealedNumber for Dual<F> {}

#[rustfmt::skip]
impl<F: Float<Stored = Pack>> Number for Dual<F> {
    type Stored = [Lanes; 2];
    type Bound = F;

    #[inline(always)] fn load(stored: &[Lanes; 2]) -> Self { Self(Interval::load(&stored[0]), Interval::load(&stored[1])) }
    #[inline(always)] fn store(self) -> [Lanes; 2] { [self.0.store(), self.1.store()] }
    #[inline(always)] fn constant(value: Interval) -> Self { Self(Interval::splat(value), Interval::exactly(0.0)) }
    #[inline(always)] fn times(self, factor: Interval) -> Self { Self(self.0.scale(factor), self.1.scale(factor)) }
    #[inline(always)] fn enclosure(self) -> Interval<F> { self.0 }
    #[inline(always)] fn only_in(self, _: Mask) -> Self { self }
    #[inline(always)] fn or_anything(self) -> Self { Self(self.0.or_anything(), self.1.or_anything()) }
    #[inline(always)] fn slope(self, function: Function, value: Self) -> Self {
        F::outlined(#[inline(always)] move || function.derivative(self, value))
    }
}
