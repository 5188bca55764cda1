//! An equation without its denominators, and without the exponentials that all its terms share.

use std::collections::BTreeMap;

use tahr_interval::Function;

use super::algebra::{Algebra, Atom};
use super::polynomial::{ExactPolynomial, Powers};
use crate::{Expr, Op, System};

/// The work that one trial division may take.
const DIVISION_BUDGET: usize = 20_000;
/// A longer numerator prunes too poorly to be worth its sweeps.
const MOST_TERMS: usize = 200;

/// An expression that vanishes wherever `residual` does, without its poles, its 0/0 and its common exponentials.
/// `None` if there is nothing to clear, or the result would be too long.
pub fn cleared(system: &System, residual: &Expr) -> Option<Expr> {
    let mut algebra = Algebra::new(system);
    let as_quotient = |node: &Expr| match (node.op(), node.args()) {
        _ if node.constant().is_some() => None,
        (Op::Apply(Function::Tan), [angle]) if angle.constant().is_none() => Some(angle.sin() / angle.cos()),
        (Op::Apply(Function::Cot), [angle]) => Some(angle.cos() / angle.sin()),
        (Op::Apply(Function::Sec), [angle]) => Some(1.0 / angle.cos()),
        (Op::Apply(Function::Csc), [angle]) => Some(1.0 / angle.sin()),
        (Op::Apply(Function::Coth), [x]) => Some(1.0 / x.tanh()),
        _ => None,
    };
    let whole = algebra.expand(&residual.substitute(as_quotient));
    // A divisor in a branch that is not taken may be zero.
    let numerator = if algebra.has_branches() { None } else { algebra.numerator(whole.clone()) }?;
    if numerator.terms().len() > MOST_TERMS {
        return None;
    }
    algebra
        .without_common_exponential(&numerator)
        .or_else(|| (numerator != whole).then(|| algebra.to_expr(&numerator)))
}

impl Algebra {
    /// Multiplies by each divisor as often as its reciprocal occurs, and then divides by the divisors as often as
    /// that is exact. None of them is zero where the expression is defined.
    fn numerator(&mut self, mut polynomial: ExactPolynomial) -> Option<ExactPolynomial> {
        let divisor = |(number, atom): (usize, &Atom)| match atom {
            Atom::Reciprocal(divisor) => Some((number, divisor.clone())),
            _ => None,
        };
        // A divisor holds only earlier reciprocals.
        let divisors: Vec<_> = self.atoms().rev().filter_map(divisor).collect();
        for (reciprocal, divisor) in &divisors {
            let mut by_power: BTreeMap<u32, ExactPolynomial> = BTreeMap::new();
            for (powers, coefficient) in polynomial.terms() {
                let exponent = powers.exponent(*reciprocal);
                let rest = powers.without(&Powers::of(*reciprocal, exponent));
                by_power.entry(exponent).or_default().add_term(rest, coefficient.clone());
            }
            let highest = by_power.last_key_value().map_or(0, |last| *last.0);
            polynomial =
                by_power.into_iter().try_fold(ExactPolynomial::default(), |sum, (exponent, part)| {
                    let multiplier = self.power(divisor, highest - exponent)?;
                    Some(sum.plus(self.product(&part, &multiplier)?))
                })?;
        }
        for (_, divisor) in &divisors {
            while let Some(quotient) =
                polynomial.divided_by(divisor, DIVISION_BUDGET).filter(|it| !it.is_zero())
            {
                polynomial = quotient;
            }
        }
        Some(polynomial)
    }

    /// Σ pᵢ·exp(aᵢ) divided by one of its exponentials, if each term has one.
    fn without_common_exponential(&self, polynomial: &ExactPolynomial) -> Option<Expr> {
        let mut groups: Vec<[ExactPolynomial; 2]> = Vec::new();
        for (powers, coefficient) in polynomial.terms() {
            let (mut exponent, mut rest) = (ExactPolynomial::default(), powers.clone());
            for &(atom, times) in powers.factors() {
                if let Some(Atom::Call(Op::Apply(Function::Exp), args)) = self.atom(atom) {
                    exponent.add_multiple(
                        &num_bigint::BigInt::from(times).into(),
                        &Powers::default(),
                        &args[0],
                    );
                    rest = rest.without(&Powers::of(atom, times));
                }
            }
            if self.to_expr(&exponent).constant().is_some() {
                return None;
            }
            match groups.iter_mut().find(|group| group[0] == exponent) {
                Some([_, factor]) => factor.add_term(rest, coefficient.clone()),
                None => groups.push([exponent, ExactPolynomial::term(rest, coefficient.clone())]),
            }
        }
        let common = groups.first()?[0].clone().negated();
        let term = |[exponent, factor]: [ExactPolynomial; 2]| {
            self.to_expr(&factor) * self.to_expr(&exponent.plus(common.clone())).exp()
        };
        Some(groups.into_iter().map(term).sum::<Expr>().simplify())
    }
}
