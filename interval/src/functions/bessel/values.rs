//! The Bessel functions of an order n ≥ 0 at one finite double x > 0. The formulas are in chapter 10 of NIST's
//! Digital Library of Mathematical Functions (DLMF).

use crate::Interval;
use crate::functions::ball::{Ball, ROUNDING};
use crate::functions::pointwise::{OVERFLOWED, UNDERFLOWED};
use crate::functions::scaled::{Scaled, factorial};

/// Here the power series of J and Y, which lose a factor eˣ, are as good as Hankel's expansion, which reaches e⁻²ˣ.
const HANKEL_FROM: f64 = 23.0;
/// The power series of K loses a factor e²ˣ, which leaves 18 digits here.
const QUADRATURE_FROM: f64 = 12.0;
/// Beyond this I overflows and K underflows, at every order up to 1100.
const OUT_OF_RANGE: f64 = 2000.0;
/// Up to here a ball reduces an angle more precisely than doubles hold its sine.
const LARGEST_REDUCED: f64 = 1e14;
const EULER: Ball = Ball::constant(0.577_215_664_901_532_9, -4.942_915_152_430_645e-18);

/// Jₙ and Jₙ₊₁.
pub(super) fn j(n: u32, x: f64) -> [Scaled; 2] {
    if x <= HANKEL_FROM {
        return [n, n + 1].map(|n| power_series(n, x, -1.0));
    }
    let (top, pair) = oscillate(hankel(x, false), n + 1, x);
    if top > n {
        return pair.map(Scaled::from);
    }
    // Beyond x, the ratio rₖ = Jₖ/Jₖ₋₁ lies in (0, 1), and rₖ = 1/(2k/x − rₖ₊₁) forgets its start. It does so most
    // slowly at k ≈ x, where the Airy function's decay gives 24 digits in 10·∛x steps.
    let start = n + 12 + (12.0 * pxfm::f_cbrt(x)) as u32;
    let (step, mut ratio) = (Ball::exactly(2.0) / x, Ball::exactly(0.5).widened(0.5));
    let (mut value, mut last) = (Scaled::from(pair[1]), ratio);
    for k in (top + 1..start).rev() {
        ratio = Ball::ONE / (step * f64::from(k) - ratio);
        if k <= n {
            value = value * ratio;
        } else {
            last = ratio;
        }
    }
    [value, value * last]
}

/// Yₙ and Yₙ₊₁.
pub(super) fn y(n: u32, x: f64) -> [Scaled; 2] {
    let first = if x <= HANKEL_FROM {
        logarithmic_series(x, -1.0).map(|value| value * (Ball::exactly(-2.0) / Ball::PI))
    } else {
        hankel(x, true).map(Scaled::from)
    };
    let (top, [mut lower, mut upper]) = if x < 3.0 {
        (1, first)
    } else {
        let (top, pair) = oscillate(first.map(Scaled::unscaled), n + 1, x);
        (top, pair.map(Scaled::from))
    };
    // Yₖ₊₁ − Yₖ = (Yₖ − Yₖ₋₁) + 2(k − x)/x·Yₖ, where for k > x all terms have one sign.
    let (step, mut difference) = (Scaled::from(2.0) / x, upper - lower);
    for k in top..=n {
        difference = difference + step * Ball::sum(k.into(), -x) * upper;
        (lower, upper) = (upper, upper + difference);
    }
    [lower, upper]
}

pub(super) fn i(n: u32, x: f64) -> Interval {
    if x > OUT_OF_RANGE { OVERFLOWED } else { power_series(n, x, 1.0).enclosure() }
}

pub(super) fn k(n: u32, x: f64) -> Interval {
    if x > OUT_OF_RANGE {
        return UNDERFLOWED;
    }
    let first = if x < QUADRATURE_FROM { logarithmic_series(x, 1.0) } else { quadrature(x) };
    // Kₖ₊₁ = Kₖ₋₁ + 2k/x·Kₖ
    let step = Scaled::from(2.0) / x;
    let pair = (1..n).fold(first, |[lower, upper], k| [upper, lower + step * f64::from(k) * upper]);
    pair[usize::from(n > 0)].enclosure()
}

/// Jₙ for the sign −1, and Iₙ for +1: (x/2)ⁿ/n!·₀F₁(; n + 1; ±x²/4).
fn power_series(n: u32, x: f64, sign: f64) -> Scaled {
    let series = (Ball::exactly(x) * x * (0.25 * sign)).hypergeometric(f64::from(n + 1));
    series * (Scaled::from(x) * 0.5).powi(n) / factorial(n)
}

/// K₀ and K₁ for the sign +1, and −π/2 times Y₀ and Y₁ for −1.
///
/// With tₖ = (±x²/4)ᵏ/k!², the harmonic numbers Hₖ and L = ln(x/2) + γ, the first is Σ (Hₖ − L)·tₖ. The second is
/// minus its derivative, Σ (1 − 2k·(Hₖ − L))·tₖ/x.
fn logarithmic_series(x: f64, sign: f64) -> [Scaled; 2] {
    let z = Ball::exactly(x) * x * (0.25 * sign);
    let (mut term, mut weight) = (Ball::ONE, Ball::LN_2 - Ball::exactly(x).ln() - EULER);
    let (mut sums, size) = ([weight, Ball::ONE], 3.0 + 2.0 * weight.magnitude());
    for k in (1..).map(f64::from) {
        (term, weight) = (term * (z / (k * k)), weight + Ball::ONE / k);
        let weighted = term * weight;
        sums = [sums[0] + weighted, sums[1] + (term - weighted * (2.0 * k))];
        // Both terms are below size·k²·|tₖ|. Once that halves at each step, it bounds their tails too.
        let tail = size * k * k * term.magnitude();
        if k * k >= 2.1 * z.magnitude() && tail < 1e-26 {
            sums = sums.map(|sum| sum.widened(tail));
            break;
        }
    }
    [sums[0].into(), Scaled::from(sums[1]) / x]
}

/// J₀ and J₁, or Y₀ and Y₁, as √(2/πx)·(P·cos ω − Q·sin ω). Each next order, and Y, lag by a quarter turn.
fn hankel(x: f64, is_second_kind: bool) -> [Ball; 2] {
    let [sin, cos] = if x <= LARGEST_REDUCED {
        Ball::exactly(x).sin_cos()
    } else {
        [Interval::point(x).sin(), Interval::point(x).cos()].map(Ball::around)
    };
    let lag = |[cos, sin]: [Ball; 2]| [sin, -cos];
    // √2 times the cosine and the sine of ω = x − π/4.
    let phase = if is_second_kind { lag([cos + sin, sin - cos]) } else { [cos + sin, sin - cos] };
    let (amplitude, inverse) = (Ball::ONE / (Ball::PI.sqrt() * Ball::exactly(x).sqrt()), Ball::ONE / x);
    [(0.0, phase), (4.0, lag(phase))].map(|(four_n_squared, [cos, sin])| {
        let (mut term, mut sums) = (Ball::ONE, [Ball::ZERO; 2]);
        // The terms shrink up to k = 2x. P and Q each err by less than their first term left out (DLMF 10.17(iii)).
        for k in 0..2 * HANKEL_FROM as usize - 1 {
            if k >= 2 && term.magnitude() < 1e6 * ROUNDING {
                break;
            }
            sums[k % 2] = sums[k % 2] + if k % 4 < 2 { term } else { -term };
            let odd = (2 * k + 1) as f64;
            term = term * (inverse * (four_n_squared - odd * odd) / (4.0 * odd + 4.0));
        }
        let [p, q] = sums.map(|sum| sum.widened(term.magnitude()));
        amplitude * (p * cos - q * sin)
    })
}

/// Takes orders 0 and 1 of J or Y up to `wanted`, but not beyond x − 1. Returns the order that was reached, with
/// the values at the one before and at it. It needs x ≥ 3.
///
/// Balls would double their radius at each step of Cₖ₊₁ = 2k/x·Cₖ − Cₖ₋₁, so only centres take it. An error made at
/// order k + 1 arrives at order m times πx/2·(JₖYₘ − YₖJₘ). Now J² + Y² grows with the order, and is below
/// 2/(π√(x² − m²)) (Watson, Bessel Functions, 13.74). So that factor is at most x/√(x² − m²).
fn oscillate(first: [Ball; 2], wanted: u32, x: f64) -> (u32, [Ball; 2]) {
    let top = wanted.min(x as u32 - 1);
    if top == 1 {
        return (top, first);
    }
    let [(mut lower, first_error), (mut upper, second_error)] = first.map(Ball::split);
    let (step, mut errors) = (Ball::exactly(2.0) / x, first_error + second_error);
    for k in 1..top {
        let (next, error) = (step * f64::from(k) * upper - lower).split();
        (lower, upper, errors) = (upper, next, (errors + error).next_up());
    }
    let growth = 1.0 / (1.0 - (Interval::point(top.into()) / x).sqr()).sqrt();
    (top, [lower, upper].map(|value| value.widened(errors * growth.hi)))
}

/// K₀ and K₁ for x ≥ 12, by the trapezoidal rule on eˣ·Kₙ = ∫ exp(−u²)·(1 + u²/x)ⁿ/√(2x + u²) du over the line.
///
/// On a line within 4 of the real axis, the integral of the modulus is below M = 7.3·e¹⁶/√(2x). With steps h = 3/8
/// the rule so errs by less than 2M/(exp(2π·4/h) − 1) < 10⁻²¹ (Trefethen and Weideman, 2014, theorem 5.1). The
/// nodes beyond 19·h add less than 10⁻²³.
fn quadrature(x: f64) -> [Scaled; 2] {
    const STEP: f64 = 0.375;
    // exp(−h²j²) is the product of exp(−h²(2i − 1)) up to i = j.
    let mut factor = Ball::exactly(-STEP * STEP).exp().unscaled();
    let (square, mut weight) = (factor * factor, Ball::ONE);
    let (mut plain, mut moment) = (Ball::exactly(0.5) / Ball::exactly(2.0 * x).sqrt(), Ball::ZERO);
    for u in (1..=19).map(|j| STEP * f64::from(j)) {
        (weight, factor) = (weight * factor, factor * square);
        let value = weight / Ball::sum(2.0 * x, u * u).sqrt();
        (plain, moment) = (plain + value, moment + value * (u * u));
    }
    let decay = Ball::exactly(-x).exp();
    [plain, plain + moment / x].map(|sum| decay * (sum * (2.0 * STEP)).widened(2e-21))
}
