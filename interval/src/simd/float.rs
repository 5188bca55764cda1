//! What a kernel must provide, and directed rounding built from round-to-nearest.

use std::fmt::Debug;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::Mask;

/// Keeps the traits of this module to the kernels' own types.
pub trait Sealed {}

/// The result of a comparison in each lane, in a kernel's own form.
pub trait Flags: Copy + Sealed + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    /// The lanes in which the comparison holds.
    fn mask(self) -> Mask;
    /// The inverse of [`mask`](Self::mask).
    fn from_mask(mask: Mask) -> Self;
}

/// The form in which a [`Float`] rests in memory: `f64` or [`Pack`](super::Pack).
pub trait Storage: Float<Stored = Self> + Debug + Send + Sync + 'static {
    /// One double for each lane.
    fn as_slice(&self) -> &[f64];
    /// One double for each lane.
    fn as_mut_slice(&mut self) -> &mut [f64];
}

/// One double, or one in each lane, in a kernel's registers. The operators round to nearest.
///
/// Each directed operation returns exactly what the hardware would in that rounding mode. The provided
/// forms round to nearest, find the sign of the error exactly, and step to the next double if need be.
pub trait Float:
    Copy
    + Sealed
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// What comparisons return.
    type Flags: Flags;
    /// The same numbers in memory.
    type Stored: Storage;
    /// The lanes that this type has.
    const ALL: Mask;

    /// The same double in every lane.
    fn splat(x: f64) -> Self;
    /// Reads from memory.
    fn load(stored: &Self::Stored) -> Self;
    /// Converts for writing to memory.
    fn store(self) -> Self::Stored;

    /// The absolute value.
    fn abs(self) -> Self;
    /// The square root, rounded to nearest.
    fn sqrt(self) -> Self;
    /// `self * factor + term`, rounded once.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// `self` if it is the smaller; otherwise `other`, also when either is NaN.
    fn lesser(self, other: Self) -> Self;
    /// `self` if it is the greater; otherwise `other`, also when either is NaN.
    fn greater(self, other: Self) -> Self;

    /// `self < other`, false for NaN.
    fn below(self, other: Self) -> Self::Flags;
    /// `self <= other`, false for NaN.
    fn at_most(self, other: Self) -> Self::Flags;
    /// Whether either is NaN.
    fn unordered(self, other: Self) -> Self::Flags;
    /// `yes` in the lanes of `flags`, `no` in the others.
    fn select(flags: Self::Flags, yes: Self, no: Self) -> Self;

    /// Calls `work` out of line, with this kernel's instructions, so that a large or rare piece of code is
    /// compiled once and not into every caller. Mark the closure `#[inline(always)]`.
    fn outlined<R>(work: impl FnOnce() -> R) -> R;

    /// Calls `work` in line, unless this type's operations are loops: eight copies of each in every caller would
    /// take minutes to compile.
    #[doc(hidden)]
    #[inline(always)]
    fn compactly<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    /// Whether the sign bit is set, as it is in −0.
    #[doc(hidden)]
    fn sign_bit(self) -> Self::Flags;
    /// The next double upward in the lanes of `flags`, which must hold neither −0, +∞ nor NaN.
    #[doc(hidden)]
    fn step_up(self, flags: Self::Flags) -> Self;
    /// The top 52 bits, as the mantissa of 2^52: an affine estimate of the logarithm.
    #[doc(hidden)]
    fn top_bits(self) -> Self;
    /// The inverse of `top_bits`.
    #[doc(hidden)]
    fn restore_top_bits(self) -> Self;

    /// The sum, rounded upward.
    #[inline(always)]
    fn add_up(self, other: Self) -> Self {
        // Subtracting the larger operand is exact (Dekker), and rounding is monotonic for the other.
        let sum = self + other;
        sum.step_up((sum - self).below(other) | (sum - other).below(self))
    }

    /// The sum, rounded downward.
    #[inline(always)]
    fn add_down(self, other: Self) -> Self {
        -(-self).add_up(-other)
    }

    /// The difference, rounded upward.
    #[inline(always)]
    fn sub_up(self, other: Self) -> Self {
        self.add_up(-other)
    }

    /// The difference, rounded downward.
    #[inline(always)]
    fn sub_down(self, other: Self) -> Self {
        -other.sub_up(self)
    }

    /// The product, rounded upward.
    #[inline(always)]
    fn mul_up(self, other: Self) -> Self {
        let product = self * other;
        product.step_up(is_deficit((-self).mul_add(other, product)))
    }

    /// The product, rounded downward.
    #[inline(always)]
    fn mul_down(self, other: Self) -> Self {
        -(-self).mul_up(other)
    }

    /// The quotient by a divisor whose sign bit is clear, rounded upward.
    #[inline(always)]
    fn div_up(self, divisor: Self) -> Self {
        let quotient = self / divisor;
        quotient.step_up(is_deficit(quotient.mul_add(divisor, -self)))
    }

    /// The quotient by a divisor whose sign bit is clear, rounded downward.
    #[inline(always)]
    fn div_down(self, divisor: Self) -> Self {
        -(-self).div_up(divisor)
    }

    /// The square root of a number whose sign bit is clear, rounded upward.
    #[inline(always)]
    fn sqrt_up(self) -> Self {
        let root = self.sqrt();
        root.step_up(is_deficit(root.mul_add(root, -self)))
    }

    /// The square root of a number whose sign bit is clear, rounded downward.
    #[inline(always)]
    fn sqrt_down(self) -> Self {
        let root = self.sqrt();
        -(-root).step_up(is_deficit((-root).mul_add(root, self)))
    }
}

/// Whether the exact value behind a fused residual is negative.
///
/// An exact zero comes out as +0, and a residual that underflows keeps its sign, so the sign bit decides.
/// NaN comes from infinite operands, whose results are exact.
#[inline(always)]
fn is_deficit<F: Float>(residual: F) -> F::Flags {
    residual.sign_bit() & !residual.unordered(residual)
}

/// The bits of 2^52.
pub(super) const TWO_52_BITS: u64 = 0x4330_0000_0000_0000;
