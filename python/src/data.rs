//! A CSV file.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use tahr_expr::{Expr, Op};
use tahr_model::Data;

use crate::error::{check_arithmetic, of_reading};

#[pyclass(name = "Data", module = "tahr._native", frozen)]
pub(crate) struct PyData(Data);

#[pymethods]
impl PyData {
    #[new]
    fn new(py: Python, name: &str, contents: &[u8]) -> PyResult<Self> {
        py.detach(|| Data::parse(name, contents)).map(Self).map_err(of_reading)
    }

    fn names(&self) -> Vec<&str> {
        self.0.names().collect()
    }

    fn rows(&self) -> usize {
        self.0.rows()
    }

    /// Each value as a float if it is one, and otherwise as a decimal.
    fn column(&self, py: Python, name: &str) -> PyResult<Vec<Py<PyAny>>> {
        check_arithmetic()?;
        let value = |expr: &Expr| {
            let (sign, size) = expr.args().first().map_or(("", expr), |size| ("-", size));
            match size.op() {
                Op::Constant(it) if it.spelling().is_some() => {
                    [sign, it.spelling().unwrap_or("")].concat().into_py_any(py)
                }
                _ => expr.constant().map(|value| value.lo()).into_py_any(py),
            }
        };
        py.detach(|| self.0.column(name)).map_err(of_reading)?.iter().map(value).collect()
    }
}
