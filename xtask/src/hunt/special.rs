//! The judge's special functions, by other methods than Tahr's, to about 13 digits. `libm` has the rest.

use std::f64::consts::PI;

pub fn digamma(x: f64) -> f64 {
    match x {
        ..0.0 => digamma(1.0 - x) - PI / (PI * (x - x.round())).tan(),
        ..40.0 => digamma(x + 1.0) - 1.0 / x,
        _ => x.ln() - 0.5 / x - (1.0 / 12.0 - (1.0 / 120.0 - 1.0 / (252.0 * x * x)) / (x * x)) / (x * x),
    }
}

/// Newton's method on w·exp(w) = x, from above. It loses digits beside the branch point.
pub fn lambertw(x: f64) -> f64 {
    (0..60).fold(x.ln_1p(), |w, _| w - (w - x * (-w).exp()) / (w + 1.0))
}

/// The power series, for n ≥ 0. It overflows where the function does.
pub fn besseli(n: i32, x: f64) -> f64 {
    let first: f64 = (1..=n).map(|k| 0.5 * x / f64::from(k)).product();
    let terms = (1..600).scan(first, |term, k| {
        *term *= 0.25 * x * x / f64::from(k * (k + n));
        Some(*term)
    });
    first + terms.sum::<f64>()
}

/// The trapezoidal rule on ∫ exp(−x·cosh t)·cosh(nt) dt over t > 0, for a small n.
pub fn besselk(n: i32, x: f64) -> f64 {
    let step = (0.3 / x.sqrt()).min(0.125);
    let nodes = (1..).map(|k| step * f64::from(k)).take_while(|t| x * t.cosh() < 760.0);
    step * (0.5 * (-x).exp() + nodes.map(|t| (-x * t.cosh()).exp() * (f64::from(n) * t).cosh()).sum::<f64>())
}
