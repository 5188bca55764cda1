//! How far results lie outside the tightest ones.

use tahr_interval::{Function, Interval, Operator};

use crate::interpreter::{Args, Op};

fn distance(a: f64, b: f64) -> u64 {
    let rank = |x: f64| x.abs().to_bits() as i64 * x.signum() as i64;
    rank(a).abs_diff(rank(b))
}

/// The promise of the crate's documentation.
fn allowance(op: Op) -> u64 {
    use Function::*;
    match op {
        Op::Apply(Abs | Sqrt | Floor | Ceil | Sign | Round)
        | Op::Combine(Operator::Min | Operator::Max | Operator::Mod) => 0,
        Op::Powi(-1..=2) | Op::PowiRev(1 | 2) => 0,
        Op::Apply(_) | Op::Combine(_) | Op::Powi(_) => 4,
        Op::PowiRev(_) => 8,
        _ => 0,
    }
}

/// Checks that `op` encloses each tightest result within its allowance, and prints the worst distance.
#[expect(clippy::print_stdout, reason = "`cargo xtask oracle` shows the distances")]
pub fn check(oracle: &str, op: Op, cases: impl Iterator<Item = (Args, Interval)>) {
    let distances = cases.map(|(case, tightest)| {
        let found = op.on(case).value;
        assert!(tightest.is_subset(found), "{op:?} of {case:?} is {found:?}, and misses {tightest:?}");
        assert_eq!(found.is_empty(), tightest.is_empty(), "{op:?} of {case:?} is {found:?}");
        (distance(found.lo(), tightest.lo()).max(distance(found.hi(), tightest.hi())), case)
    });
    let (worst, case) = distances.max_by_key(|&(ulps, _)| ulps).expect("at least one case");
    println!("{worst} ulps from {oracle}: {op:?}");
    assert!(worst <= allowance(op), "{op:?} of {case:?} is {worst} ulps wide of the tightest result");
}
