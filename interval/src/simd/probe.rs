//! Tests of the floating-point behaviour that outward rounding relies on.

use std::hint::black_box;

use super::{Flags, Float, Job, Simd};

/// The way in which this thread's arithmetic departs from the default of IEEE 754.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ArithmeticError {
    /// Some other code in the process has set a directed rounding.
    #[error(
        "nothing can be proved, because some other library has changed the rounding mode from to-nearest"
    )]
    Rounding,
    /// Some other code in the process has switched subnormal numbers off, as `-ffast-math` does.
    #[error("nothing can be proved, because some other library makes subnormal numbers flush to zero")]
    Subnormals,
    /// An emulator gives an exact zero the wrong sign.
    #[error("nothing can be proved, because the fused multiply-add of this machine gives zero a wrong sign")]
    FusedMultiplyAdd,
}

/// Checks that this thread computes as every enclosure assumes. It takes some nanoseconds, and each search
/// starts with it.
pub fn check_arithmetic() -> Result<(), ArithmeticError> {
    let (one, ulp, least) = black_box((1.0, f64::EPSILON, f64::from_bits(1)));
    if one + 0.25 * ulp != one || one + 0.75 * ulp == one {
        Err(ArithmeticError::Rounding)
    } else if (least + least).to_bits() != 2 {
        Err(ArithmeticError::Subnormals)
    } else if !cancels_to_positive_zero::<f64>() {
        Err(ArithmeticError::FusedMultiplyAdd)
    } else {
        Ok(())
    }
}

/// Whether a kernel's instructions do what they should. Under Valgrind, the negated multiply-adds do not.
pub(super) struct SignsOfZero;

impl Job for SignsOfZero {
    type Output = bool;

    #[inline(always)]
    fn run<K: Simd>(self) -> bool {
        cancels_to_positive_zero::<K::One>() && cancels_to_positive_zero::<K::Many>()
    }
}

/// The sign of a rounding error is read even where the error is zero.
#[inline(always)]
fn cancels_to_positive_zero<F: Float>() -> bool {
    let (one, minus) = (F::splat(black_box(1.0)), F::splat(black_box(-1.0)));
    let (sum, difference) = (one.mul_add(one, minus), one.mul_add(one, -one));
    let (negated_sum, negated_difference) = ((-one).mul_add(one, one), (-one).mul_add(one, -minus));
    let negative =
        sum.sign_bit() | difference.sign_bit() | negated_sum.sign_bit() | negated_difference.sign_bit();
    !negative.mask().any()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Kernel;

    #[test]
    fn the_default_environment_passes() {
        assert_eq!(check_arithmetic(), Ok(()));
        assert!(Kernel::available().all(|kernel| kernel.run(SignsOfZero)));
    }
}
