//! Where enough of some boxes overlap.

use tahr_interval::Interval;

use crate::footprint::listed;
use crate::{Empty, Hints};

#[derive(Clone, Debug, Default)]
pub(super) struct Overlap {
    /// The boxes, end to end.
    sides: Vec<Interval>,
    count: usize,
    /// The boxes that still meet the result.
    candidates: Vec<usize>,
    starts: Vec<f64>,
    ends: Vec<f64>,
}

impl Overlap {
    pub(super) fn clear(&mut self) {
        self.sides.clear();
        self.count = 0;
    }

    pub(super) fn push(&mut self, sides: impl Iterator<Item = Interval>) {
        self.sides.extend(sides);
        self.count += 1;
    }

    /// Narrows the listed variables of `x`, which holds the boxes, around the points in `needed` of them.
    pub(super) fn narrow(
        &mut self,
        x: &mut [Interval],
        needed: usize,
        variables: Option<&[usize]>,
        hints: Hints,
    ) -> Result<(), Empty> {
        if needed == 0 {
            return Ok(());
        }
        self.candidates.clear();
        self.candidates.extend(0..self.count);
        while self.candidates.len() >= needed {
            let before = self.candidates.len();
            for variable in listed(variables, x.len()) {
                hints.spend(4 * before);
                let covered = self.covered(variable, x.len(), needed);
                x[variable] = Empty::check(x[variable].intersection(covered))?;
                self.candidates
                    .retain(|index| self.sides[index * x.len() + variable].intersects(x[variable]));
            }
            if self.candidates.len() == before || hints.is_interrupted() {
                return Ok(());
            }
        }
        Err(Empty)
    }

    /// The hull of the values of one variable that lie in `needed` candidates.
    fn covered(&mut self, variable: usize, dimension: usize, needed: usize) -> Interval {
        let Self { sides, candidates, starts, ends, .. } = self;
        for (bounds, bound) in [(&mut *starts, Interval::lo as fn(Interval) -> f64), (ends, Interval::hi)] {
            bounds.clear();
            bounds.extend(candidates.iter().map(|index| bound(sides[index * dimension + variable])));
            bounds.sort_unstable_by(f64::total_cmp);
        }
        // A value lies in q intervals exactly when, for some i, it is past i + q starts but at most i ends.
        let stretches = starts.iter().skip(needed - 1).zip(ends.iter());
        stretches.fold(Interval::EMPTY, |hull, (&start, &end)| hull.hull(Interval::new(start, end)))
    }
}
