//! Entropies and Gibbs energies, as sums of the terms a·ln(a/b) and a·ln(a) that the lifted LP knows to be convex.

use tahr_expr::{Expr, Op, Tape};
use tahr_interval::{Function, Interval};

use super::{powers, product};
use crate::exact::degree;

/// weight·amount·ln(argument), where the argument is positive wherever the whole expression is defined.
struct Term {
    weight: Expr,
    amount: Expr,
    argument: Expr,
}

/// `expr` with its entropies set apart, if an amount may come down to zero, or if it is an ideal mixture: entropies
/// in two quantities with weights of one sign, and linear terms. Beside other terms the second form costs more than it gains.
pub(crate) fn with_entropies(expr: &Expr, domain: &[Interval]) -> Option<Expr> {
    let has_logarithm = |node: &Expr, below: Vec<bool>| below.contains(&true) || argument_of(node).is_some();
    if expr.is_total() || !expr.fold(has_logarithm) {
        return None;
    }
    let (mut terms, mut sum) = (Vec::new(), Vec::new());
    for (weight, term) in expr.summands() {
        if take_apart(&weight, &term, domain, &mut terms, &mut sum).is_none() {
            sum.push(weight * term);
        }
    }
    let mut terms = with_totals_shared(terms);
    let is_linear = |expr: &Expr| degree(expr).is_some_and(|degree| degree <= 1);
    let (is_ideal, mut has_pair, mut reaches_zero) = (sum.iter().all(is_linear), false, false);
    let mut weights = Interval::EMPTY;
    while let Some(own) = terms.iter().position(|term| term.amount == term.argument) {
        let Term { weight, amount, .. } = terms.remove(own);
        let partner = terms.iter().position(|term| term.amount == amount && cancels(&term.weight, &weight));
        weights = weights.hull(weight.constant()?);
        has_pair |= partner.is_some();
        reaches_zero |= least(&amount, domain) == 0.0;
        let ratio = partner.map_or(amount.clone(), |partner| &amount / terms.remove(partner).argument);
        sum.push(weight * (amount * ratio.ln()));
    }
    let is_useful = reaches_zero || (is_ideal && has_pair && terms.is_empty() && weights.mig() > 0.0);
    sum.extend(terms.into_iter().map(|term| term.weight * (term.amount * term.argument.ln())));
    is_useful.then(|| sum.iter().sum::<Expr>().simplify())
}

fn argument_of(logarithm: &Expr) -> Option<&Expr> {
    (*logarithm.op() == Op::Apply(Function::Ln)).then(|| &logarithm.args()[0])
}

fn least(expr: &Expr, domain: &[Interval]) -> f64 {
    Tape::new(expr).enclose(domain).0.lo()
}

fn cancels(a: &Expr, b: &Expr) -> bool {
    *a == -b || *b == -a || (a + b).simplify().constant() == Some(Interval::ZERO)
}

/// The product of two constants, in a form in which opposite ones can be recognised.
fn times(weight: &Expr, factor: &Expr) -> Expr {
    match factor.constant().filter(|factor| factor.is_point()).map(Interval::lo) {
        Some(1.0) => weight.clone(),
        Some(-1.0) => -weight,
        _ => weight * factor,
    }
}

/// Multiplies out a product of an amount and a sum with logarithms, into `terms` and `others`.
///
/// Where a logarithm is defined, no factor of its argument is zero. So if none is ever negative, it is the sum of
/// theirs.
fn take_apart(
    weight: &Expr,
    term: &Expr,
    domain: &[Interval],
    terms: &mut Vec<Term>,
    others: &mut Vec<Expr>,
) -> Option<()> {
    let mut factors = powers(term);
    let has_logarithm = |(base, exponent): &(Expr, i32)| {
        *exponent == 1 && base.summands().iter().any(|(_, part)| argument_of(part).is_some())
    };
    let (sum, _) = factors.remove(factors.iter().position(has_logarithm)?);
    let amount = product(&factors);
    for (factor, part) in sum.summands() {
        let weight = times(weight, &factor);
        let Some(argument) = argument_of(&part) else {
            others.push(weight * (&amount * part));
            continue;
        };
        let bases =
            Some(powers(argument)).filter(|bases| bases.iter().all(|base| least(&base.0, domain) >= 0.0));
        for (argument, exponent) in bases.unwrap_or_else(|| vec![(argument.clone(), 1)]) {
            let weight = times(&weight, &f64::from(exponent).into());
            match argument.constant() {
                Some(_) => others.push(weight * argument.ln() * &amount),
                None => terms.push(Term { weight, amount: amount.clone(), argument }),
            }
        }
    }
    Some(())
}

/// Writes N·ln N as Σ nᵢ·ln N, where N is the sum of amounts nᵢ that have logarithms of their own.
fn with_totals_shared(terms: Vec<Term>) -> Vec<Term> {
    let amounts: Vec<Expr> =
        terms.iter().filter(|term| term.amount == term.argument).map(|term| term.amount.clone()).collect();
    let shared = |term: Term| {
        let parts = term.amount.summands();
        if parts.len() < 2 || !parts.iter().all(|(_, part)| amounts.contains(part)) {
            return vec![term];
        }
        let own = |(factor, amount)| Term {
            weight: times(&term.weight, &factor),
            amount,
            argument: term.argument.clone(),
        };
        parts.into_iter().map(own).collect()
    };
    terms.into_iter().flat_map(shared).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_of_a_mixture_comes_out_the_same() {
        let [x, y] = tahr_expr::variables(["x", "y"]);
        let (total, domain) = (&x + &y, [Interval::new(0.0, 9.0); 2]);
        let mixture = (&x * (&x / &total).ln() + &y * (&y / &total).ln()).simplify();
        for spelling in [
            &x * (x.ln() - total.ln()) + &y * (y.ln() - total.ln()),
            &x * x.ln() + &y * y.ln() - &total * total.ln(),
            (&total / &x).ln() * -&x - &y * (&total / &y).ln(),
        ] {
            assert_eq!(with_entropies(&spelling.simplify(), &domain), Some(mixture.clone()), "{spelling}");
        }
        // Where both may be negative, neither has a logarithm.
        assert_eq!(with_entropies(&(&x * (&x / &y).ln()), &[Interval::new(-9.0, 9.0); 2]), None);
    }
}
