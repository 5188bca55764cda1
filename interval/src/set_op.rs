//! Intervals as sets.

use crate::Interval;
use crate::simd::{Flags, Float, Mask, compactly};

impl Interval {
    /// Whether the real `x` is in the set.
    #[inline]
    pub fn contains(self, x: f64) -> bool {
        self.lo <= x && x <= self.hi && x.is_finite()
    }

    /// Whether every point is in `other`.
    #[inline]
    pub fn is_subset(self, other: Self) -> bool {
        self.is_empty() || (other.lo <= self.lo && self.hi <= other.hi)
    }

    /// Whether the set is bounded, not empty, and touches neither bound of `other`, which holds it.
    #[inline]
    pub fn is_strictly_inside(self, other: Self) -> bool {
        other.lo < self.lo && self.hi < other.hi
    }

    /// Whether the two sets share a point.
    #[inline]
    pub fn intersects(self, other: Self) -> bool {
        self.lo <= other.hi && other.lo <= self.hi
    }
}

impl<F: Float> Interval<F> {
    /// `[lo, hi]` where that is in order, and the empty set elsewhere. `lo` must not be +∞, nor `hi` −∞.
    #[doc(hidden)]
    #[inline(always)]
    pub fn ordered(lo: F, hi: F) -> Self {
        Self::pick(lo.at_most(hi), Self { lo, hi }, Self::splat(Interval::EMPTY))
    }

    #[inline(always)]
    pub(crate) fn pick(flags: F::Flags, yes: Self, no: Self) -> Self {
        Self { lo: F::select(flags, yes.lo, no.lo), hi: F::select(flags, yes.hi, no.hi) }
    }

    /// The empty set in the lanes of `flags`.
    #[inline(always)]
    pub(crate) fn unless(self, flags: F::Flags) -> Self {
        compactly!(F, { Self::pick(flags, Self::splat(Interval::EMPTY), self) })
    }

    #[inline(always)]
    pub(crate) fn holds_zero(self) -> F::Flags {
        self.lo.at_most(F::splat(0.0)) & F::splat(0.0).at_most(self.hi)
    }

    /// `yes` in the lanes of `mask`, `no` in the others.
    #[inline(always)]
    pub fn select(mask: Mask, yes: Self, no: Self) -> Self {
        compactly!(F, { Self::pick(F::Flags::from_mask(mask), yes, no) })
    }

    /// The lanes that are not empty.
    #[inline(always)]
    pub fn occupied(self) -> Mask {
        self.lo.at_most(self.hi).mask()
    }

    /// The lanes in which neither set is empty, and `other` holds `self`.
    #[inline(always)]
    pub fn within(self, other: Self) -> Mask {
        compactly!(F, { (other.lo.at_most(self.lo) & self.hi.at_most(other.hi)).mask() })
    }

    /// The points of both sets.
    #[inline(always)]
    #[must_use]
    pub fn intersection(self, other: Self) -> Self {
        compactly!(F, {
            // The operands' order lets a NaN from either set through.
            Self::ordered(self.lo.greater(other.lo), other.hi.lesser(self.hi))
        })
    }

    /// The smallest interval that holds both sets.
    #[inline(always)]
    #[must_use]
    pub fn hull(self, other: Self) -> Self {
        compactly!(F, {
            let both = Self { lo: self.lo.lesser(other.lo), hi: self.hi.greater(other.hi) };
            Self::pick(other.lo.unordered(other.lo), self, both)
        })
    }

    /// The hull of the points that are at most `left` or at least `right`.
    #[inline(always)]
    pub(crate) fn outside(self, left: F, right: F) -> Self {
        Self::ordered(
            F::select(left.below(self.lo), right.greater(self.lo), self.lo),
            F::select(self.hi.below(right), left.lesser(self.hi), self.hi),
        )
    }
}
