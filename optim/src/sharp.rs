//! Feasible points where the thickness of an equation is below its rounding error.

use std::sync::Arc;

use tahr_ctc::Hints;
use tahr_expr::{Bounds, Constraint, System, VectorFunction};
use tahr_interval::{Interval, IntervalBox};
use tahr_solver::Witness;

use crate::problem::{objective, rebuilt};

/// A residual within this many rounding errors of the thickness may belong to a point next to a root.
const NEARBY: f64 = 100.0;

/// Proves |h| ≤ thickness, where no double can be shown to satisfy it, by a thin box that holds a root of h.
#[derive(Clone)]
pub(crate) struct SharpWitness {
    system: Arc<System>,
    thick: Interval,
    /// The places of the thickened equations among the constraints, and their residuals.
    places: Vec<usize>,
    residuals: VectorFunction,
    /// The equations that were last made exact, with their witness.
    last: Option<(Vec<usize>, Witness)>,
    point: Vec<Interval>,
}

impl SharpWitness {
    /// `None` if `system` has no equation of this thickness.
    pub(crate) fn new(system: &System, thickness: f64) -> Option<Self> {
        let thick = Interval::ZERO.inflate(thickness);
        let residual = |(place, constraint): (usize, &Constraint)| match constraint {
            Constraint::Relation(row) if row.bounds() == Bounds::from(thick) => {
                Some((place, row.expr().clone()))
            }
            _ => None,
        };
        let (places, residuals): (Vec<_>, Vec<_>) =
            system.constraints().iter().enumerate().filter_map(residual).unzip();
        (thickness > 0.0 && !places.is_empty()).then(|| Self {
            system: Arc::new(system.clone()),
            residuals: VectorFunction::new(system.dimension(), residuals),
            thick,
            places,
            last: None,
            point: Vec::new(),
        })
    }

    /// A thin box near `point` that is proved to hold a feasible point.
    pub(crate) fn near(&mut self, point: &[f64], hints: Hints) -> Option<&IntervalBox> {
        self.point.clear();
        self.point.extend(point.iter().map(|&x| Interval::point(x)));
        let (mut exact, mut is_needed) = (Vec::new(), false);
        for (row, &place) in self.places.iter().enumerate() {
            hints.spend(self.residuals.tapes()[row].cost());
            let value = self.residuals.enclose(row, &self.point).0;
            if !(value.is_bounded() && value.inflate(NEARBY * value.width()).intersects(self.thick)) {
                return None;
            } else if NEARBY * value.width() > self.thick.hi() {
                exact.push(place);
                is_needed |= !value.is_subset(self.thick);
            }
        }
        if !is_needed {
            return None;
        } else if self.last.as_ref().is_none_or(|last| last.0 != exact) {
            let sharpened = |(place, constraint): (usize, &Constraint)| match constraint {
                Constraint::Relation(row) if exact.contains(&place) => row.expr().equals(0.0),
                _ => constraint.clone(),
            };
            let constraints = self.system.constraints().iter().enumerate().map(sharpened);
            let witness = Witness::new(&rebuilt(&self.system, constraints, objective(&self.system)).ok()?);
            hints.spend(100 * self.residuals.cost());
            self.last = Some((exact, witness));
        }
        self.last.as_mut()?.1.near(point, hints)
    }
}
