//! Counting each root once toward the limit on solutions. The final list is made distinct with proof, elsewhere.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tahr_interval::IntervalBox;

/// The twin of a root on a seam is nearly always among this many recent ones.
const REMEMBERED: usize = 1000;
/// With this many roots known, a stopped run has enough to show, and comparing a guess with them all would be slow.
const MOST_EARLY: usize = 2000;

#[derive(Debug, Default)]
struct Roots {
    /// Those that the search will come to later, or may have come to in an earlier run.
    early: Vec<IntervalBox>,
    searched: Vec<IntervalBox>,
}

/// Clones share it.
#[derive(Clone, Debug)]
pub(crate) struct Census(Arc<Mutex<Roots>>);

impl Census {
    /// Starts with the roots of an earlier run.
    pub(crate) fn new<'a>(known: impl Iterator<Item = &'a IntervalBox>) -> Self {
        let early = known.take(MOST_EARLY).cloned().collect();
        Self(Arc::new(Mutex::new(Roots { early, searched: Vec::new() })))
    }

    fn lock(&self) -> MutexGuard<'_, Roots> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Notes a root that the search came to, and tells whether it is new.
    pub(crate) fn count(&self, root: &IntervalBox) -> bool {
        let mut roots = self.lock();
        let is_new = !roots
            .searched
            .iter()
            .rev()
            .take(REMEMBERED)
            .chain(&roots.early)
            .any(|other| root.intersects(other));
        roots.searched.extend(is_new.then(|| root.clone()));
        is_new
    }

    pub(crate) fn wants_guesses(&self) -> bool {
        let roots = self.lock();
        roots.early.len() + roots.searched.len() < MOST_EARLY
    }

    /// Whether a box meets any root so far.
    pub(crate) fn knows(&self, x: &IntervalBox) -> bool {
        let roots = self.lock();
        roots.early.iter().chain(&roots.searched).any(|other| x.intersects(other))
    }

    /// Notes a root that was guessed, and tells whether it is new.
    pub(crate) fn count_early(&self, root: &IntervalBox) -> bool {
        let mut roots = self.lock();
        let is_new = !roots.early.iter().chain(&roots.searched).any(|other| root.intersects(other));
        roots.early.extend(is_new.then(|| root.clone()));
        is_new
    }
}
