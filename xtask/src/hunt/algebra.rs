//! Each exact rewriting on its own: at a solution, what it makes has the value of what it was made from.

use anyhow::{Result, ensure};
use tahr_expr::exact::{Algebra, Ideal, Span, cleared, enclosure};
use tahr_expr::{Expr, Op, Tape};
use tahr_interval::Interval;

use super::case::{Case, thin};
use super::census::exact;
use super::expressions::cost_of;
use super::judge::Range;
use super::random::Random;
use super::tally;

/// A few milliseconds. The smaller one runs out midway, which must lose members and nothing else.
const BUDGETS: [usize; 2] = [300, 30_000];

pub fn check(case: &Case, random: &mut Random) -> Result<()> {
    if case.is_large() {
        return Ok(());
    }
    let point = random.among(&case.solutions);
    check_pinned(case, &point, random)?;
    let residuals: Vec<_> = case.system.relations().filter_map(|relation| relation.residual()).collect();
    for residual in &residuals {
        let form = cleared(&case.system, residual);
        tally::note("exact: clears an equation", form.is_some());
        form.map_or(Ok(()), |form| check_value("cleared", &form, &point, Interval::ZERO))?;
    }
    check_consequences(case, residuals, &point, random)
}

fn check_value(name: &str, form: &Expr, point: &[f64], truth: Interval) -> Result<()> {
    let value = Tape::new(form).enclose(&thin(point)).0;
    ensure!(value.intersects(truth), "{name}, {form} is {value:?} at {point:?}, not {truth:?}");
    Ok(())
}

/// A branch that is not taken may be undefined, so its atoms have no value.
fn has_branches(expr: &Expr) -> bool {
    expr.fold(|node, below| below.contains(&true) || *node.op() == Op::Chi)
}

/// Multiplies out each relation with some coordinates of a solution in place of their variables.
fn check_pinned(case: &Case, point: &[f64], random: &mut Random) -> Result<()> {
    let pins = point.iter().map(|&x| exact(x).filter(|_| !random.one_in(3))).collect();
    let mut algebra = Algebra::pinned(&case.system, pins);
    for relation in case.system.relations() {
        let (polynomial, bounds) = (algebra.expand(relation.expr()), relation.bounds());
        let value = polynomial.as_constant();
        tally::note("exact: evaluates a relation at a pinned point", value.is_some());
        if let Some(value) = value {
            let is_in = bounds.has(&value) != Some(false) && bounds.may_meet(enclosure(&value));
            ensure!(is_in, "{} is {value} at {point:?}, outside {bounds:?}", relation.expr());
        } else if !algebra.has_branches() {
            check_value("pinned", &algebra.to_expr(&polynomial), point, bounds.outer())?;
        }
    }
    Ok(())
}

fn check_consequences(case: &Case, residuals: Vec<Expr>, point: &[f64], random: &mut Random) -> Result<()> {
    let (mut algebra, mut span) = (Algebra::new(&case.system), Span::default());
    let plain = residuals.iter().filter(|residual| !has_branches(residual));
    let equations: Vec<_> = plain.map(|residual| algebra.expand(residual)).collect();
    for equation in &equations {
        check_value("expanded", &algebra.to_expr(equation), point, Interval::ZERO)?;
        tally::note("exact: finds an equation dependent", !span.insert(equation.clone()));
    }
    let truth = case.model.cost.at(point).ok().filter(|_| !has_branches(&cost_of(case)));
    let cost = truth.map(|Range(lo, hi)| (algebra.expand(&cost_of(case)), Interval::new(lo, hi)));
    let mut ideal = Ideal::new(&algebra, equations.clone(), random.among(&BUDGETS));
    for member in ideal.members() {
        tally::note("exact: finds a member of an ideal", true);
        check_value("in the ideal", &algebra.to_expr(member), point, Interval::ZERO)?;
    }
    if let Some((cost, truth)) = cost {
        check_value("expanded", &algebra.to_expr(&cost), point, truth)?;
        check_value("less a combination", &algebra.to_expr(&span.reduce(cost.clone())), point, truth)?;
        check_value("less a member", &algebra.to_expr(&ideal.clone().reduce(cost)), point, truth)?;
    }
    for variable in 0..point.len() {
        let eliminant = ideal.eliminant(variable);
        tally::note("exact: eliminates all variables but one", eliminant.is_some() && point.len() > 1);
        if let Some(eliminant) = eliminant {
            check_value("eliminated", &algebra.to_expr(&eliminant), point, Interval::ZERO)?;
        }
    }
    Ok(())
}
