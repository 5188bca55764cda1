//! A run as Python sees it. It never changes: each step gives a new one.

use std::ffi::CString;
use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use pyo3::exceptions::{PyOSError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use tahr_interval::Interval;
use tahr_plot::Plot;
use tahr_run::{Limits, Optimize, Pave, ResultFile, Run, Solve, Task};
use tahr_solver::{Class, Reason};

use crate::callback::Alarm;
use crate::error::{ModelWarning, ResultError, check_arithmetic, of_run};
use crate::interval::PyInterval;
use crate::kind::{AnyRun, Kind, Shared};
use crate::model::PyModel;
use crate::table::{Builder, Row};
use crate::waiting::{interruptibly, progress_logger};

#[pyclass(name = "Run", module = "tahr._native", frozen)]
pub(crate) struct PyRun(Shared<Box<dyn AnyRun>>);

impl From<Box<dyn AnyRun>> for PyRun {
    fn from(run: Box<dyn AnyRun>) -> Self {
        Self(Shared::new(run))
    }
}

impl PyRun {
    pub(crate) fn of<T: Kind>(run: Result<Run<T>, tahr_run::Error>) -> PyResult<Self> {
        Ok(Self(Shared::new(Box::new(run.map_err(of_run)?))))
    }

    pub(crate) fn get(&self) -> Box<dyn AnyRun> {
        self.0.lock().boxed_clone()
    }

    pub(crate) fn get_as<T: Kind>(&self) -> PyResult<Run<T>> {
        self.0
            .lock()
            .of()
            .cloned()
            .ok_or_else(|| PyTypeError::new_err(format!("not a result of `{}`", T::COMMAND)))
    }
}

pub(crate) fn parse_saved(name: &str, contents: &[u8]) -> PyResult<ResultFile> {
    check_arithmetic()?;
    ResultFile::parse(name, contents).map_err(|error| ResultError::new_err(error.to_string()))
}

/// The bounds, in the layout of a NumPy array.
pub(crate) fn packed<'a>(boxes: impl Iterator<Item = &'a [Interval]>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for side in boxes.flatten() {
        bytes.extend((side.lo() + 0.0).to_ne_bytes());
        bytes.extend((side.hi() + 0.0).to_ne_bytes());
    }
    bytes
}

/// The limits of a search, with the `most` cells, solutions and boxes.
pub(crate) fn limits_of(
    timeout: Option<f64>,
    most: [Option<u64>; 3],
    threads: usize,
    alarm: &Alarm,
) -> Limits {
    let mut limits = Limits::default();
    [limits.max_cells, limits.max_solutions, limits.max_boxes] = most;
    (limits.threads, limits.interrupt) = (threads, alarm.interrupt.clone());
    limits.timeout = timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limits
}

#[pymethods]
impl PyRun {
    #[staticmethod]
    fn solve(model: &PyModel, precision: Option<f64>, own: Vec<(usize, f64)>) -> PyResult<Self> {
        let mut task = Solve::default();
        (task.precision, task.precisions) = (precision, own);
        Self::of(Run::new(Arc::clone(&model.0), task))
    }

    #[staticmethod]
    fn optimize(
        model: &PyModel,
        relative_gap: Option<f64>,
        absolute_gap: Option<f64>,
        thickness: Option<f64>,
        widening: Option<f64>,
        minimizers: bool,
    ) -> PyResult<Self> {
        let mut task = Optimize::default();
        (task.relative_gap, task.absolute_gap, task.thickness) = (relative_gap, absolute_gap, thickness);
        (task.widening, task.minimizers) = (widening, minimizers);
        Self::of(Run::new(Arc::clone(&model.0), task))
    }

    /// `tag` goes into the fingerprint, for a set that is not the model's alone.
    #[staticmethod]
    fn pave(model: &PyModel, precision: Option<f64>, own: Vec<(usize, f64)>, tag: &str) -> PyResult<Self> {
        let mut task = Pave::default();
        (task.precision, task.precisions) = (precision, own);
        Self::of(Run::new(Arc::clone(&model.0), task).map(|run| run.tagged(tag)))
    }

    /// From what [`to_json`](Self::to_json) gave for the same model, with the settings that it records.
    #[staticmethod]
    fn from_json(py: Python, model: &PyModel, contents: &[u8]) -> PyResult<Self> {
        let model = Arc::clone(&model.0);
        py.detach(|| match parse_saved("the pickle", contents)? {
            saved if saved.command() == Solve::COMMAND => Self::of(Run::<Solve>::load(model, &saved)),
            saved if saved.command() == Optimize::COMMAND => Self::of(Run::<Optimize>::load(model, &saved)),
            saved => Self::of(Run::<Pave>::load(model, &saved)),
        })
    }

    fn resumed(&self, py: Python, name: &str, contents: &[u8]) -> PyResult<Self> {
        let (run, caveat) =
            py.detach(|| self.get().resumed(&parse_saved(name, contents)?).map_err(of_run))?;
        if let Some(caveat) = caveat {
            PyErr::warn(py, &py.get_type::<ModelWarning>(), &CString::new(caveat)?, 1)?;
        }
        Ok(run.into())
    }

    /// Goes on, up to the `most` cells, solutions and boxes. `rows` are the user's contractor or separator, if there
    /// are any. With the result comes the exception that cut it short, if one did.
    fn advanced(
        &self,
        py: Python,
        rows: Vec<Row>,
        timeout: Option<f64>,
        most: [Option<u64>; 3],
        threads: usize,
    ) -> PyResult<(Self, Option<PyErr>)> {
        check_arithmetic()?;
        let (alarm, (reports, received)) = (Alarm::default(), mpsc::channel());
        let mut limits = limits_of(timeout, most, threads, &alarm);
        limits.watchers.push(Arc::new(move |progress| _ = reports.send(*progress)));
        let start = self.get();
        let custom =
            (!rows.is_empty()).then(|| Builder::for_system(start.model().system(), &alarm).root(py, &rows));
        let custom = custom.transpose()?;
        let later =
            interruptibly(py, &alarm, progress_logger(received), move || start.advanced(custom, &limits));
        let cause = alarm.finish(py);
        let run = if alarm.is_tainted() { self.get() } else { later?.map_err(of_run)? };
        Ok((run.into(), cause))
    }

    /// For a result of a compiled model, with the model that has its values.
    fn with_model(&self, model: &PyModel) -> Self {
        self.get().with_model(Arc::clone(&model.0)).into()
    }

    fn names(&self) -> Vec<String> {
        self.get().model().system().names().into_iter().map(Into::into).collect()
    }

    /// The default limit on boxes.
    fn most_boxes(&self) -> u64 {
        self.get().most_boxes()
    }

    fn to_json<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let mut text = Vec::new();
        py.detach(|| self.get().write(&mut text))?;
        Ok(PyBytes::new(py, &text))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let saved = py.detach(|| tahr_run::replace(&path, &|out| self.get().write(out)));
        saved.map_err(|error| PyOSError::new_err(error.to_string()))
    }

    fn status(&self) -> &'static str {
        self.get().status()
    }

    fn effort(&self) -> (u64, f64) {
        let (cells, elapsed) = self.get().effort();
        (cells, elapsed.as_secs_f64())
    }

    /// The number of boxes under each name that has any, in order.
    fn counts(&self) -> Vec<(String, usize)> {
        let mut counts: Vec<(String, usize)> = Vec::new();
        for (name, _) in self.get().rows() {
            match counts.iter_mut().rfind(|entry| entry.0 == name) {
                Some(entry) => entry.1 += 1,
                None => counts.push((name.into(), 1)),
            }
        }
        counts
    }

    /// The names that the model's `contractors` block gives to subpavings.
    fn subpaving_names(&self) -> Vec<String> {
        let run = self.get();
        run.model()
            .program()
            .iter()
            .flat_map(|program| program.for_paver())
            .map(|(name, _)| name.into())
            .collect()
    }

    fn boxes<'py>(&self, py: Python<'py>, name: Option<&str>) -> Bound<'py, PyBytes> {
        let is_wanted = |own: &str| name.is_none_or(|name| own == name);
        let bytes = py.detach(|| packed(self.get().rows().filter(|row| is_wanted(row.0)).map(|row| row.1)));
        PyBytes::new(py, &bytes)
    }

    /// For each box of a class, the indices of its parameters.
    fn parameters(&self, name: Option<&str>) -> PyResult<Vec<Vec<usize>>> {
        let run = self.get_as::<Solve>()?;
        let boxes = run.answer().boxes.iter().filter(|one| name.is_none_or(|name| one.class.name() == name));
        Ok(boxes.map(|one| one.parameters.clone()).collect())
    }

    /// For each unknown box, why it is undecided.
    fn reasons(&self) -> PyResult<Vec<Option<&'static str>>> {
        Ok(self
            .get_as::<Solve>()?
            .answer()
            .of(Class::Unknown)
            .map(|one| one.reason.map(Reason::name))
            .collect())
    }

    fn bounds(&self) -> PyResult<(f64, f64)> {
        let run = self.get_as::<Optimize>()?;
        Ok((run.answer().lower + 0.0, run.answer().upper + 0.0))
    }

    /// The boxes around the global minimisers, or those of one class, if they were asked for.
    fn minimizers<'py>(&self, py: Python<'py>, name: Option<&str>) -> PyResult<Option<Bound<'py, PyBytes>>> {
        let run = self.get_as::<Optimize>()?;
        Ok(run.answer().minimizers.as_ref().map(|boxes| {
            let wanted = boxes.iter().filter(|one| name.is_none_or(|name| one.class.name() == name));
            PyBytes::new(py, &packed(wanted.map(|one| &*one.region)))
        }))
    }

    /// By how much equations were thickened, if there are any.
    fn thickness(&self) -> PyResult<f64> {
        let run = self.get_as::<Optimize>()?;
        let is_thickened = run.model().system().relations().any(|relation| relation.can_thicken());
        Ok(if is_thickened { run.task().thickness() } else { 0.0 })
    }

    /// By how much inequalities were widened, if there are any.
    fn widening(&self) -> PyResult<f64> {
        let run = self.get_as::<Optimize>()?;
        let is_widened = run.model().system().relations().any(|relation| relation.can_widen());
        Ok(if is_widened { run.task().widening() } else { 0.0 })
    }

    fn volume(&self, name: Option<&str>) -> PyResult<PyInterval> {
        check_arithmetic()?;
        let run = self.get_as::<Pave>()?;
        let of_part = |name| run.answer().subpaving(name).map_or(Interval::ZERO, |part| part.volume());
        Ok(PyInterval(name.map_or_else(|| run.answer().volume(), of_part)))
    }

    fn locate(&self, point: Vec<f64>) -> PyResult<Option<String>> {
        Ok(self.get_as::<Pave>()?.answer().locate(&point).map(|part| part.name().into()))
    }

    fn components<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let run = self.get_as::<Pave>()?;
        let components = py.detach(move || run.answer().components());
        Ok(PyBytes::new(py, &packed(components.iter().map(|component| &*component.hull))))
    }

    fn to_svg(&self, py: Python) -> PyResult<String> {
        let run = self.get_as::<Pave>()?;
        let drawn = py.detach(move || Plot::of_paving(run.answer(), run.model().system().names()).to_svg());
        drawn.map_err(|error| PyValueError::new_err(error.to_string()))
    }
}
