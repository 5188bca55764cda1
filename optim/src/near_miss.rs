//! Telling a point that fails only by rounding from one that is plainly infeasible.

use tahr_ctc::Hints;
use tahr_expr::{Bounds, Constraint, System, VectorFunction};
use tahr_interval::Interval;

/// A point that misses an inequality by less than this fails by rounding: its own, or that of the model's data.
const LARGEST_EXCESS: f64 = 1e-7;

/// Measures by how much a point misses the inequalities that a widening would reach.
#[derive(Clone, Debug)]
pub(crate) struct Excess {
    function: VectorFunction,
    /// Each range, and whether it is that of such an inequality.
    ranges: Vec<(Bounds, bool)>,
    integers: Vec<usize>,
}

impl Excess {
    /// `None` if `system`, whose equations have this thickness, has no such inequality, or has logic.
    pub(crate) fn new(system: &System, thickness: f64) -> Option<Self> {
        let thick = Bounds::from(Interval::ZERO.inflate(thickness));
        let ranges = system.relations().map(|row| (row.bounds(), row.can_widen() && row.bounds() != thick));
        let (ranges, integers): (Vec<_>, _) = (ranges.collect(), crate::problem::integer_variables(system));
        let is_plain = |constraint: &Constraint| constraint.as_logic().is_none();
        (ranges.iter().any(|range| range.1) && system.constraints().iter().all(is_plain)).then(|| Self {
            function: VectorFunction::new(
                system.dimension(),
                system.relations().map(|row| row.expr().clone()),
            ),
            ranges,
            integers,
        })
    }

    /// The excess at a point of the domain, if it is a matter of rounding and all else holds.
    pub(crate) fn at(&mut self, point: &[Interval], hints: Hints) -> Option<f64> {
        self.integers.iter().all(|&variable| point[variable].lo().fract() == 0.0).then_some(())?;
        let mut excess = 0.0_f64;
        for (row, &(range, can_widen)) in self.ranges.iter().enumerate() {
            hints.spend(self.function.tapes()[row].cost());
            let (value, regularity) = self.function.enclose(row, point);
            if !(regularity.is_defined()
                && range.widened(if can_widen { LARGEST_EXCESS } else { 0.0 }).holds(value))
            {
                return None;
            }
            excess = excess.max(range.inner().lo() - value.lo()).max(value.hi() - range.inner().hi());
        }
        (excess > 0.0 && excess.is_finite()).then_some(excess)
    }
}
