//! A sparse dual simplex method that keeps its basis.

mod basis;
mod factors;
mod matrix;
mod pivots;

use tahr_ctc::Hints;

pub(crate) use self::basis::{DualSimplex, FEASIBILITY, Place, Status, Vectors};
pub(crate) use self::matrix::{Entry, dot};
pub(crate) use self::pivots::End;
use super::scaled::Scaled;
use crate::{Answer, Goal, LpSolver, LpStatus, Polytope};

/// A solve that takes this many pivots for each row and column is taken to cycle.
pub(crate) const PIVOTS_PER_VARIABLE: usize = 10;

/// A revised dual simplex method on sparse LU factors, for large programs.
///
/// As in the dense [`Simplex`](crate::Simplex), a row enters only once some point violates it, and each solve starts
/// from the last basis.
#[derive(Clone, Debug, Default)]
pub struct SparseSimplex {
    scaled: Scaled,
    simplex: DualSimplex,
    vectors: Vectors,
    /// The polytope's rows that the simplex has, in its order, and the others.
    awake: Vec<usize>,
    dormant: Vec<usize>,
    entries: Vec<Entry>,
}

impl LpSolver for SparseSimplex {
    fn restart(&mut self) {
        self.scaled.clear();
    }

    fn solve(&mut self, polytope: &Polytope, goal: Goal, answer: &mut Answer, hints: Hints) -> LpStatus {
        let width = polytope.bounds().len();
        if self.scaled.columns.len() != width {
            self.scaled.clear();
            self.awake.clear();
            self.dormant.clear();
            self.simplex.reset(std::iter::repeat_n(Status::FREE, width));
        }
        self.dormant.extend(self.scaled.rows.len()..polytope.rows().len());
        self.scaled.update(polytope);
        for (index, column) in self.scaled.columns.iter().enumerate() {
            self.simplex.set_bounds(index, column.true_bounds());
            self.simplex.set_cost(index, if index == goal.column() { goal.sign() } else { 0.0 });
        }
        let status = loop {
            let most_pivots = PIVOTS_PER_VARIABLE * (width + self.awake.len());
            match self.simplex.solve(f64::INFINITY, most_pivots, &mut self.vectors, hints) {
                End::Optimal => {}
                End::Infeasible => break LpStatus::Infeasible,
                End::Above | End::Unfinished => return LpStatus::Failed,
            }
            answer.point_mut().iter_mut().enumerate().for_each(|(column, x)| *x = self.simplex.value(column));
            if !self.wake_violated_rows(answer.point(), hints) {
                break LpStatus::Optimal;
            }
        };
        self.awake.iter().zip(&self.vectors.duals).for_each(|(&row, &dual)| answer.duals_mut()[row] = dual);
        self.scaled.unscale(goal, answer);
        status
    }
}

impl SparseSimplex {
    fn wake_violated_rows(&mut self, point: &[f64], hints: Hints) -> bool {
        let count = self.awake.len();
        hints.spend(self.scaled.term_count() / 2);
        self.dormant.retain(|&row| {
            let (terms, [lo, hi]) = (self.scaled.terms(row), self.scaled.rows[row].bounds);
            let activity: f64 = terms.iter().map(|&(column, coefficient)| coefficient * point[column]).sum();
            let is_violated = activity < lo - FEASIBILITY || activity > hi + FEASIBILITY;
            if is_violated {
                // A polytope's row may name a column twice.
                self.entries.clear();
                self.entries.extend(terms.iter().map(|&(column, coefficient)| (column as u32, coefficient)));
                self.entries.sort_by_key(|entry| entry.0);
                let merged = self.entries.chunk_by(|a, b| a.0 == b.0);
                let merged = merged.map(|same| (same[0].0, same.iter().map(|entry| entry.1).sum()));
                self.simplex.push_row(merged, [lo, hi], Status::BASIC);
                self.awake.push(row);
            }
            !is_violated
        });
        self.awake.len() > count
    }
}
