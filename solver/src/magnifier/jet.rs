//! Truncated Taylor expansions in several variables, with precise coefficients.

use std::cell::Cell;
use std::collections::BTreeMap;

use tahr_expr::exact::{Powers, of_constant};
use tahr_expr::{Expr, Op};
use tahr_interval::{Function, Interval, Operator};

use super::precise::Precise;

/// The work of a precise product and sum, and of a precise function, against that of one interval operation.
const PRODUCT_COST: usize = 150;
const FUNCTION_COST: usize = 100 * PRODUCT_COST;
/// Below this exponent of two, no power or product of values overflows an exponent.
const LARGEST_MAGNITUDE: i64 = 1 << 30;

/// The Taylor coefficients of a function at some point of a box, by their powers of the offsets.
#[derive(Clone, Debug, Default)]
pub(super) struct Jet(pub(super) BTreeMap<Powers, Precise>);

impl Jet {
    fn constant(value: Precise) -> Self {
        Self([(Powers::default(), value)].into_iter().filter(|term| !term.1.is_zero()).collect())
    }

    fn value(&self) -> Precise {
        self.0.get(&Powers::default()).cloned().unwrap_or_default()
    }

    fn is_constant(&self) -> bool {
        self.0.keys().all(|powers| powers.degree() == 0)
    }

    fn add_term(&mut self, powers: Powers, coefficient: &Precise) {
        let sum = self.0.entry(powers).or_default();
        *sum = &*sum + coefficient;
    }

    pub(super) fn plus(mut self, other: &Self) -> Self {
        other.0.iter().for_each(|(powers, coefficient)| self.add_term(powers.clone(), coefficient));
        self
    }

    pub(super) fn scaled(&self, factor: &Precise) -> Self {
        Self(self.0.iter().map(|(powers, coefficient)| (powers.clone(), coefficient * factor)).collect())
    }

    fn negated(&self) -> Self {
        self.scaled(&(-1).into())
    }

    fn halved(&self) -> Self {
        self.scaled(&Precise::from(1).shifted(-1))
    }

    /// Whether the value is positive, if its sign is known and is not zero.
    fn is_positive(&self) -> Option<bool> {
        let value = self.value();
        (value.is_positive() || value.is_negative()).then(|| value.is_positive())
    }
}

/// Arithmetic on jets up to an order. An operation gives `None` unless it is proved smooth at the point.
pub(super) struct Expansion {
    order: u32,
    pub(super) work: Cell<usize>,
}

impl Expansion {
    pub(super) fn new(order: u32) -> Self {
        Self { order, work: Cell::new(0) }
    }

    fn spend(&self, work: usize) {
        self.work.set(self.work.get() + work);
    }

    /// Encloses the Taylor coefficients of `expr` at every point of the box `x`.
    pub(super) fn of(&self, expr: &Expr, x: &[Interval]) -> Option<Jet> {
        expr.fold(|node, args: Vec<Option<Jet>>| {
            self.spend(PRODUCT_COST);
            // A constant that has no expansion, such as sqrt(0), still has its enclosure.
            let jet = self
                .of_node(node, args, x)
                .or_else(|| Some(Jet::constant(Precise::of(node.constant()?)?)))?;
            let is_in_range =
                |value: &Precise| value.is_zero() || value.magnitude().abs() < LARGEST_MAGNITUDE;
            jet.0.values().all(is_in_range).then_some(jet)
        })
    }

    fn of_node(&self, node: &Expr, mut args: Vec<Option<Jet>>, x: &[Interval]) -> Option<Jet> {
        if *node.op() == Op::Chi {
            let taken = if args[0].as_ref()?.is_positive()? { 2 } else { 1 };
            return args.swap_remove(taken);
        }
        let mut args = args.into_iter();
        let mut next = || args.next().flatten();
        match *node.op() {
            Op::Variable(index, _) => {
                let mut jet = Jet::constant(Precise::of(*x.get(index)?)?);
                jet.0.extend((self.order > 0).then(|| (Powers::of(index, 1), 1.into())));
                Some(jet)
            }
            Op::Constant(_) if *node == Expr::pi() => Precise::pi().map(Jet::constant),
            Op::Constant(ref constant) => Precise::of_rational(&of_constant(constant)?).map(Jet::constant),
            Op::Neg => Some(next()?.negated()),
            Op::Add => Some(next()?.plus(&next()?)),
            Op::Sub => Some(next()?.plus(&next()?.negated())),
            Op::Mul => Some(self.product(&next()?, &next()?)),
            Op::Div => self.quotient(&next()?, &next()?),
            Op::Powi(exponent) => self.whole_power(&next()?, exponent),
            Op::Apply(function) => self.apply(function, &next()?),
            Op::Combine(operator) => self.combine(operator, next()?, next()?),
            _ => None,
        }
    }

    fn product(&self, a: &Jet, b: &Jet) -> Jet {
        let mut product = Jet::default();
        for (left, x) in &a.0 {
            // The terms are in the order of their degrees.
            for (right, y) in b.0.iter().take_while(|(right, _)| left.degree() + right.degree() <= self.order)
            {
                self.spend(PRODUCT_COST);
                product.add_term(left.times(right), &(x * y));
            }
        }
        product
    }

    fn quotient(&self, a: &Jet, b: &Jet) -> Option<Jet> {
        Some(self.product(a, &self.whole_power(b, -1)?))
    }

    /// Σ cₖ·(x − x₀)ᵏ, where x₀ is the value of x and `coefficients` are a function's own there.
    fn compose(&self, x: &Jet, coefficients: impl Iterator<Item = Precise>) -> Jet {
        let mut offset = x.clone();
        offset.0.remove(&Powers::default());
        let coefficients: Vec<_> =
            coefficients.take(if x.is_constant() { 1 } else { self.order as usize + 1 }).collect();
        let step = |sum: Jet, coefficient| self.product(&sum, &offset).plus(&Jet::constant(coefficient));
        coefficients.into_iter().rev().fold(Jet::default(), step)
    }

    /// The coefficients of xᵖ from the first: cₖ₊₁ = cₖ·(p − k)/((k + 1)·x).
    fn binomial(&self, x: &Jet, first: Precise, exponent: &Precise) -> Option<Jet> {
        let reciprocal = x.value().recip()?;
        let next = |(k, last): &(u32, Precise)| {
            Some((k + 1, (&(last * &reciprocal) * &(exponent - &i64::from(*k).into())).divided_by(k + 1)))
        };
        Some(self.compose(x, std::iter::successors(Some((0, first)), next).map(|term| term.1)))
    }

    fn whole_power(&self, x: &Jet, exponent: i32) -> Option<Jet> {
        let times = exponent.unsigned_abs();
        if exponent < 0 {
            return self.binomial(x, x.value().recip()?.powi(times), &i64::from(exponent).into());
        }
        let (value, mut choices) = (x.value(), Precise::from(1));
        let coefficient = |k: u32| {
            let next = (&choices * &i64::from(times - k).into()).divided_by(k + 1);
            &std::mem::replace(&mut choices, next) * &value.powi(times - k)
        };
        Some(self.compose(x, (0..=times).map(coefficient)))
    }

    fn real_power(&self, x: &Jet, exponent: &Precise) -> Option<Jet> {
        self.spend(3 * FUNCTION_COST);
        self.binomial(x, (&x.value().ln()? * exponent).exp()?, exponent)
    }

    /// The function whose derivatives at the value of x repeat those in `cycle`.
    fn cyclic(&self, x: &Jet, cycle: &[Precise]) -> Jet {
        self.spend(FUNCTION_COST);
        let mut weight = Precise::from(1);
        let coefficient = |(k, derivative): (u32, &Precise)| {
            let next = weight.divided_by(k);
            derivative * &std::mem::replace(&mut weight, next)
        };
        self.compose(x, (1..).zip(cycle.iter().cycle()).map(coefficient))
    }

    /// The function with this value and this derivative. Weighting each term by its degree is a derivation D, so
    /// D f(x) = f′(x)·D x.
    fn integral(&self, x: &Jet, value: Precise, derivative: &Jet) -> Jet {
        self.spend(2 * FUNCTION_COST);
        let weighted = |jet: &Jet, weigh: fn(&Precise, u32) -> Precise| {
            let varying = jet.0.iter().filter(|(powers, _)| powers.degree() > 0);
            Jet(varying
                .map(|(powers, coefficient)| (powers.clone(), weigh(coefficient, powers.degree())))
                .collect())
        };
        let derived = self
            .product(derivative, &weighted(x, |coefficient, degree| coefficient * &i64::from(degree).into()));
        weighted(&derived, Precise::divided_by).plus(&Jet::constant(value))
    }

    fn apply(&self, function: Function, x: &Jet) -> Option<Jet> {
        use Function::*;
        let (value, one) = (x.value(), Jet::constant(1.into()));
        let of = |function: Function, x: &Jet| self.apply(function, x);
        let square = || self.product(x, x);
        Some(match function {
            Abs => x.scaled(&if x.is_positive()? { 1 } else { -1 }.into()),
            Sign => Jet::constant(if x.is_positive()? { 1 } else { -1 }.into()),
            Floor | Ceil => {
                let (range, step) = (value.to_interval(), value.to_interval().apply(function));
                Jet::constant(Precise::of(step).filter(|_| function.regularity(range, step).is_continuous())?)
            }
            Sqrt => self.real_power(x, &Precise::from(1).shifted(-1))?,
            Exp => self.cyclic(x, &[value.exp()?]),
            Sin | Cos => {
                let [sine, cosine] = value.sin_cos()?;
                let cycle = [sine.clone(), cosine.clone(), -&sine, -&cosine, sine];
                self.cyclic(x, &cycle[usize::from(function == Cos)..][..4])
            }
            Ln => self.integral(x, value.ln()?, &self.whole_power(x, -1)?),
            Atan => self.integral(x, value.atan()?, &self.whole_power(&square().plus(&one), -1)?),
            Tan => self.quotient(&of(Sin, x)?, &of(Cos, x)?)?,
            Sinh => of(Exp, x)?.plus(&of(Exp, &x.negated())?.negated()).halved(),
            Cosh => of(Exp, x)?.plus(&of(Exp, &x.negated())?).halved(),
            Tanh => self.quotient(&of(Sinh, x)?, &of(Cosh, x)?)?,
            Asin => of(Atan, &self.quotient(x, &of(Sqrt, &square().negated().plus(&one))?)?)?,
            Acos => of(Asin, x)?.negated().plus(&Jet::constant(Precise::pi()?.shifted(-1))),
            Asinh => of(Ln, &of(Sqrt, &square().plus(&one))?.plus(x))?,
            Acosh => of(Ln, &of(Sqrt, &square().plus(&one.negated()))?.plus(x))?,
            Atanh => of(Ln, &self.quotient(&x.clone().plus(&one), &x.negated().plus(&one))?)?.halved(),
            Sinc => self.quotient(&of(Sin, x)?, x)?,
            _ => return None,
        })
    }

    fn combine(&self, operator: Operator, a: Jet, b: Jet) -> Option<Jet> {
        match operator {
            Operator::Min | Operator::Max => {
                let is_greater = b.negated().plus(&a).is_positive()?;
                Some(if is_greater == (operator == Operator::Max) { a } else { b })
            }
            Operator::Pow if b.is_constant() && self.order > 0 => self.real_power(&a, &b.value()),
            Operator::Pow => self.apply(Function::Exp, &self.product(&b, &self.apply(Function::Ln, &a)?)),
            Operator::Atan2 if b.is_positive() == Some(true) => {
                self.apply(Function::Atan, &self.quotient(&a, &b)?)
            }
            // atan2(y, x) = ±π/2 − atan(x/y), with the sign of y.
            Operator::Atan2 => {
                let quarter = Precise::pi()?.shifted(-1);
                let angle = self.apply(Function::Atan, &self.quotient(&b, &a)?)?.negated();
                Some(angle.plus(&Jet::constant(if a.is_positive()? { quarter } else { -&quarter })))
            }
            _ => None,
        }
    }
}
