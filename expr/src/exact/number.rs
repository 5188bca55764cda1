//! Between rationals and the intervals, constants and ranges that stand for them.

use num_bigint::BigInt;
use num_rational::{BigRational, Rational64};
use num_traits::{Pow, Signed, ToPrimitive, Zero};
use tahr_interval::Interval;

use crate::{Bounds, Constant, Expr};

/// With more digits, or a greater exponent, a decimal is too long to compute with.
const MOST_DIGITS: usize = 2700;

/// The exact value of a constant that is a double or a decimal.
pub fn of_constant(constant: &Constant) -> Option<BigRational> {
    constant.spelling().map_or_else(|| of_point(constant.enclosure()), of_decimal)
}

pub(crate) fn of_decimal(text: &str) -> Option<BigRational> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let shift = exponent.parse::<i32>().ok()?.checked_sub(i32::try_from(fraction.len()).ok()?)?;
    if mantissa.len().max(shift.unsigned_abs() as usize) > MOST_DIGITS {
        return None;
    }
    Some(power_of_ten(shift) * [whole, fraction].concat().parse::<BigInt>().ok()?)
}

fn power_of_ten(exponent: i32) -> BigRational {
    BigRational::from_integer(10.into()).pow(exponent)
}

/// The one number in an interval, if it has exactly one.
pub fn of_point(interval: Interval) -> Option<BigRational> {
    interval.is_point().then(|| BigRational::from_float(interval.lo()))?
}

/// The tightest interval that holds `value`.
pub fn enclosure(value: &BigRational) -> Interval {
    let near = value.to_f64().unwrap_or(0.0).clamp(f64::MIN, f64::MAX);
    let order = |bound: f64| BigRational::from_float(bound).map(|bound| bound.cmp(value));
    let (mut lo, mut hi) = (near, near);
    while order(lo).is_some_and(|order| order.is_gt()) {
        lo = lo.next_down();
    }
    while order(hi).is_some_and(|order| order.is_lt()) {
        hi = hi.next_up();
    }
    Interval::new(lo, hi)
}

/// `value` as a constant: exactly if it is a small fraction, and otherwise as an uncertain value around it.
pub fn to_expr(value: &BigRational) -> Expr {
    let small = |part: &BigInt| part.to_i64().filter(|_| part.bits() <= u64::from(f64::MANTISSA_DIGITS));
    match (small(value.numer()), small(value.denom())) {
        (Some(numerator), Some(denominator)) => {
            crate::rational::to_expr(Rational64::new(numerator, denominator))
        }
        _ => enclosure(value).into(),
    }
}

impl Bounds {
    /// The least and the greatest number in the range, where they are known exactly.
    #[doc(hidden)]
    pub fn rational_ends(self) -> [Option<BigRational>; 2] {
        let (outer, inner) = (self.outer().ends(), self.inner().ends());
        let widened = |end: Rational64| BigRational::new((*end.numer()).into(), (*end.denom()).into());
        let double = |side: usize| of_point(outer[side]).filter(|_| outer[side] == inner[side]);
        [0, 1].map(|side| self.exact_ends()[side].map(widened).or_else(|| double(side)))
    }

    /// Whether `value` is in the range, if that can be decided.
    #[doc(hidden)]
    pub fn has(self, value: &BigRational) -> Option<bool> {
        let (around, [lo, hi]) = (enclosure(value), self.rational_ends());
        if !self.may_meet(around)
            || lo.as_ref().is_some_and(|lo| value < lo)
            || hi.as_ref().is_some_and(|hi| value > hi)
        {
            return Some(false);
        }
        let inner = self.inner();
        ((lo.is_some() || inner.lo() <= around.lo()) && (hi.is_some() || around.hi() <= inner.hi()))
            .then_some(true)
    }
}

/// How many machine words a number takes, which measures the work with it.
pub(super) fn words(value: &BigRational) -> usize {
    1 + ((value.numer().bits() + value.denom().bits()) / 64) as usize
}

/// A number in `range` that is too simple to be there by chance: a small fraction, or a short decimal.
pub fn round_number_in(range: Interval) -> Option<BigRational> {
    /// One range in about this many holds such a number by chance.
    const ODDS: f64 = 300.0;
    if range.contains(0.0) {
        return Some(BigRational::zero());
    }
    let (lo, hi) = (BigRational::from_float(range.mig())?, BigRational::from_float(range.mag())?);
    // Fractions with denominators up to q lie about 1/q² apart.
    let fraction = simplest_between(&lo, &hi);
    let is_rare = |spacing: f64| spacing > ODDS * range.width();
    let number = if fraction.denom().to_f64().is_some_and(|q| is_rare(q.powi(-2))) {
        fraction
    } else {
        let coarsest = range.mag().log10().ceil() as i32;
        let mut units =
            (i32::MIN..=coarsest).rev().take_while(|&place| is_rare(10_f64.powi(place))).map(power_of_ten);
        units.find_map(|unit| Some((&lo / &unit).ceil() * unit).filter(|decimal| *decimal <= hi))?
    };
    Some(if range.lo() < 0.0 { -number } else { number })
}

/// The fraction with the least denominator from `lo` to `hi`, which are positive: by their continued fractions.
fn simplest_between(lo: &BigRational, hi: &BigRational) -> BigRational {
    if lo.ceil() <= *hi {
        return lo.ceil();
    }
    debug_assert!(lo.is_positive());
    lo.floor() + simplest_between(&hi.fract().recip(), &lo.fract().recip()).recip()
}
