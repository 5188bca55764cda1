//! The LU factors of a basis, with product-form updates.
//!
//! A basic variable takes the place of the row in which it was the pivot, so no permutation is stored.

use super::matrix::{Entry, Lines, add_multiple, dot};

/// A row without a basic variable.
pub(super) const VACANT: u32 = u32::MAX;
/// A value below this is the remainder of a cancellation.
pub(super) const ZERO: f64 = 1e-14;
/// A column with no greater entry left depends on the others.
const LEAST_PIVOT: f64 = 1e-10;
/// An entry may be the pivot if it is this share of the greatest in its column.
const THRESHOLD: f64 = 0.1;

/// A product of matrices that differ from the identity in one column each.
#[derive(Clone, Debug, Default)]
struct Etas {
    /// That column, and the reciprocal of its entry on the diagonal.
    pivots: Vec<Entry>,
    others: Lines,
}

impl Etas {
    fn clear(&mut self) {
        self.pivots.clear();
        self.others.clear();
    }

    fn push(&mut self, row: usize, pivot: f64, others: impl IntoIterator<Item = Entry>) {
        self.pivots.push((row as u32, pivot.recip()));
        self.others.push(others);
    }

    #[inline(always)]
    fn solve_one(&self, index: usize, x: &mut [f64]) {
        let (row, reciprocal) = self.pivots[index];
        let value = x[row as usize];
        if value.abs() > ZERO {
            x[row as usize] = value * reciprocal;
            add_multiple(x, -value * reciprocal, self.others.line(index));
        }
    }

    #[inline(always)]
    fn solve_two(&self, index: usize, x: &mut [f64], y: &mut [f64]) {
        let (row, reciprocal) = (self.pivots[index].0 as usize, self.pivots[index].1);
        if x[row].abs() + y[row].abs() > ZERO {
            let (a, b) = (x[row] * reciprocal, y[row] * reciprocal);
            (x[row], y[row]) = (a, b);
            for &(place, value) in self.others.line(index) {
                x[place as usize] -= a * value;
                y[place as usize] -= b * value;
            }
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Factors {
    lower: Etas,
    upper: Etas,
    updates: Etas,
    /// U by rows, so that a transposed solve can skip zeros too.
    upper_rows: Lines,
    /// The rows whose own slack is basic. They come before all pivots.
    slack_rows: Vec<u32>,
}

/// What a factorisation needs only while it runs.
#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    /// For a column that awaits its pivot, its entries in vacant rows; otherwise zero.
    column_counts: Vec<u32>,
    /// For a vacant row, its entries in such columns.
    row_counts: Vec<u32>,
    stack: Vec<u32>,
    dense: Vec<f64>,
    touched: Vec<u32>,
}

impl Factors {
    pub(super) fn updates(&self) -> usize {
        self.updates.pivots.len()
    }

    /// The entries in the factors, and those in the updates.
    pub(super) fn sizes(&self) -> [usize; 2] {
        let size = |etas: &Etas| etas.pivots.len() + etas.others.entry_count();
        [size(&self.lower) + size(&self.upper), size(&self.updates)]
    }

    /// Solves B·x = b in place.
    pub(super) fn solve(&self, x: &mut [f64]) {
        (0..self.lower.pivots.len()).for_each(|index| self.lower.solve_one(index, x));
        (0..self.upper.pivots.len()).rev().for_each(|index| self.upper.solve_one(index, x));
        (0..self.updates.pivots.len()).for_each(|index| self.updates.solve_one(index, x));
    }

    /// The same for two right sides, in one pass over the factors.
    pub(super) fn solve_both(&self, x: &mut [f64], y: &mut [f64]) {
        let y = &mut y[..x.len()];
        (0..self.lower.pivots.len()).for_each(|index| self.lower.solve_two(index, x, y));
        (0..self.upper.pivots.len()).rev().for_each(|index| self.upper.solve_two(index, x, y));
        (0..self.updates.pivots.len()).for_each(|index| self.updates.solve_two(index, x, y));
    }

    /// Solves Bᵀ·y = c in place.
    pub(super) fn solve_transposed(&self, y: &mut [f64]) {
        let backward = |etas: &Etas, y: &mut [f64]| {
            for (index, &(row, reciprocal)) in etas.pivots.iter().enumerate().rev() {
                y[row as usize] = (y[row as usize] - dot(etas.others.line(index), y)) * reciprocal;
            }
        };
        backward(&self.updates, y);
        for (row, reciprocal) in
            self.slack_rows.iter().map(|&row| (row, 1.0)).chain(self.upper.pivots.iter().copied())
        {
            let value = y[row as usize];
            if value.abs() > ZERO {
                y[row as usize] = value * reciprocal;
                add_multiple(y, -value * reciprocal, self.upper_rows.line(row as usize));
            }
        }
        backward(&self.lower, y);
    }

    /// Replaces the basic variable of `row` by one whose column, solved for, is `column`.
    pub(super) fn update(&mut self, row: usize, column: &mut [f64]) {
        let pivot = std::mem::take(&mut column[row]);
        self.updates.pivots.push((row as u32, pivot.recip()));
        self.updates.others.push_dense(column, ZERO);
    }

    /// Gives the `wanted` columns the vacant rows of `basis`, whose other rows hold their own slacks. A column that
    /// depends on others gets none, and a row may stay vacant, which stands for its slack. Returns the work.
    pub(super) fn factor(
        &mut self,
        [rows, columns]: [&Lines; 2],
        wanted: &mut Vec<u32>,
        basis: &mut [u32],
        scratch: &mut Scratch,
    ) -> usize {
        [&mut self.lower, &mut self.upper, &mut self.updates].into_iter().for_each(Etas::clear);
        self.slack_rows.clear();
        self.slack_rows.extend((0..basis.len() as u32).filter(|&row| basis[row as usize] != VACANT));
        scratch.count(columns, wanted, basis);
        self.take_column_singletons([rows, columns], wanted, basis, scratch);
        self.take_row_singletons([rows, columns], basis, scratch);
        wanted.retain(|&column| scratch.column_counts[column as usize] > 0);
        wanted.sort_by_key(|&column| scratch.column_counts[column as usize]);
        let first = self.lower.pivots.len();
        let work: usize =
            wanted.iter().map(|&column| self.eliminate(columns, column, first, basis, scratch)).sum();
        self.upper_rows.transpose(&self.upper.others, basis.len(), |index| self.upper.pivots[index].0);
        work + 6 * self.sizes()[0]
    }

    fn pivot(
        &mut self,
        column: u32,
        (row, pivot): Entry,
        entries: impl Iterator<Item = Entry> + Clone,
        basis: &mut [u32],
    ) {
        let others = entries.filter(|entry| entry.0 != row);
        self.upper.push(
            row as usize,
            pivot,
            others.clone().filter(|entry| basis[entry.0 as usize] != VACANT),
        );
        let mut below = others.filter(|entry| basis[entry.0 as usize] == VACANT).peekable();
        if below.peek().is_some() {
            self.lower.push(row as usize, 1.0, below.map(|(place, value)| (place, value / pivot)));
        }
        basis[row as usize] = column;
    }

    fn take_column_singletons(
        &mut self,
        [rows, columns]: [&Lines; 2],
        wanted: &[u32],
        basis: &mut [u32],
        Scratch { column_counts, stack, .. }: &mut Scratch,
    ) {
        stack.extend(wanted.iter().filter(|&&column| column_counts[column as usize] == 1));
        while let Some(column) = stack.pop() {
            let entries = columns.line(column as usize);
            let only = entries.iter().find(|entry| basis[entry.0 as usize] == VACANT);
            column_counts[column as usize] = 0;
            let Some(&only) = only.filter(|entry| entry.1.abs() > LEAST_PIVOT) else { continue };
            self.pivot(column, only, entries.iter().copied(), basis);
            for &(other, _) in rows.line(only.0 as usize) {
                let count = &mut column_counts[other as usize];
                *count = count.saturating_sub(1);
                stack.extend((*count == 1).then_some(other));
            }
        }
    }

    /// No later column has an entry in such a row, so these pivots change none.
    fn take_row_singletons(
        &mut self,
        [rows, columns]: [&Lines; 2],
        basis: &mut [u32],
        Scratch { column_counts, row_counts, stack, .. }: &mut Scratch,
    ) {
        stack.extend((0..basis.len() as u32).filter(|&row| row_counts[row as usize] == 1));
        while let Some(row) = stack.pop() {
            let only = rows.line(row as usize).iter().find(|entry| column_counts[entry.0 as usize] > 0);
            let is_usable = |entry: &&Entry| entry.1.abs() > LEAST_PIVOT && basis[row as usize] == VACANT;
            let Some(&(column, pivot)) = only.filter(is_usable) else { continue };
            let entries = columns.line(column as usize);
            self.pivot(column, (row, pivot), entries.iter().copied(), basis);
            column_counts[column as usize] = 0;
            for &(other, _) in entries.iter().filter(|entry| basis[entry.0 as usize] == VACANT) {
                row_counts[other as usize] -= 1;
                stack.extend((row_counts[other as usize] == 1).then_some(other));
            }
        }
    }

    /// Applies the columns of L from `first` on, and takes the large entry in the sparsest row as the pivot.
    fn eliminate(
        &mut self,
        columns: &Lines,
        column: u32,
        first: usize,
        basis: &mut [u32],
        scratch: &mut Scratch,
    ) -> usize {
        let Scratch { row_counts, dense, touched, .. } = scratch;
        touched.clear();
        for &(row, value) in columns.line(column as usize) {
            dense[row as usize] = value;
            touched.push(row);
            row_counts[row as usize] = row_counts[row as usize].saturating_sub(1);
        }
        let mut work = self.lower.pivots.len() - first;
        for index in first..self.lower.pivots.len() {
            let value = dense[self.lower.pivots[index].0 as usize];
            if value.abs() > ZERO {
                work += self.lower.others.line(index).len();
                for &(row, multiplier) in self.lower.others.line(index) {
                    let entry = &mut dense[row as usize];
                    touched.extend((*entry == 0.0).then_some(row));
                    // An entry that cancels stays marked, so that it is listed once.
                    let rest = *entry - multiplier * value;
                    *entry = if rest == 0.0 { f64::MIN_POSITIVE } else { rest };
                }
            }
        }
        let entries =
            touched.iter().map(|&row| (row, dense[row as usize])).filter(|entry| entry.1.abs() > ZERO);
        let vacant = || entries.clone().filter(|entry| basis[entry.0 as usize] == VACANT);
        let least = vacant().fold(LEAST_PIVOT, |least, entry| least.max(THRESHOLD * entry.1.abs()));
        let best =
            vacant().filter(|entry| entry.1.abs() >= least).min_by_key(|entry| row_counts[entry.0 as usize]);
        if let Some(best) = best {
            self.pivot(column, best, entries, basis);
        }
        touched.iter().for_each(|&row| dense[row as usize] = 0.0);
        work
    }
}

impl Scratch {
    fn count(&mut self, columns: &Lines, wanted: &[u32], basis: &[u32]) {
        for (counts, length) in
            [(&mut self.column_counts, columns.len()), (&mut self.row_counts, basis.len())]
        {
            counts.clear();
            counts.resize(length, 0);
        }
        self.dense.resize(basis.len(), 0.0);
        for &column in wanted {
            for &(row, _) in
                columns.line(column as usize).iter().filter(|entry| basis[entry.0 as usize] == VACANT)
            {
                self.column_counts[column as usize] += 1;
                self.row_counts[row as usize] += 1;
            }
        }
    }
}
