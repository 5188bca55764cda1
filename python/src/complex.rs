//! The rows of a table that take or give a complex value.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use tahr_expr::{Complex, Constraint, Expr};
use tahr_interval::Function;

use crate::interval::function_named;
use crate::table::{Args, Value};

/// The names of the functions that take a complex argument.
#[pyfunction]
pub(crate) fn complex_functions() -> Vec<&'static str> {
    let has_form = |function: &&Function| Complex::i().apply(**function).is_some();
    Function::ALL.iter().filter(has_form).map(|function| function.name()).collect()
}

pub(crate) fn formula(operation: &str, args: &Args) -> PyResult<Value> {
    let real = |place| args.get::<Expr>(place);
    let z = |place| args.get::<Complex>(place).or_else(|_| real(place).map(Complex::from));
    Ok(Value::Complex(match operation {
        "re" => return Ok(Value::Expr(z(0)?.re().clone())),
        "im" => return Ok(Value::Expr(z(0)?.im().clone())),
        "abs" => return Ok(Value::Expr(z(0)?.abs())),
        "arg" => return Ok(Value::Expr(z(0)?.arg())),
        "==" => return Ok(Value::Constraint(Constraint::all(z(0)?.equals(z(1)?)))),
        "complex" => Complex::new(real(0)?, real(1)?),
        "conj" => z(0)?.conj(),
        "neg" => -z(0)?,
        "+" => z(0)? + z(1)?,
        "-" => z(0)? - z(1)?,
        "*" => z(0)? * z(1)?,
        "/" => z(0)? / z(1)?,
        "**" => z(0)?.pow(z(1)?),
        "chi" => Complex::chi(&real(0)?, &z(1)?, &z(2)?),
        _ => {
            let argument = z(0)?;
            let value = function_named(operation).and_then(|function| argument.apply(function));
            value.ok_or_else(|| PyTypeError::new_err(format!("`{operation}` takes no complex argument")))?
        }
    }))
}
