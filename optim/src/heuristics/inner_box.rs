use tahr_ctc::Hints;
use tahr_expr::{Bounds, System, VectorFunction};
use tahr_interval::{Interval, IntervalBox};

use crate::problem::Rows;
use crate::{Heuristic, Offer, Site};

/// Each attempt keeps this share of a side on either hand of its middle, which halves it.
const KEPT: f64 = 0.25;

/// Shrinks the site around its middle until every point is feasible, and offers the corner of that inner
/// box toward which the objective falls.
#[derive(Clone, Debug)]
pub struct InnerBox {
    function: VectorFunction,
    bounds: Vec<Bounds>,
    inner: IntervalBox,
    point: Vec<f64>,
}

impl InnerBox {
    /// For the objective and the relations of `system`.
    pub fn new(system: &System) -> Self {
        let Rows { exprs, bounds } = Rows::of(system);
        Self {
            function: VectorFunction::new(system.dimension(), exprs),
            bounds,
            inner: IntervalBox::default(),
            point: Vec::new(),
        }
    }

    /// Halves the variables of one constraint until it holds, which keeps the earlier ones true.
    fn shrink_into(&mut self, row: usize, hints: Hints) -> bool {
        (0..8).any(|attempt| {
            for &variable in self.function.tapes()[row].variable_indices().iter().filter(|_| attempt > 0) {
                let side = self.inner[variable];
                self.inner[variable] =
                    Interval::point(side.mid()).inflate(KEPT * side.extent()).intersection(side);
            }
            hints.spend(self.function.tapes()[row].cost());
            let (values, regularity) = self.function.enclose(row, &self.inner);
            regularity.is_defined() && self.bounds[row].holds(values)
        })
    }
}

impl Heuristic for InnerBox {
    fn search(&mut self, site: Site, offer: &mut dyn FnMut(&[f64]) -> Offer, hints: Hints) {
        self.inner.assign(site.region);
        if !(0..self.bounds.len()).all(|row| self.shrink_into(row, hints)) {
            return;
        }
        self.point.clear();
        self.point.extend(self.inner.iter().map(|side| side.mid()));
        hints.spend(2 * self.function.tapes()[0].cost());
        for (variable, slope) in self.function.partials(0, &self.inner).into_iter().flatten() {
            let end = if slope.lo() > 0.0 { self.inner[variable].lo() } else { self.inner[variable].hi() };
            if slope.mig() > 0.0 && end.is_finite() {
                self.point[variable] = end;
            }
        }
        offer(&self.point);
    }
}
