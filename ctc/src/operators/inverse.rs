use tahr_expr::Expr;
use tahr_interval::Interval;
use tahr_interval::simd::Mask;

use crate::footprint::sorted;
use crate::sweeper::{Sweeper, Then};
use crate::{Batch, Contractor, Empty, Hints};

/// Keeps the points at which a function is defined and has a value that another contractor keeps.
#[derive(Clone, Debug)]
pub struct Inverse<C> {
    inner: C,
    function: Vec<Sweeper>,
    variables: Vec<usize>,
    images: Batch,
    single: Batch,
}

impl<C: Contractor> Inverse<C> {
    /// Variable i of `inner` is the value of the i-th expression. Any further ones that it lists are free.
    pub fn new(inner: C, function: impl IntoIterator<Item = Expr>) -> Self {
        let function: Vec<_> = function.into_iter().map(|expr| Sweeper::new(&expr)).collect();
        let variables = sorted(function.iter().flat_map(Sweeper::variables).copied());
        let listed = [inner.inputs(), inner.outputs()].into_iter().flatten().flatten();
        let dimension = listed.fold(function.len(), |dimension, variable| dimension.max(variable + 1));
        let mut images = Batch::default();
        images.fill(&vec![Interval::ENTIRE; dimension], Mask::NONE);
        Self { inner, function, variables, images, single: Batch::default() }
    }
}

impl<C: Contractor + Clone> Contractor for Inverse<C> {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        let mut single = std::mem::take(&mut self.single);
        single.fill(x, Mask::first(1));
        self.contract_batch(&mut single, hints);
        x.iter_mut().zip(single.lane(0)).for_each(|(side, narrowed)| *side = narrowed);
        self.single = single;
        if self.single.live().any() { Ok(()) } else { Err(Empty) }
    }

    fn contract_batch(&mut self, batch: &mut Batch, hints: Hints) {
        self.images.sides[self.function.len()..].fill(Interval::splat(Interval::ENTIRE));
        for (sweeper, image) in self.function.iter_mut().zip(&mut self.images.sides) {
            sweeper.load(batch);
            let swept = sweeper.sweep(batch.live, Then::Nothing, hints);
            (*image, batch.live) = (swept.value, swept.lanes);
        }
        self.images.live = batch.live;
        self.inner.contract_batch(&mut self.images, hints.afresh());
        batch.keep(self.images.live);
        for (sweeper, image) in self.function.iter_mut().zip(&self.images.sides) {
            sweeper.load(batch);
            batch.live = sweeper.sweep(batch.live, Then::Backward(image), hints).lanes;
            sweeper.store(batch);
        }
    }

    fn inputs(&self) -> Option<&[usize]> {
        Some(&self.variables)
    }

    fn outputs(&self) -> Option<&[usize]> {
        self.inputs()
    }
}
