//! One solve of the simplex, and what its duals prove.
//!
//! Duals cancel a basic column only to within rounding, which ruins the proof if that column is unbounded. With one
//! finite bound there is a cure: a tiny cost that draws the column away from it leaves a remainder of the harmless sign.

use tahr_ctc::{Empty, Hints};
use tahr_interval::Interval;

use super::{CuttingPlanes, site};
use crate::backend::sparse::{End, PIVOTS_PER_VARIABLE};
use crate::{Goal, SparseSimplex};

/// That cost, in the simplex's units. It must exceed the tolerance on reduced costs.
const BIAS: f64 = 1e-8;
/// A column that goes beyond this many units has nothing to hold it, and loses its bias.
const RUNAWAY: f64 = 1e6;
/// The simplex goes on this share past the cutoff, which leaves room for the rounding of the proof.
const OVERSHOOT: f64 = 1e-7;
/// A proof that falls short of the optimum by this many units, or this share of it, is spoilt.
const SHORTFALL: f64 = 1e-6;
/// The share of the duals that is added to a ray, to bring the bias in.
const DUALS_IN_A_RAY: f64 = 1e-5;

impl CuttingPlanes {
    /// Makes the rows and the bounds of the simplex those of the present box.
    pub(super) fn synchronise(&mut self, hints: Hints) {
        let (mut is_kept, mut renewed) = (Vec::with_capacity(self.state.rows.len()), Vec::new());
        for (index, row) in self.state.rows.iter().enumerate() {
            let tighter = self.envelopes.renewed(site!(self), row, hints);
            is_kept.push(tighter.is_none());
            renewed.extend(
                tighter
                    .flatten()
                    .map(|cut| (cut, self.state.simplex.status_of_slack(index), self.state.ages[index])),
            );
        }
        self.state.retain(&is_kept);
        renewed.into_iter().for_each(|(cut, status, age)| self.state.push(cut.into(), status, age));

        let (level, is_objective) = (self.formulation.level(), self.is_objective());
        for (column, (side, unit)) in self.state.ranges.iter().zip(&*self.units).enumerate() {
            let bounds = match column == level {
                true => [f64::NEG_INFINITY, if is_objective { f64::INFINITY } else { side.hi() / unit }],
                false => [side.lo() / unit, side.hi() / unit],
            };
            let cost = match bounds.map(f64::is_finite) {
                _ if column == self.goal.column() => self.goal.sign(),
                [true, false] if self.is_biased[column] => -BIAS,
                [false, true] if self.is_biased[column] => BIAS,
                _ => 0.0,
            };
            self.state.simplex.set_bounds(column, bounds);
            self.state.simplex.set_cost(column, cost);
        }
        hints.spend(self.units.len());
    }

    pub(super) fn is_objective(&self) -> bool {
        self.goal == Goal::Minimize(self.formulation.level())
    }

    /// Runs the simplex for up to so many pivots, and tells whether it reached an optimum.
    pub(super) fn solve(&mut self, most_pivots: usize, hints: Hints) -> Result<bool, Empty> {
        let level = self.formulation.level();
        let cutoff = if self.is_objective() {
            self.state.ranges[level].hi() / self.units[level]
        } else {
            f64::INFINITY
        };
        let most_pivots = most_pivots.min(PIVOTS_PER_VARIABLE * (self.units.len() + self.state.rows.len()));
        for ceiling in [cutoff + OVERSHOOT * cutoff.abs() + BIAS, f64::INFINITY] {
            let end = self.state.simplex.solve(ceiling, most_pivots, &mut self.vectors, hints);
            for (column, (x, scaled)) in self.state.point.iter_mut().zip(&mut self.state.scaled).enumerate() {
                *scaled = self.state.simplex.value(column);
                *x = *scaled * self.units[column];
            }
            match end {
                End::Optimal => return Ok(true),
                End::Above => self.prove(hints)?,
                End::Unfinished => return self.prove(hints).map(|()| false),
                End::Infeasible => {
                    self.prove(hints)?;
                    self.bias_all();
                    self.synchronise(hints);
                    if self.state.simplex.solve(f64::INFINITY, most_pivots, &mut self.vectors, hints)
                        == End::Infeasible
                    {
                        self.state.simplex.add_duals(DUALS_IN_A_RAY, &mut self.vectors);
                    }
                    return self.prove(hints).map(|()| false);
                }
            }
        }
        Ok(false)
    }

    /// Narrows the columns by the rows, weighted with the last duals. What follows from that is left for later.
    pub(super) fn prove(&mut self, hints: Hints) -> Result<(), Empty> {
        let Self { polytope, state, vectors, propagator, formulation, .. } = self;
        let (mut weights, mut work) = (Vec::new(), 3 * state.ranges.len());
        polytope.reset(&state.ranges);
        for (row, &dual) in state.rows.iter().zip(&vectors.duals) {
            // A dual of the wrong sign, however small, would bring in the row's infinite bound.
            let is_usable = dual != 0.0 && row.bounds[usize::from(dual < 0.0)].is_finite();
            if is_usable && polytope.add_row(row.terms.iter().copied(), row.range) {
                weights.push(dual * row.factor);
                work += 2 * row.terms.len();
            }
        }
        hints.spend(work);
        polytope.narrow_by(&weights)?;
        let mut proved = polytope.bounds().iter().enumerate();
        proved.try_for_each(|(column, &side)| propagator.narrow(formulation, &mut state.ranges, column, side))
    }

    /// Proves the last optimum, if need be with another solve.
    pub(super) fn prove_optimum(&mut self, hints: Hints) -> Result<(), Empty> {
        self.prove(hints)?;
        if self.is_spoilt() && self.bias_all() {
            for _ in 0..2 {
                self.synchronise(hints);
                if !self.solve(usize::MAX, hints)? || !self.free_runaways() {
                    break;
                }
            }
            self.prove(hints)?;
        }
        Ok(())
    }

    /// Whether the last proof fell well short of the optimum.
    pub fn is_spoilt(&self) -> bool {
        let (column, sign) = (self.goal.column(), self.goal.sign());
        let (claimed, proved) = (sign * self.state.point[column], (self.state.ranges[column] * sign).lo());
        claimed - proved > SHORTFALL * claimed.abs().max(self.units[column])
    }

    /// Tells whether any unbounded column had no bias yet.
    fn bias_all(&mut self) -> bool {
        let mut has_changed = false;
        for (is_biased, side) in self.is_biased.iter_mut().zip(&self.state.ranges) {
            has_changed |=
                side.lo().is_finite() != side.hi().is_finite() && !std::mem::replace(is_biased, true);
        }
        has_changed
    }

    /// Tells whether there were any.
    pub(super) fn free_runaways(&mut self) -> bool {
        let mut has_changed = false;
        for (is_biased, value) in self.is_biased.iter_mut().zip(&self.state.scaled) {
            has_changed |= value.abs() > RUNAWAY && std::mem::take(is_biased);
        }
        has_changed
    }

    /// If the last proof was spoilt, gives finite bounds to the columns that all the rows together confine. Tells
    /// whether there were any.
    pub fn confine(&mut self, hints: Hints) -> Result<bool, Empty> {
        let level = self.formulation.level();
        let is_bounded = |(column, side): (usize, &Interval)| column == level || side.is_bounded();
        if !self.is_spoilt() || self.state.ranges.iter().enumerate().all(is_bounded) {
            return Ok(false);
        }
        self.polytope.reset(&self.state.ranges);
        for row in
            self.pool.iter().chain(self.state.rows.iter().filter(|row| row.source != super::Source::Pool))
        {
            self.polytope.add_row(row.terms.iter().copied(), row.range);
        }
        let has_any = crate::recession::confine(&mut self.polytope, &mut SparseSimplex::default(), hints)?;
        let sides = self.polytope.bounds().to_vec();
        self.restrict(sides.into_iter().enumerate(), hints).map(|()| has_any)
    }
}
