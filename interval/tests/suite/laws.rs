//! No operation loses a point, forward or in reverse.

use tahr_interval::{Function, Interval, Operator, Real};

use crate::interpreter::{Op, args};
use crate::operations::{self, arity};
use crate::samples::{Samples, case_count};

/// Encloses an operation's value at a point; empty where it has none.
pub type Truth = fn(Op, [f64; 4]) -> Interval;

/// The library's own enclosure at a point. The oracles supply tighter, independent ones.
pub fn at_point(op: Op, points: [f64; 4]) -> Interval {
    op.on(points.map(Interval::point)).value
}

pub fn check_reverses(truth: Truth) {
    let mut samples = Samples::new();
    for op in operations::forward() {
        for (reverse, place) in operations::reverses(op) {
            for _ in 0..case_count() {
                let (points, intervals) = samples.points_and_intervals();
                let value = truth(op, points);
                if value.is_empty() {
                    continue;
                }
                let mut case = intervals[..arity(op)].to_vec();
                case.swap(0, place);
                case.push(samples.around(value));
                let narrowed = reverse.on(args(&case)).value;
                assert!(
                    narrowed.contains(points[place]) && narrowed.is_subset(case[0]),
                    "{reverse:?} of {case:?} gives {narrowed:?}, for the point {points:?}"
                );
            }
        }
    }
}

#[test]
fn reverses_lose_no_point() {
    check_reverses(at_point);
}

#[test]
fn images_hold_the_value_at_each_point() {
    let mut samples = Samples::new();
    for op in operations::forward() {
        for _ in 0..case_count() {
            let (points, intervals) = samples.points_and_intervals();
            let (value, image) = (at_point(op, points), op.on(intervals).value);
            assert!(value.is_empty() || value.intersects(image), "{op:?} of {intervals:?} at {points:?}");
        }
    }
}

#[test]
fn floats_lie_in_their_enclosures() {
    let mut samples = Samples::new();
    for _ in 0..case_count() {
        let (points @ [a, b, c, _], _) = samples.points_and_intervals();
        let unary = operations::functions().map(|function| (Op::Apply(function), a.apply(function)));
        let binary = operations::operators().map(|operator| (Op::Combine(operator), a.combine(operator, b)));
        for (op, float) in unary.chain(binary).chain([(Op::Chi, a.chi(b, c))]) {
            let value = at_point(op, points);
            // Beyond the limit on orders, an enclosure may be the whole line.
            let is_unknown = value.is_empty() || value == Interval::ENTIRE;
            let agrees = if is_unknown { !float.is_finite() } else { value.clamp(float) == float };
            assert!(agrees, "{op:?} at {points:?}: {float:?} and {value:?}");
        }
    }
}

#[test]
fn division_with_a_gap_keeps_every_quotient_and_orders_its_pieces() {
    let mut samples = Samples::new();
    for _ in 0..10 * case_count() {
        let ([x, y, ..], [_, factor, ..]) = samples.points_and_intervals();
        let product = samples.around(Interval::point(x) * y);
        let [left, right] = product.div_with_gap(factor);
        assert!(left.contains(x) || right.contains(x), "{x:?} in {product:?} / {factor:?}");
        assert!(right.is_empty() || left.hi() <= right.lo(), "{product:?} / {factor:?}");
    }
}

/// Returning the first argument would lose no point either.
#[test]
fn reverses_narrow_to_the_preimage() {
    let x = Interval::new(0.3, 0.9);
    let narrows_to = |op: Op, case: &[Interval], point: f64| {
        let narrowed = op.on(args(case)).value;
        assert!(narrowed.contains(point) && narrowed.width() < 1e-12, "{op:?} gives {narrowed:?}");
    };
    let (half, other) = (Interval::point(0.5), Interval::point(0.7));
    for function in operations::functions() {
        match function {
            Function::Floor | Function::Ceil | Function::Sign | Function::Round => {
                assert!(x.apply_rev(function, Interval::point(5.0)).is_empty());
            }
            Function::Acosh => narrows_to(Op::ApplyRev(function), &[x + 1.0, (half + 1.0).acosh()], 1.5),
            _ => narrows_to(Op::ApplyRev(function), &[x, half.apply(function)], 0.5),
        }
    }
    for exponent in operations::exponents().filter(|n| (1..200).contains(&n.unsigned_abs())) {
        narrows_to(Op::PowiRev(exponent), &[x, half.powi(exponent)], 0.5);
    }
    for operator in [Operator::Min, Operator::Pow, Operator::Atan2, Operator::Hypot, Operator::Mod] {
        narrows_to(Op::CombineRevFirst(operator), &[x, other, half.combine(operator, other)], 0.5);
        narrows_to(Op::CombineRevSecond(operator), &[x, other, other.combine(operator, half)], 0.5);
    }
    for operator in operations::operators().filter(|operator| operator.takes_order()) {
        let order = Interval::point(2.0);
        narrows_to(Op::CombineRevSecond(operator), &[x, order, order.combine(operator, half)], 0.5);
    }
    narrows_to(Op::CombineRevFirst(Operator::Max), &[x, half, other], 0.7);
    narrows_to(Op::MulRev, &[x, other, half * other], 0.5);
    narrows_to(Op::ChiRev, &[Interval::NON_NEGATIVE, half, other, half], 0.0);
}
