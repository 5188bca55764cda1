//! A search with its settings, which runs without the GIL and answers signals.

use std::ffi::CString;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use tahr::ResultFile;
use tahr::shared::{self, Answer, Slices, Terms, Wishes};
use tahr_paver::{Paving, Search};
use tahr_solver::Solutions;

use crate::advance::Advance;
use crate::callback::Alarm;
use crate::error::{ModelWarning, check_arithmetic, invalid_model, of_failure};
use crate::model::PyModel;
use crate::outcome::{AnyAnswer, Outcome, Question, parse_saved};
use crate::table::{Builder, Row};
use crate::waiting::{interruptibly, progress_logger};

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
        let (outcome, caveat) =
            py.detach(|| self.question.restore(&self.command, &parse_saved(name, contents)?))?;
        if let Some(caveat) = caveat {
            PyErr::warn(py, &py.get_type::<ModelWarning>(), &CString::new(caveat)?, 1)?;
        }
        Ok(outcome)
    }

    /// Goes on from `start`, up to the `most` cells, solutions and boxes. With the result comes the exception
    /// that cut it short, if one did.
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
        let advance = Advance::new(Arc::clone(&model), self.question.terms, custom.transpose()?);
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
