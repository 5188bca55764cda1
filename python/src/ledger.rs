//! The books of a search on a cluster. Each method is one step, which no Python exception can split.

use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::error::of_run;
use crate::kind::{AnyLedger, Shared};
use crate::run::PyRun;

/// It is empty once it is closed.
#[pyclass(name = "Ledger", module = "tahr._native", frozen)]
pub(crate) struct PyLedger(Shared<Option<Box<dyn AnyLedger>>>);

fn closed() -> PyErr {
    PyRuntimeError::new_err("the ledger is closed")
}

#[pymethods]
impl PyLedger {
    #[new]
    fn new(start: &PyRun) -> Self {
        Self(Shared::new(Some(start.get().ledger())))
    }

    /// The cells, the solutions and the settled boxes so far.
    fn progress(&self) -> PyResult<(u64, u64, u64)> {
        let (cells, found) = self.0.lock().as_ref().ok_or_else(closed)?.progress();
        Ok((cells, found.solutions, found.boxes))
    }

    fn deal(&self, parts: usize, piles: usize, most: usize) -> PyResult<Vec<(u64, PyRun)>> {
        let dealt = self.0.lock().as_mut().ok_or_else(closed)?.deal(parts, piles, most);
        Ok(dealt.into_iter().map(|(ticket, part)| (ticket, part.into())).collect())
    }

    fn collect(&self, ticket: u64, part: &PyRun) -> PyResult<()> {
        self.0.lock().as_mut().ok_or_else(closed)?.collect(ticket, &*part.get()).map_err(of_run)
    }

    fn close(&self, py: Python, seconds: f64) -> PyResult<PyRun> {
        let (ledger, elapsed) =
            (self.0.lock().take().ok_or_else(closed)?, Duration::try_from_secs_f64(seconds));
        Ok(py.detach(|| ledger.close(elapsed.unwrap_or_default())).map_err(of_run)?.into())
    }
}
