//! The reciprocals of the circular and hyperbolic functions: cot, sec, csc, coth and sech.

use super::ball::Ball;
use super::periodic::crossings;
use super::pointwise::UNDERFLOWED;
use super::{Function, over_both_signs};
use crate::Interval;

/// The image of `x` by an odd function with a pole at zero.
fn odd(x: Interval, image: impl Fn(Interval) -> Interval) -> Interval {
    if x == Interval::ZERO { Interval::EMPTY } else { over_both_signs(x, -1.0, image) }
}

/// The values at the ends of `x`, where a pole at zero counts as +∞.
fn at_ends(function: Function, x: Interval) -> Interval {
    function.bounds_at(x.lo).hull(function.bounds_at(x.hi))
}

/// The poles are where an even quadrant starts.
pub(super) fn cot(x: Interval) -> Interval {
    odd(x, |x| match crossings(x) {
        Some((_, 0) | (0 | 2, 1)) => at_ends(Function::Cot, x),
        _ => Interval::ENTIRE,
    })
}

pub(super) fn sec(x: Interval) -> Interval {
    arch(Function::Sec, x, 1)
}

pub(super) fn csc(x: Interval) -> Interval {
    odd(x, |x| arch(Function::Csc, x, 0))
}

/// 1/sin(x + `shift`·π/2). It is ±1 where an odd quadrant starts, and has a pole where an even one does.
fn arch(function: Function, x: Interval, shift: u32) -> Interval {
    let Some((first, count)) = crossings(x) else { return Interval::ENTIRE };
    let first = (first + shift) % 4;
    let (sign, values) = (if first < 2 { 1.0 } else { -1.0 }, at_ends(function, x).abs());
    match (first, count) {
        (_, 0) => sign * Interval::new(values.lo.max(1.0), values.hi),
        (0 | 2, 1) => sign * Interval::new(1.0, values.hi),
        _ => Interval::ENTIRE,
    }
}

pub(super) fn coth(x: Interval) -> Interval {
    let at = |x: f64| match x {
        0.0 => Interval::NON_NEGATIVE,
        // coth x lies between 1/x and 1/x + x/3, and between 1 and 1 + 3·exp(−2x) for large x.
        ..1e-9 => Interval::ONE / x + Interval::new(0.0, x),
        20.0.. => Interval::new(1.0, 1.0_f64.next_up()),
        _ => {
            let decay = Ball::exactly(-2.0 * x).exp().unscaled();
            ((Ball::ONE + decay) / (Ball::ONE - decay)).enclosure()
        }
    };
    odd(x, |x| falling(x, at))
}

pub(super) fn sech(x: Interval) -> Interval {
    let at = |x: f64| match x {
        0.0 => Interval::ONE,
        800.0.. => UNDERFLOWED,
        _ => {
            let decay = Ball::exactly(-x).exp();
            (decay * 2.0 / (decay * decay + 1.0)).enclosure()
        }
    };
    falling(x.abs(), at).intersection((..=1.0).into())
}

/// The image of `x` by a falling function with these enclosures at points.
fn falling(x: Interval, at: impl Fn(f64) -> Interval) -> Interval {
    if x.is_point() { at(x.lo) } else { Interval::new(at(x.hi).lo, at(x.lo).hi) }
}

/// The hull of the points of `x` at which `function` takes a value in `y`.
pub(super) fn preimage(function: Function, x: Interval, y: Interval) -> Interval {
    let inverse = match function {
        // Of the two angles, which differ by π, one is small and so has all its digits.
        Function::Cot => {
            let (above, below) = (Interval::ONE.atan2(y), -Interval::ONE.atan2(-y));
            return x.repeats(above, Interval::PI).repeats(below, Interval::PI);
        }
        Function::Sec => Function::Cos,
        Function::Csc => Function::Sin,
        Function::Coth => Function::Tanh,
        _ => Function::Cosh,
    };
    let [left, right] = Interval::ONE.div_with_gap(y).map(|value| x.apply_rev(inverse, value));
    left.hull(right)
}
