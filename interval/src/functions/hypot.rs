//! The distance of a point of the plane from the origin.

use super::pointwise::widen;
use super::{Operator, UNIT};
use crate::Interval;

pub(super) fn image(x: Interval, y: Interval) -> Interval {
    Interval::new(bounds_at(x.mig(), y.mig()).lo, bounds_at(x.mag(), y.mag()).hi)
}

/// For legs that are not negative. The bounds may be infinite.
fn bounds_at(x: f64, y: f64) -> Interval {
    let longer = x.max(y);
    if x == 0.0 || y == 0.0 || longer == f64::INFINITY {
        return Interval { lo: longer, hi: longer };
    }
    let (value, square) = (Operator::Hypot.at(x, y), Interval::point(x).sqr() + Interval::point(y).sqr());
    if square.is_point() && square == Interval::point(value).sqr() {
        Interval::point(value)
    } else {
        widen(value).intersection((longer..).into())
    }
}

/// The points of `x` that some leg in `y` completes to a hypotenuse in `z`.
pub(super) fn leg(x: Interval, y: Interval, z: Interval) -> Interval {
    let (y, z) = (y.abs(), z.non_negative());
    // x² = (z − y)(z + y), and neither root can overflow or underflow where x does not.
    x.abs_rev(((z - y).sqrt() * (z + y).sqrt()).intersection((..=z.hi).into()))
}

/// Encloses x/hypot(x, y), which grows with x, and shrinks toward zero as |y| grows.
pub(super) fn slope(x: Interval, y: Interval) -> Interval {
    if x.contains(0.0) && y.contains(0.0) {
        return UNIT;
    }
    let greatest = |x: f64| match if x > 0.0 { y.mig() } else { y.mag() } {
        _ if x == f64::INFINITY => 1.0,
        f64::INFINITY => 0.0,
        y => (x / bounds_at(x.abs(), y)).hi,
    };
    Interval::new(-greatest(-x.lo), greatest(x.hi)).intersection(UNIT)
}
