//! The contractor for x(τ) = y, where both τ and y are uncertain.

use std::slice;

use tahr_ctc::Empty;
use tahr_interval::{Interval, IntervalBox};

use super::error::{Result, given, narrow};
use super::{Tube, TubeVector};

/// What a tube leaves of an observation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Observation<V> {
    /// When it can have been made.
    pub time: Interval,
    /// What the value can have been.
    pub value: V,
}

impl Tube {
    /// Keeps the trajectories with a derivative in `derivative` that are in `value` at some instant of `time`,
    /// and returns what is left of that time and value.
    ///
    /// Only the slices around `time` shrink. [`contract_derivative`](Self::contract_derivative) spreads the
    /// gain, and one call of it serves any number of observations.
    pub fn contract_observation(
        &mut self,
        derivative: &Self,
        time: impl Into<Interval>,
        value: impl Into<Interval>,
    ) -> Result<Observation<Interval>> {
        self.grid.check_same(&derivative.grid)?;
        let (time, value) = (self.grid.within(time)?, [given("a value", value)?]);
        let seen = observe(slice::from_mut(self), slice::from_ref(derivative), time, &value, |_| Ok(()))?;
        Ok(Observation { time: seen.time, value: seen.value[0] })
    }
}

impl TubeVector {
    /// [`Tube::contract_observation`] for all the components at one and the same instant.
    pub fn contract_observation(
        &mut self,
        derivative: &Self,
        time: impl Into<Interval>,
        value: impl Into<IntervalBox>,
    ) -> Result<Observation<IntervalBox>> {
        self.check_alike(derivative)?;
        let (time, value) = (self.grid().within(time)?, self.given_box(value)?);
        observe(&mut self.0, &derivative.0, time, &value, |_| Ok(()))
    }
}

/// Treats each slice that may hold the instant as a case of its own, whose value `contract` may narrow.
pub(super) fn observe(
    x: &mut [Tube],
    v: &[Tube],
    time: Interval,
    value: &[Interval],
    mut contract: impl FnMut(&mut [Interval]) -> std::result::Result<(), Empty>,
) -> Result<Observation<IntervalBox>> {
    let grid = x[0].grid.clone();
    let slices = grid.slices_around(time);
    let nothing = Observation { time: Interval::EMPTY, value: vec![Interval::EMPTY; x.len()].into() };
    let mut case_of = |k: usize| -> std::result::Result<_, Empty> {
        let mut case = Observation { time: time.intersection(grid.slice(k)), value: value.into() };
        narrow_case(x, v, k, &mut case)?;
        contract(&mut case.value)?;
        narrow_case(x, v, k, &mut case)?;
        Ok(case)
    };
    let cases: Vec<_> = slices.clone().map(|k| case_of(k).unwrap_or_else(|Empty| nothing.clone())).collect();
    let mut seen = nothing;
    for case in &cases {
        seen.time = seen.time.hull(case.time);
        seen.value.hull_with(&case.value);
    }
    Empty::check(seen.time)?;

    for (i, (x, v)) in x.iter_mut().zip(v).enumerate() {
        // A gate is reached forward from an instant before it, or backward from one after it.
        let carry = |reached: Interval, [from, to]: [usize; 2]| {
            let (k, end) = (from.min(to), Interval::point(grid.times()[to]));
            let (case, slope) = (&cases[k - slices.start], v.envelopes[k]);
            let across = reached + (end - grid.times()[from]) * slope;
            across.hull(case.value[i] + (end - case.time) * slope).intersection(x.gates[to])
        };
        let mut reached = vec![Interval::EMPTY; slices.len() + 1];
        for (place, k) in slices.clone().enumerate() {
            reached[place + 1] = carry(reached[place], [k, k + 1]);
        }
        let mut backward = Interval::EMPTY;
        for (place, k) in slices.clone().enumerate().rev() {
            backward = carry(backward, [k + 1, k]);
            reached[place] = reached[place].hull(backward);
        }
        x.gates[slices.start..].iter_mut().zip(reached).try_for_each(|(gate, new)| narrow(gate, new))?;
        x.contract_slices(v, slices.clone())?;
    }
    Ok(seen)
}

/// Narrows an observation within the slice `k` by y ∈ x(g) + (τ − g)·v, for both of its gates g.
fn narrow_case(
    x: &[Tube],
    v: &[Tube],
    k: usize,
    Observation { time, value }: &mut Observation<IntervalBox>,
) -> std::result::Result<(), Empty> {
    for ((x, v), y) in x.iter().zip(v).zip(value.iter_mut()) {
        narrow(y, x.envelopes[k])?;
        for gate in [k, k + 1] {
            let (origin, slope) = (x.grid.times()[gate], v.envelopes[k]);
            let elapsed = (*time - origin).mul_rev(slope, *y - x.gates[gate]);
            narrow(time, elapsed + origin)?;
            narrow(y, x.gates[gate] + elapsed * slope)?;
        }
    }
    Ok(())
}
