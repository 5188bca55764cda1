//! Exact decimal numbers.

use std::cmp::Ordering;
use std::fmt;

use crate::Interval;

/// ±0.d₁d₂… × 10^`point`, with no zero at either end of `digits`. Zero has no digits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Decimal {
    negative: bool,
    pub(crate) digits: Vec<u8>,
    pub(crate) point: i64,
}

impl Decimal {
    fn new(negative: bool, mut digits: Vec<u8>, point: i64) -> Self {
        let leading = digits.iter().take_while(|&&digit| digit == b'0').count();
        digits.drain(..leading);
        digits.truncate(digits.iter().rposition(|&digit| digit != b'0').map_or(0, |last| last + 1));
        if digits.is_empty() {
            Self { negative: false, digits, point: i64::MIN }
        } else {
            Self { negative, digits, point: point - leading as i64 }
        }
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (negative, text) = split_sign(text);
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = [whole, fraction].concat().into_bytes();
        let (is_small, exponent) = split_sign(exponent);
        let is_number = |digits: &[u8]| !digits.is_empty() && digits.iter().all(u8::is_ascii_digit);
        (is_number(&digits) && is_number(exponent.as_bytes())).then(|| {
            let shift = exponent.parse().unwrap_or(i64::MAX).min(1 << 60);
            Self::new(negative, digits, whole.len() as i64 + if is_small { -shift } else { shift })
        })
    }

    /// The exact value of a finite double, which has at most 767 significant digits.
    pub(crate) fn of(x: f64) -> Self {
        Self::parse(&format!("{x:.767e}")).unwrap_or_else(|| Self::new(false, Vec::new(), 0))
    }

    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        let by_size = (self.point, &self.digits).cmp(&(other.point, &other.digits));
        other.negative.cmp(&self.negative).then(if self.negative { by_size.reverse() } else { by_size })
    }

    /// The tightest interval around the value.
    pub(crate) fn enclosure(&self) -> Interval {
        if self.digits.is_empty() {
            return Interval::ZERO;
        }
        let shift = self.point - self.digits.len() as i64;
        if self.digits.len() <= 15 && shift.abs() <= 22 {
            // Both operands are exact, so the one operation is tightest.
            let whole = self.digits.iter().fold(0.0, |sum, digit| 10.0 * sum + f64::from(digit - b'0'));
            let whole = Interval::point(if self.negative { -whole } else { whole });
            let power = (0..shift.abs()).fold(1.0, |power, _| 10.0 * power);
            return if shift < 0 { whole / power } else { whole * power };
        }
        let (sign, digits) = (if self.negative { "-" } else { "" }, String::from_utf8_lossy(&self.digits));
        let nearest: f64 = format!("{sign}0.{digits}e{}", self.point.clamp(-999, 999)).parse().unwrap_or(0.0);
        let nearest = nearest.clamp(f64::MIN, f64::MAX);
        match self.compare(&Self::of(nearest)) {
            Ordering::Less => Interval::new(nearest.next_down(), nearest),
            Ordering::Equal => Interval::point(nearest),
            Ordering::Greater => Interval::new(nearest, nearest.next_up()),
        }
    }

    /// The nearest multiple of 10^`unit` above or below.
    pub(crate) fn round_to(&self, unit: i64, upward: bool) -> Self {
        if self.digits.is_empty() || self.point - unit >= self.digits.len() as i64 {
            return self.clone();
        }
        let mut digits = vec![b'0'];
        digits.extend(&self.digits[..(self.point - unit).max(0) as usize]);
        if upward != self.negative {
            let last = digits.iter().rposition(|&digit| digit != b'9').unwrap_or(0);
            digits[last] += 1;
            digits[last + 1..].fill(b'0');
        }
        let point = unit + digits.len() as i64;
        Self::new(self.negative, digits, point)
    }

    pub(crate) fn round_to_digits(&self, count: usize, upward: bool) -> Self {
        self.round_to(self.point.saturating_sub(count as i64), upward)
    }

    /// The digit that counts 10^`unit`.
    pub(crate) fn digit_at(&self, unit: i64) -> u8 {
        let index = usize::try_from(self.point.saturating_sub(unit + 1));
        index.ok().and_then(|index| self.digits.get(index).copied()).unwrap_or(b'0')
    }

    /// For a multiple of 10^`unit`, the next one above or below.
    pub(crate) fn next_multiple(&self, unit: i64, upward: bool) -> Self {
        if self.digits.is_empty() {
            return Self::new(!upward, vec![b'1'], unit + 1);
        }
        // Move off the multiple by a tenth of the unit, then round on in that direction.
        let mut digits = self.digits.clone();
        let length = (self.point - unit + 1) as usize;
        if upward != self.negative {
            digits.resize(length - 1, b'0');
            digits.push(b'1');
        } else {
            digits[self.digits.len() - 1] -= 1;
            digits.resize(length, b'9');
        }
        Self::new(self.negative, digits, self.point).round_to(unit, upward)
    }
}

fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['+', '-']).unwrap_or(text))
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, digits) = (if self.negative { "-" } else { "" }, String::from_utf8_lossy(&self.digits));
        let (point, count) = (self.point.unsigned_abs() as usize, digits.len());
        match self.point {
            _ if count == 0 => write!(f, "0"),
            -4..=0 => write!(f, "{sign}0.{:0>point$}{digits}", ""),
            1..=16 if point < count => write!(f, "{sign}{}.{}", &digits[..point], &digits[point..]),
            1..=16 if point <= count + 5 => write!(f, "{sign}{digits:0<point$}"),
            _ if count == 1 => write!(f, "{sign}{digits}e{}", self.point - 1),
            _ => write!(f, "{sign}{}.{}e{}", &digits[..1], &digits[1..], self.point - 1),
        }
    }
}
