//! A box cut by linear rows, and what a combination of the rows proves.

use std::ops::Range;

use tahr_ctc::Empty;
use tahr_interval::simd::{Job, Kernel, Simd};
use tahr_interval::{Interval, LinearFilter, Number};

/// The points of a box that satisfy some linear rows.
///
/// The first columns are a system's variables; a relaxation may add more. Coefficients are intervals, and a
/// point satisfies a row if it does for some choice of them.
#[derive(Clone, Debug, Default)]
pub struct Polytope {
    bounds: Vec<Interval>,
    terms: Vec<(usize, Interval)>,
    rows: Vec<StoredRow>,
    /// The coefficients of a combination of rows.
    combined: Vec<Interval>,
    filter: LinearFilter,
}

#[derive(Clone, Debug)]
struct StoredRow {
    terms: Range<usize>,
    range: Interval,
    constraint: Option<usize>,
}

/// The condition that Σ coefficient·column lies in a range.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Row<'a> {
    /// Each column with its coefficient, which is bounded.
    pub terms: &'a [(usize, Interval)],
    /// The range, which has a finite bound.
    pub range: Interval,
    /// The index of the system's constraint of which this is the linear form, if it is one.
    pub constraint: Option<usize>,
}

impl Polytope {
    /// Becomes the box `x`, with no row, and keeps its memory.
    pub fn reset(&mut self, x: &[Interval]) {
        self.bounds.clear();
        self.bounds.extend_from_slice(x);
        self.terms.clear();
        self.rows.clear();
    }

    /// Adds a column, and returns its index.
    pub fn add_column(&mut self, bounds: Interval) -> usize {
        self.bounds.push(bounds);
        self.bounds.len() - 1
    }

    /// Adds the row Σ coefficient·column ∈ `range`. It returns false, and adds nothing, if the row can cut
    /// nothing: if a coefficient is not bounded, or the range has no finite bound.
    ///
    /// Panics if a column does not exist.
    pub fn add_row<C: Into<Interval>>(
        &mut self,
        terms: impl IntoIterator<Item = (usize, C)>,
        range: impl Into<Interval>,
    ) -> bool {
        self.add_row_of(None, terms, range.into())
    }

    /// The same for the linear form of a system's constraint, whose dual value then estimates its multiplier.
    pub(crate) fn add_row_of<C: Into<Interval>>(
        &mut self,
        constraint: Option<usize>,
        terms: impl IntoIterator<Item = (usize, C)>,
        range: Interval,
    ) -> bool {
        let (start, mut is_useful) = (self.terms.len(), range.lo().is_finite() || range.hi().is_finite());
        for (column, coefficient) in terms {
            let coefficient = coefficient.into();
            assert!(column < self.bounds.len(), "column {column} of a polytope with {}", self.bounds.len());
            is_useful &= coefficient.is_bounded();
            if coefficient.mag() != 0.0 {
                self.terms.push((column, coefficient));
            }
        }
        if is_useful {
            self.rows.push(StoredRow { terms: start..self.terms.len(), range, constraint });
        } else {
            self.terms.truncate(start);
        }
        is_useful
    }

    /// Narrows one column's bounds.
    pub fn narrow(&mut self, column: usize, to: Interval) -> Result<(), Empty> {
        self.bounds[column] = Empty::check(self.bounds[column].intersection(to))?;
        Ok(())
    }

    /// The bounds of each column.
    pub fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    /// The rows, in the order in which they were added.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        self.rows.iter().map(|row| Row {
            terms: &self.terms[row.terms.clone()],
            range: row.range,
            constraint: row.constraint,
        })
    }

    /// Narrows the bounds by the row Σ weight·row, which holds whatever the weights are. With an LP's dual
    /// solution this proves its bound, or with a dual ray its infeasibility (Neumaier and Shcherbina), and it
    /// tightens the other columns by their reduced costs too.
    pub fn narrow_by(&mut self, weights: &[f64]) -> Result<(), Empty> {
        let range = Kernel::current().run(Combine { polytope: self, weights });
        self.filter
            .narrow(self.combined.iter().copied().enumerate(), range, &mut self.bounds)
            .then_some(())
            .ok_or(Empty)
    }
}

struct Combine<'a> {
    polytope: &'a mut Polytope,
    weights: &'a [f64],
}

impl Job for Combine<'_> {
    /// The range of the combined row.
    type Output = Interval;

    #[inline(always)]
    fn run<K: Simd>(self) -> Interval {
        let Polytope { bounds, terms, rows, combined, .. } = self.polytope;
        let load = Interval::<K::One>::load;
        combined.clear();
        combined.resize(bounds.len(), Interval::ZERO);
        let mut range = load(&Interval::ZERO);
        for (row, &weight) in rows.iter().zip(self.weights) {
            if weight != 0.0 && weight.is_finite() {
                range += load(&row.range).scale(weight.into());
                for (column, coefficient) in &terms[row.terms.clone()] {
                    let total = &mut combined[*column];
                    *total = (load(total) + load(coefficient).scale(weight.into())).store();
                }
            }
        }
        range.store()
    }
}
