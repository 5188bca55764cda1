//! Choosing a square part of a system that is not square. Any choice is sound; a good one is regular.

use tahr_interval::{Interval, IntervalMatrix};

/// Some equations, and as many variables for them to determine, each in increasing order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pivots {
    pub(crate) rows: Vec<usize>,
    pub(crate) columns: Vec<usize>,
}

impl Pivots {
    pub(crate) fn all(size: usize) -> Self {
        Self { rows: (0..size).collect(), columns: (0..size).collect() }
    }

    /// The pivots of Gaussian elimination with full pivoting on the midpoint, its columns weighted; `None` if
    /// its rank is not full.
    pub(crate) fn of(matrix: &IntervalMatrix, weight: impl Fn(usize) -> f64) -> Option<Self> {
        /// Anything smaller in a normalised row is rounding error.
        const LEAST_PIVOT: f64 = 1e-14;
        Self::above(LEAST_PIVOT, matrix, weight)
    }

    /// The same, where a pivot of at most `least` counts as zero.
    pub(crate) fn above(least: f64, matrix: &IntervalMatrix, weight: impl Fn(usize) -> f64) -> Option<Self> {
        let normalised = |row| {
            let entries: Vec<f64> =
                (0..matrix.columns()).map(|column| weight(column) * matrix.get(row, column).mid()).collect();
            let largest = entries.iter().fold(f64::MIN_POSITIVE, |largest, entry| entry.abs().max(largest));
            (row, entries.into_iter().map(|entry| entry / largest).collect())
        };
        let mut rest: Vec<(usize, Vec<f64>)> = (0..matrix.rows()).map(normalised).collect();
        let mut pivots = Self::default();
        for _ in 0..matrix.rows().min(matrix.columns()) {
            let entries = rest.iter().enumerate().flat_map(|(place, (_, row))| {
                row.iter().enumerate().map(move |(column, entry)| (entry.abs(), place, column))
            });
            let (_, place, column) =
                entries.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > least)?;
            let (row, pivot_row) = rest.swap_remove(place);
            for (_, other) in &mut rest {
                let factor = other[column] / pivot_row[column];
                other.iter_mut().zip(&pivot_row).for_each(|(entry, pivot)| *entry -= factor * pivot);
                other[column] = 0.0;
            }
            pivots.rows.push(row);
            pivots.columns.push(column);
        }
        pivots.rows.sort_unstable();
        pivots.columns.sort_unstable();
        Some(pivots)
    }

    pub(crate) fn submatrix(&self, matrix: &IntervalMatrix) -> IntervalMatrix {
        let mut part = IntervalMatrix::zeros(self.rows.len(), self.columns.len());
        for (place, &row) in self.rows.iter().enumerate() {
            for (column, entry) in matrix.row(row) {
                if let Ok(column) = self.columns.binary_search(&column) {
                    part.set(place, column, entry);
                }
            }
        }
        part
    }

    /// The sides of `x` that the equations determine.
    pub(crate) fn unknowns<'a>(&'a self, x: &'a [Interval]) -> impl Iterator<Item = Interval> {
        self.columns.iter().map(|&column| x[column])
    }

    /// The other variables.
    pub(crate) fn parameters(&self, dimension: usize) -> Vec<usize> {
        (0..dimension).filter(|variable| self.columns.binary_search(variable).is_err()).collect()
    }
}
