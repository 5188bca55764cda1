//! Functions of a series. Each gives `None` where it knows no more than the plain enclosure does.

use std::cmp::Ordering;
use std::sync::OnceLock;

use tahr_expr::{Expr, Op, Tape};
use tahr_interval::{Function, Interval, Operator};

use super::expansions;
use super::order::{Order, Scale};
use super::series::{Series, Term};

/// The order of Taylor's remainder, which clears a 0/0 as deep as (x − sin x)/x³.
const TAYLOR_ORDER: usize = 4;
/// Around a centre that is wider than this share of its size nothing cancels, so the mean value form will do.
const THIN: f64 = 1e-9;

/// The values of a node: as a series, and as an interval that may know more.
#[derive(Clone, Debug)]
pub(super) struct Value {
    pub(super) series: Series,
    pub(super) range: Interval,
    /// The logarithm of positive values, where it grows faster than the scale. No order follows exp(s²) or Γ(s), so
    /// only here can they cancel.
    logarithm: Option<Series>,
}

impl Value {
    pub(super) fn plain(range: Interval) -> Self {
        Self { series: Series::constant(range), range, logarithm: None }
    }

    /// For a `range` that the series cannot improve.
    pub(super) fn of_series(series: Series, range: Interval) -> Self {
        Self { series, range, logarithm: None }
    }

    /// The values that lie both in `series` and in `range`.
    pub(super) fn new(series: Series, range: Interval, scales: &[Scale]) -> Self {
        if range.is_empty() || series.terms().iter().any(|term| term.coefficient.is_empty()) {
            return Self::plain(range);
        }
        let range = range.intersection(series.range(scales));
        if series.is_constant() { Self::plain(range) } else { Self::of_series(series, range) }
    }

    pub(super) fn sign(&self, scales: &[Scale]) -> Option<Ordering> {
        if self.range.mig() > 0.0 { Some(self.range.lo().total_cmp(&0.0)) } else { self.series.sign(scales) }
    }
}

/// An operation on values, at the points where it is defined.
pub(super) fn evaluate(op: &Op, args: &[&Value], scales: &[Scale]) -> Value {
    let ranges: Vec<_> = args.iter().map(|arg| arg.range).collect();
    let range = op.evaluate(&ranges).unwrap_or(Interval::ENTIRE);
    if range.is_empty() || args.iter().all(|arg| arg.series.is_constant()) {
        return Value::plain(range);
    }
    if let Some(value) = expansions::of(op, args, scales) {
        return Value {
            logarithm: value.logarithm,
            ..Value::new(value.series, range.intersection(value.range), scales)
        };
    }
    let logarithm = steep_logarithm(op, args, scales);
    let series = match (op, args) {
        (Op::Mul | Op::Div, _) if logarithm.is_some() => {
            logarithm.as_ref().map(|logarithm| exponential(logarithm, scales))
        }
        (Op::Apply(Function::Ln), [a]) if a.logarithm.is_some() => a.logarithm.clone(),
        (Op::Neg, [a]) => Some(a.series.scaled(-Interval::ONE)),
        (Op::Add, [a, b]) => Some(a.series.plus(&b.series, scales)),
        (Op::Sub, [a, b]) => Some(a.series.minus(&b.series, scales)),
        (Op::Mul, [a, b]) => Some(a.series.times(&b.series, scales)),
        (Op::Div, [a, b]) => {
            let reciprocal = Value::new(whole_power(&b.series, -1, scales), b.range.powi(-1), scales);
            Some(a.series.times(&reciprocal.series, scales))
        }
        (Op::Powi(exponent), [a]) => Some(whole_power(&a.series, *exponent, scales)),
        (Op::Apply(function), [a]) => apply(*function, a, scales),
        (Op::Combine(operator), [a, b]) => combine(*operator, a, b, scales),
        (Op::Chi, [condition, a, b]) => {
            let sign =
                if condition.range.hi() <= 0.0 { Some(Ordering::Less) } else { condition.sign(scales) };
            return match sign {
                Some(Ordering::Greater) => (*b).clone(),
                Some(_) => (*a).clone(),
                None => Value::plain(range),
            };
        }
        _ => None,
    };
    let value = series.map_or(Value::plain(range), |series| Value::new(series, range, scales));
    Value { logarithm: logarithm.filter(is_steep), ..value }
}

fn is_steep(x: &Series) -> bool {
    x.terms().iter().any(|term| term.order.rank(Order::power(1.0)).is_gt())
}

/// The logarithm of a steep exponential, or of a positive product that has one as a factor.
fn steep_logarithm(op: &Op, args: &[&Value], scales: &[Scale]) -> Option<Series> {
    let of = |x: &Value| {
        let is_positive = || x.sign(scales) == Some(Ordering::Greater);
        x.logarithm.clone().or_else(|| is_positive().then(|| logarithm(&x.series, scales)))
    };
    match (op, args) {
        (Op::Apply(Function::Exp), [a]) => is_steep(&a.series).then(|| a.series.clone()),
        _ if args.iter().all(|arg| arg.logarithm.is_none()) => None,
        (Op::Mul, [a, b]) => Some(of(a)?.plus(&of(b)?, scales)),
        (Op::Div, [a, b]) => Some(of(a)?.minus(&of(b)?, scales)),
        (Op::Powi(exponent), [a]) => Some(of(a)?.scaled(f64::from(*exponent).into())),
        _ => None,
    }
}

fn apply(function: Function, x: &Value, scales: &[Scale]) -> Option<Series> {
    let (series, one) = (&x.series, Series::constant(Interval::ONE));
    let (half, grows) = (Interval::point(0.5), series.terms().iter().any(|term| term.grows()));
    let sign = || x.sign(scales).map(|sign| Interval::point(f64::from(sign as i8)));
    Some(match function {
        Function::Abs => absolute(x, scales),
        Function::Sqrt => real_power(series, half, scales),
        Function::Exp => exponential(series, scales),
        Function::Ln => logarithm(series, scales),
        Function::Sign => Series::constant(sign()?),
        Function::Floor if grows => series.plus(&Series::constant(Interval::new(-1.0, 0.0)), scales),
        Function::Ceil if grows => series.plus(&Series::constant(Interval::new(0.0, 1.0)), scales),
        Function::Sinh | Function::Cosh if grows => {
            let falling = exponential(&series.scaled(-Interval::ONE), scales);
            let weight = if function == Function::Sinh { -half } else { half };
            exponential(series, scales).scaled(half).plus(&falling.scaled(weight), scales)
        }
        // tanh |x| = 2/(1 + e^(−2|x|)) − 1
        Function::Tanh if grows => {
            let divisor = exponential(&series.scaled(-2.0 * sign()?), scales).plus(&one, scales);
            whole_power(&divisor, -1, scales).scaled(2.0.into()).minus(&one, scales).scaled(sign()?)
        }
        // atan x = ±π/2 − atan(1/x)
        Function::Atan if grows => Series::constant(sign()? * half * Interval::PI)
            .minus(&smooth(function, &whole_power(series, -1, scales), scales), scales),
        _ => smooth(function, series, scales),
    })
}

fn combine(operator: Operator, a: &Value, b: &Value, scales: &[Scale]) -> Option<Series> {
    match operator {
        // min(a, b) = (a + b − |a − b|)/2, and max likewise with +.
        Operator::Min | Operator::Max => {
            let gap = evaluate(&Op::Sub, &[a, b], scales);
            Some(match gap.sign(scales) {
                Some(sign) if sign.is_lt() == (operator == Operator::Min) => a.series.clone(),
                Some(_) => b.series.clone(),
                None => {
                    let weight = Interval::point(if operator == Operator::Min { -1.0 } else { 1.0 });
                    let sum = a.series.plus(&b.series, scales);
                    sum.plus(&absolute(&gap, scales).scaled(weight), scales).scaled(0.5.into())
                }
            })
        }
        Operator::Pow if b.series.is_constant() => Some(real_power(&a.series, b.range, scales)),
        Operator::Pow if a.sign(scales) == Some(Ordering::Greater) => {
            Some(exponential(&b.series.times(&logarithm(&a.series, scales), scales), scales))
        }
        _ => smooth_member(operator, a, b, scales),
    }
}

fn absolute(x: &Value, scales: &[Scale]) -> Series {
    match x.sign(scales) {
        _ if x.range.lo() >= 0.0 => x.series.clone(),
        _ if x.range.hi() <= 0.0 => x.series.scaled(-Interval::ONE),
        Some(sign) => x.series.scaled(f64::from(sign as i8).into()),
        None => {
            let (scale, order, cofactor) = x.series.factored(scales);
            Series::term(scale, order, cofactor.range(scales).abs())
        }
    }
}

fn whole_power(x: &Series, exponent: i32, scales: &[Scale]) -> Series {
    let lowered = |x: Interval, by: usize| exponent.checked_sub(by as i32).map(|lower| x.powi(lower));
    power(x, f64::from(exponent).into(), lowered, scales)
}

fn real_power(x: &Series, exponent: Interval, scales: &[Scale]) -> Series {
    power(x, exponent, |x, by| (by == 0 || x.lo() > 0.0).then(|| x.pow(exponent - by as f64)), scales)
}

/// (m·y)^p = m^p·y^p for a positive order m. `lowered(y, k)` encloses y^(p − k).
fn power(
    x: &Series,
    exponent: Interval,
    lowered: impl Fn(Interval, usize) -> Option<Interval>,
    scales: &[Scale],
) -> Series {
    let (scale, order, cofactor) = x.factored(scales);
    let derivative = |y: Interval, k: usize| {
        let falling = (0..k).fold(Interval::ONE, |product, i| product * (exponent - i as f64));
        lowered(y, k).map(|power| falling * power)
    };
    // Around zero an expansion would lose the sign of an even power.
    let expanded = taylor(&cofactor, |y, k| derivative(y, k).filter(|_| y.mig() > 0.0), scales);
    let plain = || Series::constant(lowered(cofactor.range(scales), 0).unwrap_or(Interval::ENTIRE));
    Series::term(scale, order.pow(exponent), Interval::ONE).times(&expanded.unwrap_or_else(plain), scales)
}

/// ln(m·y) = rate·s + power·ln s + log·ln ln s + ln y
fn logarithm(x: &Series, scales: &[Scale]) -> Series {
    let (scale, order, cofactor) = x.factored(scales);
    let mut terms = smooth(Function::Ln, &cofactor, scales).terms().to_vec();
    if order != Order::ONE {
        let (ln_s, term) =
            (scales[scale].logarithm(), |order, coefficient| Term { scale, order, coefficient });
        terms.push(term(Order::power(1.0), order.rate));
        if scales[scale].has_logarithm() {
            terms.extend([term(Order::LOGARITHM, order.power), term(Order::ONE, order.log * ln_s.ln())]);
        } else {
            terms.push(term(Order::ONE, order.power * ln_s));
        }
    }
    Series::sum(terms, scales)
}

/// exp(a·s + p·ln s + y) = e^(a·s)·s^p·exp(y). What grows as fast as s goes into a, and slower growth into p.
fn exponential(x: &Series, scales: &[Scale]) -> Series {
    if !x.terms().iter().any(|term| term.grows()) {
        return smooth(Function::Exp, x, scales);
    }
    let (growing, rest): (Vec<_>, Vec<_>) = x.in_one_scale(scales).into_iter().partition(|term| term.grows());
    let rest = smooth(Function::Exp, &Series::sum(rest, scales), scales);
    let Some(&Term { scale, .. }) = growing.first() else { return rest };
    let (slow, fast): (Vec<_>, Vec<_>) = growing
        .into_iter()
        .partition(|term| scales[scale].has_logarithm() && term.order.rank(Order::power(1.0)).is_lt());
    let ratio = |terms: Vec<Term>, unit: Order| {
        Series::sum(terms.into_iter().map(|term| Term { order: term.order / unit, ..term }), scales)
            .range(scales)
    };
    let order =
        Order { rate: ratio(fast, Order::power(1.0)), power: ratio(slow, Order::LOGARITHM), ..Order::ONE };
    // Terms that share a wide rate cannot be compared with each other, so one must stand for all.
    let rest = if is_steep(x) { Series::constant(rest.range(scales)) } else { rest };
    Series::term(scale, order, Interval::ONE).times(&rest, scales)
}

/// A function by its Taylor expansion where it is smooth, and otherwise by its range.
fn smooth(function: Function, x: &Series, scales: &[Scale]) -> Series {
    static TAPES: [OnceLock<Vec<Tape>>; Function::ALL.len()] =
        [const { OnceLock::new() }; Function::ALL.len()];
    let tapes = TAPES[function as usize].get_or_init(|| derivatives(Expr::variable(0, "x").apply(function)));
    taylor(x, |y, k| where_continuous(&tapes[k], &[y]), scales)
        .unwrap_or_else(|| Series::constant(x.range(scales).apply(function)))
}

/// The Taylor expansion of the member `n` of a family of functions, where it is smooth.
fn smooth_member(operator: Operator, n: &Value, x: &Value, scales: &[Scale]) -> Option<Series> {
    static TAPES: [OnceLock<Vec<Tape>>; Operator::ALL.len()] =
        [const { OnceLock::new() }; Operator::ALL.len()];
    let member = || derivatives(Expr::variable(1, "n").combine(operator, Expr::variable(0, "x")));
    let tapes = operator.takes_order().then(|| TAPES[operator as usize].get_or_init(member))?;
    taylor(&x.series, |y, k| where_continuous(&tapes[k], &[y, n.range]), scales)
}

/// An expression and its derivatives in variable 0.
fn derivatives(expr: Expr) -> Vec<Tape> {
    let all = std::iter::successors(Some(expr), |last| Some(last.derivative(0)));
    all.take(TAYLOR_ORDER + 1).map(|expr| Tape::new(&expr)).collect()
}

fn where_continuous(tape: &Tape, x: &[Interval]) -> Option<Interval> {
    let (value, regularity) = tape.enclose(x);
    regularity.is_continuous().then_some(value)
}

/// f(c + r) = Σ f⁽ᵏ⁾(c)·rᵏ/k!, with the last derivative taken between c and c + r. `derivative(y, k)` encloses
/// f⁽ᵏ⁾ on y, if it is continuous there.
fn taylor(
    x: &Series,
    derivative: impl Fn(Interval, usize) -> Option<Interval>,
    scales: &[Scale],
) -> Option<Series> {
    let (constant, rest): (Vec<Term>, Vec<Term>) = x.terms().iter().partition(|term| term.is_constant());
    let (centre, rest) = (Series::sum(constant, scales).range(scales), Series::sum(rest, scales));
    let between = centre.hull(centre + rest.range(scales));
    if rest.is_constant() || rest.terms().iter().any(|term| term.grows()) || !between.is_bounded() {
        return None;
    }
    let last = if centre.width() <= THIN * centre.mag() { TAYLOR_ORDER } else { 1 };
    let on_the_way: Vec<_> = (0..=last).map(|k| derivative(between, k)).collect::<Option<_>>()?;
    (0..last).rev().try_fold(Series::constant(on_the_way[last]), |sum, k| {
        let higher = sum.times(&rest, scales).scaled(Interval::ONE / (k + 1) as f64);
        Some(higher.plus(&Series::constant(derivative(centre, k)?), scales))
    })
}
