//! The sets that come from other searches: a paving, and the image of a model's solutions.

use pyo3::prelude::*;
use tahr_ctc::{Inverse, Separator};
use tahr_expr::Expr;
use tahr_run::Pave;
use tahr_solver::Image;

use crate::callback::Alarm;
use crate::error::invalid_model;
use crate::interval::PyInterval;
use crate::model::PyModel;
use crate::run::PyRun;
use crate::table::{Builder, Row};

/// `set`, whose variable i is the i-th of `variables`.
fn placed(set: Separator, variables: Vec<Expr>) -> Separator {
    match variables.iter().enumerate().all(|(place, variable)| variable.as_variable() == Some(place)) {
        true => set,
        false => {
            Separator::new(Inverse::new(set.outer, variables.clone()), Inverse::new(set.inner, variables))
        }
    }
}

/// The set of a `tahr.Paving`.
pub(crate) fn of_paving(paving: &Bound<PyAny>, variables: Vec<Expr>) -> PyResult<Separator> {
    let run = paving.getattr("_run")?.cast::<PyRun>()?.get().get_as::<Pave>()?;
    let set = paving.py().detach(move || run.answer().separator());
    Ok(placed(set.ok_or_else(|| invalid_model("a paving by named contractors has no set"))?, variables))
}

pub(crate) fn of_image(image: &Bound<PyAny>, variables: Vec<Expr>, alarm: &Alarm) -> PyResult<Separator> {
    Ok(placed(built(image, alarm)?.separator(), variables))
}

/// From a `tahr._image.Image`.
fn built(image: &Bound<PyAny>, alarm: &Alarm) -> PyResult<Image> {
    let (model, rows, function, set): (Bound<PyModel>, Vec<Row>, Vec<usize>, Option<usize>) =
        image.call_method0("parts")?.extract()?;
    let system = model.get().0.system();
    let mut table = Builder::for_system(system, alarm);
    table.build(image.py(), &rows)?;
    let image = Image::new(system, table.args(&function)?.all()?).map_err(invalid_model)?;
    Ok(table.args(set.as_slice())?.all()?.into_iter().fold(image, Image::restricted_to))
}

/// A box that holds the image, unless that is empty.
#[pyfunction]
pub(crate) fn image_bounds(py: Python, image: &Bound<PyAny>) -> PyResult<Option<Vec<PyInterval>>> {
    let alarm = Alarm::default();
    let image = built(image, &alarm)?;
    let bounds = py.detach(move || image.bounds());
    alarm.finish(py).map_or(Ok(()), Err)?;
    Ok((!bounds.has_no_point()).then(|| bounds.iter().copied().map(PyInterval).collect()))
}
