//! The principal branch of Lambert's W, which rises from −1 at −1/e.

use std::f64::consts::E;

use super::ball::Ball;
use super::memo::{Question, remembered_value};
use crate::Interval;

/// From the first double above −1/e.
pub(super) const DOMAIN: Interval = Interval::new(-0.367_879_441_171_442_3, f64::INFINITY);
/// How far that double is from −1/e.
const FROM_BRANCH_POINT: f64 = 4.308_239_755_846_946_6e-17;

pub(super) fn image(x: Interval) -> Interval {
    if x.hi < DOMAIN.lo {
        return Interval::EMPTY;
    }
    let lo = if x.lo < DOMAIN.lo { -1.0 } else { bounds_at(x.lo).lo };
    Interval::new(lo, if x.hi == f64::INFINITY { x.hi } else { bounds_at(x.hi).hi })
}

/// The points of `x` with a value in `w`.
pub(super) fn preimage(x: Interval, w: Interval) -> Interval {
    let w = w.intersection((-1.0..).into());
    let [lo, hi] = w.ends().map(|w| w * w.exp());
    x.intersection(Interval::new(lo.lo, if hi.is_empty() { w.hi } else { hi.hi })).unless(x.hi < DOMAIN.lo)
}

fn bounds_at(x: f64) -> Interval {
    if x.abs() < 1e-20 {
        // x − 2x² ≤ W(x) ≤ x
        return Interval::new(if x == 0.0 { x } else { x.next_down() }, x);
    }
    remembered_value(Question::LambertW, 0, x, || {
        // One interval Newton step on g(t) = t·exp(t − w) − x·exp(−w), whose slope is (1 + t)·exp(t − w).
        let w = guess(x);
        let reach = 1e-11 * w.abs();
        let around = Interval::point(w).inflate(reach);
        let residual = (Ball::exactly(-w).exp() * -x + w).enclosure();
        let root = w - residual / ((1.0 + around) * Interval::ONE.inflate(2.0 * reach));
        if root.is_strictly_inside(around) { root } else { Interval::new(-1.0, x) }
    })
}

/// Good to 13 digits or more.
fn guess(x: f64) -> f64 {
    let start = if x < -0.25 {
        // The series at the branch point. Very near it, the iteration would only add its own rounding.
        let p = (2.0 * E * (x - DOMAIN.lo + FROM_BRANCH_POINT)).sqrt();
        let w = -1.0 + p * (1.0 + p * (-1.0 / 3.0 + p * 11.0 / 72.0));
        if p < 1e-3 {
            return w;
        }
        w
    } else {
        // Winitzki's approximation is within 4%.
        let log = pxfm::f_log1p(x);
        log * (1.0 - pxfm::f_log1p(log) / (2.0 + log))
    };
    // Newton's method on w + ln(w/x) = 0, which cannot overflow.
    (0..4).fold(start, |w, _| w / (1.0 + w) * (1.0 + pxfm::f_log(x / w)))
}
