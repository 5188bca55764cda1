//! The values of the special functions at a point: by MPFR where it has the function, and otherwise by a series.

use std::cmp::Ordering;
use std::sync::LazyLock;

use rug::Float;
use rug::float::{Constant, Round};

use super::Ends;
use super::Special::{self, *};
use crate::sides::ZERO;
use crate::wide::{PRECISION, Wide};

/// The series of I takes a term for each unit of its argument. Beyond this it only gives a lower bound.
const LARGEST_IN_SERIES: i32 = 20_000;
/// K comes from its asymptotic series above this. On either side, that leaves it about half of the bits.
const ASYMPTOTIC: i32 = 90;
/// Hurwitz's series is summed term by term up to this argument, and Euler and Maclaurin's terms then give 300 bits.
const SUMMED: f64 = 100.0;
const CORRECTIONS: i32 = 40;
/// Below this argument, that sum would take too long.
const LEAST_SUMMED: f64 = -1e5;
/// Near the branch point of W, Newton's method gains only a bit with each step.
const MOST_STEPS: usize = 300;

pub(super) fn anything() -> Ends {
    [f64::NEG_INFINITY, f64::INFINITY].map(|end| Float::with_val(2, end))
}

impl Special {
    /// The value at `x`, or the limit if that is an end of the domain. For a Bessel function, neither the order nor
    /// `x` is negative.
    pub(super) fn at(self, x: &Float) -> Ends {
        let native = |function: &dyn Fn(&mut Float, Round) -> Ordering| {
            let mut lo = x.clone();
            let is_exact = function(&mut lo, Round::Down).is_eq();
            let mut hi = lo.clone();
            if !is_exact {
                hi.next_up();
            }
            Some([lo, hi]).filter(|[lo, _]| !lo.is_nan())
        };
        let own = |series: &dyn Fn(&Wide) -> Option<Wide>| Some(series(&Wide::around(x, ZERO)?)?.ends());
        let between = |lo: f64, hi: f64| Some([lo, hi].map(|end| Float::with_val(f64::MANTISSA_DIGITS, end)));
        let ends = match self {
            Log10 => native(&Float::log10_round),
            Log2 => native(&Float::log2_round),
            Log1p => native(&Float::ln_1p_round),
            Expm1 => native(&Float::exp_m1_round),
            Cbrt => native(&Float::cbrt_round),
            Erf => native(&Float::erf_round),
            Erfc => native(&Float::erfc_round),
            Gamma => native(&Float::gamma_round),
            Lgamma => native(&|x, round| x.ln_abs_gamma_round(round).1),
            Polygamma(0) => native(&Float::digamma_round),
            J(n) => native(&|x, round| x.jn_round(n, round)),
            Y(n) => native(&|x, round| x.yn_round(n, round)),
            Polygamma(_) | K(_) if x.is_infinite() => between(0.0, 0.0),
            Polygamma(n) => own(&|x| polygamma(n, x)),
            K(_) if x.is_zero() => between(f64::MAX, f64::INFINITY),
            K(n) => own(&|x| bessel_k(n, x)),
            I(_) if *x > LARGEST_IN_SERIES => {
                let [lo, _] = self.at(&Float::with_val(x.prec(), LARGEST_IN_SERIES));
                Some([lo, Float::with_val(2, f64::INFINITY)])
            }
            I(n) => own(&|x| Some(bessel_sums(n, x)?.0)),
            LambertW if x.is_infinite() => between(1e3, f64::INFINITY),
            LambertW if x.is_zero() => between(0.0, 0.0),
            LambertW if *x <= self.edge() => between(-1.0, -1.0),
            LambertW => lambertw(x),
        };
        ends.unwrap_or_else(anything)
    }
}

fn integer(value: i32) -> Wide {
    Wide::integer(value)
}

fn over(x: &Wide, divisor: i32) -> Option<Wide> {
    x.times(&integer(divisor).recip()?)
}

fn factorial(n: i32) -> Option<Wide> {
    integer(n + 1).rising(Float::gamma_round)
}

/// `sum`, with a remainder that is no larger than `bound` in size.
fn with_remainder(sum: &Wide, bound: &Wide) -> Option<Wide> {
    let [_, size] = bound.abs().ends();
    sum.plus(&Wide::new(-size.clone(), size)?)
}

fn is_negligible(term: &Wide, sum: &Wide) -> bool {
    term.abs().ends()[1].clone() << PRECISION <= sum.abs().ends()[1]
}

/// ψ⁽ⁿ⁾(x) = (−1)ⁿ⁺¹·n!·Σ (x + j)⁻ˢ with s = n + 1. The derivatives of a term alternate in sign, so the remainder of
/// Euler and Maclaurin's formula for the tail is no larger than the first correction that is left out.
fn polygamma(n: i32, x: &Wide) -> Option<Wide> {
    /// B₂ₖ/(2k)! = −2·ζ(2k)/(−4π²)ᵏ
    static BERNOULLI: LazyLock<Option<Vec<Wide>>> = LazyLock::new(|| {
        let base = Wide::constant(Constant::Pi).powi(2)?.times(&integer(-4))?;
        let coefficient =
            |k: i32| integer(2 * k).rising(Float::zeta_round)?.times(&base.powi(-k)?)?.times(&integer(-2));
        (1..=CORRECTIONS).map(coefficient).collect()
    });
    let least = Some(x.outward().inf()).filter(|&least| least >= LEAST_SUMMED)?;
    let (s, count) = (n + 1, (SUMMED + f64::from(n) - least).max(0.0) as i32);
    let head = (0..count).try_fold(integer(0), |sum, j| sum.plus(&x.plus(&integer(j))?.powi(-s)?))?;
    let z = x.plus(&integer(count))?;
    let mut sum = head.plus(&over(&z.powi(-n)?, n)?)?.plus(&over(&z.powi(-s)?, 2)?)?;
    // Correction k is B₂ₖ/(2k)!·s·(s + 1)⋯(s + 2k − 2)/zˢ⁺²ᵏ⁻¹.
    let (step, mut derivative) = (z.powi(-2)?, z.powi(-s - 1)?.times(&integer(s))?);
    for (k, coefficient) in (1..).zip(BERNOULLI.as_ref()?) {
        let correction = coefficient.times(&derivative)?;
        sum = if k < CORRECTIONS { sum.plus(&correction)? } else { with_remainder(&sum, &correction)? };
        derivative = derivative.times(&step)?.times(&integer((s + 2 * k - 1) * (s + 2 * k)))?;
    }
    sum.times(&factorial(n)?)?.times(&integer(if n % 2 == 1 { 1 } else { -1 }))
}

/// Iₙ(x) = Σ tₖ with tₖ = (x/2)ⁿ⁺²ᵏ/(k!·(n + k)!), and Σ Hₖ·tₖ with the harmonic numbers.
fn bessel_sums(n: i32, x: &Wide) -> Option<(Wide, Wide)> {
    let half = over(x, 2)?;
    let (square, mut term) = (half.powi(2)?, half.powi(n)?.times(&factorial(n)?.recip()?)?);
    let (mut sum, mut weighted, mut harmonic) = (term.clone(), integer(0), integer(0));
    // From k = x on the terms fall to a quarter, and Hₖ at most doubles. So each tail is below its last term.
    let mut k = 0;
    while f64::from(k) <= x.outward().sup() || !is_negligible(&term, &sum) {
        k += 1;
        (term, harmonic) =
            (over(&over(&term.times(&square)?, k)?, n + k)?, harmonic.plus(&integer(k).recip()?)?);
        (sum, weighted) = (sum.plus(&term)?, weighted.plus(&term.times(&harmonic)?)?);
    }
    Some((with_remainder(&sum, &term)?, with_remainder(&weighted, &term.times(&harmonic)?)?))
}

/// From K₀ and K₁, by Kₖ₊₁ = Kₖ₋₁ + 2k/x·Kₖ, whose terms are all positive.
fn bessel_k(n: i32, x: &Wide) -> Option<Wide> {
    let [mut current, mut next] = if x.outward().inf() > f64::from(ASYMPTOTIC) {
        [asymptotic_k(0, x)?, asymptotic_k(1, x)?]
    } else {
        // K₀ = Σ Hₖ·tₖ − (ln(x/2) + γ)·I₀, and the Wronskian I₀·K₁ + I₁·K₀ is 1/x (DLMF 10.31.2, 10.28.2).
        let ((i0, weighted), (i1, _)) = (bessel_sums(0, x)?, bessel_sums(1, x)?);
        let logarithm = over(x, 2)?.rising(Float::ln_round)?.plus(&Wide::constant(Constant::Euler))?;
        let k0 = weighted.plus(&logarithm.times(&i0)?.negated())?;
        let k1 = x.recip()?.plus(&i1.times(&k0)?.negated())?.times(&i0.recip()?)?;
        [k0, k1]
    };
    for k in 1..=n {
        let later = current.plus(&next.times(&integer(2 * k))?.times(&x.recip()?)?)?;
        (current, next) = (next, later);
    }
    Some(current)
}

/// For n ≤ 1, the remainder is no larger than the first term that is left out (DLMF 10.40.2, 10.40(ii)).
fn asymptotic_k(n: i32, x: &Wide) -> Option<Wide> {
    let (step, mut term, mut sum) = (x.recip()?, integer(1), integer(0));
    for k in 1..=2 * ASYMPTOTIC {
        sum = sum.plus(&term)?;
        term = over(&term.times(&step)?.times(&integer(4 * n * n - (2 * k - 1).pow(2)))?, 8 * k)?;
    }
    let root = over(&Wide::constant(Constant::Pi).times(&step)?, 2)?.rising(Float::sqrt_round)?;
    with_remainder(&sum, &term)?.times(&root)?.times(&x.negated().rising(Float::exp_round)?)
}

/// w·exp(w) is convex and rises from w = −1 on. Newton's method comes down to the root from ln(1 + x), and the values
/// on its two sides prove it.
fn lambertw(x: &Float) -> Option<Ends> {
    let mut w = Float::with_val(PRECISION, x.ln_1p_ref());
    let radius = |w: &Float| w.clone().abs() >> (PRECISION / 2);
    for _ in 0..MOST_STEPS {
        let step = (w.clone() - (-w.clone()).exp() * x) / (w.clone() + 1_u32);
        w -= &step;
        if step.abs() < radius(&w) {
            break;
        }
    }
    let [lo, hi] = [w.clone() - radius(&w), radius(&w) + &w];
    let image = |w: &Float| {
        let w = Wide::around(w, ZERO)?;
        Some(w.times(&w.rising(Float::exp_round)?)?.ends())
    };
    (lo > -1 && image(&lo)?[1] < *x && image(&hi)?[0] > *x).then_some([lo, hi])
}
