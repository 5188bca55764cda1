//! Division by polynomials that vanish at a point. A remainder has the same value there as its dividend, so a
//! division that stops early is still right.

use std::collections::{BTreeMap, BTreeSet};

use rug::Rational;

use super::polynomial::{Monomial, Polynomial, words};

/// The work, in products of machine words, that one Gröbner basis may take: some tenths of a second.
const BUDGET: usize = 2_000_000;

/// Rational combinations of some polynomials, in echelon form.
#[derive(Default)]
pub(super) struct Span {
    /// The other terms of each monic row, by its leading monomial.
    tails: BTreeMap<Monomial, Polynomial>,
}

impl Span {
    pub(super) fn remainder(&self, mut dividend: Polynomial) -> Polynomial {
        let mut remainder = Polynomial::default();
        while let Some((monomial, coefficient)) = dividend.pop_leading() {
            match self.tails.get(&monomial) {
                Some(tail) => dividend.add_multiple(&-coefficient, &Monomial::default(), tail),
                None => remainder.add_term(monomial, coefficient),
            }
        }
        remainder
    }

    /// Returns whether the span grew.
    pub(super) fn insert(&mut self, polynomial: Polynomial) -> bool {
        split(&self.remainder(polynomial)).map(|(head, tail)| self.tails.insert(head, tail)).is_some()
    }
}

/// The leading monomial and the other terms of the monic multiple.
fn split(polynomial: &Polynomial) -> Option<(Monomial, Polynomial)> {
    let (mut tail, _) = polynomial.monic()?;
    Some((tail.pop_leading()?.0, tail))
}

/// Buchberger's algorithm under way.
#[derive(Default)]
struct Basis {
    /// Each is [`split`].
    members: Vec<(Monomial, Polynomial)>,
    /// The pairs still to treat, with the least common multiple of their heads.
    pairs: BTreeSet<(Monomial, usize, usize)>,
    work: usize,
}

impl Basis {
    fn remainder(&mut self, mut dividend: Polynomial) -> Polynomial {
        let mut remainder = Polynomial::default();
        while self.work < BUDGET
            && let Some((monomial, coefficient)) = dividend.pop_leading()
        {
            self.work += 1 + self.members.len() / 8;
            match self.members.iter().find(|(head, _)| head.divides(&monomial)) {
                Some((head, tail)) => {
                    self.work += tail.size() * words(&coefficient);
                    dividend.add_multiple(&-coefficient, &monomial.over(head), tail);
                }
                None => remainder.add_term(monomial, coefficient),
            }
        }
        remainder.plus(dividend)
    }

    fn insert(&mut self, polynomial: Polynomial) {
        let Some((head, tail)) = split(&self.remainder(polynomial)) else { return };
        for (place, (other, _)) in self.members.iter().enumerate() {
            // Heads with no common atom give nothing new.
            let lcm = head.lcm(other);
            if lcm.degree() < head.degree() + other.degree() {
                self.pairs.insert((lcm, place, self.members.len()));
            }
        }
        self.work += self.members.len();
        self.members.push((head, tail));
    }

    /// Treats one more pair, unless the basis is complete or the budget is spent.
    fn grow(&mut self) -> Option<()> {
        let (lcm, one, other) = self.pairs.pop_first().filter(|_| self.work < BUDGET)?;
        let mut difference = Polynomial::default();
        for (member, sign) in [(one, 1), (other, -1)] {
            let (head, tail) = &self.members[member];
            self.work += 1 + tail.size();
            difference.add_multiple(&sign.into(), &lcm.over(head), tail);
        }
        self.insert(difference);
        Some(())
    }
}

/// The constant from which `target` differs by a member of the ideal of `generators`, if one is found.
pub(super) fn constant_modulo(mut generators: Vec<Polynomial>, mut target: Polynomial) -> Option<Rational> {
    let mut basis = Basis::default();
    generators.sort_by_key(Polynomial::degree);
    generators.into_iter().for_each(|generator| basis.insert(generator));
    loop {
        target = basis.remainder(target);
        if let Some(value) = target.as_constant() {
            return Some(value);
        }
        let count = basis.members.len();
        while basis.members.len() == count {
            basis.grow()?;
        }
    }
}
