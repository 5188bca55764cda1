//! The functions with a removable singularity at zero, which IEEE 1788 lacks.

use inari::Interval;

use super::sides::{ONE, between, point};

/// Combines a bound that holds everywhere with a quotient that holds away from zero.
fn either(x: Interval, series: Interval, quotient: Interval) -> Interval {
    if x.contains(0.0) { series } else { series.intersection(quotient) }
}

pub(super) fn sinc(x: Interval) -> Interval {
    // 1 − x²/6 ≤ sinc x ≤ 1 − x²/6 + x⁴/120
    let series = ONE - x.sqr() / point(6.0) * ONE.convex_hull(ONE - x.sqr() / point(20.0));
    either(x, series, x.sin() / x).intersection(between(-0.22, 1.0))
}

pub(super) fn sinc_slope(x: Interval) -> Interval {
    // sinc′ x = −x ∫₀¹ t² sinc(tx) dt
    either(x, -x / point(3.0) * ONE.convex_hull(ONE - x.sqr() / point(10.0)), (x.cos() - sinc(x)) / x)
}

pub(super) fn atanhc(x: Interval) -> Interval {
    ONE + x.sqr() * atanhccc(x)
}

pub(super) fn atanhccc(x: Interval) -> Interval {
    let x = x.intersection(between(-1.0, 1.0)).abs();
    // Σ x²ᵏ/(2k + 3) increases with |x|, and its tail is below a geometric one.
    let at = |x: Interval| {
        let tail = x.sqr() / point(5.0) * ONE.convex_hull((ONE - x.sqr()).recip());
        either(x, point(3.0).recip() + tail, (x.atanh() - x) / x.powi(3))
    };
    match x.sup() {
        _ if x.is_empty() || x.inf() == 1.0 => Interval::EMPTY,
        1.0 => between(at(point(x.inf())).inf(), f64::INFINITY),
        end => at(point(x.inf())).convex_hull(at(point(end))),
    }
}

pub(super) fn atanhccc_slope(x: Interval) -> Interval {
    // In Σ 2k/(2k + 3) · x²ᵏ⁻¹ the coefficients rise from 2/5 toward 1.
    let geometric = (ONE - x.sqr()).recip();
    either(x, x * geometric.convex_hull(point(2.0) / point(5.0)), (geometric - point(3.0) * atanhccc(x)) / x)
}
