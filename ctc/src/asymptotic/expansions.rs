//! The further functions of a series, by identities and bounds in the elementary ones. Each formula is defined
//! wherever its function is. An interval in it stands for a number that may differ from point to point.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use tahr_expr::Op;
use tahr_interval::{Function, Interval, Operator};

use super::functions::{Value, evaluate};
use super::order::Scale;

/// Within this distance from zero, no function has another pole or an extremum of its scaled form.
const SMALL: f64 = 0.5;
/// Up to here neither exp(x) nor the modified Bessel functions of a small order leave the range of doubles.
const MODERATE: f64 = 500.0;

/// A value with its scales, so that formulas can be written with operators.
#[derive(Clone)]
struct Quantity<'a> {
    value: Value,
    scales: &'a [Scale],
}

impl Quantity<'_> {
    fn then(&self, op: Op) -> Self {
        Self { value: evaluate(&op, &[&self.value], self.scales), ..*self }
    }

    fn with(&self, op: Op, other: &Value) -> Self {
        Self { value: evaluate(&op, &[&self.value, other], self.scales), ..*self }
    }

    fn apply(&self, function: Function) -> Self {
        self.then(Op::Apply(function))
    }

    fn powi(&self, exponent: i32) -> Self {
        self.then(Op::Powi(exponent))
    }

    fn range(&self) -> Interval {
        self.value.range
    }

    /// 1 or −1, if it is the same at every point.
    fn sign(&self) -> Option<Interval> {
        let sign = self.value.sign(self.scales).filter(|sign| *sign != Ordering::Equal)?;
        Some(f64::from(sign as i8).into())
    }

    fn grows(&self) -> bool {
        self.value.series.terms().iter().any(|term| term.grows())
    }

    /// Whether it grows, and is at least `least` at every point.
    fn grows_from(&self, least: f64) -> bool {
        self.grows() && self.range().lo() >= least
    }

    fn is_small(&self) -> bool {
        self.range().mag() <= SMALL
    }
}

macro_rules! arithmetic {
    ($($trait:ident :: $method:ident),*) => {$(
        impl $trait for Quantity<'_> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.with(Op::$trait, &other.value)
            }
        }

        impl<T: Into<Interval>> $trait<T> for Quantity<'_> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.with(Op::$trait, &Value::plain(other.into()))
            }
        }
    )*};
}

arithmetic!(Add::add, Sub::sub, Mul::mul, Div::div);

impl Neg for Quantity<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.then(Op::Neg)
    }
}

/// `None` for an elementary operation, and where Taylor's expansion is all that there is.
pub(super) fn of(op: &Op, args: &[&Value], scales: &[Scale]) -> Option<Value> {
    match (op, args) {
        (Op::Apply(function), [x]) => of_function(*function, x, scales),
        (Op::Combine(operator), [a, b]) => of_operator(*operator, a, b, scales),
        _ => None,
    }
}

fn of_function(function: Function, x: &Value, scales: &[Scale]) -> Option<Value> {
    use Function::*;
    let x = || Quantity { value: x.clone(), scales };
    let up_to = |most: f64| Interval::new(0.0, most);
    let value = match function {
        Log10 => x().apply(Ln) / Interval::point(10.0).ln(),
        Log2 => x().apply(Ln) / Interval::point(2.0).ln(),
        Log1p if !x().is_small() => (x() + 1.0).apply(Ln),
        Expm1 if x().grows() => x().apply(Exp) - 1.0,
        Cbrt => {
            x().apply(Abs).with(Op::Combine(Operator::Pow), &Value::plain(Interval::ONE / 3.0))
                * x().sign()?
        }
        Round if x().grows() => x() + Interval::new(-0.5, 0.5),
        Cot => x().apply(Cos) / x().apply(Sin),
        Sec => x().apply(Cos).powi(-1),
        Csc => x().apply(Sin).powi(-1),
        Coth => x().apply(Tanh).powi(-1),
        Sech => x().apply(Cosh).powi(-1),
        // The asymptotic series of erfc, lgamma and digamma each err by less than their next term, and with its sign.
        Erfc if x().grows_from(1.0) => {
            (-x().powi(2)).apply(Exp) * (x().powi(-1) - x().powi(-3) * up_to(0.5)) / Interval::PI.sqrt()
        }
        Erfc if (-x()).grows_from(1.0) => -(-x()).apply(Erfc) + 2.0,
        Erf if x().grows() => (-x().apply(Abs).apply(Erfc) + 1.0) * x().sign()?,
        Lgamma if x().grows_from(1.0) => {
            (x() - 0.5) * x().apply(Ln) - x()
                + (2.0 * Interval::PI).sqrt().ln()
                + x().powi(-1) * up_to(1.0) / 12.0
        }
        Digamma if x().grows_from(1.0) => {
            x().apply(Ln) - x().powi(-1) * 0.5 - x().powi(-2) * up_to(1.0) / 12.0
        }
        Gamma if x().grows_from(1.0) => x().apply(Lgamma).apply(Exp),
        // Γ(x + 1) = x·Γ(x) brings out the pole at zero. The shifted argument must not count as small again.
        Gamma | Lgamma | Digamma if x().range().mag() < SMALL => {
            let shifted = (x() + 1.0).apply(function);
            match function {
                Gamma => shifted / x(),
                Lgamma => shifted - x().apply(Abs).apply(Ln),
                _ => shifted - x().powi(-1),
            }
        }
        // W/ln x = W/(W + ln W), which rises toward 1 from W = e on.
        LambertW if x().grows_from(42.0) => {
            let least = Interval::point(x().range().lo());
            x().apply(Ln) * (least.lambertw() / least.ln()).hull(Interval::ONE)
        }
        _ => return None,
    };
    Some(value.value)
}

fn of_operator(operator: Operator, a: &Value, b: &Value, scales: &[Scale]) -> Option<Value> {
    let [a, b] = [a, b].map(|value| Quantity { value: value.clone(), scales });
    let value = match operator {
        Operator::Hypot => (a.powi(2) + b.powi(2)).apply(Function::Sqrt),
        Operator::Mod => a.clone() - (a / b.clone()).apply(Function::Floor) * b,
        Operator::BesselJ | Operator::BesselY | Operator::BesselI | Operator::BesselK => {
            let n = Some(a.range()).filter(|n| n.is_point() && n.mag() <= f64::from(Operator::MAX_ORDER))?;
            if b.grows() { far_bessel(operator, n, b)? } else { singular_bessel(operator, n, b)? }
        }
        _ => return None,
    };
    Some(value.value)
}

fn far_bessel(operator: Operator, n: Interval, x: Quantity<'_>) -> Option<Quantity<'_>> {
    let size = x.apply(Function::Abs);
    let (least, root) = (size.range().lo(), size.apply(Function::Sqrt));
    if least < n.mag() + 1.0 {
        return None;
    }
    // From x = 1 on, √x·exp(−x)·I and √x·exp(x)·K are monotone, and so lie between any earlier value and their limit.
    let modified = |sign: f64, limit: Interval| {
        let start = Interval::point(least.min(MODERATE));
        let factor = (n.combine(operator, start) * start.sqrt() * (-sign * start).exp()).hull(limit);
        (size.clone() * sign).apply(Function::Exp) / root.clone() * factor
    };
    Some(match operator {
        Operator::BesselI => modified(1.0, 1.0 / (2.0 * Interval::PI).sqrt()) * x.sign()?.powi(n.lo() as i32),
        Operator::BesselK => modified(-1.0, (0.5 * Interval::PI).sqrt()),
        // J² + Y² ≤ 2/(π·√(x² − n²))
        _ => {
            let amplitude = (2.0 / (Interval::PI * (1.0 - (n / least).sqr()).sqrt())).sqrt();
            root.powi(-1) * amplitude.hull(-amplitude)
        }
    })
}

/// Near zero, xⁿ·Kₙ and K₀ + ln x are monotone. So are those of −π/2·Yₙ, which has the same limits.
fn singular_bessel(operator: Operator, n: Interval, x: Quantity<'_>) -> Option<Quantity<'_>> {
    let (order, end) = (n.mag() as i32, Interval::point(x.range().hi()));
    let weight = match operator {
        _ if !x.is_small() || end.lo() <= 0.0 => return None,
        Operator::BesselK => Interval::ONE,
        Operator::BesselY => -2.0 / Interval::PI * (-Interval::ONE).powi(n.lo().min(0.0) as i32),
        _ => return None,
    };
    let at_end = n.combine(operator, end) / weight;
    let value = if order == 0 {
        -x.apply(Function::Ln) + (at_end + end.ln()).hull(Interval::point(2.0).ln() + Interval::ONE.digamma())
    } else {
        x.powi(-order)
            * (at_end * end.powi(order)).hull(Interval::point(2.0).powi(order - 1) * n.abs().gamma())
    };
    Some(value * weight)
}
