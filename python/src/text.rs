//! Formulas and models as text of a bounded length.

use std::fmt::{self, Display, Write};

use pyo3::prelude::*;
use tahr_expr::Constraint;

use crate::model::PyModel;
use crate::table::{Builder, Row, Value};

/// Text that refuses to grow beyond a length. Sharing can make that of a formula exponentially long.
struct Bounded {
    text: String,
    room: usize,
}

impl Write for Bounded {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        for character in piece.chars() {
            self.room = self.room.checked_sub(1).ok_or(fmt::Error)?;
            self.text.push(character);
        }
        Ok(())
    }
}

fn shortened(value: impl Display, room: usize) -> String {
    let mut out = Bounded { text: String::new(), room };
    if write!(out, "{value}").is_ok() { out.text } else { out.text + " …" }
}

/// An expression or a constraint, cut off after `room` characters.
#[pyfunction]
pub(crate) fn describe(py: Python, rows: Vec<Row>, room: usize) -> PyResult<String> {
    Ok(match Builder::new([]).root(py, &rows)? {
        Value::Expr(expr) => shortened(expr, room),
        Value::Complex(z) => shortened(z, room),
        other => shortened(Constraint::try_from(&other)?, room),
    })
}

/// The model's objective with its sense, and its first `most` constraints, each cut off after `room` characters.
#[pyfunction]
pub(crate) fn outline(model: &PyModel, most: usize, room: usize) -> (Option<(&str, String)>, Vec<String>) {
    let system = model.0.system();
    let objective = system.objective().map(|goal| (goal.sense.name(), shortened(&goal.expr, room)));
    (objective, system.constraints().iter().take(most).map(|one| shortened(one, room)).collect())
}
