use tahr_interval::simd::Mask;
use tahr_interval::{Interval, IntervalBox};

use crate::footprint::{Footprint, same_variables_as};
use crate::{Batch, Contractor, Empty, Hints};

/// The hull of what several contractors leave of the same box. Its set is the union of theirs.
///
/// The iterated union is the [`fixpoint`](Contractor::fixpoint) of this.
#[derive(Clone, Debug)]
pub struct Union {
    parts: Vec<Box<dyn Contractor>>,
    footprint: Footprint,
    /// The hull so far, and what one part leaves.
    boxes: [IntervalBox; 2],
    batches: [Batch; 2],
}

impl Union {
    /// Without a part, it keeps no point.
    pub fn new<C: Contractor + 'static>(parts: impl IntoIterator<Item = C>) -> Self {
        let parts: Vec<_> = parts.into_iter().map(Contractor::boxed).collect();
        Self {
            footprint: Footprint::of(&parts),
            parts,
            boxes: Default::default(),
            batches: Default::default(),
        }
    }
}

impl Contractor for Union {
    same_variables_as!(footprint);

    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        let ([hull, result], mut outcome) = (&mut self.boxes, Err(Empty));
        hull.assign(x);
        hull.fill(Interval::EMPTY);
        for part in &mut self.parts {
            result.assign(x);
            hints.spend(x.len());
            if part.contract(result, hints.afresh()).is_ok() {
                hull.hull_with(result);
                outcome = Ok(());
            }
            if (outcome.is_ok() && **hull == *x) || hints.is_interrupted() {
                return Ok(());
            }
        }
        x.copy_from_slice(hull);
        outcome
    }

    fn contract_batch(&mut self, batch: &mut Batch, hints: Hints) {
        let [hull, result] = &mut self.batches;
        hull.assign(batch, Mask::NONE);
        for part in &mut self.parts {
            if hints.is_interrupted() {
                return;
            }
            // A box that is already kept whole has nothing to gain from the other parts.
            result.assign(batch, !hull.covers(batch));
            if !result.live().any() {
                break;
            }
            hints.spend(batch.sides().len());
            part.contract_batch(result, hints.afresh());
            hull.merge(result);
        }
        batch.assign(hull, Mask::ALL);
    }
}
