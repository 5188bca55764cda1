//! A search in slices of time, with a checkpoint after each, that stops promptly whatever it is doing.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};
use std::{fmt, thread};

use tahr_ctc::Interrupt;
use tahr_paver::{Progress, Search, SearchError, Stop};

use crate::{Answer, Error, Found, Run, Task};

/// How long after a stop a slice that has shown no progress may take to return.
const PATIENCE: Duration = Duration::from_millis(300);
/// How often the waiting thread looks at the clock and the interrupt.
const POLL: Duration = Duration::from_millis(20);
/// A search reports nothing before this time, however short its set-up.
const FIRST_REPORT: Duration = Duration::from_millis(100);
/// A slice lasts at least this many times what stopping, saving and starting again cost.
const WORK_PER_OVERHEAD: u32 = 10;
/// A slice with fewer cells may have cut short the only one that it worked on.
const FEW_CELLS: u64 = 10;
/// Logic and contractor programs nest to their limits within this.
pub(crate) const STACK_BYTES: usize = 16 << 20;

/// Is called between cells, up to ten times a second, from any of the threads.
pub type Watcher = Arc<dyn Fn(&Progress) + Send + Sync>;

/// When a run stops, and who watches it. By default it goes on to the end, on every core.
///
/// The limits count from the start of this stretch, and not from that of a result that it resumes.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Limits {
    /// The number of threads; zero means one for each core.
    pub threads: usize,
    /// The wall-clock time.
    pub timeout: Option<Duration>,
    /// When that time began, if that was before the call.
    pub start: Option<Instant>,
    /// The nodes of the search tree.
    pub max_cells: Option<u64>,
    /// The certified and the inner boxes.
    pub max_solutions: Option<u64>,
    /// The settled boxes. By default it is [`Run::most_boxes`].
    pub max_boxes: Option<u64>,
    /// Stops the run when it is raised.
    pub interrupt: Interrupt,
    /// Who is told of the progress.
    pub watchers: Vec<Watcher>,
}

impl fmt::Debug for Limits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Limits")
            .field("threads", &self.threads)
            .field("timeout", &self.timeout)
            .finish_non_exhaustive()
    }
}

impl<T: Task> Run<T> {
    /// Searches on, until the end or a limit. After an error the run is as it was.
    pub fn advance(&mut self, limits: &Limits) -> Result<(), Error> {
        self.advance_with_checkpoints(limits, None, |_| ())
    }

    /// The same, and calls `checkpoint` once in each `period`, or less often if that would take over a tenth of the
    /// time. After an error the run is as it was at the last checkpoint.
    pub fn advance_with_checkpoints(
        &mut self,
        limits: &Limits,
        period: Option<Duration>,
        checkpoint: impl Fn(&Self),
    ) -> Result<(), Error> {
        self.refined = None;
        let slices = Slices {
            limits,
            start: limits.start.unwrap_or_else(Instant::now),
            most_boxes: self.most_boxes(),
        };
        let ((cells_before, time_before), found_before) = (self.answer.effort(), self.answer.found());
        let (mut cells, mut length, done) = (0, period, Arc::default());
        loop {
            let (began, first_report) = (Instant::now(), Arc::new(OnceLock::new()));
            let Found { solutions, boxes } = self.answer.found();
            let found = Found {
                solutions: solutions.saturating_sub(found_before.solutions),
                boxes: boxes.saturating_sub(found_before.boxes),
            };
            let (search, from) =
                (slices.search::<T>(length, cells, found, &first_report, &done), self.clone());
            let work = move || from.task.advance(&from.model, &from.answer, search);
            let later = slices.attend(work, &first_report)?;

            let current = Arc::make_mut(&mut self.answer);
            let new_cells = later.as_ref().map_or(0, |later| later.effort().0);
            later.into_iter().for_each(|later| T::absorb(current, later));
            cells += new_cells;
            current.set_effort(
                cells_before.saturating_add(cells),
                time_before.saturating_add(slices.start.elapsed()),
            );
            let (Some(Stop::Timeout), None, Some((period, planned))) =
                (current.stop(), slices.due_stop(), period.zip(length))
            else {
                if let Some(stop) = current.stop().and(slices.due_stop()) {
                    current.set_stop(stop);
                }
                return Ok(());
            };
            checkpoint(self);
            let setup = first_report.get().map_or(Duration::ZERO, |time| time.saturating_sub(FIRST_REPORT));
            let overhead = setup + began.elapsed().saturating_sub(planned);
            let least = if new_cells < FEW_CELLS { planned.saturating_mul(2) } else { period };
            length = Some(least.max(overhead * WORK_PER_OVERHEAD));
        }
    }
}

struct Slices<'a> {
    limits: &'a Limits,
    start: Instant,
    most_boxes: u64,
}

impl Slices<'_> {
    fn due_stop(&self) -> Option<Stop> {
        let is_late = self.limits.timeout.is_some_and(|timeout| self.start.elapsed() >= timeout);
        self.limits.interrupt.is_raised().then_some(Stop::Interrupted).or(is_late.then_some(Stop::Timeout))
    }

    /// The settings of a slice, after so many cells and with so much found. `done` is the share of this stretch that was
    /// last reported as done.
    fn search<T: Task>(
        &self,
        length: Option<Duration>,
        cells: u64,
        found: Found,
        first_report: &Arc<OnceLock<Duration>>,
        done: &Arc<AtomicU64>,
    ) -> Search {
        let Limits { threads, timeout, max_cells, max_solutions, max_boxes, interrupt, watchers, .. } =
            self.limits.clone();
        let mut search = Search::default()
            .threads(threads)
            .interrupt(interrupt)
            .max_boxes(max_boxes.unwrap_or(self.most_boxes).saturating_sub(found.boxes));
        let time_left = timeout.map(|timeout| timeout.saturating_sub(self.start.elapsed()));
        if let Some(time) = time_left.into_iter().chain(length).min() {
            search = search.timeout(time);
        }
        if let Some(most) = max_cells {
            search = search.max_cells(most.saturating_sub(cells));
        }
        if let Some(most) = max_solutions {
            search = search.max_solutions(most.saturating_sub(found.solutions));
        }
        let (first_report, start) = (Arc::clone(first_report), self.start);
        let (done_before, done) = (f64::from_bits(done.load(Relaxed)), Arc::clone(done));
        search.progress(move |&(mut progress)| {
            if T::is_under_way(&progress) {
                first_report.get_or_init(|| progress.elapsed);
            }
            progress.elapsed = start.elapsed();
            progress.done = done_before + (1.0 - done_before) * progress.done;
            done.store(progress.done.to_bits(), Relaxed);
            progress.cells += cells;
            progress.solutions += found.solutions;
            progress.boxes += found.boxes;
            watchers.iter().for_each(|watcher| watcher(&progress));
        })
    }

    /// Runs `work` on a thread. Building a strategy cannot be interrupted, so work that is overdue and has
    /// reported no cell is left behind, to end with the process: the answer that it started from still holds.
    fn attend<A: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<A, Error> + Send + 'static,
        first_report: &OnceLock<Duration>,
    ) -> Result<Option<A>, Error> {
        let (sender, receiver) = mpsc::channel();
        thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(move || drop(sender.send(work())))
            .map_err(|error| SearchError::Threads(error.to_string()))?;
        let mut overdue = Duration::ZERO;
        while overdue < PATIENCE || first_report.get().is_some() {
            match receiver.recv_timeout(POLL) {
                Ok(result) => return result.map(Some),
                Err(RecvTimeoutError::Timeout) => overdue += POLL * self.due_stop().is_some().into(),
                Err(RecvTimeoutError::Disconnected) => return Err(Error::Failed),
            }
        }
        Ok(None)
    }
}
