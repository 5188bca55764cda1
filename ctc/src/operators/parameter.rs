//! Cutting the range of a quantified parameter, one piece in each lane.

use std::collections::VecDeque;

use tahr_interval::Interval;
use tahr_interval::simd::{LANES, Lanes, Mask};

use crate::{Batch, Contractor, Hints, is_splittable};

/// Twenty slices across the box cost little, and leave an error that splitting the box soon removes.
const DEFAULT_SHARE: f64 = 0.05;

/// How finely a quantifier cuts the range of its parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Resolution {
    /// Down to slices of this width. For a width of zero or an unbounded range, it stops after about a
    /// thousand slices.
    Fixed(f64),
    /// As the box requires, to within about this share of its width, and into about a thousand slices at most.
    Adaptive(f64),
}

impl Default for Resolution {
    fn default() -> Self {
        Self::Adaptive(DEFAULT_SHARE)
    }
}

/// A quantified variable: the pieces of its range that wait to be cut, and the batch in which they are tried.
#[derive(Clone, Debug)]
pub(super) struct Parameter {
    pub(super) index: usize,
    pub(super) resolution: Resolution,
    pub(super) batch: Batch,
    range: Interval,
    waiting: VecDeque<Interval>,
    /// How many more pieces may wait, if there is a limit.
    allowance: Option<usize>,
}

impl Parameter {
    const ALLOWANCE: usize = 128;

    pub(super) fn new(index: usize, range: Interval) -> Self {
        let (resolution, batch, waiting) = Default::default();
        Self { index, resolution, batch, range, waiting, allowance: None }
    }

    pub(super) fn start(&mut self) {
        let ends =
            matches!(self.resolution, Resolution::Fixed(width) if width > 0.0) && self.range.is_bounded();
        self.allowance = (!ends).then_some(Self::ALLOWANCE);
        self.waiting.clear();
        self.waiting.extend((!self.range.is_empty()).then_some(self.range));
    }

    /// Breadth first spreads a limited effort evenly; depth first keeps an unlimited one in little memory.
    pub(super) fn next_piece(&mut self) -> Option<Interval> {
        if self.allowance.is_some() { self.waiting.pop_front() } else { self.waiting.pop_back() }
    }

    /// Has `slice` cut further, if the resolution allows.
    pub(super) fn refine(&mut self, slice: Interval) -> bool {
        let width = if let Resolution::Fixed(width) = self.resolution { width } else { 0.0 };
        let is_allowed = is_splittable(slice, width) && self.allowance != Some(0);
        if is_allowed {
            self.allowance = self.allowance.map(|left| left - 1);
            self.waiting.push_back(slice);
        }
        is_allowed
    }

    /// Contracts `x` with each of `values` for the parameter, and returns the lanes that are left.
    pub(super) fn try_values(
        &mut self,
        contractor: &mut impl Contractor,
        x: &[Interval],
        values: Lanes,
        hints: Hints,
    ) -> Mask {
        hints.spend(x.len() + LANES);
        self.batch.fill(x, Mask::ALL);
        self.batch.sides.resize(x.len().max(self.index + 1), Lanes::splat(Interval::ENTIRE));
        self.batch.sides[self.index] = values;
        contractor.contract_batch(&mut self.batch, hints.afresh());
        self.batch.live
    }

    /// What the last try left of the parameter in one lane.
    pub(super) fn slice(&self, lane: usize) -> Interval {
        self.batch.sides[self.index].lane(lane)
    }

    /// The variables of a box of this dimension, apart from one that the parameter hides.
    pub(super) fn variables(&self, dimension: usize) -> impl Iterator<Item = usize> + use<> {
        let index = self.index;
        (0..dimension).filter(move |&variable| variable != index)
    }
}

/// Slices that cover `piece`.
pub(super) fn slices(piece: Interval) -> Lanes {
    let cut = |index: usize| match index {
        0 => piece.lo(),
        LANES => piece.hi(),
        _ => point_in(piece, index as f64 / LANES as f64),
    };
    // Rounding may put two cuts out of order, but a path from one end to the other covers all between.
    Lanes::from_fn(|lane| Interval::new(cut(lane).min(cut(lane + 1)), cut(lane).max(cut(lane + 1))))
}

/// Points of `piece`, one in each of its [`slices`]. They include its ends, where extremes often lie.
pub(super) fn samples(piece: Interval) -> Lanes {
    Lanes::from_fn(|lane| point_in(piece, lane as f64 / (LANES - 1) as f64).into())
}

/// The finite point at the given share of the way through `piece`.
fn point_in(piece: Interval, share: f64) -> f64 {
    let point = if piece.is_bounded() {
        (1.0 - share) * piece.lo() + share * piece.hi()
    } else {
        // u / (1 − |u|) maps (−1, 1) onto the line.
        let reach = |end: f64| if end.is_finite() { 0.0 } else { end.signum() };
        let u = (1.0 - share) * reach(piece.lo()) + share * reach(piece.hi());
        let anchor = [piece.lo(), piece.hi()].into_iter().find(|end| end.is_finite()).unwrap_or(0.0);
        anchor + anchor.abs().max(1.0) * u / (1.0 - u.abs())
    };
    piece.clamp(point.clamp(f64::MIN, f64::MAX))
}
