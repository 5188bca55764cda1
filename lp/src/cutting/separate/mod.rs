//! The ways to find rows that a point violates. Doubles choose a row, and intervals then derive it.

mod cycles;
mod envelopes;
mod lifting;
mod products;
mod rounding;

use tahr_interval::Interval;

pub(super) use self::cycles::Cycles;
pub(super) use self::envelopes::Envelopes;
pub(super) use self::lifting::Lifting;
pub(super) use self::products::Products;
pub(super) use self::rounding::Rounding;
use super::cut::{Combination, Cut, Source};
use super::formulation::Formulation;
use super::probing::Implication;
use crate::backend::sparse::FEASIBILITY;

/// A scaled row counts as violated beyond this, which the simplex would notice.
pub(super) const VIOLATED: f64 = 4.0 * FEASIBILITY;
/// A value this near to an integer counts as one.
pub(super) const INTEGRAL: f64 = 1e-6;

/// The box for which rows are made, and the point that they should cut off.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub(super) formulation: &'a Formulation,
    pub(super) implications: &'a [Vec<Implication>],
    pub(super) ranges: &'a [Interval],
    pub(super) units: &'a [f64],
    pub(super) point: &'a [f64],
    /// The point in the units of the columns.
    pub(super) scaled: &'a [f64],
}

impl Site<'_> {
    fn finish(self, sum: &mut Combination, range: Interval, source: Source) -> Option<Cut> {
        sum.finish(range, source, self.ranges, self.units)
    }

    fn violates(self, cut: &Cut) -> bool {
        cut.excess(self.scaled) > VIOLATED
    }

    fn value(self, terms: &[(usize, Interval)]) -> f64 {
        terms.iter().map(|&(column, weight)| weight.lo() * self.point[column]).sum()
    }

    fn implications(&self, column: usize) -> impl Iterator<Item = &Implication> {
        let all = self.implications.get(column).into_iter().flatten();
        all.filter(|implication| !self.ranges[implication.gate].is_point())
    }
}

/// The deepest cuts, up to so many, without those that are nearly parallel to a deeper one.
pub(super) fn select(cuts: &mut Vec<Cut>, most: usize, scaled: &[f64]) {
    /// The least distance from the point, and the greatest cosine between two cuts.
    const SHALLOW: f64 = 1e-6;
    const PARALLEL: f64 = 0.95;
    let with_depth = |cut: Cut| (cut.excess(scaled) / cut.norm(), cut.norm(), cut);
    let mut rest: Vec<_> = cuts.drain(..).map(with_depth).filter(|it| it.0 > SHALLOW).collect();
    rest.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut dense = vec![0.0; scaled.len()];
    while let Some((_, norm, cut)) = rest.pop().filter(|_| cuts.len() < most) {
        cut.entries.iter().for_each(|&(column, entry)| dense[column as usize] = entry / norm);
        rest.retain(|(_, norm, other)| {
            crate::backend::sparse::dot(&other.entries, &dense).abs() < PARALLEL * norm
        });
        cut.entries.iter().for_each(|&(column, _)| dense[column as usize] = 0.0);
        cuts.push(cut);
    }
}
