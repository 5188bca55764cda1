//! Intervals as text: exact reading, and printing that rounds outward.

use std::fmt;
use std::str::FromStr;

use crate::Interval;
use crate::decimal::Decimal;

/// The text is neither a decimal number nor an interval.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{text}` is neither a decimal number nor an interval such as `[0.1, 2e3]`")]
pub struct ParseIntervalError {
    text: String,
}

impl FromStr for Interval {
    type Err = ParseIntervalError;

    /// Reads a decimal number, `[lo, hi]` or `[empty]` as the tightest interval around its exact value.
    /// A bound may be `-inf` or `inf`.
    fn from_str(text: &str) -> Result<Self, ParseIntervalError> {
        parse_interval(text.trim()).ok_or_else(|| ParseIntervalError { text: text.into() })
    }
}

fn parse_interval(text: &str) -> Option<Interval> {
    let Some(inside) = text.strip_prefix('[').and_then(|text| text.strip_suffix(']')) else {
        return Some(Decimal::parse(text)?.enclosure());
    };
    if inside.trim() == "empty" {
        return Some(Interval::EMPTY);
    }
    let bound = |text: &str, infinities: &[&str]| match text.trim() {
        text if infinities.contains(&text) => Some(None),
        text => Decimal::parse(text).map(Some),
    };
    let (lo, hi) = inside.split_once(',')?;
    let (lo, hi) = (bound(lo, &["-inf"])?, bound(hi, &["inf", "+inf"])?);
    let is_reversed = lo.as_ref().zip(hi.as_ref()).is_some_and(|(lo, hi)| lo.compare(hi).is_gt());
    let enclosure = |bound: Option<Decimal>| bound.map_or(Interval::ENTIRE, |bound| bound.enclosure());
    (!is_reversed).then(|| Interval::new(enclosure(lo).lo, enclosure(hi).hi))
}

impl fmt::Display for Interval {
    /// Writes `[lo, hi]` rounded outward, to 17 significant digits or to the format's precision.
    ///
    /// ```
    /// assert_eq!(format!("{:.3}", tahr_interval::Interval::PI), "[3.14, 3.15]");
    /// ```
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision().unwrap_or(17).max(1);
        let bound = |x: f64, upward| match x.is_finite() {
            true => Decimal::of(x).round_to_digits(digits, upward).to_string(),
            false => x.to_string(),
        };
        if self.is_empty() {
            write!(f, "[empty]")
        } else {
            write!(f, "[{}, {}]", bound(self.lo, false), bound(self.hi, true))
        }
    }
}

impl fmt::Debug for Interval {
    /// Writes the shortest digits that identify each bound as a double.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() { write!(f, "[empty]") } else { write!(f, "[{:?}, {:?}]", self.lo, self.hi) }
    }
}

impl Interval {
    /// Writes only the digits that the interval proves: an exact number, a number with the error in its
    /// last place, or for a wide interval its bounds. The text always holds the interval.
    ///
    /// ```
    /// # use tahr_interval::Interval;
    /// assert_eq!(Interval::point(2.5).proved_digits(), "2.5");
    /// assert_eq!(Interval::new(1.41419, 1.41426).proved_digits(), "1.4142 ± 1e-4");
    /// assert_eq!(Interval::new(0.5, 2.0).proved_digits(), "[0.5, 2]");
    /// ```
    pub fn proved_digits(self) -> String {
        let is_noise_around_zero = self.contains(0.0) && self.mag() < 1e-9;
        if !(self.is_bounded() && (self.width() <= 1e-3 * self.mag() || is_noise_around_zero)) {
            return format!("{self:.6}");
        }
        let (lo, hi) = (Decimal::of(self.lo), Decimal::of(self.hi));
        if self.is_point() && lo.digits.len() <= 17 {
            return lo.to_string();
        }
        // Rounding outward to the unit, then inward from just inside those ends, meets at a centre exactly
        // when the ends are at most two units apart.
        let mut unit = (Decimal::of(self.width()).point.saturating_sub(1)).max(lo.point.max(hi.point) - 17);
        loop {
            let (floor, ceiling) = (lo.round_to(unit, false), hi.round_to(unit, true));
            let (first, last) = (floor.next_multiple(unit, true), ceiling.next_multiple(unit, false));
            if first.compare(&last).is_ge() {
                let is_lower_nearer = Decimal::of(self.mid()).digit_at(unit - 1) < b'5';
                let centre = if is_lower_nearer == (self.mid() >= 0.0) { last } else { first };
                return format!("{centre} ± 1e{unit}");
            }
            unit += 1;
        }
    }
}
