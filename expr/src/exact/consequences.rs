//! Consequences of quadratic equations in which no two variables are multiplied together.
//!
//! Intervals treat a sum of functions of one variable exactly, and if all its squares have one sign it bounds every
//! variable. Such a sum often hides among the combinations of the equations, once each linear one has been multiplied
//! by each variable. These are the rows of the Macaulay matrix of degree two.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use rustc_hash::FxHashMap;

use super::algebra::Algebra;
use super::polynomial::{ExactPolynomial, Powers};
use crate::{Constraint, Expr, Op, System};

/// The matrix has about half the square of this many columns.
const MOST_VARIABLES: usize = 64;
/// With more rows, the elimination would take longer than most searches.
const MOST_ROWS: usize = 200;
/// In the trial with doubles, what is left of a row below this share of its largest entry counts as cancelled.
const CANCELLED: f64 = 1e-9;
/// The work of the exact elimination, about 20 ms.
const BUDGET: usize = 200_000;

fn is_cross_term(powers: &Powers) -> bool {
    powers.factors().len() > 1
}

/// The degree, if the expression is a polynomial as it is written.
fn degree(expr: &Expr) -> Option<u32> {
    expr.fold(|node, below: Vec<Option<u32>>| match (node.op(), &below[..]) {
        _ if node.constant().is_some() => Some(0),
        (Op::Variable(..), _) => Some(1),
        (Op::Neg, &[a]) | (Op::Div, &[a, Some(0)]) => a,
        (Op::Add | Op::Sub, &[a, b]) => Some(a?.max(b?)),
        (Op::Mul, &[a, b]) => a?.checked_add(b?),
        (&Op::Powi(exponent @ 0..), &[a]) => a?.checked_mul(exponent.unsigned_abs()),
        _ => None,
    })
}

impl System {
    /// Equations that follow from the linear and the quadratic ones, and that are linear or have no products but squares of
    /// one sign.
    ///
    /// ```
    /// use tahr_expr::{System, variables};
    ///
    /// let [x, y, z] = variables(["x", "y", "z"]);
    /// let equations = [(&x * &y + &y * &z + &z * &x).equals(1.0), (&x + &y + &z).equals(2.0)];
    /// let system = System::builder().variables([&x, &y, &z], ..).constraints(equations).build()?;
    /// let sphere = &system.separable_consequences()[0];
    /// assert_eq!(sphere.to_string(), "(x - 1)^2 + (y - 1)^2 + (z - 1)^2 - 1 = 0");
    /// # Ok::<(), tahr_expr::SystemError>(())
    /// ```
    pub fn separable_consequences(&self) -> Vec<Constraint> {
        if self.dimension() > MOST_VARIABLES {
            return Vec::new();
        }
        let residuals = self.relations().filter_map(|relation| relation.residual());
        let mut algebra = Algebra::new(self);
        let of_low_degree = residuals.filter(|residual| matches!(degree(residual), Some(1..=2)));
        let is_exact = |polynomial: &ExactPolynomial| {
            polynomial.monomials().flat_map(|(factors, _)| factors).all(|factor| factor.0 < self.dimension())
        };
        let polynomials = of_low_degree.map(|residual| algebra.expand(&residual)).filter(is_exact);
        let (linear, quadratic): (Vec<_>, Vec<_>) = polynomials.partition(|it| it.degree() < 2);
        let mixed: Vec<_> =
            quadratic.into_iter().filter(|it| it.terms().any(|term| is_cross_term(term.0))).collect();
        let multiples = linear.iter().flat_map(|equation| {
            (0..self.dimension()).map(|variable| equation.times(&ExactPolynomial::atom(variable)))
        });
        if mixed.is_empty() || linear.len() * self.dimension() + mixed.len() > MOST_ROWS {
            return Vec::new();
        }
        let rows: Vec<_> = multiples.chain(mixed.iter().cloned()).collect();
        let first_mixed = rows.len() - mixed.len();
        if !seems_to_cancel(&rows, first_mixed) {
            return Vec::new();
        }
        let separable = without_cross_terms(rows, first_mixed)
            .into_iter()
            .filter(|it| it.degree() == 1 || is_definite(it));
        separable.map(|it| algebra.to_expr(&it.monic()).tighten().equals(0.0)).collect()
    }
}

/// The rows from `first` on that lose all their cross terms to earlier rows.
fn without_cross_terms(rows: Vec<ExactPolynomial>, first: usize) -> Vec<ExactPolynomial> {
    let (mut pivots, mut separable, mut work) =
        (BTreeMap::<Powers, (BigRational, ExactPolynomial)>::new(), Vec::new(), 0);
    for (place, mut row) in rows.into_iter().enumerate() {
        while work < BUDGET {
            let lead = row.terms().rfind(|term| is_cross_term(term.0));
            let Some((powers, coefficient)) = lead.map(|(powers, value)| (powers.clone(), value.clone()))
            else {
                separable.extend((place >= first).then_some(row));
                break;
            };
            match pivots.get(&powers) {
                Some((unit, pivot)) => {
                    work += row.add_multiple(&(-coefficient / unit), &Powers::default(), pivot)
                }
                None => {
                    pivots.insert(powers, (coefficient, row));
                    break;
                }
            }
        }
    }
    separable
}

fn is_definite(polynomial: &ExactPolynomial) -> bool {
    let mut signs = polynomial.terms().filter(|term| term.0.degree() == 2).map(|term| term.1.is_positive());
    signs.next().is_some_and(|first| signs.all(|sign| sign == first))
}

/// Whether [`without_cross_terms`] is likely to find a row, by the same elimination in doubles at a hundredth of the cost.
fn seems_to_cancel(rows: &[ExactPolynomial], first: usize) -> bool {
    let mut columns = FxHashMap::default();
    for (powers, _) in rows.iter().flat_map(ExactPolynomial::terms).filter(|term| is_cross_term(term.0)) {
        let next = columns.len();
        columns.entry(powers).or_insert(next);
    }
    let largest =
        |row: &[f64]| (0..row.len()).max_by(|&a, &b| row[a].abs().total_cmp(&row[b].abs())).unwrap_or(0);
    let mut pivots: Vec<(usize, Vec<f64>)> = Vec::new();
    rows.iter().enumerate().any(|(place, polynomial)| {
        let mut row = vec![0.0; columns.len()];
        for (powers, value) in polynomial.terms() {
            columns.get(powers).into_iter().for_each(|&column| row[column] = value.to_f64().unwrap_or(0.0));
        }
        let size = row[largest(&row)].abs();
        for (column, pivot) in &pivots {
            let factor = row[*column] / pivot[*column];
            row.iter_mut().zip(pivot).for_each(|(entry, other)| *entry -= factor * other);
        }
        let column = largest(&row);
        let is_cancelled = row[column].abs() <= CANCELLED * size;
        pivots.extend((!is_cancelled).then_some((column, row)));
        is_cancelled && place >= first
    })
}
