//! Finding the amplitudes of a fit: variables a that occur in terms a·φᵢ(θ).

use std::collections::HashSet;

use tahr_expr::{Expr, Op, Polynomial, Tape};
use tahr_interval::{Function, Interval, Operator};

use crate::forms::{powers, product};

/// With fewer terms than this, a variable is more likely part of some other model than of a fit.
const FEWEST_TERMS: usize = 3;

pub(super) struct Amplitude {
    pub(super) variable: Expr,
    pub(super) terms: Vec<Term>,
}

/// A node of the objective that equals a·φ, where φ = exp(exponent)·Π base^power.
pub(super) struct Term {
    pub(super) node: Expr,
    exponent: Expr,
    pub(super) powers: Vec<(Expr, i32)>,
    /// ln |φ|, which does not overflow with φ.
    pub(super) logarithm: Tape,
}

impl Term {
    fn new(node: &Expr, factors: Vec<(Expr, i32)>) -> Self {
        let (mut exponents, mut powers) = (Vec::new(), Vec::new());
        for (base, power) in factors {
            match (base.op(), base.args()) {
                (Op::Apply(Function::Exp), [exponent]) => exponents.push(f64::from(power) * exponent),
                (Op::Combine(Operator::Pow), [root, exponent])
                    if root.constant().is_some_and(|c| c.lo() > 0.0) =>
                {
                    exponents.push(f64::from(power) * root.ln() * exponent);
                }
                _ => powers.push((base, power)),
            }
        }
        let exponent: Expr = exponents.iter().sum();
        let logarithms = powers.iter().map(|(base, power)| f64::from(*power) * base.abs().ln());
        Self {
            node: node.clone(),
            logarithm: Tape::new(&(logarithms.sum::<Expr>() + &exponent)),
            exponent,
            powers,
        }
    }

    /// φ/φᵣ, with what they share cancelled.
    pub(super) fn over(&self, reference: &Self) -> Expr {
        let mut powers = self.powers.clone();
        for (base, power) in &reference.powers {
            match powers.iter_mut().find(|own| own.0 == *base) {
                Some(own) => own.1 -= power,
                None => powers.push((base.clone(), -power)),
            }
        }
        Polynomial::with_powers(&(&self.exponent - &reference.exponent)).factored().exp() * product(&powers)
    }
}

impl Amplitude {
    /// Those that have several terms in the same parameters, where the amplitude or some φ is unbounded. A branch of
    /// `chi` is left out, since it need not be defined.
    pub(super) fn all_of(objective: &Expr, domain: &[Interval]) -> Vec<Self> {
        let (mut found, mut rest, mut seen) = (Vec::<Self>::new(), vec![objective.clone()], HashSet::new());
        while let Some(node) = rest.pop() {
            let is_multiple = node.args().first().is_some_and(|first| first.constant().is_some());
            if node.constant().is_some() || *node.op() == Op::Chi || !seen.insert(node.clone()) {
                continue;
            } else if is_multiple || !matches!(node.op(), Op::Mul | Op::Div | Op::Variable(..)) {
                rest.extend_from_slice(node.args());
                continue;
            }
            let mut factors = powers(&node);
            let is_alone = |(base, power): &(Expr, i32)| {
                let users = |index| {
                    factors.iter().filter(|other| other.0.variable_indices().contains(&index)).count()
                };
                *power == 1 && base.as_variable().is_some_and(|index| users(index) == 1)
            };
            let variable = factors.iter().position(is_alone).map(|place| factors.remove(place).0);
            rest.extend(factors.iter().map(|factor| factor.0.clone()));
            let Some(variable) = variable else { continue };
            let term = Term::new(&node, factors);
            match found.iter_mut().find(|amplitude| amplitude.variable == variable) {
                Some(amplitude) => amplitude.terms.push(term),
                None => found.push(Self { variable, terms: vec![term] }),
            }
        }
        found.retain(|amplitude| amplitude.is_fitted(domain));
        found
    }

    fn is_fitted(&self, domain: &[Interval]) -> bool {
        let parameters = self.terms.iter().map(|term| term.logarithm.variable_indices());
        let parameters: Vec<_> = parameters.filter(|parameters| !parameters.is_empty()).collect();
        parameters.len() >= FEWEST_TERMS
            && parameters.windows(2).all(|pair| pair[0] == pair[1])
            && self.terms.iter().any(|term| !Tape::new(&term.node).enclose(domain).0.is_bounded())
    }
}
