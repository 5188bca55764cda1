//! Linear dependence between polynomials.

use std::collections::BTreeMap;

use super::polynomial::{ExactPolynomial, Powers};

/// The work after which nothing more is reduced, about a third of a second.
const BUDGET: usize = 3_000_000;

/// The linear combinations of some polynomials, in echelon form.
#[derive(Clone, Debug, Default)]
pub struct Span {
    /// Monic, by their leading monomials.
    rows: BTreeMap<Powers, ExactPolynomial>,
    work: usize,
}

impl Span {
    /// The polynomial less a combination. It is zero, or a constant, if that is possible and the budget lasts.
    pub fn reduce(&mut self, mut polynomial: ExactPolynomial) -> ExactPolynomial {
        while let Some((powers, coefficient)) = polynomial.leading().filter(|_| self.work < BUDGET)
            && let Some(row) = self.rows.get(powers)
        {
            self.work += polynomial.add_multiple(&-coefficient, &Powers::default(), row);
        }
        polynomial
    }

    /// Adds a polynomial, and returns false only if it is proved to be a combination already.
    pub fn insert(&mut self, polynomial: ExactPolynomial) -> bool {
        let row = self.reduce(polynomial).monic();
        row.leading().map(|leading| leading.0.clone()).map(|powers| self.rows.insert(powers, row)).is_some()
    }
}
