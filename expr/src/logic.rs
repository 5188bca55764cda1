//! Logic over constraints.

use std::fmt;
use std::ops::Not;
use std::sync::Arc;

use crate::{Bounds, Constraint, Expr, Op};

/// Bound variables are numbered from here, so no dimension and no renumbering can reach them.
pub(crate) const FIRST_BOUND: usize = usize::MAX / 2;

/// A constraint made of others.
///
/// At a point, a plain constraint is true, false, or undefined because its expression is. The connectives
/// follow Kleene: an undefined part matters only if the others leave the answer open. A solution is a point
/// where the whole is true.
///
/// | Constraint | True where | False where |
/// |-|-|-|
/// | `!c` | `c` is false | `c` is true |
/// | [`at_least`](Constraint::at_least) k of n | k parts are true | n − k + 1 parts are false |
/// | [`exists`](Constraint::exists) | true for some value | false for every value |
/// | [`forall`](Constraint::forall) | true for every value | false for some value |
///
/// So De Morgan's laws hold, but `c.or(!c)` is true only where `c` is defined.
///
/// ```
/// let [x, t] = tahr_expr::variables(["x", "t"]);
/// let reached = x.equals(t.sqr()).exists(&t, 1.0..=2.0).or(x.below(0.0));
/// assert_eq!(reached.variable_indices(), [0]);
/// assert_eq!((!reached).to_string(), "and(forall(t in [1, 2], not(x - t^2 = 0)), not(x < 0))");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Logic {
    form: Arc<Form>,
    depth: usize,
    quantifier_depth: usize,
}

/// The root of a piece of [`Logic`], in negation normal form.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// A relation or an integrality constraint is defined and false.
    Not(Constraint),
    /// At least so many of the parts hold: one for `or`, all for `and`.
    AtLeast(usize, Vec<Constraint>),
    /// The body holds for some value of the bound variable.
    Exists(Binding),
    /// The body holds for every value of the bound variable.
    Forall(Binding),
    /// Stands for logic that nests deeper than the limits. Nothing is ever proved of it, and no
    /// [`System`](crate::System) accepts it.
    TooDeep,
}

/// A bound variable, its range, and the constraint in which it occurs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Binding {
    variable: Expr,
    range: Bounds,
    body: Constraint,
}

impl Logic {
    /// How deep logic may nest. It bounds every recursion over a constraint.
    pub const MAX_DEPTH: usize = 256;
    /// How deep quantifiers may nest. Each one multiplies the cost of its body.
    pub const MAX_QUANTIFIER_DEPTH: usize = 16;

    /// The root.
    pub fn form(&self) -> &Form {
        &self.form
    }

    pub(crate) fn map(&self, change: &mut dyn FnMut(&Expr) -> Expr) -> Constraint {
        let mut map = |part: &Constraint| part.map(&mut *change);
        let form = match self.form() {
            Form::Not(plain) => Form::Not(map(plain)),
            Form::AtLeast(count, parts) => Form::AtLeast(*count, parts.iter().map(map).collect()),
            Form::Exists(binding) => Form::Exists(binding.with_body(map(&binding.body))),
            Form::Forall(binding) => Form::Forall(binding.with_body(map(&binding.body))),
            Form::TooDeep => Form::TooDeep,
        };
        form.into_constraint()
    }
}

impl Form {
    pub(crate) fn parts(&self) -> &[Constraint] {
        match self {
            Self::Not(part) => std::slice::from_ref(part),
            Self::AtLeast(_, parts) => parts,
            Self::Exists(binding) | Self::Forall(binding) => std::slice::from_ref(&binding.body),
            Self::TooDeep => &[],
        }
    }

    fn into_constraint(self) -> Constraint {
        let deepest = |measure: fn(&Logic) -> usize| {
            self.parts().iter().filter_map(Constraint::as_logic).map(measure).max().unwrap_or(0)
        };
        // A negation adds no depth, so that `!` never passes a limit.
        let depth = deepest(|logic| logic.depth) + usize::from(!matches!(self, Self::Not(_)));
        let quantifier_depth = deepest(|logic| logic.quantifier_depth)
            + usize::from(matches!(self, Self::Exists(_) | Self::Forall(_)));
        let fits = depth <= Logic::MAX_DEPTH
            && quantifier_depth <= Logic::MAX_QUANTIFIER_DEPTH
            && !self.parts().iter().any(Constraint::is_too_deep);
        Constraint::Logic(Logic {
            form: Arc::new(if fits { self } else { Self::TooDeep }),
            depth,
            quantifier_depth,
        })
    }
}

impl Binding {
    /// The variable is numbered by the quantifiers below it, so none of them captures it.
    fn new(variable: &Expr, range: Bounds, body: &Constraint) -> Self {
        let height = body.as_logic().map_or(0, |logic| logic.quantifier_depth);
        let bound = renumbered(variable, FIRST_BOUND + height);
        Self { body: replaced(body, variable, &bound), variable: bound, range }
    }

    /// The values that the variable takes.
    pub fn range(&self) -> Bounds {
        self.range
    }

    /// The body with the bound variable set free, and its index: the first above those of all the others.
    pub fn open(&self) -> (Constraint, usize) {
        let index = self.body.variable_indices().last().map_or(0, |last| last + 1);
        (replaced(&self.body, &self.variable, &renumbered(&self.variable, index)), index)
    }

    fn with_body(&self, body: Constraint) -> Self {
        Self { variable: self.variable.clone(), range: self.range, body }
    }
}

fn renumbered(variable: &Expr, index: usize) -> Expr {
    Expr::variable(index, if let Op::Variable(_, name) = variable.op() { name } else { "_" })
}

fn replaced(constraint: &Constraint, old: &Expr, new: &Expr) -> Constraint {
    constraint.map(|expr| expr.substitute(|node| (node == old).then(|| new.clone())))
}

impl Constraint {
    /// Every part holds. Without a part, that is so everywhere.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let parts: Vec<_> = parts.into_iter().flat_map(Self::into_conjuncts).collect();
        Self::threshold(parts.len(), parts)
    }

    /// Some part holds. Without a part, that is so nowhere.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::threshold(1, parts.into_iter().flat_map(|part| part.into_parts(|_| 1)).collect()).kept_exact()
    }

    /// At least `count` of the parts hold.
    pub fn at_least(count: usize, parts: impl IntoIterator<Item = Self>) -> Self {
        let parts: Vec<_> = parts.into_iter().collect();
        match count {
            _ if count == parts.len() => Self::all(parts).kept_exact(),
            1 => Self::any(parts),
            _ => Self::threshold(count.min(parts.len() + 1), parts),
        }
    }

    /// Both hold.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self::all([self, other])
    }

    /// One or both hold.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        Self::any([self, other])
    }

    /// This holds for some value of `variable` in `range`. The variable is no longer free, so a system
    /// need not declare it, whatever its index.
    #[must_use]
    pub fn exists(&self, variable: &Expr, range: impl Into<Bounds>) -> Self {
        Form::Exists(Binding::new(variable, range.into(), self)).into_constraint()
    }

    /// This holds for every value of `variable` in `range`. The variable is no longer free.
    #[must_use]
    pub fn forall(&self, variable: &Expr, range: impl Into<Bounds>) -> Self {
        Form::Forall(Binding::new(variable, range.into(), self)).into_constraint()
    }

    /// The same condition, with equations that [stay exact](crate::Relation::stays_exact) in an optimiser.
    #[must_use]
    pub fn kept_exact(self) -> Self {
        Self::all(self.into_conjuncts().map(|part| match part {
            Self::Relation(relation) => Self::Relation(relation.under_logic()),
            other => other,
        }))
    }

    /// The parts of an `and`, or else the constraint alone.
    pub fn into_conjuncts(self) -> impl Iterator<Item = Self> {
        self.into_parts(|parts| parts)
    }

    /// The logic, unless this is a plain constraint.
    pub fn as_logic(&self) -> Option<&Logic> {
        if let Self::Logic(logic) = self { Some(logic) } else { None }
    }

    /// Whether it nests beyond [`Logic::MAX_DEPTH`] or [`Logic::MAX_QUANTIFIER_DEPTH`].
    pub fn is_too_deep(&self) -> bool {
        self.as_logic().is_some_and(|logic| matches!(logic.form(), Form::TooDeep))
    }

    /// The parts if `needed(n)` of n must hold, or else the constraint alone.
    fn into_parts(self, needed: fn(usize) -> usize) -> impl Iterator<Item = Self> {
        let (parts, whole) = match self.as_logic().map(Logic::form) {
            Some(Form::AtLeast(count, parts)) if *count == needed(parts.len()) => (parts.clone(), None),
            _ => (Vec::new(), Some(self)),
        };
        parts.into_iter().chain(whole)
    }

    fn threshold(count: usize, mut parts: Vec<Self>) -> Self {
        match (count, parts.len()) {
            (1, 1) => parts.remove(0),
            _ => Form::AtLeast(count, parts).into_constraint(),
        }
    }
}

impl Not for Constraint {
    type Output = Self;

    /// The constraint that this one is defined and false.
    fn not(self) -> Self {
        let negated = |binding: &Binding| binding.with_body(!binding.body.clone());
        match self.as_logic().map(Logic::form) {
            None => Form::Not(self.kept_exact()).into_constraint(),
            Some(Form::Not(plain)) => plain.clone(),
            Some(Form::AtLeast(count, parts)) => {
                Self::at_least(parts.len() + 1 - count, parts.iter().cloned().map(Self::not))
            }
            Some(Form::Exists(binding)) => Form::Forall(negated(binding)).into_constraint(),
            Some(Form::Forall(binding)) => Form::Exists(negated(binding)).into_constraint(),
            Some(Form::TooDeep) => self,
        }
    }
}

impl fmt::Display for Logic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.form() {
            Form::Not(_) => f.write_str("not("),
            Form::AtLeast(count, parts) if *count == parts.len() => f.write_str("and("),
            Form::AtLeast(1, _) => f.write_str("or("),
            Form::AtLeast(count, _) => write!(f, "atleast({count}, "),
            Form::Exists(Binding { variable, range, .. }) => write!(f, "exists({variable} in {range}, "),
            Form::Forall(Binding { variable, range, .. }) => write!(f, "forall({variable} in {range}, "),
            Form::TooDeep => return f.write_str("…"),
        }?;
        for (place, part) in self.form.parts().iter().enumerate() {
            write!(f, "{}{part}", if place == 0 { "" } else { ", " })?;
        }
        f.write_str(")")
    }
}
