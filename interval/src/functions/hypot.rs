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
    if y.is_empty() || z.is_empty() || z.hi < y.lo {
        return Interval::EMPTY;
    }
    // x² = (z − y)(z + y), and neither root can overflow or underflow where x does not. It grows with z and shrinks with y.
    let at = |z: f64, y: f64| (Interval::point(z) - y).sqrt() * (Interval::point(z) + y).sqrt();
    let shortest = if y.hi < z.lo { at(z.lo, y.hi).lo } else { 0.0 };
    let longest = if z.hi.is_finite() { at(z.hi, y.lo).hi.min(z.hi) } else { z.hi };
    x.abs_rev(Interval::new(shortest, longest))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_leg_is_narrowed_to_its_range() {
        let x = leg((0.0..).into(), Interval::new(5.0, 8.0), Interval::new(10.0, 13.0));
        assert!(Interval::new(6.0, 12.0).is_subset(x) && x.width() < 6.0 + 1e-13, "{x}");
        assert!(leg(Interval::ENTIRE, Interval::new(5.0, 8.0), Interval::new(1.0, 4.0)).is_empty());
        assert_eq!(leg(Interval::ENTIRE, Interval::ENTIRE, Interval::ENTIRE), Interval::ENTIRE);
    }
}
