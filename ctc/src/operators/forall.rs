use tahr_expr::Bounds;
use tahr_interval::Interval;
use tahr_interval::simd::{LANES, Mask};

use super::parameter::{Parameter, samples, slices};
use crate::footprint::{Footprint, listed, same_variables_as};
use crate::{Contractor, Empty, Hints, Resolution};

/// The projection-intersection: keeps the points that a contractor keeps for every value of a parameter.
///
/// It is the intersection of the contractions at samples of the parameter's range.
#[derive(Clone, Debug)]
pub struct Forall<C> {
    inner: C,
    guide: Option<Box<dyn Contractor>>,
    footprint: Footprint,
    parameter: Parameter,
}

impl<C: Contractor> Forall<C> {
    /// Variable `parameter` of `inner` ranges over `range`. If the boxes have a variable of that index,
    /// `inner` does not see it.
    pub fn new(inner: C, parameter: usize, range: impl Into<Bounds>) -> Self {
        Self {
            footprint: Footprint::of(std::slice::from_ref(&inner)).without(parameter),
            inner,
            guide: None,
            // A sample that is outside the range by an ulp would remove solutions.
            parameter: Parameter::new(parameter, range.into().inner()),
        }
    }

    /// Sets how finely the range is sampled.
    #[must_use]
    pub fn resolution(mut self, resolution: Resolution) -> Self {
        self.parameter.resolution = resolution;
        self
    }

    /// Samples only where `complement`, a contractor for the points outside the inner set, leaves something.
    pub(crate) fn guided_by(self, complement: Box<dyn Contractor>) -> Self {
        Self { guide: Some(complement), ..self }
    }

    /// Slices `piece`, and returns the lanes in which closer samples may remove more of `x`.
    fn promising(&mut self, x: &[Interval], piece: Interval, hints: Hints) -> Mask {
        let is_adaptive = matches!(self.parameter.resolution, Resolution::Adaptive(_));
        let Some(guide) = &mut self.guide else {
            self.parameter.batch.sides[self.parameter.index] = slices(piece);
            let Resolution::Adaptive(share) = self.parameter.resolution else { return Mask::ALL };
            let widths = listed(self.footprint.inputs(), x.len()).map(|variable| x[variable].extent());
            let is_coarse = piece.extent() > LANES as f64 * share * widths.fold(0.0, f64::max);
            return if is_coarse { Mask::ALL } else { Mask::NONE };
        };
        let suspects = self.parameter.try_values(guide, x, slices(piece), hints);
        if !is_adaptive || suspects.lanes().count() <= 2 {
            return suspects;
        }
        // A wide stretch of counterexamples is sampled well enough once some samples fall in it.
        let narrowed = self.parameter.batch.sides[self.parameter.index];
        let hits = self.parameter.try_values(guide, x, samples(piece), hints);
        self.parameter.batch.sides[self.parameter.index] = narrowed;
        let around = |lane: usize| Mask::first(lane + 2) & !Mask::first(lane.saturating_sub(1));
        hits.lanes().fold(suspects, |left, lane| left & !around(lane))
    }
}

impl<C: Contractor + Clone> Contractor for Forall<C> {
    same_variables_as!(footprint);

    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.parameter.start();
        while let Some(piece) = self.parameter.next_piece().filter(|_| !hints.is_interrupted()) {
            if self.parameter.try_values(&mut self.inner, x, samples(piece), hints) != Mask::ALL {
                return Err(Empty);
            }
            for variable in self.parameter.variables(x.len()) {
                let sides = (0..LANES).map(|lane| self.parameter.batch.sides[variable].lane(lane));
                x[variable] = Empty::check(sides.fold(x[variable], Interval::intersection))?;
            }
            for lane in self.promising(x, piece, hints).lanes() {
                self.parameter.refine(self.parameter.slice(lane));
            }
        }
        Ok(())
    }
}
