//! Differential equations, and their trajectories.

use std::time::{Duration, Instant};

use pyo3::prelude::*;
use tahr_expr::{Bounds, Expr};
use tahr_interval::Interval;
use tahr_ode::{Integrator, Ode, Trajectory};

use crate::callback::Alarm;
use crate::error::{check_arithmetic, invalid_model};
use crate::interval::PyInterval;
use crate::model::PyModel;
use crate::table::{Builder, Row};
use crate::waiting::interruptibly;

#[pyclass(name = "Ode", module = "tahr._native", frozen)]
pub(crate) struct PyOde(Ode);

#[pymethods]
impl PyOde {
    /// The numbers are places in `rows`: of time with its two ends, of each state with its initial value and its rate,
    /// and of states and parameters with their ranges.
    #[new]
    fn new(
        py: Python,
        rows: Vec<Row>,
        time: [usize; 3],
        states: Vec<[usize; 3]>,
        ranges: Vec<[usize; 2]>,
        parameters: Vec<[usize; 2]>,
    ) -> PyResult<Self> {
        let mut table = Builder::new([]);
        table.build(py, &rows)?;
        let expr = |place: usize| table.args(&[place])?.get::<Expr>(0);
        let bounds = |place: usize| table.args(&[place])?.get::<Bounds>(0);
        let mut builder = Ode::builder(&expr(time[0])?, expr(time[1])?, expr(time[2])?);
        for [state, initial, rate] in states {
            builder = builder.state(&expr(state)?, expr(initial)?, expr(rate)?);
        }
        for [state, range] in ranges {
            builder = builder.range(&expr(state)?, bounds(range)?);
        }
        for [parameter, range] in parameters {
            builder = builder.parameter(&expr(parameter)?, bounds(range)?.outer());
        }
        builder.build().map(Self).map_err(invalid_model)
    }

    #[staticmethod]
    fn all_of(model: &PyModel) -> Vec<Self> {
        model.0.odes().iter().cloned().map(Self).collect()
    }

    /// That of time, and then those of the states.
    fn names(&self) -> Vec<String> {
        [vec![self.0.time_name()], self.0.names()].concat()
    }

    fn integrate(&self, py: Python, timeout: Option<f64>) -> PyResult<PyTrajectory> {
        check_arithmetic()?;
        let alarm = Alarm::default();
        let timeout = timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let integrator = Integrator::new(&self.0).interrupt(alarm.interrupt.clone());
        let integrator = deadline.into_iter().fold(integrator, Integrator::deadline);
        let outcome = interruptibly(py, &alarm, |_| Ok(()), move || integrator.run());
        alarm.finish(py).map_or(Ok(()), Err)?;
        outcome.map(PyTrajectory)
    }
}

#[pyclass(name = "Trajectory", module = "tahr._native", frozen)]
pub(crate) struct PyTrajectory(Trajectory);

#[pymethods]
impl PyTrajectory {
    /// Its word and its sentence.
    fn obstacle(&self) -> Option<(&'static str, String)> {
        self.0.obstacle.as_ref().map(|obstacle| (obstacle.name(), obstacle.to_string()))
    }

    fn time(&self) -> PyInterval {
        PyInterval(self.0.time)
    }

    fn last(&self) -> Option<Vec<PyInterval>> {
        (!self.0.last.has_no_point()).then(|| self.0.last.iter().copied().map(PyInterval).collect())
    }

    /// The bounds of each slice's time and states, as doubles.
    fn slices(&self) -> Vec<u8> {
        let sides =
            self.0.slices.iter().flat_map(|slice| [&slice.time].into_iter().chain(slice.region.iter()));
        sides.flat_map(|side: &Interval| [side.lo(), side.hi()]).flat_map(f64::to_ne_bytes).collect()
    }

    fn stays_in_range(&self) -> bool {
        self.0.stays_in_range
    }
}
