//! Where an operation is proved continuous, its derivative's enclosure holds every difference quotient.

use tahr_interval::{Function, Interval, Operator};

use crate::interpreter::{Op, args};
use crate::laws::{Truth, at_point};
use crate::operations;
use crate::samples::{Samples, case_count};

pub fn check_difference_quotients(truth: Truth) {
    let mut samples = Samples::new();
    for op in operations::forward() {
        for (derivative, place) in operations::derivatives(op) {
            for _ in 0..4 * case_count() {
                let (from, case) = samples.points_and_intervals();
                let mut to = from;
                to[place] = samples.point_in(case[place]);
                if to == from || !op.on(case).is_continuous {
                    continue;
                }
                let quotient = (truth(op, to) - truth(op, from)) / (Interval::point(to[place]) - from[place]);
                let slope = derivative.on(case).value;
                assert!(slope.intersects(quotient), "{derivative:?} of {case:?}, from {from:?} to {to:?}");
            }
        }
    }
}

#[test]
fn slopes_hold_every_difference_quotient() {
    check_difference_quotients(at_point);
}

#[test]
fn slopes_at_a_smooth_point_are_thin() {
    for op in operations::forward() {
        let x = if op == Op::Apply(Function::Acosh) { 1.5 } else { 0.5 };
        let takes_order = matches!(op, Op::Combine(operator) if operator.takes_order());
        for (derivative, _) in operations::derivatives(op).into_iter().skip(takes_order.into()) {
            let x = if takes_order { 1.0 } else { x };
            assert!(at_point(derivative, [x, 0.7, 0.0, 0.0]).width() < 1e-13, "{derivative:?}");
        }
    }
}

#[test]
fn a_kink_on_the_edge_gives_the_whole_generalised_gradient() {
    let touching = args(&[(0.0..=1.0).into(), (-1.0..=0.0).into()]);
    assert_eq!(Op::Slope(Function::Abs).on(touching).value, Interval::new(-1.0, 1.0));
    for operator in [Operator::Min, Operator::Max] {
        for (derivative, _) in operations::derivatives(Op::Combine(operator)) {
            assert_eq!(derivative.on(touching).value, Interval::new(0.0, 1.0));
        }
    }
}

#[test]
fn the_kink_of_hypot_gives_the_whole_generalised_gradient() {
    let slope = |x: Interval, y: Interval| Op::DerivativeFirst(Operator::Hypot).on(args(&[x, y])).value;
    assert_eq!(slope(Interval::ZERO, (0.0..=1.0).into()), Interval::new(-1.0, 1.0));
    assert_eq!(slope((1.0..).into(), Interval::ZERO), Interval::ONE);
    assert_eq!(slope((0.0..=3.0).into(), (4.0..).into()), Interval::new(0.0, 0.6_f64.next_up()));
}

/// The slope of x^y in x at zero is 0 for y > 1, but 1 for y = 1 and infinite below.
#[test]
fn a_power_of_zero_is_flat_only_for_exponents_above_one() {
    let slope = |lo| Op::DerivativeFirst(Operator::Pow).on(args(&[Interval::ZERO, (lo..=2.0).into()])).value;
    assert_eq!(slope(1.5), Interval::ZERO);
    assert!(slope(1.0).contains(1.0));
    assert_eq!(slope(0.5).hi(), f64::INFINITY);
}
