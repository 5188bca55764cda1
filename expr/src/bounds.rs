//! Ranges of reals whose ends need not be doubles.

use std::fmt;
use std::hash::{Hash, Hasher};

use num_rational::Rational64;
use tahr_interval::Interval;

use crate::Expr;

/// The range that a variable or an expression must lie in, known from outside and from inside.
///
/// An end such as one tenth is no double. Pruning uses the [`outer`](Self::outer) interval, so it loses
/// nothing; proofs use the [`inner`](Self::inner) one, so they claim nothing false.
///
/// Bounds compare equal when they have the same two intervals and the same strictness, even if their exact ends
/// differ.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    outer: Interval,
    inner: Interval,
    excludes_lo: bool,
    excludes_hi: bool,
    /// The range is proved to have a point, though `inner` may have none.
    is_inhabited: bool,
    ends: [End; 2],
}

/// What is known of an end beyond its enclosure.
#[derive(Clone, Copy, Debug)]
enum End {
    /// Nothing: it is a double, or infinite, or was given as an enclosure.
    Enclosed,
    Fraction(Rational64),
    /// Another number, by the signature of its formula.
    Formula(u64),
}

impl End {
    fn of(end: Option<&Expr>) -> Self {
        match end {
            Some(end) if end.constant().is_some_and(|value| !value.is_point()) => {
                end.0.rational.map_or(Self::Formula(end.0.signature), Self::Fraction)
            }
            _ => Self::Enclosed,
        }
    }
}

impl Bounds {
    /// The closed range from some number in `lower` to some number in `upper`. `None` is no bound.
    ///
    /// If the two overlap, the range may be empty, and no point is ever claimed to lie in it.
    /// [`from_ends`](Self::from_ends) knows better.
    pub fn between(lower: Option<Interval>, upper: Option<Interval>) -> Self {
        let [outer_lo, inner_lo] = lower.map_or([f64::NEG_INFINITY; 2], |end| [end.lo(), end.hi()]);
        let [inner_hi, outer_hi] = upper.map_or([f64::INFINITY; 2], |end| [end.lo(), end.hi()]);
        let (outer, inner) = (Interval::new(outer_lo, outer_hi), Interval::new(inner_lo, inner_hi));
        Self { inner, is_inhabited: !inner.is_empty(), ..outer.into() }
    }

    /// The closed range between two constants, which are compared exactly where that is possible. `None` is no
    /// bound. The range is empty if they are proved reversed, and there is none if an end is not a defined constant.
    ///
    /// ```
    /// use tahr_expr::{Bounds, Expr};
    ///
    /// let (pi, below) = (Expr::pi(), Expr::decimal("3.14159265358979323")?);
    /// assert!(Bounds::from_ends(Some(&pi), Some(&pi)).unwrap().is_inhabited());
    /// assert!(Bounds::from_ends(Some(&pi), Some(&below)).unwrap().outer().is_empty());
    /// # Ok::<(), tahr_expr::interval::ParseIntervalError>(())
    /// ```
    pub fn from_ends(lower: Option<&Expr>, upper: Option<&Expr>) -> Option<Self> {
        let enclosure = |end: Option<&Expr>| end.map_or(Some(None), |end| end.constant().map(Some));
        let enclosed = Self::between(enclosure(lower)?, enclosure(upper)?);
        Some(match lower.zip(upper).map_or(Some(true), |(lower, upper)| lower.is_at_most(upper)) {
            Some(false) => Interval::EMPTY.into(),
            order => Self { is_inhabited: order.is_some(), ends: [lower, upper].map(End::of), ..enclosed },
        })
    }

    /// The same range, of which the caller has proved that it has a point.
    #[doc(hidden)]
    #[must_use]
    pub fn inhabited(self) -> Self {
        Self { is_inhabited: !self.outer.is_empty(), ..self }
    }

    /// The same range without its finite ends.
    #[must_use]
    pub fn strict(self) -> Self {
        let step = |end: f64, inward: fn(f64) -> f64| if end.is_finite() { inward(end) } else { end };
        let inner = Interval::new(step(self.inner.lo(), f64::next_up), step(self.inner.hi(), f64::next_down));
        Self {
            inner,
            is_inhabited: !inner.is_empty(),
            excludes_lo: self.outer.lo().is_finite(),
            excludes_hi: self.outer.hi().is_finite(),
            ..self
        }
    }

    /// The range with each end moved outward by `margin`, which is not negative.
    #[must_use]
    pub fn widened(self, margin: f64) -> Self {
        if margin == 0.0 || self.outer.is_empty() {
            return self;
        }
        // Without an inner interval, each end is known only to lie in the outer one.
        let [lo, hi] = match self.inner.is_empty() {
            true => [self.outer.hi(), self.outer.lo()],
            false => [self.inner.lo(), self.inner.hi()],
        };
        // An end beyond the doubles has an infinite outer value, so only both together show that there is none.
        let end = |outer: f64, inner: f64, step: f64| {
            (outer.is_finite() || outer != inner)
                .then(|| Interval::new(outer.min(inner), outer.max(inner)) + step)
        };
        let closed = Self::between(end(self.outer.lo(), lo, -margin), end(self.outer.hi(), hi, margin));
        if self.is_strict() { closed.strict() } else { closed }
    }

    /// An interval that holds the range.
    pub fn outer(self) -> Interval {
        self.outer
    }

    /// An interval, perhaps empty, that the range holds.
    pub fn inner(self) -> Interval {
        self.inner
    }

    /// Whether the range is proved to have a point. That need not be a double: `[0.1, 0.1]` has one.
    pub fn is_inhabited(self) -> bool {
        self.is_inhabited
    }

    /// Whether some point of `values` may be in the range. False is a proof.
    pub fn may_meet(self, values: Interval) -> bool {
        values.intersects(self.outer)
            && !(self.excludes_lo && values.hi() <= self.outer.lo())
            && !(self.excludes_hi && values.lo() >= self.outer.hi())
    }

    /// Whether `values` is not empty, and proved to lie in the range.
    pub fn holds(self, values: Interval) -> bool {
        !values.is_empty() && values.is_subset(self.inner)
    }

    /// The one number in the range, if there is exactly one and it is a double.
    pub fn as_point(self) -> Option<f64> {
        (self.outer.is_point() && self.inner == self.outer).then(|| self.outer.lo())
    }

    pub(crate) fn is_strict(self) -> bool {
        self.excludes_lo || self.excludes_hi
    }

    /// The ends that are small fractions but no doubles, unless the range excludes them.
    pub(crate) fn exact_ends(self) -> [Option<Rational64>; 2] {
        self.ends.map(|end| match end {
            End::Fraction(value) if !self.is_strict() => Some(value),
            _ => None,
        })
    }

    /// For each end, numbers that tell it from others with the same enclosure. Saved files depend on them.
    #[doc(hidden)]
    pub fn signatures(self) -> [[u64; 2]; 2] {
        self.ends.map(|end| match end {
            End::Enclosed => [0, 0],
            End::Fraction(value) => [*value.numer() as u64, *value.denom() as u64],
            End::Formula(signature) => [signature, 0],
        })
    }

    /// Whether the exact ends are the same too, so that a proof for one range holds for the other.
    pub(crate) fn is_same_as(self, other: Self) -> bool {
        self == other && self.is_inhabited == other.is_inhabited && self.signatures() == other.signatures()
    }

    fn key(self) -> (Interval, Interval, bool, bool) {
        (self.outer, self.inner, self.excludes_lo, self.excludes_hi)
    }
}

impl PartialEq for Bounds {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Bounds {}

impl Hash for Bounds {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl<T: Into<Interval>> From<T> for Bounds {
    fn from(range: T) -> Self {
        let range = range.into();
        Self {
            outer: range,
            inner: range,
            excludes_lo: false,
            excludes_hi: false,
            is_inhabited: !range.is_empty(),
            ends: [End::Enclosed; 2],
        }
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.outer.fmt(f)
    }
}
