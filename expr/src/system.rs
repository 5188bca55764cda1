//! Variables with their domains, constraints, and perhaps an objective.

use std::sync::Arc;

use tahr_interval::IntervalBox;

use crate::graph::distinct_nodes;
use crate::lifting::lifted_name;
use crate::{Bounds, Constraint, Expr, Logic, Op, Relation};

/// A problem: which points of the domains satisfy all the constraints, and perhaps which is best?
#[derive(Clone, Debug, PartialEq)]
pub struct System {
    variables: Vec<Variable>,
    constraints: Vec<Constraint>,
    objective: Option<Objective>,
}

/// A variable of a system.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    index: usize,
    name: Arc<str>,
    domain: Bounds,
}

impl Variable {
    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The range of its values.
    pub fn domain(&self) -> Bounds {
        self.domain
    }

    /// The variable as an expression.
    pub fn expr(&self) -> Expr {
        Expr::variable(self.index, &self.name)
    }
}

/// Which way an objective is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sense {
    /// Lower.
    Minimize,
    /// Higher.
    Maximize,
}

impl Sense {
    /// The word in model files: `minimize` or `maximize`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Minimize => "minimize",
            Self::Maximize => "maximize",
        }
    }
}

/// What an optimisation seeks.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Objective {
    /// The function, as written.
    pub expr: Expr,
    /// Which way is better.
    pub sense: Sense,
}

/// Why some variables and constraints do not make a system.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SystemError {
    /// A system needs a variable.
    #[error("the system has no variable")]
    NoVariable,
    /// A domain was given to a compound expression.
    #[error("`{0}` is not a variable, so it cannot have a domain")]
    NotAVariable(String),
    /// An expression uses a variable that has no domain.
    #[error("the variable `{0}` is used but not declared")]
    Undeclared(String),
    /// Two declarations have the same index.
    #[error(
        "`{0}` and `{1}` are both declared as variable {2}; make all variables in one call of `variables`"
    )]
    SameIndex(String, String, usize),
    /// The indices have a gap.
    #[error("no variable with index {0} is declared")]
    MissingIndex(usize),
    /// A domain has no point.
    #[error("the domain of `{0}` is empty")]
    EmptyDomain(String),
    /// A constraint is beyond the limits of [`Logic`].
    #[error("logic may nest {} deep, and quantifiers {}", Logic::MAX_DEPTH, Logic::MAX_QUANTIFIER_DEPTH)]
    TooDeep,
}

impl System {
    /// Starts a system with nothing in it.
    pub fn builder() -> SystemBuilder {
        SystemBuilder::default()
    }

    /// Starts a system with everything that this one has.
    pub fn to_builder(&self) -> SystemBuilder {
        let variables = self.variables.iter().map(|variable| (variable.expr(), variable.domain)).collect();
        SystemBuilder { variables, constraints: self.constraints.clone(), objective: self.objective.clone() }
    }

    /// The variables, by index.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The names of the variables, by index.
    pub fn names(&self) -> Vec<&str> {
        self.variables.iter().map(Variable::name).collect()
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.variables.len()
    }

    /// The box to search: each domain, rounded outward.
    pub fn domain(&self) -> IntervalBox {
        self.variables.iter().map(|variable| variable.domain.outer()).collect()
    }

    /// The constraints, in the order given, with each `and` replaced by its parts.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// The equations and inequalities, without the other constraints and without those inside logic.
    pub fn relations(&self) -> impl Iterator<Item = &Relation> {
        self.constraints.iter().filter_map(|constraint| match constraint {
            Constraint::Relation(relation) => Some(relation),
            Constraint::Integer(_) | Constraint::Logic(_) => None,
        })
    }

    /// The [residual](Constraint::residual) of each equation.
    pub fn equations(&self) -> impl Iterator<Item = Expr> {
        self.constraints.iter().filter_map(Constraint::residual)
    }

    /// The relations that are not equations.
    pub fn inequalities(&self) -> impl Iterator<Item = &Relation> {
        self.relations().filter(|relation| relation.bounds().as_point().is_none())
    }

    /// The objective, if there is one.
    pub fn objective(&self) -> Option<&Objective> {
        self.objective.as_ref()
    }

    /// Whether a proof for this system holds for `other`. Equality knows a bound only by its enclosure, which is too
    /// little for that.
    #[doc(hidden)]
    pub fn is_same_as(&self, other: &Self) -> bool {
        self == other
            && self.variables().iter().zip(other.variables()).all(|(a, b)| a.domain().is_same_as(b.domain()))
            && self.constraints().iter().zip(other.constraints()).all(|(a, b)| a.agrees_exactly(b))
    }

    /// The number of distinct subexpressions.
    #[doc(hidden)]
    pub fn node_count(&self) -> usize {
        let objective = self.objective.iter().map(|objective| &objective.expr);
        distinct_nodes(self.constraints.iter().flat_map(Constraint::exprs).chain(objective)).count()
    }

    /// The same problem with every expression [simplified](Expr::simplify).
    #[must_use]
    pub fn simplify(&self) -> Self {
        self.rewritten(Expr::simplify)
    }

    /// The same variables and objective with other constraints, in which only those variables may occur.
    ///
    /// Unlike the [builder](Self::to_builder) it does not check that, and a sweep panics on any other variable.
    #[must_use]
    pub fn with_constraints(&self, constraints: impl IntoIterator<Item = Constraint>) -> Self {
        let constraints = constraints.into_iter().flat_map(Constraint::into_conjuncts).collect();
        Self { variables: self.variables.clone(), constraints, objective: self.objective.clone() }
    }

    /// Variables with these names and domains, numbered in order, and nothing else. It is not checked.
    #[doc(hidden)]
    pub fn unconstrained<'a>(variables: impl IntoIterator<Item = &'a (Expr, Bounds)>) -> Self {
        let declare = |(index, (expr, domain)): (usize, &(Expr, Bounds))| Variable {
            index,
            name: expr.to_string().into(),
            domain: *domain,
        };
        let variables = variables.into_iter().enumerate().map(declare).collect();
        Self { variables, constraints: Vec::new(), objective: None }
    }

    /// The system with a further variable for each definition, the equations that say so, and then `constraints`
    /// in place of its own.
    pub(crate) fn extended(&self, definitions: &[Expr], constraints: Vec<Constraint>) -> Self {
        let new = |place: usize| Variable {
            index: self.dimension() + place,
            name: lifted_name(place).into(),
            domain: (..).into(),
        };
        let equations =
            definitions.iter().enumerate().map(|(place, definition)| definition.equals(new(place).expr()));
        Self {
            variables: self.variables.iter().cloned().chain((0..definitions.len()).map(new)).collect(),
            constraints: equations.chain(constraints).collect(),
            objective: self.objective.clone(),
        }
    }

    /// Only relations and the objective go through `rewrite`; other constraints are simplified, since under a
    /// negation a wider domain could lose solutions.
    pub(crate) fn rewritten(&self, rewrite: fn(&Expr) -> Expr) -> Self {
        let constraint = |constraint: &Constraint| {
            constraint.map(if matches!(constraint, Constraint::Relation(_)) {
                rewrite
            } else {
                Expr::simplify
            })
        };
        Self {
            variables: self.variables.clone(),
            constraints: self.constraints.iter().map(constraint).collect(),
            objective: self.objective.as_ref().map(|goal| Objective { expr: rewrite(&goal.expr), ..*goal }),
        }
    }
}

/// Collects the parts of a [`System`], in any order.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SystemBuilder {
    variables: Vec<(Expr, Bounds)>,
    constraints: Vec<Constraint>,
    objective: Option<Objective>,
}

impl SystemBuilder {
    /// Declares a variable with its domain; `..` is the whole real line.
    pub fn variable(mut self, variable: &Expr, domain: impl Into<Bounds>) -> Self {
        self.variables.push((variable.clone(), domain.into()));
        self
    }

    /// Declares several variables with the same domain.
    pub fn variables<'a>(
        self,
        variables: impl IntoIterator<Item = &'a Expr>,
        domain: impl Into<Bounds>,
    ) -> Self {
        let domain = domain.into();
        variables.into_iter().fold(self, |builder, variable| builder.variable(variable, domain))
    }

    /// Adds a constraint.
    pub fn constraint(self, constraint: Constraint) -> Self {
        self.constraints([constraint])
    }

    /// Adds several constraints.
    pub fn constraints(mut self, constraints: impl IntoIterator<Item = Constraint>) -> Self {
        self.constraints.extend(constraints.into_iter().flat_map(Constraint::into_conjuncts));
        self
    }

    /// Sets the objective.
    pub fn objective(mut self, sense: Sense, expr: impl Into<Expr>) -> Self {
        self.objective = Some(Objective { expr: expr.into(), sense });
        self
    }

    /// Sets an objective to make as low as possible.
    pub fn minimize(self, expr: impl Into<Expr>) -> Self {
        self.objective(Sense::Minimize, expr)
    }

    /// Sets an objective to make as high as possible.
    pub fn maximize(self, expr: impl Into<Expr>) -> Self {
        self.objective(Sense::Maximize, expr)
    }

    /// Checks that the declared variables are numbered from zero and that no other is used.
    pub fn build(self) -> Result<System, SystemError> {
        let variables = sorted_variables(&self.variables)?;
        if self.constraints.iter().any(Constraint::is_too_deep) {
            return Err(SystemError::TooDeep);
        }
        let objective = self.objective.iter().map(|objective| &objective.expr);
        for expr in distinct_nodes(self.constraints.iter().flat_map(Constraint::exprs).chain(objective)) {
            if let Op::Variable(index, name) = expr.op()
                && expr.as_variable().is_some()
                && variables.get(*index).is_none_or(|declared| declared.name != *name)
            {
                return Err(SystemError::Undeclared(name.to_string()));
            }
        }
        Ok(System { variables, constraints: self.constraints, objective: self.objective })
    }
}

fn sorted_variables(declarations: &[(Expr, Bounds)]) -> Result<Vec<Variable>, SystemError> {
    let declare = |(expr, domain): &(Expr, Bounds)| match expr.op() {
        Op::Variable(_, name) if domain.outer().is_empty() => Err(SystemError::EmptyDomain(name.to_string())),
        Op::Variable(index, name) => Ok(Variable { index: *index, name: Arc::clone(name), domain: *domain }),
        _ => Err(SystemError::NotAVariable(expr.to_string())),
    };
    let mut variables = declarations.iter().map(declare).collect::<Result<Vec<_>, _>>()?;
    variables.sort_by_key(|variable| variable.index);
    match variables.iter().enumerate().find(|(place, variable)| variable.index != *place) {
        Some((place, variable)) if variable.index > place => Err(SystemError::MissingIndex(place)),
        Some((place, variable)) => Err(SystemError::SameIndex(
            variables[place - 1].name().into(),
            variable.name().into(),
            variable.index,
        )),
        None if variables.is_empty() => Err(SystemError::NoVariable),
        None => Ok(variables),
    }
}
