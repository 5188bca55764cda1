//! Monotone functions, whose images and preimages follow from the ends of an interval.

use super::{Function, HALF_PI, UNIT};
use crate::Interval;

/// The image of `x`, on which `function` is monotone.
pub(super) fn image(function: Function, x: Interval) -> Interval {
    let x = function.properties().domain.part_of(x);
    if x.is_empty() {
        return Interval::EMPTY;
    }
    let at_lo = function.bounds_at(x.lo);
    let at_hi = if x.is_point() { at_lo } else { function.bounds_at(x.hi) };
    at_lo.hull(at_hi).intersection(range(function, x))
}

/// What is known of the values on `x` without computing them, which undoes widening past a limit.
fn range(function: Function, x: Interval) -> Interval {
    let sign_of_x = Interval::new(
        if x.lo >= 0.0 { 0.0 } else { f64::NEG_INFINITY },
        if x.hi <= 0.0 { 0.0 } else { f64::INFINITY },
    );
    match function {
        Function::Exp | Function::Acosh => Interval::NON_NEGATIVE,
        Function::Cosh | Function::Atanhc => Interval::new(1.0, f64::INFINITY),
        Function::Acos => Interval::ZERO.hull(Interval::PI),
        Function::Asin | Function::Atan => HALF_PI.hull(-HALF_PI).intersection(sign_of_x),
        Function::Erfc => Interval::new(0.0, 2.0),
        Function::Expm1 => Interval::new(-1.0, f64::INFINITY).intersection(sign_of_x),
        Function::Tanh | Function::Erf => UNIT.intersection(sign_of_x),
        Function::Sinh | Function::Asinh | Function::Atanh | Function::Log1p | Function::Cbrt => sign_of_x,
        _ => Interval::ENTIRE,
    }
}

/// Encloses the points of `x` that `function` maps into `y`. Without a known inverse that is all of them.
pub(super) fn preimage(function: Function, x: Interval, y: Interval) -> Interval {
    let inverse = match function {
        Function::Asin => y.intersection(HALF_PI.hull(-HALF_PI)).sin(),
        Function::Acos => y.intersection(Interval::ZERO.hull(Interval::PI)).cos(),
        Function::Atan => tan_of_principal(y),
        Function::Sinh => y.asinh(),
        Function::Tanh => y.atanh(),
        Function::Asinh => y.sinh(),
        Function::Acosh => y.non_negative().cosh(),
        Function::Atanh if x.mig() >= 1.0 => Interval::EMPTY,
        Function::Atanh => y.tanh(),
        Function::Floor => floor_preimage(x, y),
        Function::Ceil => -floor_preimage(-x, -y),
        Function::Sign => sign_preimage(x, y),
        Function::Log10 | Function::Log2 if x.hi <= 0.0 => Interval::EMPTY,
        Function::Log10 => Interval::point(10.0).pow(y),
        Function::Log2 => Interval::point(2.0).pow(y),
        Function::Log1p => y.expm1().unless(x.hi <= -1.0),
        Function::Expm1 => y.log1p(),
        Function::Cbrt => y.powi(3),
        Function::Round => {
            (y.integers() + Interval::new(-0.5, 0.5)).unless(!x.round().intersects(y.integers()))
        }
        _ => Interval::ENTIRE,
    };
    x.intersection(inverse)
}

/// The tangents of the angles of `y` in (−π/2, π/2), where the outermost doubles are ±`HALF_PI.lo`.
fn tan_of_principal(y: Interval) -> Interval {
    let edge = HALF_PI.lo;
    Interval::new(
        if y.lo < -edge {
            f64::NEG_INFINITY
        } else if y.lo > edge {
            f64::NAN
        } else {
            Function::Tan.bounds_at(y.lo).lo
        },
        if y.hi > edge {
            f64::INFINITY
        } else if y.hi < -edge {
            f64::NAN
        } else {
            Function::Tan.bounds_at(y.hi).hi
        },
    )
}

/// floor(x) ∈ [m, n] for integers m ≤ n when m ≤ x < n + 1.
fn floor_preimage(x: Interval, y: Interval) -> Interval {
    let integers = y.integers();
    if x.lo.floor() > integers.hi { Interval::EMPTY } else { integers + Interval::new(0.0, 1.0) }
}

fn sign_preimage(x: Interval, y: Interval) -> Interval {
    let negative = Interval::NON_POSITIVE.unless(!(y.contains(-1.0) && x.lo < 0.0));
    let positive = Interval::NON_NEGATIVE.unless(!(y.contains(1.0) && x.hi > 0.0));
    negative.hull(positive).hull(Interval::ZERO.unless(!y.contains(0.0)))
}
