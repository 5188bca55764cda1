//! Equations as polynomials in the offsets from a centre, computed in high precision and then rounded.
//!
//! The terms below the last order are the Taylor coefficients at the centre, and those of the last order enclose the
//! coefficients on a whole region. By Lagrange's remainder, the polynomial and its gradient then enclose the
//! equation and its gradient anywhere in that region.

use tahr_ctc::Hints;
use tahr_expr::exact::Powers;
use tahr_expr::{Expr, Op};
use tahr_interval::{Interval, IntervalBox};

use crate::precise::{Expansion, Jet, Precise, to_echelon_form};

/// The bits of the coefficients.
const BITS: i64 = 256;
/// Newton's inflation adds a few ulps to a point, and something at zero. A model has room for many times that.
const RELATIVE_ROOM: f64 = 1e-14;
const LEAST_ROOM: f64 = 1e-200;
/// A polynomial equation is expanded exactly up to this degree, if its terms are few enough.
const HIGHEST_DEGREE: u32 = 30;
/// The radii of the region to try, as powers of two and relative to the centre. A wide one serves more cells.
const RADII: [i32; 2] = [-7, -17];
/// A region is too wide if it makes the last order this many bits larger than any coefficient at the centre.
const EXCESS_BITS: i64 = 8;

/// How far equations are expanded. The cost grows with the square of the terms.
#[derive(Clone, Copy, Debug)]
pub(super) struct Depth {
    most_terms: usize,
    highest_order: u32,
}

impl Depth {
    /// The first serves nearly always. The second is for a root so close to a pole that the series is slow.
    pub(super) const ALL: [Self; 2] =
        [Self { most_terms: 60, highest_order: 4 }, Self { most_terms: 170, highest_order: 8 }];
}

/// An equation, with the order to which it is expanded.
#[derive(Clone, Debug)]
pub(super) struct Equation {
    residual: Expr,
    order: u32,
    /// It is a polynomial below that order, so its model holds everywhere.
    is_exact: bool,
}

impl Equation {
    pub(super) fn new(residual: Expr, depth: Depth) -> Self {
        let variables = residual.variable_indices().len();
        let affordable = (1..=HIGHEST_DEGREE)
            .take_while(|&order| Jet::terms(variables, order) <= depth.most_terms)
            .last()
            .unwrap_or(1);
        match degree(&residual).filter(|&degree| degree <= affordable) {
            Some(degree) => Self { residual, order: degree + 1, is_exact: true },
            None => Self { residual, order: affordable.min(depth.highest_order), is_exact: false },
        }
    }
}

/// A bound on the degree, for a polynomial.
fn degree(expr: &Expr) -> Option<u32> {
    expr.fold(|node, degrees: Vec<Option<u32>>| match (node.op(), &degrees[..]) {
        _ if node.constant().is_some() => Some(0),
        (Op::Variable(..), _) => Some(1),
        (Op::Neg, &[a]) => a,
        (Op::Add | Op::Sub, &[a, b]) => Some(a?.max(b?)),
        (Op::Mul, &[a, b]) => a?.checked_add(b?),
        (Op::Div, &[a, Some(0)]) if node.is_total() => a,
        (&Op::Powi(exponent @ 0..), &[a]) => a?.checked_mul(exponent.unsigned_abs()),
        _ => None,
    })
}

/// Models with the same roots as `equations`, and a box around `cell` in which they hold.
pub(super) fn models(
    equations: &[Equation],
    cell: &IntervalBox,
    hints: Hints,
) -> Option<(Vec<Expr>, IntervalBox)> {
    let centre: IntervalBox = cell.iter().map(|side| Interval::point(side.mid())).collect();
    let expand = |equation: &Equation, order: u32, x: &[Interval]| {
        Expansion::new(order, BITS, hints).on_box(&equation.residual, x).filter(|_| !hints.is_interrupted())
    };
    let mut valid = IntervalBox::from(vec![Interval::ENTIRE; cell.len()]);
    let mut rows = Vec::new();
    for equation in equations {
        let mut row = expand(equation, equation.order - 1, &centre)?;
        if !equation.is_exact {
            let radii = if equation.order > 2 { &RADII[..] } else { &[] };
            let (region, last) = radii.iter().map(Some).chain([None]).find_map(|radius| {
                let region = region_around(cell, radius.copied());
                let mut last = expand(equation, equation.order, &region)?;
                last.0.retain(|powers, _| powers.degree() == equation.order);
                let is_tight = largest(&last, u32::MAX) <= largest(&row, u32::MAX) + EXCESS_BITS;
                (is_tight || radius.is_none()).then_some((region, last))
            })?;
            valid.intersect_with(&region);
            row = row.plus(&last);
        }
        rows.push(normalised(&row));
    }
    to_echelon_form(&mut rows, hints);
    let polynomial = |row: &Jet| {
        let terms =
            normalised(row).0.into_iter().map(|(powers, coefficient)| (powers, coefficient.to_interval()));
        horner(terms.collect(), &centre)
    };
    Some((rows.iter().map(polynomial).collect(), valid))
}

/// The cell with room for Newton's method to inflate it, and widened to the radius if there is one.
fn region_around(cell: &IntervalBox, radius: Option<i32>) -> IntervalBox {
    let widened = |side: &Interval| {
        let room = 2.0 * side.width() + RELATIVE_ROOM * side.mag() + LEAST_ROOM;
        side.inflate(radius.map_or(room, |radius| room.max(2_f64.powi(radius) * side.mag().max(1.0))))
    };
    cell.iter().map(widened).collect()
}

/// The magnitude of the largest coefficient up to a degree.
fn largest(jet: &Jet, degree: u32) -> i64 {
    let terms = jet.0.iter().filter(|(powers, _)| powers.degree() <= degree);
    terms.map(|term| term.1.magnitude()).max().unwrap_or(Precise::default().magnitude())
}

/// The multiple by a power of two whose value and gradient are about 1, which doubles can hold.
fn normalised(row: &Jet) -> Jet {
    /// The other coefficients must not overflow either.
    const RANGE_BITS: i64 = 500;
    if row.0.values().all(Precise::is_zero) {
        return row.clone();
    }
    row.scaled(&Precise::from(1).shifted(-largest(row, 1).max(largest(row, u32::MAX) - RANGE_BITS)))
}

/// The polynomial in the offsets from `centre`, nested so that each offset is taken out as far as possible.
fn horner(mut terms: Vec<(Powers, Interval)>, centre: &[Interval]) -> Expr {
    let mut parts = Vec::new();
    while let Some(variable) = terms.iter().find_map(|term| Some(term.0.factors().first()?.0)) {
        let offset = Powers::of(variable, 1);
        let multiples = terms.extract_if(.., |term| term.0.exponent(variable) > 0);
        let quotient =
            horner(multiples.map(|(powers, value)| (powers.without(&offset), value)).collect(), centre);
        parts.push((Expr::variable(variable, "") - centre[variable]) * quotient);
    }
    parts.into_iter().chain(terms.into_iter().map(|term| term.1.into())).sum()
}

#[cfg(test)]
mod tests {
    use tahr_expr::{VectorFunction, variables};
    use tahr_interval::{Function, Operator};

    use super::*;

    /// A model is a multiple of its equation, so their quotients of value and slopes agree.
    #[test]
    fn the_model_of_every_function_encloses_its_values_and_slopes() {
        let [x, y] = variables(["x", "y"]);
        let (mut checked, mut tight) = (0, 0);
        for (a, b) in [(0.3, 0.4), (1.7, 0.9), (-0.6, -0.7), (0.8, -1.1)] {
            let unary = Function::ALL.iter().map(|&function| (&x * &y + &x).apply(function));
            let binary = Operator::ALL.iter().map(|&operator| match operator.takes_order() {
                true => Expr::from(2.0).combine(operator, &x * &y + &x),
                false => x.combine(operator, &y),
            });
            for expr in unary.chain(binary).chain([x.chi(&y, y.powi(-3)), (&x / &y).powi(7), x.pow(0.3)]) {
                let expr = expr + 5.0 * &y;
                let cell = IntervalBox::from([a..=a + 1e-3, b..=b + 1e-3]);
                let Some((model, valid)) =
                    models(&[Equation::new(expr.clone(), Depth::ALL[0])], &cell, Hints::default())
                else {
                    continue;
                };
                let corner: IntervalBox =
                    valid.iter().map(|side| Interval::point(side.hi().min(9.0))).collect();
                let mut both = VectorFunction::new(2, [expr.clone(), model[0].clone()]);
                let values = [0, 1].map(|row| both.enclose(row, &corner).0);
                let slopes = both.jacobian(&corner).unwrap();
                for column in 0..2 {
                    let [exact, modelled] = [0, 1].map(|row| slopes.get(row, column) / values[row]);
                    assert!(exact.intersects(modelled), "{expr} at {corner}: {modelled} for {exact}");
                    // Close to a pole, the remainder is large.
                    tight += usize::from(modelled.width() < 0.1);
                    checked += 1;
                }
            }
        }
        assert!(checked > 320 && checked - tight < 20, "{checked} were smooth, and {tight} tight");
    }
}
