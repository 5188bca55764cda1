//! A sparse primal-dual interior-point method, for local optima of large problems.

mod barrier;
mod ldl;
mod model;

use std::sync::Arc;

use tahr_ctc::Hints;
use tahr_expr::{Hessians, System, Tape};
use tahr_interval::Interval;

use self::barrier::Barrier;
use self::model::Model;
use crate::LocalOptimum;
use crate::problem::Rows;

/// A start keeps this share of its size, or of its side, away from each bound.
const PUSH: f64 = 1e-2;

/// A local minimiser whose work grows with the nonzero derivatives, where that of the [`Sqp`](crate::Sqp) grows with
/// the cube of the variables.
#[derive(Clone, Debug)]
pub struct InteriorPoint {
    tapes: Arc<[Tape]>,
    ranges: Arc<[Interval]>,
    hessians: Hessians,
    /// By how much the last result misses a scaled row.
    pub(crate) violation: f64,
}

/// A point strictly inside `side`, near `x`.
fn pushed_inside(x: f64, side: Interval) -> f64 {
    let push =
        |bound: f64| if bound.is_finite() { PUSH * bound.abs().max(1.0).min(side.extent()) } else { 0.0 };
    x.max(side.lo() + push(side.lo())).min(side.hi() - push(side.hi()))
}

impl InteriorPoint {
    /// Prepares to minimise the objective of `system` as it is written, whatever its sense.
    pub fn new(system: &System) -> Self {
        let rows = Rows::of(system);
        Self {
            tapes: rows.exprs.iter().map(Tape::new).collect(),
            ranges: rows.targets(),
            hessians: Hessians::new(rows.exprs),
            violation: f64::INFINITY,
        }
    }

    /// Descends from `start` within the box `region`. Returns the best point that seemed feasible, or else the last.
    pub fn minimize(&mut self, start: &[f64], region: &[Interval], hints: Hints) -> LocalOptimum {
        let point = start.iter().zip(region).map(|(&x, &side)| pushed_inside(side.clamp(x), side)).collect();
        let mut model = Model::new(&self.tapes, &mut self.hessians, point, region);
        let mut optimum =
            LocalOptimum { point: model.point.clone(), multipliers: vec![0.0; self.tapes.len()] };
        optimum.multipliers[0] = 1.0;
        hints.spend(10 * (region.len() + self.tapes.len()));
        let barrier = Barrier::new(&mut model, region, &self.ranges, hints);
        self.violation = barrier.map_or(f64::INFINITY, |barrier| barrier.descend(&mut optimum, hints));
        optimum.point.iter_mut().zip(region).for_each(|(x, side)| *x = side.clamp(*x));
        optimum
    }
}
