//! What follows from some equations by multiplying and adding them: Buchberger's algorithm, on a budget.

use num_rational::BigRational;
use num_traits::One;
use tahr_interval::{Function, Operator};

use super::algebra::{Algebra, Atom};
use super::polynomial::{ExactPolynomial, Powers};
use crate::Op;

/// A variable with more values than this gets no equation of its own.
const MOST_ROOTS: u32 = 48;
/// An identity that squares a longer polynomial would take all the budget.
const LONGEST_SQUARED: usize = 20;

/// Polynomials that vanish at every solution of some equations. If the budget lasts, they are a Gröbner basis.
#[derive(Clone, Debug)]
pub struct Ideal {
    /// Monic, and so not zero.
    basis: Vec<ExactPolynomial>,
    budget: usize,
}

impl Ideal {
    /// The ideal of `equations` and of the identities between the atoms of `algebra`. It holds at the points
    /// where every expression that `algebra` has expanded is defined.
    ///
    /// A unit of `budget` is about a tenth of a microsecond.
    pub fn new(
        algebra: &Algebra,
        equations: impl IntoIterator<Item = ExactPolynomial>,
        budget: usize,
    ) -> Self {
        let mut ideal = Self { basis: Vec::new(), budget };
        let mut inputs: Vec<_> = equations.into_iter().chain(identities(algebra)).collect();
        inputs.sort_by_key(|input| std::cmp::Reverse(input.degree()));
        // Each pair of the basis with the least common multiple of its leading monomials.
        let mut pairs: Vec<(Powers, usize, usize)> = Vec::new();
        while let Some(next) = inputs.pop().or_else(|| ideal.next_s_polynomial(&mut pairs)) {
            let new = ideal.reduce(next).monic();
            let Some((lead, _)) = new.leading() else { continue };
            let place = ideal.basis.len();
            // Buchberger's second criterion: the pair follows from its two pairs with the new polynomial.
            let with_new: Vec<_> = (0..place).map(|old| ideal.lead(old).lcm(lead)).collect();
            pairs.retain(|(lcm, a, b)| !lead.divides(lcm) || with_new[*a] == *lcm || with_new[*b] == *lcm);
            for (old, lcm) in with_new.iter().enumerate() {
                let is_coprime = lcm.degree() == ideal.lead(old).degree() + lead.degree();
                let covers = |(other, its): (usize, &Powers)| its.divides(lcm) && (its != lcm || other < old);
                if !is_coprime && !with_new.iter().enumerate().any(covers) {
                    pairs.push((lcm.clone(), old, place));
                }
            }
            ideal.spend(pairs.len() + place * place / 4);
            ideal.basis.push(new);
        }
        ideal
    }

    fn lead(&self, place: usize) -> Powers {
        self.basis[place].leading().map(|leading| leading.0.clone()).unwrap_or_default()
    }

    fn spend(&mut self, work: usize) {
        self.budget = self.budget.saturating_sub(work);
    }

    fn next_s_polynomial(&self, pairs: &mut Vec<(Powers, usize, usize)>) -> Option<ExactPolynomial> {
        let least = (0..pairs.len()).min_by_key(|&place| &pairs[place].0).filter(|_| self.budget > 0)?;
        let (lcm, a, b) = pairs.swap_remove(least);
        let mut difference = ExactPolynomial::default();
        for (place, sign) in [(a, BigRational::one()), (b, -BigRational::one())] {
            difference.add_multiple(&sign, &lcm.without(&self.lead(place)), &self.basis[place]);
        }
        Some(difference)
    }

    /// The polynomial less a member of the ideal. If that is zero, it vanishes at every solution.
    pub fn reduce(&mut self, mut polynomial: ExactPolynomial) -> ExactPolynomial {
        let mut remainder = ExactPolynomial::default();
        while let Some((powers, coefficient)) = polynomial.leading().filter(|_| self.budget > 0) {
            let divisors = self.basis.iter().filter_map(|member| Some((member.leading()?.0, member)));
            match divisors
                .filter(|(lead, _)| lead.divides(powers))
                .min_by_key(|(_, member)| member.terms().len())
            {
                Some((lead, member)) => {
                    let work = polynomial.add_multiple(&-coefficient, &powers.without(lead), member);
                    self.spend(work + self.basis.len());
                }
                None => polynomial
                    .pop_leading()
                    .into_iter()
                    .for_each(|(powers, value)| remainder.add_term(powers, value)),
            }
        }
        remainder.plus(polynomial)
    }

    /// The members that were found, without those whose leading monomial another's divides.
    pub fn members(&self) -> impl Iterator<Item = &ExactPolynomial> {
        let is_minimal = |&place: &usize| {
            !(place + 1..self.basis.len()).any(|later| self.lead(later).divides(&self.lead(place)))
        };
        (0..self.basis.len()).filter(is_minimal).map(|place| &self.basis[place])
    }

    /// A member in one variable alone: the first linear dependence between the remainders of its powers.
    pub fn eliminant(&mut self, variable: usize) -> Option<ExactPolynomial> {
        let x = ExactPolynomial::atom(variable);
        // The leading monomial of such a member is a multiple of one in a Gröbner basis.
        (0..self.basis.len())
            .find(|&place| self.lead(place).degree() == self.lead(place).exponent(variable))?;
        // Each remainder in echelon form, with the polynomial in x that leaves it.
        let mut rows: Vec<[ExactPolynomial; 2]> = Vec::new();
        let [mut remainder, mut source] = [ExactPolynomial::one(), ExactPolynomial::one()];
        for _ in 0..=MOST_ROOTS {
            remainder = self.reduce(remainder);
            while let Some((powers, coefficient)) = remainder.leading().filter(|_| self.budget > 0)
                && let Some((row, unit)) = rows.iter().find_map(|row| {
                    row[0].leading().filter(|leading| leading.0 == powers).map(|leading| (row, leading.1))
                })
            {
                let factor = -coefficient / unit;
                let work = remainder.add_multiple(&factor, &Powers::default(), &row[0])
                    + source.add_multiple(&factor, &Powers::default(), &row[1]);
                self.spend(work);
            }
            if remainder.is_zero() || self.budget == 0 {
                return remainder.is_zero().then(|| source.monic());
            }
            let next = [remainder.times(&x), source.times(&x)];
            rows.push([remainder, source]);
            [remainder, source] = next;
        }
        None
    }
}

/// Polynomials that vanish by what the atoms are. A branch of `chi` may be undefined at a solution, so with one
/// there are none.
fn identities(algebra: &Algebra) -> Vec<ExactPolynomial> {
    if algebra.has_branches() {
        return Vec::new();
    }
    let less = |a: ExactPolynomial, b: &ExactPolynomial| a.plus(b.clone().negated());
    let identity = |(number, atom): (usize, &Atom)| {
        let (it, one) = (ExactPolynomial::atom(number), ExactPolynomial::one());
        let is_short = |args: &[ExactPolynomial]| args.iter().all(|arg| arg.size() <= LONGEST_SQUARED);
        Some(match atom {
            Atom::Reciprocal(divisor) => less(it.times(divisor), &one),
            Atom::Call(Op::Apply(Function::Sqrt), args) => less(it.times(&it), &args[0]),
            Atom::Call(Op::Apply(Function::Cbrt), args) => less(it.times(&it).times(&it), &args[0]),
            Atom::Call(Op::Combine(Operator::Hypot), args) if is_short(args) => {
                less(it.times(&it), &args[0].times(&args[0]).plus(args[1].times(&args[1])))
            }
            // Each of these equals one of two polynomials.
            Atom::Call(Op::Apply(Function::Abs), args) if is_short(args) => {
                less(it.clone(), &args[0]).times(&it.plus(args[0].clone()))
            }
            Atom::Call(Op::Combine(Operator::Min | Operator::Max), args) if is_short(args) => {
                less(it.clone(), &args[0]).times(&less(it, &args[1]))
            }
            Atom::Call(Op::Apply(Function::Sin), args) => {
                let cosine = algebra.number_of(&Atom::Call(Op::Apply(Function::Cos), args.clone()))?;
                let cosine = ExactPolynomial::atom(cosine);
                less(it.times(&it).plus(cosine.times(&cosine)), &one)
            }
            _ => return None,
        })
    };
    algebra.atoms().filter_map(identity).collect()
}
