//! Interval matrices, stored by rows in runs of lanes.

use crate::Interval;
use crate::simd::{LANES, Lanes};

/// A matrix of intervals. Each row stores only the runs of eight columns that were ever set, so a sparse
/// matrix stays small and its products skip the zeros.
#[derive(Clone, Debug, Default)]
pub struct IntervalMatrix {
    columns: usize,
    rows: Vec<Vec<Run>>,
}

/// The entries of one row from column `LANES * index`.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub(crate) index: usize,
    pub(crate) entries: Lanes,
}

impl IntervalMatrix {
    /// A matrix of zeros.
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { columns, rows: vec![Vec::new(); rows] }
    }

    /// The matrix whose entries `entry` gives by row and column.
    pub fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> Interval) -> Self {
        let mut run = |row, index| {
            let entries = Lanes::from_fn(|lane| match index * LANES + lane {
                column if column < columns => entry(row, column),
                _ => Interval::ZERO,
            });
            Run { index, entries }
        };
        let runs = |row| (0..columns.div_ceil(LANES)).map(|index| run(row, index)).collect();
        Self::from_runs(columns, (0..rows).map(runs).collect())
    }

    /// Each row's runs must be in order, with zeros beyond the last column.
    pub(crate) fn from_runs(columns: usize, rows: Vec<Vec<Run>>) -> Self {
        Self { columns, rows }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// One entry. Panics outside the matrix.
    #[inline]
    pub fn get(&self, row: usize, column: usize) -> Interval {
        self.find(row, column).map_or(Interval::ZERO, |run| self.rows[row][run].entries.lane(column % LANES))
    }

    /// Replaces one entry. Panics outside the matrix.
    #[inline]
    pub fn set(&mut self, row: usize, column: usize, entry: Interval) {
        let run = self.find(row, column).unwrap_or_else(|place| {
            self.rows[row]
                .insert(place, Run { index: column / LANES, entries: Lanes::splat(Interval::ZERO) });
            place
        });
        self.rows[row][run].entries.set_lane(column % LANES, entry);
    }

    /// Sets every entry to zero, and keeps the memory.
    pub fn clear(&mut self) {
        self.rows.iter_mut().for_each(Vec::clear);
    }

    /// Encloses the product with a column vector.
    pub fn mul_vector(&self, vector: &[Interval]) -> Vec<Interval> {
        (0..self.rows())
            .map(|row| self.row(row).map(|(column, entry)| entry * vector[column]).sum())
            .collect()
    }

    /// The entries of a row that are not zero, with their columns, in order.
    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, Interval)> {
        self.rows[row]
            .iter()
            .flat_map(|run| (0..LANES).map(|lane| (run.index * LANES + lane, run.entries.lane(lane))))
            .filter(|&(_, entry)| entry != Interval::ZERO)
    }

    #[inline(always)]
    pub(crate) fn runs(&self, row: usize) -> &[Run] {
        &self.rows[row]
    }

    #[inline]
    fn find(&self, row: usize, column: usize) -> Result<usize, usize> {
        assert!(column < self.columns, "column {column} of a matrix with {}", self.columns);
        self.rows[row].binary_search_by_key(&(column / LANES), |run| run.index)
    }
}
