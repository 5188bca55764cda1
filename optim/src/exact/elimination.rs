//! Gaussian elimination on sparse rows of integers, without fractions (Bareiss).

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, Zero};
use tahr_ctc::Hints;

/// The fractions entry/divisor, by column. No entry is zero.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub(super) entries: BTreeMap<usize, BigInt>,
    /// The pivot that last changed the row.
    pub(super) divisor: BigInt,
}

/// The rows that have had no pivot yet, which are the Schur complement of those that have.
///
/// Every entry is a minor of the first matrix, so each division is exact, and numbers grow only linearly in length.
#[derive(Debug)]
pub(super) struct Elimination {
    pub(super) rows: BTreeMap<usize, Row>,
    /// The determinant of the rows and columns of all pivots so far.
    pub(super) determinant: BigInt,
}

impl Elimination {
    /// From entries with their rows and columns. Those in one place add up.
    pub(super) fn new(entries: impl IntoIterator<Item = (usize, usize, BigInt)>) -> Self {
        let mut rows = BTreeMap::new();
        for (row, column, entry) in entries {
            let row =
                rows.entry(row).or_insert_with(|| Row { entries: BTreeMap::new(), divisor: BigInt::one() });
            *row.entries.entry(column).or_default() += entry;
        }
        rows.values_mut().for_each(|row| row.entries.retain(|_, entry| !entry.is_zero()));
        Self { rows, determinant: BigInt::one() }
    }

    /// Clears `column` from the other rows, and hands over the pivot's own. `None` if the work runs out.
    pub(super) fn pivot(&mut self, row: usize, column: usize, hints: Hints) -> Option<Row> {
        let mut own = self.rows.remove(&row)?;
        if own.divisor != self.determinant {
            own.entries.values_mut().for_each(|entry| *entry = &*entry * &self.determinant / &own.divisor);
            own.divisor.clone_from(&self.determinant);
        }
        let pivot = own.entries.get(&column)?;
        for other in self.rows.values_mut() {
            let Some(factor) = other.entries.get(&column).cloned() else { continue };
            other.entries.values_mut().for_each(|entry| *entry *= pivot);
            for (&place, entry) in &own.entries {
                *other.entries.entry(place).or_default() -= &factor * entry;
            }
            other.entries.retain(|_, entry| !entry.is_zero());
            other.entries.values_mut().for_each(|entry| *entry /= &other.divisor);
            other.divisor.clone_from(pivot);
            hints.spend(other.entries.len() * (24 + (pivot.bits() as usize / 64).pow(2)));
            if hints.is_interrupted() {
                return None;
            }
        }
        hints.spend(self.rows.len());
        self.determinant.clone_from(pivot);
        Some(own)
    }
}
