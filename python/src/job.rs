//! A search with its settings, which runs without the GIL and answers signals.

use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use tahr::ResultFile;
use tahr::shared::{self, Answer, Failure, Slices, Terms, Wishes};
use tahr_ctc::{Contractor, Separator};
use tahr_model::Model;
use tahr_optim::{Optimizer, Optimum};
use tahr_paver::{Class, Paver, Paving, Progress, Search};
use tahr_solver::{Assembler, Solutions, Solver};

use crate::callback::{Alarm, in_python};
use crate::error::{check_arithmetic, invalid_model, of_failure};
use crate::model::PyModel;
use crate::outcome::{AnyAnswer, Outcome, Question, parse_saved};
use crate::table::{Builder, Row, Value};

/// The precision, the relative and the absolute gap, and the thickness.
type Settings = [Option<f64>; 4];

fn settle(
    command: &str,
    [precision, relative, absolute, thickness]: Settings,
    saved: Option<&ResultFile>,
) -> Terms {
    Wishes { precision, gaps: [relative, absolute], thickness, is_restricted: false }.settle(command, saved)
}

/// The settings, with those that are missing taken from a saved result.
#[pyfunction]
pub(crate) fn inherit(
    py: Python,
    command: &str,
    settings: Settings,
    name: &str,
    contents: &[u8],
) -> PyResult<Settings> {
    let terms = settle(command, settings, Some(&py.detach(|| parse_saved(name, contents))?));
    Ok([terms.precision, Some(terms.gaps[0]), Some(terms.gaps[1]), Some(terms.thickness)])
}

#[pyclass(module = "tahr._native", frozen)]
pub(crate) struct Job {
    command: String,
    pub(crate) question: Question,
    /// The user's contractor or separator, if there are rows.
    rows: Vec<Row>,
}

#[pymethods]
impl Job {
    /// `tag` goes into the fingerprint, for a set that is not the model's alone.
    #[new]
    fn new(
        command: String,
        model: &PyModel,
        settings: Settings,
        rows: Vec<Row>,
        tag: &str,
    ) -> PyResult<Self> {
        let model = Arc::clone(&model.0);
        if command == "optimize" && model.system().objective().is_none() {
            return Err(invalid_model("the model has no objective; `solve` finds its solutions"));
        }
        if command == "pave"
            && !rows.is_empty()
            && model.program().is_some_and(|program| program.sets_paver())
        {
            return Err(invalid_model("the model's `contractors` block already says how to pave it"));
        }
        let terms = settle(&command, settings, None);
        let fingerprint = (shared::fingerprint(&model, terms.thickness) + tag).into();
        Ok(Self { command, question: Question { model, terms, fingerprint }, rows })
    }

    /// The whole domain, pending.
    fn start(&self) -> Outcome {
        let system = self.question.model.system();
        self.question.answered(match &*self.command {
            "solve" => AnyAnswer::Solutions(Answer::afresh(system)),
            "optimize" => AnyAnswer::Optimum(Answer::afresh(system)),
            _ => AnyAnswer::Paving(Answer::afresh(system)),
        })
    }

    /// The default limit on boxes.
    fn most_boxes(&self) -> u64 {
        let most = if self.command == "pave" { Paving::most_boxes } else { Solutions::most_boxes };
        most(self.question.model.system().dimension())
    }

    fn restore(&self, py: Python, name: &str, contents: &[u8]) -> PyResult<Outcome> {
        py.detach(|| self.question.restore(&self.command, &parse_saved(name, contents)?))
    }

    /// Goes on from `start`, up to the `most` cells, solutions and boxes. With the result comes the exception that cut it short, if one did.
    fn run(
        &self,
        py: Python,
        start: &Outcome,
        timeout: Option<f64>,
        most: [Option<u64>; 3],
        threads: usize,
    ) -> PyResult<(Outcome, Option<PyErr>)> {
        check_arithmetic()?;
        let (alarm, model) = (Alarm::default(), Arc::clone(&self.question.model));
        let (reports, received) = mpsc::channel();
        let [max_cells, max_solutions, max_boxes] = most;
        let slices = Slices {
            search: Search::default().threads(threads),
            interrupt: alarm.interrupt.clone(),
            start: Instant::now(),
            timeout: timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
            max_cells,
            max_solutions,
            max_boxes: max_boxes.unwrap_or(u64::MAX),
            period: None,
            watchers: vec![Arc::new(move |progress| _ = reports.send(*progress))],
        };
        let custom =
            (!self.rows.is_empty()).then(|| Builder::for_system(model.system(), &alarm).root(py, &self.rows));
        let advance = Advance {
            model: Arc::clone(&model),
            terms: self.question.terms,
            custom: custom.transpose()?.into(),
        };
        let answer = interruptibly(py, &alarm, progress_logger(received), || match start.answer.clone() {
            AnyAnswer::Solutions(from) => slices
                .run(from, move |from, search| advance.solve(from, search), |_| ())
                .map(AnyAnswer::Solutions),
            AnyAnswer::Optimum(from) => slices
                .run(from, move |from, search| advance.optimize(from, search), |_| ())
                .map(AnyAnswer::Optimum),
            AnyAnswer::Paving(from) => slices
                .run(from, move |from, search| advance.pave(from, search), |_| ())
                .map(AnyAnswer::Paving),
        });
        let cause = alarm.finish(py);
        let answer = if alarm.is_tainted() { start.answer.clone() } else { answer?.map_err(of_failure)? };
        Ok((self.question.answered(answer), cause))
    }
}

/// Passes the latest report to Python's `logging`, once a second.
fn progress_logger(reports: mpsc::Receiver<Progress>) -> impl FnMut(Python) -> PyResult<()> + Send {
    let mut logged_at = 0;
    move |py| {
        let latest = reports.try_iter().last().filter(|progress| progress.elapsed.as_secs() > logged_at);
        let Some(Progress { elapsed, cells, open, solutions, boxes, optimum, .. }) = latest else {
            return Ok(());
        };
        logged_at = elapsed.as_secs();
        let found = optimum
            .map_or(format!("{solutions} solutions, {boxes} boxes"), |bounds| format!("optimum in {bounds}"));
        let logger = py.import("logging")?.call_method1("getLogger", ("tahr",))?;
        logger.call_method1(
            "info",
            (format!("{logged_at} s: {cells} cells explored, {open} open; {found}"),),
        )?;
        Ok(())
    }
}

/// Runs `work` on a thread, while this one calls `meanwhile` and lets Python's signal handlers raise the alarm.
pub(crate) fn interruptibly<T: Send>(
    py: Python,
    alarm: &Alarm,
    mut meanwhile: impl FnMut(Python) -> PyResult<()> + Send,
    work: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    const POLL: Duration = Duration::from_millis(50);
    py.detach(|| {
        thread::scope(|scope| {
            let (is_running, ended) = mpsc::channel::<()>();
            let worker = thread::Builder::new().stack_size(16 << 20).spawn_scoped(scope, move || {
                let _until_return = is_running;
                work()
            })?;
            while ended.recv_timeout(POLL) == Err(mpsc::RecvTimeoutError::Timeout) {
                if let Some(Err(signal)) = in_python(|py| py.check_signals().and_then(|()| meanwhile(py))) {
                    alarm.raise(signal);
                }
            }
            worker.join().map_err(|_| PyRuntimeError::new_err("the search failed"))
        })
    })
}

pub(crate) fn optimizer<'a>(model: &'a Model, terms: Terms) -> Optimizer<'a> {
    let [relative, absolute] = terms.gaps;
    Optimizer::new(model.system()).relative_gap(relative).absolute_gap(absolute).thickness(terms.thickness)
}

/// One stretch of each search.
struct Advance {
    model: Arc<Model>,
    terms: Terms,
    /// Contractors are not `Sync`.
    custom: std::sync::Mutex<Option<Value>>,
}

impl Advance {
    /// The open cells beyond which an optimisation dives.
    const MOST_BYTES: u64 = 2 << 30;

    fn custom(&self) -> Option<Value> {
        self.custom.lock().unwrap_or_else(std::sync::PoisonError::into_inner).clone()
    }

    fn solve(&self, from: &Solutions, search: Search) -> Result<Solutions, Failure> {
        let assembled = self.model.program().map(|program| Assembler::new(program).solver());
        let mut solver = assembled.unwrap_or_else(|| Solver::new(self.model.system())).search(search);
        solver = self.terms.precision.into_iter().fold(solver, Solver::precision);
        if let Some(Value::Contractor(contractor)) = self.custom() {
            solver = solver.contractor(contractor.boxed());
        }
        Ok(solver.run_from(from.boxes.clone())?)
    }

    fn optimize(&self, from: &Optimum, search: Search) -> Result<Optimum, Failure> {
        let optimizer = optimizer(&self.model, self.terms).search(search.max_memory(Self::MOST_BYTES));
        let point = from.point.as_ref().map(|point| point.mid());
        Ok(optimizer.run_from(from.frontier.clone(), point.as_deref())?)
    }

    fn pave(&self, from: &Paving, search: Search) -> Result<Paving, Failure> {
        let system = self.model.system();
        let paver = match (self.custom(), self.model.program()) {
            (Some(Value::Separator(set)), _) => {
                // A domain whose bounds are no doubles is searched a little beyond them.
                let inexact =
                    system.variables().iter().filter(|one| one.domain().inner() != one.domain().outer());
                let domains = inexact.map(|variable| variable.expr().within(variable.domain()));
                let own = system.constraints().iter().cloned().chain(domains);
                Paver::of(Separator::intersection(own.map(|one| Separator::of(&one)).chain([set])))
            }
            (_, Some(program)) => Assembler::new(program).paver(),
            _ => Paver::of(system),
        };
        // The default depends on the starting boxes, so later stretches keep that of the first.
        let precision = self.terms.precision.or(from.precision.is_finite().then_some(from.precision));
        Ok(precision
            .into_iter()
            .fold(paver, Paver::precision)
            .search(search)
            .run_from(from.of(Class::Pending))?)
    }
}
