//! What an integration returns.

use std::fmt;
use std::time::Duration;

use tahr_interval::{Interval, IntervalBox};

/// An enclosure of every path, for as far as the proof came.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trajectory {
    /// Why the integration ended before the span did, if it did.
    pub obstacle: Option<Obstacle>,
    /// An enclosure of the time up to which every path is proved to exist, unless it has left its ranges.
    pub time: Interval,
    /// The states at that time.
    pub last: IntervalBox,
    /// The states until then, in order of time.
    pub slices: Vec<Slice>,
    /// Whether every path is proved to stay within its ranges until that time.
    pub stays_in_range: bool,
    /// The boxes of inputs that were integrated.
    pub cells: u64,
    /// The wall-clock time.
    pub elapsed: Duration,
}

/// A box that holds the states at every time of an interval that is in the span.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Slice {
    /// The times.
    pub time: Interval,
    /// The box.
    pub region: IntervalBox,
}

/// Why an integration cannot go on. But for [`Left`](Self::Left), it is a diagnosis and proves nothing of later times.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// The states grow without bound.
    BlowUp,
    /// This part of a rate has a kink, a jump or a pole, or is undefined.
    NotSmooth(String),
    /// The enclosure has grown far beyond the set of states.
    TooWide,
    /// The steps are too short to cover the span.
    Stiff,
    /// An initial value or a parameter has no bound, or is not proved defined.
    Start,
    /// It is proved that every path leaves its ranges.
    Left,
    /// The time limit or an interrupt came first.
    Stopped,
}

impl Obstacle {
    /// Its word in result files.
    pub fn name(&self) -> &'static str {
        match self {
            Self::BlowUp => "blow_up",
            Self::NotSmooth(_) => "not_smooth",
            Self::TooWide => "too_wide",
            Self::Stiff => "stiff",
            Self::Start => "start",
            Self::Left => "left",
            Self::Stopped => "stopped",
        }
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::BlowUp => "a path seems to blow up there",
            Self::NotSmooth(part) => {
                return write!(f, "`{part}` may have a kink, a jump or a pole there, or no value");
            }
            Self::TooWide => "the enclosure has grown too wide, as it does where paths move apart quickly",
            Self::Stiff => "the steps are too short for the span, as in a stiff problem",
            Self::Start => "an initial value or a parameter has no bound, or is not proved defined",
            Self::Left => "every path has left its ranges by then",
            Self::Stopped => "the time limit or an interrupt came first",
        })
    }
}
