//! Errors as exceptions.

use pyo3::exceptions::{PyFloatingPointError, PyOSError, PyRuntimeError, PyUserWarning, PyValueError};
use pyo3::prelude::*;
use tahr_paver::SearchError;
use tahr_run::Error;

pyo3::create_exception!(tahr, ModelError, PyValueError, "A model, or a part of one, is not valid.");
pyo3::create_exception!(
    tahr,
    ResultError,
    PyValueError,
    "A saved result is damaged, or is of another problem."
);

pyo3::create_exception!(
    tahr,
    ModelWarning,
    PyUserWarning,
    "Something in a model is legal, but probably not meant."
);

pub(crate) fn invalid_model(reason: impl ToString) -> PyErr {
    ModelError::new_err(reason.to_string())
}

pub(crate) fn of_reading(error: tahr_model::Error) -> PyErr {
    match error {
        tahr_model::Error::Invalid(diagnostic) => invalid_model(diagnostic),
        error => PyOSError::new_err(error.to_string()),
    }
}

pub(crate) fn of_run(error: Error) -> PyErr {
    match error {
        Error::Unsuitable(reason) => invalid_model(reason),
        Error::Mismatch(reason) => ResultError::new_err(format!("cannot use the saved result: {reason}")),
        Error::Model(error) => of_reading(error),
        Error::Search(SearchError::Setting(message)) => PyValueError::new_err(message),
        error => PyRuntimeError::new_err(error.to_string()),
    }
}

/// Other extensions change the rounding mode, some as soon as they are imported.
pub(crate) fn check_arithmetic() -> PyResult<()> {
    tahr_interval::check_arithmetic().map_err(|error| PyFloatingPointError::new_err(error.to_string()))
}
