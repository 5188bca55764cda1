//! The reciprocals of the circular and hyperbolic functions: cot, sec, csc, coth and sech.

use super::Function;
use super::periodic::crossings;
use crate::Interval;

/// The hull of an odd function's values on `x`, from its image of a part of (0, ∞).
fn odd(x: Interval, image: impl Fn(Interval) -> Interval) -> Interval {
    let of_positive = |x: Interval| if x.hi > 0.0 { image(x.non_negative()) } else { Interval::EMPTY };
    of_positive(x).hull(-of_positive(-x))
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
    odd(x, |x| 1.0 / x.tanh())
}

pub(super) fn sech(x: Interval) -> Interval {
    1.0 / x.cosh()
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
