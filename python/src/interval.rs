//! `tahr.Interval`.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyIterator, PyString, PyType};
use tahr_expr::Expr;
use tahr_interval::{Function, Interval, Operator};

use crate::error::check_arithmetic;

/// A closed set of reals between two doubles. Each operation encloses its exact result.
///
/// `Interval(x)` encloses one number, and `Interval(lo, hi)` all between two. A float stands for exactly
/// that double; a string, a `Decimal` or a `Fraction` for its exact value.
#[pyclass(name = "Interval", module = "tahr", frozen, eq, hash)]
#[derive(Clone, Copy, PartialEq, Hash)]
pub(crate) struct PyInterval(pub(crate) Interval);

/// An interval, or the enclosure of a Python number.
pub(crate) struct Enclosure(pub(crate) Interval);

/// A result that was rounded is believed only in the default arithmetic.
fn checked(result: Interval) -> PyResult<PyInterval> {
    check_arithmetic().map(|()| PyInterval(result))
}

fn parsed(text: &str) -> PyResult<Interval> {
    text.parse().map_err(|error: tahr_interval::ParseIntervalError| PyValueError::new_err(error.to_string()))
}

impl FromPyObject<'_, '_> for Enclosure {
    type Error = PyErr;

    fn extract(number: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let spelt = |number: Bound<PyAny>| parsed(&number.str()?.to_cow()?);
        if let Ok(interval) = number.cast::<PyInterval>() {
            Ok(Self(interval.get().0))
        } else if let Ok(float) = number.cast::<PyFloat>() {
            match float.value() {
                value if value.is_finite() => Ok(Self(Interval::point(value))),
                value => Err(PyValueError::new_err(format!("{value} is not a real number"))),
            }
        } else if number.is_exact_instance_of::<PyInt>()
            || number.is_instance(&number.py().import("decimal")?.getattr("Decimal")?)?
        {
            spelt(number.to_owned()).map(Self)
        } else if number.hasattr("as_integer_ratio")? {
            let (above, below) = number.call_method0("as_integer_ratio")?.extract()?;
            Ok(Self(spelt(above)? / spelt(below)?))
        } else if let Ok(index) = number.call_method0("__index__") {
            spelt(index).map(Self)
        } else {
            let kind = number.get_type().name()?;
            Err(PyTypeError::new_err(format!("expected a number or an Interval, but found {kind}")))
        }
    }
}

/// The least and the greatest value of an end, which may be a string or infinite.
fn end(value: &Bound<PyAny>) -> PyResult<[f64; 2]> {
    let enclosure = match (value.cast::<PyString>(), value.cast::<PyFloat>()) {
        (Ok(text), _) => parsed(&text.to_cow()?)?,
        (_, Ok(float)) if float.value().is_infinite() => return Ok([float.value(); 2]),
        _ => value.extract::<Enclosure>()?.0,
    };
    Ok(bounds(enclosure))
}

/// The exact value of an end that is one finite number.
fn exact(value: &Bound<PyAny>) -> Option<Expr> {
    let spelt = |number: &Bound<PyAny>| Expr::decimal(&number.str().ok()?.to_cow().ok()?).ok();
    if let Ok(float) = value.cast::<PyFloat>() {
        Some(float.value().into())
    } else if let (Ok(above), Ok(below)) = (value.getattr("numerator"), value.getattr("denominator")) {
        Some(spelt(&above)? / spelt(&below)?)
    } else {
        let decimal = value.py().import("decimal").ok()?.getattr("Decimal").ok()?;
        (value.is_instance_of::<PyString>() || value.is_instance(&decimal).ok()?).then(|| spelt(value))?
    }
}

pub(crate) fn bounds(x: Interval) -> [f64; 2] {
    if x.is_empty() { [f64::INFINITY, f64::NEG_INFINITY] } else { [x.lo() + 0.0, x.hi() + 0.0] }
}

/// The name and the description of each function of one argument.
#[pyfunction]
pub(crate) fn functions() -> Vec<(&'static str, &'static str)> {
    Function::ALL.iter().map(|function| (function.name(), function.description())).collect()
}

pub(crate) fn function_named(name: &str) -> Option<Function> {
    Function::ALL.iter().copied().find(|function| function.name() == name)
}

pub(crate) fn operator_named(name: &str) -> Option<Operator> {
    Operator::ALL.iter().copied().find(|operator| operator.name() == name)
}

#[pymethods]
impl PyInterval {
    #[new]
    #[pyo3(signature = (lo, hi=None))]
    fn new(lo: &Bound<PyAny>, hi: Option<&Bound<PyAny>>) -> PyResult<Self> {
        let ([lowest, above_lo], [below_hi, highest]) = (end(lo)?, end(hi.unwrap_or(lo))?);
        if let Some(hi) = hi.filter(|_| above_lo > below_hi && lowest <= highest)
            && exact(lo).zip(exact(hi)).is_some_and(|(lo, hi)| lo.is_at_most(&hi) == Some(false))
        {
            return Err(PyValueError::new_err(format!("no real number lies from {lo} to {hi}")));
        }
        match Interval::new(lowest, highest) {
            empty if empty.is_empty() && (hi.is_some() || lowest == highest) => {
                Err(PyValueError::new_err(format!("no real number lies from {lowest} to {highest}")))
            }
            interval => checked(interval),
        }
    }

    /// The interval with no point.
    #[staticmethod]
    fn empty() -> Self {
        Self(Interval::EMPTY)
    }

    /// The lower bound; `inf` if the interval is empty.
    #[getter]
    fn lo(&self) -> f64 {
        bounds(self.0)[0]
    }

    /// The upper bound; `-inf` if the interval is empty.
    #[getter]
    fn hi(&self) -> f64 {
        bounds(self.0)[1]
    }

    /// A double near the middle.
    #[getter]
    fn mid(&self) -> f64 {
        self.0.mid()
    }

    /// `hi - lo`, rounded up.
    #[getter]
    fn width(&self) -> f64 {
        self.0.width()
    }

    /// Whether it has no point.
    #[getter]
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Only the digits that the interval proves.
    fn _digits(&self) -> String {
        self.0.proved_digits()
    }

    /// The bounds, rounded outward to so many digits.
    fn _rounded(&self, digits: u8) -> String {
        format!("{:.*}", usize::from(digits), self.0)
    }

    fn _apply(&self, name: &str) -> PyResult<Self> {
        let function = function_named(name).ok_or_else(|| PyValueError::new_err(name.to_owned()))?;
        checked(self.0.apply(function))
    }

    fn _combine(&self, name: &str, other: Enclosure) -> PyResult<Self> {
        let operator = operator_named(name).ok_or_else(|| PyValueError::new_err(name.to_owned()))?;
        checked(self.0.combine(operator, other.0))
    }

    fn __contains__(&self, other: Enclosure) -> bool {
        other.0.is_subset(self.0)
    }

    fn __bool__(&self) -> bool {
        !self.0.is_empty()
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        bounds(self.0).into_pyobject(py)?.try_iter()
    }

    fn __neg__(&self) -> Self {
        Self(-self.0)
    }

    fn __abs__(&self) -> Self {
        Self(self.0.apply(Function::Abs))
    }

    fn __add__(&self, other: Enclosure) -> PyResult<Self> {
        checked(self.0 + other.0)
    }

    fn __radd__(&self, other: Enclosure) -> PyResult<Self> {
        checked(other.0 + self.0)
    }

    fn __sub__(&self, other: Enclosure) -> PyResult<Self> {
        checked(self.0 - other.0)
    }

    fn __rsub__(&self, other: Enclosure) -> PyResult<Self> {
        checked(other.0 - self.0)
    }

    fn __mul__(&self, other: Enclosure) -> PyResult<Self> {
        checked(self.0 * other.0)
    }

    fn __rmul__(&self, other: Enclosure) -> PyResult<Self> {
        checked(other.0 * self.0)
    }

    fn __truediv__(&self, other: Enclosure) -> PyResult<Self> {
        checked(self.0 / other.0)
    }

    fn __rtruediv__(&self, other: Enclosure) -> PyResult<Self> {
        checked(other.0 / self.0)
    }

    fn __mod__(&self, divisor: Enclosure) -> PyResult<Self> {
        checked(self.0.combine(Operator::Mod, divisor.0))
    }

    fn __rmod__(&self, dividend: Enclosure) -> PyResult<Self> {
        checked(dividend.0.combine(Operator::Mod, self.0))
    }

    fn __pow__(&self, exponent: Enclosure, _modulus: Option<Enclosure>) -> PyResult<Self> {
        checked(power(self.0, exponent.0))
    }

    fn __rpow__(&self, py: Python, base: Enclosure, _modulus: Option<Enclosure>) -> PyResult<Self> {
        refuse_rounded_base(py, 0)?;
        checked(power(base.0, self.0))
    }

    fn __and__(&self, other: Enclosure) -> Self {
        Self(self.0.intersection(other.0))
    }

    fn __or__(&self, other: Enclosure) -> Self {
        Self(self.0.hull(other.0))
    }

    fn __repr__(&self) -> String {
        match bounds(self.0) {
            _ if self.0.is_empty() => "Interval.empty()".into(),
            [lo, hi] => format!("Interval({lo:?}, {hi:?})"),
        }
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let (class, [lo, hi]): (Bound<PyType>, _) = (py.get_type::<Self>(), bounds(self.0));
        let recipe = match self.0.is_empty() {
            true => (class.getattr("empty")?, ()).into_pyobject(py)?,
            false => (class, (lo, hi)).into_pyobject(py)?,
        };
        Ok(recipe.into_any())
    }
}

/// As in a model, an integer exponent takes any base.
pub(crate) fn power(base: Interval, exponent: Interval) -> Interval {
    let n = exponent.lo();
    if exponent.is_point() && n.fract() == 0.0 && n.abs() <= f64::from(i32::MAX) {
        return base.powi(n as i32);
    }
    let mut power = base.pow(exponent);
    if n.ceil() <= exponent.hi() {
        // For an integer n and x ≤ 0, xⁿ is ±|x|ⁿ, and 0⁰ is 1.
        let size = (-base).pow(exponent);
        power = power.hull(size).hull(-size);
        if base.contains(0.0) && exponent.contains(0.0) {
            power = power.hull(Interval::ONE);
        }
    }
    power
}

/// `Fraction.__pow__` turns its base into a float before it lets the exponent try. `depth` counts the Python frames
/// between it and this call.
#[pyfunction]
pub(crate) fn refuse_rounded_base(py: Python, depth: usize) -> PyResult<()> {
    let Ok(frame) = py.import("sys")?.call_method1("_getframe", (depth,)) else { return Ok(()) };
    if frame.getattr("f_globals")?.call_method1("get", ("__name__",))?.eq("fractions")? {
        return Err(PyTypeError::new_err(
            "Python rounds a Fraction that is a base; wrap it in `tahr.Expr` or `Interval`",
        ));
    }
    Ok(())
}
