//! Giving up where doubles overflow.
//!
//! Far enough out, `x^2 - 7*x` is ∞ − ∞ at every point. No split can decide such a box, and paving it would
//! never end. Other constraints may still refute it, so these boxes get a share of the search first.

use tahr_expr::{Bounds, System, VectorFunction};
use tahr_interval::{Interval, IntervalBox};

#[derive(Clone)]
pub(crate) struct OverflowGuard {
    function: VectorFunction,
    bounds: Vec<Bounds>,
    sample: IntervalBox,
    cells: u64,
    overflowing: u64,
}

impl OverflowGuard {
    /// While few cells overflow, only one in this many is tested.
    const PERIOD: u64 = 16;
    /// The overflowing cells that are split in any case.
    const ALLOWANCE: u64 = 5000;

    pub(crate) fn new(system: &System) -> Self {
        Self {
            function: VectorFunction::new(
                system.dimension(),
                system.relations().map(|relation| relation.expr().clone()),
            ),
            bounds: system.relations().map(|relation| relation.bounds()).collect(),
            sample: system.domain(),
            cells: 0,
            overflowing: 0,
        }
    }

    /// Whether to report the cell as it is, and not split it.
    pub(crate) fn gives_up_on(&mut self, x: &[Interval]) -> bool {
        self.cells += 1;
        if self.overflowing > Self::ALLOWANCE + self.cells / 2 || self.overflowing > 200 * Self::ALLOWANCE {
            // Cells that are not split count for nothing, so that the guard stays up for their neighbours.
            self.cells -= 1;
            return self.overflows(x);
        }
        if self.cells.is_multiple_of(Self::PERIOD) && self.overflows(x) {
            self.overflowing += Self::PERIOD;
        }
        false
    }

    /// Whether some constraint is unbounded and undecided at the innermost, middle and outermost points.
    fn overflows(&mut self, x: &[Interval]) -> bool {
        let samples: [fn(Interval) -> f64; 3] = [
            |side| side.clamp(0.0),
            Interval::mid,
            |side| if side.hi() > -side.lo() { side.hi().min(f64::MAX) } else { side.lo().max(f64::MIN) },
        ];
        (0..self.bounds.len()).any(|row| {
            samples.iter().all(|sample| {
                for &variable in self.function.tapes()[row].variable_indices() {
                    self.sample[variable] = sample(x[variable]).into();
                }
                let (values, _) = self.function.enclose(row, &self.sample);
                !values.is_bounded() && self.bounds[row].may_meet(values) && !self.bounds[row].holds(values)
            })
        })
    }
}
