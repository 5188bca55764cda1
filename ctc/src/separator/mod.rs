//! Sets known from both sides.

mod centred;
mod crossing;
mod literal;
mod quorum;

use std::ops::Not;

use tahr_expr::{Binding, Bounds, Constraint, Form};

use self::crossing::Crossing;
use self::literal::{Literal, Values};
use self::quorum::Quorum;
use crate::{Composition, Contractor, Exists, Forall, Identity, QIntersection, Resolution, Union};

/// A set, as two contractors: the outer one removes only points outside it, the inner one only points in it.
///
/// ```
/// use tahr_ctc::{Contractor, Hints, Separator};
/// use tahr_ctc::interval::Interval;
///
/// let [x] = tahr_ctc::expr::variables(["x"]);
/// let mut set = Separator::of(&x.sqrt().at_least(2.0));
///
/// let mut side = [Interval::new(1.0, 9.0)];
/// set.inner.contract(&mut side, Hints::default())?;
/// assert_eq!(side, [Interval::new(1.0, 4.0)]); // so every point above 4 is in the set
/// # Ok::<(), tahr_ctc::Empty>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Separator {
    /// Keeps every point of the set.
    pub outer: Box<dyn Contractor>,
    /// Keeps every point that is not in the set.
    pub inner: Box<dyn Contractor>,
}

impl Separator {
    /// The pair of any two contractors that meet the conditions on the fields.
    pub fn new(outer: impl Contractor + 'static, inner: impl Contractor + 'static) -> Self {
        Self { outer: outer.boxed(), inner: inner.boxed() }
    }

    /// The set where `constraint` is true. The points where it is undefined are outside.
    ///
    /// With an uncertain constant, each contractor removes only what it may for every value.
    pub fn of(constraint: &Constraint) -> Self {
        match constraint.as_logic().map(|logic| logic.form()) {
            None => Self::plain(constraint, |values| values),
            Some(Form::Not(plain)) => Self::plain(plain, Values::complement),
            Some(Form::AtLeast(count, parts)) => {
                let Self { outer, inner } = Self::at_least(*count, parts.iter().map(Self::of));
                Self { outer: Quorum::improve(outer, *count, parts), inner }
            }
            Some(Form::Exists(binding)) => Self::witnessed(binding),
            Some(Form::Forall(binding)) => {
                let (body, parameter) = binding.open();
                Self::of(&body).forall(parameter, binding.range(), Resolution::default())
            }
            Some(_) => Self::new(Identity, Identity),
        }
    }

    fn plain(constraint: &Constraint, side: fn(Values) -> Values) -> Self {
        let [outer, inner] = match constraint {
            Constraint::Relation(relation) => {
                Literal::pair(relation.expr(), side(Values::Inside(relation.bounds())))
            }
            Constraint::Integer(expr) => Literal::pair(expr, side(Values::Integers)),
            _ => return Self::new(Identity, Identity),
        };
        Self::new(outer, inner)
    }

    fn witnessed(binding: &Binding) -> Self {
        let ((body, parameter), range) = (binding.open(), binding.range());
        let mut set = Self::of(&body).exists(parameter, range, Resolution::default());
        if let Constraint::Relation(relation) = &body {
            set.inner = Crossing::improve(set.inner, relation, parameter, range.inner());
        }
        set
    }

    /// The points in every one of the sets.
    pub fn intersection(parts: impl IntoIterator<Item = Self>) -> Self {
        let parts: Vec<_> = parts.into_iter().collect();
        Self::at_least(parts.len(), parts)
    }

    /// The points in any of the sets.
    pub fn union(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::at_least(1, parts)
    }

    /// The q-intersection: the points in at least `count` of the sets.
    pub fn at_least(count: usize, parts: impl IntoIterator<Item = Self>) -> Self {
        let (outer, inner): (Vec<_>, Vec<_>) = parts.into_iter().map(|part| (part.outer, part.inner)).unzip();
        // A point is in fewer than k of n sets exactly when it is outside n − k + 1 of them.
        let misses = (inner.len() + 1).saturating_sub(count);
        Self { outer: threshold(count, outer), inner: threshold(misses, inner) }
    }

    /// The projection: the points that are in the set for some value of variable `parameter` in `range`.
    #[must_use]
    pub fn exists(self, parameter: usize, range: impl Into<Bounds>, resolution: Resolution) -> Self {
        let range = range.into();
        Self::new(
            Exists::new(self.outer.clone(), parameter, range).resolution(resolution),
            Forall::new(self.inner, parameter, range).resolution(resolution).guided_by(self.outer),
        )
    }

    /// The points that are in the set for every value of variable `parameter` in `range`.
    #[must_use]
    pub fn forall(self, parameter: usize, range: impl Into<Bounds>, resolution: Resolution) -> Self {
        !(!self).exists(parameter, range, resolution)
    }
}

impl Not for Separator {
    type Output = Self;

    /// The complement. Unlike the set of a negated constraint, it holds the points where that is undefined.
    fn not(self) -> Self {
        Self { outer: self.inner, inner: self.outer }
    }
}

/// The cheapest contractor for the points that `count` of the parts keep.
fn threshold(count: usize, parts: Vec<Box<dyn Contractor>>) -> Box<dyn Contractor> {
    match count {
        _ if count == parts.len() => Composition::new(parts).boxed(),
        1 => Union::new(parts).boxed(),
        _ => QIntersection::new(count, parts).boxed(),
    }
}
