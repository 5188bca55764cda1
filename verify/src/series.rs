//! Truncated Taylor series in several unknowns, with long coefficients.

use std::collections::BTreeMap;

use tahr_expr::Op;
use tahr_interval::{Function, Operator};

use super::ball::Ball;
use super::formula::Arithmetic;
use super::wide::{Wide, rule};

/// Holds the Taylor coefficients of a smooth function at every point of a box, up to a total degree.
#[derive(Clone)]
pub(super) struct Series {
    value: Wide,
    /// By the unknowns that multiply them, in increasing order and with repeats. The others are zero.
    pub(super) terms: BTreeMap<Vec<usize>, Wide>,
    /// Zero for a constant, which is right to any order.
    order: usize,
}

impl Series {
    pub(super) fn constant(value: Wide) -> Self {
        Self { value, terms: BTreeMap::new(), order: 0 }
    }

    pub(super) fn unknown(value: Wide, index: usize, order: usize) -> Self {
        Self { value, terms: [(vec![index], Wide::integer(1))].into(), order }
    }

    fn add_term(&mut self, unknowns: Vec<usize>, coefficient: &Wide) -> Option<()> {
        let sum = self.terms.entry(unknowns).or_insert_with(|| Wide::integer(0));
        *sum = sum.plus(coefficient)?;
        Some(())
    }

    /// Adds `factor` times the terms of `other`, but not its value.
    pub(super) fn add_terms(&mut self, factor: &Wide, other: &Self) -> Option<()> {
        self.order = self.order.max(other.order);
        other
            .terms
            .iter()
            .try_for_each(|(unknowns, term)| self.add_term(unknowns.clone(), &factor.times(term)?))
    }

    fn times(&self, other: &Self) -> Option<Self> {
        let mut product = Self::constant(self.value.times(&other.value)?);
        product.add_terms(&self.value, other)?;
        product.add_terms(&other.value, self)?;
        let order = product.order;
        for (left, a) in &self.terms {
            for (right, b) in other.terms.iter().filter(|(right, _)| left.len() + right.len() <= order) {
                let mut unknowns = [&left[..], right].concat();
                unknowns.sort_unstable();
                product.add_term(unknowns, &a.times(b)?)?;
            }
        }
        Some(product)
    }

    fn power(&self, exponent: u32) -> Option<Self> {
        if exponent <= 1 {
            return Some(if exponent == 0 { Self::constant(Wide::integer(1)) } else { self.clone() });
        }
        let half = self.power(exponent / 2)?;
        let square = half.times(&half)?;
        if exponent % 2 == 1 { square.times(self) } else { Some(square) }
    }

    /// f(u + δ) = Σ aⱼ·δʲ, where a differential equation of f gives each aⱼ from those before it.
    fn through(&self, op: &Op) -> Option<Self> {
        let integer = Wide::integer;
        let recurrence = match op {
            Op::Apply(Function::Exp | Function::Sinh | Function::Cosh) => Recurrence::Wave(integer(1)),
            Op::Apply(Function::Sin | Function::Cos) => Recurrence::Wave(integer(-1)),
            Op::Apply(Function::Ln | Function::Log2 | Function::Log10) => Recurrence::Power(integer(0)),
            Op::Apply(Function::Sqrt) => Recurrence::Power(integer(2).recip()?),
            Op::Apply(Function::Cbrt) => Recurrence::Power(integer(3).recip()?),
            Op::Powi(exponent) => Recurrence::Power(integer(*exponent)),
            _ => return None,
        };
        let (value, mut slopes) = rule(op, &[&self.value])?;
        let mut a = vec![value, slopes.pop()?];
        for j in 2..=self.order {
            let n = i32::try_from(j).ok()?;
            a.push(match &recurrence {
                Recurrence::Wave(sign) => a[j - 2].times(sign)?.times(&integer(n * (n - 1)).recip()?)?,
                Recurrence::Power(r) => a[j - 1]
                    .times(&r.plus(&integer(1 - n))?)?
                    .times(&self.value.times(&integer(n))?.recip()?)?,
            });
        }
        let step = Self { value: integer(0), ..self.clone() };
        let horner = |sum: Self, value| Some(Self { value, ..sum.times(&step)? });
        a.into_iter().rev().try_fold(Self::constant(integer(0)), horner)
    }
}

enum Recurrence {
    /// f″ = sign·f
    Wave(Wide),
    /// u·f″ = (r − 1)·f′, as for uʳ, and for ln u with r = 0.
    Power(Wide),
}

impl Arithmetic for Option<Series> {
    fn constant(value: &Ball) -> Self {
        value.wide().map(Series::constant)
    }

    fn apply(op: &Op, args: &[&Self]) -> Self {
        let args: Vec<_> = args.iter().map(|arg| arg.as_ref()).collect::<Option<_>>()?;
        let of = |function, x: &Series| x.through(&Op::Apply(function));
        let over = |a: &Series, b: &Series| a.times(&b.through(&Op::Powi(-1))?);
        if matches!(op, Op::Neg | Op::Add | Op::Sub) || args.iter().all(|arg| arg.terms.is_empty()) {
            let (value, slopes) = rule(op, &args.iter().map(|arg| &arg.value).collect::<Vec<_>>())?;
            let mut sum = Series::constant(value);
            slopes.iter().zip(args).try_for_each(|(slope, arg)| sum.add_terms(slope, arg))?;
            return Some(sum);
        }
        match (op, &args[..]) {
            (Op::Mul, [a, b]) => a.times(b),
            (Op::Div, [a, b]) => over(a, b),
            (Op::Powi(exponent @ 0..), [a]) => a.power(exponent.unsigned_abs()),
            (Op::Apply(Function::Tan), [a]) => over(&of(Function::Sin, a)?, &of(Function::Cos, a)?),
            (Op::Apply(Function::Tanh), [a]) => over(&of(Function::Sinh, a)?, &of(Function::Cosh, a)?),
            (Op::Apply(Function::Cot), [a]) => over(&of(Function::Cos, a)?, &of(Function::Sin, a)?),
            (Op::Apply(Function::Coth), [a]) => over(&of(Function::Cosh, a)?, &of(Function::Sinh, a)?),
            (Op::Apply(Function::Sec), [a]) => of(Function::Cos, a)?.through(&Op::Powi(-1)),
            (Op::Apply(Function::Csc), [a]) => of(Function::Sin, a)?.through(&Op::Powi(-1)),
            (Op::Apply(Function::Sech), [a]) => of(Function::Cosh, a)?.through(&Op::Powi(-1)),
            (Op::Combine(Operator::Pow), [a, b]) => of(Function::Exp, &of(Function::Ln, a)?.times(b)?),
            (_, [a]) => a.through(op),
            _ => None,
        }
    }
}
