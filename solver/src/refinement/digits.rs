//! A coordinate as decimal text, and how narrow its enclosure must be for that.

use std::f64::consts::LOG2_10;
use std::fmt;

use crate::precise::{Decimal, Precise, Rounding};

/// An enclosure is narrower than 2^-TIE_BITS units of the last digit, which is less than a billionth.
const TIE_BITS: i64 = 30;
/// A coordinate counts as zero this many places below the digits. Every double but zero is above 10^-324.
const ZERO_PLACES: u32 = 324;

/// One coordinate of a root, as decimal text with N significant digits, such as `1.414` or `-6.022e23`.
///
/// There are two exceptions. If the coordinate is proved to be zero, all three texts are `0`. If it is only proved to
/// be below 10^-(N + 324) in size, the value is `0` and the bounds are plus and minus that power.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Digits {
    /// The coordinate, rounded to nearest. Within a billionth of a unit of a tie, it may be either neighbour.
    pub value: String,
    /// At most the coordinate.
    pub lower: String,
    /// At least the coordinate.
    pub upper: String,
}

/// The value, followed by `± 1e-354` or the like if it is a zero that is not proved exact.
impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.value[..], &self.upper[..]) {
            ("0", bound) if bound != "0" => write!(f, "0 ± {bound}"),
            (value, _) => f.write_str(value),
        }
    }
}

/// A number of significant digits.
#[derive(Clone, Copy)]
pub(super) struct Goal(pub(super) u32);

fn bits_of(digits: u32) -> i64 {
    (f64::from(digits) * LOG2_10) as i64 + 2
}

impl Goal {
    /// The bits that the two ends of an enclosure must share.
    pub(super) fn bits(self) -> i64 {
        bits_of(self.0) + TIE_BITS + 2
    }

    /// By how many bits `x` is too large to count as zero.
    fn excess(self, x: &Precise) -> i64 {
        x.magnitude() + bits_of(self.0 + ZERO_PLACES)
    }

    /// By how many bits `x` is too wide. It is narrow enough unless that is positive.
    pub(super) fn lack(self, x: &Precise) -> i64 {
        let [lo, hi] = x.ends();
        let relative = || (&hi - &lo).magnitude() - x.magnitude() + self.bits();
        if x.has_sign() { relative().min(self.excess(x)) } else { self.excess(x) }
    }

    /// For an `x` that is narrow enough.
    pub(super) fn digits(self, x: &Precise) -> Digits {
        if !x.is_zero() && self.excess(x) <= 0 {
            let bound = format!("1e-{}", self.0 + ZERO_PLACES);
            return Digits { value: "0".into(), lower: format!("-{bound}"), upper: bound };
        }
        let [lo, hi] = x.ends();
        let text = |end: &Precise, rounding| Decimal::of(end, self.0, rounding).to_string();
        Digits {
            value: text(&x.mid(), Rounding::Nearest),
            lower: text(&lo, Rounding::Down),
            upper: text(&hi, Rounding::Up),
        }
    }
}
