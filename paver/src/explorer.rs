//! What a strategy provides to the search loop, and what it may ask of it.

use std::collections::VecDeque;

use tahr_ctc::{Hints, Meter};
use tahr_interval::Interval;

use crate::Cell;

const MOST_SPARE_CELLS: usize = 1000;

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

    /// For the progress report: the share of the search that is done, given the [shares](Cell::share) of the cells that
    /// are finished.
    fn done(&self, finished: f64) -> f64 {
        finished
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
    /// The further cells that this step has explored, from the stack and by its own means, and how many the limit allows.
    pub(crate) taken: u64,
    pub(crate) inner_cells: u64,
    pub(crate) cells_left: u64,
    /// The shares of the cells that this step has explored, and of those that it has opened or postponed.
    pub(crate) received: f64,
    pub(crate) handed_on: f64,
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

    /// How many cells the limit allows besides this one, for an explorer that searches below it by its own means.
    pub fn cells_left(&self) -> u64 {
        self.cells_left.saturating_sub(self.inner_cells + self.taken)
    }

    /// Counts cells that were explored so.
    pub fn count_cells(&mut self, cells: u64) {
        self.inner_cells += cells;
    }

    /// Opens a copy of `cell`, and returns it for changes.
    pub fn push(&mut self, cell: &Cell<E::Memo>) -> &mut Cell<E::Memo> {
        self.push_part(cell, 1.0)
    }

    /// The same for a copy that is to become a part of `cell`, with this fraction of its [share](Cell::share).
    pub fn push_part(&mut self, cell: &Cell<E::Memo>, fraction: f64) -> &mut Cell<E::Memo> {
        let mut copy = self.spare.pop().unwrap_or_default();
        copy.assign(cell);
        copy.share *= fraction;
        self.handed_on += copy.share;
        let place = self.stack.len();
        self.stack.push_back(copy);
        &mut self.stack[place]
    }

    /// Sets a copy of `cell` aside until no other cell is open; see [`Explorer::next_round`]. If the search stops
    /// first, the cell is pending.
    pub fn postpone(&mut self, cell: &Cell<E::Memo>) {
        self.handed_on += cell.share;
        self.postponed.push(cell.clone());
    }

    /// Opens the two halves of `cell` on each side of `point`. Depth-first search takes the lower next.
    pub fn bisect(&mut self, cell: &Cell<E::Memo>, variable: usize, point: f64) {
        let side = cell.region[variable];
        let is_inside = side.lo() < point && point < side.hi();
        let point = if is_inside { point } else { crate::split_point(side) };
        for half in [Interval::new(point, side.hi()), Interval::new(side.lo(), point)] {
            let child = self.push_part(cell, 0.5);
            (child.region[variable], child.split, child.depth) = (half, Some(variable), cell.depth + 1);
        }
    }

    /// Exchanges the two newest open cells, such as the halves of a bisection.
    pub fn swap_newest(&mut self) {
        if let Some(second) = self.stack.len().checked_sub(2) {
            self.stack.swap(second, second + 1);
        }
    }

    /// This thread's open cells, the newest first.
    pub fn open_cells(&self) -> impl Iterator<Item = &Cell<E::Memo>> {
        self.stack.iter().rev()
    }

    /// Takes this thread's newest open cell, if the limit on cells allows, to explore it along with
    /// the current one. Its memory can be [recycled](Self::recycle).
    pub fn take_newest(&mut self) -> Option<Cell<E::Memo>> {
        let cell = (self.cells_left() > 0).then(|| self.stack.pop_back())??;
        self.taken += 1;
        self.received += cell.share;
        Some(cell)
    }

    /// Lets a new cell take over the memory of one that is finished.
    pub fn recycle(&mut self, cell: Cell<E::Memo>) {
        if self.spare.len() < MOST_SPARE_CELLS {
            self.spare.push(cell);
        }
    }

    /// Ends a step that has opened so many cells, and returns the share that it has finished. Cells that were all pushed
    /// with their parent's whole share divide it.
    pub(crate) fn settle_shares(&mut self, opened: usize) -> f64 {
        let (received, handed_on) = (self.received, std::mem::take(&mut self.handed_on));
        if handed_on > received {
            self.stack.iter_mut().rev().take(opened).for_each(|cell| cell.share *= received / handed_on);
        }
        (received - handed_on).max(0.0)
    }

    /// Has this thread take the newest open cell next, whatever the order of the search.
    pub fn dive(&mut self) {
        self.dives = true;
    }
}
