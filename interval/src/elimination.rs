//! Interval Gaussian elimination for sparse square systems.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::{Interval, IntervalMatrix, LinearFilter};

/// Solves sparse interval systems without preconditioning, in time and memory that grow with their entries.
///
/// It gives the exact hull for M-matrices, such as those of discretised differential equations, however wide
/// they are. On others its intervals may grow until a pivot holds zero; [`GaussSeidel`](crate::GaussSeidel) is
/// then the method to use.
///
/// ```
/// use tahr_interval::{Elimination, Interval, IntervalMatrix};
///
/// let entries = [[2.0..=4.0, -1.0..=-1.0], [0.0..=0.0, 1.0..=2.0]];
/// let a = IntervalMatrix::from_fn(2, 2, |row, column| entries[row][column].clone().into());
/// let mut method = Elimination::default();
/// assert!(method.factor(&a));
/// assert_eq!(method.solve(&[Interval::ONE; 2]), [Interval::new(0.375, 1.0), Interval::new(0.5, 1.0)]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Elimination {
    rows: Vec<Row>,
    /// The order of the rows, once their own has filled the factors. It is kept for the next matrix of that size.
    order: Vec<usize>,
    /// Each row's multipliers by earlier row, and then its other entries by column.
    entries: Vec<(usize, Interval)>,
    /// For each column, the row whose pivot is there.
    owners: Vec<Option<usize>>,
    /// The row being reduced; empty where it has no entry.
    dense: Vec<Interval>,
    to_eliminate: BinaryHeap<Reverse<usize>>,
    remaining: Vec<usize>,
    reduced: Vec<Interval>,
    solution: Vec<Interval>,
    filter: LinearFilter,
    work: usize,
}

#[derive(Clone, Debug)]
struct Row {
    /// Its place in the matrix.
    source: usize,
    column: usize,
    pivot: Interval,
    lower: Range<usize>,
    upper: Range<usize>,
}

impl Elimination {
    /// The entries, for each row, beyond which the factors are too full to be worth it.
    const MOST_FILL: usize = 24;
    /// The same once the rows are in a banded order, for a matrix with so many rows that a dense method is dearer still.
    /// It admits a grid of 80 by 80.
    const MOST_BANDED_FILL: usize = 170;
    const LARGE: usize = 1000;
    /// An entry is no diagonal if another in its row is this many times larger.
    const DOMINANT: f64 = 1.5;

    /// Factors a square matrix. True proves that every matrix in it is regular.
    pub fn factor(&mut self, matrix: &IntervalMatrix) -> bool {
        self.rows.clear();
        matrix.rows() == matrix.columns() && self.factor_some(matrix, false)
    }

    /// Reduces rows until one has no pivot or the factors are too full, and tells whether that was all of them.
    fn factor_some(&mut self, matrix: &IntervalMatrix, is_reversed: bool) -> bool {
        let size = matrix.rows();
        if self.order.len() != size {
            self.order.clear();
        }
        self.rows.clear();
        self.entries.clear();
        self.owners.clear();
        self.owners.resize(matrix.columns(), None);
        self.dense.clear();
        self.dense.resize(matrix.columns(), Interval::EMPTY);
        self.work = 0;
        let is_banded = !self.order.is_empty();
        let fill = if is_banded && size >= Self::LARGE { Self::MOST_BANDED_FILL } else { Self::MOST_FILL };
        for step in 0..size {
            let place = if is_reversed { size - 1 - step } else { step };
            if self.entries.len() > fill * (step + 8) {
                if is_banded {
                    return false;
                }
                self.order = crate::ordering::banded(matrix);
                return self.factor_some(matrix, is_reversed);
            } else if !self.reduce(matrix, self.order.get(place).copied().unwrap_or(place)) {
                return false;
            }
        }
        true
    }

    /// A measure of the work of the last factors: their entries, and a quarter of the products that made them.
    #[doc(hidden)]
    pub fn work(&self) -> usize {
        self.entries.len() + self.rows.len() + self.work / 4
    }

    /// Narrows `x` around its solutions of Ax = `b`, by each row of the upper factor, and returns false if it has
    /// none. The matrix need not be regular or square. With `is_reversed`, elimination starts from the other end.
    #[doc(hidden)]
    pub fn narrow(
        &mut self,
        matrix: &IntervalMatrix,
        is_reversed: bool,
        b: &[Interval],
        x: &mut [Interval],
    ) -> bool {
        self.factor_some(matrix, is_reversed);
        let Self { rows, entries, reduced, filter, .. } = self;
        let terms = |row: &Row| entries[row.upper.clone()].iter().copied().chain([(row.column, row.pivot)]);
        reduced.clear();
        for row in &*rows {
            let known: Interval =
                entries[row.lower.clone()].iter().map(|&(owner, entry)| entry * reduced[owner]).sum();
            let range = b[row.source] - known;
            if !filter.narrow(terms(row), range, x) {
                return false;
            }
            reduced.push(range.intersection(terms(row).map(|(column, entry)| entry * x[column]).sum()));
        }
        rows.iter().zip(&*reduced).rev().all(|(row, &range)| filter.narrow(terms(row), range, x))
    }

    fn add(&mut self, column: usize, amount: Interval) {
        if self.dense[column].is_empty() {
            self.dense[column] = Interval::ZERO;
            match self.owners[column] {
                Some(owner) => self.to_eliminate.push(Reverse(owner)),
                None => self.remaining.push(column),
            }
        }
        self.dense[column] += if amount.is_empty() { Interval::ENTIRE } else { amount };
    }

    /// Clears the columns of the earlier pivots from a row, and takes its entry farthest from zero as its own.
    fn reduce(&mut self, matrix: &IntervalMatrix, row: usize) -> bool {
        self.remaining.clear();
        self.to_eliminate.clear();
        matrix.row(row).for_each(|(column, entry)| self.add(column, entry));
        let start = self.entries.len();
        while let Some(Reverse(owner)) = self.to_eliminate.pop() {
            let Row { column, pivot, upper, .. } = self.rows[owner].clone();
            let multiplier = std::mem::replace(&mut self.dense[column], Interval::EMPTY) / pivot;
            self.entries.push((owner, multiplier));
            self.work += upper.len();
            upper.for_each(|place| self.add(self.entries[place].0, -multiplier * self.entries[place].1));
        }
        // The diagonal is preferred, since it keeps an M-matrix one. Where the rows are in another order than the
        // columns, it is the row's largest entry.
        let claim = |&(column, entry): &(usize, Interval)| {
            entry.mig() * if column == row { Self::DOMINANT } else { 1.0 }
        };
        let diagonal =
            matrix.row(row).max_by(|a, b| claim(a).total_cmp(&claim(b))).map_or(row, |entry| entry.0);
        let merit = |&column: &usize| self.dense[column].mig() * if column == diagonal { 10.0 } else { 1.0 };
        let best = self.remaining.iter().max_by(|a, b| merit(a).total_cmp(&merit(b)));
        let Some(&column) = best.filter(|best| merit(best) > 0.0) else { return false };
        let (pivot, middle) = (self.dense[column], self.entries.len());
        for &other in &self.remaining {
            let entry = std::mem::replace(&mut self.dense[other], Interval::EMPTY);
            self.entries.extend((other != column).then_some((other, entry)));
        }
        self.owners[column] = Some(self.rows.len());
        self.rows.push(Row {
            source: row,
            column,
            pivot,
            lower: start..middle,
            upper: middle..self.entries.len(),
        });
        true
    }

    /// Encloses every solution of Ax = `b`. Unless the last [`factor`](Self::factor) succeeded, that is everything.
    pub fn solve(&mut self, b: &[Interval]) -> &[Interval] {
        self.solution.clear();
        self.solution.resize(b.len(), Interval::ENTIRE);
        if self.rows.len() == b.len() && self.owners.len() == b.len() {
            let product = |entries: &Range<usize>, with: &[Interval]| -> Interval {
                self.entries[entries.clone()].iter().map(|&(index, entry)| entry * with[index]).sum()
            };
            self.reduced.clear();
            for row in &self.rows {
                self.reduced.push(b[row.source] - product(&row.lower, &self.reduced));
            }
            for (row, &b) in self.rows.iter().zip(&self.reduced).rev() {
                self.solution[row.column] = (b - product(&row.upper, &self.solution)) / row.pivot;
            }
        }
        &self.solution
    }
}
