//! The images of the sine, the cosine and the tangent, for arguments of any size.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, TAU};

use super::{Function, UNIT};
use crate::Interval;

/// floor(x / (π/2)) modulo 4, for finite `x`.
fn quadrant(x: f64) -> u32 {
    // Below 1e9 the quotient's error is under 1e-6, so it decides unless it is that near an integer.
    let turns = x * FRAC_2_PI;
    if turns.abs() < 1e9 {
        let whole = turns as i64 - i64::from(turns < 0.0);
        if (1e-6..1.0 - 1e-6).contains(&(turns - whole as f64)) {
            return whole as u32 % 4;
        }
    }
    // No double but zero is a multiple of π/2, so the signs of accurate values are right.
    match (Function::Sin.at(x) >= 0.0, Function::Cos.at(x) >= 0.0) {
        (true, true) => 0,
        (true, false) => 1,
        (false, false) => 2,
        (false, true) => 3,
    }
}

/// The quadrant of the lower bound and the number of multiples of π/2 in (lo, hi]; `None` if over three.
pub(super) fn crossings(x: Interval) -> Option<(u32, u32)> {
    let width = x.hi - x.lo;
    if width > TAU + 0.1 {
        return None;
    }
    let first = quadrant(x.lo);
    let count = (quadrant(x.hi) + 4 - first) % 4;
    // With k crossings the width is between k-1 and k+1 quarter turns, which tells k from k+4.
    (width < f64::from(count + 2) * FRAC_PI_2).then_some((first, count))
}

/// The image of `x` by the sine or the cosine.
pub(super) fn wave(function: Function, x: Interval) -> Interval {
    let Some((first, count)) = crossings(x) else { return UNIT };
    // cos(x) = sin(x + π/2). The sine peaks on entering quadrant 1, and dips on entering quadrant 3.
    let first = first + u32::from(function == Function::Cos);
    let enters = |quadrant: u32| (quadrant + 7 - first) % 4 < count;
    let ends = || function.bounds_at(x.lo).hull(function.bounds_at(x.hi));
    let image = match (enters(3), enters(1)) {
        (true, true) => UNIT,
        (true, false) => ends().hull(-Interval::ONE),
        (false, true) => ends().hull(Interval::ONE),
        (false, false) if x.is_point() => function.bounds_at(x.lo),
        (false, false) => ends(),
    };
    image.intersection(UNIT)
}

/// The image of `x` by the tangent: the whole line if it holds a pole, an odd multiple of π/2.
pub(super) fn tan(x: Interval) -> Interval {
    match crossings(x) {
        Some((_, 0) | (1 | 3, 1)) => Function::Tan.bounds_at(x.lo).hull(Function::Tan.bounds_at(x.hi)),
        _ => Interval::ENTIRE,
    }
}
