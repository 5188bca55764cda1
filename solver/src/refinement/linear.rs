//! Sparse linear systems with precise entries.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use tahr_ctc::Hints;
use tahr_interval::{GaussSeidel, Interval, IntervalMatrix, Sweep};

use crate::precise::{Precise, spend};

/// The dense method takes the cube of this in doubles, and cannot be interrupted.
const MOST_DENSE: usize = 2000;
/// A matrix that is far from singular needs two sweeps.
const MOST_SWEEPS: usize = 20;

/// The equation Σ entry·unknown = right.
#[derive(Clone, Default)]
pub(super) struct Row {
    pub(super) entries: BTreeMap<usize, Precise>,
    pub(super) right: Precise,
}

impl Row {
    /// The magnitude of the largest entry.
    pub(super) fn scale(&self) -> i64 {
        self.entries.values().map(Precise::magnitude).max().unwrap_or(0)
    }

    /// The same equation, with entries below 1.
    pub(super) fn normalised(mut self) -> Self {
        let scale = self.scale();
        self.entries.values_mut().chain([&mut self.right]).for_each(|it| *it = it.shifted(-scale));
        self
    }
}

pub(super) struct Solution {
    pub(super) unknowns: Vec<Precise>,
    /// The rows that determine them.
    pub(super) rows: Vec<usize>,
}

/// Gaussian elimination, which leaves out any surplus rows. Each result passes through `keep`: with [`Precise::mid`]
/// it is a guess, and with `clone` an enclosure, which also proves the chosen rows regular.
pub(super) fn eliminate(
    mut rows: Vec<Row>,
    size: usize,
    keep: fn(&Precise) -> Precise,
    hints: Hints,
) -> Option<Solution> {
    let mut holders = vec![BTreeSet::new(); size];
    for (place, row) in rows.iter_mut().enumerate() {
        for (&column, entry) in &mut row.entries {
            *entry = keep(entry);
            holders[column].insert(place);
        }
    }
    // The column with the fewest entries causes the least fill. A count that is out of date is skipped.
    let mut queue: BinaryHeap<_> = (0..size).map(|column| Reverse((holders[column].len(), column))).collect();
    let mut pivots = Vec::new();
    while let Some(Reverse((count, column))) = queue.pop() {
        if count != holders[column].len() {
            continue;
        }
        let others = std::mem::take(&mut holders[column]);
        let place = pivot_among(&others, &rows, column)?;
        let mut pivot = std::mem::take(&mut rows[place]);
        let reciprocal = keep(&pivot.entries.remove(&column)?.recip()?);
        for &other in others.iter().filter(|&&other| other != place) {
            let row = &mut rows[other];
            let factor = keep(&(&row.entries.remove(&column)? * &reciprocal));
            for (&column, entry) in &pivot.entries {
                spend(hints, 1)?;
                let target = row.entries.entry(column).or_default();
                *target = keep(&(&*target - &(&factor * entry)));
                holders[column].insert(other);
            }
            row.right = keep(&(&row.right - &(&factor * &pivot.right)));
        }
        for &column in pivot.entries.keys() {
            holders[column].remove(&place);
            queue.push(Reverse((holders[column].len(), column)));
        }
        pivots.push((place, column, reciprocal, pivot));
    }
    let mut unknowns = vec![Precise::default(); size];
    for (_, column, reciprocal, row) in pivots.iter().rev() {
        spend(hints, row.entries.len())?;
        let rest = |sum: Precise, (&other, entry): (&usize, &Precise)| &sum - &(entry * &unknowns[other]);
        unknowns[*column] = keep(&(&row.entries.iter().fold(row.right.clone(), rest) * reciprocal));
    }
    (pivots.len() == size).then(|| Solution { unknowns, rows: pivots.iter().map(|pivot| pivot.0).collect() })
}

/// The shortest of the rows whose entry is within a few times the largest.
fn pivot_among(places: &BTreeSet<usize>, rows: &[Row], column: usize) -> Option<usize> {
    let size =
        |place: usize| Some(&rows[place].entries[&column]).filter(|it| it.has_sign()).map(Precise::magnitude);
    let largest = places.iter().filter_map(|&place| size(place)).max()?;
    let large = places.iter().copied().filter(|&place| size(place) >= Some(largest - 1));
    large.min_by_key(|&place| (rows[place].entries.len(), Reverse(size(place))))
}

/// Encloses the solutions for a regular square part of the rows, which are normalised.
pub(super) fn enclose(rows: &[Row], size: usize, hints: Hints) -> Option<Solution> {
    eliminate(rows.to_vec(), size, Precise::clone, hints).or_else(|| {
        // Elimination widens the entries of a large matrix at each step, which a preconditioner avoids.
        (size <= MOST_DENSE && !hints.is_interrupted()).then_some(())?;
        let chosen = match rows.len() == size {
            true => (0..size).collect(),
            false => eliminate(rows.to_vec(), size, Precise::mid, hints)?.rows,
        };
        let unknowns = preconditioned(&chosen.iter().map(|&place| &rows[place]).collect::<Vec<_>>())?;
        Some(Solution { unknowns, rows: chosen })
    })
}

fn preconditioned(rows: &[&Row]) -> Option<Vec<Precise>> {
    let mut matrix = IntervalMatrix::zeros(rows.len(), rows.len());
    for (place, row) in rows.iter().enumerate() {
        row.entries.iter().for_each(|(&column, entry)| matrix.set(place, column, entry.to_interval()));
    }
    let right: Vec<_> = rows.iter().map(|row| row.right.to_interval()).collect();
    let (mut method, mut x) = (GaussSeidel::default(), vec![Interval::ZERO; rows.len()]);
    method.precondition(&matrix).then_some(())?;
    (0..MOST_SWEEPS).find(|_| {
        x.iter_mut().for_each(|side| *side = side.inflate(0.1 * side.mag()));
        method.sweep_freely(&right, &mut x) == Sweep::Interior
    })?;
    x.into_iter().map(|side| Precise::of(side, i64::BITS.into())).collect()
}
