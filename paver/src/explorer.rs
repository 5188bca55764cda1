//! What a strategy provides to the search loop, and what it may ask of it.

use std::collections::VecDeque;

use tahr_ctc::{Hints, Meter};
use tahr_interval::Interval;

use crate::Cell;

/// The work on one cell. Each thread has its own clone.
pub trait Explorer: Clone + Send {
    /// What a cell hands down to its children.
    type Memo: Clone + Default + Send;
    /// What one thread gathers.
    type Output: Default + Send;

    /// Deals with a cell. Whatever it neither records in the output nor hands back to `step` is dropped.
    fn explore(&mut self, cell: &mut Cell<Self::Memo>, step: &mut Step<Self>);

    /// Called when only [postponed](Step::postpone) cells are left. Those that stay in the list are explored next,
    /// by this explorer and by new clones of it.
    fn next_round(&mut self, postponed: &mut Vec<Cell<Self::Memo>>, output: &mut Self::Output) {
        let _ = (postponed, output);
    }

    /// For the progress report of an optimisation: what is known of the optimum, given the lowest priority of
    /// the open cells.
    fn optimum(&self, lowest_priority: f64) -> Option<Interval> {
        let _ = lowest_priority;
        None
    }
}

/// One thread's side of a search, as an [`Explorer`] sees it.
pub struct Step<E: Explorer> {
    /// This thread's own open cells, newest last.
    pub(crate) stack: VecDeque<Cell<E::Memo>>,
    /// Finished cells, whose memory new ones take over.
    pub(crate) spare: Vec<Cell<E::Memo>>,
    pub(crate) postponed: Vec<Cell<E::Memo>>,
    pub(crate) output: E::Output,
    pub(crate) meter: Meter,
    pub(crate) solutions: u64,
    pub(crate) boxes: u64,
    pub(crate) dives: bool,
}

impl<E: Explorer> std::fmt::Debug for Step<E> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Step").field("open", &self.stack.len()).finish_non_exhaustive()
    }
}

impl<E: Explorer> Step<E> {
    /// The hints for contractors: they count work and stop a long contraction at a limit.
    pub fn hints(&self) -> Hints<'_> {
        Hints::default().with_meter(&self.meter)
    }

    /// What this thread has gathered.
    pub fn output(&mut self) -> &mut E::Output {
        &mut self.output
    }

    /// Counts a solution, for the limit on solutions and for the progress report.
    pub fn count_solution(&mut self) {
        self.solutions += 1;
    }

    /// Counts a box that is kept in the output, for the limit on boxes and for the progress report.
    pub fn count_box(&mut self) {
        self.boxes += 1;
    }

    /// Opens a copy of `cell`, and returns it for changes.
    pub fn push(&mut self, cell: &Cell<E::Memo>) -> &mut Cell<E::Memo> {
        let mut copy = self.spare.pop().unwrap_or_default();
        copy.assign(cell);
        let place = self.stack.len();
        self.stack.push_back(copy);
        &mut self.stack[place]
    }

    /// Sets a copy of `cell` aside until no other cell is open; see [`Explorer::next_round`]. If the search stops
    /// first, the cell is pending.
    pub fn postpone(&mut self, cell: &Cell<E::Memo>) {
        self.postponed.push(cell.clone());
    }

    /// Opens the two halves of `cell` on each side of `point`. Depth-first search takes the lower next.
    pub fn bisect(&mut self, cell: &Cell<E::Memo>, variable: usize, point: f64) {
        let side = cell.region[variable];
        let is_inside = side.lo() < point && point < side.hi();
        let point = if is_inside { point } else { crate::split_point(side) };
        for half in [Interval::new(point, side.hi()), Interval::new(side.lo(), point)] {
            let child = self.push(cell);
            (child.region[variable], child.split, child.depth) = (half, Some(variable), cell.depth + 1);
        }
    }

    /// Exchanges the two newest open cells, such as the halves of a bisection.
    pub fn swap_newest(&mut self) {
        if let Some(second) = self.stack.len().checked_sub(2) {
            self.stack.swap(second, second + 1);
        }
    }

    /// Takes this thread's newest open cell, if it is `wanted`, to work on it along with the current one.
    /// The search counts open cells, so it must be [given back](Self::give_back) within the same step.
    pub(crate) fn borrow_newest(&mut self, wanted: impl Fn(&Cell<E::Memo>) -> bool) -> Option<Cell<E::Memo>> {
        if self.stack.back().is_some_and(wanted) { self.stack.pop_back() } else { None }
    }

    pub(crate) fn give_back(&mut self, cell: Cell<E::Memo>) {
        self.stack.push_back(cell);
    }

    /// Has this thread take the newest open cell next, whatever the order of the search.
    pub fn dive(&mut self) {
        self.dives = true;
    }
}
