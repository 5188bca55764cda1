//! The factors L·D·Lᵀ of a sparse symmetric matrix, with the pivots in a fixed order.
//!
//! Any order will do for a quasi-definite matrix, and the signs of D give the inertia.

const NO_PARENT: usize = usize::MAX;

#[derive(Clone, Debug, Default)]
pub(super) struct Ldl {
    /// The place of each row in the order of elimination.
    places: Vec<usize>,
    /// In that order, each column's entries on and above the diagonal: the row, and the index of the value.
    upper: Vec<Vec<(usize, usize)>>,
    /// The columns in which each row of L has an entry.
    reach: Vec<Vec<u32>>,
    /// L by columns, and D.
    starts: Vec<usize>,
    entries: Vec<(u32, f64)>,
    diagonal: Vec<f64>,
    filled: Vec<usize>,
    dense: Vec<f64>,
    /// The multiplications in one factorisation.
    pub(super) operations: usize,
}

impl Ldl {
    /// `pattern` has a row and a column for each value, in either triangle, and the whole diagonal. Values in one
    /// place add up. `None` if L would have more than `most_entries`.
    pub(super) fn new(size: usize, pattern: &[[usize; 2]], most_entries: usize) -> Option<Self> {
        let mut columns = vec![Vec::new(); size];
        pattern.iter().for_each(|&[a, b]| columns[a.max(b)].push(a.min(b)));
        let (mut starts, mut rows) = (vec![0], Vec::new());
        for column in &mut columns {
            column.sort_unstable();
            column.dedup();
            rows.append(column);
            starts.push(rows.len());
        }
        let (_, places, _) = amd::order(size, &starts, &rows, &amd::Control::default()).ok()?;
        let mut upper = vec![Vec::new(); size];
        for (index, entry) in pattern.iter().enumerate() {
            let [a, b] = entry.map(|row| places[row]);
            upper[a.max(b)].push((a.min(b), index));
        }
        // A row of L has the columns that its entries reach in the elimination tree.
        let (mut parents, mut marks, mut counts) =
            (vec![NO_PARENT; size], vec![NO_PARENT; size], vec![0; size]);
        let (mut reach, mut room) = (Vec::new(), most_entries);
        for (row, entries) in upper.iter().enumerate() {
            let mut columns = Vec::new();
            marks[row] = row;
            for &(mut column, _) in entries {
                while marks[column] != row {
                    (marks[column], counts[column]) = (row, counts[column] + 1);
                    columns.push(column as u32);
                    parents[column] = parents[column].min(row);
                    column = parents[column];
                }
            }
            room = room.checked_sub(columns.len())?;
            columns.sort_unstable();
            reach.push(columns);
        }
        let ends = counts.iter().scan(0, |end, count| {
            *end += count;
            Some(*end)
        });
        Some(Self {
            starts: [0].into_iter().chain(ends).collect(),
            entries: vec![(0, 0.0); most_entries - room],
            operations: pattern.len() + counts.iter().map(|count| count * (count + 8) / 2).sum::<usize>(),
            diagonal: vec![0.0; size],
            dense: vec![0.0; size],
            filled: Vec::new(),
            places,
            upper,
            reach,
        })
    }

    pub(super) fn entry_count(&self) -> usize {
        self.entries.len() + self.diagonal.len()
    }

    /// Returns the number of negative pivots, or `None` if one is zero or not finite.
    pub(super) fn factor(&mut self, values: &[f64]) -> Option<usize> {
        self.filled.clone_from(&self.starts);
        self.dense.fill(0.0);
        for (row, entries) in self.upper.iter().enumerate() {
            entries.iter().for_each(|&(column, index)| self.dense[column] += values[index]);
            let mut pivot = std::mem::take(&mut self.dense[row]);
            for column in self.reach[row].iter().map(|&column| column as usize) {
                let value = std::mem::take(&mut self.dense[column]);
                for &(later, entry) in &self.entries[self.starts[column]..self.filled[column]] {
                    self.dense[later as usize] -= entry * value;
                }
                let entry = value / self.diagonal[column];
                pivot -= entry * value;
                self.entries[self.filled[column]] = (row as u32, entry);
                self.filled[column] += 1;
            }
            self.diagonal[row] = Some(pivot).filter(|pivot| pivot.is_normal())?;
        }
        Some(self.diagonal.iter().filter(|pivot| **pivot < 0.0).count())
    }

    pub(super) fn solve(&mut self, x: &mut [f64]) {
        let Self { places, starts, entries, diagonal, dense, .. } = self;
        places.iter().zip(&*x).for_each(|(&place, &value)| dense[place] = value);
        for (column, ends) in starts.windows(2).enumerate() {
            let value = dense[column];
            entries[ends[0]..ends[1]].iter().for_each(|&(row, entry)| dense[row as usize] -= entry * value);
        }
        for (column, ends) in starts.windows(2).enumerate().rev() {
            let known: f64 =
                entries[ends[0]..ends[1]].iter().map(|&(row, entry)| entry * dense[row as usize]).sum();
            dense[column] = dense[column] / diagonal[column] - known;
        }
        places.iter().zip(x).for_each(|(&place, value)| *value = dense[place]);
    }
}
