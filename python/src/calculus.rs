//! Derivatives, and the way back from expressions to the rows of a table.

use std::collections::HashMap;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use tahr_expr::{Expr, Op};
use tahr_interval::Operator;

use crate::error::invalid_model;
use crate::interval::PyInterval;
use crate::table::{Builder, Row, Value};

/// The derivative of each row in `of` by each in `by`: the rows to add to the table, and their places in it.
#[pyfunction]
pub(crate) fn derivatives(
    py: Python,
    rows: Vec<Row>,
    of: Vec<usize>,
    by: Vec<usize>,
) -> PyResult<(Vec<Row>, Vec<usize>)> {
    let mut table = Builder::new([]);
    table.build(py, &rows)?;
    let index = |expr: &Expr| expr.as_variable().ok_or_else(|| invalid_model("expected a variable"));
    let indices = table.args(&by)?.all()?.iter().map(index).collect::<PyResult<Vec<_>>>()?;
    let (mut sequel, mut places) = (Sequel::of(table.values()), Vec::new());
    for expr in table.args(&of)?.all::<Expr>()? {
        for &index in &indices {
            py.check_signals()?;
            places.push(sequel.place(py, &expr.derivative(index).simplify())?);
        }
    }
    Ok((sequel.rows, places))
}

/// Further rows of a table. They refer to its own rows for what it already has, so a leaf keeps its identity.
struct Sequel {
    places: HashMap<Expr, usize>,
    first: usize,
    rows: Vec<Row>,
}

impl Sequel {
    fn of(values: &[Value]) -> Self {
        // From the last to the first, so that the earliest row of an expression is the one that stays.
        let exprs = values.iter().enumerate().rev();
        let places = exprs.filter_map(|(place, value)| Some((value.try_into().ok()?, place))).collect();
        Self { places, first: values.len(), rows: Vec::new() }
    }

    fn place(&mut self, py: Python, root: &Expr) -> PyResult<usize> {
        let mut path = vec![root];
        while let Some(&expr) = path.last() {
            if self.places.contains_key(expr) {
                path.pop();
            } else if let Some(arg) = expr.args().iter().find(|arg| !self.places.contains_key(arg)) {
                path.push(arg);
            } else {
                let row = self.row(py, expr)?;
                self.places.insert(expr.clone(), self.first + self.rows.len());
                self.rows.push(row);
            }
        }
        Ok(self.places[root])
    }

    fn row(&mut self, py: Python, expr: &Expr) -> PyResult<Row> {
        let mut args: Vec<_> = expr.args().iter().map(|arg| self.places[arg]).collect();
        let operation = match expr.op() {
            Op::Constant(constant) => match constant.spelling() {
                Some("pi") => "pi",
                Some(text) => return Ok(("decimal".into(), text.into_py_any(py)?, args)),
                None => {
                    return Ok(("constant".into(), PyInterval(constant.enclosure()).into_py_any(py)?, args));
                }
            },
            Op::Neg => "neg",
            Op::Add => "+",
            Op::Sub => "-",
            Op::Mul => "*",
            Op::Div => "/",
            Op::Powi(exponent) => {
                args.push(self.place(py, &f64::from(*exponent).into())?);
                "**"
            }
            // An exponent that later becomes an integer then takes any base, as it does in the function.
            Op::Combine(Operator::Pow) => "**",
            Op::Combine(operator) => operator.name(),
            Op::Apply(function) => function.name(),
            Op::Chi => "chi",
            _ => return Err(invalid_model(format!("Python has no form for `{expr}`"))),
        };
        Ok((operation.into(), py.None(), args))
    }
}
