//! The range of an expression.

use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use tahr_expr::Expr;
use tahr_optim::Range;
use tahr_paver::Search;

use crate::callback::Alarm;
use crate::error::invalid_model;
use crate::interval::PyInterval;
use crate::model::PyModel;
use crate::table::{Builder, Row};
use crate::waiting::interruptibly;

/// The range of each row in `of` on the model's domain, and whether it is proved to be within the tolerance.
/// `timeout` is for each search.
#[pyfunction]
pub(crate) fn enclose(
    py: Python,
    rows: Vec<Row>,
    of: Vec<usize>,
    model: &PyModel,
    tolerance: Option<f64>,
    timeout: Option<f64>,
) -> PyResult<Vec<(PyInterval, bool)>> {
    let mut table = Builder::new(model.0.system().names());
    table.build(py, &rows)?;
    let (system, mut search) = (model.0.system().with_constraints([]), Search::default());
    if let Some(timeout) = timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()) {
        search = search.timeout(timeout);
    }
    let enclosure = |expr: &Expr| {
        py.check_signals()?;
        table.check_declared(expr.variable_indices())?;
        let range = Range::new(expr, &system).map_err(invalid_model)?;
        let Some(tolerance) = tolerance else { return Ok((PyInterval(range.enclose()), true)) };
        let alarm = Alarm::default();
        let range = range.search(search.clone().interrupt(alarm.interrupt.clone()));
        let outcome = interruptibly(py, &alarm, |_| Ok(()), move || range.within(tolerance));
        alarm.finish(py).map_or(Ok(()), Err)?;
        let (values, is_tight) = outcome?.map_err(|error| PyValueError::new_err(error.to_string()))?;
        Ok((PyInterval(values), is_tight))
    };
    table.args(&of)?.all()?.iter().map(enclosure).collect()
}
