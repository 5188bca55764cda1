//! What passes between branch and cut and the search: what a cell inherits, and how it is to be split.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use tahr_interval::Interval;
use tahr_lp::Inheritance;

use super::root::Root;

/// Beyond this much memory in the open cells' programs, a cell that must wait keeps only that of an ancestor.
const MOST_BYTES: usize = 256 << 20;

/// A cell's last program.
#[derive(Debug)]
pub(super) struct Legacy {
    pub(super) root: Arc<Root>,
    pub(super) inheritance: Inheritance,
}

impl Legacy {
    pub(super) fn new(root: &Arc<Root>, inheritance: Inheritance) -> Arc<Self> {
        root.bytes.fetch_add(inheritance.bytes(), Relaxed);
        Arc::new(Self { root: Arc::clone(root), inheritance })
    }

    pub(super) fn is_affordable(&self) -> bool {
        self.root.bytes.load(Relaxed) < MOST_BYTES
    }
}

impl Drop for Legacy {
    fn drop(&mut self) {
        self.root.bytes.fetch_sub(self.inheritance.bytes(), Relaxed);
    }
}

/// One side of a split.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Branch {
    pub(crate) variable: usize,
    pub(crate) side: Interval,
    /// What is proved of the objective there.
    pub(crate) bound: f64,
    /// Whether it raises the variable, and how much of the last optimum's infeasibility it removes.
    pub(super) is_up: bool,
    pub(super) distance: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Heritage {
    pub(super) legacy: Option<Arc<Legacy>>,
    /// The last one that was affordable.
    pub(super) fallback: Option<Arc<Legacy>>,
    /// The branch that made the cell, and its parent's optimum.
    pub(super) origin: Option<(Branch, f64)>,
}

impl Heritage {
    /// That of a child, which is explored next or else must wait.
    pub(crate) fn for_child(&self, origin: Option<(Branch, f64)>, is_next: bool) -> Self {
        Self {
            legacy: if is_next { &self.legacy } else { &self.fallback }.clone(),
            fallback: self.fallback.clone(),
            origin,
        }
    }
}

/// Two branches that together hold every point of a cell that matters. The first is the more promising.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Split {
    pub(crate) branches: [Branch; 2],
    /// The cell's optimum, against which the branches' gains are measured.
    pub(crate) value: f64,
}
