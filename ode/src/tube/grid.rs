//! The times at which tubes are cut.

use std::ops::Range;
use std::sync::Arc;

use tahr_interval::Interval;

use super::error::{Result, TubeError, given};

/// Increasing times, which cut a span into slices. Each is exactly its double. Clones share the times.
#[derive(Clone, Debug)]
pub struct Grid(Arc<[f64]>);

impl Grid {
    /// The most slices that a grid may have. A tube takes up to 48 bytes for each.
    pub const MAX_SLICES: usize = 10_000_000;

    /// Cuts `span` into slices that are equal but for rounding.
    pub fn uniform(span: impl Into<Interval>, slices: usize) -> Result<Self> {
        let span = span.into();
        check_slices(slices)?;
        if !span.is_bounded() || !(span.width() * slices as f64).is_finite() || span.is_point() {
            let expected = "finite, and end after it starts";
            return Err(TubeError::Invalid { argument: "the span of a grid", expected });
        }
        // Dividing last makes three tenths of [0, 1] the double that is written 0.3.
        let time = |gate: usize| span.lo() + (span.hi() - span.lo()) * gate as f64 / slices as f64;
        Self::from_times((0..slices).map(time).chain([span.hi()]))
    }

    /// The grid with these times, which must be finite and increasing.
    pub fn from_times(times: impl IntoIterator<Item = f64>) -> Result<Self> {
        let times: Arc<[f64]> = times.into_iter().take(Self::MAX_SLICES + 2).collect();
        check_slices(times.len().saturating_sub(1))?;
        check_order(times.iter().map(|&time| Interval::point(time)))?;
        Ok(Self(times))
    }

    /// This grid with a gate at each of `times` too. A time that is an interval gets one at each end.
    pub fn with_gates<T: Into<Interval>>(&self, times: impl IntoIterator<Item = T>) -> Result<Self> {
        let mut all = self.0.to_vec();
        for (count, time) in (1..).zip(times) {
            check_slices(count)?;
            let time = self.within(time)?;
            all.extend([time.lo(), time.hi()]);
        }
        all.sort_by(f64::total_cmp);
        all.dedup();
        Self::from_times(all)
    }

    /// The time of each gate.
    pub fn times(&self) -> &[f64] {
        &self.0
    }

    /// The number of slices, which is one less than that of the gates.
    pub fn slices(&self) -> usize {
        self.0.len() - 1
    }

    /// From the first time to the last.
    pub fn span(&self) -> Interval {
        Interval::new(self.0[0], self.0[self.slices()])
    }

    #[inline(always)]
    pub(super) fn slice(&self, slice: usize) -> Interval {
        Interval::new(self.0[slice], self.0[slice + 1])
    }

    #[inline(always)]
    pub(super) fn duration(&self, slice: usize) -> Interval {
        Interval::point(self.0[slice + 1]) - Interval::point(self.0[slice])
    }

    /// A time that the user gave, which must lie in the span.
    pub(super) fn within(&self, time: impl Into<Interval>) -> Result<Interval> {
        let (time, span) = (given("a time", time)?, self.span());
        if time.is_subset(span) { Ok(time) } else { Err(TubeError::OutsideGrid { time, span }) }
    }

    pub(super) fn gate_at(&self, time: f64) -> Result<usize> {
        self.gates_in(self.within(time)?).next().ok_or(TubeError::NoGate { time })
    }

    pub(super) fn gates_in(&self, time: Interval) -> Range<usize> {
        self.0.partition_point(|&t| t < time.lo())..self.0.partition_point(|&t| t <= time.hi())
    }

    /// The slices whose inside meets `time`, which lies in the span.
    pub(super) fn slices_in(&self, time: Interval) -> Range<usize> {
        self.0.partition_point(|&t| t <= time.lo()) - 1..self.0.partition_point(|&t| t < time.hi())
    }

    /// The fewest slices, but at least one, that cover `time` together with their gates.
    pub(super) fn slices_around(&self, time: Interval) -> Range<usize> {
        let slices = self.slices_in(time);
        let first = slices.start.min(self.slices() - 1);
        first..slices.end.max(first + 1)
    }

    pub(super) fn check_same(&self, other: &Self) -> Result {
        if self == other { Ok(()) } else { Err(TubeError::DifferentGrids) }
    }
}

impl PartialEq for Grid {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

fn check_slices(slices: usize) -> Result {
    if (1..=Grid::MAX_SLICES).contains(&slices) { Ok(()) } else { Err(TubeError::SliceCount { slices }) }
}

/// Checks that each time is bounded, and wholly after the one before.
pub(super) fn check_order(times: impl Iterator<Item = Interval>) -> Result {
    let mut last = f64::NEG_INFINITY;
    for (index, time) in times.enumerate() {
        if !time.is_bounded() || time.lo() <= last {
            return Err(TubeError::UnorderedTimes { index });
        }
        last = time.hi();
    }
    Ok(())
}
