//! The parts of a system, as the segments give them.

use rustc_hash::FxHashMap;
use tahr_expr::{Bounds, Constraint, Expr, Sense, System};

use super::header::Layout;
use super::powers::Powers;
use super::range::Range;
use crate::fault::{Fault, Result};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Row {
    Constraint(usize),
    Objective(usize),
}

#[derive(Default)]
pub(super) struct Problem {
    pub(super) variables: Vec<Expr>,
    pub(super) domains: Vec<Bounds>,
    /// Of the constraints.
    pub(super) ranges: Vec<Range>,
    /// Of the first objective.
    pub(super) sense: Option<Sense>,
    /// Some power has an exponent that is no constant integer.
    pub(super) has_real_power: bool,
    /// A map grows with what is read, not with what the header announces.
    bodies: FxHashMap<Row, Expr>,
}

impl Problem {
    pub(super) fn new(names: &[String]) -> Self {
        let variables = names.iter().enumerate().map(|(index, name)| Expr::variable(index, name)).collect();
        Self { variables, ..Self::default() }
    }

    /// Adds its linear or its nonlinear part to a row.
    pub(super) fn add(&mut self, row: Row, part: Expr) {
        self.bodies.insert(row, sum(self.body(row), part));
    }

    fn body(&self, row: Row) -> Expr {
        self.bodies.get(&row).cloned().unwrap_or_else(|| 0.0.into())
    }

    pub(super) fn into_system(self, layout: &Layout, sets: Vec<Constraint>) -> Result<System> {
        let mut powers = self.has_real_power.then(|| {
            let domain = self.domains.iter().map(|domain| domain.outer()).collect();
            Powers::new(domain, layout.integers.iter().cloned().flatten().collect())
        });
        let mut body = |row| match &mut powers {
            Some(powers) => powers.extend(&self.body(row)),
            None => self.body(row),
        };
        let mut builder = System::builder();
        for (variable, &domain) in self.variables.iter().zip(&self.domains) {
            builder = builder.variable(variable, domain);
        }
        if let Some(sense) = self.sense {
            builder = builder.objective(sense, body(Row::Objective(0)));
        }
        let ranges = self.ranges.iter().enumerate();
        let relations = ranges.filter_map(|(index, range)| range.constrain(&body(Row::Constraint(index))));
        let integers = layout.integers.iter().flat_map(|group| &self.variables[group.clone()]);
        builder
            .constraints(relations.chain(integers.map(Expr::integer)).chain(sets))
            .build()
            .map_err(|error| Fault::new(layout.variables.span, error.to_string()))
    }
}

/// `a + b`, without the zero that stands for an absent part.
pub(super) fn sum(a: Expr, b: Expr) -> Expr {
    match Expr::from(0.0) {
        zero if a == zero => b,
        zero if b == zero => a,
        _ => a + b,
    }
}
