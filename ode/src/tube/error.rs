//! What can go wrong with a tube.

use tahr_ctc::Empty;
use tahr_interval::Interval;

use super::Grid;

/// Bad input, or the proof that no trajectory is left.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum TubeError {
    /// A contractor proved that no trajectory meets the constraints. The tube then means nothing.
    #[error("no trajectory meets the constraints")]
    Empty,
    /// A grid has no slice, or more than [`Grid::MAX_SLICES`].
    #[error("a grid needs from 1 to {} slices, not {slices}", Grid::MAX_SLICES)]
    SliceCount { slices: usize },
    /// A time in a list is NaN or infinite, or does not follow the one before it.
    #[error("times must be finite and increasing, but the one at index {index} is not")]
    UnorderedTimes { index: usize },
    /// Tubes that are used together have different grids.
    #[error("the tubes are on different grids")]
    DifferentGrids,
    /// A time reaches beyond the grid.
    #[error("the time {time} is not within the grid, which spans {span}")]
    OutsideGrid { time: Interval, span: Interval },
    /// A time that must be one of the grid's is not.
    #[error("the grid has no gate at the time {time}; add one, or contract by an observation")]
    NoGate { time: f64 },
    /// An argument is NaN, empty or out of its range.
    #[error("{argument} must be {expected}")]
    Invalid { argument: &'static str, expected: &'static str },
    /// A box or a vector of tubes has the wrong number of components.
    #[error("expected {expected} components, but found {found}")]
    Dimension { expected: usize, found: usize },
    /// An expression or a contractor reads a variable that stands for nothing.
    #[error("the variable at index {index} is used, but only {count} are given")]
    UnknownVariable { index: usize, count: usize },
    /// An expression has no value at a gate, or anywhere in a slice.
    #[error("the expression has no value at the time {time}")]
    Undefined { time: Interval },
    /// A sample's value is NaN or empty, or is out of reach of the one before it.
    #[error("the sample at index {index} {fault}")]
    Sample { index: usize, fault: &'static str },
    /// The samples say nothing of some part of the grid.
    #[error("the samples cover the times {covered}, but the grid spans {span}")]
    Uncovered { covered: Interval, span: Interval },
}

pub(super) type Result<T = ()> = std::result::Result<T, TubeError>;

impl From<Empty> for TubeError {
    fn from(_: Empty) -> Self {
        Self::Empty
    }
}

/// An argument as an interval. NaN converts to the empty set, which must not pass for a contradiction.
pub(super) fn given(argument: &'static str, value: impl Into<Interval>) -> Result<Interval> {
    Empty::check(value.into()).map_err(|_| TubeError::Invalid { argument, expected: "neither NaN nor empty" })
}

pub(super) fn check_dimension(expected: usize, found: usize) -> Result {
    if expected == found { Ok(()) } else { Err(TubeError::Dimension { expected, found }) }
}

/// Checks that all of `indices` are below `count`.
pub(super) fn check_variables(indices: &[usize], count: usize) -> Result {
    match indices.iter().find(|&&index| index >= count) {
        Some(&index) => Err(TubeError::UnknownVariable { index, count }),
        None => Ok(()),
    }
}

/// Intersects `side` with `other`, and leaves it alone if they do not meet.
#[inline(always)]
pub(super) fn narrow(side: &mut Interval, other: Interval) -> std::result::Result<(), Empty> {
    *side = Empty::check(side.intersection(other))?;
    Ok(())
}
