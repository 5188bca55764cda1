//! The set of values of a constant, known by an enclosure of each end.
//!
//! Interval arithmetic gives only a superset. A domain also needs a subset, in which to claim feasibility.

use tahr_expr::{Bounds, Expr, Op};
use tahr_interval::Interval;

/// Each end's enclosure holds that end and a member of the set, and the set has no gap between the two.
#[derive(Clone, Copy)]
pub(super) struct Range {
    /// `None` is −∞.
    pub(super) lower: Option<Interval>,
    /// `None` is +∞.
    pub(super) upper: Option<Interval>,
    /// Both ends are proved real, even if their enclosures overflow.
    pub(super) is_bounded: bool,
    pub(super) sources: Sources,
    /// The set is proved to have a member.
    pub(super) is_inhabited: bool,
    /// The same set, if it was given by the formulas of its ends.
    pub(super) exact: Option<Bounds>,
}

/// The first and last serial numbers of the intervals that a value may depend on.
#[derive(Clone, Copy)]
pub(super) struct Sources {
    first: usize,
    last: usize,
}

impl Sources {
    const NONE: Self = Self { first: usize::MAX, last: 0 };
    pub(super) const ANY: Self = Self { first: 0, last: usize::MAX };

    pub(super) fn only(serial: usize) -> Self {
        Self { first: serial, last: serial }
    }

    fn union(self, other: Self) -> Self {
        Self { first: self.first.min(other.first), last: self.last.max(other.last) }
    }

    pub(super) fn overlaps(self, other: Self) -> bool {
        self.first.max(other.first) <= self.last.min(other.last)
    }
}

/// An enclosure of a member of a set.
#[derive(Clone, Copy)]
struct Sample {
    value: Interval,
    /// It stands for members as large as one likes.
    is_infinite: bool,
}

impl Range {
    pub(super) fn number(number: &Expr, enclosure: Interval) -> Self {
        Self { exact: Bounds::from_ends(Some(number), Some(number)), ..Self::somewhere_in(enclosure, &[]) }
    }

    /// A set made from `parts`, of which only an enclosure is known. Its inner bounds are empty.
    pub(super) fn somewhere_in(enclosure: Interval, parts: &[Self]) -> Self {
        Self {
            lower: Some(enclosure),
            upper: Some(enclosure),
            is_bounded: parts.iter().all(|part| part.is_bounded),
            sources: parts.iter().fold(Sources::NONE, |sources, part| sources.union(part.sources)),
            is_inhabited: parts.iter().all(|part| part.is_inhabited),
            exact: None,
        }
    }

    pub(super) fn bounds(self) -> Bounds {
        let bounds = self.exact.unwrap_or_else(|| Bounds::between(self.lower, self.upper));
        if self.is_inhabited { bounds.inhabited() } else { bounds }
    }

    /// The values of `op` over `args`, all of which `enclosure` holds.
    ///
    /// A continuous function of independent arguments takes every value between those at any two points. So
    /// samples at the corners bound each end from inside, and tightly where the function is monotone.
    pub(super) fn image(op: &Op, args: &[Self], enclosure: Interval) -> Self {
        let loose = Self::somewhere_in(enclosure, args);
        let outer = |arg: &Self| arg.bounds().outer();
        let is_continuous = match (op, args) {
            (Op::Apply(function), [a]) => function.regularity(outer(a), enclosure).is_continuous(),
            (Op::Combine(operator), [a, b]) => operator.regularity(outer(a), outer(b)).is_continuous(),
            _ => matches!(op, Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Powi(_)),
        };
        let corners: Vec<Vec<Sample>> = match args {
            [a] if is_continuous => a.samples().map(|a| vec![a]).collect(),
            [a, b] if is_continuous && !a.sources.overlaps(b.sources) => {
                a.samples().flat_map(|a| b.samples().map(move |b| vec![a, b])).collect()
            }
            _ => return loose,
        };
        let keeps_infinity = matches!(op, Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::Div);
        let (mut least, mut greatest) = (enclosure.hi(), enclosure.lo());
        for corner in corners {
            let values: Vec<_> = corner.iter().map(|sample| sample.value).collect();
            let Some(value) = op.evaluate(&values).filter(|value| !value.is_empty()) else { return loose };
            let escapes =
                keeps_infinity && corner.iter().any(|sample| sample.is_infinite) && value.mig() > 0.0;
            least =
                least.min(if escapes && value.lo() == f64::NEG_INFINITY { value.lo() } else { value.hi() });
            greatest =
                greatest.max(if escapes && value.hi() == f64::INFINITY { value.hi() } else { value.lo() });
        }
        Self {
            lower: (least > f64::NEG_INFINITY).then(|| Interval::new(enclosure.lo(), least)),
            upper: (greatest < f64::INFINITY).then(|| Interval::new(greatest, enclosure.hi())),
            ..loose
        }
    }

    /// Both ends, and zero, where `abs` and even powers turn.
    fn samples(self) -> impl Iterator<Item = Sample> {
        let beyond = Interval::new(f64::MAX, f64::INFINITY);
        let sample =
            |end: Option<Interval>, far| Sample { value: end.unwrap_or(far), is_infinite: end.is_none() };
        let zero = self
            .bounds()
            .inner()
            .contains(0.0)
            .then_some(Sample { value: Interval::ZERO, is_infinite: false });
        [sample(self.lower, -beyond), sample(self.upper, beyond)].into_iter().chain(zero)
    }
}
