//! The settings and the outcome of a search.

use std::fmt;
use std::num::NonZero;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tahr_ctc::{Interrupt, Meter};
use tahr_interval::{ArithmeticError, Interval, check_arithmetic};

use crate::worker::Shared;
use crate::{Cell, Explorer};

/// Which open cell comes next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// The newest. Memory stays small.
    #[default]
    Depth,
    /// The shallowest. A search that is stopped has covered the domain evenly.
    Breadth,
    /// The one of lowest [priority](Cell::priority).
    Best,
}

/// Why a search ended with cells still open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The time ran out.
    Timeout,
    /// It explored as many cells as allowed.
    CellLimit,
    /// It found as many solutions as asked for.
    SolutionLimit,
    /// It kept as many boxes as allowed.
    BoxLimit,
    /// Its [`Interrupt`] was raised.
    Interrupted,
}

/// The state of a running search.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The time since it began.
    pub elapsed: Duration,
    /// The cells explored.
    pub cells: u64,
    /// The cells that are open.
    pub open: u64,
    /// The solutions found.
    pub solutions: u64,
    /// The boxes kept for the result.
    pub boxes: u64,
    /// In best-first search, a lower bound on the priority of every open cell, those being explored included.
    pub lowest_priority: f64,
    /// In an optimisation, what is known of the optimum.
    pub optimum: Option<Interval>,
    /// An estimate of the share of the search that is done, from 0 to 1. It may fall when the search learns better.
    pub done: f64,
}

impl Progress {
    /// [`done`](Self::done) in words, such as `about 12% done`.
    pub fn share_done(&self) -> String {
        // It rounds down, so that a search that is not over never shows 100%.
        match (1000.0 * self.done).min(999.0) as u32 {
            0 => "under 0.1% done".into(),
            thousandths @ 1..100 => format!("about {}.{}% done", thousandths / 10, thousandths % 10),
            thousandths => format!("about {}% done", thousandths / 10),
        }
    }
}

/// What a search leaves.
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome<O, M> {
    /// What each thread gathered.
    pub outputs: Vec<O>,
    /// The cells still open. Another search can go on from them.
    pub pending: Vec<Cell<M>>,
    /// Why some are still open, if any is.
    pub stop: Option<Stop>,
    /// The cells explored.
    pub cells: u64,
}

/// Why a search could not start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SearchError {
    /// A setting has a value that makes no sense.
    #[error("{0}")]
    Setting(String),
    /// The operating system gave no threads.
    #[error("cannot start the threads: {0}")]
    Threads(String),
    /// The floating-point arithmetic is not the one that the proofs assume.
    #[error(transparent)]
    Arithmetic(#[from] ArithmeticError),
}

type Callback = Arc<dyn Fn(&Progress) + Send + Sync>;

/// How to search: the order, the limits, and the threads. By default it is depth first, without a limit,
/// on every core.
///
/// On one thread and without a timeout, a search repeats exactly.
#[derive(Clone, Default)]
#[must_use]
pub struct Search {
    pub(crate) order: Order,
    pub(crate) threads: usize,
    pub(crate) timeout: Option<Duration>,
    pub(crate) max_cells: Option<u64>,
    pub(crate) max_solutions: Option<u64>,
    pub(crate) max_boxes: Option<u64>,
    pub(crate) max_memory: Option<u64>,
    pub(crate) interrupt: Interrupt,
    pub(crate) progress: Option<Callback>,
    pub(crate) start: Option<Instant>,
}

impl fmt::Debug for Search {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search")
            .field("order", &self.order)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

impl Search {
    /// Sets the order.
    pub fn order(self, order: Order) -> Self {
        Self { order, ..self }
    }

    /// Whether the order is depth first.
    pub fn is_depth_first(&self) -> bool {
        self.order == Order::Depth
    }

    /// Sets the number of threads; zero means one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Stops after this much wall-clock time.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Counts the time from `start`, to take in work done before [`run`](Self::run).
    pub fn started_at(self, start: Instant) -> Self {
        Self { start: Some(start), ..self }
    }

    /// A meter that reports this search's interrupt and timeout, for work before [`run`](Self::run).
    pub fn meter(&self) -> Meter {
        let deadline =
            self.timeout.and_then(|timeout| self.start.unwrap_or_else(Instant::now).checked_add(timeout));
        Meter::new(self.interrupt.clone(), deadline)
    }

    /// Stops after this many cells. Each further thread may explore one more.
    pub fn max_cells(self, cells: u64) -> Self {
        Self { max_cells: Some(cells), ..self }
    }

    /// The limit on cells, if there is one.
    pub fn cell_limit(&self) -> Option<u64> {
        self.max_cells
    }

    /// Stops after this many solutions. Each further thread may find one more.
    pub fn max_solutions(self, solutions: u64) -> Self {
        Self { max_solutions: Some(solutions), ..self }
    }

    /// Stops after about this many boxes are kept for the result, which bounds its memory.
    pub fn max_boxes(self, boxes: u64) -> Self {
        Self { max_boxes: Some(boxes), ..self }
    }

    /// Turns depth first whenever the open cells would take more than this many bytes.
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { max_memory: Some(bytes), ..self }
    }

    /// Stops when `interrupt` is raised.
    pub fn interrupt(self, interrupt: Interrupt) -> Self {
        Self { interrupt, ..self }
    }

    /// Calls `callback` between cells, up to ten times a second, from any of the threads.
    pub fn progress(self, callback: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(callback)), ..self }
    }

    /// Explores `roots` and everything that `explorer` opens below them, until none is left or a limit is met.
    pub fn run<E: Explorer>(
        &self,
        explorer: E,
        roots: impl IntoIterator<Item = Cell<E::Memo>>,
    ) -> Result<Outcome<E::Output, E::Memo>, SearchError> {
        check_arithmetic()?;
        let threads = NonZero::new(self.threads).or_else(|| std::thread::available_parallelism().ok());
        Shared::new(self, threads.map_or(1, NonZero::get), roots.into_iter().collect()).run(explorer)
    }
}
