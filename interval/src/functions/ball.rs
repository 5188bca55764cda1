//! Balls of about 100 bits: a double-double centre and a bound on its error. The special functions are computed in
//! them, so that each formula has to bound only the tail that it leaves out.

use std::f64::consts;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::double_double::DoubleDouble;
use super::scaled::Scaled;
use crate::Interval;

/// 16u², for u = 2⁻⁵³. A sum errs by at most 4u² of its terms, a product by 8u², a root or a quotient by 12u².
pub(super) const ROUNDING: f64 = 4.0 * f64::EPSILON * f64::EPSILON;
/// Covers whatever underflows in one operation, and keeps radii out of the slow subnormal range.
const UNDERFLOW: f64 = 1e-290;
/// Covers the rounding of a radius, which takes a few operations to nearest, and the low parts that it ignores.
const SLACK: f64 = 1.0 + 16.0 * f64::EPSILON;

/// The reals within `radius` of `centre`. After an overflow or a division by zero, some part is not finite.
#[derive(Clone, Copy)]
pub(super) struct Ball {
    centre: DoubleDouble,
    radius: f64,
}

impl Ball {
    pub(super) const ZERO: Self = Self::exactly(0.0);
    pub(super) const ONE: Self = Self::exactly(1.0);
    pub(super) const PI: Self = Self::constant(consts::PI, 1.2246467991473532e-16);
    pub(super) const LN_2: Self = Self::constant(consts::LN_2, 2.3190468138462996e-17);

    pub(super) const fn exactly(x: f64) -> Self {
        Self { centre: DoubleDouble(x, 0.0), radius: 0.0 }
    }

    /// A positive number, from the double nearest to it and the double nearest to the rest.
    pub(super) const fn constant(high: f64, low: f64) -> Self {
        Self { centre: DoubleDouble(high, low), radius: high * ROUNDING / 8.0 }
    }

    /// The exact sum.
    pub(super) fn sum(a: f64, b: f64) -> Self {
        Self { centre: DoubleDouble::sum(a, b), radius: 0.0 }
    }

    pub(super) fn around(x: Interval) -> Self {
        Self::exactly(x.mid()).widened((x - x.mid()).mag())
    }

    #[inline]
    fn rounded(centre: DoubleDouble, radius: f64) -> Self {
        Self { centre, radius: radius * SLACK + UNDERFLOW }
    }

    pub(super) fn widened(self, radius: f64) -> Self {
        Self::rounded(self.centre, self.radius + radius)
    }

    /// The centre as an exact number, and the radius.
    pub(super) fn split(self) -> (Self, f64) {
        (Self { radius: 0.0, ..self }, self.radius)
    }

    pub(super) fn nearest(self) -> f64 {
        self.centre.nearest()
    }

    /// The greatest absolute value, but for a rounding that [`widened`](Self::widened) covers.
    pub(super) fn magnitude(self) -> f64 {
        self.nearest().abs() + self.radius
    }

    pub(super) fn enclosure(self) -> Interval {
        let DoubleDouble(high, low) = self.centre;
        let enclosure = Interval::point(low).inflate(self.radius) + high;
        if enclosure.is_empty() { Interval::ENTIRE } else { enclosure }
    }

    /// The product with 2^`exponent`, for |`exponent`| ≤ 2000.
    pub(super) fn shifted(self, exponent: i32) -> Self {
        let shift = |x: f64| x * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2);
        let DoubleDouble(high, low) = self.centre;
        Self::rounded(DoubleDouble(shift(high), shift(low)), shift(self.radius))
    }

    /// For a ball above 10⁻²⁰⁰, where |√x − √c| ≤ |x − c|/√c.
    pub(super) fn sqrt(self) -> Self {
        let root = self.centre.sqrt();
        Self::rounded(root, self.radius / root.nearest() + ROUNDING * root.nearest())
    }

    /// For a thin ball within ±10⁶.
    pub(super) fn exp(self) -> Scaled {
        // exp x = 2ᵏ·exp(r)⁸, with |r| < 0.05. Horner's rule runs on the integers 15!/j!.
        let k = (self.nearest() * consts::LOG2_E).round();
        let r = (self - Self::LN_2 * k) * 0.125;
        let (mut sum, mut coefficient) = (Self::ONE, 1.0);
        for j in (1..=15).rev() {
            coefficient *= f64::from(j);
            sum = sum * r + coefficient;
        }
        // Taylor's remainder is below 2·r¹⁶/16!.
        let root = (sum / coefficient).widened(1e-13 * r.magnitude().powi(16));
        Scaled::new((0..3).fold(root, |power, _| power * power), k as i32)
    }

    /// For a thin ball of positive numbers.
    pub(super) fn ln(self) -> Self {
        Scaled::from(self).ln_abs()
    }

    /// The sine and the cosine, of a thin ball within ±10¹⁴.
    pub(super) fn sin_cos(self) -> [Self; 2] {
        let quarters = (self.nearest() * consts::FRAC_2_PI).round();
        let r = self - Self::PI * (0.5 * quarters);
        let series = |b: f64| (r * r * -0.25).hypergeometric(b).unscaled();
        let (sin, cos) = (r * series(1.5), series(0.5));
        [[sin, cos], [cos, -sin], [-sin, -cos], [-cos, sin]][(quarters as i64).rem_euclid(4) as usize]
    }

    /// ₀F₁(; b; z) = Σ zᵏ/(k!·b(b + 1)…(b + k − 1)), for a positive multiple b of 1/2 and |z| ≤ 10⁷.
    pub(super) fn hypergeometric(self, b: f64) -> Scaled {
        const RESCALING: i32 = 400;
        let (mut term, mut sum, mut largest, mut exponent) = (Self::ONE, Self::ONE, 1.0_f64, 0);
        for k in (1..10_000).map(f64::from) {
            let divisor = k * (b + k - 1.0);
            // Once each term is at most half of the last, the tail is at most the last.
            if 2.1 * self.magnitude() <= divisor && term.magnitude() <= ROUNDING * largest {
                return Scaled::new(sum.widened(term.magnitude()), exponent);
            }
            term = term * (self / divisor);
            (sum, largest) = (sum + term, largest.max(term.magnitude()));
            if largest > power_of_two(RESCALING) {
                (term, sum) = (term.shifted(-RESCALING), sum.shifted(-RESCALING));
                (largest, exponent) = (largest * power_of_two(-RESCALING), exponent + RESCALING);
            }
        }
        sum.widened(f64::INFINITY).into()
    }
}

/// For |`exponent`| ≤ 1022.
pub(super) fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

impl From<f64> for Ball {
    fn from(x: f64) -> Self {
        Self::exactly(x)
    }
}

impl Neg for Ball {
    type Output = Self;

    fn neg(self) -> Self {
        Self { centre: DoubleDouble(-self.centre.0, -self.centre.1), ..self }
    }
}

impl<T: Into<Self>> Add<T> for Ball {
    type Output = Self;

    #[inline]
    fn add(self, other: T) -> Self {
        let other: Self = other.into();
        let rounding = ROUNDING * self.nearest().abs() + ROUNDING * other.nearest().abs();
        Self::rounded(self.centre + other.centre, self.radius + other.radius + rounding)
    }
}

impl<T: Into<Self>> Sub<T> for Ball {
    type Output = Self;

    #[inline]
    fn sub(self, other: T) -> Self {
        self + -other.into()
    }
}

impl<T: Into<Self>> Mul<T> for Ball {
    type Output = Self;

    #[inline]
    fn mul(self, other: T) -> Self {
        let other: Self = other.into();
        let product = self.centre * other.centre;
        let spread = self.nearest().abs() * other.radius + self.radius * other.magnitude();
        Self::rounded(product, spread + ROUNDING * product.nearest().abs())
    }
}

impl<T: Into<Self>> Div<T> for Ball {
    type Output = Self;

    /// (a + α)/(b + β) − a/b = (α − β·a/b)/(b + β)
    #[inline]
    fn div(self, divisor: T) -> Self {
        let divisor: Self = divisor.into();
        let quotient = self.centre / divisor.centre;
        let (size, least) =
            (quotient.nearest().abs(), (divisor.nearest().abs() * (2.0 - SLACK) - divisor.radius).max(0.0));
        Self::rounded(quotient, (self.radius + size * divisor.radius + UNDERFLOW) / least + ROUNDING * size)
    }
}
