//! Intervals with any number of bits, and an exponent that does not overflow.

use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_traits::{Float, Signed, ToPrimitive, Zero};
use tahr_interval::Interval;

/// The reals from lo·2^exponent to hi·2^exponent.
#[derive(Clone, Debug, Default)]
pub(crate) struct Precise {
    lo: BigInt,
    hi: BigInt,
    exponent: i64,
    /// The bits that it keeps. A result keeps as many as the most precise of its arguments.
    precision: i64,
}

impl Precise {
    /// Rounds outward to the precision.
    fn new(lo: BigInt, hi: BigInt, exponent: i64, precision: i64) -> Self {
        let long = Self { lo, hi, exponent, precision };
        if long.bits() > precision { long.in_units(long.exponent + long.bits() - precision) } else { long }
    }

    /// `None` unless the interval is bounded.
    pub(crate) fn of(interval: Interval, precision: i64) -> Option<Self> {
        let point = |x: f64| {
            let (mantissa, exponent, sign) = x.integer_decode();
            Self::whole(i64::from(sign) * mantissa as i64, precision).shifted(exponent.into())
        };
        interval.is_bounded().then(|| point(interval.lo()).hull(&point(interval.hi())))
    }

    pub(crate) fn whole(number: impl Into<BigInt>, precision: i64) -> Self {
        let number = number.into();
        Self::new(number.clone(), number, 0, precision)
    }

    pub(crate) fn precision(&self) -> i64 {
        self.precision
    }

    pub(crate) fn with_precision(&self, precision: i64) -> Self {
        Self::new(self.lo.clone(), self.hi.clone(), self.exponent, precision)
    }

    /// The lower end, as a mantissa and an exponent of two.
    pub(super) fn lower_parts(&self) -> (&BigInt, i64) {
        (&self.lo, self.exponent)
    }

    /// The two ends, as points.
    pub(crate) fn ends(&self) -> [Self; 2] {
        [&self.lo, &self.hi].map(|end| Self { lo: end.clone(), hi: end.clone(), ..*self })
    }

    pub(crate) fn to_interval(&self) -> Interval {
        /// Beyond this exponent a double is as far out of range as it gets.
        const OUT_OF_RANGE: i64 = 2000;
        let short = self.in_units(self.exponent + self.bits() - i64::from(f64::MANTISSA_DIGITS - 1));
        let mantissas =
            Interval::new(short.lo.to_f64().unwrap_or(f64::MIN), short.hi.to_f64().unwrap_or(f64::MAX));
        // Each half of the exponent is in range, so that only the product rounds.
        let exponent = short.exponent.clamp(-OUT_OF_RANGE, OUT_OF_RANGE) as i32;
        let power_of_two = |exponent: i32| f64::from_bits(((1023 + exponent) as u64) << 52);
        mantissas * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2)
    }

    fn bits(&self) -> i64 {
        self.lo.bits().max(self.hi.bits()) as i64
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.bits() == 0
    }

    /// An e with |x| < 2^e for every x, which is the least unless the interval is zero.
    pub(crate) fn magnitude(&self) -> i64 {
        if self.is_zero() { i64::MIN / 4 } else { self.exponent + self.bits() }
    }

    pub(crate) fn is_positive(&self) -> bool {
        self.lo.is_positive()
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.hi.is_negative()
    }

    /// Whether zero is not in it.
    pub(crate) fn has_sign(&self) -> bool {
        self.is_positive() || self.is_negative()
    }

    pub(crate) fn is_at_most_zero(&self) -> bool {
        !self.hi.is_positive()
    }

    pub(crate) fn is_point(&self) -> bool {
        self.lo == self.hi
    }

    /// The same in multiples of 2^exponent, rounded outward.
    fn in_units(&self, exponent: i64) -> Self {
        let (lo, hi) = match exponent - self.exponent {
            _ if self.is_zero() => (BigInt::zero(), BigInt::zero()),
            // A shift to the right rounds down.
            excess @ 1.. => (&self.lo >> excess, -(-&self.hi >> excess)),
            lack => (&self.lo << -lack, &self.hi << -lack),
        };
        Self { lo, hi, exponent, ..*self }
    }

    /// Both in one unit, which is no finer than their sum needs.
    fn aligned(&self, other: &Self) -> [Self; 2] {
        let finest = [self, other].iter().filter(|it| !it.is_zero()).map(|it| it.exponent).min().unwrap_or(0);
        let precision = self.precision.max(other.precision);
        let unit = finest.max(self.magnitude().max(other.magnitude()) - precision - 2);
        [self, other].map(|it| Self { precision, ..it.in_units(unit) })
    }

    pub(crate) fn hull(&self, other: &Self) -> Self {
        let [a, b] = self.aligned(other);
        Self::new(a.lo.min(b.lo), a.hi.max(b.hi), a.exponent, a.precision)
    }

    /// The product with 2^places.
    pub(crate) fn shifted(&self, places: i64) -> Self {
        Self { exponent: if self.is_zero() { 0 } else { self.exponent + places }, ..self.clone() }
    }

    /// The middle, as a point.
    pub(crate) fn mid(&self) -> Self {
        let twice = &self.lo + &self.hi;
        Self { lo: twice.clone(), hi: twice, exponent: self.exponent - 1, ..*self }
    }

    /// The interval from −|x| to |x|.
    pub(crate) fn symmetric(&self) -> Self {
        self.hull(&-self)
    }

    pub(super) fn negated_if(&self, is_negated: bool) -> Self {
        if is_negated { -self } else { self.clone() }
    }

    pub(crate) fn abs(&self) -> Self {
        let lo = self.lo.clone().max(-&self.hi).max(BigInt::zero());
        Self { lo, hi: self.hi.clone().max(-&self.lo), ..*self }
    }

    /// `None` unless it is the same for every point.
    pub(super) fn floor(&self) -> Option<Self> {
        let places = (-self.exponent).max(0);
        let (lo, hi) = (&self.lo >> places, &self.hi >> places);
        (lo == hi).then_some(Self { lo, hi, exponent: self.exponent + places, ..*self })
    }

    /// `None` if a negative number may be in it.
    pub(super) fn sqrt(&self) -> Option<Self> {
        let exponent = (self.exponent + self.bits()).div_euclid(2) - self.precision - 1;
        let long = (!self.lo.is_negative()).then(|| self.in_units(2 * exponent))?;
        let (lo, hi) = (long.lo.sqrt(), long.hi.sqrt());
        let lack = i32::from(&hi * &hi < long.hi);
        Some(Self::new(lo, hi + lack, exponent, self.precision))
    }

    /// `None` if zero may be in it.
    pub(crate) fn recip(&self) -> Option<Self> {
        if self.is_negative() {
            return Some(-&(-self).recip()?);
        }
        let places = self.precision + self.bits();
        let one = BigInt::from(1) << places;
        self.is_positive().then(|| {
            Self::new(
                &one / &self.hi,
                (one + &self.lo - 1) / &self.lo,
                -places - self.exponent,
                self.precision,
            )
        })
    }

    pub(crate) fn divided_by(&self, divisor: u64) -> Self {
        let long = self.in_units(self.exponent + self.bits() - self.precision - 64);
        // Division rounds toward zero, which may be inward.
        let slack = i32::from(!self.is_zero());
        Self::new(long.lo / divisor - slack, long.hi / divisor + slack, long.exponent, self.precision)
    }

    pub(crate) fn powi(&self, exponent: u32) -> Self {
        if exponent == 0 {
            return Self::whole(1, self.precision);
        }
        if exponent == 1 {
            return self.clone();
        }
        let half = self.powi(exponent / 2);
        let square = &half * &half;
        if exponent % 2 == 1 { &square * self } else { square }
    }
}

/// A factor or a term, which brings no precision of its own beyond that which holds it.
impl From<i64> for Precise {
    fn from(whole: i64) -> Self {
        Self::whole(whole, i64::BITS.into())
    }
}

impl Neg for &Precise {
    type Output = Precise;

    fn neg(self) -> Precise {
        Precise { lo: -&self.hi, hi: -&self.lo, ..*self }
    }
}

impl Add for &Precise {
    type Output = Precise;

    fn add(self, other: Self) -> Precise {
        let [a, b] = self.aligned(other);
        Precise::new(a.lo + b.lo, a.hi + b.hi, a.exponent, a.precision)
    }
}

impl Sub for &Precise {
    type Output = Precise;

    fn sub(self, other: Self) -> Precise {
        self + &-other
    }
}

impl Mul for &Precise {
    type Output = Precise;

    fn mul(self, other: Self) -> Precise {
        let precision = self.precision.max(other.precision);
        if self.is_zero() || other.is_zero() {
            return Precise { precision, ..Precise::default() };
        }
        // (a + s)·(b + t) = ab + at + s·(b + t). The widths s and t are short, so only one product is long.
        let (first, width) = (&self.lo * &other.lo, &self.hi - &self.lo);
        let second = &first + &self.lo * (&other.hi - &other.lo);
        let mut products = [&first + &width * &other.lo, &second + &width * &other.hi, first, second];
        products.sort_unstable();
        let [lo, _, _, hi] = products;
        Precise::new(lo, hi, self.exponent + other.exponent, precision)
    }
}
