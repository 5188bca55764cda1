//! The `name: value` arguments of operators.

use tahr_expr::Constraint;

/// What can be set in an operator's brackets. The meanings are those of the builders in `tahr-ctc`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setting {
    /// The share of a width whose loss keeps a loop going.
    Ratio,
    /// The share of a starting width below which propagation ignores a loss.
    Resolution,
    /// One if small losses add up in a propagation, and zero if not.
    Accumulate,
    /// One for the canonical form of a decomposition, and zero for the plain one.
    Canonical,
    /// The width of `precision`, or of a quantifier's slices.
    Width,
    /// A precision, as a share of the box's width.
    Share,
    /// How many parts of a q-intersection must keep a point.
    Count,
    /// The slices of a shaving.
    Slices,
    /// The slices between the surviving ends, for 3BCID.
    MiddleSlices,
    /// The gain at which ACID counts a shaving as paying.
    LeastGain,
    /// The shavings over which ACID0 adds up its gain.
    Window,
    /// The calls of each thousand in which ACID1 and ACID2 learn.
    Learning,
    /// Mohc's τ.
    Tau,
    /// No number: it gives [`Settings::on`].
    On,
    /// No number: it gives [`Settings::smear`].
    Smear,
}

impl Setting {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Ratio => "ratio",
            Self::Resolution => "resolution",
            Self::Accumulate => "accumulate",
            Self::Canonical => "canonical",
            Self::Width => "width",
            Self::Share => "share",
            Self::Count => "count",
            Self::Slices => "slices",
            Self::MiddleSlices => "middle_slices",
            Self::LeastGain => "least_gain",
            Self::Window => "window",
            Self::Learning => "learning",
            Self::Tau => "tau",
            Self::On => "on",
            Self::Smear => "smear",
        }
    }

    /// What a value must be, if this one is not.
    pub(crate) fn unmet_demand(self, value: f64) -> Option<&'static str> {
        let is_whole = |least, most| value.fract() == 0.0 && (least..=most).contains(&value);
        let (is_met, demand) = match self {
            Self::Ratio | Self::Resolution | Self::Share | Self::LeastGain => {
                ((0.0..=1.0).contains(&value), "from 0 to 1")
            }
            Self::Accumulate | Self::Canonical => (is_whole(0.0, 1.0), "0 or 1"),
            Self::Count => (is_whole(0.0, f64::MAX), "a whole number, zero or more"),
            Self::Slices => (is_whole(2.0, 1e6), "a whole number from 2 to a million"),
            Self::MiddleSlices | Self::Window | Self::Learning => {
                (is_whole(1.0, 1e3), "a whole number from 1 to 1000")
            }
            Self::Width | Self::Tau | Self::On | Self::Smear => (value >= 0.0, "zero or more"),
        };
        (!is_met).then_some(demand)
    }
}

/// The settings that one call gives.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The variables that it is limited to, in increasing order.
    pub on: Option<Vec<usize>>,
    /// For a shaving, the constraints whose smear orders the variables.
    pub smear: Vec<Constraint>,
    pub(crate) numbers: Vec<(Setting, f64)>,
}

impl Settings {
    /// The value of a setting, if the text gives one.
    pub fn number(&self, setting: Setting) -> Option<f64> {
        self.numbers.iter().find(|(given, _)| *given == setting).map(|&(_, value)| value)
    }

    /// The value of a setting that is a whole number.
    pub fn count(&self, setting: Setting) -> Option<usize> {
        self.number(setting).map(|value| value as usize)
    }
}
