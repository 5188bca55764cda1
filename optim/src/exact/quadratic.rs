//! Polynomials of degree two, and completing their squares.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};
use tahr_ctc::Hints;
use tahr_expr::exact::{Algebra, BigRational, enclosure};
use tahr_expr::{Expr, Op, System};
use tahr_interval::Interval;

use super::elimination::{Elimination, Row};

/// Stands for the number 1 among the variables, and comes after them all.
pub(super) const ONE: usize = usize::MAX / 2;

/// Σ coefficient·zᵢ·zⱼ / denominator over i ≤ j, where z is the variables and then [`ONE`].
#[derive(Clone, Debug)]
pub(crate) struct Quadratic {
    pub(super) terms: BTreeMap<[usize; 2], BigInt>,
    /// Positive.
    pub(super) denominator: BigInt,
}

/// The degree of an expression as it is written, if it is a polynomial.
pub(crate) fn degree(expr: &Expr) -> Option<u32> {
    expr.fold(|node, args: Vec<Option<u32>>| match (node.op(), &args[..]) {
        _ if node.constant().is_some() => Some(0),
        (Op::Variable(..), _) => Some(1),
        (Op::Neg, &[a]) | (Op::Div, &[a, Some(0)]) => a,
        (Op::Add | Op::Sub, &[a, b]) => Some(a?.max(b?)),
        (Op::Mul, &[a, b]) => a?.checked_add(b?),
        (&Op::Powi(exponent @ 0..), &[a]) => a?.checked_mul(exponent.unsigned_abs()),
        _ => None,
    })
}

/// Encloses a fraction whose denominator is not zero, without the cost of reducing it.
pub(super) fn fraction(numerator: &BigInt, denominator: &BigInt) -> Interval {
    enclosure(&BigRational::new_raw(numerator * denominator.signum(), denominator.abs()))
}

impl Quadratic {
    /// Splits an expression into the summands that are quadratic with rational coefficients, and the others.
    pub(crate) fn split(expr: &Expr, system: &System, algebra: &mut Algebra) -> (Self, Expr) {
        let place = |factors: &[(usize, u32)]| match *factors {
            _ if factors.iter().any(|factor| factor.0 >= system.dimension()) => None,
            [] => Some([ONE, ONE]),
            [(i, 1)] => Some([i, ONE]),
            [(i, 2)] => Some([i, i]),
            [(i, 1), (j, 1)] => Some([i.min(j), i.max(j)]),
            _ => None,
        };
        let (mut sum, mut others) = (BTreeMap::<_, BigRational>::new(), Vec::new());
        for summand in expr.summands().into_iter().map(|(weight, term)| weight * term) {
            let terms = degree(&summand).filter(|&degree| degree <= 2).and_then(|_| {
                let polynomial = algebra.expand(&summand);
                polynomial
                    .monomials()
                    .map(|(factors, value)| Some((place(factors)?, value.clone())))
                    .collect()
            });
            match terms {
                Some::<Vec<_>>(terms) => {
                    terms.into_iter().for_each(|(place, value)| *sum.entry(place).or_default() += value);
                }
                None => others.push(summand),
            }
        }
        let denominator = sum.values().fold(BigInt::one(), |common, value| common.lcm(value.denom()));
        let numerator =
            |(place, value): (_, BigRational)| (place, &denominator / value.denom() * value.numer());
        (Self { terms: sum.into_iter().map(numerator).collect(), denominator }, others.iter().sum())
    }

    pub(super) fn variable(index: usize) -> Self {
        Self { terms: [([index, ONE], BigInt::one())].into(), denominator: BigInt::one() }
    }

    /// The entries of the symmetric matrix M for which zᵀMz is twice the numerator, each times `weight`.
    pub(super) fn entries(&self, weight: &BigInt) -> impl Iterator<Item = (usize, usize, BigInt)> {
        self.terms.iter().flat_map(move |(&[i, j], value)| [(i, j, value * weight), (j, i, value * weight)])
    }

    /// The same function as a sum of squares with positive weights, and a rest that has no square of a variable.
    /// `None` if it curves downward along some axis on the way, or the work runs out.
    pub(crate) fn as_squares(&self, system: &System, hints: Hints) -> Option<Expr> {
        let mut matrix = Elimination::new(self.entries(&BigInt::one()));
        let squares = complete_squares(&mut matrix, hints)?;
        let z = |index: usize| system.variables().get(index).map_or(1.0.into(), |variable| variable.expr());
        let form = |row: &Row, unit: &BigInt| {
            row.entries.iter().map(|(&index, entry)| fraction(entry, unit) * z(index)).sum::<Expr>()
        };
        let unit = |row: &Row| 2 * &row.divisor * &self.denominator;
        let square = |(index, row): &(usize, Row)| {
            fraction(&row.entries[index], &unit(row)) * form(row, &row.entries[index]).sqr()
        };
        let rest = matrix.rows.iter().map(|(&index, row)| z(index) * form(row, &unit(row)));
        Some(squares.iter().map(square).chain(rest).sum::<Expr>().simplify())
    }
}

/// Pivots on the positive diagonal entries of a symmetric matrix, largest first, and returns their rows.
///
/// With m a row of M and p its diagonal entry, zᵀMz = (m·z)²/p + zᵀSz, where S is the Schur complement. So what is
/// left in `matrix` is nowhere above what it was. `None` if a diagonal entry is negative, or the work runs out.
pub(super) fn complete_squares(matrix: &mut Elimination, hints: Hints) -> Option<Vec<(usize, Row)>> {
    let mut squares = Vec::new();
    loop {
        let mut largest = None;
        for (&index, row) in matrix.rows.range(..ONE) {
            let Some(entry) = row.entries.get(&index) else { continue };
            let size = BigRational::new_raw(entry.clone(), row.divisor.clone()).to_f64()?;
            if entry.is_negative() {
                return None;
            } else if largest.is_none_or(|(_, before)| size > before) {
                largest = Some((index, size));
            }
        }
        let Some((index, _)) = largest else { return Some(squares) };
        squares.push((index, matrix.pivot(index, index, hints)?));
    }
}
