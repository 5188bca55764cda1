//! A Python function as a contractor.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use tahr_ctc::{Contractor, Empty, Hints, Interrupt};
use tahr_interval::Interval;

use crate::error::check_arithmetic;
use crate::interval::PyInterval;

/// Lets calls into Python through until it is closed.
#[derive(Default)]
struct Gate {
    is_closed: AtomicBool,
    calls: AtomicUsize,
}

/// A thread that is inside Python when the interpreter ends aborts the process.
static INTERPRETER: Gate = Gate { is_closed: AtomicBool::new(false), calls: AtomicUsize::new(0) };

impl Gate {
    fn pass<T>(&self, call: impl FnOnce() -> T) -> Option<T> {
        self.calls.fetch_add(1, SeqCst);
        let result = (!self.is_closed.load(SeqCst)).then(call);
        self.calls.fetch_sub(1, SeqCst);
        result
    }

    /// Returns once no call is under way.
    fn close(&self, py: Python) {
        self.is_closed.store(true, SeqCst);
        py.detach(|| {
            while self.calls.load(SeqCst) > 0 {
                std::thread::sleep(Duration::from_millis(1));
            }
        });
    }
}

/// For `atexit`.
#[pyfunction]
pub(crate) fn end_callbacks(py: Python) {
    INTERPRETER.close(py);
}

/// Runs `call` with the GIL, unless the interpreter is ending.
pub(crate) fn in_python<T>(call: impl FnOnce(Python) -> T) -> Option<T> {
    INTERPRETER.pass(|| Python::attach(call))
}

/// Stops a search, and keeps the first exception that was the reason.
#[derive(Clone, Default)]
pub(crate) struct Alarm {
    pub(crate) interrupt: Interrupt,
    cause: Arc<Mutex<Option<PyErr>>>,
    is_tainted: Arc<AtomicBool>,
    gate: Arc<Gate>,
}

impl Alarm {
    pub(crate) fn raise(&self, cause: PyErr) {
        self.cause.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(cause);
        self.interrupt.raise();
    }

    /// Ends the search, even if its set-up was left behind at a time limit, and gives the exception that stopped it.
    pub(crate) fn finish(&self, py: Python) -> Option<PyErr> {
        self.interrupt.raise();
        self.gate.close(py);
        self.cause.lock().unwrap_or_else(PoisonError::into_inner).take()
    }

    /// Whether a function changed the arithmetic of a thread, so that nothing the search found can be believed.
    pub(crate) fn is_tainted(&self) -> bool {
        self.is_tainted.load(SeqCst)
    }
}

/// A function that fails leaves the box as it is, which is sound.
#[derive(Clone)]
pub(crate) struct Callback {
    pub(crate) function: Arc<Py<PyAny>>,
    pub(crate) alarm: Alarm,
    /// The last sides of a box, which the function does not see.
    pub(crate) parameters: usize,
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
        let unknowns = x.len() - self.parameters;
        let x = &mut x[..unknowns];
        let call = || {
            let sides = in_python(|py| self.call(py, x))?;
            let arithmetic = check_arithmetic().inspect_err(|_| self.alarm.is_tainted.store(true, SeqCst));
            arithmetic.and(sides).map_err(|cause| self.alarm.raise(cause)).ok()
        };
        let Some(sides) = self.alarm.gate.pass(call).flatten() else {
            self.alarm.interrupt.raise();
            return Ok(());
        };
        for (side, new) in x.iter_mut().zip(sides) {
            *side = Empty::check(side.intersection(new))?;
        }
        Ok(())
    }
}
