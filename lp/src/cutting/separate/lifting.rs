//! Rows made tighter by what a binary implies.
//!
//! If a·x ≤ r everywhere, and a·x ≤ r − g wherever the binary b is 1, then a·x + g·b ≤ r. This one rule shrinks a big M,
//! gives the implied bounds of probing, and turns the tangent of a term that b switches off into its perspective cut.

use tahr_ctc::Hints;
use tahr_interval::Interval;

use super::{INTEGRAL, Site, VIOLATED};
use crate::cutting::cut::{Combination, Cut, Source};

#[derive(Clone, Debug, Default)]
pub(in crate::cutting) struct Lifting {
    /// For each gate and each of its values, by how much that lowers the greatest value of the row.
    savings: Vec<[f64; 2]>,
    gates: Vec<usize>,
    terms: Vec<(usize, Interval)>,
    sum: Combination,
}

impl Lifting {
    pub(in crate::cutting) fn separate<'a>(
        &mut self,
        site: Site,
        rows: impl Iterator<Item = &'a Cut>,
        cuts: &mut Vec<Cut>,
        hints: Hints,
    ) {
        if site.implications.is_empty() {
            return;
        }
        self.savings.resize(site.ranges.len(), [0.0; 2]);
        for row in rows {
            cuts.extend(
                [1.0, -1.0]
                    .into_iter()
                    .filter_map(|sign| self.lift(site, &row.terms, row.range, sign, hints)),
            );
        }
        for column in (0..site.ranges.len()).filter(|&column| column != site.formulation.level()) {
            let bound = [(column, Interval::ONE)];
            cuts.extend(
                [1.0, -1.0]
                    .into_iter()
                    .filter_map(|sign| self.lift(site, &bound, site.ranges[column], sign, hints)),
            );
        }
    }

    fn lift(
        &mut self,
        site: Site,
        terms: &[(usize, Interval)],
        range: Interval,
        sign: f64,
        hints: Hints,
    ) -> Option<Cut> {
        let ceiling =
            Some(if sign > 0.0 { range.hi() } else { -range.lo() }).filter(|ceiling| ceiling.is_finite())?;
        self.terms.clear();
        self.terms.extend(
            terms.iter().map(|&(column, weight)| (column, if sign > 0.0 { weight } else { -weight })),
        );
        let (gate, value) = self.best_gate(site, ceiling, hints)?;
        let side = |column: usize| {
            let implied = site.implications(column).find(|implication| implication.gate == gate);
            implied.map_or(site.ranges[column], |it| it.ranges[value].intersection(site.ranges[column]))
        };
        let greatest: Interval = self.terms.iter().map(|&(column, weight)| side(column).scale(weight)).sum();
        let gain = Some((Interval::point(ceiling) - greatest.hi()).lo())
            .filter(|gain| *gain > 0.0 && gain.is_finite())?;
        hints.spend(8 * terms.len());
        self.sum.add_all(Interval::ONE, &self.terms).add(gate, if value == 1 { gain } else { -gain });
        let ceiling = Interval::point(ceiling) - if value == 1 { 0.0 } else { gain };
        site.finish(&mut self.sum, (..=ceiling.hi()).into(), Source::Other).filter(|cut| site.violates(cut))
    }

    /// The binary, and its value, that seem to give the most violated row.
    fn best_gate(&mut self, site: Site, ceiling: f64, hints: Hints) -> Option<(usize, usize)> {
        let most = |weight: Interval, side: Interval| {
            weight.lo() * if weight.lo() > 0.0 { side.hi() } else { side.lo() }
        };
        let greatest: f64 =
            self.terms.iter().map(|&(column, weight)| most(weight, site.ranges[column])).sum();
        let mut work = self.terms.len();
        for &(column, weight) in self.terms.iter().filter(|_| greatest.is_finite()) {
            for implication in site.implications(column) {
                work += 1;
                if (site.point[implication.gate] - 0.5).abs() < 0.5 - INTEGRAL {
                    let savings = &mut self.savings[implication.gate];
                    self.gates.extend((*savings == [0.0; 2]).then_some(implication.gate));
                    for (saving, side) in savings.iter_mut().zip(implication.ranges) {
                        *saving += (most(weight, site.ranges[column]) - most(weight, side)).max(0.0);
                    }
                }
            }
        }
        hints.spend(work);
        let slack = ceiling - site.value(&self.terms);
        let (mut best, mut deepest) = (None, VIOLATED);
        for gate in self.gates.drain(..) {
            for (value, saving) in std::mem::take(&mut self.savings[gate]).into_iter().enumerate() {
                let share = if value == 1 { site.point[gate] } else { 1.0 - site.point[gate] };
                let excess = (ceiling - (greatest - saving)) * share - slack;
                if excess > deepest {
                    (best, deepest) = (Some((gate, value)), excess);
                }
            }
        }
        best
    }
}
