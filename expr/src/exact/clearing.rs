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
/// With more complex divisors, the numerator would have too many terms anyway.
const MOST_POLES: usize = 32;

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
    let [numerator] = if algebra.has_branches() { None } else { algebra.numerators([whole.clone()]) }?;
    if numerator.terms().len() > MOST_TERMS {
        return None;
    }
    algebra
        .without_common_exponential(&numerator)
        .or_else(|| (numerator != whole).then(|| algebra.to_expr(&numerator)))
}

/// Two expressions that vanish wherever both `residuals` do, and have no common zero at their poles. `None` unless
/// these are the parts of a complex equation with a division, or have that form.
///
/// A complex quotient n/w is written n·conj(w)/|w|². Clearing |w|² from each part leaves the factor conj(w), which is
/// zero at the pole, and which only the two parts together can be divided by.
pub fn cleared_together(system: &System, residuals: [&Expr; 2]) -> Option<[Expr; 2]> {
    let [first, second] = residuals.map(complex_divisors);
    if !first.iter().any(|divisor| second.contains(divisor)) {
        return None;
    }
    let mut algebra = Algebra::new(system);
    let parts = residuals.map(|residual| algebra.expand(residual));
    let mut parts = if algebra.has_branches() { None } else { algebra.numerators(parts) }?;
    for [p, q] in
        first.iter().map(|divisor| divisor.each_ref().map(|part| algebra.expand(part))).collect::<Vec<_>>()
    {
        for divisor in [[p.clone(), q.clone().negated()], [p, q]] {
            while let Some(quotient) = algebra.complex_quotient(&parts, &divisor) {
                parts = quotient;
            }
        }
    }
    parts
        .iter()
        .all(|part| part.terms().len() <= MOST_TERMS)
        .then(|| parts.map(|part| algebra.to_expr(&part)))
}

/// Each p and q of a divisor that is p² + q², or a power of that.
fn complex_divisors(expr: &Expr) -> Vec<[Expr; 2]> {
    let root = |square: &Expr| (*square.op() == Op::Powi(2)).then(|| square.args()[0].clone());
    let mut found = Vec::new();
    expr.fold(|node, _: Vec<()>| {
        let (Op::Div, [_, divisor]) = (node.op(), node.args()) else { return };
        let base = if let Op::Powi(1..) = divisor.op() { &divisor.args()[0] } else { divisor };
        if let (Op::Add, [a, b], None) = (base.op(), base.args(), base.constant())
            && let Some(parts) = root(a).zip(root(b)).map(<[Expr; 2]>::from)
            && found.len() < MOST_POLES
            && !found.contains(&parts)
        {
            found.push(parts);
        }
    });
    found
}

impl Algebra {
    /// (a + ib)/(p + iq), if that is a pair of polynomials of a lower degree.
    fn complex_quotient(
        &mut self,
        [a, b]: &[ExactPolynomial; 2],
        [p, q]: &[ExactPolynomial; 2],
    ) -> Option<[ExactPolynomial; 2]> {
        let norm = self.product(p, p)?.plus(self.product(q, q)?);
        if norm.degree() == 0 || (a.is_zero() && b.is_zero()) {
            return None;
        }
        let re = self.product(a, p)?.plus(self.product(b, q)?);
        let im = self.product(b, p)?.plus(self.product(a, q)?.negated());
        Some([re.divided_by(&norm, DIVISION_BUDGET)?, im.divided_by(&norm, DIVISION_BUDGET)?])
    }

    /// Multiplies by each divisor as often as its reciprocal occurs, and then divides by the divisors as often as
    /// that is exact. None of them is zero where the expression is defined.
    fn numerators<const N: usize>(
        &mut self,
        mut polynomials: [ExactPolynomial; N],
    ) -> Option<[ExactPolynomial; N]> {
        let divisor = |(number, atom): (usize, &Atom)| match atom {
            Atom::Reciprocal(divisor) => Some((number, divisor.clone())),
            _ => None,
        };
        // A divisor holds only earlier reciprocals.
        let divisors: Vec<_> = self.atoms().rev().filter_map(divisor).collect();
        for (reciprocal, divisor) in &divisors {
            let terms = polynomials.iter().flat_map(ExactPolynomial::terms);
            let highest = terms.map(|(powers, _)| powers.exponent(*reciprocal)).max().unwrap_or(0);
            for polynomial in &mut polynomials {
                let mut by_power: BTreeMap<u32, ExactPolynomial> = BTreeMap::new();
                for (powers, coefficient) in polynomial.terms() {
                    let exponent = powers.exponent(*reciprocal);
                    let rest = powers.without(&Powers::of(*reciprocal, exponent));
                    by_power.entry(exponent).or_default().add_term(rest, coefficient.clone());
                }
                *polynomial =
                    by_power.into_iter().try_fold(ExactPolynomial::default(), |sum, (exponent, part)| {
                        let multiplier = self.power(divisor, highest - exponent)?;
                        Some(sum.plus(self.product(&part, &multiplier)?))
                    })?;
            }
        }
        for (_, divisor) in &divisors {
            let divided =
                |part: &ExactPolynomial| part.divided_by(divisor, DIVISION_BUDGET).filter(|it| !it.is_zero());
            while let Some(quotients) = polynomials.iter().map(divided).collect::<Option<Vec<_>>>() {
                polynomials = quotients.try_into().ok()?;
            }
        }
        Some(polynomials)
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
