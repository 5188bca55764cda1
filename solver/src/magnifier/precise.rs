//! Intervals with 256 bits and an exponent that does not overflow.

use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_traits::{Float, Signed, ToPrimitive, Zero};
use tahr_expr::exact::BigRational;
use tahr_interval::Interval;

/// The bits that a result keeps.
pub(super) const BITS: i64 = 256;

/// The reals from lo·2^exponent to hi·2^exponent.
#[derive(Clone, Debug, Default)]
pub(super) struct Precise {
    lo: BigInt,
    hi: BigInt,
    exponent: i64,
}

impl Precise {
    /// Rounds outward to [`BITS`].
    fn new(lo: BigInt, hi: BigInt, exponent: i64) -> Self {
        let long = Self { lo, hi, exponent };
        if long.bits() > BITS { long.in_units(long.exponent + long.bits() - BITS) } else { long }
    }

    /// `None` unless the interval is bounded.
    pub(super) fn of(interval: Interval) -> Option<Self> {
        let point = |x: f64| {
            let (mantissa, exponent, sign) = x.integer_decode();
            Self::from(i64::from(sign) * mantissa as i64).shifted(exponent.into())
        };
        interval.is_bounded().then(|| point(interval.lo()).hull(&point(interval.hi())))
    }

    pub(super) fn of_rational(value: &BigRational) -> Option<Self> {
        let whole = |number: &BigInt| Self::new(number.clone(), number.clone(), 0);
        Some(&whole(value.numer()) * &whole(value.denom()).recip()?)
    }

    pub(super) fn to_interval(&self) -> Interval {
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

    pub(super) fn is_zero(&self) -> bool {
        self.bits() == 0
    }

    /// An e with |x| < 2^e for every x, which is the least unless the interval is zero.
    pub(super) fn magnitude(&self) -> i64 {
        if self.is_zero() { i64::MIN / 4 } else { self.exponent + self.bits() }
    }

    pub(super) fn is_positive(&self) -> bool {
        self.lo.is_positive()
    }

    pub(super) fn is_negative(&self) -> bool {
        self.hi.is_negative()
    }

    /// The same in multiples of 2^exponent, rounded outward.
    fn in_units(&self, exponent: i64) -> Self {
        let (lo, hi) = match exponent - self.exponent {
            _ if self.is_zero() => (BigInt::zero(), BigInt::zero()),
            // A shift to the right rounds down.
            excess @ 1.. => (&self.lo >> excess, -(-&self.hi >> excess)),
            lack => (&self.lo << -lack, &self.hi << -lack),
        };
        Self { lo, hi, exponent }
    }

    /// Both in one unit, which is no finer than their sum needs.
    fn aligned(&self, other: &Self) -> [Self; 2] {
        let finest = [self, other].iter().filter(|it| !it.is_zero()).map(|it| it.exponent).min().unwrap_or(0);
        let unit = finest.max(self.magnitude().max(other.magnitude()) - BITS - 2);
        [self.in_units(unit), other.in_units(unit)]
    }

    pub(super) fn hull(&self, other: &Self) -> Self {
        let [a, b] = self.aligned(other);
        Self::new(a.lo.min(b.lo), a.hi.max(b.hi), a.exponent)
    }

    /// The product with 2^places.
    pub(super) fn shifted(&self, places: i64) -> Self {
        Self { exponent: if self.is_zero() { 0 } else { self.exponent + places }, ..self.clone() }
    }

    /// The middle, as a point.
    pub(super) fn mid(&self) -> Self {
        let twice = &self.lo + &self.hi;
        Self { lo: twice.clone(), hi: twice, exponent: self.exponent - 1 }
    }

    /// The interval from −|x| to |x|.
    pub(super) fn symmetric(&self) -> Self {
        self.hull(&-self)
    }

    /// `None` if zero may be in it.
    pub(super) fn recip(&self) -> Option<Self> {
        if self.is_negative() {
            return Some(-&(-self).recip()?);
        }
        let places = BITS + self.bits();
        let one = BigInt::from(1) << places;
        self.is_positive()
            .then(|| Self::new(&one / &self.hi, (one + &self.lo - 1) / &self.lo, -places - self.exponent))
    }

    pub(super) fn divided_by(&self, divisor: u32) -> Self {
        let long = self.in_units(self.exponent + self.bits() - BITS - 32);
        // Division rounds toward zero, which may be inward.
        let slack = i32::from(!self.is_zero());
        Self::new(long.lo / divisor - slack, long.hi / divisor + slack, long.exponent)
    }

    pub(super) fn powi(&self, exponent: u32) -> Self {
        if exponent == 0 {
            return 1.into();
        }
        let half = self.powi(exponent / 2);
        let square = &half * &half;
        if exponent % 2 == 1 { &square * self } else { square }
    }
}

impl From<i64> for Precise {
    fn from(whole: i64) -> Self {
        Self { lo: whole.into(), hi: whole.into(), exponent: 0 }
    }
}

impl Neg for &Precise {
    type Output = Precise;

    fn neg(self) -> Precise {
        Precise { lo: -&self.hi, hi: -&self.lo, exponent: self.exponent }
    }
}

impl Add for &Precise {
    type Output = Precise;

    fn add(self, other: Self) -> Precise {
        let [a, b] = self.aligned(other);
        Precise::new(a.lo + b.lo, a.hi + b.hi, a.exponent)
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
        if self.is_zero() || other.is_zero() {
            return Precise::default();
        }
        let mut products =
            [&self.lo * &other.lo, &self.lo * &other.hi, &self.hi * &other.lo, &self.hi * &other.hi];
        products.sort_unstable();
        let [lo, _, _, hi] = products;
        Precise::new(lo, hi, self.exponent + other.exponent)
    }
}
