//! Arrays of intervals. Python keeps their shapes, and passes their bounds as bytes: two doubles for each entry.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use tahr_interval::simd::{Job, Kernel, LANES, Lanes, Simd};
use tahr_interval::{Function, Interval, IntervalMatrix, Number, Operator, Real};

use crate::error::check_arithmetic;
use crate::interval::{bounds, function_named, operator_named, power};

type Entry = [[u8; 8]; 2];

fn entries(bytes: &[u8]) -> &[Entry] {
    bytes.as_chunks().0.as_chunks().0
}

#[inline(always)]
fn read([lo, hi]: Entry) -> Interval {
    Interval::new(f64::from_ne_bytes(lo), f64::from_ne_bytes(hi))
}

#[inline(always)]
fn written(x: Interval) -> Entry {
    bounds(x).map(f64::to_ne_bytes)
}

fn as_bytes<'py>(py: Python<'py>, entries: &[Entry]) -> Bound<'py, PyByteArray> {
    PyByteArray::new(py, entries.as_flattened().as_flattened())
}

#[derive(Clone, Copy)]
enum Operation {
    Neg,
    Add,
    Sub,
    Mul,
    Div,
    Power,
    Powi(i32),
    Intersection,
    Hull,
    Chi,
    Apply(Function),
    Combine(Operator),
}

impl Operation {
    fn named(name: &str, args: &[&[Entry]]) -> Option<Self> {
        Some(match (name, args) {
            ("neg", [_]) => Self::Neg,
            ("+", [_, _]) => Self::Add,
            ("-", [_, _]) => Self::Sub,
            ("*", [_, _]) => Self::Mul,
            ("/", [_, _]) => Self::Div,
            ("**", [_, [exponent]]) => match read(*exponent) {
                n if n == Interval::point(f64::from(n.lo() as i32)) => Self::Powi(n.lo() as i32),
                _ => Self::Power,
            },
            ("**", [_, _]) => Self::Power,
            ("&", [_, _]) => Self::Intersection,
            ("|", [_, _]) => Self::Hull,
            ("chi", [_, _, _]) => Self::Chi,
            (_, [_]) => Self::Apply(function_named(name)?),
            (_, [_, _]) => Self::Combine(operator_named(name)?),
            _ => return None,
        })
    }
}

struct Entrywise<'a> {
    operation: Operation,
    /// Each has `count` entries, or one that stands for all.
    args: &'a [&'a [Entry]],
    count: usize,
}

impl Job for Entrywise<'_> {
    type Output = Vec<Entry>;

    #[inline(always)]
    fn run<K: Simd>(self) -> Vec<Entry> {
        let mut results = Vec::with_capacity(self.count.next_multiple_of(LANES));
        let mut lanes = [Lanes::splat(Interval::ZERO); 3];
        for first in (0..self.count).step_by(LANES) {
            for (lanes, arg) in lanes.iter_mut().zip(self.args) {
                if first < arg.len() {
                    *lanes = Lanes::from_fn(|lane| read(arg[(first + lane).min(arg.len() - 1)]));
                }
            }
            let (a, b) = (Interval::<K::Many>::load(&lanes[0]), Interval::load(&lanes[1]));
            let values = match self.operation {
                Operation::Neg => -a,
                Operation::Add => a + b,
                Operation::Sub => a - b,
                Operation::Mul => a * b,
                Operation::Div => a / b,
                Operation::Power => {
                    Interval::load(&Lanes::from_fn(|lane| power(lanes[0].lane(lane), lanes[1].lane(lane))))
                }
                Operation::Powi(exponent) => a.powi(exponent),
                Operation::Intersection => a.intersection(b),
                Operation::Hull => a.hull(b),
                Operation::Chi => a.chi(b, Interval::load(&lanes[2])),
                Operation::Apply(function) => a.apply(function),
                Operation::Combine(operator) => a.combine(operator, b),
            };
            let values = values.store();
            results.extend((0..LANES).map(|lane| written(values.lane(lane))));
        }
        results.truncate(self.count);
        results
    }
}

fn wrong_sizes() -> PyErr {
    PyValueError::new_err("the arrays do not have the sizes that were stated")
}

/// An operation on `count` entries of each argument. An argument with one entry stands for all.
#[pyfunction]
pub(crate) fn entrywise<'py>(
    py: Python<'py>,
    name: &str,
    args: Vec<Bound<'py, pyo3::types::PyBytes>>,
    count: usize,
) -> PyResult<Bound<'py, PyByteArray>> {
    check_arithmetic()?;
    let args: Vec<_> = args.iter().map(|arg| entries(arg.as_bytes())).collect();
    let operation = Operation::named(name, &args).ok_or_else(|| PyValueError::new_err(name.to_owned()))?;
    if args.iter().any(|arg| arg.len() != count && arg.len() != 1) {
        return Err(wrong_sizes());
    }
    Ok(as_bytes(py, &py.detach(|| Kernel::current().run(Entrywise { operation, args: &args, count }))))
}

fn matrix(bytes: &[u8], rows: usize, columns: usize) -> PyResult<IntervalMatrix> {
    let entries = Some(entries(bytes)).filter(|entries| Some(entries.len()) == rows.checked_mul(columns));
    let entries = entries.ok_or_else(wrong_sizes)?;
    Ok(IntervalMatrix::from_fn(rows, columns, |row, column| read(entries[row * columns + column])))
}

fn flattened(matrix: &IntervalMatrix) -> Vec<Entry> {
    let mut entries = vec![written(Interval::ZERO); matrix.rows() * matrix.columns()];
    for row in 0..matrix.rows() {
        matrix.row(row).for_each(|(column, entry)| entries[row * matrix.columns() + column] = written(entry));
    }
    entries
}

#[pyfunction]
pub(crate) fn matrix_product<'py>(
    py: Python<'py>,
    left: &[u8],
    right: &[u8],
    sizes: [usize; 3],
) -> PyResult<Bound<'py, PyByteArray>> {
    check_arithmetic()?;
    let [rows, inner, columns] = sizes;
    let (left, right) = (matrix(left, rows, inner)?, matrix(right, inner, columns)?);
    Ok(as_bytes(py, &py.detach(|| flattened(&left.mul_matrix(&right)))))
}

/// The solutions of a square system with `columns` right sides, if it is proved regular.
#[pyfunction]
pub(crate) fn matrix_solution<'py>(
    py: Python<'py>,
    left: &[u8],
    right: &[u8],
    size: usize,
    columns: usize,
) -> PyResult<Option<Bound<'py, PyByteArray>>> {
    check_arithmetic()?;
    let (left, right) = (matrix(left, size, size)?, matrix(right, size, columns)?);
    Ok(py.detach(|| left.solve(&right).as_ref().map(flattened)).map(|entries| as_bytes(py, &entries)))
}
