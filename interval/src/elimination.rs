//! Interval Gaussian elimination for sparse square systems.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::{Interval, IntervalMatrix};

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
}

#[derive(Clone, Debug)]
struct Row {
    column: usize,
    pivot: Interval,
    lower: Range<usize>,
    upper: Range<usize>,
}

impl Elimination {
    /// The entries, for each row, beyond which the factors are too full to be worth it.
    const MOST_FILL: usize = 24;

    /// Factors a square matrix. True proves that every matrix in it is regular.
    pub fn factor(&mut self, matrix: &IntervalMatrix) -> bool {
        let size = matrix.rows();
        self.rows.clear();
        self.entries.clear();
        self.owners.clear();
        self.owners.resize(size, None);
        self.dense.clear();
        self.dense.resize(size, Interval::EMPTY);
        size == matrix.columns()
            && (0..size)
                .all(|row| self.entries.len() <= Self::MOST_FILL * (row + 8) && self.reduce(matrix, row))
    }

    /// The number of entries in the factors so far, which is a measure of the work.
    pub(crate) fn size(&self) -> usize {
        self.entries.len() + self.rows.len()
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
        matrix.row(row).for_each(|(column, entry)| self.add(column, entry));
        let start = self.entries.len();
        while let Some(Reverse(owner)) = self.to_eliminate.pop() {
            let Row { column, pivot, upper, .. } = self.rows[owner].clone();
            let multiplier = std::mem::replace(&mut self.dense[column], Interval::EMPTY) / pivot;
            self.entries.push((owner, multiplier));
            upper.for_each(|place| self.add(self.entries[place].0, -multiplier * self.entries[place].1));
        }
        // The diagonal is preferred, since it keeps an M-matrix one.
        let merit = |&column: &usize| self.dense[column].mig() * if column == row { 10.0 } else { 1.0 };
        let best = self.remaining.iter().max_by(|a, b| merit(a).total_cmp(&merit(b)));
        let Some(&column) = best.filter(|best| merit(best) > 0.0) else { return false };
        let (pivot, middle) = (self.dense[column], self.entries.len());
        for &other in &self.remaining {
            let entry = std::mem::replace(&mut self.dense[other], Interval::EMPTY);
            self.entries.extend((other != column).then_some((other, entry)));
        }
        self.owners[column] = Some(row);
        self.rows.push(Row { column, pivot, lower: start..middle, upper: middle..self.entries.len() });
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
            for (row, &b) in self.rows.iter().zip(b) {
                self.reduced.push(b - product(&row.lower, &self.reduced));
            }
            for (row, &b) in self.rows.iter().zip(&self.reduced).rev() {
                self.solution[row.column] = (b - product(&row.upper, &self.solution)) / row.pivot;
            }
        }
        &self.solution
    }
}
