//! The gamma function and its relatives at one double, which is finite and no pole.

use crate::Interval;
use crate::functions::ball::{Ball, ROUNDING};
use crate::functions::memo::{Question, remembered_value};
use crate::functions::pointwise::{OVERFLOWED, UNDERFLOWED};
use crate::functions::scaled::{Scaled, factorial};

/// From here on Stirling's series reaches 31 digits within the table below.
const FAR: f64 = 24.0;
/// ln √(2π)
const LN_ROOT_TAU: Ball = Ball::constant(0.918_938_533_204_672_8, -3.878_294_158_067_241_4e-17);
/// The Bernoulli numbers B₂, B₄, …, as fractions.
#[rustfmt::skip]
const BERNOULLI: [(f64, f64); 13] = [
    (1.0, 6.0), (-1.0, 30.0), (1.0, 42.0), (-1.0, 30.0), (5.0, 66.0), (-691.0, 2730.0), (7.0, 6.0), (-3617.0, 510.0),
    (43867.0, 798.0), (-174611.0, 330.0), (854513.0, 138.0), (-236364091.0, 2730.0), (8553103.0, 6.0),
];

pub(super) fn gamma(x: f64) -> Interval {
    match x {
        172.0.. => OVERFLOWED,
        ..-200.0 => UNDERFLOWED * sign(x.floor()),
        // 22! is the last factorial that is a double.
        1.0..=23.0 if x.fract() == 0.0 => (2..x as u8).map(f64::from).product::<f64>().into(),
        _ => remembered_value(Question::Gamma, 0, x, || {
            let (logarithm, factor) = factored(x);
            (logarithm.exp() * factor).enclosure()
        }),
    }
}

/// The sign of Γ just above the integer `pole`.
pub(super) fn sign(pole: f64) -> f64 {
    if pole < 0.0 && pole % 2.0 != 0.0 { -1.0 } else { 1.0 }
}

pub(super) fn lgamma(x: f64) -> Interval {
    match x {
        1.0 | 2.0 => Interval::ZERO,
        // Beside those zeros, the midpoint rule on ∫ digamma keeps the digits. Its error is below |t|³·2.5/24.
        _ if (1.0..=2.0).contains(&x.round()) && (x - x.round()).abs() < 1e-10 => {
            let t = x - x.round();
            (hurwitz(1, Ball::sum(x, -0.5 * t)) * -t + Ball::ZERO.widened(t.abs().powi(3))).enclosure()
        }
        // All but x·(ln x − 1) is below ln x.
        1e300.. => (Scaled::from(x) * (Ball::exactly(x).ln() - 1.0).widened(1e-290)).enclosure(),
        _ => remembered_value(Question::Lgamma, 0, x, || {
            let (logarithm, factor) = factored(x);
            (logarithm + factor.ln_abs()).enclosure()
        }),
    }
}

/// Γ(x) as exp(first)·second.
fn factored(x: f64) -> (Ball, Scaled) {
    if x < -FAR {
        // Γ(x)·Γ(1 − x) = π/sin πx
        let nearest = x.round();
        let [sine, _] = (Ball::PI * (x - nearest)).sin_cos();
        return (-stirling(Ball::sum(1.0, -x)), (Ball::PI / sine * sign(nearest)).into());
    }
    // Γ(x) = Γ(x + m)/(x·(x + 1)…(x + m − 1)), and only the first factor can be tiny.
    let steps = (FAR - x).ceil().max(0.0);
    let product = (1..steps as u8).fold(Ball::ONE, |product, k| product * Ball::sum(x, k.into()));
    (stirling(Ball::sum(x, steps)), Scaled::from(Ball::ONE / product) / if steps > 0.0 { x } else { 1.0 })
}

/// ln Γ(z) for large z.
fn stirling(z: Ball) -> Ball {
    (z - 0.5) * z.ln() - z + LN_ROOT_TAU + bernoulli_series(0.0, z)
}

/// Σ B₂ⱼ/(2j)!·(s + 1)(s + 2)…(s + 2j − 2)/z^(2j − 1), in Euler and Maclaurin's formula for a sum of powers or of
/// logarithms. Their derivatives alternate in sign, so the error is below the first term that is left out.
fn bernoulli_series(s: f64, z: Ball) -> Ball {
    let inverse = Ball::ONE / z;
    let (square, mut weight, mut sum) = (inverse * inverse, inverse * 0.5, Ball::ZERO);
    let mut term = Ball::ZERO;
    for (j, (numerator, denominator)) in (1..).map(f64::from).zip(BERNOULLI) {
        sum = sum + term;
        term = weight * (Ball::exactly(numerator) / denominator);
        if term.magnitude() < ROUNDING {
            break;
        }
        let growth = Ball::exactly((s + 2.0 * j - 1.0) * (s + 2.0 * j)) / ((2.0 * j + 1.0) * (2.0 * j + 2.0));
        weight = weight * (square * growth);
    }
    sum.widened(term.magnitude())
}

/// The n-th derivative of digamma is (−1)ⁿ⁺¹·n!·ζ(n + 1, x).
pub(super) fn polygamma(n: u32, x: f64) -> Interval {
    remembered_value(Question::Polygamma, n, x, || {
        let zeta = |x: Ball| hurwitz(n + 1, x);
        let sum = if x > 0.0 {
            zeta(x.into())
        } else {
            // The terms beyond zero, and those from x up to zero as a difference of two whole series.
            let (above, below, mirrored) =
                (Ball::sum(x, -x.floor()), Ball::sum(x.ceil(), -x), Ball::sum(1.0, -x));
            match n % 2 {
                1 => zeta(above) + zeta(below) - zeta(mirrored),
                _ if x.fract() == -0.5 => zeta(mirrored),
                _ => zeta(above) - zeta(below) + zeta(mirrored),
            }
        };
        (factorial(n) * if n % 2 == 1 { sum } else { -sum }).enclosure()
    })
}

/// ζ(s, x) = Σ (x + k)⁻ˢ for x > 0. For s = 1 it stands for −digamma(x), which has the same differences.
fn hurwitz(s: u32, x: Ball) -> Scaled {
    let order = f64::from(s);
    let steps = (FAR + order - x.nearest()).ceil().max(0.0);
    let (first, mut head) = (Scaled::from(1.0) / Scaled::from(x).powi(s), Ball::from(steps.min(1.0)));
    for k in (1..steps as u32).map(f64::from) {
        let ratio = x / (x + k);
        let term = if s == 1 { ratio } else { Scaled::from(ratio).powi(s).unscaled() };
        if s > 1 && term.magnitude() < ROUNDING {
            // With this term, the rest is below the integral from here: term·(1 + (x + k)/(s − 1)).
            return first * head.widened(term.magnitude() * (2.0 + (x.nearest() + k) / (order - 1.0)));
        }
        head = head + term;
    }
    let z = x + steps;
    let integral = if s == 1 { -z.ln() } else { Ball::ONE / (order - 1.0) };
    let tail =
        Scaled::from(integral + (bernoulli_series(order, z) * order + 0.5) / z) / Scaled::from(z).powi(s - 1);
    if steps > 0.0 { tail + first * head } else { tail }
}
