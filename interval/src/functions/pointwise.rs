//! Values at single doubles, and the error bound that turns them into enclosures.

use super::{Function, Operator, removable};
use crate::Interval;

/// pxfm documents errors of half an ulp. Two steps each way cover that with room to spare, also at a
/// power of two, where the step toward zero is half an ulp. The tests against MPFR check the bound.
pub(super) fn widen(value: f64) -> Interval {
    Interval { lo: value.next_down().next_down(), hi: value.next_up().next_up() }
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
        }
    }

    /// Bounds on the value, or on the limit, of a transcendental function at `x`. They may be infinite.
    pub(super) fn bounds_at(self, x: f64) -> Interval {
        let value = self.at(x);
        if self.properties().exact_at == Some(x) { Interval::point(value) } else { widen(value) }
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
        }
    }
}
