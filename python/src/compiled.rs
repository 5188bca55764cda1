//! A model with parameters, for many of their values.

use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};
use tahr_ctc::{Contractor, Hints, Meter};
use tahr_interval::Interval;
use tahr_model::Model;
use tahr_run::{Compiled, Limits, Run, Solve};

use crate::callback::Alarm;
use crate::error::{check_arithmetic, invalid_model, of_run};
use crate::interval::{Enclosure, PyInterval};
use crate::kind::Shared;
use crate::model::PyModel;
use crate::run::{PyRun, limits_of, packed};
use crate::table::{Builder, Row};
use crate::waiting::interruptibly;

/// A contraction that takes more work than this, about ten milliseconds, goes on where Ctrl-C can end it.
const BRIEF_WORK: u64 = 2_000_000;

#[pyclass(name = "Compiled", module = "tahr._native", frozen)]
pub(crate) struct PyCompiled {
    model: Arc<Model>,
    parameters: Vec<Py<PyAny>>,
    /// The user's contractor.
    rows: Vec<Row>,
    /// The copies that no call is using. A contractor may call Python, and so this very object.
    idle: Shared<Vec<Worker>>,
    /// A search of the model with any values. It lends results their names until they need their own model.
    start: Shared<Run<Solve>>,
}

struct Worker {
    compiled: Compiled,
    alarm: Alarm,
}

fn compiled(model: &Model, parameters: usize) -> PyResult<Compiled> {
    let variables = model.system().variables().iter().rev().take(parameters).rev();
    Compiled::new(model.system(), &Vec::from_iter(variables.map(|variable| variable.expr()))).map_err(of_run)
}

fn intervals(values: Vec<Enclosure>) -> Vec<Interval> {
    values.into_iter().map(|value| value.0).collect()
}

impl PyCompiled {
    fn worker(&self, py: Python) -> PyResult<Worker> {
        check_arithmetic()?;
        if let Some(worker) = self.idle.lock().pop() {
            return Ok(worker);
        }
        let (alarm, mut compiled) = (Alarm::default(), compiled(&self.model, self.parameters.len())?);
        if !self.rows.is_empty() {
            let table =
                Builder::for_system(self.model.system(), &alarm).with_parameters(self.parameters.len());
            compiled = compiled.contractor(Box::<dyn Contractor>::try_from(&table.root(py, &self.rows)?)?);
        }
        Ok(Worker { compiled, alarm })
    }

    /// The values, if `given` is a dictionary from just the parameters to numbers and intervals.
    fn plain_values(&self, given: &Bound<PyAny>) -> Option<Vec<Interval>> {
        let given = given.cast::<PyDict>().ok().filter(|given| given.len() == self.parameters.len())?;
        let value = |parameter| Some(given.get_item(parameter).ok()??.extract::<Enclosure>().ok()?.0);
        self.parameters.iter().map(value).collect()
    }

    fn values(&self, given: &Bound<PyAny>, listed: &Bound<PyAny>) -> PyResult<Vec<Interval>> {
        self.plain_values(given).map_or_else(|| Ok(intervals(listed.call1((given,))?.extract()?)), Ok)
    }
}

#[pymethods]
impl PyCompiled {
    /// The model's last variables are the `parameters`.
    #[new]
    fn new(py: Python, model: &PyModel, parameters: Vec<Py<PyAny>>, rows: Vec<Row>) -> PyResult<Self> {
        let any = bound(model, parameters.iter().map(|_| Enclosure(Interval::ENTIRE)).collect())?;
        let start = Shared::new(Run::new(any.0, Solve::default()).map_err(of_run)?);
        let this =
            Self { model: Arc::clone(&model.0), parameters, rows, idle: Shared::new(Vec::new()), start };
        let worker = this.worker(py)?;
        this.idle.lock().push(worker);
        Ok(this)
    }

    /// The model with any values.
    fn outline(&self) -> PyModel {
        PyModel(self.start.lock().model().clone().into())
    }

    /// The values as a list, and the roots if the parts that were made beforehand find them. `listed` makes that
    /// list of whatever is no plain dictionary.
    fn solve_briefly(
        &self,
        py: Python,
        given: &Bound<PyAny>,
        listed: &Bound<PyAny>,
    ) -> PyResult<(Vec<PyInterval>, Option<PyRun>)> {
        let (values, mut worker, start) =
            (self.values(given, listed)?, self.worker(py)?, self.start.lock().clone());
        let (task, compiled) = (start.task().clone(), &mut worker.compiled);
        let roots = py.detach(|| compiled.run_briefly(&{ task }, &values, &Limits::default()));
        self.idle.lock().push(worker);
        let run = roots.map_err(of_run)?.map(|roots| PyRun::of(Ok(start.with_answer(roots)))).transpose()?;
        Ok((values.into_iter().map(PyInterval).collect(), run))
    }

    /// The search of `start`, which is one of the [outline](Self::outline), for each row of values. With the results
    /// comes the exception that cut them short, if one did.
    fn run_each(
        &self,
        py: Python,
        start: &PyRun,
        rows: Vec<Vec<Enclosure>>,
        timeout: Option<f64>,
        most: [Option<u64>; 3],
        threads: usize,
    ) -> PyResult<(Vec<PyRun>, Option<PyErr>)> {
        let (worker, alarm, start) = (self.worker(py)?, Alarm::default(), start.get());
        let (compiled, limits) = (worker.compiled.clone(), limits_of(timeout, most, threads, &alarm));
        self.idle.lock().push(worker);
        let rows = Vec::from_iter(rows.into_iter().map(intervals));
        let runs = interruptibly(py, &alarm, |_| Ok(()), move || start.for_each(&compiled, &rows, &limits));
        let cause = alarm.finish(py);
        Ok((runs?.map_err(of_run)?.into_iter().map(Into::into).collect(), cause))
    }

    /// What is left of a box, in the layout of a NumPy array, or by default of the domain.
    fn contract<'py>(
        &self,
        py: Python<'py>,
        given: &Bound<PyAny>,
        listed: &Bound<PyAny>,
        bounds: Option<&[u8]>,
    ) -> PyResult<Option<Bound<'py, PyByteArray>>> {
        let values = self.values(given, listed)?;
        let mut x =
            bounds.map_or_else(|| Ok(self.start.lock().model().system().domain().to_vec()), unpacked)?;
        let Worker { mut compiled, alarm } = self.worker(py)?;
        let mut contract = |work| {
            let meter = Meter::new(alarm.interrupt.clone(), None);
            let outcome =
                compiled.contract(&values, &mut x, Hints::default().with_meter(&meter).with_allowance(work));
            (outcome, meter.work() < work / 2)
        };
        let outcome = match py.detach(|| contract(BRIEF_WORK)) {
            (Ok(Ok(())), false) => interruptibly(py, &alarm, |_| Ok(()), || contract(u64::MAX / 2).0)?,
            (outcome, _) => outcome,
        };
        if alarm.interrupt.is_raised() {
            alarm.finish(py).map_or(Ok(()), Err)?;
        } else {
            self.idle.lock().push(Worker { compiled, alarm });
        }
        Ok(outcome.map_err(of_run)?.ok().map(|()| PyByteArray::new(py, &packed([&x[..]].into_iter()))))
    }
}

fn unpacked(bytes: &[u8]) -> PyResult<Vec<Interval>> {
    let ends = Vec::from_iter(bytes.as_chunks().0.iter().map(|&end| f64::from_ne_bytes(end)));
    let side = |(place, &[lo, hi]): (usize, &[f64; 2])| match Interval::new(lo, hi) {
        side if side.is_empty() => {
            Err(PyValueError::new_err(format!("side {place} of the box is from {lo} to {hi}")))
        }
        side => Ok(side),
    };
    ends.as_chunks().0.iter().enumerate().map(side).collect()
}

/// The model with these values for its last variables.
#[pyfunction]
pub(crate) fn bound(model: &PyModel, values: Vec<Enclosure>) -> PyResult<PyModel> {
    check_arithmetic()?;
    let system = compiled(&model.0, values.len())?.bind(&intervals(values)).map_err(invalid_model)?;
    Ok(PyModel(Arc::new(system.into())))
}
