//! The gate between the points that heuristics guess and the upper bound.

use std::sync::Arc;

use tahr_ctc::Hints;
use tahr_expr::{System, VectorFunction};
use tahr_interval::IntervalBox;
use tahr_solver::Witness;

use crate::Offer;
use crate::incumbent::Incumbent;
use crate::problem::objective;

/// Lets a point become the incumbent only with a proof, on the problem as written.
#[derive(Clone)]
pub(crate) struct Judge {
    witness: Witness,
    objective: VectorFunction,
    incumbent: Arc<Incumbent>,
    point: IntervalBox,
    /// The last point that was accepted.
    pub(crate) accepted: Option<Vec<f64>>,
}

impl Judge {
    pub(crate) fn new(written: &System, incumbent: Arc<Incumbent>) -> Self {
        Self {
            witness: Witness::new(written),
            objective: VectorFunction::new(written.dimension(), [objective(written)]),
            incumbent,
            point: written.domain(),
            accepted: None,
        }
    }

    /// Whether the objective has no lower bound in doubles at this very point.
    pub(crate) fn overflows_at(&mut self, point: &[f64]) -> bool {
        self.point.iter_mut().zip(point).for_each(|(side, &x)| *side = x.into());
        !self.point.has_no_point() && self.objective.enclose(0, &self.point).0.lo() == f64::NEG_INFINITY
    }

    pub(crate) fn offer(&mut self, point: &[f64], hints: Hints) -> Offer {
        hints.spend(self.objective.cost() + point.len());
        self.point.iter_mut().zip(point).for_each(|(side, &x)| *side = x.into());
        if self.point.has_no_point() {
            return Offer::Unproved;
        } else if self.objective.enclose(0, &self.point).0.hi() >= self.incumbent.best().upper {
            return Offer::NoBetter;
        }
        let Some(thin) = self.witness.near(point, hints) else { return Offer::Unproved };
        match self.objective.enclose(0, thin) {
            (_, regularity) if !regularity.is_defined() => Offer::Unproved,
            (value, _) if self.incumbent.improve(value.hi(), thin) => {
                self.accepted = Some(point.to_vec());
                Offer::Better
            }
            _ => Offer::NoBetter,
        }
    }
}
