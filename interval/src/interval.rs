//! The interval type: construction and measures.

use std::f64::consts;
use std::hash::{Hash, Hasher};
use std::ops::{RangeFrom, RangeFull, RangeInclusive, RangeToInclusive};

use crate::simd::Float;

/// A closed, connected set of real numbers, possibly empty or unbounded.
///
/// `Interval` alone is one interval of doubles. Inside a [`Job`](crate::simd::Job) the parameter is one of
/// a kernel's types, and the same methods work on every lane.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Interval<F = f64> {
    // Either lo <= hi, lo < +∞ and hi > -∞; or both are NaN, for the empty set.
    pub(crate) lo: F,
    pub(crate) hi: F,
}

impl Interval {
    /// The empty set.
    pub const EMPTY: Self = Self { lo: f64::NAN, hi: f64::NAN };
    /// The whole real line.
    pub const ENTIRE: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    /// `[0, +∞)`.
    pub const NON_NEGATIVE: Self = Self::new(0.0, f64::INFINITY);
    /// `(-∞, 0]`.
    pub const NON_POSITIVE: Self = Self::new(f64::NEG_INFINITY, 0.0);
    /// `[0, 0]`.
    pub const ZERO: Self = Self::point(0.0);
    /// `[1, 1]`.
    pub const ONE: Self = Self::point(1.0);
    /// The tightest enclosure of π.
    pub const PI: Self = Self::new(consts::PI, consts::PI.next_up());

    /// The reals from `lo` to `hi`: the empty set if there are none, or if a bound is NaN.
    #[inline(always)]
    pub const fn new(lo: f64, hi: f64) -> Self {
        if lo <= hi && lo < f64::INFINITY && hi > f64::NEG_INFINITY { Self { lo, hi } } else { Self::EMPTY }
    }

    /// The single real `x`: the empty set if `x` is not finite.
    #[inline(always)]
    pub const fn point(x: f64) -> Self {
        Self::new(x, x)
    }

    /// Whether the set has no point.
    #[inline(always)]
    pub const fn is_empty(self) -> bool {
        self.lo.is_nan()
    }

    /// Whether the set has exactly one point.
    #[inline(always)]
    pub fn is_point(self) -> bool {
        self.lo == self.hi
    }

    /// Whether the set is not empty and both bounds are finite.
    #[inline(always)]
    pub fn is_bounded(self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    /// `hi - lo`, rounded upward; NaN if empty.
    #[inline]
    pub fn width(self) -> f64 {
        self.hi.sub_up(self.lo)
    }

    /// A finite point of the set: the middle if it is bounded, otherwise the point nearest to zero; NaN if
    /// empty.
    #[inline]
    pub fn mid(self) -> f64 {
        let middle = self.lo.midpoint(self.hi);
        self.clamp(if middle.is_finite() { middle } else { 0.0 })
    }

    /// The point of the set nearest to `x`; NaN if empty.
    #[inline]
    pub fn clamp(self, x: f64) -> f64 {
        x.greater(self.lo).lesser(self.hi)
    }

    /// The point of the set with the fewest significant bits: zero, or else a round number. An unbounded
    /// set gives its point nearest to zero.
    pub fn simplest(self) -> f64 {
        if !self.is_bounded() || self.contains(0.0) {
            return self.clamp(0.0);
        }
        let (near, far) = (self.mig().to_bits(), self.mag().to_bits());
        // Among the patterns in (near - 1, far], clear all bits below the first that differs.
        let free_bits = ((near - 1) ^ far).ilog2();
        f64::from_bits(far >> free_bits << free_bits).copysign(self.lo)
    }

    /// The set widened by `radius` on each side; empty if `radius` is negative.
    #[inline]
    #[must_use]
    pub fn inflate(self, radius: f64) -> Self {
        self + Self::new(-radius, radius)
    }
}

impl<F: Float> Interval<F> {
    /// The same interval in every lane.
    #[inline(always)]
    pub fn splat(x: Interval) -> Self {
        Self { lo: F::splat(x.lo), hi: F::splat(x.hi) }
    }

    /// The lower bound, which may be −∞; NaN if empty.
    #[inline(always)]
    pub fn lo(self) -> F {
        self.lo
    }

    /// The upper bound, which may be +∞; NaN if empty.
    #[inline(always)]
    pub fn hi(self) -> F {
        self.hi
    }

    /// Each bound as a point, or the empty set where it is infinite.
    #[inline(always)]
    pub fn ends(self) -> [Self; 2] {
        let (lo, hi, infinity) =
            (Self { lo: self.lo, hi: self.lo }, Self { lo: self.hi, hi: self.hi }, F::splat(f64::INFINITY));
        [lo.unless(self.lo.at_most(-infinity)), hi.unless(infinity.at_most(self.hi))]
    }

    /// The greatest absolute value in the set; NaN if empty.
    #[inline(always)]
    pub fn mag(self) -> F {
        self.lo.abs().greater(self.hi.abs())
    }

    /// The least absolute value in the set; NaN if empty.
    #[inline(always)]
    pub fn mig(self) -> F {
        F::splat(0.0).greater(self.lo.greater(-self.hi)).abs()
    }

    /// A finite estimate of the width, for heuristics: it counts each infinite bound as a huge one, so it
    /// drops when one becomes finite. NaN if empty.
    #[inline(always)]
    pub fn extent(self) -> F {
        let (floor, ceiling) = (F::splat(-1e300), F::splat(1e300));
        floor.greater(ceiling.lesser(self.hi)) - ceiling.lesser(floor.greater(self.lo))
    }
}

impl PartialEq for Interval {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        (self.lo == other.lo && self.hi == other.hi) || (self.is_empty() && other.is_empty())
    }
}

impl Eq for Interval {}

impl Hash for Interval {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Adding zero turns -0 into +0, which compare equal.
        (!self.is_empty()).then(|| [self.lo, self.hi].map(|bound| (bound + 0.0).to_bits())).hash(state);
    }
}

impl From<f64> for Interval {
    fn from(x: f64) -> Self {
        Self::point(x)
    }
}

impl From<RangeInclusive<f64>> for Interval {
    fn from(range: RangeInclusive<f64>) -> Self {
        Self::new(*range.start(), *range.end())
    }
}

impl From<RangeFrom<f64>> for Interval {
    fn from(range: RangeFrom<f64>) -> Self {
        Self::new(range.start, f64::INFINITY)
    }
}

impl From<RangeToInclusive<f64>> for Interval {
    fn from(range: RangeToInclusive<f64>) -> Self {
        Self::new(f64::NEG_INFINITY, range.end)
    }
}

impl From<RangeFull> for Interval {
    fn from(_: RangeFull) -> Self {
        Self::ENTIRE
    }
}
