//! Values at single doubles, and the error bound that turns them into enclosures.

use super::{Function, Operator, removable};
use crate::Interval;

/// Enclose a positive value above the greatest double, and one below the least.
pub(super) const OVERFLOWED: Interval = Interval::new(f64::MAX, f64::INFINITY);
pub(super) const UNDERFLOWED: Interval = Interval::new(0.0, 0.0_f64.next_up());

/// pxfm documents errors of half an ulp. Two steps each way cover that with room to spare, also at a
/// power of two, where the step toward zero is half an ulp. The tests against MPFR check the bound.
pub(super) fn widen(value: f64) -> Interval {
    Interval { lo: value.next_down().next_down(), hi: value.next_up().next_up() }
}

/// The double that stands for a thin enclosure: infinite if that overflows, and NaN if it is empty.
fn representative(value: Interval) -> f64 {
    value.lo.midpoint(value.hi)
}

impl Function {
    /// The value at `x`, to about half an ulp; NaN or infinite where there is none.
    #[inline]
    pub(crate) fn at(self, x: f64) -> f64 {
        match self {
            Self::Abs => x.abs(),
            Self::Sqrt => x.sqrt(),
            Self::Exp => pxfm::f_exp(x),
            Self::Ln => pxfm::f_log(x),
            Self::Sin => pxfm::f_sin(x),
            Self::Cos => pxfm::f_cos(x),
            Self::Tan => pxfm::f_tan(x),
            Self::Asin => pxfm::f_asin(x),
            Self::Acos => pxfm::f_acos(x),
            Self::Atan => pxfm::f_atan(x),
            Self::Sinh => pxfm::f_sinh(x),
            Self::Cosh => pxfm::f_cosh(x),
            Self::Tanh => pxfm::f_tanh(x),
            Self::Asinh => pxfm::f_asinh(x),
            Self::Acosh => pxfm::f_acosh(x),
            Self::Atanh => pxfm::f_atanh(x),
            Self::Floor => x.floor(),
            Self::Ceil => x.ceil(),
            Self::Sign if x == 0.0 => 0.0,
            Self::Sign => x.signum(),
            Self::Sinc => pxfm::f_sinc(x),
            Self::Atanhc => removable::atanhc(x),
            Self::Atanhccc => removable::atanhccc(x),
            Self::Log10 => pxfm::f_log10(x),
            Self::Log2 => pxfm::f_log2(x),
            Self::Log1p => pxfm::f_log1p(x),
            Self::Expm1 => pxfm::f_expm1(x),
            Self::Cbrt => pxfm::f_cbrt(x),
            Self::Round => x.round(),
            Self::Cot => pxfm::f_cot(x),
            Self::Sec => pxfm::f_sec(x),
            Self::Csc => pxfm::f_csc(x),
            Self::Erf => pxfm::f_erf(x),
            Self::Erfc => pxfm::f_erfc(x),
            Self::Coth | Self::Sech | Self::Gamma | Self::Lgamma | Self::Digamma | Self::LambertW => {
                representative(Interval::point(x).apply(self))
            }
        }
    }

    /// Whether `value`, which was computed at `x`, is proved to be the true one.
    fn is_exact(self, x: f64, value: f64) -> bool {
        match self {
            // 10²² is the last power of ten that is a double, so each product on the way is exact.
            Self::Log10 => {
                (0.0..=22.0).contains(&value)
                    && value.fract() == 0.0
                    && (0..value as u8).fold(1.0, |power, _| power * 10.0) == x
            }
            Self::Log2 if value.fract() != 0.0 => false,
            // One bit is set in a subnormal power of two, and none in the fraction of a normal one.
            Self::Log2 if x.is_normal() => x.to_bits() << 12 == 0,
            Self::Log2 => x.is_subnormal() && x.to_bits().is_power_of_two(),
            Self::Cbrt => value.is_finite() && Interval::point(value).sqr() * value == Interval::point(x),
            _ => self.properties().exact_at == Some(x),
        }
    }

    /// Bounds on the value, or on the limit, of a transcendental function at `x`. They may be infinite.
    pub(super) fn bounds_at(self, x: f64) -> Interval {
        let value = self.at(x);
        if self.is_exact(x, value) { Interval::point(value) } else { widen(value) }
    }
}

impl Operator {
    /// The value at (`a`, `b`), to about half an ulp; NaN where there is none.
    #[inline]
    pub(crate) fn at(self, a: f64, b: f64) -> f64 {
        match self {
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Pow if a > 0.0 || (a == 0.0 && b > 0.0) => pxfm::f_pow(a.abs(), b),
            // Adding zero turns -0 into +0, whose angle on the negative axis is +π.
            Self::Atan2 if a != 0.0 || b != 0.0 => pxfm::f_atan2(a + 0.0, b),
            Self::Pow | Self::Atan2 => f64::NAN,
            Self::Hypot => pxfm::f_hypot(a, b),
            Self::Mod | Self::BesselJ | Self::BesselY | Self::BesselI | Self::BesselK | Self::Polygamma => {
                representative(Interval::point(a).combine(self, Interval::point(b)))
            }
        }
    }
}
