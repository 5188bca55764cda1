//! Values at points against MPFR. This is what checks pxfm's error bound.

use std::cmp::Ordering;

use rug::Float;
use rug::float::{Constant, Round};
use rug::ops::{AssignRound, Pow};
use tahr_interval::{Function, Interval, Operator};

use crate::interpreter::{Op, args};
use crate::samples::{Samples, TINY, case_count};
use crate::{derivatives, laws, operations, special, ulps};

/// Enough bits to tell f(x) from its first terms at a tiny x, also after the cancellation in atanhccc.
fn precise(x: f64) -> Float {
    Float::with_val(192 + 4 * (-x.abs().log2()).clamp(0.0, 1074.0) as u32, x)
}

fn apply(function: Function, x: Float) -> Option<Float> {
    use Function::*;
    Some(match function {
        Sinc | Atanhc if x == 0 => x + 1,
        Atanhccc if x == 0 => (x + 1) / 3,
        Ln | Log2 | Log10 | Cot | Csc if x == 0 => return None,
        Log1p if x == -1 => return None,
        Atanh | Atanhc | Atanhccc if x.clone().abs() == 1 => return None,
        Sign if x == 0 => x,
        Abs => x.abs(),
        Sqrt => x.sqrt(),
        Ln => x.ln(),
        Sin => x.sin(),
        Cos => x.cos(),
        Tan => x.tan(),
        Asin => x.asin(),
        Acos => x.acos(),
        Atan => x.atan(),
        Sinh => x.sinh(),
        Cosh => x.cosh(),
        Asinh => x.asinh(),
        Acosh => x.acosh(),
        Atanh => x.atanh(),
        Floor => x.floor(),
        Ceil => x.ceil(),
        Sign => x.signum(),
        Sinc => x.clone().sin() / x,
        Atanhc => x.clone().atanh() / x,
        Atanhccc => (x.clone().atanh() - &x) / x.pow(3),
        Round => x.round(),
        Log2 => x.log2(),
        Log10 => x.log10(),
        Log1p => x.ln_1p(),
        Cbrt => x.cbrt(),
        Cot => x.cot(),
        Sec => x.sec(),
        Csc => x.csc(),
        LambertW => lambertw(x)?,
        _ => panic!("no oracle for {function:?}"),
    })
}

/// By Newton's method on w·exp(w) = x, which is convex, from above.
fn lambertw(x: Float) -> Option<Float> {
    if x.clone() * Float::with_val(x.prec(), 1).exp() < -1 {
        return None;
    }
    let mut w = x.clone().ln_1p();
    loop {
        let step = (w.clone() - (-w.clone()).exp() * &x) / (w.clone() + 1_i32);
        w -= &step;
        if step.abs() << 100 <= w.clone().abs() {
            return Some(w);
        }
    }
}

/// For the values that can be nearer to a double than any fixed precision shows.
fn directed<T>(value: impl Fn() -> T) -> Interval
where
    Float: AssignRound<T, Round = Round, Ordering = Ordering>,
{
    let [lo, hi] = [Round::Down, Round::Up].map(|round| Float::with_val_round(53, value(), round).0);
    enclosure(&lo).hull(enclosure(&hi))
}

/// Empty for NaN. An infinity stands for an overflow.
fn enclosure(value: &Float) -> Interval {
    let (lo, hi) = (value.to_f64_round(Round::Down), value.to_f64_round(Round::Up));
    Interval::new(lo.clamp(f64::NEG_INFINITY, f64::MAX), hi.clamp(f64::MIN, f64::INFINITY))
}

fn tightest(op: Op, points @ [a, b, ..]: [f64; 4]) -> Interval {
    let (x, y) = (Float::with_val(53, a + 0.0), Float::with_val(53, b));
    match op {
        Op::Apply(Function::Exp) => directed(|| x.exp_ref()),
        Op::Apply(Function::Tanh) => directed(|| x.tanh_ref()),
        Op::Apply(Function::Coth) if a == 0.0 => Interval::EMPTY,
        Op::Apply(Function::Gamma | Function::Lgamma | Function::Digamma) if a <= 0.0 && a.fract() == 0.0 => {
            Interval::EMPTY
        }
        Op::Apply(Function::Expm1) => directed(|| x.exp_m1_ref()),
        Op::Apply(Function::Coth) => directed(|| x.coth_ref()),
        Op::Apply(Function::Sech) => directed(|| x.sech_ref()),
        Op::Apply(Function::Erf) => directed(|| x.erf_ref()),
        Op::Apply(Function::Erfc) => directed(|| x.erfc_ref()),
        Op::Apply(Function::Gamma) => directed(|| x.gamma_ref()),
        Op::Apply(Function::Lgamma) => enclosure(&Float::with_val(192, a).ln_abs_gamma().0),
        Op::Apply(Function::Digamma) => directed(|| x.digamma_ref()),
        Op::Apply(function) => apply(function, precise(a)).map_or(Interval::EMPTY, |value| enclosure(&value)),
        Op::Powi(exponent) if a != 0.0 || exponent >= 0 => directed(|| (&x).pow(exponent)),
        Op::Combine(Operator::Pow) if a > 0.0 || (a == 0.0 && b > 0.0) => directed(|| (&x).pow(&y)),
        Op::Combine(Operator::Atan2) if a != 0.0 || b != 0.0 => directed(|| x.atan2_ref(&y)),
        Op::Combine(Operator::Hypot) => directed(|| x.hypot_ref(&y)),
        Op::Combine(Operator::Mod) if b != 0.0 => {
            let (x, y) = (Float::with_val(2200, a), Float::with_val(2200, b));
            enclosure(&(x.clone() - (x / &y).floor() * y))
        }
        Op::Powi(_) | Op::Combine(Operator::Pow | Operator::Atan2 | Operator::Mod) => Interval::EMPTY,
        // The tests against rationals show the others to be tightest already.
        _ => laws::at_point(op, points),
    }
}

#[test]
fn values_are_nearly_tightest() {
    let mut samples = Samples::new();
    for op in operations::forward().filter(|op| matches!(op, Op::Apply(_) | Op::Combine(_) | Op::Powi(_))) {
        let points = (0..case_count()).map(|_| [(); 4].map(|()| samples.number()));
        ulps::check("MPFR", op, points.map(|points| (points.map(Interval::point), tightest(op, points))));
    }
}

/// The orders of random arguments are seldom integers, so these are drawn apart.
#[test]
fn bessel_functions_are_nearly_tightest() {
    let mut samples = Samples::new();
    for _ in 0..case_count() / 10 {
        let (n, x) = (samples.0.i32(-40..=40), samples.number().abs());
        // Beyond this MPFR is slow, or runs out of memory.
        let x = if x > 1e3 { x.ln() } else { x.max(TINY) };
        let exact = Float::with_val(53, x);
        special::check("besselj", n, x.into(), directed(|| exact.jn_ref(n)));
        special::check("bessely", n, x.into(), directed(|| exact.yn_ref(n)));
    }
}

/// Two random arguments nearly always overflow or underflow, so these are drawn from the result.
#[test]
fn powers_with_a_finite_value_are_nearly_tightest() {
    let (mut samples, op) = (Samples::new(), Op::Combine(Operator::Pow));
    let points = (0..4 * case_count()).map(|_| {
        let [base, power] = [(); 2].map(|()| samples.number().abs());
        let exponent = power.ln() / base.ln();
        [base, if samples.0.u8(..4) == 0 { (2.0 * exponent).round() / 2.0 } else { exponent }, 0.0, 0.0]
    });
    let points = points.filter(|points| points[1].is_finite());
    ulps::check("MPFR", op, points.map(|points| (points.map(Interval::point), tightest(op, points))));
}

#[test]
fn roots_are_nearly_tightest() {
    let mut samples = Samples::new();
    for degree in operations::exponents().filter(|&degree| degree != 0) {
        let values = (0..case_count()).map(|_| samples.number().abs()).filter(|&x| x != 0.0);
        let cases = values.map(|x| {
            let root = Float::with_val(192, x).root_i(degree);
            (args(&[Interval::NON_NEGATIVE, x.into()]), enclosure(&root))
        });
        ulps::check("MPFR", Op::PowiRev(degree), cases);
    }
}

/// Whether `x` holds (`quarter` + 4k)·π/2 for some integer k.
fn holds_quarter_turn(x: Interval, quarter: i32) -> bool {
    let pi = Float::with_val(2400, Constant::Pi);
    let [lo, hi] = [x.lo(), x.hi()].map(|x| (Float::with_val(2400, x) * 2_i32 / &pi - quarter) / 4_i32);
    lo.ceil() <= hi
}

fn tightest_periodic(function: Function, x: Interval) -> Interval {
    let peak = i32::from(function != Function::Cos);
    let landmarks = match function {
        Function::Tan => [(1, Interval::ENTIRE), (3, Interval::ENTIRE)],
        _ => [(peak, Interval::ONE), (peak + 2, -Interval::ONE)],
    };
    let reached = landmarks.into_iter().filter(|&(quarter, _)| holds_quarter_turn(x, quarter));
    let ends = [x.lo(), x.hi()].into_iter().filter(|end| end.is_finite());
    let at_ends = ends.map(|end| tightest(Op::Apply(function), [end; 4]));
    at_ends.chain(reached.map(|(_, value)| value)).fold(Interval::EMPTY, Interval::hull)
}

#[test]
fn periodic_images_are_nearly_tightest() {
    let mut samples = Samples::new();
    for function in [Function::Sin, Function::Cos, Function::Tan] {
        let intervals = (0..2 * case_count()).map(|_| samples.interval());
        ulps::check("MPFR", Op::Apply(function), intervals.map(|x| ([x; 4], tightest_periodic(function, x))));
    }
}

#[test]
fn sinc_holds_its_extrema() {
    let mut samples = Samples::new();
    for _ in 0..case_count() / 10 {
        // The extrema solve t = kπ + atan t, and the iteration gains at least four bits a step.
        let bits = samples.0.u32(..50);
        let turns = Float::with_val(192, Constant::Pi) * samples.0.u64(1..=1 << bits);
        let place = (0..40).fold(turns.clone(), |t, _| t.atan() + &turns);
        let (x, value) = (samples.around(enclosure(&place)), place.clone().sin() / &place);
        assert!(enclosure(&value).is_subset(x.sinc()), "sinc of {x:?}");
        if place < 1e7 {
            let peak = enclosure(&place).sinc().mag();
            assert!(peak <= (0..4).fold(enclosure(&value).mag(), |x, _| x.next_up()), "at {place}");
        }
    }
}

#[test]
fn images_hold_the_exact_value_at_each_point() {
    let mut samples = Samples::new();
    for op in operations::functions().map(Op::Apply) {
        for _ in 0..case_count() {
            let (points, case) = samples.points_and_intervals();
            assert!(tightest(op, points).is_subset(op.on(case).value), "{op:?} of {case:?} at {points:?}");
        }
    }
}

#[test]
fn reverses_lose_no_point_of_a_tightest_value() {
    laws::check_reverses(tightest);
}

#[test]
fn slopes_hold_every_exact_difference_quotient() {
    derivatives::check_difference_quotients(tightest);
}
