//! Between precise intervals and decimal text.

use std::fmt;

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::Precise;

/// A number below 10^-LEADING_ZEROS is written with an exponent.
const LEADING_ZEROS: i64 = 5;

impl Precise {
    /// Encloses the exact value of a literal such as `-1.25e-3`.
    pub(super) fn of_decimal(text: &str, precision: i64) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let shift = exponent.parse::<i32>().ok()?.checked_sub(i32::try_from(fraction.len()).ok()?)?;
        let digits = Self::whole([whole, fraction].concat().parse::<BigInt>().ok()?, precision);
        let scale = Self::whole(10, precision).powi(shift.unsigned_abs());
        Some(&digits * &if shift < 0 { scale.recip()? } else { scale })
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Rounding {
    Down,
    Nearest,
    Up,
}

/// The number d.ddd·10^exponent, with the digits of `mantissa`.
pub(crate) struct Decimal {
    mantissa: BigInt,
    exponent: i64,
}

impl Decimal {
    /// The lower end of `x`, rounded to so many significant digits.
    pub(crate) fn of(x: &Precise, digits: u32, rounding: Rounding) -> Self {
        let (binary, places) = x.lower_parts();
        if binary.is_zero() {
            return Self { mantissa: BigInt::zero(), exponent: 0 };
        }
        let ten_to = |power: i64| BigInt::from(10).pow(power.max(0) as u32);
        let limit = ten_to(digits.into());
        // It starts below the true exponent, and rises until the digits fit.
        let mut exponent = ((binary.bits() as i64 + places) as f64 * std::f64::consts::LOG10_2) as i64 - 2;
        loop {
            let shift = i64::from(digits) - 1 - exponent;
            let (above, below) =
                ((binary.abs() * ten_to(shift)) << places.max(0), ten_to(-shift) << (-places).max(0));
            let size: BigInt = match (rounding, binary.is_negative()) {
                (Rounding::Nearest, _) => (2 * above + &below) / (2 * below),
                (Rounding::Down, false) | (Rounding::Up, true) => above / below,
                _ => (above + &below - 1) / below,
            };
            if size < limit {
                return Self { mantissa: size * binary.signum(), exponent };
            }
            exponent += 1;
        }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (digits, exponent) = (self.mantissa.abs().to_string(), self.exponent);
        let sign = if self.mantissa.is_negative() { "-" } else { "" };
        let pointed = |place: usize| match digits.split_at(place) {
            (whole, "") => format!("{sign}{whole}"),
            (whole, fraction) => format!("{sign}{whole}.{fraction}"),
        };
        if (0..digits.len() as i64).contains(&exponent) {
            f.write_str(&pointed(exponent as usize + 1))
        } else if (-LEADING_ZEROS..0).contains(&exponent) {
            write!(f, "{sign}0.{}{digits}", "0".repeat((-exponent - 1) as usize))
        } else {
            write!(f, "{}e{exponent}", pointed(1))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_in_each_direction() {
        let cases = [
            (0.125, 2, ["0.12", "0.13", "0.13"]),
            (-9.996, 3, ["-10.0", "-10.0", "-9.99"]),
            (1000.0, 4, ["1000"; 3]),
            (1000.0, 3, ["1.00e3"; 3]),
            (2.4e-7, 1, ["2e-7", "2e-7", "3e-7"]),
            (0.001_234, 2, ["0.0012", "0.0012", "0.0013"]),
            (0.0, 5, ["0"; 3]),
        ];
        for (x, digits, expected) in cases {
            let x = Precise::of(x.into(), 64).unwrap();
            let all = [Rounding::Down, Rounding::Nearest, Rounding::Up];
            assert_eq!(all.map(|rounding| Decimal::of(&x, digits, rounding).to_string()), expected);
        }
    }
}
