//! One box or a batch, so that an operator is written once for both.

use tahr_interval::simd::{Float, Mask, Simd};
use tahr_interval::{Interval, Number};

use crate::{Batch, Contractor, Empty, Hints};

pub(crate) trait Target {
    fn dimension(&self) -> usize;
    fn live(&self) -> Mask;
    fn side(&self, variable: usize, lane: usize) -> Interval;
    /// The [`Interval::extent`] of a variable in each lane.
    fn extent<K: Simd>(&self, variable: usize) -> K::Many;
    /// `Err` if no box is left.
    fn contract_by(&mut self, contractor: &mut impl Contractor, hints: Hints) -> Result<(), Empty>;
}

impl Target for [Interval] {
    #[inline(always)]
    fn dimension(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn live(&self) -> Mask {
        Mask::first(1)
    }

    fn side(&self, variable: usize, _: usize) -> Interval {
        self[variable]
    }

    #[inline(always)]
    fn extent<K: Simd>(&self, variable: usize) -> K::Many {
        K::Many::splat(self[variable].extent())
    }

    #[inline(always)]
    fn contract_by(&mut self, contractor: &mut impl Contractor, hints: Hints) -> Result<(), Empty> {
        contractor.contract(self, hints)
    }
}

impl Target for Batch {
    #[inline(always)]
    fn dimension(&self) -> usize {
        self.sides.len()
    }

    #[inline(always)]
    fn live(&self) -> Mask {
        self.live
    }

    fn side(&self, variable: usize, lane: usize) -> Interval {
        self.sides[variable].lane(lane)
    }

    #[inline(always)]
    fn extent<K: Simd>(&self, variable: usize) -> K::Many {
        Interval::<K::Many>::load(&self.sides[variable]).extent()
    }

    #[inline(always)]
    fn contract_by(&mut self, contractor: &mut impl Contractor, hints: Hints) -> Result<(), Empty> {
        contractor.contract_batch(self, hints);
        if self.live.any() { Ok(()) } else { Err(Empty) }
    }
}

/// Implements `contract` and `contract_batch` by a method `run` that is generic over [`Target`].
macro_rules! contract_by_run {
    () => {
        fn contract(&mut self, x: &mut [tahr_interval::Interval], hints: Hints) -> Result<(), Empty> {
            self.run(x, hints)
        }

        fn contract_batch(&mut self, batch: &mut crate::Batch, hints: Hints) {
            // The batch itself records which boxes are empty.
            let (Ok(()) | Err(Empty)) = self.run(batch, hints);
        }
    };
}
pub(crate) use contract_by_run;
