use tahr_expr::Bounds;
use tahr_interval::simd::Mask;
use tahr_interval::{Interval, IntervalBox};

use super::parameter::{Parameter, samples, slices};
use crate::footprint::{Footprint, same_variables_as};
use crate::{Contractor, Empty, Hints, Resolution};

/// The projection-union: keeps the points that a contractor keeps for some value of a parameter.
///
/// It is the hull of the contractions on slices of the parameter's range. Only the slices that reach beyond
/// what single values of the parameter keep are cut further.
#[derive(Clone, Debug)]
pub struct Exists<C> {
    inner: C,
    footprint: Footprint,
    parameter: Parameter,
    hull: IntervalBox,
}

impl<C: Contractor> Exists<C> {
    /// Variable `parameter` of `inner` ranges over `range`. If the boxes have a variable of that index,
    /// `inner` does not see it.
    pub fn new(inner: C, parameter: usize, range: impl Into<Bounds>) -> Self {
        Self {
            footprint: Footprint::of(std::slice::from_ref(&inner)).without(parameter),
            inner,
            parameter: Parameter::new(parameter, range.into().outer()),
            hull: IntervalBox::default(),
        }
    }

    /// Sets how finely the range is cut.
    #[must_use]
    pub fn resolution(mut self, resolution: Resolution) -> Self {
        self.parameter.resolution = resolution;
        self
    }

    /// Adds some lanes to the hull, and tells whether it has become all of `x`.
    fn accept(&mut self, lanes: Mask, x: &[Interval]) -> bool {
        self.parameter.batch.add_to_hull(lanes, &mut self.hull);
        lanes.any() && self.parameter.variables(x.len()).all(|variable| self.hull[variable] == x[variable])
    }

    /// Whether cutting the slice in `lane` could gain next to nothing.
    fn is_nearly_in_hull(&self, lane: usize, x: &[Interval]) -> bool {
        let share = if let Resolution::Adaptive(share) = self.parameter.resolution { share } else { 0.0 };
        self.parameter.variables(x.len()).all(|variable| {
            let (side, hull) = (self.parameter.batch.sides[variable].lane(lane), self.hull[variable]);
            let slack = share * x[variable].extent();
            side.lo() >= hull.lo() - slack && side.hi() <= hull.hi() + slack
        })
    }
}

impl<C: Contractor + Clone> Contractor for Exists<C> {
    same_variables_as!(footprint);

    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.hull.assign(x);
        self.hull.fill(Interval::EMPTY);
        self.parameter.start();
        let mut is_empty = true;
        while let Some(piece) = self.parameter.next_piece() {
            if hints.is_interrupted() {
                return Ok(());
            }
            let kept = self.parameter.try_values(&mut self.inner, x, samples(piece), hints);
            if self.accept(kept, x) {
                return Ok(());
            }
            let mut settled = self.parameter.try_values(&mut self.inner, x, slices(piece), hints);
            for lane in settled.lanes() {
                let is_worth_it = (is_empty && !kept.any()) || !self.is_nearly_in_hull(lane, x);
                if is_worth_it && self.parameter.refine(self.parameter.slice(lane)) {
                    settled &= !Mask::only(lane);
                }
            }
            is_empty &= !(kept | settled).any();
            if self.accept(settled, x) {
                return Ok(());
            }
        }
        self.parameter.variables(x.len()).for_each(|variable| x[variable] = self.hull[variable]);
        if is_empty { Err(Empty) } else { Ok(()) }
    }
}
