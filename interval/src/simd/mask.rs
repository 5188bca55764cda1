//! Sets of lanes.

use std::ops::{BitAndAssign, BitOrAssign};

use super::float::Sealed;
use super::{Flags, LANES, operators};

/// A set of lanes. A single interval counts as lane 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Mask(pub(crate) u8);

impl Mask {
    /// No lane.
    pub const NONE: Self = Self(0);
    /// Every lane.
    pub const ALL: Self = Self(u8::MAX);

    /// The first `count` lanes, or all if there are fewer.
    #[inline(always)]
    pub const fn first(count: usize) -> Self {
        if count >= LANES { Self::ALL } else { Self((1 << count) - 1) }
    }

    /// One lane, which must be below [`LANES`].
    #[inline(always)]
    pub const fn only(lane: usize) -> Self {
        Self(1 << lane)
    }

    /// Whether the set holds a lane at all.
    #[inline(always)]
    pub const fn any(self) -> bool {
        self.0 != 0
    }

    /// Whether the set holds `lane`.
    #[inline(always)]
    pub const fn has(self, lane: usize) -> bool {
        self.0 >> lane & 1 != 0
    }

    /// Whether the set holds every lane of `other`.
    #[inline(always)]
    pub const fn covers(self, other: Self) -> bool {
        other.0 & !self.0 == 0
    }

    /// The lanes of the set, in increasing order.
    #[inline(always)]
    pub fn lanes(self) -> impl DoubleEndedIterator<Item = usize> {
        (0..LANES).filter(move |&lane| self.has(lane))
    }
}

impl Sealed for Mask {}

impl Flags for Mask {
    #[inline(always)]
    fn mask(self) -> Mask {
        self
    }
    #[inline(always)]
    fn from_mask(mask: Mask) -> Self {
        mask
    }
}

operators!(Mask {
    BitAnd::bitand(a, b) { Self(a.0 & b.0) }
    BitOr::bitor(a, b) { Self(a.0 | b.0) }
    Not::not(a) { Self(!a.0) }
});

impl BitAndAssign for Mask {
    #[inline(always)]
    fn bitand_assign(&mut self, other: Self) {
        *self = *self & other;
    }
}

impl BitOrAssign for Mask {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}
