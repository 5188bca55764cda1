use tahr_interval::{Interval, IntervalBox};

use crate::footprint::listed;
use crate::{Batch, Contractor, Empty, Hints};

/// A contractor on a box with further variables, seen from the original ones. Its set is the projection of
/// the inner one's, as for a [decomposition](crate::Decomposition) or a [lifting](tahr_expr::Lifting).
///
/// Each call starts with the whole line for the new variables, so it cannot use an [impact](Hints::impact).
#[derive(Clone, Debug)]
pub struct Extended<C> {
    inner: C,
    original: usize,
    inputs: Vec<usize>,
    outputs: Vec<usize>,
    extended: IntervalBox,
    batch: Batch,
}

impl<C: Contractor> Extended<C> {
    /// `inner` works on `dimension` variables, of which the first `original` are the caller's.
    pub fn new(inner: C, original: usize, dimension: usize) -> Self {
        let original = original.min(dimension);
        let [inputs, outputs] = [inner.inputs(), inner.outputs()]
            .map(|variables| listed(variables, original).filter(|&variable| variable < original).collect());
        let extended = vec![Interval::ENTIRE; dimension].into();
        Self { inner, original, inputs, outputs, extended, batch: Batch::default() }
    }

    /// Forgets the last box, and returns the hints for the inner contractor.
    fn reset<'a>(&mut self, hints: Hints<'a>) -> Hints<'a> {
        self.extended.fill(Interval::ENTIRE);
        hints.spend(self.extended.len());
        hints.with_impact(None)
    }
}

impl<C: Contractor + Clone> Contractor for Extended<C> {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        let (hints, shared) = (self.reset(hints), self.original.min(x.len()));
        self.extended[..shared].copy_from_slice(&x[..shared]);
        self.inner.contract(&mut self.extended, hints)?;
        x[..shared].copy_from_slice(&self.extended[..shared]);
        Ok(())
    }

    fn contract_batch(&mut self, batch: &mut Batch, hints: Hints) {
        let (hints, shared) = (self.reset(hints), self.original.min(batch.sides().len()));
        self.batch.fill(&self.extended, batch.live());
        self.batch.sides_mut()[..shared].copy_from_slice(&batch.sides()[..shared]);
        self.inner.contract_batch(&mut self.batch, hints);
        batch.sides_mut()[..shared].copy_from_slice(&self.batch.sides()[..shared]);
        batch.keep(self.batch.live());
    }

    fn inputs(&self) -> Option<&[usize]> {
        Some(&self.inputs)
    }

    fn outputs(&self) -> Option<&[usize]> {
        Some(&self.outputs)
    }

    fn is_idempotent(&self) -> bool {
        self.inner.is_idempotent()
    }
}
