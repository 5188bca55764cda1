//! The gate between the points that heuristics guess and the upper bound.

use std::sync::Arc;

use tahr_ctc::Hints;
use tahr_expr::System;
use tahr_interval::{Interval, IntervalBox};
use tahr_solver::Witness;

use crate::incumbent::Incumbent;
use crate::near_miss::Excess;
use crate::problem::{Objective, Task};
use crate::semi_infinite::Family;
use crate::sharp::SharpWitness;
use crate::{NearMiss, Offer};

/// Lets a point become the incumbent only with a proof, on the problem as written.
#[derive(Clone)]
pub(crate) struct Judge {
    /// For all constraints but the families.
    witness: Witness,
    sharp: Option<SharpWitness>,
    excess: Option<Excess>,
    families: Vec<Family>,
    objective: Objective,
    incumbent: Arc<Incumbent>,
    domain: IntervalBox,
    point: IntervalBox,
    /// The last point that was accepted.
    pub(crate) accepted: Option<Vec<f64>>,
}

impl Judge {
    pub(crate) fn new(task: &Task) -> Self {
        let written: &System = &task.unsampled;
        Self {
            witness: Witness::new(written),
            sharp: SharpWitness::new(written, task.thickness),
            excess: Excess::new(&task.written, task.thickness),
            families: task.samples.iter().flat_map(|samples| samples.families.clone()).collect(),
            objective: Objective::new(written, task.fit.as_ref()),
            incumbent: Arc::clone(&task.incumbent),
            domain: written.domain(),
            point: written.domain(),
            accepted: None,
        }
    }

    fn value_at(&mut self, point: &[f64]) -> Option<Interval> {
        self.point.iter_mut().zip(point).for_each(|(side, &x)| *side = x.into());
        (!self.point.has_no_point()).then(|| self.objective.enclose(&self.point).0)
    }

    /// Whether the objective at this very point has no lower bound in doubles, or spans the whole gap.
    pub(crate) fn is_blurred_at(&mut self, point: &[f64]) -> bool {
        let (cutoff, upper) = (self.incumbent.cutoff(), self.incumbent.best().upper);
        self.value_at(point).is_some_and(|value| {
            value.lo() == f64::NEG_INFINITY || (value.lo() < cutoff && upper <= value.hi())
        })
    }

    pub(crate) fn offer(&mut self, point: &[f64], hints: Hints) -> Offer {
        hints.spend(self.objective.cost() + point.len());
        let value = match self.value_at(point) {
            None => return Offer::Unproved,
            Some(value) if value.hi() >= self.incumbent.best().upper => return Offer::NoBetter,
            Some(value) => value.hi(),
        };
        let thin = self.witness.near(point, hints).or_else(|| self.sharp.as_mut()?.near(point, hints));
        let Some(thin) =
            thin.filter(|thin| self.families.iter_mut().all(|family| family.prove(thin, hints).is_ok()))
        else {
            let is_news =
                value < self.incumbent.cutoff() && value.is_finite() && self.point.is_subset(&self.domain);
            if let Some(excess) =
                self.excess.as_mut().filter(|_| is_news).and_then(|it| it.at(&self.point, hints))
            {
                self.incumbent.note_near_miss(NearMiss { value, excess });
            }
            return Offer::Unproved;
        };
        match self.objective.enclose(thin) {
            (_, false) => Offer::Unproved,
            (value, _) if self.incumbent.improve(value.hi(), thin) => {
                self.accepted = Some(point.to_vec());
                Offer::Better
            }
            _ => Offer::NoBetter,
        }
    }
}
