//! The things that phrases stand for, and the errors for one of the wrong kind.

use std::sync::Arc;

use tahr_expr::Constraint;

use super::value::Value;
use crate::fault::{Fault, Result, Span};
use crate::program::Part;

#[derive(Clone)]
pub(super) enum Item {
    Value(Value),
    Constraint(Constraint),
    Contractor(Arc<Part>),
    Relaxation(Arc<Part>),
}

/// Items, each with the phrase that gave it.
pub(super) type Placed = Vec<(Item, Span)>;

impl Item {
    pub(super) fn into_value(self, expected: &str, span: Span) -> Result<Value> {
        if let Self::Value(value) = self { Ok(value) } else { Err(self.mismatch(expected, span)) }
    }

    pub(super) fn into_constraint(self, span: Span) -> Result<Constraint> {
        if let Self::Constraint(one) = self { Ok(one) } else { Err(self.mismatch("a constraint", span)) }
    }

    pub(super) fn into_contractor(self, span: Span) -> Result<Arc<Part>> {
        let help = match self {
            Self::Contractor(recipe) => return Ok(recipe),
            Self::Constraint(_) => "`outer(…)`, `inner(…)` and `hc4(…)` make a contractor of constraints",
            Self::Relaxation(_) => "`lp_hull(…)` makes a contractor of a relaxation",
            Self::Value(_) => "a setting is written with its name, as in `ratio: 0.1`",
        };
        Err(self.mismatch("a contractor", span).help(help))
    }

    pub(super) fn into_relaxation(self, span: Span) -> Result<Arc<Part>> {
        let Self::Relaxation(recipe) = self else {
            let help = "the relaxations are `xtaylor(…)`, `affine(…)` and `lifted(…)`";
            return Err(self.mismatch("a relaxation", span).help(help));
        };
        Ok(recipe)
    }

    fn mismatch(&self, expected: &str, span: Span) -> Fault {
        let found = match self {
            Self::Value(value) => value.shape().to_string(),
            Self::Constraint(_) => "a constraint".into(),
            Self::Contractor(_) => "a contractor".into(),
            Self::Relaxation(_) => "a relaxation".into(),
        };
        Fault::new(span, format!("expected {expected}, found {found}"))
    }
}

pub(super) fn each<T>(items: Placed, convert: fn(Item, Span) -> Result<T>) -> Result<Vec<T>> {
    items.into_iter().map(|(item, span)| convert(item, span)).collect()
}

/// The one contractor that `word`, at `span`, takes.
pub(super) fn only_contractor(items: Placed, word: &str, span: Span) -> Result<Arc<Part>> {
    match <[_; 1]>::try_from(each(items, Item::into_contractor)?) {
        Ok([recipe]) => Ok(recipe),
        Err(all) => Err(Fault::new(span, format!("`{word}` takes 1 contractor, not {}", all.len()))
            .maybe_help((all.len() > 1).then_some("join them with `compose(…)` or `propagate(…)`"))),
    }
}
