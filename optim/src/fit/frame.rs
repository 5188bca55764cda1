//! Coordinates in which each side of a box is about two long.

use tahr_ctc::Empty;
use tahr_interval::Interval;

/// x = centre + scale·d
#[derive(Clone, Debug)]
pub(super) struct Frame {
    pub(super) centre: Vec<f64>,
    pub(super) scale: Vec<f64>,
    /// It holds a d for each x of the box.
    pub(super) range: Vec<Interval>,
}

impl Frame {
    /// For a bounded box `x`, and a point of it. `None` if its sides are too long to measure.
    pub(super) fn new(x: &[Interval], centre: Vec<f64>) -> Option<Self> {
        let scale: Vec<_> = x.iter().map(|side| 0.5 * side.width()).collect();
        let range = |((&side, &centre), &scale): ((&Interval, &f64), &f64)| match side.is_point() {
            true => Some(Interval::ZERO),
            false => Some((side - centre) / scale).filter(|range| !range.is_empty() && range.is_bounded()),
        };
        let range = x.iter().zip(&centre).zip(&scale).map(range).collect::<Option<_>>()?;
        Some(Self { centre, scale, range })
    }

    /// The point of `x` nearest to that with the coordinates `d`.
    pub(super) fn point(&self, d: &[f64], x: &[Interval]) -> Vec<f64> {
        (0..x.len()).map(|j| x[j].clamp(self.centre[j] + self.scale[j] * d[j])).collect()
    }

    /// Narrows `x` to the points whose coordinates are in `range`.
    pub(super) fn narrow(&self, x: &mut [Interval], range: &[Interval]) -> Result<(), Empty> {
        for (j, side) in x.iter_mut().enumerate() {
            *side = Empty::check(side.intersection(self.centre[j] + self.scale[j] * range[j]))?;
        }
        Ok(())
    }
}
