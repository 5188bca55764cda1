//! A search in slices of time, with a checkpoint after each, that stops promptly whatever it is doing.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use tahr_ctc::Interrupt;
use tahr_paver::{Progress, Search, Stop};

use crate::answer::{Answer, Found};
use crate::failure::Failure;

/// How long after a stop a slice that has shown no progress may take to return.
const GRACE: Duration = Duration::from_millis(300);
const POLL: Duration = Duration::from_millis(20);
/// A search reports nothing before this time, however short its set-up.
const FIRST_REPORT: Duration = Duration::from_millis(100);
/// A slice lasts at least this many times what stopping, saving and starting again cost.
const WORK_PER_OVERHEAD: u32 = 10;
/// A slice with fewer cells may have cut short the only one that it worked on.
const FEW_CELLS: u64 = 10;
const STACK_BYTES: usize = 16 << 20;

pub type Watcher = Arc<dyn Fn(&Progress) + Send + Sync>;

/// The limits count from the start of this run, and not from that of a result that it resumes.
#[expect(missing_debug_implementations, reason = "it holds closures, and is hidden")]
pub struct Slices {
    pub search: Search,
    pub interrupt: Interrupt,
    pub start: Instant,
    pub timeout: Option<Duration>,
    pub max_cells: Option<u64>,
    pub max_solutions: Option<u64>,
    pub max_boxes: u64,
    pub period: Option<Duration>,
    pub watchers: Vec<Watcher>,
}

impl Slices {
    pub fn run<A: Answer>(
        &self,
        answer: A,
        advance: impl Fn(&A, Search) -> Result<A, Failure> + Send + Sync + 'static,
        checkpoint: impl Fn(&A),
    ) -> Result<A, Failure> {
        let ((cells_before, time_before), found_before) = (answer.effort(), answer.found());
        let (mut answer, advance) = (Arc::new(answer), Arc::new(advance));
        let (mut cells, mut length) = (0, self.period);
        loop {
            let (began, first_report) = (Instant::now(), Arc::new(OnceLock::new()));
            let Found { solutions, boxes } = answer.found();
            let found = Found {
                solutions: solutions.saturating_sub(found_before.solutions),
                boxes: boxes.saturating_sub(found_before.boxes),
            };
            let search = self.slice::<A>(length, cells, found, &first_report);
            let (from, advance) = (Arc::clone(&answer), Arc::clone(&advance));
            let later = self.attend(move || advance(&from, search), &first_report)?;

            let current = Arc::make_mut(&mut answer);
            let new_cells = later.as_ref().map_or(0, |later| later.effort().0);
            later.into_iter().for_each(|later| current.absorb(later));
            cells += new_cells;
            current.set_effort(
                cells_before.saturating_add(cells),
                time_before.saturating_add(self.start.elapsed()),
            );
            match (current.stop(), self.due_stop(), self.period.zip(length)) {
                (Some(Stop::Timeout), None, Some((period, planned))) => {
                    checkpoint(current);
                    let setup =
                        first_report.get().map_or(Duration::ZERO, |time| time.saturating_sub(FIRST_REPORT));
                    let overhead = setup + began.elapsed().saturating_sub(planned);
                    let least = if new_cells < FEW_CELLS { planned.saturating_mul(2) } else { period };
                    length = Some(least.max(overhead * WORK_PER_OVERHEAD));
                    continue;
                }
                (Some(_), Some(stop), _) => current.set_stop(stop),
                _ => {}
            }
            return Ok(Arc::unwrap_or_clone(answer));
        }
    }

    fn due_stop(&self) -> Option<Stop> {
        let is_late = self.timeout.is_some_and(|timeout| self.start.elapsed() >= timeout);
        self.interrupt.is_raised().then_some(Stop::Interrupted).or(is_late.then_some(Stop::Timeout))
    }

    /// The settings of a slice, after so many cells and with so much found.
    fn slice<A: Answer>(
        &self,
        length: Option<Duration>,
        cells: u64,
        found: Found,
        first_report: &Arc<OnceLock<Duration>>,
    ) -> Search {
        let mut search = self.search.clone().interrupt(self.interrupt.clone());
        let time_left = self.timeout.map(|timeout| timeout.saturating_sub(self.start.elapsed()));
        search = time_left.into_iter().chain(length).min().into_iter().fold(search, Search::timeout);
        search =
            self.max_cells.map(|most| most.saturating_sub(cells)).into_iter().fold(search, Search::max_cells);
        search = self
            .max_solutions
            .map(|most| most.saturating_sub(found.solutions))
            .into_iter()
            .fold(search, Search::max_solutions)
            .max_boxes(self.max_boxes.saturating_sub(found.boxes));
        let (first_report, watchers, start) = (Arc::clone(first_report), self.watchers.clone(), self.start);
        search.progress(move |&(mut progress)| {
            if A::is_under_way(&progress) {
                first_report.get_or_init(|| progress.elapsed);
            }
            progress.elapsed = start.elapsed();
            progress.cells += cells;
            progress.solutions += found.solutions;
            progress.boxes += found.boxes;
            watchers.iter().for_each(|watcher| watcher(&progress));
        })
    }

    /// Runs `work` on a thread. Building a strategy cannot be interrupted, so work that is overdue and has
    /// reported no cell is left behind, to end with the process: the answer that it started from still holds.
    fn attend<A: Answer>(
        &self,
        work: impl FnOnce() -> Result<A, Failure> + Send + 'static,
        first_report: &OnceLock<Duration>,
    ) -> Result<Option<A>, Failure> {
        let (sender, receiver) = mpsc::channel();
        thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(move || drop(sender.send(work())))
            .map_err(|error| Failure::System(format!("cannot start a thread: {error}")))?;
        let mut overdue = Duration::ZERO;
        while overdue < GRACE || first_report.get().is_some() {
            match receiver.recv_timeout(POLL) {
                Ok(result) => return result.map(Some),
                Err(RecvTimeoutError::Timeout) => overdue += POLL * self.due_stop().is_some().into(),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Failure::System("the search failed".into()));
                }
            }
        }
        Ok(None)
    }
}
