//! The LP back ends. Nothing that they say is believed.

mod general;
mod scaled;
mod simplex;
pub(crate) mod sparse;

use std::fmt;

use dyn_clone::DynClone;
pub use general::GoodLp;
pub use simplex::Simplex;
pub use sparse::SparseSimplex;
use tahr_ctc::Hints;

use crate::Polytope;

/// Which bound of which column an LP seeks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// The least value of this column.
    Minimize(usize),
    /// The greatest value of this column.
    Maximize(usize),
}

impl Goal {
    /// The column.
    pub fn column(self) -> usize {
        let (Self::Minimize(column) | Self::Maximize(column)) = self;
        column
    }

    /// The column's coefficient in the objective to minimise: 1 or −1.
    pub fn sign(self) -> f64 {
        if matches!(self, Self::Minimize(_)) { 1.0 } else { -1.0 }
    }
}

/// What a back end claims.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LpStatus {
    /// The answer holds an optimal point, and the duals y: the objective less Σ yᵢ·rowᵢ is the reduced cost.
    Optimal,
    /// The answer's duals combine the rows into one that no point of the box satisfies.
    Infeasible,
    /// It has no answer.
    Failed,
}

/// A value for each column and for each row, all zero until a back end sets them.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    point: Vec<f64>,
    duals: Vec<f64>,
}

impl Answer {
    /// Becomes all zeros, with the size of `polytope`.
    pub fn reset(&mut self, polytope: &Polytope) {
        let (columns, rows) = (polytope.bounds().len(), polytope.rows().len());
        for (values, length) in [(&mut self.point, columns), (&mut self.duals, rows)] {
            values.clear();
            values.resize(length, 0.0);
        }
    }

    /// The value of each column.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The dual value of each row.
    pub fn duals(&self) -> &[f64] {
        &self.duals
    }

    /// The value of each column.
    pub fn point_mut(&mut self) -> &mut [f64] {
        &mut self.point
    }

    /// The dual value of each row.
    pub fn duals_mut(&mut self) -> &mut [f64] {
        &mut self.duals
    }
}

/// Solves linear programs in floating point, as well as it can. A back end must be `Clone`.
pub trait LpSolver: DynClone + Send + Sync {
    /// Announces a new polytope. Until the next call the polytope only gains rows and tighter bounds, so a
    /// back end may start each solve from the last.
    fn restart(&mut self) {}

    /// Seeks `goal` over `polytope`, and fills in `answer`.
    fn solve(&mut self, polytope: &Polytope, goal: Goal, answer: &mut Answer, hints: Hints) -> LpStatus;
}

dyn_clone::clone_trait_object!(LpSolver);

impl fmt::Debug for dyn LpSolver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("LpSolver")
    }
}

impl LpSolver for Box<dyn LpSolver> {
    fn restart(&mut self) {
        (**self).restart();
    }

    fn solve(&mut self, polytope: &Polytope, goal: Goal, answer: &mut Answer, hints: Hints) -> LpStatus {
        (**self).solve(polytope, goal, answer, hints)
    }
}

/// The default back end: the dense [`Simplex`] while its tableau stays small, and beyond that the [`SparseSimplex`].
#[derive(Clone, Debug, Default)]
pub struct Automatic {
    dense: Simplex,
    sparse: SparseSimplex,
}

impl Automatic {
    /// The dense tableau grows with the square of this. Up to here it is the faster even on sparse rows.
    const MOST_DENSE_COLUMNS: usize = 300;
}

impl LpSolver for Automatic {
    fn restart(&mut self) {
        self.dense.restart();
        self.sparse.restart();
    }

    fn solve(&mut self, polytope: &Polytope, goal: Goal, answer: &mut Answer, hints: Hints) -> LpStatus {
        if polytope.bounds().len() <= Self::MOST_DENSE_COLUMNS {
            self.dense.solve(polytope, goal, answer, hints)
        } else {
            self.sparse.solve(polytope, goal, answer, hints)
        }
    }
}
