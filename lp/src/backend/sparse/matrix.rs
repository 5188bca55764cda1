//! A sparse matrix, line by line.

/// The place of an entry in its line, and its value.
pub(crate) type Entry = (u32, f64);

/// The rows of a matrix, or its columns.
#[derive(Clone, Debug)]
pub(crate) struct Lines {
    starts: Vec<u32>,
    entries: Vec<Entry>,
}

impl Default for Lines {
    fn default() -> Self {
        Self { starts: vec![0], entries: Vec::new() }
    }
}

impl Lines {
    pub(crate) fn clear(&mut self) {
        self.starts.truncate(1);
        self.entries.clear();
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn entry_count(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub(crate) fn line(&self, index: usize) -> &[Entry] {
        &self.entries[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    pub(crate) fn push(&mut self, entries: impl IntoIterator<Item = Entry>) {
        self.entries.extend(entries);
        self.starts.push(self.entries.len() as u32);
    }

    /// Adds the line of the values that are greater than `least`. It has no branch, since none could be predicted.
    pub(super) fn push_dense(&mut self, values: &[f64], least: f64) {
        let mut end = self.entries.len();
        self.entries.resize(end + values.len(), (0, 0.0));
        for (place, &value) in values.iter().enumerate() {
            self.entries[end] = (place as u32, value);
            end += usize::from(value.abs() > least);
        }
        self.entries.truncate(end);
        self.starts.push(end as u32);
    }

    pub(super) fn retain(&mut self, is_kept: &[bool]) {
        let (mut lines, mut start) = (0, 0);
        for (index, &is_kept) in is_kept.iter().enumerate() {
            let end = self.starts[index + 1];
            if is_kept {
                self.entries.copy_within(start as usize..end as usize, self.starts[lines] as usize);
                self.starts[lines + 1] = self.starts[lines] + (end - start);
                lines += 1;
            }
            start = end;
        }
        self.starts.truncate(lines + 1);
        self.entries.truncate(self.starts[lines] as usize);
    }

    /// Becomes the transpose of `other`, whose lines have `width` places. Its line k gets the place `name(k)`.
    pub(super) fn transpose(&mut self, other: &Self, width: usize, name: impl Fn(usize) -> u32) {
        self.starts.clear();
        self.starts.resize(width + 2, 0);
        other.entries.iter().for_each(|&(place, _)| self.starts[place as usize + 2] += 1);
        (2..width + 2).for_each(|place| self.starts[place] += self.starts[place - 1]);
        self.entries.resize(other.entries.len(), (0, 0.0));
        for index in 0..other.len() {
            for &(place, value) in other.line(index) {
                let next = &mut self.starts[place as usize + 1];
                self.entries[*next as usize] = (name(index), value);
                *next += 1;
            }
        }
        self.starts.pop();
    }
}

#[inline]
pub(crate) fn dot(entries: &[Entry], vector: &[f64]) -> f64 {
    entries.iter().map(|&(place, value)| value * vector[place as usize]).sum()
}

/// vector += factor·entries
#[inline]
pub(super) fn add_multiple(vector: &mut [f64], factor: f64, entries: &[Entry]) {
    entries.iter().for_each(|&(place, value)| vector[place as usize] += factor * value);
}
