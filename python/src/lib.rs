//! The module `tahr._native`, which the Python package wraps. `tahr/_native.pyi` gives its types.

#![cfg(feature = "extension")]

mod array;
mod calculus;
mod callback;
mod compiled;
mod complex;
mod data;
mod digits;
mod error;
mod interval;
mod kind;
mod ledger;
mod model;
mod ode;
mod range;
mod run;
mod saved;
mod sets;
mod table;
mod text;
mod waiting;

#[pyo3::pymodule(name = "_native")]
mod native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::array::{entrywise, matrix_product, matrix_solution};
    #[pymodule_export]
    use crate::calculus::derivatives;
    #[pymodule_export]
    use crate::callback::end_callbacks;
    #[pymodule_export]
    use crate::compiled::{PyCompiled, bound};
    #[pymodule_export]
    use crate::complex::complex_functions;
    #[pymodule_export]
    use crate::data::PyData;
    #[pymodule_export]
    use crate::digits::refined;
    #[pymodule_export]
    use crate::error::{ModelError, ModelWarning, ResultError};
    #[pymodule_export]
    use crate::interval::{PyInterval, functions, refuse_rounded_base};
    #[pymodule_export]
    use crate::ledger::PyLedger;
    #[pymodule_export]
    use crate::model::{PyModel, contract};
    #[pymodule_export]
    use crate::ode::{PyOde, PyTrajectory};
    #[pymodule_export]
    use crate::range::enclose;
    #[pymodule_export]
    use crate::run::PyRun;
    #[pymodule_export]
    use crate::saved::PySaved;
    #[pymodule_export]
    use crate::sets::image_bounds;
    #[pymodule_export]
    use crate::text::{describe, outline};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
