//! The Lagrangian bound of a linear or convex quadratic program, in exact arithmetic.

use std::sync::{Arc, OnceLock};

use num_bigint::BigInt;
use num_traits::{Float, One, Signed, Zero};
use tahr_ctc::Hints;
use tahr_expr::System;
use tahr_expr::exact::Algebra;
use tahr_interval::Interval;

use super::elimination::Elimination;
use super::quadratic::{ONE, Quadratic, complete_squares, degree, fraction};
use crate::problem::{Rows, objective};

/// A reduced cost below this share of its terms is taken for rounding.
const NEGLIGIBLE: f64 = 1e-9;
/// The bits by which a pivot of the repair may fall short of the strongest in its row.
const WEAKEST_PIVOT: u64 = 12;
/// How many columns of a row are compared for their fill.
const MOST_CANDIDATES: usize = 16;

/// A lower bound on a quadratic objective from guessed multipliers, which needs no bounds on the variables.
///
/// For any weights, w₀·f = L − Σ wᵢ·gᵢ, where L = w₀·f + Σ wᵢ·gᵢ. At a feasible point each gᵢ lies in its range, and L is
/// at least what is left of it once its squares are completed. That rest is linear in the directions in which L is
/// flat, so the weights are first repaired to cancel it exactly. The repair is only a better guess: the bound is
/// worked out afresh from the weights.
#[derive(Clone, Debug)]
pub(crate) struct Duality {
    system: Arc<System>,
    /// The objective, and then each relation that is quadratic. Few searches need them, so they are made late.
    rows: Arc<[OnceLock<Option<Row>>]>,
    written: Arc<Rows>,
}

#[derive(Clone, Debug)]
struct Row {
    function: Quadratic,
    /// The same terms in floating point.
    estimate: Vec<([usize; 2], f64)>,
    /// The range of the function at feasible points. For the objective, the function less the objective.
    range: Interval,
}

impl Row {
    fn new(function: Quadratic, range: Interval) -> Self {
        let term = |(&place, value)| (place, fraction(value, &function.denominator).mid());
        Self { estimate: function.terms.iter().map(term).collect(), function, range }
    }
}

impl Duality {
    /// `None` unless the objective is quadratic.
    pub(crate) fn new(system: &System) -> Option<Self> {
        degree(&objective(system)).filter(|&degree| degree <= 2)?;
        let written = Rows::of(system);
        let rows = written.exprs.iter().map(|_| OnceLock::new()).collect();
        Some(Self { system: Arc::new(system.clone()), rows, written: Arc::new(written) })
    }

    fn row(&self, index: usize, hints: Hints) -> Option<&Row> {
        let make = || {
            let (expr, system) = (&self.written.exprs[index], &*self.system);
            degree(expr).filter(|&degree| degree <= 2)?;
            let (function, rest) = Quadratic::split(expr, system, &mut Algebra::new(system));
            let range = if index == 0 { Interval::ZERO } else { self.written.bounds[index].outer() };
            Some(Row::new(function, range - rest.constant()?))
        };
        let row = self.rows.get(index)?.get_or_init(make).as_ref()?;
        hints.spend(20 * row.estimate.len());
        Some(row)
    }

    /// A lower bound on the objective at the feasible points of the box `x`. `multipliers` has one for the objective
    /// and then one for each relation; with zero for the objective they may prove that there is no feasible point.
    pub(crate) fn bound(
        &self,
        x: &[Interval],
        point: &[f64],
        multipliers: &[f64],
        hints: Hints,
    ) -> Option<f64> {
        let used = multipliers.iter().enumerate().filter(|&(row, &multiplier)| row == 0 || multiplier != 0.0);
        let mut rows: Vec<(&Row, f64)> = used
            .map(|(row, &multiplier)| Some((self.row(row, hints)?, multiplier)))
            .collect::<Option<_>>()?;
        let active = active_bounds(&rows, x, point);
        rows.extend(active.iter().map(|(row, multiplier)| (row, *multiplier)));
        let mut weights = integer_weights(&rows)?;
        let rows: Vec<&Row> = rows.into_iter().map(|(row, _)| row).collect();
        repair(&rows, &mut weights, hints)?;

        let mut matrix = lagrangian(&rows, &weights, []);
        complete_squares(&mut matrix, hints)?;
        let real = |(row, weight): (&&Row, &BigInt)| weight * &row.function.denominator;
        let weights: Vec<BigInt> = rows.iter().zip(&weights).map(real).collect();
        let has_objective = weights.first()?.is_positive();
        let unit = if has_objective { weights[0].clone() } else { weights.iter().map(BigInt::abs).max()? };
        if unit.is_zero() || weights[0].is_negative() {
            return None;
        }
        let z = |index: usize| x.get(index).copied().unwrap_or(Interval::ONE);
        let mut value = Interval::ZERO;
        for (&i, row) in &matrix.rows {
            let unit = 2 * &row.divisor * &unit;
            row.entries.iter().for_each(|(&j, entry)| value += fraction(entry, &unit) * z(i) * z(j));
        }
        rows.iter().zip(&weights).for_each(|(row, weight)| value -= fraction(weight, &unit) * row.range);
        if has_objective { Some(value.lo()) } else { (value.lo() > 0.0).then_some(f64::INFINITY) }
    }
}

/// The sides of `x` that the Lagrangian presses against, as further rows with their multipliers.
fn active_bounds(rows: &[(&Row, f64)], x: &[Interval], point: &[f64]) -> Vec<(Row, f64)> {
    let (mut slopes, mut sizes, mut is_curved) =
        (vec![0.0; x.len()], vec![0.0; x.len()], vec![false; x.len()]);
    for (row, multiplier) in rows {
        for &([i, j], coefficient) in &row.estimate {
            for (own, other) in [(i, j), (j, i)].into_iter().filter(|pair| pair.0 != ONE) {
                let term = multiplier * coefficient * point.get(other).unwrap_or(&1.0);
                (slopes[own], sizes[own]) = (slopes[own] + term, sizes[own] + term.abs());
                is_curved[own] |= other != ONE;
            }
        }
    }
    let is_active = |&variable: &usize| {
        let end = if slopes[variable] > 0.0 { x[variable].lo() } else { x[variable].hi() };
        let is_there = (point[variable] - end).abs() <= NEGLIGIBLE * end.abs().max(1.0);
        end.is_finite()
            && slopes[variable].abs() > NEGLIGIBLE * sizes[variable]
            && (is_there || !is_curved[variable])
    };
    let row = |variable: usize| (Row::new(Quadratic::variable(variable), x[variable]), -slopes[variable]);
    (0..x.len()).filter(is_active).map(row).collect()
}

/// Weights for the rows' numerators, in about the proportions of the multipliers.
fn integer_weights(rows: &[(&Row, f64)]) -> Option<Vec<BigInt>> {
    let lost_bits = |&(row, multiplier): &(&Row, f64)| {
        row.function.denominator.bits() as i64 - i64::from(multiplier.integer_decode().1)
    };
    let shift = rows.iter().filter(|row| row.1 != 0.0).map(lost_bits).max()?;
    let weight = |&(row, multiplier): &(&Row, f64)| {
        let (mantissa, exponent, sign) = multiplier.integer_decode();
        let scaled = BigInt::from(mantissa as i64 * i64::from(sign)) << (shift + i64::from(exponent)).max(0);
        multiplier.is_finite().then(|| scaled / &row.function.denominator)
    };
    rows.iter().map(weight).collect()
}

/// The matrix of Σ weight·numerator, with further entries.
fn lagrangian(
    rows: &[&Row],
    weights: &[BigInt],
    further: impl IntoIterator<Item = (usize, usize, BigInt)>,
) -> Elimination {
    Elimination::new(
        rows.iter().zip(weights).flat_map(|(row, weight)| row.function.entries(weight)).chain(further),
    )
}

/// Changes the weights so that the Lagrangian has no slope in the directions in which it is flat, as far as it can.
///
/// Column `ONE + i` holds the linear part of row i. Once the squares are complete, each remaining row of the matrix
/// is a linear equation for the changes of the weights.
fn repair(rows: &[&Row], weights: &mut [BigInt], hints: Hints) -> Option<()> {
    let linear_parts = rows.iter().enumerate().skip(1).flat_map(|(index, row)| {
        let linear = row.function.terms.iter().filter(|([i, j], _)| *i != ONE && *j == ONE);
        linear.map(move |(&[variable, _], value)| (variable, ONE + index, value.clone()))
    });
    let mut matrix = lagrangian(rows, weights, linear_parts);
    matrix.rows.remove(&ONE);
    complete_squares(&mut matrix, hints)?;
    if matrix.rows.values().any(|row| row.entries.range(..ONE).next().is_some()) {
        return None;
    }
    let mut pivots = Vec::new();
    while let Some((&index, row)) = matrix.rows.iter().min_by_key(|(_, row)| row.entries.len()) {
        // A weight that changes by a small share keeps its sign, and one that few rows have makes little fill.
        let effect =
            |(&column, entry): (&usize, &BigInt)| (column, entry.bits() + weights[column - ONE].bits());
        let effects = row.entries.range(ONE + 1..).map(effect);
        let greatest = effects.clone().map(|(_, bits)| bits).max().unwrap_or(0);
        let users =
            |column: &usize| matrix.rows.values().filter(|row| row.entries.contains_key(column)).count();
        let strong = effects.filter(|(_, bits)| bits + WEAKEST_PIVOT >= greatest).map(|(column, _)| column);
        match strong.take(MOST_CANDIDATES).min_by_key(users) {
            Some(column) => pivots.push((column, matrix.pivot(index, column, hints)?)),
            None => drop(matrix.rows.remove(&index)),
        }
    }
    // By Cramer's rule, the changes times the determinant are integers.
    let mut changes = vec![BigInt::zero(); weights.len()];
    changes[0] = if pivots.is_empty() { BigInt::one() } else { matrix.determinant.abs() };
    for (column, row) in pivots.iter().rev() {
        let sum: BigInt = row.entries.iter().map(|(place, entry)| entry * &changes[place - ONE]).sum();
        changes[column - ONE] = -sum / &row.entries[column];
    }
    let scale = std::mem::take(&mut changes[0]);
    weights.iter_mut().zip(changes).for_each(|(weight, change)| *weight = &*weight * &scale + change);
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_multipliers_lift_the_bound_above_the_minimum_and_rough_ones_reach_it() {
        // The minimum is 0.7, at x − y = 1 and z = −0.3.
        let text = "variables x; y; z in [-oo, 9]; minimize x^2 - 2*x*y + y^2 + z;
            constraints 0.1*z + 0.2*x - 0.2*y >= 0.17; x - y <= 5; z^2 <= 50; end";
        let system = tahr_model::parse("test", text).unwrap().into_system();
        let duality = Duality::new(&system).unwrap();
        let bound = |multipliers: &[f64]| {
            duality.bound(&system.domain(), &[1.0, 0.0, -0.3], multipliers, Hints::default())
        };
        let sharp = bound(&[1.0, -10.000_000_000_01, 0.0, 0.0]).unwrap();
        assert!(0.7 - 1e-12 < sharp && sharp <= 0.7, "{sharp}");
        let values = [-10.0, -1.0, -1e-30, 0.0, 0.3, 1.0, 1e200, f64::NAN];
        for code in 0..values.len().pow(4) {
            let multipliers = [0, 1, 2, 3].map(|place| values[code / values.len().pow(place) % values.len()]);
            assert!(bound(&multipliers).is_none_or(|bound| bound <= 0.7), "{multipliers:?}");
        }
    }
}
