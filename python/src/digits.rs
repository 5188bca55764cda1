//! Roots to any number of digits.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use tahr_run::Solve;
use tahr_solver::{Class, Refinement, Unrefined};

use crate::callback::Alarm;
use crate::error::check_arithmetic;
use crate::run::PyRun;
use crate::waiting::interruptibly;

/// For each certified root, each coordinate as decimal text: its value, a lower bound and an upper bound.
#[pyfunction]
pub(crate) fn refined(py: Python, run: &PyRun, digits: i64) -> PyResult<Vec<Vec<[String; 3]>>> {
    check_arithmetic()?;
    let digits = u32::try_from(digits).ok().filter(|digits| (1..=Refinement::MAX_DIGITS).contains(digits));
    let digits = digits.ok_or_else(|| PyValueError::new_err(Unrefined::Limit.to_string()))?;
    let (run, alarm) = (run.get_as::<Solve>()?, Alarm::default());
    let interrupt = alarm.interrupt.clone();
    let work = move || {
        let refinement = Refinement::new(run.model().system()).interrupt(interrupt);
        let root = |(place, root)| match refinement.refine(root, digits) {
            Ok(sides) => Ok(sides.into_iter().map(|side| [side.value, side.lower, side.upper]).collect()),
            Err(reason) => Err(PyValueError::new_err(format!("root {place} cannot be refined: {reason}"))),
        };
        run.answer().of(Class::Solution).enumerate().map(root).collect()
    };
    let roots = interruptibly(py, &alarm, |_| Ok(()), work);
    alarm.finish(py).map_or(roots?, Err)
}
