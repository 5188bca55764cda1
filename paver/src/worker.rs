//! The loop itself.
//!
//! Each thread works on its own stack, and touches the shared pool only to take a cell when it has none, to
//! feed a thread that waits, or to keep a breadth- or best-first order.

use std::collections::VecDeque;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use tahr_ctc::Meter;

use crate::pool::Pool;
use crate::{Cell, Explorer, Order, Outcome, Progress, Search, SearchError, Step, Stop};

/// A search that ends sooner than this never pays for starting threads.
const SOLO: Duration = Duration::from_millis(1);
const PROGRESS_PERIOD: Duration = Duration::from_millis(100);
/// Shares are added up as integers, of which this many make the whole search.
const WHOLE: f64 = 1e18;
/// A search grows far more slowly than its volume: with about this power of it.
const GROWTH_WITH_VOLUME: f64 = 0.25;

pub(crate) struct Shared<'a, M> {
    search: &'a Search,
    threads: usize,
    /// Beyond this many open cells the search is depth first.
    most_open: u64,
    start: Instant,
    pool: Pool<M>,
    stop: OnceLock<Stop>,
    explored: AtomicU64,
    opened: AtomicU64,
    /// The cells that explorers searched by their own means, which were never open.
    inner_cells: AtomicU64,
    /// The share that is done, in units of 1/[`WHOLE`].
    done: AtomicU64,
    solutions: AtomicU64,
    boxes: AtomicU64,
    next_report: Mutex<Duration>,
}

/// Closes the pool if its thread panics, so that the others do not wait for it for ever.
struct CloseOnPanic<'a, M>(&'a Pool<M>);

impl<M> Drop for CloseOnPanic<'_, M> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.close();
        }
    }
}

impl<'a, M: Clone + Default + Send> Shared<'a, M> {
    pub(crate) fn new(search: &'a Search, threads: usize, mut roots: Vec<Cell<M>>) -> Self {
        share_out(&mut roots);
        // The heap doubles as it grows and is copied at the end, and the allocator adds a header to each box.
        let cell_bytes =
            4 * size_of::<Cell<M>>() + 32 + roots.first().map_or(0, |root| size_of_val(&root.region[..]));
        let most_open = search.max_memory.map_or(u64::MAX, |bytes| bytes / cell_bytes as u64);
        let (pool, opened) = (Pool::new(search.order, threads), AtomicU64::new(roots.len() as u64));
        pool.give(roots);
        Self {
            search,
            threads,
            most_open,
            start: search.start.unwrap_or_else(Instant::now),
            pool,
            stop: OnceLock::new(),
            explored: AtomicU64::new(0),
            opened,
            inner_cells: AtomicU64::new(0),
            done: AtomicU64::new(0),
            solutions: AtomicU64::new(0),
            boxes: AtomicU64::new(0),
            next_report: Mutex::new(PROGRESS_PERIOD),
        }
    }

    pub(crate) fn run<E: Explorer<Memo = M>>(
        self,
        mut explorer: E,
    ) -> Result<Outcome<E::Output, M>, SearchError> {
        let solo_until = (self.threads > 1).then(|| self.start.elapsed() + SOLO);
        let (mut outputs, mut threads) = (Vec::new(), None);
        let postponed = loop {
            let mut shares = Vec::new();
            if threads.is_none() {
                shares.push(self.work(0, &mut explorer, solo_until));
            }
            if self.stop.get().is_none() && self.open() > 0 {
                let threads = match &threads {
                    Some(threads) => threads,
                    None => threads.insert(self.start_threads()?),
                };
                let first = shares.len();
                shares.resize_with(first + self.threads, Default::default);
                threads.in_place_scope(|scope| {
                    for (thread, share) in shares[first..].iter_mut().enumerate() {
                        let (shared, mut explorer) = (&self, explorer.clone());
                        scope.spawn(move |_| *share = shared.work(thread, &mut explorer, None));
                    }
                });
            }
            let mut postponed = Vec::new();
            for (output, mut cells) in shares {
                outputs.push(output);
                postponed.append(&mut cells);
            }
            if postponed.is_empty() || self.stop.get().is_some() {
                break postponed;
            }
            let mut output = E::Output::default();
            explorer.next_round(&mut postponed, &mut output);
            outputs.push(output);
            self.opened.fetch_add(postponed.len() as u64, Relaxed);
            self.pool.give(postponed);
        };
        self.pool.give(postponed);
        let (cells, pending) = (self.cells(), self.pool.into_cells());
        let stop = self.stop.into_inner().filter(|_| !pending.is_empty());
        tracing::debug!(cells, pending = pending.len(), ?stop, "search ended");
        Ok(Outcome { outputs, pending, stop, cells })
    }

    fn start_threads(&self) -> Result<rayon::ThreadPool, SearchError> {
        tracing::debug!(threads = self.threads, "starting threads");
        let builder = rayon::ThreadPoolBuilder::new().num_threads(self.threads);
        builder.build().map_err(|error| SearchError::Threads(error.to_string()))
    }

    /// Explores until no cell is left, the search stops, or the time `until` has passed. Returns the postponed
    /// cells too.
    fn work<E: Explorer<Memo = M>>(
        &self,
        thread: usize,
        explorer: &mut E,
        until: Option<Duration>,
    ) -> (E::Output, Vec<Cell<M>>) {
        let _guard = CloseOnPanic(&self.pool);
        let deadline = self.search.timeout.and_then(|timeout| self.start.checked_add(timeout));
        let mut step = Step::<E> {
            stack: VecDeque::new(),
            spare: Vec::new(),
            postponed: Vec::new(),
            output: E::Output::default(),
            meter: Meter::new(self.search.interrupt.clone(), deadline),
            solutions: 0,
            boxes: 0,
            dives: false,
            taken: 0,
            inner_cells: 0,
            cells_left: u64::MAX,
            received: 0.0,
            handed_on: 0.0,
        };
        while let Some(mut cell) = step.stack.pop_back().or_else(|| self.pool.take(thread)) {
            let elapsed = self.start.elapsed();
            if self.must_stop(elapsed) || until.is_some_and(|until| elapsed > until) {
                self.pool.give(step.stack.drain(..).chain([cell]));
                break;
            }
            self.report(elapsed, explorer);
            let older = step.stack.len();
            step.received = cell.share;
            if let Some(most) = self.search.max_cells {
                step.cells_left = most.saturating_sub(self.cells() + 1) / self.threads as u64;
            }
            explorer.explore(&mut cell, &mut step);
            let taken = std::mem::take(&mut step.taken);
            let opened = step.stack.len() + taken as usize - older;
            let done = (step.settle_shares(opened) * WHOLE) as u64;
            if done > 0 {
                self.done.fetch_add(done, Relaxed);
            }
            self.opened.fetch_add(opened as u64, Relaxed);
            self.explored.fetch_add(1 + taken, Relaxed);
            for (new, total) in [
                (&mut step.solutions, &self.solutions),
                (&mut step.boxes, &self.boxes),
                (&mut step.inner_cells, &self.inner_cells),
            ] {
                if *new > 0 {
                    total.fetch_add(std::mem::take(new), Relaxed);
                }
            }
            step.recycle(cell);
            self.share(&mut step);
        }
        (step.output, step.postponed)
    }

    /// Moves to the pool the cells that the order, or a waiting thread, calls for.
    fn share<E: Explorer<Memo = M>>(&self, step: &mut Step<E>) {
        let dives = std::mem::take(&mut step.dives);
        let count = if self.search.order == Order::Depth || self.open() > self.most_open {
            // The oldest cell is the shallowest, and so likely the most work.
            usize::from(step.stack.len() > 1 && self.pool.is_hungry())
        } else {
            step.stack.len().saturating_sub(usize::from(dives))
        };
        if count > 0 {
            self.pool.give(step.stack.drain(..count));
        }
    }

    fn must_stop(&self, elapsed: Duration) -> bool {
        let reached =
            |count: &AtomicU64, limit: Option<u64>| limit.is_some_and(|limit| count.load(Relaxed) >= limit);
        let stop = if self.search.interrupt.is_raised() {
            Stop::Interrupted
        } else if self.search.timeout.is_some_and(|timeout| elapsed >= timeout) {
            Stop::Timeout
        } else if reached(&self.solutions, self.search.max_solutions) {
            Stop::SolutionLimit
        } else if reached(&self.boxes, self.search.max_boxes) {
            Stop::BoxLimit
        } else if self.search.max_cells.is_some_and(|limit| self.cells() >= limit) {
            Stop::CellLimit
        } else {
            return false;
        };
        self.stop.get_or_init(|| stop);
        self.pool.close();
        true
    }

    fn cells(&self) -> u64 {
        self.explored.load(Relaxed) + self.inner_cells.load(Relaxed)
    }

    fn open(&self) -> u64 {
        self.opened.load(Relaxed).saturating_sub(self.explored.load(Relaxed))
    }

    fn report(&self, elapsed: Duration, explorer: &impl Explorer) {
        if let Some(callback) = &self.search.progress
            && let Ok(mut next) = self.next_report.try_lock()
            && elapsed >= *next
        {
            *next = elapsed + PROGRESS_PERIOD;
            let lowest_priority = self.pool.lowest_priority();
            callback(&Progress {
                elapsed,
                cells: self.cells(),
                open: self.open(),
                solutions: self.solutions.load(Relaxed),
                boxes: self.boxes.load(Relaxed),
                lowest_priority,
                optimum: explorer.optimum(lowest_priority),
                done: explorer.done((self.done.load(Relaxed) as f64 / WHOLE).min(1.0)),
            });
        }
    }
}

/// Gives the roots shares that add up to one.
fn share_out<M>(roots: &mut [Cell<M>]) {
    for root in roots.iter_mut() {
        let log_volume: f64 = root.region.iter().map(|side| side.extent().max(f64::EPSILON).ln()).sum();
        root.share = GROWTH_WITH_VOLUME * log_volume;
    }
    let largest = roots.iter().map(|root| root.share).fold(f64::MIN, f64::max);
    roots.iter_mut().for_each(|root| root.share = (root.share - largest).exp());
    let total: f64 = roots.iter().map(|root| root.share).sum();
    roots.iter_mut().for_each(|root| root.share /= total);
}
