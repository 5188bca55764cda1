use tahr_interval::IntervalBox;

/// A node of the search tree.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Cell<M = ()> {
    /// The box.
    pub region: IntervalBox,
    /// How many splits lie above it.
    pub depth: u32,
    /// The variable whose split made it.
    pub split: Option<usize>,
    /// Best-first search takes the lowest first. A child starts with its parent's.
    pub priority: f64,
    /// An estimate of its share of the whole search. Each half of a bisection gets half of it.
    pub share: f64,
    /// What the explorer hands down from parent to child.
    pub memo: M,
}

impl<M: Default> Cell<M> {
    /// A root of the search.
    pub fn new(region: IntervalBox) -> Self {
        Self { region, depth: 0, split: None, priority: f64::NEG_INFINITY, share: 1.0, memo: M::default() }
    }
}

impl<M: Clone> Cell<M> {
    /// Becomes a copy of `other` in the memory that it already has.
    pub(crate) fn assign(&mut self, other: &Self) {
        self.region.assign(&other.region);
        self.memo.clone_from(&other.memo);
        (self.depth, self.split, self.priority) = (other.depth, other.split, other.priority);
        self.share = other.share;
    }
}
