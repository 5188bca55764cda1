use tahr_interval::simd::Mask;
use tahr_interval::{Interval, IntervalBox};

use super::overlap::Overlap;
use crate::footprint::{Footprint, same_variables_as};
use crate::{Batch, Contractor, Empty, Hints};

/// The q-relaxed intersection: keeps the points that at least a given number of its parts keep.
///
/// Finding their exact hull is NP-hard, so it counts along each axis, and again while that drops a part.
#[derive(Clone, Debug)]
pub struct QIntersection {
    count: usize,
    parts: Vec<Box<dyn Contractor>>,
    footprint: Footprint,
    overlap: Overlap,
    one: IntervalBox,
    /// What each part leaves of a batch.
    batches: Vec<Batch>,
}

impl QIntersection {
    /// Keeps the points that `count` or more of the parts keep.
    pub fn new<C: Contractor + 'static>(count: usize, parts: impl IntoIterator<Item = C>) -> Self {
        let parts: Vec<_> = parts.into_iter().map(Contractor::boxed).collect();
        let (footprint, batches) = (Footprint::of(&parts), vec![Batch::default(); parts.len()]);
        Self { count, parts, footprint, overlap: Overlap::default(), one: IntervalBox::default(), batches }
    }
}

impl Contractor for QIntersection {
    same_variables_as!(footprint);

    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.overlap.clear();
        for part in &mut self.parts {
            self.one.assign(x);
            if hints.is_interrupted() {
                return Ok(());
            } else if part.contract(&mut self.one, hints.afresh()).is_ok() {
                self.overlap.push(self.one.iter().copied());
            }
        }
        self.overlap.narrow(x, self.count, self.footprint.outputs(), hints)
    }

    fn contract_batch(&mut self, batch: &mut Batch, hints: Hints) {
        for (part, result) in self.parts.iter_mut().zip(&mut self.batches) {
            if hints.is_interrupted() {
                return;
            }
            result.assign(batch, Mask::ALL);
            part.contract_batch(result, hints.afresh());
        }
        let mut lanes = batch.live().lanes();
        batch.contract_each(|x| {
            let lane = lanes.next().unwrap_or_default();
            self.overlap.clear();
            for result in self.batches.iter().filter(|result| result.live().has(lane)) {
                self.overlap.push(result.lane(lane));
            }
            self.overlap.narrow(x, self.count, self.footprint.outputs(), hints)
        });
    }
}

/// The common part of what several contractors leave of the same box.
///
/// [`Composition`](crate::Composition) has the same set and usually contracts more, but its result depends
/// on the order of its parts. The iterated intersection is the [`fixpoint`](Contractor::fixpoint) of this.
#[derive(Clone, Debug)]
pub struct Intersection(QIntersection);

impl Intersection {
    /// Without a part, it keeps every point.
    pub fn new<C: Contractor + 'static>(parts: impl IntoIterator<Item = C>) -> Self {
        let parts: Vec<_> = parts.into_iter().collect();
        Self(QIntersection::new(parts.len(), parts))
    }
}

impl Contractor for Intersection {
    same_variables_as!(0);

    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.0.contract(x, hints)
    }

    fn contract_batch(&mut self, batch: &mut Batch, hints: Hints) {
        self.0.contract_batch(batch, hints);
    }
}
