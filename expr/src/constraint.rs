//! Constraints on expressions.

use std::fmt;
use std::hash::{Hash, Hasher};

use smallvec::{SmallVec, smallvec};
use tahr_interval::Interval;

use crate::graph::Graph;
use crate::{Bounds, Expr, Form, Logic};

/// A condition on the variables. A plain one holds only where its expression is defined; for the others, see
/// [`Logic`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Constraint {
    /// An expression lies in a range.
    Relation(Relation),
    /// An expression is an integer.
    Integer(Expr),
    /// A connective or a quantifier over other constraints.
    Logic(Logic),
}

/// An equation or an inequality: an expression, and the range that it must lie in.
#[derive(Clone, Debug)]
pub struct Relation {
    expr: Expr,
    bounds: Bounds,
    /// It was written under logic, which may have reduced to it. That is no part of the condition, so
    /// comparisons leave it out.
    is_under_logic: bool,
}

impl PartialEq for Relation {
    fn eq(&self, other: &Self) -> bool {
        (&self.expr, self.bounds) == (&other.expr, other.bounds)
    }
}

impl Eq for Relation {}

impl Hash for Relation {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.expr, self.bounds).hash(state);
    }
}

impl Relation {
    /// The expression. For a comparison it is the left side less the right side.
    pub fn expr(&self) -> &Expr {
        &self.expr
    }

    /// The range.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// For an equation, the expression that is zero exactly where it holds.
    pub fn residual(&self) -> Option<Expr> {
        self.bounds.as_point().map(|value| difference(&self.expr, value.into()))
    }

    /// Whether it is an equation that an optimiser reads with a thickness. One that was written under any logic
    /// but `and` is not, even if the logic reduces to it, as two negations do.
    pub fn can_thicken(&self) -> bool {
        self.bounds.as_point().is_some() && !self.is_under_logic
    }

    /// Whether it is an inequality that an optimiser may read as wider. As with a thickness, one under logic is not.
    pub fn can_widen(&self) -> bool {
        self.bounds.as_point().is_none() && !self.is_under_logic
    }

    /// Whether it is an equation that stays exact at every thickness.
    pub fn stays_exact(&self) -> bool {
        self.bounds.as_point().is_some() && self.is_under_logic
    }

    pub(crate) fn under_logic(self) -> Self {
        Self { is_under_logic: true, ..self }
    }
}

impl Constraint {
    /// For an equation, an expression that is zero exactly where it holds.
    ///
    /// `integer(e)` counts as the equation `e - floor(e + 1/2) = 0`, which is smooth near every integer.
    pub fn residual(&self) -> Option<Expr> {
        match self {
            Self::Relation(relation) => relation.residual(),
            Self::Integer(expr) => Some(expr - (expr + 0.5).floor()),
            Self::Logic(_) => None,
        }
    }

    /// The same condition on `change(e)` for each of its expressions `e`, which must keep the bound variables.
    #[must_use]
    pub fn map(&self, mut change: impl FnMut(&Expr) -> Expr) -> Self {
        match self {
            Self::Relation(relation) => {
                Self::Relation(Relation { expr: change(&relation.expr), ..*relation })
            }
            Self::Integer(expr) => Self::Integer(change(expr)),
            Self::Logic(logic) => logic.map(&mut change),
        }
    }

    /// The same condition with `replacement(i)` in place of each free variable `i`. This renumbers safely:
    /// bound variables lie outside every dimension, and are neither touched nor captured.
    #[must_use]
    pub fn replace_variables(&self, mut replacement: impl FnMut(usize) -> Expr) -> Self {
        self.map(|expr| expr.substitute(|node| node.as_variable().map(&mut replacement)))
    }

    /// The expressions in the condition. Under a quantifier they hold bound variables, which no box has:
    /// [open](crate::Binding::open) it before compiling them.
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        let mut rest: SmallVec<[&Self; 1]> = smallvec![self];
        std::iter::from_fn(move || {
            loop {
                match rest.pop()? {
                    Self::Relation(Relation { expr, .. }) | Self::Integer(expr) => return Some(expr),
                    Self::Logic(logic) => rest.extend(logic.form().parts().iter().rev()),
                }
            }
        })
    }

    /// The indices of the free variables, in increasing order.
    pub fn variable_indices(&self) -> Vec<usize> {
        Graph::whole(self.exprs()).variable_indices()
    }

    /// For a constraint that is equal to `other`: whether they also agree in what equality leaves out.
    pub(crate) fn agrees_exactly(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Relation(a), Self::Relation(b)) => {
                a.bounds.is_same_as(b.bounds) && a.is_under_logic == b.is_under_logic
            }
            (Self::Logic(a), Self::Logic(b)) => {
                let range = |form: &Form| match form {
                    Form::Exists(binding) | Form::Forall(binding) => Some(binding.range()),
                    _ => None,
                };
                range(a.form()).zip(range(b.form())).is_none_or(|(a, b)| a.is_same_as(b))
                    && a.form().parts().iter().zip(b.form().parts()).all(|(a, b)| a.agrees_exactly(b))
            }
            _ => true,
        }
    }
}

fn difference(left: &Expr, right: Expr) -> Expr {
    if right == Expr::from(0.0) { left.clone() } else { left - right }
}

impl Expr {
    /// The constraint that `self` lies in a range.
    pub fn within(&self, bounds: impl Into<Bounds>) -> Constraint {
        Constraint::Relation(Relation { expr: self.clone(), bounds: bounds.into(), is_under_logic: false })
    }

    /// The constraint `self = other`.
    pub fn equals(&self, other: impl Into<Self>) -> Constraint {
        difference(self, other.into()).within(0.0)
    }

    /// The constraint `self <= other`.
    pub fn at_most(&self, other: impl Into<Self>) -> Constraint {
        difference(self, other.into()).within(Interval::NON_POSITIVE)
    }

    /// The constraint `self >= other`.
    pub fn at_least(&self, other: impl Into<Self>) -> Constraint {
        difference(self, other.into()).within(Interval::NON_NEGATIVE)
    }

    /// The constraint `self < other`.
    pub fn below(&self, other: impl Into<Self>) -> Constraint {
        difference(self, other.into()).within(Bounds::from(Interval::NON_POSITIVE).strict())
    }

    /// The constraint `self > other`.
    pub fn above(&self, other: impl Into<Self>) -> Constraint {
        difference(self, other.into()).within(Bounds::from(Interval::NON_NEGATIVE).strict())
    }

    /// The constraint that `self` is an integer.
    pub fn integer(&self) -> Constraint {
        Constraint::Integer(self.clone())
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(expr) => write!(f, "integer({expr})"),
            Self::Logic(logic) => logic.fmt(f),
            Self::Relation(Relation { expr, bounds, .. }) => {
                let (lo, hi) = (bounds.outer().lo(), bounds.outer().hi());
                let or_equal = if bounds.is_strict() { "" } else { "=" };
                match (lo.is_finite(), hi.is_finite()) {
                    _ if bounds.as_point().is_some() => write!(f, "{expr} = {lo}"),
                    (false, true) => write!(f, "{expr} <{or_equal} {hi}"),
                    (true, false) => write!(f, "{expr} >{or_equal} {lo}"),
                    _ => write!(f, "{expr} in {bounds}"),
                }
            }
        }
    }
}
