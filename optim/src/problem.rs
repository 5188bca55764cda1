//! The forms of a problem that the parts of the search work on.

use std::sync::Arc;

use tahr_expr::{Constraint, Expr, Sense, System, SystemError, VectorFunction};
use tahr_interval::Interval;
use tahr_paver::SearchError;
use tahr_solver::{Technique, Tuning};

use crate::deferred::LARGE;
use crate::fit::{Fit, Sums};
use crate::forms::{dropped_restrictions, with_entropies, with_squares, without_linear_variables};
use crate::incumbent::Incumbent;
use crate::semi_infinite::{Family, Samples};
use crate::strategy::Strategy;
use crate::survey::Survey;

/// A minimisation, with all that the threads of its search share.
pub(crate) struct Task {
    /// As written, but for the sense and the thickening of equations.
    pub(crate) written: System,
    /// The same, without the constraints that `samples` stands for. Proofs of feasibility use those two.
    pub(crate) unsampled: System,
    pub(crate) samples: Option<Arc<Samples>>,
    pub(crate) fit: Option<Arc<Fit>>,
    pub(crate) survey: Option<Survey>,
    pub(crate) thickness: f64,
    pub(crate) widening: f64,
    pub(crate) unsplit: Vec<usize>,
    pub(crate) strategy: Strategy,
    pub(crate) incumbent: Arc<Incumbent>,
    /// How the progress report shows the bounds, if it is to.
    pub(crate) shown_as: Option<Sense>,
}

/// A minimisation, or an independent piece of one, in the forms that [stages](crate::Stage) are made from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// Simplified, and followed by the instances of `forall` that are known so far.
    pub simplified: System,
    /// Presolved, and so perhaps defined at more points. It has one more variable, the last, and after the
    /// constraints of `simplified` one that equates that to the objective, and then some that are redundant.
    pub extended: System,
    /// How many of the constraints are such instances.
    pub instances: usize,
    /// The number of distinct subexpressions.
    pub(crate) nodes: usize,
    /// The objective as least squares, if it is that and the technique is on.
    pub(crate) fit: Option<Arc<Fit>>,
    /// Otherwise it is a fit, and both forms are as written.
    pub(crate) is_presolved: bool,
}

pub(crate) fn objective(system: &System) -> Expr {
    system.objective().map_or_else(|| 0.0.into(), |objective| objective.expr.clone())
}

pub(crate) fn setting(error: SystemError) -> SearchError {
    SearchError::Setting(error.to_string())
}

/// The same variables with other constraints, and this objective to minimise.
pub(crate) fn rebuilt(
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

/// The minimisation in which each equation h = 0 has become |h| ≤ `thickness`, and each inequality g ≤ 0 has become
/// g ≤ `widening`.
pub(crate) fn normalised(system: &System, thickness: f64, widening: f64) -> Result<System, SearchError> {
    let thickened = system.constraints().iter().map(|constraint| match constraint {
        Constraint::Relation(relation) if thickness > 0.0 && relation.can_thicken() => {
            relation.residual().map_or_else(
                || constraint.clone(),
                |residual| residual.within(Interval::ZERO.inflate(thickness)),
            )
        }
        Constraint::Relation(relation) if widening > 0.0 && relation.can_widen() => {
            relation.expr().within(relation.bounds().widened(widening))
        }
        _ => constraint.clone(),
    });
    let is_maximum = system.objective().is_some_and(|objective| objective.sense == Sense::Maximize);
    rebuilt(system, thickened, if is_maximum { -objective(system) } else { objective(system) })
}

/// The system without the constraints that can be sampled, and their first samples if it has any.
pub(crate) fn sampled(
    system: &System,
    tuning: &Tuning,
) -> Result<(System, Option<Arc<Samples>>), SearchError> {
    let (mut others, mut families) = (Vec::new(), Vec::new());
    for constraint in system.constraints() {
        match Family::all_of(constraint, system.dimension()).filter(|_| tuning.uses(Technique::Sampling)) {
            Some(own) => families.extend(own),
            None => others.push(constraint),
        }
    }
    if families.is_empty() {
        return Ok((system.clone(), None));
    }
    Ok((
        rebuilt(system, others.into_iter().cloned(), objective(system))?,
        Some(Arc::new(Samples::new(families))),
    ))
}

impl Problem {
    pub(crate) fn new(task: &Task) -> Result<Self, SearchError> {
        let (tuning, mut written) = (&task.strategy.tuning, task.written.clone());
        let instances = task.samples.as_ref().map_or_else(Vec::new, |samples| samples.constraints());
        if !instances.is_empty() {
            written = written.to_builder().constraints(instances.iter().cloned()).build().map_err(setting)?;
        }
        let is_plain =
            written.constraints().is_empty() && written.domain().iter().all(|side| side.is_bounded());
        match task.fit.as_ref().filter(|fit| is_plain || fit.is_large()) {
            Some(fit) => Self::as_written(written, instances.len(), fit),
            None => Ok(Self { fit: task.fit.clone(), ..Self::presolved(&written, instances.len(), tuning)? }),
        }
    }

    /// A fit that is likely to close on its rows alone, in less time than its other forms would take to find.
    fn as_written(written: System, instances: usize, fit: &Arc<Fit>) -> Result<Self, SearchError> {
        let level = Expr::variable(written.dimension(), "objective");
        let definition = (objective(&written) - &level).equals(0.0);
        let extended =
            written.to_builder().variable(&level, ..).constraint(definition).build().map_err(setting)?;
        let (nodes, fit) = (fit.nodes + written.constraints().len(), Some(Arc::clone(fit)));
        Ok(Self { simplified: written, extended, instances, nodes, fit, is_presolved: false })
    }

    pub(crate) fn presolved(
        written: &System,
        instances: usize,
        tuning: &Tuning,
    ) -> Result<Self, SearchError> {
        let simplified = written.simplify();
        let level = Expr::variable(written.dimension(), "objective");
        // On a large model, the other forms would take many times as long to find as the file takes to read.
        let nodes = simplified.node_count();
        let is_factored = nodes <= LARGE && tuning.uses(Technique::Factoring);
        let tightened = if is_factored { written.tighten() } else { simplified.clone() };
        let definition = (objective(&tightened) - &level).equals(0.0);
        let redundant =
            if nodes <= LARGE { consequences(&simplified, &tightened, &level, tuning) } else { Vec::new() };
        let extended =
            tightened.to_builder().variable(&level, ..).constraint(definition).constraints(redundant);
        Ok(Self {
            simplified,
            extended: extended.build().map_err(setting)?,
            instances,
            nodes,
            fit: None,
            is_presolved: true,
        })
    }

    /// Whether least squares have all that it takes to find points.
    pub(crate) fn is_plain_fit(&self) -> bool {
        !self.is_presolved && self.simplified.constraints().is_empty()
    }
}

/// The objective of a minimisation, compiled whole or, for a large fit, as its rows.
#[derive(Clone, Debug)]
pub(crate) enum Objective {
    Whole(VectorFunction),
    Rows(Sums),
}

impl Objective {
    pub(crate) fn new(system: &System, fit: Option<&Arc<Fit>>) -> Self {
        let whole = || Self::Whole(VectorFunction::new(system.dimension(), [objective(system)]));
        Sums::if_large(fit).map_or_else(whole, Self::Rows)
    }

    /// Its values on a box within the domains, and whether it is proved defined there.
    pub(crate) fn enclose(&mut self, x: &[Interval]) -> (Interval, bool) {
        match self {
            Self::Whole(function) => {
                let (value, regularity) = function.enclose(0, x);
                (value, regularity.is_defined())
            }
            Self::Rows(sums) => sums.enclose(x),
        }
    }

    pub(crate) fn cost(&self) -> usize {
        match self {
            Self::Whole(function) => function.cost(),
            Self::Rows(sums) => sums.cost(),
        }
    }
}

/// Constraints that follow from `simplified`, and prune what `tightened` cannot. `level` equals the objective.
fn consequences(simplified: &System, tightened: &System, level: &Expr, tuning: &Tuning) -> Vec<Constraint> {
    let (domain, mut constraints) = (simplified.domain(), Vec::new());
    let Rows { exprs, bounds } = Rows::of(simplified);
    for (row, (expr, tight)) in exprs.iter().zip(&Rows::of(tightened).exprs).enumerate() {
        constraints.extend(dropped_restrictions(expr, tight, &domain));
        let entropies = tuning.uses(Technique::Entropies).then(|| with_entropies(expr, &domain)).flatten();
        let squares = |sign: f64| {
            let is_capped = row == 0 && sign > 0.0 || (bounds[row].outer() * sign).hi().is_finite();
            let is_wanted = is_capped && tuning.uses(Technique::Squares);
            Some(sign * is_wanted.then(|| with_squares(expr, sign, simplified)).flatten()?)
        };
        for form in
            entropies.into_iter().chain(squares(1.0)).chain(squares(-1.0)).filter(|form| form != tight)
        {
            constraints.push(if row == 0 { form.equals(level) } else { form.within(bounds[row]) });
        }
    }
    let floor = tuning.uses(Technique::Substitution).then(|| without_linear_variables(simplified)).flatten();
    constraints.extend(floor.map(|floor| floor.at_most(level)));
    constraints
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

    /// The ranges that a local solver aims at.
    pub(crate) fn targets(&self) -> Arc<[Interval]> {
        self.bounds
            .iter()
            .map(|bounds| if bounds.inner().is_empty() { bounds.outer() } else { bounds.inner() })
            .collect()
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
