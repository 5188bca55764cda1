//! Whole intervals against inari, whose results are the tightest.

use tahr_interval::{Function, Interval, Operator};

use crate::interpreter::{Args, Op};
use crate::samples::{Samples, case_count};
use crate::{operations, ulps};

fn tightest(op: Op, case: Args) -> Option<Interval> {
    use Function::*;
    let [a, b, ..] = case.map(inari::Interval::from);
    let value = match op {
        Op::Neg => -a,
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::Div => a / b,
        Op::Powi(exponent) => a.powi(exponent),
        Op::Apply(Abs) => a.abs(),
        Op::Apply(Sqrt) => a.sqrt(),
        Op::Apply(Exp) => a.exp(),
        Op::Apply(Ln) => a.ln(),
        Op::Apply(Sin) => a.sin(),
        Op::Apply(Cos) => a.cos(),
        Op::Apply(Tan) => a.tan(),
        Op::Apply(Asin) => a.asin(),
        Op::Apply(Acos) => a.acos(),
        Op::Apply(Atan) => a.atan(),
        Op::Apply(Sinh) => a.sinh(),
        Op::Apply(Cosh) => a.cosh(),
        Op::Apply(Tanh) => a.tanh(),
        Op::Apply(Asinh) => a.asinh(),
        Op::Apply(Acosh) => a.acosh(),
        Op::Apply(Atanh) => a.atanh(),
        Op::Apply(Floor) => a.floor(),
        Op::Apply(Ceil) => a.ceil(),
        Op::Apply(Sign) => a.sign(),
        Op::Apply(Round) => a.round(),
        Op::Apply(Log2) => a.log2(),
        Op::Apply(Log10) => a.log10(),
        Op::Combine(Operator::Min) => a.min(b),
        Op::Combine(Operator::Max) => a.max(b),
        Op::Combine(Operator::Pow) => a.pow(b),
        Op::Combine(Operator::Atan2) => a.atan2(b),
        _ => return None,
    };
    Some(value.into())
}

/// inari finds periods by dividing by an enclosure of π, which is loose far out and beside a pole. The
/// tests against MPFR cover those cases.
fn is_reliable(op: Op, [x, ..]: Args, theirs: Interval) -> bool {
    match op {
        Op::Apply(Function::Sin | Function::Cos | Function::Tan) => x.mag() < 1e3 && theirs.is_bounded(),
        _ => true,
    }
}

#[test]
fn conversions_are_lossless() {
    let mut samples = Samples::new();
    for x in (0..case_count()).map(|_| samples.interval()) {
        let theirs = inari::Interval::from(x);
        assert!(if x.is_empty() {
            theirs.is_empty()
        } else {
            (theirs.inf(), theirs.sup()) == (x.lo(), x.hi())
        });
        assert_eq!(Interval::from(theirs), x);
    }
}

#[test]
fn images_are_nearly_tightest() {
    let mut samples = Samples::new();
    for op in operations::forward().filter(|&op| tightest(op, [Interval::ONE; 4]).is_some()) {
        let cases = (0..case_count()).map(|_| [(); 4].map(|()| samples.interval()));
        let cases = cases.filter_map(|case| Some((case, tightest(op, case)?)));
        ulps::check("inari", op, cases.filter(|&(case, theirs)| is_reliable(op, case, theirs)));
    }
}

#[test]
fn division_with_a_gap_is_tightest() {
    let mut samples = Samples::new();
    for _ in 0..case_count() {
        let (product, factor) = (samples.interval(), samples.interval());
        let theirs = inari::Interval::from(factor).mul_rev_to_pair(product.into());
        assert_eq!(product.div_with_gap(factor), theirs.map(Interval::from), "{product:?} / {factor:?}");
    }
}
