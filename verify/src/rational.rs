//! Between rationals and the constants, intervals and ranges of a model.

use inari::Interval;
use rug::float::Round;
use rug::ops::Pow;
use rug::{Float, Integer, Rational};
use tahr_expr::{Bounds, Constant};

use super::sides::{between, point};

/// A decimal with a greater exponent is too long to compute with.
const GREATEST_EXPONENT: u32 = 10_000;

pub(super) fn of_point(side: Interval) -> Option<Rational> {
    Rational::from_f64(side.inf()).filter(|_| side.is_singleton())
}

pub(super) fn of_constant(constant: &Constant) -> Option<Rational> {
    let Some(text) = constant.spelling() else { return of_point(constant.enclosure().into()) };
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let exponent = exponent.parse::<i32>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
    let digits: Integer = [whole, fraction].concat().parse().ok()?;
    (exponent.unsigned_abs() <= GREATEST_EXPONENT).then(|| Rational::from(10).pow(exponent) * digits)
}

/// The tightest interval of doubles around `value`.
pub(super) fn enclosure(value: &Rational) -> Interval {
    let end = |round| Float::with_val_round(f64::MANTISSA_DIGITS, value, round).0.to_f64_round(round);
    between(end(Round::Down), end(Round::Up))
}

/// The ends of a range that the model gives as fractions, and that are no doubles.
pub(super) fn fractional_ends(bounds: Bounds) -> [Option<Rational>; 2] {
    // The signature of a fraction is its two parts, and that of any other end has no denominator.
    bounds.signatures().map(|[above, below]| (below != 0).then(|| (above.cast_signed(), below).into()))
}

/// Whether `value` is in the range, if its ends are known well enough to tell.
pub(super) fn is_within(value: &Rational, bounds: Bounds) -> Option<bool> {
    if !bounds.may_meet(enclosure(value).into()) {
        return Some(false);
    }
    let (outer, inner) = (Interval::from(bounds.outer()), Interval::from(bounds.inner()));
    let is_strict = |end: f64| end.is_finite() && !bounds.may_meet(point(end).into());
    let [lo, hi] = fractional_ends(bounds);
    let above = match lo {
        Some(lo) => Some(*value > lo || (*value == lo && !is_strict(outer.inf()))),
        None => (!inner.is_empty() && *value >= inner.inf()).then_some(true),
    };
    let below = match hi {
        Some(hi) => Some(*value < hi || (*value == hi && !is_strict(outer.sup()))),
        None => (!inner.is_empty() && *value <= inner.sup()).then_some(true),
    };
    if [above, below].contains(&Some(false)) { Some(false) } else { above.and(below) }
}

/// The remainder with the sign of the divisor, unless that is zero.
pub(super) fn modulo(a: &Rational, b: &Rational) -> Option<Rational> {
    (!b.is_zero()).then(|| a - (a.clone() / b).floor() * b)
}
