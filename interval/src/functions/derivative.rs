//! The one table of derivatives, for numbers and for expressions.

use super::{Function, Operator};
use crate::simd::{Float, outlined};
use crate::{Interval, Real};

impl Function {
    /// The derivative at `x`, where the function's value is `value`. Steps count as flat.
    #[inline(always)]
    pub fn derivative<R: Real>(self, x: R, value: R) -> R {
        let (zero, one) = (R::exactly(0.0), R::exactly(1.0));
        match self {
            Self::Abs => x.abs_slope(),
            Self::Sqrt => R::exactly(0.5) / value,
            Self::Exp => value,
            Self::Ln => one / x,
            Self::Sin => x.apply(Self::Cos),
            Self::Cos => -x.apply(Self::Sin),
            Self::Tan => one + value.powi(2),
            Self::Asin => one.clone() / (one - x.powi(2)).apply(Self::Sqrt),
            Self::Acos => -one.clone() / (one - x.powi(2)).apply(Self::Sqrt),
            Self::Atan => one.clone() / (one + x.powi(2)),
            Self::Sinh => x.apply(Self::Cosh),
            Self::Cosh => x.apply(Self::Sinh),
            Self::Tanh => one - value.powi(2),
            Self::Asinh => one.clone() / (x.powi(2) + one).apply(Self::Sqrt),
            Self::Acosh => one.clone() / (x.powi(2) - one).apply(Self::Sqrt),
            Self::Atanh => atanh_slope(x),
            Self::Floor | Self::Ceil | Self::Sign | Self::Round => zero,
            Self::Sinc => x.clone().apply(Self::Abs).chi(zero, (x.clone().apply(Self::Cos) - value) / x),
            Self::Atanhc => x.clone() * (atanh_slope(x.clone()) - x.apply(Self::Atanhccc)),
            Self::Atanhccc => {
                x.clone().apply(Self::Abs).chi(zero, (atanh_slope(x.clone()) - R::exactly(3.0) * value) / x)
            }
            Self::Log10 => one / x / R::exactly(10.0).apply(Self::Ln),
            Self::Log2 => one / x / R::exactly(2.0).apply(Self::Ln),
            Self::Log1p => one.clone() / (one + x),
            Self::Expm1 => x.apply(Self::Exp),
            Self::Cbrt => one / (R::exactly(3.0) * value.powi(2)),
            Self::Cot => -(one + value.powi(2)),
            Self::Sec => value * x.apply(Self::Tan),
            Self::Csc => -(value * x.apply(Self::Cot)),
            Self::Coth => -x.apply(Self::Sinh).powi(-2),
            Self::Sech => -(value * x.apply(Self::Tanh)),
            Self::Erf => erf_slope(x),
            Self::Erfc => -erf_slope(x),
            Self::Gamma => value * x.apply(Self::Digamma),
            Self::Lgamma => x.apply(Self::Digamma),
            Self::Digamma => one.combine(Operator::Polygamma, x),
            // W/x = exp(−W) takes the 0/0 out of W/(x·(1 + W)).
            Self::LambertW => (-value.clone()).apply(Self::Exp) / (one + value),
        }
    }
}

#[inline(always)]
fn atanh_slope<R: Real>(x: R) -> R {
    R::exactly(1.0) / (R::exactly(1.0) - x.powi(2))
}

#[inline(always)]
fn erf_slope<R: Real>(x: R) -> R {
    R::exactly(2.0) / R::half_turn().apply(Function::Sqrt) * (-x.powi(2)).apply(Function::Exp)
}

impl Operator {
    /// The derivative with respect to the first argument. It has no value if that is an order.
    #[inline(always)]
    pub fn derivative_first<R: Real>(self, a: R, b: R) -> R {
        let (half, one) = (R::exactly(0.5), R::exactly(1.0));
        match self {
            // min(a, b) = (a + b - |a - b|)/2, and max likewise with +.
            Self::Min => half * (one - (a - b).abs_slope()),
            Self::Max => half * (one + (a - b).abs_slope()),
            Self::Pow => b.clone() * a.pow_in_slope(b - one),
            Self::Atan2 => b.clone() / (a.powi(2) + b.powi(2)),
            Self::Hypot => a.hypot_slope(b),
            Self::Mod => one,
            Self::BesselJ | Self::BesselY | Self::BesselI | Self::BesselK | Self::Polygamma => {
                one / R::exactly(0.0)
            }
        }
    }

    /// The derivative with respect to the second argument, where the operator's value is `value`.
    #[inline(always)]
    pub fn derivative_second<R: Real>(self, a: R, b: R, value: R) -> R {
        match self {
            Self::Min | Self::Max | Self::Hypot => self.derivative_first(b, a),
            Self::Pow => value * a.apply(Function::Ln),
            Self::Atan2 => -self.derivative_first(b, a),
            Self::Mod => -(a / b).apply(Function::Floor),
            // From the neighbouring orders, since the forms with n/x fail at zero.
            Self::BesselJ | Self::BesselY | Self::BesselI | Self::BesselK => {
                let below = a.clone().next_order(-1.0).combine(self, b.clone());
                let above = a.next_order(1.0).combine(self, b);
                let sum =
                    if matches!(self, Self::BesselJ | Self::BesselY) { below - above } else { below + above };
                R::exactly(if self == Self::BesselK { -0.5 } else { 0.5 }) * sum
            }
            Self::Polygamma => a.next_order(1.0).combine(self, b),
        }
    }
}

impl<F: Float> Interval<F> {
    /// Encloses x/hypot(x, y), and holds all of `[-1, 1]` at the kink.
    #[inline(always)]
    pub(crate) fn direction_cosine(self, y: Self) -> Self {
        outlined!(F, { Self::each_lane([self, y], |[x, y]| super::hypot::slope(x, y)) })
    }

    /// The table's formula, with a second bound where it divides by an x near zero.
    #[inline(always)]
    pub(crate) fn derivative_enclosure(self, function: Function, value: Self) -> Self {
        outlined!(F, {
            match function {
                Function::Sinc | Function::Atanhc | Function::Atanhccc => {
                    Self::each_lane([self, value], |[x, value]| removable_derivative(function, x, value))
                }
                _ => function.derivative(self, value),
            }
        })
    }
}

fn removable_derivative(function: Function, x: Interval, value: Interval) -> Interval {
    let near_zero = match function {
        // sinc'(x) = -∫ t·sin(tx) dt over [0,1] = -x·∫ t²·sinc(tx) dt, and |sinc'| ≤ 1/2.
        Function::Sinc => (-x * x.hull(Interval::ZERO).sinc() / 3.0).intersection(Interval::new(-0.5, 0.5)),
        // g'(x) = x·Σ 2k/(2k+3)·x^(2k-2) over k ≥ 1, and each coefficient is in [2/5, 1].
        Function::Atanhccc => x * (Interval::point(2.0) / 5.0).hull(atanh_slope(x)),
        _ => Interval::ENTIRE,
    };
    function.derivative(x, value).intersection(near_zero)
}
