//! A Python function as a contractor.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use tahr_ctc::{Contractor, Empty, Hints, Interrupt};
use tahr_interval::Interval;

use crate::interval::PyInterval;

/// Stops a search, and keeps the first exception that was the reason.
#[derive(Clone, Default)]
pub(crate) struct Alarm {
    pub(crate) interrupt: Interrupt,
    cause: Arc<Mutex<Option<PyErr>>>,
}

impl Alarm {
    pub(crate) fn raise(&self, cause: PyErr) {
        self.cause.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(cause);
        self.interrupt.raise();
    }

    pub(crate) fn take_cause(&self) -> Option<PyErr> {
        self.cause.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

/// A function that fails leaves the box as it is, which is sound.
#[derive(Clone)]
pub(crate) struct Callback {
    pub(crate) function: Arc<Py<PyAny>>,
    pub(crate) alarm: Alarm,
}

impl Callback {
    fn call(&self, py: Python, x: &[Interval]) -> PyResult<Vec<Interval>> {
        let returned = self.function.bind(py).call1((Vec::from_iter(x.iter().copied().map(PyInterval)),))?;
        // `None` must not mean empty: a function that forgets to return would lose every solution.
        let Ok(sides) = returned.extract::<Vec<Bound<PyInterval>>>() else {
            let message =
                format!("a contractor must return a sequence of Interval, but returned {returned:?}");
            return Err(PyTypeError::new_err(message));
        };
        if sides.len() != x.len() {
            let message = format!("a contractor got {} intervals, but returned {}", x.len(), sides.len());
            return Err(PyValueError::new_err(message));
        }
        Ok(sides.iter().map(|side| side.get().0).collect())
    }
}

impl Contractor for Callback {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        /// A call takes some microseconds.
        const WORK: usize = 1000;
        if self.alarm.interrupt.is_raised() {
            return Ok(());
        }
        hints.spend(WORK);
        match Python::attach(|py| self.call(py, x)) {
            Ok(sides) => {
                for (side, new) in x.iter_mut().zip(sides) {
                    *side = Empty::check(side.intersection(new))?;
                }
            }
            Err(cause) => self.alarm.raise(cause),
        }
        Ok(())
    }
}
