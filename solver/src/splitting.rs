//! Which sides of a box may be split.

use tahr_interval::Interval;
use tahr_paver::is_splittable;

#[derive(Clone, Debug)]
pub(crate) struct Splitting {
    pub(crate) precision: f64,
    /// No proof is tried on a box that is wider.
    pub(crate) max_width: f64,
    pub(crate) unsplit: Vec<usize>,
}

impl Splitting {
    /// Fills `candidates` with the variables that may be split, and are wider than `precision`.
    pub(crate) fn list(&self, x: &[Interval], precision: f64, candidates: &mut Vec<usize>) {
        candidates.clear();
        candidates.extend((0..x.len()).filter(|&variable| is_splittable(x[variable], precision)));
        candidates.retain(|variable| !self.unsplit.contains(variable));
    }
}
