//! A linear row that is proved for the solutions in some box, and the sum from which one is made.

use tahr_interval::Interval;

use crate::backend::sparse::{Entry, dot};

/// A term that varies by less than this share of the largest goes into the range.
const NEGLIGIBLE: f64 = 1e-9;

/// How a row was made, if it can be made tighter for a smaller box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Source {
    /// One of McCormick's four rows for this atom, at the corner that was then `at`.
    Corner {
        column: usize,
        corner: u8,
        at: [f64; 2],
    },
    /// A line that passes below or above this curve at `near`, and spans what was then its `side`.
    Chord {
        column: usize,
        from_below: bool,
        near: f64,
        side: Interval,
    },
    /// It is cheap to find again.
    Pool,
    Other,
}

/// Σ coefficient·column ∈ range. Only the first two fields prove anything.
#[derive(Clone, Debug)]
pub(super) struct Cut {
    pub(super) terms: Box<[(usize, Interval)]>,
    pub(super) range: Interval,
    pub(super) source: Source,
    /// The row for the simplex, in the units of the columns and multiplied by `factor`, so that its largest entry is 1.
    pub(super) entries: Box<[Entry]>,
    pub(super) bounds: [f64; 2],
    pub(super) factor: f64,
}

impl Cut {
    /// By how much the scaled row misses a scaled point.
    #[inline]
    pub(super) fn excess(&self, scaled: &[f64]) -> f64 {
        let activity = dot(&self.entries, scaled);
        (self.bounds[0] - activity).max(activity - self.bounds[1])
    }

    pub(super) fn norm(&self) -> f64 {
        self.entries.iter().map(|entry| entry.1 * entry.1).sum::<f64>().sqrt()
    }
}

/// A sum of multiples of columns.
#[derive(Clone, Debug, Default)]
pub(super) struct Combination {
    terms: Vec<(usize, Interval)>,
    /// For each column, where its term last was. It is in this sum if that place has it.
    places: Vec<u32>,
}

impl Combination {
    pub(super) fn clear(&mut self) {
        self.terms.clear();
    }

    pub(super) fn terms(&self) -> &[(usize, Interval)] {
        &self.terms
    }

    #[inline]
    pub(super) fn add(&mut self, column: usize, weight: impl Into<Interval>) -> &mut Self {
        if self.places.len() <= column {
            self.places.resize(column + 1, 0);
        }
        match self.terms.get_mut(self.places[column] as usize) {
            Some(term) if term.0 == column => term.1 += weight.into(),
            _ => {
                self.places[column] = self.terms.len() as u32;
                self.terms.push((column, weight.into()));
            }
        }
        self
    }

    pub(super) fn add_all(&mut self, factor: Interval, terms: &[(usize, Interval)]) -> &mut Self {
        for &(column, weight) in terms {
            self.add(column, if factor == Interval::ONE { weight } else { weight.scale(factor) });
        }
        self
    }

    /// Takes the sum as a row with this range, for the box `ranges`. `None` if it could cut nothing.
    pub(super) fn finish(
        &mut self,
        mut range: Interval,
        source: Source,
        ranges: &[Interval],
        units: &[f64],
    ) -> Option<Cut> {
        let size = |&(column, weight): &(usize, Interval)| weight.mag() * units[column];
        let largest =
            self.terms.iter().filter(|term| !ranges[term.0].is_point()).map(size).fold(0.0, f64::max);
        let is_usable = largest.is_normal() && self.terms.iter().all(|term| term.1.is_bounded());
        let mut terms = Vec::with_capacity(self.terms.len());
        for (column, weight) in self.terms.drain(..).filter(|term| is_usable && term.1.mag() != 0.0) {
            let side = ranges[column];
            if weight.mag() * side.extent() < NEGLIGIBLE * largest {
                range -= side.scale(weight);
            } else if weight.extent() > NEGLIGIBLE * weight.mag() && side.is_bounded() {
                // An uncertain coefficient, which the simplex could not see.
                range -= side.scale(weight - weight.mid());
                terms.push((column, weight.mid().into()));
            } else {
                terms.push((column, weight));
            }
        }
        let factor = largest.recip();
        let entry = |&(column, weight): &(usize, Interval)| {
            (column as u32, (0.5 * weight.lo() + 0.5 * weight.hi()) * units[column] * factor)
        };
        let bounds = [range.lo() * factor, range.hi() * factor];
        let has_bound = bounds[0].is_finite() || bounds[1].is_finite();
        (!terms.is_empty() && has_bound && bounds[0] < f64::INFINITY && bounds[1] > f64::NEG_INFINITY).then(
            || Cut {
                entries: terms.iter().map(entry).collect(),
                terms: terms.into(),
                range,
                source,
                bounds,
                factor,
            },
        )
    }
}
