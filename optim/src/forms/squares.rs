//! A convex quadratic as a sum of squares.

use std::collections::HashMap;

use tahr_ctc::{Hints, Meter};
use tahr_expr::exact::Algebra;
use tahr_expr::{Expr, Hessians, Op, System};
use tahr_interval::Interval;

use super::{powers, product};
use crate::dense::cholesky;
use crate::exact::{Quadratic, degree};

/// The work that completing the squares of one expression may take, which suffices for about 50 dense variables.
const ALLOWANCE: u64 = 1_000_000;
/// Beyond this many variables the test of curvature costs too much.
const MOST_VARIABLES: usize = 300;
/// The most terms of a polynomial whose monomials are paired.
const MOST_TERMS: usize = 60;
/// A matrix is taken for singular if this share of its diagonal decides whether it is definite.
const SLACK: f64 = 1e-9;

/// sign·`expr` with its quadratic part as a sum of squares, where that is convex and intervals need the help: if it is
/// singular, so that its minima form a valley, or if a variable of it is unbounded.
pub(crate) fn with_squares(expr: &Expr, sign: f64, system: &System) -> Option<Expr> {
    if !expr.fold(|node, below: Vec<bool>| below.contains(&true) || is_product(node)) {
        return None;
    }
    let expr = sign * expr;
    in_monomials(&expr, system).or_else(|| in_variables(&expr, system, true))
}

/// The same for a polynomial of higher degree in unbounded variables, as a quadratic in the monomials whose squares
/// are terms of it: x⁴ − 2x²y + y² is one in x² and y.
fn in_monomials(expr: &Expr, system: &System) -> Option<Expr> {
    let is_free = |&variable: &usize| !system.variables()[variable].domain().outer().is_bounded();
    if !expr.variable_indices().iter().any(is_free) || degree(expr)? <= 2 {
        return None;
    }
    let summands = Some(expr.summands()).filter(|summands| summands.len() <= MOST_TERMS)?;
    let root = |(weight, term): &(Expr, Expr)| {
        let halves =
            powers(term).into_iter().map(|(base, power)| (power % 2 == 0).then_some((base, power / 2)));
        let root = product(&halves.collect::<Option<Vec<_>>>()?);
        (weight.constant()?.lo() > 0.0).then(|| (term.clone(), root))
    };
    let (squares, roots): (Vec<Expr>, Vec<Expr>) = summands.iter().filter_map(root).unzip();
    if !roots.iter().any(|root| degree(root) > Some(1)) {
        return None;
    }
    let own: Vec<Expr> = (0..roots.len()).map(|place| Expr::variable(place, "m")).collect();
    // Each product of two roots, and each root, in the new variables. A square goes before an equal product.
    let mut known: HashMap<Expr, Expr> = HashMap::new();
    for (i, j) in (0..roots.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
        known.insert((&roots[i] * &roots[j]).simplify(), &own[i] * &own[j]);
    }
    known.extend(roots.iter().cloned().zip(own.iter().cloned()));
    known.extend(squares.into_iter().zip(own.iter().map(Expr::sqr)));
    let (inside, outside): (Vec<_>, Vec<_>) =
        summands.into_iter().partition(|(_, term)| known.contains_key(term));
    if inside.len() == roots.len() {
        return None;
    }
    let quadratic: Expr = inside.into_iter().map(|(weight, term)| weight * &known[&term]).sum();
    let squares = in_variables(&quadratic, &System::builder().variables(&own, ..).build().ok()?, false)?;
    let rest: Expr = outside.into_iter().map(|(weight, term)| weight * term).sum();
    Some(squares.substitute(|node| Some(roots[node.as_variable()?].clone())) + rest)
}

/// Without a cross term, intervals need no help with true variables.
fn in_variables(expr: &Expr, system: &System, needs_cross_term: bool) -> Option<Expr> {
    let quadratic = expr.summands().into_iter().filter(|(_, term)| degree(term) == Some(2));
    let quadratic: Vec<Expr> = quadratic.map(|(weight, term)| weight * term).collect();
    if needs_cross_term && !quadratic.iter().any(|term| term.variable_indices().len() > 1) {
        return None;
    }
    let quadratic: Expr = quadratic.iter().sum();
    let variables =
        Some(quadratic.variable_indices()).filter(|variables| variables.len() <= MOST_VARIABLES)?;
    let own = |node: &Expr| Some(Expr::variable(variables.binary_search(&node.as_variable()?).ok()?, "x"));
    let (size, mut hessian) = (variables.len(), vec![Interval::ZERO; variables.len().pow(2)]);
    Hessians::new([quadratic.substitute(own)]).add_to(&mut hessian, &[1.0], &vec![Interval::ZERO; size]);
    let is_definite = |share: f64| {
        let mut matrix: Vec<f64> = hessian.iter().map(|entry| entry.mid()).collect();
        matrix.iter_mut().step_by(size + 1).for_each(|entry| *entry = *entry * share + f64::MIN_POSITIVE);
        cholesky(&mut matrix, size)
    };
    let is_free =
        variables.iter().any(|&variable| !system.variables()[variable].domain().outer().is_bounded());
    if !is_definite(1.0 + SLACK) || (!is_free && is_definite(1.0 - SLACK)) {
        return None;
    }
    let (exact, rest) = Quadratic::split(expr, system, &mut Algebra::new(system));
    let meter = Meter::default();
    let squares = exact.as_squares(system, Hints::default().with_meter(&meter).with_allowance(ALLOWANCE))?;
    Some(squares + rest)
}

fn is_product(node: &Expr) -> bool {
    matches!(node.op(), Op::Mul | Op::Powi(2)) && node.args().iter().all(|factor| factor.constant().is_none())
}
