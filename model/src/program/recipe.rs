//! How to make each contractor. Every recipe has the operands that its operator needs, so making one cannot fail.

use std::slice;
use std::sync::Arc;

use tahr_expr::{Bounds, Constraint, Expr, Relation};

use super::operator::{Combiner, Linearisation, Method, Operator, Quantifier, Wrapper};
use super::setting::{Setting, Settings};
use crate::fault::Span;

/// An operator with its operands.
#[derive(Debug)]
pub enum Recipe {
    /// `identity`.
    Identity,
    /// `empty`.
    Empty,
    /// `precision`, with its width.
    Precision(f64),
    /// Several contractors as one.
    Combined(Combiner, Vec<Arc<Part>>),
    /// `q_intersection`, with how many of its parts must keep a point.
    QIntersection(f64, Vec<Arc<Part>>),
    /// A loop or a shaving around one contractor.
    Wrapped(Wrapper, Arc<Part>),
    /// A quantifier, with the new variable of its part and the range of that.
    Quantified(Quantifier, (Expr, Bounds), Arc<Part>),
    /// `inverse`, with the new variables of its part, which are consecutive, and the value of each.
    Inverse(Vec<(Expr, Expr)>, Arc<Part>),
    /// A contractor that is made from constraints.
    Enforced(Method, Vec<Constraint>),
    /// `not_in`.
    NotIn(Vec<Relation>),
    /// `newton`, with its unknowns in increasing order. It is idle unless they are as many as the equations.
    Newton(Vec<Constraint>, Vec<usize>),
    /// `lp_hull`. Each of its parts is a relaxation.
    LpHull(Vec<Arc<Part>>),
    /// A linear relaxation of constraints.
    Relaxation(Linearisation, Vec<Constraint>),
}

/// One call of an operator in the text.
#[derive(Debug)]
#[non_exhaustive]
pub struct Part {
    /// What to make.
    pub recipe: Recipe,
    /// Its `name: value` arguments.
    pub settings: Settings,
    pub(crate) span: Span,
    /// The steps that it is worth once every shared part is copied.
    pub(crate) size: usize,
    pub(crate) depth: usize,
    pub(crate) quantifier_depth: usize,
}

/// One view of all recipes, for code that walks a program without making it.
impl Part {
    /// What it calls.
    pub fn operator(&self) -> Operator {
        match self.recipe {
            Recipe::Identity => Operator::Identity,
            Recipe::Empty => Operator::Empty,
            Recipe::Precision(_) => Operator::Precision,
            Recipe::Combined(how, _) => Operator::Combiner(how),
            Recipe::QIntersection(..) => Operator::QIntersection,
            Recipe::Wrapped(how, _) => Operator::Wrapper(how),
            Recipe::Quantified(how, ..) => Operator::Quantifier(how),
            Recipe::Inverse(..) => Operator::Inverse,
            Recipe::Enforced(how, _) => Operator::Method(how),
            Recipe::NotIn(_) => Operator::NotIn,
            Recipe::Newton(..) => Operator::Newton,
            Recipe::LpHull(_) => Operator::LpHull,
            Recipe::Relaxation(how, _) => Operator::Linearisation(how),
        }
    }

    /// The contractors or relaxations that it is made from.
    pub fn parts(&self) -> &[Arc<Part>] {
        match &self.recipe {
            Recipe::Combined(_, parts) | Recipe::QIntersection(_, parts) | Recipe::LpHull(parts) => parts,
            Recipe::Wrapped(_, part) | Recipe::Quantified(.., part) | Recipe::Inverse(_, part) => {
                slice::from_ref(part)
            }
            _ => &[],
        }
    }

    /// The constraints that it is made from; for a shaving, those whose smear orders the variables.
    pub fn constraints(&self) -> Vec<Constraint> {
        match &self.recipe {
            Recipe::Enforced(_, all) | Recipe::Newton(all, _) | Recipe::Relaxation(_, all) => all.clone(),
            Recipe::NotIn(relations) => relations.iter().cloned().map(Constraint::Relation).collect(),
            _ => self.settings.smear.clone(),
        }
    }

    /// The variables that it is limited to, in increasing order.
    pub fn variables(&self) -> Option<&[usize]> {
        if let Recipe::Newton(_, unknowns) = &self.recipe {
            Some(unknowns)
        } else {
            self.settings.on.as_deref()
        }
    }

    /// For a quantifier, its variable with its range.
    pub fn parameter(&self) -> Option<&(Expr, Bounds)> {
        if let Recipe::Quantified(_, parameter, _) = &self.recipe { Some(parameter) } else { None }
    }

    /// For an inverse, its variables with their values.
    pub fn images(&self) -> &[(Expr, Expr)] {
        if let Recipe::Inverse(images, _) = &self.recipe { images } else { &[] }
    }

    /// The name and the value of each number that the text gives.
    pub fn numbers(&self) -> impl Iterator<Item = (&'static str, f64)> {
        let operand = match self.recipe {
            Recipe::Precision(width) => Some((Setting::Width, width)),
            Recipe::QIntersection(count, _) => Some((Setting::Count, count)),
            _ => None,
        };
        let all = operand.into_iter().chain(self.settings.numbers.iter().copied());
        all.map(|(setting, value)| (setting.name(), value))
    }
}
