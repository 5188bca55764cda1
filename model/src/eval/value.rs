//! Scalars, vectors and matrices.

use std::fmt;
use std::ops::Range;
use std::rc::Rc;

use super::complex::Entry;
use super::scalar::Scalar;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Shape {
    pub(super) rows: usize,
    pub(super) columns: usize,
}

impl Shape {
    pub(super) const SCALAR: Self = Self { rows: 1, columns: 1 };

    pub(super) fn column(rows: usize) -> Self {
        Self { rows, columns: 1 }
    }

    pub(super) fn size(self) -> usize {
        self.rows.saturating_mul(self.columns)
    }

    pub(super) fn is_vector(self) -> bool {
        self.rows == 1 || self.columns == 1
    }

    pub(super) fn transposed(self) -> Self {
        Self { rows: self.columns, columns: self.rows }
    }

    /// The row and column of each entry, row by row.
    pub(super) fn positions(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.rows).flat_map(move |row| (0..self.columns).map(move |column| (row, column)))
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.rows, self.columns) {
            (1, 1) => write!(f, "a scalar"),
            (rows, 1) => write!(f, "a column of {rows}"),
            (1, columns) => write!(f, "a row of {columns}"),
            (rows, columns) => write!(f, "a {rows}×{columns} matrix"),
        }
    }
}

/// What a term evaluates to. One with a single entry is always a `Scalar`.
#[derive(Clone)]
pub(super) enum Value {
    Scalar(Entry),
    Matrix(Rc<View>),
}

/// A window on shared entries, so that slices and transposes take constant time.
pub(super) struct View {
    entries: Rc<Vec<Entry>>,
    shape: Shape,
    first: usize,
    row_step: usize,
    column_step: usize,
}

impl View {
    fn offset(&self, row: usize, column: usize) -> usize {
        self.first + row * self.row_step + column * self.column_step
    }
}

impl Value {
    pub(super) fn real(scalar: Scalar) -> Self {
        Self::Scalar(scalar.into())
    }

    /// The value with these entries, row by row.
    pub(super) fn new(shape: Shape, mut entries: Vec<Entry>) -> Self {
        if entries.len() == 1 {
            return Self::Scalar(entries.swap_remove(0));
        }
        Self::Matrix(Rc::new(View {
            entries: entries.into(),
            shape,
            first: 0,
            row_step: shape.columns,
            column_step: 1,
        }))
    }

    pub(super) fn shape(&self) -> Shape {
        match self {
            Self::Scalar(_) => Shape::SCALAR,
            Self::Matrix(view) => view.shape,
        }
    }

    /// The entry at a position. A scalar is at every position.
    pub(super) fn get(&self, row: usize, column: usize) -> &Entry {
        match self {
            Self::Scalar(scalar) => scalar,
            Self::Matrix(view) => &view.entries[view.offset(row, column)],
        }
    }

    /// The entries, row by row.
    pub(super) fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.shape().positions().map(|(row, column)| self.get(row, column))
    }

    pub(super) fn transposed(&self) -> Self {
        let Self::Matrix(view) = self else { return self.clone() };
        Self::Matrix(Rc::new(View {
            entries: Rc::clone(&view.entries),
            shape: view.shape.transposed(),
            first: view.first,
            row_step: view.column_step,
            column_step: view.row_step,
        }))
    }

    pub(super) fn slice(&self, rows: Range<usize>, columns: Range<usize>) -> Self {
        let shape = Shape { rows: rows.len(), columns: columns.len() };
        match self {
            Self::Matrix(view) if shape != Shape::SCALAR => {
                let (entries, first) = (Rc::clone(&view.entries), view.offset(rows.start, columns.start));
                Self::Matrix(Rc::new(View { entries, shape, first, ..**view }))
            }
            _ => Self::Scalar(self.get(rows.start, columns.start).clone()),
        }
    }
}
