//! The module `tahr._native`, which the Python package wraps. `tahr/_native.pyi` gives its types.

#![cfg(feature = "extension")]

mod advance;
mod callback;
mod error;
mod interval;
mod job;
mod ledger;
mod model;
mod outcome;
mod table;
mod waiting;

#[pyo3::pymodule(name = "_native")]
mod native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::callback::end_callbacks;
    #[pymodule_export]
    use crate::error::{ModelError, ModelWarning, ResultError};
    #[pymodule_export]
    use crate::interval::{PyInterval, refuse_rounded_base};
    #[pymodule_export]
    use crate::job::{Job, inherit};
    #[pymodule_export]
    use crate::ledger::Ledger;
    #[pymodule_export]
    use crate::model::{PyModel, contract, describe, enclose};
    #[pymodule_export]
    use crate::outcome::Outcome;

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
