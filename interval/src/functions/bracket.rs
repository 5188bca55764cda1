//! The search for the point at which a proof stops holding. It finds extrema, and preimages without an inverse.

use crate::Interval;

/// Bisection alone needs at most 64 probes, and the secant is tried in between.
const MOST_PROBES: usize = 160;
/// A preimage is shaved past this many poles at most.
const MOST_ROUNDS: usize = 8;

/// A point, with a residual that is positive before the point that is sought. NaN stands for none.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub(super) at: f64,
    pub(super) residual: f64,
}

/// Moves `before` and `after` together, until they are neighbours or the residual before is at most `tolerance`.
/// `test(from, to)` says whether a proof that holds up to `from` holds up to `to`, and gives the residual at `to`.
/// The residuals only guide the search.
pub(super) fn narrow(
    before: Probe,
    after: Probe,
    tolerance: f64,
    test: impl Fn(f64, f64) -> (bool, f64),
) -> [f64; 2] {
    // The secant aims at half the tolerance, so that it lands on the side that ends the search.
    let aim = 0.5 * tolerance;
    let (mut ends, mut heights) = ([before.at, after.at], [before.residual - aim, after.residual - aim]);
    let (mut trusts_secant, mut last_side) = (true, None);
    for _ in 0..MOST_PROBES {
        let inside = Interval::new(ends[0].next_up(), ends[1].next_down());
        if inside.is_empty() {
            break;
        }
        let secant = ends[0] + (ends[1] - ends[0]) * (heights[0] / (heights[0] - heights[1]));
        let is_secant = trusts_secant && heights[1] <= 0.0 && heights[1].is_finite() && secant.is_finite();
        // The simplest point halves the doubles in between, and hits a pole at an integer exactly.
        let at = if is_secant { inside.clamp(secant) } else { inside.simplest() };
        let (holds, residual) = test(ends[0], at);
        let side = usize::from(!holds);
        let ratio = (residual - aim) / heights[side];
        // Anderson and Björck lower the end that stays, or the secant would creep.
        if is_secant && last_side == Some(side) && ratio < 1.0 {
            heights[1 - side] *= 1.0 - ratio.max(0.0);
        }
        (ends[side], heights[side]) = (at, residual - aim);
        (trusts_secant, last_side) = (!is_secant || ratio.abs() < 0.5, Some(side));
        if holds && residual <= tolerance {
            break;
        }
    }
    ends
}

/// Encloses the points of `x` that a function maps into `y`, given only the function's `image` of an interval.
pub(super) fn preimage(x: Interval, y: Interval, image: &dyn Fn(Interval) -> Interval) -> Interval {
    let x = shaved_from_below(x, y, image);
    if x.is_empty() { x } else { -shaved_from_below(-x, y, &|x| image(-x)) }
}

fn shaved_from_below(mut x: Interval, y: Interval, image: &dyn Fn(Interval) -> Interval) -> Interval {
    let at = |t: f64| if t.is_finite() { image(t.into()) } else { Interval::EMPTY };
    for _ in 0..MOST_ROUNDS {
        let start = at(x.lo);
        if start.intersects(y) {
            break;
        } else if !image(x).intersects(y) {
            return Interval::EMPTY;
        }
        // The first step also has values where the bound is infinite or a pole.
        let first = image(Interval::new(x.lo, x.lo.next_up().min(x.hi)));
        if first.intersects(y) {
            break;
        }
        let is_above = first.lo > y.hi;
        let gap = |value: Interval| if is_above { value.lo - y.hi } else { y.lo - value.hi };
        // Nearer than this, the rounding of the values hides where they enter y.
        let tolerance = 2.0 * f64::EPSILON * if is_above { y.hi } else { y.lo }.abs();
        if gap(start) <= tolerance {
            break;
        }
        let (before, after) =
            (Probe { at: x.lo, residual: gap(start) }, Probe { at: x.hi, residual: gap(at(x.hi)) });
        let test = |from, to| (!image(Interval::new(from, to)).intersects(y), gap(at(to)));
        x.lo = narrow(before, after, tolerance, test)[0];
    }
    x
}
