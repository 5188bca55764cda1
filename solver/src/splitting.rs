//! Which sides of a box may be split.

use tahr_interval::Interval;
use tahr_paver::is_splittable;

/// A side this narrow, relative to the greater of 1 and its ends, has converged, so a proof is due.
pub(crate) const CONVERGED: f64 = 1e-9;

pub(crate) fn has_converged(x: &[Interval]) -> bool {
    x.iter().all(|side| side.hi() - side.lo() <= CONVERGED * side.mag().max(1.0))
}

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
