//! Polynomials with rational coefficients. Like the judge, they share no code with Tahr's.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{One, Pow, Zero};

use super::Term;

/// Each coefficient by its variables, in order and repeated as often as they occur.
#[derive(Clone, Default)]
pub(super) struct Polynomial(BTreeMap<Vec<usize>, BigRational>);

/// The value of `3`, `-1/3` or `25e-2`.
pub(super) fn rational(text: &str) -> BigRational {
    let (fraction, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let parts = fraction.parse::<BigRational>().ok().zip(exponent.parse::<i32>().ok());
    let (fraction, exponent) = parts.expect("the hunt writes only valid numbers");
    fraction * BigRational::from_integer(10.into()).pow(exponent)
}

/// A decimal if the number is one, and otherwise a quotient.
pub(super) fn literal(value: &BigRational) -> Term {
    let (ten, mut digits) = (rational("10"), value.clone());
    for places in 0..=value.denom().bits() {
        if digits.is_integer() {
            return Term::Decimal(format!("{digits}e-{places}"));
        }
        digits *= &ten;
    }
    Term::Decimal(value.numer().to_string()).with("/", Term::Decimal(value.denom().to_string()))
}

impl Polynomial {
    fn sum(terms: impl IntoIterator<Item = (Vec<usize>, BigRational)>) -> Self {
        let mut sum = Self::default();
        for (mut variables, coefficient) in terms {
            variables.sort_unstable();
            *sum.0.entry(variables).or_default() += coefficient;
        }
        sum.0.retain(|_, coefficient| !coefficient.is_zero());
        sum
    }

    pub(super) fn constant(value: BigRational) -> Self {
        Self::sum([(Vec::new(), value)])
    }

    pub(super) fn variable(index: usize) -> Self {
        Self::sum([(vec![index], BigRational::one())])
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        Self::sum(self.0.clone().into_iter().chain(other.0.clone()))
    }

    pub(super) fn less(&self, value: &BigRational) -> Self {
        self.plus(&Self::constant(-value))
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        Self::sum(
            self.0.iter().flat_map(|(left, a)| {
                other.0.iter().map(move |(right, b)| ([&left[..], right].concat(), a * b))
            }),
        )
    }

    pub(super) fn scaled(&self, factor: &BigRational) -> Self {
        self.times(&Self::constant(factor.clone()))
    }

    pub(super) fn at(&self, point: &[BigRational]) -> BigRational {
        let value = |(variables, coefficient): (&Vec<usize>, &BigRational)| {
            variables.iter().fold(coefficient.clone(), |product, &variable| product * &point[variable])
        };
        self.0.iter().map(value).sum()
    }

    /// Multiplied out.
    pub(super) fn term(&self) -> Term {
        let monomial = |(variables, coefficient): (&Vec<usize>, &BigRational)| {
            variables.chunk_by(usize::eq).fold(literal(coefficient), |product, run| {
                let base = Term::Variable(run[0]);
                product.with("*", if run.len() == 1 { base } else { base.power(run.len() as i32) })
            })
        };
        self.0.iter().map(monomial).reduce(|sum, next| sum.with("+", next)).unwrap_or(Term::Double(0.0))
    }
}
