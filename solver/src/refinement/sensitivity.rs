//! How far from the root a point of its box can be, given the residuals there.

use std::collections::BTreeMap;

use tahr_ctc::Hints;
use tahr_expr::exact::Powers;
use tahr_expr::{Expr, Op};

use super::Unrefined;
use super::linear::{Row, Solution, enclose};
use super::unknowns::Unknowns;
use crate::precise::{Expansion, Jet, Precise, to_echelon_form};

/// The orders and the bits with which the Jacobian is enclosed, in turn. The first serves unless the equations lose
/// nearly all the digits of a double, as a polynomial with close roots does when it is multiplied out.
const ATTEMPTS: [(u32, i64); 4] = [(1, 128), (2, 512), (4, 1024), (8, 4096)];
/// An equation stays at a lower order rather than have more terms than this.
const MOST_TERMS: usize = 500;

/// Some equations F, whose Jacobian has full rank all over the box.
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
            let model = |&residual| Some((residual, model(residual, unknowns, order, precision, hints)?));
            let (smooth, models): (Vec<&Expr>, Vec<Jet>) = certain.iter().filter_map(model).unzip();
            let scales: Vec<_> = models.iter().map(|model| gradient(model, unknowns).scale()).collect();
            // The constant term stands for the residual, and so follows it through any combination of rows.
            let with_residual = |(model, scale): (Jet, &i64)| {
                let mut model = model.scaled(&Precise::from(1).shifted(-scale));
                model.0.insert(Powers::default(), Precise::from(1).symmetric());
                model
            };
            let mut models: Vec<_> = models.into_iter().zip(&scales).map(with_residual).collect();
            let gradients = |models: &[Jet]| -> Vec<Row> {
                models.iter().map(|model| gradient(model, unknowns).normalised()).collect()
            };
            let rows = gradients(&models);
            let part = enclose(&rows, unknowns.len(), hints).or_else(|| {
                // What cancels between the rows must do so before the box blurs it.
                (order > 1).then(|| to_echelon_form(&mut models, hints))?;
                let mixed = enclose(&gradients(&models), unknowns.len(), hints)?;
                Some(Solution { rows: (0..rows.len()).collect(), ..mixed })
            });
            if let Some(part) = part {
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

/// Taylor's formula on the box: the terms below the order are those at the centre.
fn model(residual: &Expr, unknowns: &Unknowns, order: u32, precision: i64, hints: Hints) -> Option<Jet> {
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
    (order > 1).then(smooth).flatten().or_else(|| expand(1, &unknowns.sides))
}

/// Encloses the gradient of a model on the box, with its constant term on the right.
fn gradient(jet: &Jet, unknowns: &Unknowns) -> Row {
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
    Row { entries, right: jet.value() }
}
