//! The stage for boxes that reach infinity or a pole.

use tahr_ctc::{Contractor, Empty, Hints, Throttle};
use tahr_interval::Interval;

use super::{Evidence, Stage};

/// A side that reaches beyond this is as good as unbounded, and one within its reciprocal may be closing in on a pole.
const FAR: f64 = 1e9;
/// How many cells without a bound get every contractor, whatever the throttles say.
const MOST_URGENT_CALLS: u32 = 30;

/// Contractors that matter most on a box that reaches infinity or a pole. Each has one throttle for ordinary boxes
/// and another for those, and all run on a box that is about to be given up.
#[derive(Clone, Debug)]
pub struct FarField {
    contractors: Vec<(Box<dyn Contractor>, [Throttle; 2])>,
    urgent_calls: u32,
}

impl FarField {
    /// Each contractor comes with its throttle for ordinary boxes, and then that for far ones.
    pub fn new(contractors: impl IntoIterator<Item = (Box<dyn Contractor>, [Throttle; 2])>) -> Self {
        Self { contractors: contractors.into_iter().collect(), urgent_calls: 0 }
    }
}

impl Stage for FarField {
    fn narrow(&mut self, x: &mut [Interval], _: &mut Evidence, hints: Hints) -> Result<(), Empty> {
        let Some((level, region)) = x.split_last() else { return Ok(()) };
        // A cell without a bound may end the search, so it is worth more than a throttle knows.
        if level.lo() == f64::NEG_INFINITY && self.urgent_calls < MOST_URGENT_CALLS {
            self.urgent_calls += 1;
            return self.narrow_at_last(x, hints);
        }
        let is_extreme = |side: &Interval| side.mag() >= FAR || (side.mag() < 1.0 / FAR && !side.is_point());
        let is_far = level.lo() == f64::NEG_INFINITY || region.iter().any(is_extreme);
        self.contractors.iter_mut().try_for_each(|(contractor, throttles)| {
            throttles[usize::from(is_far)].run(x, hints, |x, hints| contractor.contract(x, hints))
        })
    }

    fn applies(&self, _: &[Interval], _: &Evidence, _: Hints) -> bool {
        !self.contractors.is_empty()
    }

    fn narrow_at_last(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.contractors.iter_mut().try_for_each(|(contractor, _)| contractor.contract(x, hints))
    }
}
