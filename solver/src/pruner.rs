//! One step of plain branch and prune, for the searches that the solver makes on the side.

use tahr_ctc::{Contractor, Hints};
use tahr_interval::{Interval, IntervalBox};
use tahr_paver::Bisector;

use crate::cover::Pieces;
use crate::splitting::{Splitting, has_converged};

pub(crate) struct Pruner<'a> {
    contractor: &'a mut dyn Contractor,
    bisector: &'a mut dyn Bisector,
    splitting: &'a Splitting,
    candidates: Vec<usize>,
}

/// What became of a box.
pub(crate) enum Pruned {
    Empty,
    /// It has converged, or has no side to split.
    Small,
    /// It is now its lower half in this variable, and this is the upper.
    Split(usize, IntervalBox),
}

impl<'a> Pruner<'a> {
    pub(crate) fn new(
        contractor: &'a mut dyn Contractor,
        bisector: &'a mut dyn Bisector,
        splitting: &'a Splitting,
    ) -> Self {
        Self { contractor, bisector, splitting, candidates: Vec::new() }
    }

    /// `split` is the variable whose split made `x`.
    pub(crate) fn step(&mut self, x: &mut IntervalBox, split: Option<usize>, hints: Hints) -> Pruned {
        hints.spend(x.len());
        let impact = split.as_ref().map(std::slice::from_ref);
        if self.contractor.contract(x, hints.with_impact(impact)).is_err() || x.has_no_point() {
            return Pruned::Empty;
        }
        self.splitting.list(x, &mut self.candidates);
        if self.candidates.iter().all(|&variable| has_converged(&x[variable..=variable])) {
            return Pruned::Small;
        }
        let variable = self.bisector.choose(x, &self.candidates, split);
        let (side, mut upper) = (x[variable], x.clone());
        let point = side.clamp(self.bisector.point(variable, side));
        x[variable] = Interval::new(side.lo(), point);
        upper[variable] = Interval::new(point, side.hi());
        Pruned::Split(variable, upper)
    }

    /// Takes one step on each box of `level`, adds the halves to `next`, and returns how many were small.
    pub(crate) fn expand(&mut self, level: &Pieces, next: &mut Pieces, hints: Hints) -> usize {
        let mut small = 0;
        for mut x in level.iter().map(|(x, _)| IntervalBox::from(x)) {
            match self.step(&mut x, None, hints) {
                Pruned::Empty => {}
                Pruned::Small => small += 1,
                Pruned::Split(_, upper) => next.extend([(&*x, 1.0), (&*upper, 1.0)]),
            }
        }
        small
    }
}
