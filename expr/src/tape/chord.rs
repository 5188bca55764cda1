//! The linear function and the error by which the affine sweep replaces a curved step.

use tahr_interval::simd::{Float, Pack};
use tahr_interval::{Function, Interval, Number, Operator, Real};

use crate::dual::Dual;

/// Is added to each factor of a size. No product of four of them underflows, so the size covers underflow too.
pub(super) const FLOOR: f64 = 1e-60;

/// A range, but for the rounding of its radius.
#[derive(Clone, Copy)]
pub(super) struct Ball<F> {
    pub(super) centre: F,
    pub(super) radius: F,
}

impl<F: Float> Ball<F> {
    #[inline(always)]
    pub(super) fn between(lo: F, hi: F) -> Self {
        let centre = (lo + hi) * F::splat(0.5);
        Self { centre, radius: (hi - centre).greater(centre - lo) + F::splat(FLOOR) }
    }

    #[inline(always)]
    pub(super) fn size(self) -> F {
        self.centre.abs() + self.radius
    }
}

/// A function g of x as `slope`·x + `offset`, with the size of what was rounded on the way.
pub(super) struct Chord<F> {
    pub(super) slope: F,
    pub(super) offset: Ball<F>,
    pub(super) size: F,
}

// On [a, b], g(x) − slope·x differs from its own chord by −g″(ξ)·(x − a)(b − x)/2, and that product is at most (b − a)²/8.
impl<F: Float<Stored = Pack>> Chord<F> {
    /// From enclosures of g at the ends of `x`, and of g″ between them.
    #[inline(always)]
    fn new(x: Interval<F>, [at_lo, at_hi]: [Interval<F>; 2], curvature: Interval<F>) -> Self {
        let [lo, hi] = x.ends();
        let slope = (at_hi.lo() - at_lo.lo()) / (x.hi() - x.lo() + F::splat(FLOOR));
        // This is empty unless the slope is finite, and so unless g has a value at both ends.
        let exact = Interval::ordered(slope, slope + slope * F::splat(0.0));
        let sag = curvature * (hi - lo).hull(Interval::exactly(0.0)).sqr().scale(0.125.into());
        let offset = (at_lo - exact * lo).hull(at_hi - exact * hi) - sag;
        Self { slope, offset: Ball::between(offset.lo(), offset.hi()), size: F::splat(0.0) }
    }

    /// For an exponent of 3 or more.
    #[inline(always)]
    pub(super) fn of_chain(x: Interval<F>, exponent: i32) -> Self {
        let (zero, lo, hi) = (F::splat(0.0), x.lo(), x.hi());
        let (mut lower_at_lo, mut lower_at_hi) = (lo, hi);
        for _ in 3..exponent {
            (lower_at_lo, lower_at_hi) = (lower_at_lo * lo, lower_at_hi * hi);
        }
        let (at_lo, at_hi) = (lower_at_lo * lo * lo, lower_at_hi * hi * hi);
        let slope = (at_hi - at_lo) / (hi - lo + F::splat(FLOOR));
        let (left, right) = (at_lo - slope * lo, at_hi - slope * hi);
        // The sag's range holds zero, and with that the values of x^(n−2) at the ends give all of it.
        let factor = f64::from(exponent * (exponent - 1));
        let spread = (hi - lo) * (hi - lo) * F::splat(0.125 * factor);
        let (least, most) =
            (lower_at_lo.lesser(lower_at_hi).lesser(zero), lower_at_lo.greater(lower_at_hi).greater(zero));
        let offset = Ball::between(left.lesser(right) - spread * most, left.greater(right) - spread * least);
        Self { slope, offset, size: (at_lo.abs() + at_hi.abs()) * F::splat(factor) }
    }

    #[inline(always)]
    pub(super) fn of_power(x: Interval<F>, exponent: i32) -> Self {
        let ([lo, hi], n) = (x.ends(), Interval::point(exponent.into()));
        let lower =
            if exponent < i32::MIN + 2 { Interval::splat(Interval::EMPTY) } else { x.powi(exponent - 2) };
        Self::new(x, [lo.powi(exponent), hi.powi(exponent)], lower.scale(n * (n - 1.0)))
    }

    #[inline(always)]
    pub(super) fn of_real_power(x: Interval<F>, n: Interval<F>) -> Self {
        let ([lo, hi], one) = (x.ends(), Interval::exactly(1.0));
        let curvature = n * (n - one) * x.combine(Operator::Pow, n - one - one);
        Self::new(x, [lo.combine(Operator::Pow, n), hi.combine(Operator::Pow, n)], curvature)
    }

    /// For a function without jumps. Its domain is an interval, or has poles at which its curvature is unbounded.
    #[inline(always)]
    pub(super) fn of_function(x: Interval<F>, function: Function) -> Self {
        let [lo, hi] = x.ends();
        let at_ends = [lo.apply(function), hi.apply(function)];
        let curvature = match function {
            Function::Exp => at_ends[0].hull(at_ends[1]),
            Function::Sin | Function::Cos => -x.apply(function),
            _ => Dual::curvature(function, x),
        };
        Self::new(x, at_ends, curvature)
    }

    /// For an operator whose other operand is a constant. It has a NaN where the operator may not be continuous.
    #[inline(always)]
    pub(super) fn of_operator(operator: Operator, args @ [a, b]: [Interval<F>; 2], in_first: bool) -> Self {
        let x = if in_first { a } else { b };
        let [lo, hi] = x.ends();
        let at_ends = match in_first {
            true => [lo.combine(operator, b), hi.combine(operator, b)],
            false => [a.combine(operator, lo), a.combine(operator, hi)],
        };
        let curvature = Dual::partial_curvature(operator, args, in_first);
        Self::new(x, at_ends, curvature.only_in(operator.regularity(a, b).continuous()))
    }
}

/// A function of two slots as the sum of `slopes` times them, and `offset`.
pub(super) struct Plane<F> {
    pub(super) slopes: [F; 2],
    pub(super) offset: Ball<F>,
}

impl<F: Float<Stored = Pack>> Plane<F> {
    /// The mean value form. It has a NaN where the operator may not be continuous, or a range is unbounded.
    #[inline(always)]
    pub(super) fn of_operator(operator: Operator, [a, b]: [Interval<F>; 2]) -> Self {
        let a = a.only_in(operator.regularity(a, b).continuous());
        let (by_a, by_b) =
            (operator.derivative_first(a, b), operator.derivative_second(a, b, a.combine(operator, b)));
        let (x, y, s, t) = (middle(a), middle(b), middle(by_a), middle(by_b));
        let offset = x.combine(operator, y) - s * x - t * y + (by_a - s) * (a - x) + (by_b - t) * (b - y);
        Self { slopes: [s.lo(), t.lo()], offset: Ball::between(offset.lo(), offset.hi()) }
    }
}

/// A point of `x`, or the empty set if its middle is not finite.
#[inline(always)]
fn middle<F: Float>(x: Interval<F>) -> Interval<F> {
    let middle = (x.lo() + x.hi()) * F::splat(0.5);
    Interval::ordered(middle, middle + middle * F::splat(0.0))
}
