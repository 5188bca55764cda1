//! Constraints that follow from the equations, found in exact arithmetic.
//!
//! Such a constraint is replaced by the condition that its expression is defined, so the solutions stay exactly
//! the same. What is left of a conservation law and all its rate equations is square, and can be certified.

use tahr_expr::exact::{Algebra, ExactPolynomial, Ideal, Span};
use tahr_expr::{Constraint, Expr, System, VectorFunction};
use tahr_interval::{Elimination, Interval, IntervalBox};

use crate::diagnosis::ordinary_point;
use crate::pivots::Pivots;

/// Up to this many variables, dense elimination is cheap enough to tell whether the equations are independent.
const MOST_DENSE: usize = 100;
/// A pivot this small may be the rounding error of an exact dependence.
const SUSPECT_PIVOT: f64 = 1e-9;
/// Gröbner bases are tried on this many equations at most, and may take this much work together: about 20 ms.
const MOST_EQUATIONS_IN_AN_IDEAL: usize = 10;
const IDEAL_BUDGET: usize = 200_000;
/// In a system with more constraints, an inequality that the equations decide is too unlikely to look for.
const MOST_CONSTRAINTS_WITH_INEQUALITIES: usize = 30;

/// A system with exactly the same solutions, without the equations that are proved to follow from the others. Of such
/// an equation, only the condition that it is defined stays.
pub fn without_dependent_equations(system: &System) -> System {
    let mut constraints = system.constraints().to_vec();
    let equation = |(place, constraint): (usize, &Constraint)| match constraint {
        Constraint::Relation(relation) => Some((place, relation.residual()?)),
        _ => None,
    };
    let equations: Vec<(usize, Expr)> = constraints.iter().enumerate().filter_map(equation).collect();
    if seem_independent(system, &equations) {
        return system.clone();
    }
    let (mut algebra, mut span, mut kept) = (Algebra::new(system), Span::default(), Vec::new());
    for (place, residual) in equations {
        let polynomial = algebra.expand(&residual);
        if span.insert(polynomial.clone()) {
            kept.push((place, residual, polynomial));
        } else {
            constraints[place] = residual.within(..);
        }
    }
    let count = if kept.len() <= MOST_EQUATIONS_IN_AN_IDEAL { kept.len() } else { 0 };
    for candidate in (0..count).rev() {
        let equations: Vec<_> = kept.iter().map(|(place, residual, _)| (*place, residual.clone())).collect();
        if seem_independent(system, &equations) {
            break;
        }
        let (place, residual, polynomial) = kept.remove(candidate);
        let others = kept.iter().map(|equation| equation.2.clone());
        if Ideal::new(&algebra, others, IDEAL_BUDGET / count).reduce(polynomial.clone()).is_zero() {
            constraints[place] = residual.within(..);
        } else {
            kept.insert(candidate, (place, residual, polynomial));
        }
    }
    system.with_constraints(constraints)
}

/// Whether the Jacobian has full row rank at a point with nothing special about it.
fn seem_independent(system: &System, equations: &[(usize, Expr)]) -> bool {
    let dimension = system.dimension();
    if equations.is_empty() || equations.len() > dimension {
        return equations.is_empty();
    }
    let near_one = |side: &Interval| {
        let near = Interval::point(side.clamp(1.0));
        near.inflate(near.mag().max(1.0)).intersection(*side)
    };
    let point = ordinary_point(&system.domain().iter().map(near_one).collect::<IntervalBox>());
    let mut function = VectorFunction::new(dimension, equations.iter().map(|equation| equation.1.clone()));
    function.jacobian(&point).is_some_and(|jacobian| match dimension {
        // A row of nothing but rounding error would be normalised into a pivot.
        ..=MOST_DENSE => {
            (0..equations.len()).all(|row| jacobian.row(row).any(|(_, slope)| slope.mig() > 0.0))
                && Pivots::above(SUSPECT_PIVOT, jacobian, |_| 1.0).is_some()
        }
        _ => equations.len() == dimension && Elimination::default().factor(jacobian),
    })
}

/// The same problem, where each inequality is decided whose expression the equations make constant.
pub(crate) fn without_decided_inequalities(system: &System) -> System {
    if system.constraints().len() > MOST_CONSTRAINTS_WITH_INEQUALITIES
        || system.inequalities().next().is_none()
    {
        return system.clone();
    }
    let (mut algebra, mut span) = (Algebra::new(system), Span::default());
    for residual in system.relations().filter_map(|relation| relation.residual()) {
        span.insert(algebra.expand(&residual));
    }
    system.with_constraints(system.constraints().iter().map(|constraint| match constraint {
        Constraint::Relation(relation) if relation.residual().is_none() => {
            let remainder: ExactPolynomial = span.reduce(algebra.expand(relation.expr()));
            match remainder.as_constant().and_then(|value| relation.bounds().has(&value)) {
                Some(true) => relation.expr().within(..),
                Some(false) => Expr::from(0.0).at_least(1.0),
                None => constraint.clone(),
            }
        }
        _ => constraint.clone(),
    }))
}
