//! A system's relations, in the forms that relax best.

use rustc_hash::FxHashMap;
use tahr_expr::{Expr, Op, Polynomial, System};
use tahr_interval::Interval;

use super::cones::as_cone;
use super::squares::as_squares;
use crate::relaxation::atoms::is_affine;

/// Σ weight·term ∈ range
struct Row {
    summands: Vec<(Expr, Expr)>,
    range: Interval,
}

/// Expressions with ranges, which every solution in the box `x` satisfies. The last variable is to be minimised.
pub(super) fn rows(
    system: &System,
    x: &[Interval],
    is_integer: &[bool],
    convexity: bool,
) -> Vec<(Expr, Interval)> {
    let is_binary = |expr: &Expr| {
        expr.as_variable()
            .is_some_and(|index| is_integer[index] && x[index].is_subset(Interval::new(0.0, 1.0)))
    };
    let row = |relation: &tahr_expr::Relation| Row {
        summands: multiplied_out(relation.expr(), &is_binary),
        range: relation.bounds().outer(),
    };
    let mut rows: Vec<Row> = system.relations().map(row).collect();
    drop_idle_sides(&mut rows, system, is_integer);
    let mut forms = Vec::new();
    for Row { summands, mut range } in rows {
        // Products of binaries are exact in McCormick's rows.
        let has_continuum = || summands.iter().any(|(_, term)| term.args().iter().any(|arg| !is_binary(arg)));
        for sign in [1.0, -1.0].into_iter().filter(|_| convexity && has_continuum()) {
            let ceiling = (range * sign).hi();
            let convex = || {
                let squares = as_squares(&summands, sign, x).map(|squares| (squares, ceiling));
                squares.or_else(|| Some((as_cone(&summands, sign, ceiling, x)?, 0.0)))
            };
            if let Some((form, most)) = ceiling.is_finite().then(convex).flatten() {
                forms.push((form.simplify(), (..=most).into()));
                range = Interval::from((range * sign).lo()..) * sign;
            }
        }
        if range != Interval::ENTIRE {
            forms.push((sum(&summands).simplify(), range));
        }
    }
    forms
}

fn sum(summands: &[(Expr, Expr)]) -> Expr {
    summands.iter().map(|(weight, term)| weight * term).sum()
}

/// With products of two linear forms opened, so that rows share the products of variables, and with b² as b.
fn multiplied_out(expr: &Expr, is_binary: &impl Fn(&Expr) -> bool) -> Vec<(Expr, Expr)> {
    let is_open = |term: &Expr| match (term.op(), term.args()) {
        (Op::Mul, factors) => {
            factors.iter().all(is_affine) && factors.iter().any(|it| it.as_variable().is_none())
        }
        _ => false,
    };
    let linear = |node: &Expr| match (node.op(), node.args()) {
        (Op::Powi(2..), [base]) if is_binary(base) => Some(base.clone()),
        _ => None,
    };
    let mut summands = expr.summands();
    let mut has_changed = false;
    for (_, term) in summands.iter_mut().filter(|(_, term)| !term.args().is_empty()) {
        let opened =
            if is_open(term) { Polynomial::new(term).to_expr() } else { term.clone() }.substitute(linear);
        has_changed |= std::mem::replace(term, opened) != *term;
    }
    if has_changed { sum(&summands).summands() } else { summands }
}

/// Turns z = f into z ≥ f where all else only wants z to be small. That is a relaxation in any case.
fn drop_idle_sides(rows: &mut [Row], system: &System, is_integer: &[bool]) {
    /// The longest chain of definitions that is followed from the objective.
    const LONGEST_CHAIN: usize = 4;
    let level = system.dimension() - 1;
    let mut is_plain: Vec<bool> = is_integer.iter().map(|is_integer| !is_integer).collect();
    let mut uses: FxHashMap<usize, Vec<(usize, f64)>> = FxHashMap::default();
    for (index, row) in rows.iter().enumerate() {
        for (weight, term) in &row.summands {
            match term.as_variable().zip(weight.constant().filter(|weight| weight.mig() > 0.0)) {
                Some((variable, weight)) => {
                    uses.entry(variable).or_default().push((index, weight.lo().signum()))
                }
                None => term.variable_indices().into_iter().for_each(|variable| is_plain[variable] = false),
            }
        }
    }
    for &(row, sign) in uses.get(&level).into_iter().flatten() {
        let floor = (rows[row].range * sign).lo();
        rows[row].range = Interval::from(floor..) * sign;
    }
    for variable in (0..LONGEST_CHAIN).flat_map(|_| 0..level).filter(|&variable| is_plain[variable]) {
        let Some(uses) = uses.get(&variable) else { continue };
        for direction in [1.0, -1.0] {
            // The rows that keep the variable from falling, if `direction` is 1.
            let mut floors =
                uses.iter().filter(|(row, sign)| (rows[*row].range * (sign * direction)).lo().is_finite());
            let is_free =
                (system.variables()[variable].domain().outer() * direction).lo() == f64::NEG_INFINITY;
            if let (Some(&(row, sign)), None, true) =
                (floors.next(), floors.next(), is_free && uses.len() > 1)
            {
                let is_curved = rows[row].summands.iter().any(|(_, term)| !term.args().is_empty());
                if is_curved {
                    rows[row].range =
                        Interval::from((rows[row].range * (sign * direction)).lo()..) * (sign * direction);
                }
            }
        }
    }
}
