//! Parts that are made only once the search has done about as much work as making them takes.
//!
//! Each part compiles the whole model in its own way. On a large one, a dozen of them would take many seconds before
//! the first cell, and most would then hardly run.

use std::sync::Arc;

use tahr_ctc::{Empty, Hints};
use tahr_interval::Interval;

use crate::{Evidence, Heuristic, Offer, Site, Stage};

/// A model with more nodes than this is large.
pub(crate) const LARGE: usize = 20_000;
/// The work of making a part, for each node.
pub(crate) const WORK_OF_A_NODE: usize = 400;

pub(crate) struct Deferred<T: ?Sized> {
    make: Arc<dyn Fn() -> Option<Box<T>> + Send + Sync>,
    /// It may turn out not to suit the problem.
    made: Option<Option<Box<T>>>,
    cost: usize,
    due: u64,
}

impl<T: ?Sized> Clone for Deferred<T>
where
    Box<T>: Clone,
{
    fn clone(&self) -> Self {
        Self { make: Arc::clone(&self.make), made: self.made.clone(), ..*self }
    }
}

impl<T: ?Sized> Deferred<T> {
    /// For a model with so many nodes. Each later `turn` waits twice as long, so all together take a bounded share.
    pub(crate) fn new(
        nodes: usize,
        turn: u32,
        make: impl Fn() -> Option<Box<T>> + Send + Sync + 'static,
    ) -> Self {
        let cost = WORK_OF_A_NODE * nodes;
        Self { make: Arc::new(make), made: None, cost, due: (cost as u64) << (2 + turn) }
    }

    fn get(&mut self, is_urgent: bool, hints: Hints) -> Option<&mut T> {
        if self.made.is_none() && (is_urgent || hints.work() >= self.due) && !hints.is_interrupted() {
            hints.spend(self.cost);
            self.made = Some((self.make)());
        }
        self.made.as_mut()?.as_deref_mut()
    }
}

impl Stage for Deferred<dyn Stage> {
    fn narrow(&mut self, x: &mut [Interval], evidence: &mut Evidence, hints: Hints) -> Result<(), Empty> {
        let stage = self.get(false, hints).filter(|stage| stage.applies(x, evidence, hints));
        stage.map_or(Ok(()), |stage| stage.narrow(x, evidence, hints))
    }

    fn narrow_at_last(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.get(true, hints).map_or(Ok(()), |stage| stage.narrow_at_last(x, hints))
    }
}

impl Heuristic for Deferred<dyn Heuristic> {
    fn search(&mut self, site: Site, offer: &mut dyn FnMut(&[f64]) -> Offer, hints: Hints) {
        if let Some(heuristic) = self.get(false, hints) {
            heuristic.search(site, offer, hints);
        }
    }
}
