//! The value and the partial derivatives of each operation. One that is not listed proves nothing.

use inari::{DecInterval, Decoration, Interval};
use rug::Float;
use rug::float::Round;
use tahr_expr::Op;
use tahr_interval::{Function, Operator};

use super::sides::{ONE, ZERO, bare, between, decorated, is_continuous, point, tightened};
use super::special::Special;
use super::wide::{Wide, long_rule};
use super::{rational, removable};

fn anything() -> DecInterval {
    DecInterval::set_dec(Interval::ENTIRE, Decoration::Trv)
}

/// Which argument of `chi` is its value, if that is the same for every value of the condition.
pub(super) fn branch(condition: DecInterval) -> Option<usize> {
    (condition.sup() <= 0.0).then_some(1).or((condition.inf() > 0.0).then_some(2))
}

pub(super) fn value(op: &Op, args: &[DecInterval]) -> DecInterval {
    if let Some((special, &x)) = args.first().and_then(|&first| Special::of(op, bare(first))).zip(args.last())
    {
        let values = special.value(x);
        return decorated(bare(values), [values.decoration(), args[0].decoration()]);
    }
    match (op, args) {
        (Op::Neg, &[a]) => -a,
        (Op::Add, &[a, b]) => a + b,
        (Op::Sub, &[a, b]) => a - b,
        (Op::Mul, &[a, b]) => a * b,
        (Op::Div, &[a, b]) => a / b,
        (Op::Powi(2), &[a]) => a.sqr(),
        (Op::Powi(exponent), &[a]) => a.powi(*exponent),
        (Op::Apply(function), &[a]) => function_value(*function, a),
        (Op::Combine(Operator::Min), &[a, b]) => a.min(b),
        (Op::Combine(Operator::Max), &[a, b]) => a.max(b),
        (Op::Combine(Operator::Pow), &[a, b]) => a.pow(b),
        (Op::Combine(Operator::Atan2), &[y, x]) => y.atan2(x),
        (Op::Combine(Operator::Hypot), &[a, b]) => hypot(a, b),
        (Op::Combine(Operator::Mod), &[a, b]) => modulo(a, b),
        (Op::Chi, &[condition, ..]) if condition.is_empty() => condition,
        (Op::Chi, &[condition, a, b]) => {
            let (values, decorations) = match branch(condition).map(|taken| args[taken]) {
                Some(taken) => (bare(taken), [taken.decoration(); 3]),
                None => (bare(a).convex_hull(bare(b)), [a.decoration(), b.decoration(), Decoration::Def]),
            };
            decorated(values, decorations.into_iter().chain([condition.decoration()]))
        }
        _ => anything(),
    }
}

fn hypot(a: DecInterval, b: DecInterval) -> DecInterval {
    let length = |x: f64, y: f64, round| {
        let mut x = Float::with_val(f64::MANTISSA_DIGITS, x);
        x.hypot_round(&Float::with_val(f64::MANTISSA_DIGITS, y), round);
        x.to_f64_round(round)
    };
    // Squares may overflow, but they give the decoration.
    tightened(
        (a.sqr() + b.sqr()).sqrt(),
        between(length(a.mig(), b.mig(), Round::Down), length(a.mag(), b.mag(), Round::Up)),
    )
}

fn modulo(a: DecInterval, b: DecInterval) -> DecInterval {
    let exact = rational::of_point(bare(a)).zip(rational::of_point(bare(b)));
    match exact.and_then(|(a, b)| rational::modulo(&a, &b)) {
        Some(rest) => decorated(rational::enclosure(&rest), [a.decoration(), b.decoration()]),
        None => tightened(a - b * (a / b).floor(), bare(b).convex_hull(ZERO)),
    }
}

fn function_value(function: Function, x: DecInterval) -> DecInterval {
    match function {
        Function::Abs => x.abs(),
        Function::Sqrt => x.sqrt(),
        Function::Exp => x.exp(),
        Function::Ln => x.ln(),
        Function::Sin => x.sin(),
        Function::Cos => x.cos(),
        Function::Tan => x.tan(),
        Function::Asin => x.asin(),
        Function::Acos => x.acos(),
        Function::Atan => x.atan(),
        Function::Sinh => x.sinh(),
        Function::Cosh => x.cosh(),
        Function::Tanh => x.tanh(),
        Function::Asinh => x.asinh(),
        Function::Acosh => x.acosh(),
        Function::Atanh => x.atanh(),
        Function::Floor => x.floor(),
        Function::Ceil => x.ceil(),
        Function::Sign => x.sign(),
        Function::Round => x.round(),
        Function::Cot => x.cos() / x.sin(),
        Function::Sec => x.cos().recip(),
        Function::Csc => x.sin().recip(),
        Function::Coth => x.tanh().recip(),
        Function::Sech => x.cosh().recip(),
        // Each of these three has the domain of the function whose decoration it takes.
        Function::Sinc => DecInterval::set_dec(removable::sinc(bare(x)), x.sin().decoration()),
        Function::Atanhc => DecInterval::set_dec(removable::atanhc(bare(x)), x.atanh().decoration()),
        Function::Atanhccc => DecInterval::set_dec(removable::atanhccc(bare(x)), x.atanh().decoration()),
        _ => anything(),
    }
}

/// Holds every difference quotient of the operation in argument `place`, at kinks too. `result` is its
/// [`value`] on `args`.
pub(super) fn slope(op: &Op, args: &[DecInterval], result: DecInterval, place: usize) -> Interval {
    if !is_continuous(result) {
        return Interval::ENTIRE;
    }
    let (arg, y) = (|place: usize| bare(args[place]), bare(result));
    let slope = match (op, place) {
        (Op::Add, _) | (Op::Sub, 0) => ONE,
        (Op::Neg | Op::Sub, _) => -ONE,
        (Op::Mul, _) => arg(1 - place),
        (Op::Div, 0) => arg(1).recip(),
        (Op::Div, _) => -y / arg(1),
        (Op::Powi(0), _) => ZERO,
        (Op::Powi(2), _) => arg(0) + arg(0),
        (Op::Powi(n), _) if *n > i32::MIN => point(f64::from(*n)) * arg(0).powi(n - 1),
        _ if Special::of(op, arg(0)).is_some() => long_slope(op, args, place).unwrap_or(Interval::ENTIRE),
        (Op::Apply(function), _) => function_slope(*function, arg(0), y),
        (Op::Combine(Operator::Min), _) => step(arg(1 - place) - arg(place)),
        (Op::Combine(Operator::Max), _) => step(arg(place) - arg(1 - place)),
        (Op::Combine(Operator::Pow), 0) if arg(0).inf() > 0.0 || arg(1).inf() > 1.0 => {
            arg(1) * arg(0).pow(arg(1) - ONE)
        }
        (Op::Combine(Operator::Pow), 1) if arg(0).inf() > 0.0 => y * arg(0).ln(),
        (Op::Combine(Operator::Atan2), 0) => arg(1) / (arg(0).sqr() + arg(1).sqr()),
        (Op::Combine(Operator::Atan2), _) => -arg(0) / (arg(0).sqr() + arg(1).sqr()),
        (Op::Combine(Operator::Hypot), _) if y.contains(0.0) => between(-1.0, 1.0),
        (Op::Combine(Operator::Hypot), _) => (arg(place) / y).intersection(between(-1.0, 1.0)),
        (Op::Combine(Operator::Mod), 0) => ONE,
        (Op::Combine(Operator::Mod), _) => -(arg(0) / arg(1)).floor(),
        (Op::Chi, _) if branch(args[0]) == Some(place) => ONE,
        (Op::Chi, _) => ZERO,
        _ => Interval::ENTIRE,
    };
    // The formula has no value at a vertical tangent.
    if slope.is_empty() { Interval::ENTIRE } else { slope }
}

fn long_slope(op: &Op, args: &[DecInterval], place: usize) -> Option<Interval> {
    let args: Vec<_> = args.iter().map(|&arg| Wide::of(bare(arg))).collect::<Option<_>>()?;
    Some(long_rule(op, &args.iter().collect::<Vec<_>>())?.1[place].outward())
}

/// The slopes of max(x, 0).
fn step(x: Interval) -> Interval {
    between(if x.inf() > 0.0 { 1.0 } else { 0.0 }, if x.sup() < 0.0 { 0.0 } else { 1.0 })
}

/// `y` holds the values of the function, which is continuous on `x`.
fn function_slope(function: Function, x: Interval, y: Interval) -> Interval {
    match function {
        Function::Abs if x.inf() >= 0.0 => ONE,
        Function::Abs if x.sup() <= 0.0 => -ONE,
        Function::Abs => between(-1.0, 1.0),
        Function::Sqrt => (y + y).recip(),
        Function::Exp => y,
        Function::Ln => x.recip(),
        Function::Sin => x.cos(),
        Function::Cos => -x.sin(),
        Function::Tan => ONE + y.sqr(),
        Function::Asin => (ONE - x.sqr()).sqrt().recip(),
        Function::Acos => -(ONE - x.sqr()).sqrt().recip(),
        Function::Atan => (ONE + x.sqr()).recip(),
        Function::Sinh => x.cosh(),
        Function::Cosh => x.sinh(),
        Function::Tanh => x.cosh().sqr().recip(),
        Function::Asinh => (x.sqr() + ONE).sqrt().recip(),
        Function::Acosh => (x.sqr() - ONE).sqrt().recip(),
        Function::Atanh => (ONE - x.sqr()).recip(),
        Function::Floor | Function::Ceil | Function::Sign | Function::Round => ZERO,
        Function::Cot => -(ONE + y.sqr()),
        Function::Sec => y * x.tan(),
        Function::Csc => -y.sqr() * x.cos(),
        Function::Coth => -x.sinh().sqr().recip(),
        Function::Sech => -y * x.tanh(),
        Function::Sinc => removable::sinc_slope(x),
        Function::Atanhc => x * ((ONE - x.sqr()).recip() - removable::atanhccc(x)),
        Function::Atanhccc => removable::atanhccc_slope(x),
        _ => Interval::ENTIRE,
    }
}
