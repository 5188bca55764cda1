//! Rounds of solving and cutting.

use std::sync::Arc;

use tahr_ctc::{Empty, Hints};
use tahr_interval::Interval;

use super::cut::{Cut, Source};
use super::separate::{VIOLATED, select};
use super::{CuttingPlanes, site};
use crate::Goal;
use crate::backend::sparse::Status;
use crate::relaxation::atoms::Atom;

/// One bound takes at most so many solves.
const MOST_ROUNDS: usize = 100;
/// A round of tangents pays if it closes this share of the gap.
const WORTHWHILE: f64 = 0.03;
/// Without a cutoff, the gap is taken for this share of the bound.
const USUAL_GAP: f64 = 0.01;
/// So many violated rows of the pool are woken at once, or as many as there are columns.
const MOST_WOKEN: usize = 100;
/// The most cuts of one round, and the most rows of the tableau that are rounded for it.
const MOST_CUTS: usize = 100;
/// A cut may have this many terms, and this share of the columns more. Denser ones slow every later pivot.
const SPARSE: (usize, f64) = (25, 0.15);
/// A basic integer gets Gomory's cut if it is at least this far from a whole number.
const FRACTIONAL: f64 = 0.02;
/// A weight below this share of the largest is left out of a row of the tableau.
const NEGLIGIBLE: f64 = 1e-11;
/// A side counts as attained if some optimum came within this share of its width.
const ATTAINED: f64 = 1e-4;

impl CuttingPlanes {
    /// Bounds the objective, and tells whether the simplex reached an optimum. It goes on adding tangents until
    /// `patience` rounds have not paid, and a solve takes at most so many pivots.
    pub fn bound(&mut self, patience: usize, most_pivots: usize, hints: Hints) -> Result<bool, Empty> {
        // Rows go only after a gain, or the same ones could come and go for ever.
        let (mut last, mut purged_at, mut idle) = (f64::NEG_INFINITY, f64::NEG_INFINITY, 0);
        self.synchronise(hints);
        for round in 1.. {
            if !self.solve(most_pivots, hints)? {
                return Ok(false);
            } else if round == MOST_ROUNDS {
                break;
            } else if self.free_runaways() {
                self.synchronise(hints);
                continue;
            }
            let value = self.goal.sign() * self.state.point[self.goal.column()];
            let gap = (self.state.ranges[self.goal.column()] * self.goal.sign()).hi() - value;
            let gap = if gap.is_finite() { gap } else { USUAL_GAP * value.abs() };
            self.state.age();
            let woken = self.wake_pool(hints);
            self.envelopes.corners(site!(self), &mut self.cuts, hints);
            if idle < patience {
                idle += usize::from(woken == 0 && value - last <= WORTHWHILE * gap);
                last = value;
                if idle < patience {
                    self.envelopes.curves(site!(self), &mut self.cuts, hints);
                }
            }
            if woken + self.take_cuts() == 0 {
                break;
            } else if value > std::mem::replace(&mut purged_at, value) {
                self.purge();
            }
        }
        self.prove_optimum(hints).map(|()| true)
    }

    fn take_cuts(&mut self) -> usize {
        let count = self.cuts.len();
        self.cuts.drain(..).for_each(|cut| self.state.push(cut.into(), Status::BASIC, 0));
        count
    }

    fn wake_pool(&mut self, hints: Hints) -> usize {
        let (mut violated, mut work) = (Vec::new(), 0);
        for row in &*self.pool {
            let excess = row.excess(&self.state.scaled);
            violated.extend((excess > VIOLATED).then_some((excess, row)));
            work += 4 + row.entries.len();
        }
        hints.spend(work / 4);
        let most = MOST_WOKEN.max(self.units.len());
        if violated.len() > most {
            violated.sort_by(|a, b| b.0.total_cmp(&a.0));
            violated.truncate(most);
        }
        // On large values the simplex may leave one of its own rows violated by rounding.
        let is_new = |&(excess, row): &(f64, &Arc<Cut>)| excess > self.state.simplex.rounding(&row.entries);
        violated.retain(is_new);
        violated.iter().for_each(|(_, row)| self.state.push(Arc::clone(row), Status::BASIC, 0));
        violated.len()
    }

    /// Adds the tangents at a point of the variables, such as a local optimum.
    pub fn touch(&mut self, point: &[f64], hints: Hints) {
        let last = self.state.point.clone();
        for (column, &before) in last.iter().enumerate() {
            let value = match column < self.formulation.atoms.dimension {
                true => point.get(column).copied().unwrap_or(before),
                false => self.envelopes.true_value(site!(self), column),
            };
            let side = self.state.ranges[column];
            self.state.point[column] = if value.is_finite() { side.clamp(value) } else { side.clamp(0.0) };
        }
        self.envelopes.tangents(site!(self), &mut self.cuts, hints);
        self.state.point = last;
        self.take_cuts();
    }

    /// Whether there are rows to multiply.
    pub fn has_products(&self) -> bool {
        !self.products.is_empty()
    }

    /// Adds products of rows and bounds that cut off the last optimum, and tells whether there were any.
    pub fn multiply_rows(&mut self, hints: Hints) -> bool {
        self.products.separate(site!(self), &mut self.sum, &mut self.cuts, hints);
        select(&mut self.cuts, MOST_CUTS, &self.state.scaled);
        self.take_cuts() > 0
    }

    /// Whether products of columns form a cycle.
    pub fn has_cycles(&self) -> bool {
        !self.cycles.is_empty()
    }

    /// Adds the inequalities of odd cycles that cut off the last optimum, and tells whether there were any.
    pub fn cut_cycles(&mut self, hints: Hints) -> bool {
        self.cycles.separate(site!(self), &mut self.sum, &mut self.cuts, hints);
        select(&mut self.cuts, MOST_CUTS, &self.state.scaled);
        self.take_cuts() > 0
    }

    /// Adds the cuts that follow from integrality and cut off the last optimum, and tells whether there were any.
    pub fn cut_integers(&mut self, hints: Hints) -> bool {
        let (site, rows) = (site!(self), &self.state.rows);
        let fraction = |column: usize| (site.point[column] - site.point[column].round()).abs();
        let mut columns: Vec<usize> =
            (0..site.point.len()).filter(|&it| self.formulation.is_integer[it]).collect();
        if columns.iter().all(|&column| fraction(column) < super::separate::INTEGRAL) {
            return false;
        }
        let tangents = rows.iter().filter(|row| row.source != Source::Pool);
        self.lifting.separate(
            site,
            self.pool.iter().chain(tangents).map(|row| &**row),
            &mut self.cuts,
            hints,
        );
        if self.families.rounding {
            self.rounding.follow_paths(site, rows, &mut self.cuts, hints);
            columns.retain(|&column| fraction(column) > FRACTIONAL);
            columns.sort_by(|&a, &b| fraction(b).total_cmp(&fraction(a)));
            let (mut dense, mut weights) = (Vec::new(), Vec::new());
            for column in columns.into_iter().take(MOST_CUTS) {
                if !hints.is_interrupted() && self.state.simplex.tableau_weights(column, &mut dense, hints) {
                    let least = NEGLIGIBLE * dense.iter().fold(0.0, |most, weight| weight.abs().max(most));
                    let used = dense.iter().enumerate().filter(|(_, weight)| weight.abs() > least);
                    weights.clear();
                    weights.extend(used.map(|(row, weight)| (row, weight * rows[row].factor)));
                    self.cuts.extend(self.rounding.round(site, rows, &weights, 1.0, hints));
                }
            }
        }
        let most_terms = SPARSE.0 + (SPARSE.1 * site.point.len() as f64) as usize;
        self.cuts.retain(|cut| cut.terms.len() <= most_terms);
        select(&mut self.cuts, MOST_CUTS, &self.state.scaled);
        self.take_cuts() > 0
    }

    /// Drops the rows that have not been tight for a while.
    pub fn purge(&mut self) {
        let is_kept: Vec<bool> = (0..self.state.rows.len()).map(|row| self.state.is_in_use(row)).collect();
        self.state.retain(&is_kept);
    }

    /// The columns whose bounds shape the rows: the arguments of products, and of curves that need chords.
    fn shaping_columns(&self) -> Vec<usize> {
        let formulation = &self.formulation;
        let mut columns = Vec::new();
        for (column, atom) in formulation.columns() {
            match *atom {
                _ if formulation.temptations[column] == [false; 2] => {}
                Atom::Product(a, b) => columns.extend([a, b]),
                Atom::Quotient(_, b) => columns.extend([column, b]),
                Atom::Curve { of, .. } if self.envelopes.needs_chords(formulation, column) => {
                    columns.push(of)
                }
                _ => {}
            }
        }
        columns.sort_unstable();
        columns.dedup();
        let is_open = |side: Interval| side.extent() > ATTAINED * side.mig();
        let is_binary =
            |column: usize| formulation.is_integer[column] && self.state.ranges[column].extent() <= 1.0;
        columns.retain(|&column| is_open(self.state.ranges[column]) && !is_binary(column));
        columns
    }

    /// Tightens both bounds of each of those columns by a program of its own. The last optimum stays as it was.
    /// Tells whether there were any.
    pub fn tighten(&mut self, hints: Hints) -> Result<bool, Empty> {
        let both = |column| [Goal::Minimize(column), Goal::Maximize(column)];
        let mut goals: Vec<Goal> = self.shaping_columns().into_iter().flat_map(both).collect();
        if goals.is_empty() {
            return Ok(false);
        }
        let (objective, before) = (self.goal, self.checkpoint(hints));
        let mut outcome = Ok(());
        while outcome.is_ok() && !hints.is_interrupted() {
            // The nearest bound goes next, since it is likely the fewest pivots away.
            let distance = |goal: Goal| crate::program::distance(goal, &self.state.point, &self.state.ranges);
            goals.retain(|&goal| distance(goal) > ATTAINED);
            let nearest = (0..goals.len()).min_by(|&a, &b| distance(goals[a]).total_cmp(&distance(goals[b])));
            let Some(nearest) = nearest else { break };
            self.goal = goals.swap_remove(nearest);
            outcome = self.bound(0, usize::MAX, hints).and_then(|_| self.restrict([], hints));
        }
        self.goal = objective;
        let ranges = std::mem::replace(&mut self.state, before).ranges;
        self.state.ranges = ranges;
        outcome.map(|()| true)
    }
}
