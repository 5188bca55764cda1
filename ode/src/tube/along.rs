//! Ordinary contractors on a tube.

use tahr_ctc::{Batch, Contractor, Hints};
use tahr_interval::simd::{LANES, Mask};
use tahr_interval::{Interval, IntervalBox};

use super::error::{Result, TubeError, check_variables};
use super::formula::gather;
use super::observation::observe;
use super::{Observation, Tube, TubeVector};

/// In each of these, the contractor's variable `i` is component `i`. For a set that moves, make
/// [`Tube::time`] a component. A contractor that does not declare its variables must have this dimension.
impl TubeVector {
    /// Keeps the trajectories that are in the contractor's set at all times.
    pub fn contract_along(&mut self, contractor: &mut dyn Contractor) -> Result {
        self.check_contractor(contractor)?;
        self.contract_parts(contractor, |tube| &mut tube.gates)?;
        self.contract_parts(contractor, |tube| &mut tube.envelopes)
    }

    /// Keeps the trajectories that are in the contractor's set at `time`, which must be a time of the grid.
    pub fn contract_at(&mut self, time: f64, contractor: &mut dyn Contractor) -> Result {
        self.check_contractor(contractor)?;
        let mut region = self.at(time)?;
        self.grid().gate_at(time)?;
        contractor.contract(&mut region, Hints::default())?;
        self.narrow_at(time, region)
    }

    /// [`contract_observation`](Self::contract_observation), where the value is in the contractor's set.
    pub fn contract_observation_by(
        &mut self,
        derivative: &Self,
        time: impl Into<Interval>,
        contractor: &mut dyn Contractor,
    ) -> Result<Observation<IntervalBox>> {
        self.check_alike(derivative)?;
        self.check_contractor(contractor)?;
        let (time, anywhere) = (self.grid().within(time)?, vec![Interval::ENTIRE; self.0.len()]);
        observe(&mut self.0, &derivative.0, time, &anywhere, |y| contractor.contract(y, Hints::default()))
    }

    fn check_contractor(&self, contractor: &dyn Contractor) -> Result {
        let declared = [contractor.inputs(), contractor.outputs()];
        declared.into_iter().flatten().try_for_each(|indices| check_variables(indices, self.0.len()))
    }

    fn contract_parts(
        &mut self,
        contractor: &mut dyn Contractor,
        parts: fn(&mut Tube) -> &mut [Interval],
    ) -> Result {
        let (count, anywhere) = (parts(&mut self.0[0]).len(), vec![Interval::ENTIRE; self.0.len()]);
        let mut batch = Batch::default();
        for first in (0..count).step_by(LANES) {
            let live = Mask::first(count - first);
            batch.fill(&anywhere, live);
            for (side, tube) in batch.sides_mut().iter_mut().zip(&mut self.0) {
                *side = gather(parts(tube), first);
            }
            contractor.contract_batch(&mut batch, Hints::default());
            if !batch.live().covers(live) {
                return Err(TubeError::Empty);
            }
            for (side, tube) in batch.sides().iter().zip(&mut self.0) {
                parts(tube)[first..]
                    .iter_mut()
                    .zip(0..LANES)
                    .for_each(|(part, lane)| *part = side.lane(lane));
            }
        }
        Ok(())
    }
}
