//! Tubes from sampled measurements.

use tahr_interval::Interval;

use super::error::{Result, TubeError};
use super::grid::check_order;
use super::scalar::error_bound;
use super::{Grid, Tube};

/// What is assumed of a signal between its samples. Without an assumption they say nothing of other times.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Between {
    /// It stays in each sample's range until the next sample, and in the last one's for good.
    Hold,
    /// It stays near the straight line from each sample to the next.
    Linear {
        /// The greatest distance from the line. With |x″| ≤ m and samples h apart, m·h²/8 will do.
        error: f64,
    },
    /// It changes at a bounded rate, also before the first sample and after the last.
    Lipschitz {
        /// The greatest change in a unit of time.
        rate: f64,
    },
}

#[derive(Clone, Copy)]
struct Sample {
    time: Interval,
    value: Interval,
}

impl Tube {
    /// The tube of a signal from pairs of a time and a value, each a double or an interval. The times must
    /// increase without overlap, and need not be those of the grid.
    pub fn from_samples<T: Into<Interval>, V: Into<Interval>>(
        grid: &Grid,
        samples: impl IntoIterator<Item = (T, V)>,
        between: Between,
    ) -> Result<Self> {
        let samples: Vec<_> = samples
            .into_iter()
            .map(|(time, value)| Sample { time: time.into(), value: value.into() })
            .collect();
        let slack = match between {
            Between::Hold => Interval::ZERO,
            Between::Linear { error } => error_bound("the error of an interpolation", error)?,
            Between::Lipschitz { rate } => error_bound("a rate", rate)?,
        };
        let signal = Signal { samples, between, slack };
        signal.check(grid.span())?;
        let gates = grid.times().iter().map(|&time| signal.during(time.into())).collect();
        let envelopes = (0..grid.slices()).map(|k| signal.during(grid.slice(k))).collect();
        let mut tube = Self::from_parts(grid, gates, envelopes)?;
        if let Between::Lipschitz { .. } = between {
            tube.contract_derivative(&Self::constant(grid, slack)?)?;
        }
        Ok(tube)
    }
}

struct Signal {
    samples: Vec<Sample>,
    between: Between,
    /// The error or the rate, with both signs.
    slack: Interval,
}

impl Signal {
    fn check(&self, span: Interval) -> Result {
        let (Some(first), Some(last)) = (self.samples.first(), self.samples.last()) else {
            return Err(TubeError::Invalid { argument: "the number of samples", expected: "at least one" });
        };
        check_order(self.samples.iter().map(|sample| sample.time))?;
        if let Some(index) = self.samples.iter().position(|sample| sample.value.is_empty()) {
            return Err(TubeError::Sample { index, fault: "has a value that is NaN or empty" });
        }
        let covered = match self.between {
            Between::Hold => (first.time.hi()..).into(),
            Between::Linear { .. } => Interval::new(first.time.hi(), last.time.lo()),
            Between::Lipschitz { .. } => {
                let too_far = |pair: &[Sample]| !self.cone(pair[0], pair[1].time).intersects(pair[1].value);
                if let Some(before) = self.samples.windows(2).position(too_far) {
                    let fault = "is further from the one before it than the rate allows";
                    return Err(TubeError::Sample { index: before + 1, fault });
                }
                Interval::ENTIRE
            }
        };
        if span.is_subset(covered) { Ok(()) } else { Err(TubeError::Uncovered { covered, span }) }
    }

    /// The values at a gate, or strictly inside a slice.
    fn during(&self, window: Interval) -> Interval {
        // Stretch n runs from sample n − 1, inclusive, to sample n. The first and last have an open end.
        let first = self.samples.partition_point(|sample| sample.time.hi() <= window.lo());
        let has_begun = |sample: &Sample| sample.time.lo() < window.hi() || sample.time.lo() <= window.lo();
        let last = self.samples.partition_point(has_begun);
        (first..=last).fold(Interval::EMPTY, |hull, stretch| hull.hull(self.in_stretch(stretch, window)))
    }

    fn in_stretch(&self, stretch: usize, window: Interval) -> Interval {
        let before = stretch.checked_sub(1).map(|index| self.samples[index]);
        let after = self.samples.get(stretch).copied();
        let start = before.map_or(f64::NEG_INFINITY, |sample| sample.time.lo());
        let end = after.map_or(f64::INFINITY, |sample| sample.time.hi());
        let time = window.intersection(Interval::new(start, end));
        match (self.between, before, after) {
            (Between::Lipschitz { .. }, ..) => {
                let cones = before.into_iter().chain(after).map(|sample| self.cone(sample, time));
                cones.fold(Interval::ENTIRE, Interval::intersection)
            }
            (Between::Linear { .. }, Some(a), Some(b)) => {
                // The bounds of the line are linear in the share, and so are extreme at its ends.
                let share = ((time - a.time) / (b.time - a.time)).intersection(Interval::new(0.0, 1.0));
                let [early, late] = share.ends().map(|share| (1.0 - share) * a.value + share * b.value);
                early.hull(late) + self.slack
            }
            _ => before.map_or(Interval::ENTIRE, |sample| sample.value + self.slack),
        }
    }

    fn cone(&self, sample: Sample, time: Interval) -> Interval {
        sample.value + (time - sample.time) * self.slack
    }
}
