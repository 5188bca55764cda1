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
    /// The finest precision of any variable.
    pub(crate) precision: f64,
    /// The precision of each variable, if they differ.
    pub(crate) widths: Vec<f64>,
    /// No proof is tried on a box that is wider.
    pub(crate) max_width: f64,
    pub(crate) unsplit: Vec<usize>,
}

impl Splitting {
    pub(crate) fn new(precision: f64) -> Self {
        Self { precision, widths: Vec::new(), max_width: f64::INFINITY, unsplit: Vec::new() }
    }

    /// Fills `candidates` with the variables that may be split, and are wider than their precisions.
    pub(crate) fn list(&self, x: &[Interval], candidates: &mut Vec<usize>) {
        self.list_wider_than(self.precision, x, candidates);
        if !self.widths.is_empty() {
            candidates.retain(|&variable| is_splittable(x[variable], self.widths[variable]));
        }
    }

    /// The same for one width.
    pub(crate) fn list_wider_than(&self, width: f64, x: &[Interval], candidates: &mut Vec<usize>) {
        candidates.clear();
        candidates.extend((0..x.len()).filter(|&variable| is_splittable(x[variable], width)));
        candidates.retain(|variable| !self.unsplit.contains(variable));
    }
}
