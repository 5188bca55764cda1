//! The even functions with a removable singularity at zero: sinc, atanhc and atanhccc.

use std::f64::consts::PI;

use super::double_double::DoubleDouble;
use super::{Function, UNIT, bracket};
use crate::Interval;

pub(super) fn sinc(x: Interval) -> Interval {
    let x = x.abs();
    let at = |end: f64| if end.is_finite() { Function::Sinc.bounds_at(end) } else { Interval::ZERO };
    let mut image = at(x.lo).hull(at(x.hi));
    if x.is_point() {
        return image.intersection(UNIT);
    } else if x.lo > 1e14 {
        return x.sin() / x;
    }
    // The extrema alternate in sign and shrink, so the first two in x decide. These five hold them.
    let near = (x.lo / PI) as u64;
    for k in near.max(2) - 1..near + 4 {
        // The k-th solves tan t = t, so t = kπ + atan t, and sinc t = cos t = ±1/√(1+t²).
        let turns = Interval::PI * k as f64;
        let mut t = turns + Interval::new(1.0, 1.6);
        for _ in 0..12 {
            if t.intersects(x) {
                t = turns + t.atan();
            }
        }
        if t.intersects(x) {
            // The value is stationary there, so a point of t gives it but for width²·max|sinc''|/2.
            let curvature = (1.0 / t).hi * 2.0;
            image = image.hull(at(t.mid()).inflate(t.width().powi(2) * curvature));
        }
    }
    image.intersection(UNIT)
}

/// With h = 1/(1+√(1-x²)), atanh x = 2·atanh(hx), so g(x) = h² + 2h³·g(hx) for g = atanhccc. No term
/// cancels, and double-double arithmetic leaves an error far below an ulp.
fn atanhccc_extended(x: f64) -> DoubleDouble {
    let [zero, one, minus_one, two, three] = [0.0, 1.0, -1.0, 2.0, 3.0].map(DoubleDouble::new);
    let (mut x, mut sum, mut weight) = (DoubleDouble::new(x.abs()), zero, one);
    while x.nearest() > 1e-5 {
        let h = one / (one + ((one + minus_one * x) * (one + x)).sqrt());
        (x, sum, weight) = (h * x, sum + weight * h * h, weight * h * h * h * two);
    }
    sum + weight * (one / three + x * x * DoubleDouble::new(0.2))
}

fn inside_unit(x: f64, value: impl Fn() -> DoubleDouble) -> f64 {
    match x.abs() {
        ..1.0 => value().nearest(),
        1.0 => f64::INFINITY,
        _ => f64::NAN,
    }
}

pub(super) fn atanhccc(x: f64) -> f64 {
    inside_unit(x, || atanhccc_extended(x))
}

pub(super) fn atanhc(x: f64) -> f64 {
    inside_unit(x, || {
        atanhccc_extended(x) * DoubleDouble::new(x) * DoubleDouble::new(x) + DoubleDouble::new(1.0)
    })
}

/// These functions have no inverse in closed form, so each end of |x| is shaved.
pub(super) fn preimage(function: Function, x: Interval, y: Interval) -> Interval {
    let magnitude = function.properties().domain.part_of(x.abs());
    x.abs_rev(bracket::preimage(magnitude, y, &|x| x.apply(function)))
}
