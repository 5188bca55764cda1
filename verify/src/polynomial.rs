//! Polynomials with rational coefficients.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rug::Rational;

/// A product of powers of atoms. The derived order is the graded reverse lexicographic one.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Monomial {
    degree: u32,
    /// By increasing atom.
    powers: Vec<(usize, Reverse<u32>)>,
}

impl Monomial {
    pub(super) fn degree(&self) -> u32 {
        self.degree
    }

    fn exponent(&self, atom: usize) -> u32 {
        self.powers.binary_search_by_key(&atom, |power| power.0).map_or(0, |place| self.powers[place].1.0)
    }

    /// Combines the two exponents of each atom.
    fn merged(&self, other: &Self, combine: fn(u32, u32) -> u32) -> Self {
        let mut powers = [&self.powers[..], &other.powers].concat();
        powers.sort_unstable();
        powers.dedup_by_key(|power| power.0);
        for (atom, exponent) in &mut powers {
            exponent.0 = combine(self.exponent(*atom), other.exponent(*atom));
        }
        powers.retain(|power| power.1.0 > 0);
        Self { degree: powers.iter().map(|power| power.1.0).sum(), powers }
    }

    pub(super) fn lcm(&self, other: &Self) -> Self {
        self.merged(other, u32::max)
    }

    pub(super) fn divides(&self, other: &Self) -> bool {
        self.degree <= other.degree
            && self.powers.iter().all(|&(atom, exponent)| exponent.0 <= other.exponent(atom))
    }

    /// The quotient by a monomial that [divides](Self::divides) it.
    pub(super) fn over(&self, divisor: &Self) -> Self {
        self.merged(divisor, u32::saturating_sub)
    }
}

/// No coefficient is zero.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Polynomial(BTreeMap<Monomial, Rational>);

impl Polynomial {
    pub(super) fn constant(value: impl Into<Rational>) -> Self {
        let mut constant = Self::default();
        constant.add_term(Monomial::default(), value.into());
        constant
    }

    pub(super) fn atom(number: usize) -> Self {
        Self([(Monomial { degree: 1, powers: vec![(number, Reverse(1))] }, 1.into())].into())
    }

    pub(super) fn as_constant(&self) -> Option<Rational> {
        (self.degree() == 0).then(|| self.leading().map(|term| term.1.clone()).unwrap_or_default())
    }

    pub(super) fn leading(&self) -> Option<(&Monomial, &Rational)> {
        self.0.last_key_value()
    }

    pub(super) fn pop_leading(&mut self) -> Option<(Monomial, Rational)> {
        self.0.pop_last()
    }

    pub(super) fn degree(&self) -> u32 {
        self.leading().map_or(0, |term| term.0.degree)
    }

    /// The machine words in its coefficients, which measure the work with it.
    pub(super) fn size(&self) -> usize {
        self.0.values().map(words).sum()
    }

    /// With repeats.
    pub(super) fn atoms(&self) -> impl Iterator<Item = usize> {
        self.0.keys().flat_map(|monomial| monomial.powers.iter().map(|power| power.0))
    }

    pub(super) fn add_term(&mut self, monomial: Monomial, coefficient: Rational) {
        let sum = self.0.remove(&monomial).unwrap_or_default() + coefficient;
        if !sum.is_zero() {
            self.0.insert(monomial, sum);
        }
    }

    /// Adds `factor · shift · other`.
    pub(super) fn add_multiple(&mut self, factor: &Rational, shift: &Monomial, other: &Self) {
        for (monomial, coefficient) in &other.0 {
            self.add_term(monomial.merged(shift, u32::saturating_add), (factor * coefficient).into());
        }
    }

    pub(super) fn plus(mut self, other: Self) -> Self {
        other.0.into_iter().for_each(|(monomial, coefficient)| self.add_term(monomial, coefficient));
        self
    }

    pub(super) fn minus(self, other: &Self) -> Self {
        self.plus(other.scaled(&Rational::from(-1)))
    }

    pub(super) fn scaled(&self, factor: &Rational) -> Self {
        let mut scaled = Self::default();
        scaled.add_multiple(factor, &Monomial::default(), self);
        scaled
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        self.0.iter().for_each(|(monomial, coefficient)| product.add_multiple(coefficient, monomial, other));
        product
    }

    /// Its multiple whose leading coefficient is one, and the factor that makes it. `None` for zero.
    pub(super) fn monic(&self) -> Option<(Self, Rational)> {
        let factor = self.leading()?.1.clone().recip();
        Some((self.scaled(&factor), factor))
    }
}

pub(super) fn words(value: &Rational) -> usize {
    1 + (value.numer().significant_bits() as usize + value.denom().significant_bits() as usize) / 64
}
