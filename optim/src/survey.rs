//! When to look for points all over the domain.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

/// The cells of a survey. It goes breadth first, so they cover the domain evenly.
const CELLS: u64 = 1000;
/// The futile cells after which there is a survey. It must come before the search is abandoned.
const PATIENCE: u32 = 200;
/// A cell is futile if it lies deeper than this many splits of each variable, which is all that doubles of
/// ordinary size allow.
const SPLITS_OF_A_SIDE: usize = 60;

/// A search dives, and among equal bounds goes depth first. So it can sink into a corner that it never decides, such
/// as a pole, while a point elsewhere would end it. Before that ends or floods the search, one survey looks for it.
#[derive(Debug)]
pub(crate) struct Survey {
    pub(crate) cells: u64,
    deep: usize,
    /// How many cells were futile, up to `PATIENCE`.
    futile: AtomicU32,
}

impl Survey {
    /// For a search in this many variables, with this limit on its cells.
    pub(crate) fn new(dimension: usize, cell_limit: Option<u64>) -> Self {
        let cells = cell_limit.map_or(CELLS, |limit| limit.min(CELLS));
        Self { cells, deep: SPLITS_OF_A_SIDE * dimension, futile: 0.into() }
    }

    /// Counts a cell with this depth and lower bound, and is true at most once. Giving up a cell without a bound ends
    /// the search, so that cannot wait.
    pub(crate) fn is_due(&self, depth: u32, bound: f64, is_stuck: bool) -> bool {
        let weight = if is_stuck && bound == f64::NEG_INFINITY { PATIENCE } else { 1 };
        let count = |futile: u32| (futile < PATIENCE).then_some(futile + weight);
        (is_stuck || depth as usize > self.deep)
            && self
                .futile
                .fetch_update(Relaxed, Relaxed, count)
                .is_ok_and(|before| before + weight >= PATIENCE)
    }
}
