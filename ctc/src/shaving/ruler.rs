//! Where a side is cut.

use tahr_interval::Interval;

/// An infinite end is measured as if it were here, so that the slices of a half-line stay among ordinary numbers.
const FARTHEST: f64 = 1e30;
/// A side whose ends differ by this factor is cut by exponents.
const MANY_ORDERS: f64 = 1e10;
/// A side narrower than this share of its ends, or of the least size, is left to Newton.
const NARROW: f64 = 1e-11;
const LEAST_SIZE: f64 = 1e-3;

/// Cuts an interval into slices that cover it: its marks never decrease, and the outer two are its bounds.
pub(crate) struct Ruler {
    side: Interval,
    slices: usize,
    /// The side spans orders of magnitude, so the marks are even in [`stretch`].
    is_geometric: bool,
    start: f64,
    step: f64,
}

/// An increasing function that is about x near zero and ±log₂|x| far from it.
fn stretch(x: f64) -> f64 {
    (x.abs().min(FARTHEST) + 1.0).log2().copysign(x)
}

impl Ruler {
    /// `None` if the side is too narrow to be worth cutting.
    pub(crate) fn new(side: Interval, slices: usize) -> Option<Self> {
        let is_geometric =
            side.mag() > MANY_ORDERS * side.mig().max(1.0) || !(side.hi() - side.lo()).is_finite();
        let [start, end] =
            [side.lo(), side.hi()].map(|bound| if is_geometric { stretch(bound) } else { bound });
        let is_wide = end - start > NARROW * start.abs().max(end.abs()).max(LEAST_SIZE);
        is_wide.then(|| Self { side, slices, is_geometric, start, step: (end - start) / slices as f64 })
    }

    pub(crate) fn between(&self, first: usize, end: usize) -> Interval {
        let mark = |index: usize| match self.start + index as f64 * self.step {
            _ if index == 0 => self.side.lo(),
            _ if index == self.slices => self.side.hi(),
            mark if self.is_geometric => self.side.clamp((mark.abs().exp2() - 1.0).copysign(mark)),
            mark => self.side.clamp(mark),
        };
        // Slices that share their marks cover the side even if rounding should put two marks out of order.
        Interval::new(mark(first).min(mark(end)), mark(end).max(mark(first)))
    }
}
