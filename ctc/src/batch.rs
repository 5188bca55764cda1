//! Several boxes, one in each lane.

use tahr_expr::Workspace;
use tahr_interval::simd::{Job, Kernel, Lanes, Mask, Simd};
use tahr_interval::{Interval, Number};

use crate::Empty;

/// Up to [`LANES`](tahr_interval::simd::LANES) boxes of the same dimension, which one sweep contracts together.
///
/// A lane is live until its box is proved empty. What a dead lane holds means nothing.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub(crate) sides: Vec<Lanes>,
    pub(crate) live: Mask,
    /// Shared by all the tapes that sweep this batch, so that it stays in the cache.
    pub(crate) workspace: Workspace<Lanes>,
    one_box: Vec<Interval>,
}

impl Batch {
    /// Puts the box `x` in every lane, and makes those of `live` live.
    pub fn fill(&mut self, x: &[Interval], live: Mask) {
        self.live = live;
        self.sides.resize(x.len(), Lanes::splat(Interval::EMPTY));
        Kernel::current().run(Fill { sides: &mut self.sides, x });
    }

    /// Becomes a copy of `other`, in which only the boxes among `lanes` stay live.
    pub fn assign(&mut self, other: &Self, lanes: Mask) {
        self.sides.clone_from(&other.sides);
        self.live = other.live & lanes;
    }

    /// Widens the box in each lane to hold that of `other`, which has the same dimension.
    pub fn merge(&mut self, other: &Self) {
        Kernel::current().run(Merge { batch: self, other });
    }

    /// The live lanes whose box holds the one that `other` has there.
    pub(crate) fn covers(&self, other: &Self) -> Mask {
        let sides = other.sides.iter().zip(&self.sides);
        sides.fold(self.live, |lanes, (inner, outer)| lanes & inner.within(*outer))
    }

    /// The lanes whose boxes are not proved empty.
    #[inline]
    pub fn live(&self) -> Mask {
        self.live
    }

    /// Declares the boxes outside `lanes` empty.
    #[inline]
    pub fn keep(&mut self, lanes: Mask) {
        self.live &= lanes;
    }

    /// The intervals of each variable.
    #[inline]
    pub fn sides(&self) -> &[Lanes] {
        &self.sides
    }

    /// The intervals of each variable.
    #[inline]
    pub fn sides_mut(&mut self) -> &mut [Lanes] {
        &mut self.sides
    }

    /// The box in one lane.
    pub fn lane(&self, lane: usize) -> impl ExactSizeIterator<Item = Interval> {
        self.sides.iter().map(move |side| side.lane(lane))
    }

    /// Widens `hull` to hold the live boxes among `lanes`.
    pub(crate) fn add_to_hull(&self, lanes: Mask, hull: &mut [Interval]) {
        Kernel::current().run(AddToHull { sides: &self.sides, lanes: lanes & self.live, hull });
    }

    pub(crate) fn contract_each(&mut self, mut contract: impl FnMut(&mut [Interval]) -> Result<(), Empty>) {
        for lane in self.live.lanes() {
            self.one_box.clear();
            self.one_box.extend(self.sides.iter().map(|side| side.lane(lane)));
            match contract(&mut self.one_box) {
                Ok(()) => {
                    self.sides.iter_mut().zip(&self.one_box).for_each(|(side, &x)| side.set_lane(lane, x))
                }
                Err(Empty) => self.keep(!Mask::only(lane)),
            }
        }
    }
}

struct Merge<'a> {
    batch: &'a mut Batch,
    other: &'a Batch,
}

impl Job for Merge<'_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Simd>(self) {
        let Self { batch, other } = self;
        let empty = Interval::<K::Many>::splat(Interval::EMPTY);
        for (side, extra) in batch.sides.iter_mut().zip(&other.sides) {
            let own = Interval::select(batch.live, Interval::load(side), empty);
            *side = own.hull(Interval::select(other.live, Interval::load(extra), empty)).store();
        }
        batch.live |= other.live;
    }
}

struct Fill<'a> {
    sides: &'a mut [Lanes],
    x: &'a [Interval],
}

impl Job for Fill<'_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Simd>(self) {
        for (lanes, &side) in self.sides.iter_mut().zip(self.x) {
            *lanes = Interval::<K::Many>::splat(side).store();
        }
    }
}

struct AddToHull<'a> {
    sides: &'a [Lanes],
    lanes: Mask,
    hull: &'a mut [Interval],
}

impl Job for AddToHull<'_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Simd>(self) {
        for (hull, side) in self.hull.iter_mut().zip(self.sides) {
            *hull = hull.hull(side.hull_of(self.lanes));
        }
    }
}
