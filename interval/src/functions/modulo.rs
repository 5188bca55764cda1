//! The remainder x − y·floor(x/y), and its two reverses. Each is written for y > 0, as mod(−x, −y) = −mod(x, y).

use crate::Interval;
use crate::simd::Float;

/// Below this every integer is a double, so a quotient that is rounded downward keeps its floor.
const EXACT_INTEGERS: f64 = (1_u64 << 53) as f64;

/// The closure of the positive part.
fn positive(y: Interval) -> Interval {
    y.non_negative().unless(y.hi <= 0.0)
}

pub(super) fn image(x: Interval, y: Interval) -> Interval {
    by_positive(x, positive(y)).hull(-by_positive(-x, positive(-y)))
}

fn by_positive(x: Interval, y: Interval) -> Interval {
    if y.is_empty() {
        return y;
    } else if x.is_point() && y.is_point() {
        return bounds_at(x.lo, y.lo);
    }
    // The divisors that give the least and the greatest quotient.
    let (for_lo, for_hi) = (if x.lo < 0.0 { y.lo } else { y.hi }, if x.hi < 0.0 { y.hi } else { y.lo });
    let (first, last) = (x.lo.div_down(for_lo).floor(), x.hi.div_down(for_hi).floor());
    let range = Interval::new(0.0, if x.lo >= 0.0 { y.hi.min(x.hi) } else { y.hi });
    if first == last && first.abs() < EXACT_INTEGERS && y.is_bounded() {
        // Between two jumps it is linear, and least and greatest at those same corners.
        bounds_at(x.lo, for_lo).hull(bounds_at(x.hi, for_hi))
    } else {
        range.intersection(x - y * (x / y).floor())
    }
}

fn bounds_at(x: f64, y: f64) -> Interval {
    // The remainder of doubles is exact, and has the sign of x.
    let rest = Interval::point(x % y);
    if rest.lo < 0.0 { rest + y } else { rest }
}

/// A set that is empty only if x/y is nowhere an integer. `quotient` encloses x/y.
pub(crate) fn jumps(x: Interval, y: Interval, quotient: Interval) -> Interval {
    quotient.integers().unless(x.is_point() && y.is_point() && x.lo % y.lo != 0.0)
}

/// The dividends in `x` that some divisor in `y` leaves a remainder in `z`.
pub(super) fn dividend(x: Interval, y: Interval, z: Interval) -> Interval {
    let of_positive = |x: Interval, y: Interval, z: Interval| {
        // x = z + k·y for an integer k, and 0 ≤ z < y.
        let z = z.intersection(Interval::new(0.0, y.hi)).unless(z.lo >= y.hi);
        x.intersection(z + ((x - z) / y).integers() * y)
    };
    of_positive(x, positive(y), z).hull(-of_positive(-x, positive(-y), -z))
}

/// The divisors in `y` that leave of some dividend in `x` a remainder in `z`.
pub(super) fn divisor(x: Interval, y: Interval, z: Interval) -> Interval {
    let of_positive = |x: Interval, y: Interval, z: Interval| {
        let z = z.non_negative();
        let y = y.intersection((z.lo..).into());
        y.mul_rev(((x - z) / y).integers(), x - z)
    };
    of_positive(x, positive(y), z).hull(-of_positive(-x, positive(-y), -z))
}
