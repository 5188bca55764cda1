//! What `Regularity` claims, against each operation's domain and jumps.

use tahr_interval::{Function, Interval, Operator};

use crate::interpreter::{Args, Op};
use crate::operations;
use crate::samples::{Samples, case_count};

/// The cosine is zero at the poles, and no double is one.
fn holds_pole_of_tan(x: Interval) -> bool {
    x.cos().contains(0.0)
}

fn holds_pole_of_gamma(x: Interval) -> bool {
    x.lo().ceil() <= x.hi().min(0.0)
}

fn is_defined(op: Op, [a, b, ..]: Args) -> bool {
    use Function::*;
    match op {
        Op::Div => !b.contains(0.0),
        Op::Powi(..0) => !a.contains(0.0),
        Op::Apply(Sqrt) => a.lo() >= 0.0,
        Op::Apply(Ln | Log2 | Log10) => a.lo() > 0.0,
        Op::Apply(Log1p) => a.lo() > -1.0,
        Op::Apply(Cot | Csc) => {
            !a.contains(0.0) && (a.mag() < 1.0 || !a.abs().max(Interval::ONE).sin().contains(0.0))
        }
        Op::Apply(Coth) => !a.contains(0.0),
        Op::Apply(Gamma | Lgamma | Digamma) => !holds_pole_of_gamma(a),
        Op::Apply(LambertW) => a.lo() > -1.0 / std::f64::consts::E,
        Op::Combine(operator) if operator.takes_order() && !(a.is_point() && a.lo().fract() == 0.0) => false,
        Op::Combine(Operator::BesselY | Operator::BesselK) => b.lo() > 0.0,
        Op::Combine(Operator::Polygamma) => a.lo() >= 0.0 && !holds_pole_of_gamma(b),
        Op::Combine(Operator::Mod) => !b.contains(0.0),
        Op::Apply(Tan | Sec) => !holds_pole_of_tan(a),
        Op::Apply(Asin | Acos) => a.mag() <= 1.0,
        Op::Apply(Acosh) => a.lo() >= 1.0,
        Op::Apply(Atanh | Atanhc | Atanhccc) => a.mag() < 1.0,
        Op::Combine(Operator::Pow) => a.lo() > 0.0 || (a.lo() == 0.0 && b.lo() > 0.0),
        Op::Combine(Operator::Atan2) => !(a.contains(0.0) && b.contains(0.0)),
        _ => true,
    }
}

fn touches_a_jump(op: Op, [a, b, ..]: Args) -> bool {
    match op {
        Op::Apply(Function::Floor | Function::Ceil) => a.lo().ceil() <= a.hi(),
        Op::Apply(Function::Round) => {
            a.lo().round() != a.hi().round() || [a.lo(), a.hi()].iter().any(|x| x.fract().abs() == 0.5)
        }
        Op::Combine(Operator::Mod) if a.is_point() && b.is_point() => a.lo() % b.lo() == 0.0,
        Op::Combine(Operator::Mod) => (a / b).lo().ceil() <= (a / b).hi(),
        Op::Apply(Function::Sign) | Op::Chi => a.contains(0.0),
        Op::Combine(Operator::Atan2) => a.contains(0.0) && b.lo() < 0.0,
        _ => false,
    }
}

#[test]
fn claims_are_true_and_none_is_missed() {
    let mut samples = Samples::new();
    for op in operations::forward() {
        for _ in 0..case_count() {
            let (_, case) = samples.points_and_intervals();
            let (outcome, is_defined) = (op.on(case), is_defined(op, case));
            assert_eq!(outcome.is_defined, is_defined, "{op:?} of {case:?}");
            assert_eq!(outcome.is_continuous, is_defined && !touches_a_jump(op, case), "{op:?} of {case:?}");
            assert!(!(is_defined && outcome.value.is_empty()), "{op:?} of {case:?}");
        }
    }
}

#[test]
fn total_operations_are_those_defined_everywhere() {
    let everything = [Interval::ENTIRE; 4];
    assert!(operations::functions().all(|f| f.is_total() == is_defined(Op::Apply(f), everything)));
    assert!(operations::operators().all(|f| f.is_total() == is_defined(Op::Combine(f), everything)));
}
