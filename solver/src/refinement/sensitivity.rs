//! How far from the root a point of its box can be, given the residuals there.

use std::collections::BTreeMap;

use tahr_ctc::Hints;
use tahr_expr::{Expr, Op};

use super::Unrefined;
use super::linear::{Row, enclose};
use super::unknowns::Unknowns;
use crate::precise::{Expansion, Jet, Precise};

/// The orders and the bits with which the Jacobian is enclosed, in turn. The first serves unless the equations lose
/// nearly all the digits of a double, as a polynomial with close roots does when it is multiplied out.
const ATTEMPTS: [(u32, i64); 4] = [(1, 128), (2, 512), (4, 1024), (8, 4096)];
/// An equation stays at a lower order rather than have more terms than this.
const MOST_TERMS: usize = 500;

/// A square part F of the equations, whose Jacobian is regular on the box.
///
/// For the root r and any point c of the box, F(c) = J·(c − r) for some J in that Jacobian. So if each
/// |Fᵢ(c)| ≤ t·2^scaleᵢ, then each |cⱼ − rⱼ| ≤ t·reachⱼ.
pub(super) struct Sensitivity {
    pub(super) equations: Vec<Expr>,
    /// With so many bits, the equations have values all over the box.
    pub(super) precision: i64,
    scales: Vec<i64>,
    reach: Vec<Precise>,
    /// The Jacobian, normalised.
    rows: Vec<Row>,
}

fn is_uncertain(expr: &Expr) -> bool {
    expr.fold(|node, below: Vec<bool>| match node.op() {
        Op::Constant(constant) => constant.spelling().is_none() && !constant.enclosure().is_point(),
        _ => below.contains(&true),
    })
}

impl Sensitivity {
    pub(super) fn new(equations: &[Expr], unknowns: &Unknowns, hints: Hints) -> Result<Self, Unrefined> {
        let certain: Vec<_> = equations.iter().filter(|residual| !is_uncertain(residual)).collect();
        let mut failure = match equations.len() {
            count if count < unknowns.len() => return Err(Unrefined::Underdetermined),
            count if count > certain.len() => Unrefined::Uncertain,
            _ => Unrefined::Singular,
        };
        for (order, precision) in ATTEMPTS.into_iter().filter(|_| certain.len() >= unknowns.len()) {
            let row = |&residual| Some((residual, gradient(residual, unknowns, order, precision, hints)?));
            let (smooth, rows): (Vec<&Expr>, Vec<Row>) = certain.iter().filter_map(row).unzip();
            let scales: Vec<_> = rows.iter().map(Row::scale).collect();
            let any_sign = |row: Row| Row { right: Precise::from(1).symmetric(), ..row.normalised() };
            let rows: Vec<_> = rows.into_iter().map(any_sign).collect();
            if let Some(part) = enclose(&rows, unknowns.len(), hints) {
                return Ok(Self {
                    equations: part.rows.iter().map(|&row| smooth[row].clone()).collect(),
                    scales: part.rows.iter().map(|&row| scales[row]).collect(),
                    rows: part.rows.iter().map(|&row| rows[row].clone()).collect(),
                    reach: part.unknowns,
                    precision,
                });
            } else if failure != Unrefined::Uncertain {
                failure =
                    if smooth.len() < certain.len() { Unrefined::Undefined } else { Unrefined::Singular };
            }
        }
        Err(failure)
    }

    /// Encloses the root, from a point of the box and the residuals there.
    pub(super) fn root(&self, point: &[Precise], residuals: &[Precise]) -> Vec<Precise> {
        let scaled = residuals.iter().zip(&self.scales).map(|(residual, scale)| residual.shifted(-scale));
        let largest = scaled.fold(Precise::default(), |hull, residual| hull.hull(&residual));
        point.iter().zip(&self.reach).map(|(c, reach)| c + &(reach * &largest).symmetric()).collect()
    }

    /// Whether these equations are proved to determine these unknowns, once the others are fixed.
    pub(super) fn determines(&self, equations: &[usize], columns: &[usize], hints: Hints) -> bool {
        let part = |&row: &usize| {
            let entries = self.rows[row].entries.iter();
            let kept = entries
                .filter_map(|(column, entry)| Some((columns.binary_search(column).ok()?, entry.clone())));
            Row { entries: kept.collect(), right: self.rows[row].right.clone() }.normalised()
        };
        enclose(&equations.iter().map(part).collect::<Vec<_>>(), columns.len(), hints).is_some()
    }
}

/// Encloses the gradient on the box by Taylor's formula: the terms below the order are those at the centre.
fn gradient(residual: &Expr, unknowns: &Unknowns, order: u32, precision: i64, hints: Hints) -> Option<Row> {
    let expand =
        |order: u32, x: &[Precise]| unknowns.jet(&Expansion::new(order, precision, hints), residual, x);
    let variables = if order > 1 { residual.variable_indices().len() } else { 0 };
    let order = (1..=order).rfind(|&order| Jet::terms(variables, order) <= MOST_TERMS).unwrap_or(1);
    let smooth = || {
        let mut last = expand(order, &unknowns.sides)?;
        last.0.retain(|powers, _| powers.degree() == order);
        Some(expand(order - 1, &unknowns.centre)?.plus(&last))
    };
    // A kink has only the first order.
    let jet = (order > 1).then(smooth).flatten().or_else(|| expand(1, &unknowns.sides))?;
    let mut entries = BTreeMap::<usize, Precise>::new();
    for (powers, coefficient) in &jet.0 {
        for &(column, exponent) in powers.factors() {
            let times_offset = |term: Precise, &(other, power): &(usize, u32)| {
                let offset = &unknowns.sides[other] - &unknowns.centre[other];
                &term * &offset.powi(power - u32::from(other == column))
            };
            let term = powers.factors().iter().fold(coefficient * &i64::from(exponent).into(), times_offset);
            let entry = entries.entry(column).or_default();
            *entry = &*entry + &term;
        }
    }
    entries.retain(|_, entry| !entry.is_zero());
    Some(Row { entries, ..Row::default() })
}
