//! The forms of a problem that the parts of the search work on.

use tahr_expr::{Constraint, Expr, Sense, System, SystemError};
use tahr_interval::Interval;
use tahr_paver::SearchError;
use tahr_solver::{Technique, Tuning};

use crate::entropy::with_floors;

/// A minimisation.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    /// As written, but for the sense and the thickening of equations. Proofs of feasibility use it.
    pub(crate) written: System,
    /// The same, simplified.
    pub(crate) simplified: System,
    /// Presolved, and so perhaps defined at more points; with one more variable, the last, and constraints that
    /// equate it to the objective.
    pub(crate) extended: System,
}

pub(crate) fn objective(system: &System) -> Expr {
    system.objective().map_or_else(|| 0.0.into(), |objective| objective.expr.clone())
}

pub(crate) fn setting(error: SystemError) -> SearchError {
    SearchError::Setting(error.to_string())
}

/// The same variables with other constraints, and this objective to minimise.
fn rebuilt(
    system: &System,
    constraints: impl Iterator<Item = Constraint>,
    objective: Expr,
) -> Result<System, SearchError> {
    let variables = system
        .variables()
        .iter()
        .fold(System::builder(), |builder, variable| builder.variable(&variable.expr(), variable.domain()));
    variables.constraints(constraints).minimize(objective).build().map_err(setting)
}

/// The minimisation in which each equation h = 0 has become |h| ≤ `thickness`.
pub(crate) fn normalised(system: &System, thickness: f64) -> Result<System, SearchError> {
    let thickened = system.constraints().iter().map(|constraint| match constraint {
        Constraint::Relation(relation) if thickness > 0.0 && relation.can_thicken() => {
            relation.residual().map_or_else(
                || constraint.clone(),
                |residual| residual.within(Interval::ZERO.inflate(thickness)),
            )
        }
        _ => constraint.clone(),
    });
    let is_maximum = system.objective().is_some_and(|objective| objective.sense == Sense::Maximize);
    rebuilt(system, thickened, if is_maximum { -objective(system) } else { objective(system) })
}

impl Problem {
    pub(crate) fn new(written: System, tuning: &Tuning) -> Result<Self, SearchError> {
        let simplified = written.simplify();
        let level = Expr::variable(written.dimension(), "objective");
        let tightened =
            if tuning.uses(Technique::Factoring) { written.tighten() } else { simplified.clone() };
        let forms = with_floors(&objective(&simplified), &written.domain())
            .into_iter()
            .chain([objective(&tightened)]);
        let definitions = forms.map(|form| (form - &level).equals(0.0));
        let extended =
            tightened.to_builder().variable(&level, ..).constraints(definitions).build().map_err(setting)?;
        Ok(Self { written, simplified, extended })
    }
}

/// The objective and then each relation, as functions with ranges.
#[derive(Clone, Debug)]
pub(crate) struct Rows {
    pub(crate) exprs: Vec<Expr>,
    /// The objective's range is the whole line.
    pub(crate) bounds: Vec<tahr_expr::Bounds>,
}

impl Rows {
    pub(crate) fn of(system: &System) -> Self {
        let relations = system.relations().map(|relation| (relation.expr().clone(), relation.bounds()));
        let (exprs, bounds) =
            [(objective(system), Interval::ENTIRE.into())].into_iter().chain(relations).unzip();
        Self { exprs, bounds }
    }
}

/// For each variable, whether it occurs in a constraint that is no equation or inequality.
pub(crate) fn in_other_constraints(system: &System) -> Vec<bool> {
    let mut occurs = vec![false; system.dimension()];
    for constraint in
        system.constraints().iter().filter(|constraint| !matches!(constraint, Constraint::Relation(_)))
    {
        constraint.exprs().flat_map(Expr::variable_indices).for_each(|variable| occurs[variable] = true);
    }
    occurs
}

/// The variables that must be integers.
pub(crate) fn integer_variables(system: &System) -> Vec<usize> {
    let variable = |constraint: &Constraint| {
        if let Constraint::Integer(expr) = constraint { expr.as_variable() } else { None }
    };
    system.constraints().iter().filter_map(variable).collect()
}
