//! Sums of a few orders of growth with interval coefficients, and their arithmetic.

use std::cmp::Ordering;

use tahr_interval::Interval;

use super::order::{Order, Scale};

/// Enough for a cancellation of four orders, with a term to spare on each side.
const MOST_TERMS_IN_A_SCALE: usize = 6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    /// The place of the scale among those of the evaluation. A constant has the first.
    pub(super) scale: usize,
    pub(super) order: Order,
    pub(super) coefficient: Interval,
}

impl Term {
    pub(super) fn is_constant(self) -> bool {
        self.order == Order::ONE
    }

    pub(super) fn grows(self) -> bool {
        self.order.rank(Order::ONE).is_gt()
    }

    fn range(self, scales: &[Scale]) -> Interval {
        if self.is_constant() {
            self.coefficient
        } else {
            self.coefficient * self.order.range(scales[self.scale])
        }
    }
}

/// At each point, the value is the sum of the terms for some coefficients in their intervals.
///
/// The terms are sorted by scale, and within one scale from the fastest growth down.
#[derive(Clone, Debug, Default)]
pub(super) struct Series(Vec<Term>);

impl Series {
    pub(super) fn constant(value: Interval) -> Self {
        Self::term(0, Order::ONE, value)
    }

    pub(super) fn term(scale: usize, order: Order, coefficient: Interval) -> Self {
        Self::sum([Term { scale, order, coefficient }], &[])
    }

    /// Adds like terms, and takes the smallest into their neighbours when there are too many.
    pub(super) fn sum(terms: impl IntoIterator<Item = Term>, scales: &[Scale]) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.iter_mut().filter(|term| term.is_constant()).for_each(|term| term.scale = 0);
        terms.sort_by(|a, b| a.scale.cmp(&b.scale).then_with(|| b.order.rank(a.order)));
        terms.dedup_by(|next, kept| {
            let is_like = next.scale == kept.scale && next.order.is_same(kept.order);
            if is_like {
                kept.coefficient += next.coefficient;
            }
            is_like
        });
        terms.retain(|term| term.coefficient != Interval::ZERO);
        if terms.len() <= MOST_TERMS_IN_A_SCALE {
            return Self(terms);
        }
        let mut kept = Vec::new();
        for group in terms.chunk_by(|a, b| a.scale == b.scale) {
            let (head, tail) = group.split_at(group.len().min(MOST_TERMS_IN_A_SCALE) - 1);
            kept.extend_from_slice(head);
            kept.push(gathered(tail, scales));
        }
        Self(kept)
    }

    pub(super) fn terms(&self) -> &[Term] {
        &self.0
    }

    pub(super) fn is_constant(&self) -> bool {
        self.0.iter().all(|term| term.is_constant())
    }

    pub(super) fn plus(&self, other: &Self, scales: &[Scale]) -> Self {
        Self::sum(self.0.iter().chain(&other.0).copied(), scales)
    }

    pub(super) fn minus(&self, other: &Self, scales: &[Scale]) -> Self {
        self.plus(&other.scaled(-Interval::ONE), scales)
    }

    pub(super) fn scaled(&self, factor: Interval) -> Self {
        Self(self.0.iter().map(|&term| Term { coefficient: term.coefficient * factor, ..term }).collect())
    }

    pub(super) fn times(&self, other: &Self, scales: &[Scale]) -> Self {
        let product = |a: Term, b: Term| {
            if a.scale == b.scale && !a.is_constant() {
                return Term { order: a.order * b.order, coefficient: a.coefficient * b.coefficient, ..a };
            }
            // A term has one scale. The one that vanishes is kept, since a logarithm or a divisor may need it.
            let keeps_second = a.is_constant() || (a.grows() && !b.grows() && !b.is_constant());
            let (kept, other) = if keeps_second { (b, a) } else { (a, b) };
            Term { coefficient: kept.coefficient * other.range(scales), ..kept }
        };
        Self::sum(self.0.iter().flat_map(|&a| other.0.iter().map(move |&b| product(a, b))), scales)
    }

    /// Encloses the values.
    pub(super) fn range(&self, scales: &[Scale]) -> Interval {
        let of_group = |group: &[Term]| {
            let (large, small) =
                group.split_at(group.partition_point(|term| term.order.rank(Order::ONE).is_ge()));
            let large = (!large.is_empty()).then(|| spread(large, scales));
            let small = (!small.is_empty()).then(|| gathered(small, scales));
            large.into_iter().chain(small).map(|term| term.range(scales)).sum::<Interval>()
        };
        self.0.chunk_by(|a, b| a.scale == b.scale).map(of_group).sum()
    }

    /// The sign that the value is proved to have at every point, which is not zero. It holds even where the
    /// value underflows.
    pub(super) fn sign(&self, scales: &[Scale]) -> Option<Ordering> {
        let single = self.in_one_scale(scales);
        let cofactor = (!single.is_empty()).then(|| spread(&single, scales).coefficient)?;
        (cofactor.mig() > 0.0).then(|| cofactor.lo().total_cmp(&0.0))
    }

    /// The leading order with its scale, and the series divided by it.
    pub(super) fn factored(&self, scales: &[Scale]) -> (usize, Order, Self) {
        let mut terms = self.in_one_scale(scales);
        let Some(&Term { scale, order, .. }) = terms.first() else { return (0, Order::ONE, Self::default()) };
        terms.iter_mut().for_each(|term| term.order = term.order / order);
        // The leading order cancels itself, whatever its exponents are.
        terms[0].order = Order::ONE;
        (scale, order, Self::sum(terms, scales))
    }

    /// The terms in the scale of the first that is not constant, in order. The others become a constant.
    pub(super) fn in_one_scale(&self, scales: &[Scale]) -> Vec<Term> {
        let scale = self.0.iter().find(|term| !term.is_constant()).map_or(0, |term| term.scale);
        let (mut own, others): (Vec<Term>, Vec<Term>) =
            self.0.iter().partition(|term| term.scale == scale && !term.is_constant());
        if !others.is_empty() {
            let place = own.partition_point(|term| term.grows());
            own.insert(place, Term { scale, order: Order::ONE, coefficient: Self(others).range(scales) });
        }
        own
    }
}

/// Terms of one scale as one of the first's order: c₀m₀ + c₁m₁ = (c₀ + c₁·m₁/m₀)·m₀.
fn gathered(terms: &[Term], scales: &[Scale]) -> Term {
    terms.iter().rev().copied().reduce(|sum, next| absorbed(sum, next, scales)).unwrap_or(terms[0])
}

/// The same in the last's order, so that a leading coefficient that may be zero does not hide the next.
fn spread(terms: &[Term], scales: &[Scale]) -> Term {
    terms.iter().copied().reduce(|sum, next| absorbed(sum, next, scales)).unwrap_or(terms[0])
}

fn absorbed(term: Term, into: Term, scales: &[Scale]) -> Term {
    let share = Term { order: term.order / into.order, ..term }.range(scales);
    Term { coefficient: into.coefficient + share, ..into }
}
