//! A finite lower bound for the terms of an entropy, where their argument comes down to zero.
//!
//! On [0, ε], intervals enclose x·ln(x) in [−∞, 0] however small ε is. But √t·ln(t) ≥ −2/e for t > 0, so
//! a·ln(a/b) ≥ −0.75·√(a·b) for positive a and b, and xˣ ≥ 1 + x·ln(x). Taking the greater of a term and such a
//! bound changes no value.

use tahr_expr::{Expr, Op, Tape};
use tahr_interval::{Function, Interval, Operator};

/// Above 2/e.
const DEPTH: f64 = 0.75;
const MOST_FACTORS: usize = 16;

/// An expression that equals `expr` wherever that is defined in `domain`, if it has any such term.
pub(crate) fn with_floors(expr: &Expr, domain: &[Interval]) -> Option<Expr> {
    let is_singular = |node: &Expr| ratio_of_logarithm(node, domain).is_some() || is_self_power(node, domain);
    if !expr.fold(|node, below: Vec<bool>| below.contains(&true) || is_singular(node)) {
        return None;
    }
    let floored = expr.substitute(|node| match node.op() {
        Op::Mul => floored_product(&factors(node), domain),
        _ => is_self_power(node, domain).then(|| node.max(1.0 - DEPTH * node.args()[0].sqrt())),
    });
    (floored != *expr).then_some(floored)
}

fn least(expr: &Expr, domain: &[Interval]) -> f64 {
    Tape::new(expr).enclose(domain).0.lo()
}

fn is_self_power(node: &Expr, domain: &[Interval]) -> bool {
    matches!((node.op(), node.args()), (Op::Combine(Operator::Pow), [x, y]) if x == y && least(x, domain) <= 0.0)
}

/// The a and b of ln(a/b), if a may be zero, and both are positive wherever the logarithm is defined.
fn ratio_of_logarithm(node: &Expr, domain: &[Interval]) -> Option<[Expr; 2]> {
    let (Op::Apply(Function::Ln), [argument]) = (node.op(), node.args()) else { return None };
    match (argument.op(), argument.args()) {
        (Op::Div, [a, b]) => (least(a, domain) == 0.0).then(|| [a.clone(), b.clone()]),
        _ => (least(argument, domain) <= 0.0).then(|| [argument.clone(), 1.0.into()]),
    }
}

fn factors(product: &Expr) -> Vec<Expr> {
    let (mut factors, mut rest) = (Vec::new(), vec![product]);
    while let Some(expr) = rest.pop() {
        match expr.op() {
            Op::Mul if factors.len() + rest.len() < MOST_FACTORS => rest.extend(expr.args()),
            _ => factors.push(expr.clone()),
        }
    }
    factors
}

/// Finds among the factors an a, and a sum with the term ln(a/b), and multiplies those two out.
fn floored_product(factors: &[Expr], domain: &[Interval]) -> Option<Expr> {
    let is_sum = |factor: &Expr| matches!(factor.op(), Op::Add | Op::Sub | Op::Apply(Function::Ln));
    factors.iter().enumerate().filter(|(_, factor)| is_sum(factor)).find_map(|(place, sum)| {
        let mut summands = sum.summands();
        let (term, partner, [a, b]) = summands.iter().enumerate().find_map(|(term, (_, logarithm))| {
            let [a, b] = ratio_of_logarithm(logarithm, domain)?;
            Some((term, factors.iter().position(|factor| *factor == a).filter(|&one| one != place)?, [a, b]))
        })?;
        let (weight, logarithm) = summands.swap_remove(term);
        let floored = weight * (&a * logarithm).max(-DEPTH * (&a * b).sqrt());
        let both = floored + a * summands.into_iter().map(|(weight, term)| weight * term).sum::<Expr>();
        let others = (0..factors.len()).filter(|&other| other != place && other != partner);
        Some(others.fold(both, |product, other| product * &factors[other]))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floors_bound_the_terms_and_change_no_value() {
        let [x, y] = tahr_expr::variables(["x", "y"]);
        let domain = [Interval::new(0.0, 9.0); 2];
        let terms =
            [&x * x.ln(), 3.0 * &x * (&y + 2.0 * (&x / (&x + &y)).ln()), x.pow(&x), (&x / &y).ln() * &x];
        for term in terms {
            let floored = with_floors(&term.simplify(), &domain).unwrap();
            assert!(
                least(&floored, &[Interval::new(0.0, 1e-8), Interval::new(0.0, 1.0)]) > -1e-3,
                "{floored}"
            );
            for (i, j) in (1..60).flat_map(|i| (1..9).map(move |j| (f64::from(i), f64::from(j)))) {
                let point = [Interval::point(9.0 * 0.8_f64.powf(i)), Interval::point(j)];
                let [before, after] = [&term, &floored].map(|expr| Tape::new(expr).enclose(&point).0);
                assert!(before.intersects(after), "{term} and {floored} at {point:?}");
            }
        }
        // Where both may be negative, the bound is false.
        assert_eq!(with_floors(&(&x * (&x / &y).ln()), &[Interval::new(-9.0, 9.0); 2]), None);
    }
}
