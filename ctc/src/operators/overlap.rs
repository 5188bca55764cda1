//! Where enough of some boxes overlap.

use std::cmp::Ordering;

use tahr_interval::Interval;

use crate::footprint::listed;
use crate::{Empty, Hints};

#[derive(Clone, Debug, Default)]
pub(crate) struct Overlap {
    /// The boxes, end to end.
    sides: Vec<Interval>,
    count: usize,
    /// The boxes that still meet the result.
    candidates: Vec<usize>,
    starts: Vec<f64>,
    ends: Vec<f64>,
}

impl Overlap {
    pub(crate) fn clear(&mut self) {
        self.sides.clear();
        self.count = 0;
    }

    pub(crate) fn push(&mut self, sides: impl Iterator<Item = Interval>) -> &mut [Interval] {
        let first = self.sides.len();
        self.sides.extend(sides);
        self.count += 1;
        &mut self.sides[first..]
    }

    /// Narrows the listed variables of `x`, which holds the boxes, around the points in `needed` of them.
    pub(crate) fn narrow(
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
                // Each candidate meets each side, and so has all of one that is a point.
                if x[variable].is_point() {
                    continue;
                }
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
        starts.clear();
        ends.clear();
        for side in candidates.iter().map(|index| sides[index * dimension + variable]) {
            starts.push(side.lo());
            ends.push(side.hi());
        }
        let order = |a: &f64, b: &f64| a.partial_cmp(b).unwrap_or(Ordering::Equal);
        starts.sort_unstable_by(order);
        ends.sort_unstable_by(order);
        // A value lies in q intervals exactly when, for some i, it is past i + q starts but at most i ends.
        let mut stretches =
            starts.iter().skip(needed - 1).zip(ends.iter()).filter(|(start, end)| start <= end);
        let Some(first) = stretches.next() else { return Interval::EMPTY };
        Interval::new(*first.0, *stretches.next_back().unwrap_or(first).1)
    }
}
