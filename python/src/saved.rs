//! A result file that is read without its model.

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use tahr_interval::Interval;
use tahr_run::ResultFile;
use tahr_solver::Reason;

use crate::error::of_run;
use crate::run::{PyRun, packed, parse_saved};

/// Its methods are those of a run with the same names.
#[pyclass(name = "Saved", module = "tahr._native", frozen)]
pub(crate) struct PySaved(ResultFile);

impl PySaved {
    /// The boxes with their names. Of an optimum they are the point and the pending ones.
    fn rows(&self) -> impl Iterator<Item = (&str, &[Interval])> {
        let point = self.0.optimum().and_then(|optimum| Some(("point", &**optimum.point.as_ref()?)));
        let lists = self.0.lists().iter().flat_map(|list| list.boxes().map(|region| (list.name(), region)));
        point.into_iter().chain(lists)
    }
}

#[pymethods]
impl PySaved {
    #[new]
    fn new(py: Python, name: &str, contents: &[u8]) -> PyResult<Self> {
        py.detach(|| parse_saved(name, contents)).map(Self)
    }

    /// Whether all of it can be believed for the model of `start`. It is an error if it is of another model.
    fn is_trusted(&self, py: Python, start: &PyRun) -> PyResult<bool> {
        py.detach(|| Ok(start.get().resumed(&self.0).map_err(of_run)?.1.is_none()))
    }

    fn command(&self) -> &str {
        self.0.command()
    }

    fn names(&self) -> Vec<String> {
        // A COV file may have no names.
        let named = |(index, name): (usize, &String)| {
            if name.is_empty() { format!("x{index}") } else { name.clone() }
        };
        self.0.variables().iter().enumerate().map(named).collect()
    }

    fn status(&self) -> &str {
        self.0.status()
    }

    fn effort(&self) -> (u64, f64) {
        (self.0.cells(), self.0.elapsed().as_secs_f64())
    }

    fn counts(&self) -> Vec<(&str, usize)> {
        self.0.lists().iter().map(|list| (list.name(), list.boxes().len())).collect()
    }

    fn subpaving_names(&self) -> Vec<&str> {
        self.0.lists().iter().map(|list| list.name()).collect()
    }

    fn boxes<'py>(&self, py: Python<'py>, name: Option<&str>) -> Bound<'py, PyBytes> {
        let wanted = self.rows().filter(|row| name.is_none_or(|name| row.0 == name));
        PyBytes::new(py, &packed(wanted.map(|row| row.1)))
    }

    fn reasons(&self) -> Vec<Option<&'static str>> {
        let unknown = self.0.lists().iter().filter(|list| list.name() == "unknown");
        unknown.flat_map(|list| list.entries()).map(|entry| entry.reason.map(Reason::name)).collect()
    }

    fn bounds(&self) -> (f64, f64) {
        self.0
            .optimum()
            .map_or((f64::NEG_INFINITY, f64::INFINITY), |best| (best.lower + 0.0, best.upper + 0.0))
    }

    fn minimizers<'py>(&self, py: Python<'py>, name: Option<&str>) -> Option<Bound<'py, PyBytes>> {
        let boxes = self.0.optimum()?.minimizers.as_ref()?.iter();
        let wanted = boxes.filter(|one| name.is_none_or(|name| one.class.name() == name));
        Some(PyBytes::new(py, &packed(wanted.map(|one| &*one.region))))
    }

    fn thickness(&self) -> f64 {
        self.0.optimum().and_then(|optimum| optimum.thickness).unwrap_or(0.0)
    }

    fn widening(&self) -> f64 {
        self.0.optimum().map_or(0.0, |optimum| optimum.widening)
    }
}
