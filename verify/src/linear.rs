//! Floating-point linear algebra. It only guesses: any answer leaves the proofs sound.

use rug::Float;

use super::wide::PRECISION;

/// Gauss-Jordan elimination with the largest pivot of each row among its first `columns` entries. Returns
/// the column of each row's pivot, or `None` if a row has none.
fn eliminate(rows: &mut [Vec<f64>], columns: usize) -> Option<Vec<usize>> {
    let mut pivots = Vec::with_capacity(rows.len());
    for place in 0..rows.len() {
        let mut row = std::mem::take(&mut rows[place]);
        let column = (0..columns).max_by(|&a, &b| row[a].abs().total_cmp(&row[b].abs()))?;
        let pivot = Some(row[column]).filter(|pivot| *pivot != 0.0 && pivot.is_finite())?;
        row.iter_mut().for_each(|entry| *entry /= pivot);
        for other in rows.iter_mut().filter(|other| other.get(column).is_some_and(|&entry| entry != 0.0)) {
            let factor = other[column];
            other.iter_mut().zip(&row).for_each(|(entry, above)| *entry -= factor * above);
        }
        rows[place] = row;
        pivots.push(column);
    }
    Some(pivots)
}

pub(super) fn inverse(mut rows: Vec<Vec<f64>>) -> Option<Vec<Vec<f64>>> {
    let size = rows.len();
    for (place, row) in rows.iter_mut().enumerate() {
        row.extend((0..size).map(|column| f64::from(column == place)));
    }
    let mut inverse = vec![Vec::new(); size];
    for (column, mut row) in eliminate(&mut rows, size)?.into_iter().zip(rows) {
        inverse[column] = row.split_off(size);
    }
    Some(inverse)
}

/// The same in long numbers.
pub(super) fn long_inverse(mut rows: Vec<Vec<Float>>) -> Option<Vec<Vec<Float>>> {
    let size = rows.len();
    for (place, row) in rows.iter_mut().enumerate() {
        row.extend((0..size).map(|column| Float::with_val(PRECISION, u8::from(column == place))));
    }
    for column in 0..size {
        let best =
            (column..size).max_by(|&a, &b| rows[a][column].as_abs().total_cmp(&rows[b][column].as_abs()))?;
        rows.swap(column, best);
        let mut row = std::mem::take(&mut rows[column]);
        let pivot = Some(row[column].clone()).filter(Float::is_normal)?;
        row.iter_mut().for_each(|entry| *entry /= &pivot);
        for other in rows.iter_mut().filter(|other| !other.is_empty()) {
            let factor = other[column].clone();
            other.iter_mut().zip(&row).for_each(|(entry, above)| *entry -= &factor * above);
        }
        rows[column] = row;
    }
    Some(rows.into_iter().map(|mut row| row.split_off(size)).collect())
}

/// The row and the column of each pivot, by complete pivoting on rows that are scaled to the same size.
pub(super) fn pivots(mut rows: Vec<Vec<f64>>) -> Vec<(usize, usize)> {
    for row in &mut rows {
        let size = row.iter().fold(f64::MIN_POSITIVE, |size, entry| size.max(entry.abs()));
        row.iter_mut().for_each(|entry| *entry /= size);
    }
    let mut pivots = Vec::new();
    loop {
        let entries = rows.iter().enumerate().flat_map(|(place, row)| {
            row.iter().enumerate().map(move |(column, entry)| (entry.abs(), place, column))
        });
        let largest = entries.filter(|entry| entry.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, place, column)) = largest else { return pivots };
        let row = std::mem::take(&mut rows[place]);
        for other in rows.iter_mut().filter(|other| other.get(column).is_some_and(|&entry| entry != 0.0)) {
            let factor = other[column] / row[column];
            other.iter_mut().zip(&row).for_each(|(entry, above)| *entry -= factor * above);
            other[column] = 0.0;
        }
        pivots.push((place, column));
    }
}
