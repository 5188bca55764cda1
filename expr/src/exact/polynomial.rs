//! Polynomials with rational coefficients.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use num_rational::BigRational;
use num_traits::{One, Zero};
use smallvec::SmallVec;

use super::number::words;

/// A product of powers of numbered indeterminates, sorted by their numbers. The order is graded reverse
/// lexicographic.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Powers(SmallVec<[(usize, u32); 3]>);

impl Powers {
    /// One power.
    pub fn of(indeterminate: usize, exponent: u32) -> Self {
        Self([(indeterminate, exponent)].into_iter().filter(|_| exponent > 0).collect())
    }

    /// The indeterminates with their exponents, which are not zero.
    pub fn factors(&self) -> &[(usize, u32)] {
        &self.0
    }

    /// The sum of the exponents.
    pub fn degree(&self) -> u32 {
        self.0.iter().map(|factor| factor.1).sum()
    }

    /// The exponent of one indeterminate.
    pub fn exponent(&self, indeterminate: usize) -> u32 {
        self.0.iter().find(|factor| factor.0 == indeterminate).map_or(0, |factor| factor.1)
    }

    /// The monomial whose exponent of each indeterminate is `join` of the two.
    fn joined(&self, other: &Self, join: fn(u32, u32) -> u32) -> Self {
        let own = self.0.iter().map(|&(base, exponent)| (base, join(exponent, other.exponent(base))));
        let new = other.0.iter().filter(|factor| self.exponent(factor.0) == 0);
        let new = new.map(|&(base, exponent)| (base, join(0, exponent)));
        let mut factors: SmallVec<_> = own.chain(new).filter(|factor| factor.1 > 0).collect();
        factors.sort_unstable();
        Self(factors)
    }

    /// The product.
    #[must_use]
    pub fn times(&self, other: &Self) -> Self {
        self.joined(other, |a, b| a + b)
    }

    pub(crate) fn lcm(&self, other: &Self) -> Self {
        self.joined(other, u32::max)
    }

    /// The quotient by the greatest common divisor.
    #[must_use]
    pub fn without(&self, other: &Self) -> Self {
        self.joined(other, u32::saturating_sub)
    }

    pub(crate) fn divides(&self, other: &Self) -> bool {
        self.0.iter().all(|&(base, exponent)| exponent <= other.exponent(base))
    }
}

impl Ord for Powers {
    fn cmp(&self, other: &Self) -> Ordering {
        self.degree().cmp(&other.degree()).then_with(|| other.0.iter().rev().cmp(self.0.iter().rev()))
    }
}

impl PartialOrd for Powers {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A polynomial in the atoms of an [`Algebra`](super::Algebra). No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ExactPolynomial(BTreeMap<Powers, BigRational>);

impl ExactPolynomial {
    pub(super) fn term(powers: Powers, coefficient: BigRational) -> Self {
        let mut term = Self::default();
        term.add_term(powers, coefficient);
        term
    }

    pub(super) fn constant(value: BigRational) -> Self {
        Self::term(Powers::default(), value)
    }

    pub(super) fn one() -> Self {
        Self::constant(BigRational::one())
    }

    pub(super) fn atom(atom: usize) -> Self {
        Self::term(Powers::of(atom, 1), BigRational::one())
    }

    /// Whether it has no term.
    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The value, if no atom occurs.
    pub fn as_constant(&self) -> Option<BigRational> {
        self.leading().map_or(Some(BigRational::zero()), |(powers, value)| {
            (powers.degree() == 0).then(|| value.clone())
        })
    }

    /// Each coefficient with its atoms and their exponents. An atom below the dimension is that variable.
    pub fn monomials(&self) -> impl Iterator<Item = (&[(usize, u32)], &BigRational)> {
        self.0.iter().map(|(powers, coefficient)| (powers.factors(), coefficient))
    }

    pub(super) fn terms(
        &self,
    ) -> impl DoubleEndedIterator<Item = (&Powers, &BigRational)> + ExactSizeIterator {
        self.0.iter()
    }

    pub(super) fn leading(&self) -> Option<(&Powers, &BigRational)> {
        self.0.last_key_value()
    }

    pub(super) fn pop_leading(&mut self) -> Option<(Powers, BigRational)> {
        self.0.pop_last()
    }

    pub(super) fn degree(&self) -> u32 {
        self.leading().map_or(0, |(powers, _)| powers.degree())
    }

    /// The machine words in the coefficients.
    pub(super) fn size(&self) -> usize {
        self.0.values().map(words).sum()
    }

    pub(super) fn add_term(&mut self, powers: Powers, coefficient: BigRational) {
        match self.0.entry(powers) {
            _ if coefficient.is_zero() => {}
            Entry::Vacant(place) => drop(place.insert(coefficient)),
            Entry::Occupied(mut place) => {
                *place.get_mut() += coefficient;
                if place.get().is_zero() {
                    place.remove();
                }
            }
        }
    }

    /// Adds factor·powers·other, and returns the work.
    pub(super) fn add_multiple(&mut self, factor: &BigRational, powers: &Powers, other: &Self) -> usize {
        other.0.iter().for_each(|(own, coefficient)| self.add_term(own.times(powers), factor * coefficient));
        // Reducing a fraction takes a time that is quadratic in its length.
        other.0.values().map(|coefficient| (words(coefficient) + words(factor)).pow(2)).sum()
    }

    pub(super) fn plus(self, other: Self) -> Self {
        let (mut long, short) = if self.0.len() < other.0.len() { (other, self) } else { (self, other) };
        short.0.into_iter().for_each(|(powers, coefficient)| long.add_term(powers, coefficient));
        long
    }

    pub(super) fn negated(self) -> Self {
        Self(self.0.into_iter().map(|(powers, coefficient)| (powers, -coefficient)).collect())
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for (powers, coefficient) in &self.0 {
            product.add_multiple(coefficient, powers, other);
        }
        product
    }

    /// The multiple whose leading coefficient is 1.
    pub(super) fn monic(&self) -> Self {
        self.leading().map_or_else(Self::default, |(_, leading)| Self::constant(leading.recip()).times(self))
    }

    /// The quotient, if `divisor` leaves no remainder and that is found within about `budget` work.
    pub(super) fn divided_by(&self, divisor: &Self, mut budget: usize) -> Option<Self> {
        let (lead, unit) = divisor.leading()?;
        let (mut rest, mut quotient) = (self.clone(), Self::default());
        while let Some((powers, coefficient)) = rest.leading() {
            let (powers, coefficient) =
                (lead.divides(powers).then(|| powers.without(lead))?, coefficient / unit);
            budget = budget.checked_sub(rest.add_multiple(&-&coefficient, &powers, divisor))?;
            quotient.add_term(powers, coefficient);
        }
        Some(quotient)
    }
}
