//! The result of any of the three searches, with what it takes to save and to draw it.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::exceptions::{PyOSError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use tahr::shared::{self, Answer, Context, Terms, Wishes};
use tahr::{Plot, ResultFile};
use tahr_interval::Interval;
use tahr_model::Model;
use tahr_optim::Optimum;
use tahr_paver::Paving;
use tahr_solver::{Class, Reason, Solutions};

use crate::error::{ResultError, check_arithmetic};
use crate::interval::PyInterval;
use crate::model::{PyModel, variable_names};

#[derive(Clone)]
pub(crate) enum AnyAnswer {
    Solutions(Solutions),
    Optimum(Optimum),
    Paving(Paving),
}

/// Evaluates `$body` with `$answer` bound to whichever kind `$any` holds.
macro_rules! with_answer {
    ($any:expr, $answer:ident => $body:expr) => {
        match $any {
            AnyAnswer::Solutions($answer) => $body,
            AnyAnswer::Optimum($answer) => $body,
            AnyAnswer::Paving($answer) => $body,
        }
    };
}
pub(crate) use with_answer;

/// What an answer is the answer to.
#[derive(Clone)]
pub(crate) struct Question {
    pub(crate) model: Arc<Model>,
    pub(crate) terms: Terms,
    pub(crate) fingerprint: Arc<str>,
}

impl Question {
    /// The answer that a saved result of `command` holds, if it is one to this question, and any caveat.
    pub(crate) fn restore(&self, command: &str, saved: &ResultFile) -> PyResult<(Outcome, Option<String>)> {
        match command {
            "solve" => self.restore_as(saved, AnyAnswer::Solutions),
            "optimize" => self.restore_as(saved, AnyAnswer::Optimum),
            _ => self.restore_as(saved, AnyAnswer::Paving),
        }
    }

    fn restore_as<A: Answer>(
        &self,
        saved: &ResultFile,
        wrap: fn(A) -> AnyAnswer,
    ) -> PyResult<(Outcome, Option<String>)> {
        let restored = shared::restore(saved, &self.model, self.terms, &self.fingerprint)
            .map_err(|reason| ResultError::new_err(format!("cannot use the saved result: {reason}")))?;
        Ok((self.answered(wrap(restored.answer)), restored.caveat))
    }

    pub(crate) fn answered(&self, answer: AnyAnswer) -> Outcome {
        Outcome { question: self.clone(), answer }
    }
}

pub(crate) fn parse_saved(name: &str, contents: &[u8]) -> PyResult<ResultFile> {
    check_arithmetic()?;
    ResultFile::parse(name, contents).map_err(|error| ResultError::new_err(error.to_string()))
}

#[pyclass(module = "tahr._native", frozen)]
pub(crate) struct Outcome {
    pub(crate) question: Question,
    pub(crate) answer: AnyAnswer,
}

impl Outcome {
    pub(crate) fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let Question { model, terms, fingerprint } = &self.question;
        let context =
            Context { system: model.system(), terms: *terms, fingerprint: Some(fingerprint), tallies: None };
        with_answer!(&self.answer, answer => answer.write_json(out, context))
    }

    fn paving(&self) -> PyResult<&Paving> {
        let AnyAnswer::Paving(paving) = &self.answer else {
            return Err(PyTypeError::new_err("not a paving"));
        };
        Ok(paving)
    }
}

/// The bounds, in the layout of a NumPy array.
fn packed<'a>(boxes: impl Iterator<Item = &'a [Interval]>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for side in boxes.flatten() {
        bytes.extend((side.lo() + 0.0).to_ne_bytes());
        bytes.extend((side.hi() + 0.0).to_ne_bytes());
    }
    bytes
}

#[pymethods]
impl Outcome {
    /// From what [`to_json`](Self::to_json) gave for the same model, with the settings that it records.
    #[staticmethod]
    fn from_json(py: Python, model: &PyModel, contents: &[u8]) -> PyResult<Self> {
        py.detach(|| {
            let saved = parse_saved("the pickle", contents)?;
            let terms = Wishes::default().settle(saved.command(), Some(&saved));
            let fingerprint = saved.fingerprint().unwrap_or_default().into();
            let (mut outcome, _) = Question { model: Arc::clone(&model.0), terms, fingerprint }
                .restore(saved.command(), &saved)?;
            if let AnyAnswer::Optimum(optimum) = &mut outcome.answer {
                // What is restored is ready to be resumed, so it says that it was stopped.
                use tahr_optim::Status::{Infeasible, Optimal, Unbounded, Undecided};
                optimum.status = match saved.status() {
                    "optimal" => Optimal,
                    "infeasible" => Infeasible,
                    "unbounded" => Unbounded,
                    "undecided" => Undecided,
                    _ => optimum.status,
                };
            }
            Ok(outcome)
        })
    }

    fn to_json<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let mut text = Vec::new();
        py.detach(|| self.write_json(&mut text))?;
        Ok(PyBytes::new(py, &text))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        py.detach(|| shared::replace(&path, &|out| self.write_json(out))).map_err(PyOSError::new_err)
    }

    fn status(&self) -> &'static str {
        with_answer!(&self.answer, answer => answer.status())
    }

    fn effort(&self) -> (u64, f64) {
        let (cells, elapsed) = with_answer!(&self.answer, answer => answer.effort());
        (cells, elapsed.as_secs_f64())
    }

    /// The number of boxes under each name that has any, in order.
    fn counts(&self) -> Vec<(&str, usize)> {
        let mut counts: Vec<(&str, usize)> = Vec::new();
        let mut count = |name| match counts.iter_mut().rfind(|entry| entry.0 == name) {
            Some(entry) => entry.1 += 1,
            None => counts.push((name, 1)),
        };
        with_answer!(&self.answer, answer => answer.rows().for_each(|(name, _)| count(name)));
        counts
    }

    /// The names that the model's `contractors` block gives to subpavings.
    fn subpaving_names(&self) -> Vec<&str> {
        self.question
            .model
            .program()
            .iter()
            .flat_map(|program| program.for_paver())
            .map(|(name, _)| name)
            .collect()
    }

    fn boxes<'py>(&self, py: Python<'py>, name: Option<&str>) -> Bound<'py, PyBytes> {
        let bytes = py.detach(|| {
            with_answer!(&self.answer, answer => packed(answer.rows().filter(|row| name.is_none_or(|name| row.0 == name)).map(|row| row.1)))
        });
        PyBytes::new(py, &bytes)
    }

    /// For each box of a class, the indices of its parameters.
    fn parameters(&self, name: Option<&str>) -> Vec<Vec<usize>> {
        let AnyAnswer::Solutions(solutions) = &self.answer else { return Vec::new() };
        solutions
            .boxes
            .iter()
            .filter(|one| name.is_none_or(|name| one.class.name() == name))
            .map(|one| one.parameters.clone())
            .collect()
    }

    /// For each unknown box, why it is undecided.
    fn reasons(&self) -> Vec<Option<&'static str>> {
        let AnyAnswer::Solutions(solutions) = &self.answer else { return Vec::new() };
        solutions.of(Class::Unknown).map(|one| one.reason.map(Reason::name)).collect()
    }

    fn bounds(&self) -> PyResult<(f64, f64)> {
        let AnyAnswer::Optimum(optimum) = &self.answer else {
            return Err(PyTypeError::new_err("not an optimum"));
        };
        Ok((optimum.lower + 0.0, optimum.upper + 0.0))
    }

    /// By how much equations were thickened, if there are any.
    fn thickness(&self) -> f64 {
        let has_equations = self.question.model.system().equations().next().is_some();
        if has_equations { self.question.terms.thickness } else { 0.0 }
    }

    fn volume(&self, name: Option<&str>) -> PyResult<PyInterval> {
        check_arithmetic()?;
        let paving = self.paving()?;
        let of_part = |name| paving.subpaving(name).map_or(Interval::ZERO, |part| part.volume());
        Ok(PyInterval(name.map_or_else(|| paving.volume(), of_part)))
    }

    fn locate(&self, point: Vec<f64>) -> PyResult<Option<&str>> {
        Ok(self.paving()?.locate(&point).map(|part| part.name()))
    }

    fn components<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let paving = self.paving()?;
        let components = py.detach(|| paving.components());
        Ok(PyBytes::new(py, &packed(components.iter().map(|component| &*component.hull))))
    }

    fn to_svg(&self, py: Python) -> PyResult<String> {
        let names = variable_names(self.question.model.system());
        let drawn = py.detach(|| match &self.answer {
            AnyAnswer::Solutions(solutions) => Plot::of_solutions(solutions, names).to_svg().map(Some),
            AnyAnswer::Paving(paving) => Plot::of_paving(paving, names).to_svg().map(Some),
            AnyAnswer::Optimum(_) => Ok(None),
        });
        let drawn = drawn.map_err(|error| PyValueError::new_err(error.to_string()))?;
        drawn.ok_or_else(|| PyTypeError::new_err("an optimum has no picture"))
    }
}
