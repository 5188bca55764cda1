//! Balls with an exponent of their own, for the products that leave the range of doubles on the way.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::ball::{Ball, power_of_two};
use crate::Interval;

/// `ball`·2^`exponent`, where the ball's magnitude is at most about 2.
#[derive(Clone, Copy)]
pub(super) struct Scaled {
    ball: Ball,
    exponent: i32,
}

impl Scaled {
    pub(super) fn new(ball: Ball, exponent: i32) -> Self {
        let binade = |x: f64| (x.to_bits() >> 52 & 0x7ff) as i32 - 1023;
        let size = ball.magnitude();
        let shift =
            if size < f64::MIN_POSITIVE { binade(size * power_of_two(64)) - 64 } else { binade(size) };
        Self { ball: ball.shifted(-shift), exponent: exponent + shift }
    }

    /// The plain ball, for a value that does not overflow.
    pub(super) fn unscaled(self) -> Ball {
        self.in_units_of(0)
    }

    /// The quotient by 2^`exponent`.
    fn in_units_of(self, exponent: i32) -> Ball {
        // Whatever lies below 2⁻²⁰⁰⁰ is lost in the allowance for underflow.
        self.ball.shifted((self.exponent - exponent).clamp(-2000, 2000))
    }

    pub(super) fn enclosure(self) -> Interval {
        // Three factors reach beyond overflow and underflow, where a further one would change no bound.
        let exponent = self.exponent.clamp(-3000, 3000);
        let third = exponent / 3;
        self.ball.enclosure() * power_of_two(exponent - 2 * third) * power_of_two(third) * power_of_two(third)
    }

    pub(super) fn powi(self, exponent: u32) -> Self {
        let mut power = if exponent == 0 { Self::from(1.0) } else { self };
        for bit in (0..exponent.checked_ilog2().unwrap_or(0)).rev() {
            power = power * power;
            if exponent >> bit & 1 == 1 {
                power = power * self;
            }
        }
        power
    }

    /// ln |x|, for a thin ball without zero.
    pub(super) fn ln_abs(self) -> Ball {
        let ball = if self.ball.nearest() < 0.0 { -self.ball } else { self.ball };
        // ln x = y + ln(1 + d) with d = x·exp(−y) − 1, and |ln(1 + d) − d| ≤ d² for |d| ≤ 1/2.
        let guess = pxfm::f_log(ball.nearest());
        let rest = ball * Ball::exactly(-guess).exp().unscaled() - 1.0;
        let error = if rest.magnitude() <= 0.5 { rest.magnitude().powi(2) } else { f64::INFINITY };
        rest.widened(error) + guess + Ball::LN_2 * f64::from(self.exponent)
    }
}

/// n!
pub(super) fn factorial(n: u32) -> Scaled {
    (2..=n).fold(1.0.into(), |product, k| product * f64::from(k))
}

impl From<Ball> for Scaled {
    fn from(ball: Ball) -> Self {
        Self::new(ball, 0)
    }
}

impl From<f64> for Scaled {
    fn from(x: f64) -> Self {
        Ball::exactly(x).into()
    }
}

impl Neg for Scaled {
    type Output = Self;

    fn neg(self) -> Self {
        Self { ball: -self.ball, ..self }
    }
}

impl<T: Into<Self>> Add<T> for Scaled {
    type Output = Self;

    fn add(self, other: T) -> Self {
        let other: Self = other.into();
        let exponent = self.exponent.max(other.exponent);
        Self::new(self.in_units_of(exponent) + other.in_units_of(exponent), exponent)
    }
}

impl<T: Into<Self>> Sub<T> for Scaled {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        self + -other.into()
    }
}

impl<T: Into<Self>> Mul<T> for Scaled {
    type Output = Self;

    fn mul(self, other: T) -> Self {
        let other: Self = other.into();
        Self::new(self.ball * other.ball, self.exponent + other.exponent)
    }
}

impl<T: Into<Self>> Div<T> for Scaled {
    type Output = Self;

    fn div(self, divisor: T) -> Self {
        let divisor: Self = divisor.into();
        Self::new(self.ball / divisor.ball, self.exponent - divisor.exponent)
    }
}
