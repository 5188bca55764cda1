//! Expressions multiplied out, so that like terms meet, and factored again.

use tahr_interval::{Function, Interval, Operator};

use crate::simplify::{folded, is, like_terms_added, product, weighted_sum};
use crate::{Expr, Op};

/// A larger shift would drown small values of x in rounding.
const LARGEST_SHIFT: f64 = 100.0;
/// A product is multiplied out only up to this many terms, and this many factors in each.
const MOST_TERMS: usize = 200;
const MOST_FACTORS: usize = 32;
/// A longer sum is kept as one factor, which bounds the cost of copying.
const LONGEST_SUM: usize = 5000;

/// A product of integer powers. Each base is a variable, a function's value, or a sum that stays whole.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Monomial(Vec<(Expr, i32)>);

impl Monomial {
    /// The bases with their exponents, which are not zero. The monomial 1 has none.
    pub(crate) fn factors(&self) -> &[(Expr, i32)] {
        &self.0
    }

    /// The product as an expression.
    fn to_expr(&self) -> Expr {
        let powers = |sign: i32| {
            let of_sign = self.0.iter().filter(move |factor| factor.1.signum() == sign);
            of_sign.map(
                |(base, exponent)| if exponent.abs() == 1 { base.clone() } else { base.powi(exponent.abs()) },
            )
        };
        let numerator: Expr = powers(1).product();
        powers(-1).reduce(|a, b| a * b).map_or(numerator.clone(), |denominator| numerator / denominator)
    }

    fn times(&self, other: &Self) -> Self {
        let mut factors = self.0.clone();
        for (base, exponent) in &other.0 {
            match factors.iter_mut().find(|factor| factor.0 == *base) {
                Some(factor) => factor.1 += exponent,
                None => factors.push((base.clone(), *exponent)),
            }
        }
        factors.retain(|factor| factor.1 != 0);
        factors.sort_by_key(|factor| factor.0.rank());
        Self(factors)
    }

    fn exponent_of(&self, base: &Expr) -> i32 {
        self.0.iter().find(|factor| factor.0 == *base).map_or(0, |factor| factor.1)
    }

    fn is_small(&self) -> bool {
        self.0.len() <= MOST_FACTORS && self.0.iter().all(|factor| factor.1.abs() < 10_000)
    }
}

/// An expression multiplied out: a sum of distinct products of powers, with constant weights.
///
/// It has the value of its expression wherever that is defined, but **may be defined at more points**: `x/x`
/// becomes 1. So it can prune, which loses nothing, but a proof must go back to the expression.
///
/// ```
/// let [x, y] = tahr_expr::variables(["x", "y"]);
/// let polynomial = tahr_expr::Polynomial::new(&((&x + 1.0 / &y) * &y + 3.0 * &x));
/// assert_eq!(polynomial.to_expr().to_string(), "3*x + x*y + 1");
/// assert_eq!(polynomial.factored().to_string(), "x*(y + 3) + 1");
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial(Vec<(Expr, Monomial)>);

impl Polynomial {
    /// Multiplies out products, within limits. Powers of sums stay whole, since a square is never negative.
    pub fn new(expr: &Expr) -> Self {
        Self::of(expr, false)
    }

    /// The same, with small powers of sums multiplied out too.
    pub fn with_powers(expr: &Expr) -> Self {
        Self::of(expr, true)
    }

    fn of(expr: &Expr, opens_powers: bool) -> Self {
        expr.fold(|node, args: Vec<Self>| match node.constant() {
            Some(_) => Self::from_terms([(folded(node.clone()), Monomial::default())]),
            None => Self::combine(node, args, opens_powers),
        })
        .collected()
    }

    /// The sum of weighted monomials. Each weight must be constant.
    pub(crate) fn from_terms(terms: impl IntoIterator<Item = (Expr, Monomial)>) -> Self {
        Self(terms.into_iter().collect()).collected()
    }

    /// The weights, which are constant, with their monomials.
    pub(crate) fn terms(&self) -> &[(Expr, Monomial)] {
        &self.0
    }

    /// The sum as an expression. Equal polynomials give the same one.
    pub fn to_expr(&self) -> Expr {
        let (constant, others): (Vec<_>, Vec<_>) = self.0.iter().partition(|term| term.1.0.is_empty());
        let others = others.iter().map(|(weight, monomial)| (weight.clone(), monomial.to_expr()));
        weighted_sum(constant.first().map(|term| term.0.clone()), others.collect())
    }

    /// The sum with common factors taken out, greedily, so that variables occur fewer times.
    pub fn factored(&self) -> Expr {
        let (mut rest, mut parts) = (self.clone(), Vec::new());
        parts.extend(std::iter::from_fn(|| rest.take_square().or_else(|| rest.take_harmonic())));
        while let Some(factor) = rest.best_common_factor() {
            let (base, exponent) = &factor.0[0];
            let inverse = Monomial(vec![(base.clone(), -exponent)]);
            // A lower power stays behind: dividing it would make a pole where the base is zero.
            let multiples = rest.0.extract_if(.., |term| term.1.exponent_of(base) / exponent >= 1);
            let quotient =
                Self::from_terms(multiples.map(|(weight, monomial)| (weight, monomial.times(&inverse))))
                    .factored();
            parts.push(if *exponent > 0 {
                factor.to_expr() * quotient
            } else {
                quotient / inverse.to_expr()
            });
        }
        parts.into_iter().chain([rest.to_expr()]).sum::<Expr>().simplify()
    }

    /// Takes out a·x² + b·x = a·(x + b/2a)² − b²/4a, for a base x that has no other term of its own.
    fn take_square(&mut self) -> Option<Expr> {
        let alone = |term: &(Expr, Monomial)| (term.1.0.len() == 1).then(|| term.1.0[0].clone());
        let (place, square) = self.0.windows(2).enumerate().find_map(|(place, pair)| {
            let (Some((x, 1)), Some((same, 2))) = (alone(&pair[0]), alone(&pair[1])) else { return None };
            let has_more = self.0.iter().filter(|term| term.1.exponent_of(&x) != 0).count() > 2;
            let shift = folded(&pair[0].0 / (2.0 * &pair[1].0));
            let is_safe =
                shift.constant()?.mag() < LARGEST_SHIFT && shift.constant()?.width() < crate::ROUNDING;
            (x == same && !has_more && is_safe)
                .then(|| (place, &pair[1].0 * ((x + &shift).sqr() - shift.sqr())))
        })?;
        self.0.drain(place..place + 2);
        Some(square)
    }

    /// Takes out a·sin t + b·cos t = √(a² + b²)·sin(t + atan2(b, a)).
    fn take_harmonic(&mut self) -> Option<Expr> {
        let is_alone =
            |term: &(Expr, Monomial), base: &Expr| matches!(&term.1.0[..], [(own, 1)] if own == base);
        let (sine, cosine, harmonic) = self.0.iter().enumerate().find_map(|(sine, (a, monomial))| {
            let [(base, 1)] = &monomial.0[..] else { return None };
            let angle = (*base.op() == Op::Apply(Function::Sin)).then(|| &base.args()[0])?;
            let cos = angle.cos();
            let cosine = self.0.iter().position(|term| is_alone(term, &cos))?;
            let b = &self.0[cosine].0;
            let phase = b.atan2(a);
            (phase.constant()?.width() < crate::ROUNDING)
                .then(|| (sine, cosine, (a.sqr() + b.sqr()).sqrt() * (angle + phase).sin()))
        })?;
        self.0.remove(sine.max(cosine));
        self.0.remove(sine.min(cosine));
        Some(harmonic)
    }

    /// The power whose removal from all the terms that have it saves the most occurrences of variables.
    fn best_common_factor(&self) -> Option<Monomial> {
        if self.0.len() > 2 * MOST_TERMS {
            return None;
        }
        let mut uses: Vec<_> = self.0.iter().flat_map(|term| &term.1.0).collect();
        uses.sort_by_key(|(base, exponent)| (base.rank(), exponent.signum(), exponent.abs()));
        let shared =
            uses.chunk_by(|a, b| a.0 == b.0 && a.1.signum() == b.1.signum()).filter(|same| same.len() > 1);
        // Among equals, a function's value goes first: it is dearer to repeat than a variable.
        let saving = |same: &[&(Expr, i32)]| (same.len() - 1) * same[0].0.variable_indices().len();
        shared.max_by_key(|same| saving(same)).map(|same| Monomial(vec![same[0].clone()]))
    }

    fn factor(base: Expr, exponent: i32) -> Self {
        Self(vec![(1.0.into(), Monomial(vec![(base, exponent)]))])
    }

    fn combine(node: &Expr, args: Vec<Self>, opens_powers: bool) -> Self {
        let mut args = args.into_iter();
        let mut next = || args.next().unwrap_or_default();
        match *node.op() {
            Op::Neg => next().negated(),
            Op::Add => next().plus(next()),
            Op::Sub => next().plus(next().negated()),
            Op::Mul => next().times(next()),
            Op::Div => next().times(next().power(-1, false)),
            Op::Powi(exponent) => next().power(exponent, opens_powers),
            Op::Apply(Function::Exp) => next().collected().exponential(),
            _ => Self::factor(
                node.with_args(&args.map(|arg| arg.collected().to_expr()).collect::<Vec<_>>()),
                1,
            ),
        }
    }

    fn collected(self) -> Self {
        let mut terms = like_terms_added(self.0);
        terms.retain(|term| !is(&term.0, 0.0));
        terms.sort_by_cached_key(|term| {
            term.1.0.iter().map(|(base, exponent)| (base.rank(), *exponent)).collect::<Vec<_>>()
        });
        Self(terms)
    }

    fn negated(self) -> Self {
        let sum = if self.0.len() > MOST_TERMS { self.whole() } else { self };
        Self(sum.0.into_iter().map(|(weight, monomial)| (folded(-weight), monomial)).collect())
    }

    fn plus(self, other: Self) -> Self {
        let (mut long, mut short) = if self.0.len() < other.0.len() { (other, self) } else { (self, other) };
        long.0.append(&mut short.0);
        if long.0.len() > LONGEST_SUM { long.whole() } else { long }
    }

    fn whole(self) -> Self {
        Self::factor(self.collected().to_expr(), 1)
    }

    fn times(self, other: Self) -> Self {
        let is_small = |sum: &Self| sum.0.iter().all(|term| term.1.is_small());
        let [mut a, mut b] =
            [self, other].map(|sum| if is_small(&sum) { sum.collected() } else { sum.whole() });
        if a.0.len() * b.0.len() > MOST_TERMS && a.0.len().min(b.0.len()) > 1 {
            (a, b) = (a.whole(), b.whole());
        }
        Self(a.0.iter().flat_map(|a| b.0.iter().map(|b| (product(&a.0, &b.0), a.1.times(&b.1)))).collect())
    }

    fn power(self, exponent: i32, opens: bool) -> Self {
        let base = self.collected();
        match &base.0[..] {
            _ if exponent == 0 => Self(vec![(1.0.into(), Monomial::default())]),
            _ if exponent == 1 => base,
            _ if exponent.unsigned_abs() >= 10_000 => Self::factor(base.to_expr().powi(exponent), 1),
            [(weight, monomial)] if monomial.is_small() && weight.powi(exponent).constant().is_some() => {
                let factors = monomial.0.iter().map(|(base, inner)| (base.clone(), inner * exponent));
                Self(vec![(folded(weight.powi(exponent)), Monomial(factors.collect()))])
            }
            _ if opens && (2..=4).contains(&exponent) => {
                (1..exponent).fold(base.clone(), |power, _| power.times(base.clone()))
            }
            _ => Self::factor(base.to_expr(), exponent),
        }
    }

    /// exp(c·ln x) = x^c, which is how modelling tools write a real power.
    fn exponential(self) -> Self {
        if let [(weight, Monomial(factors))] = &self.0[..]
            && let [(logarithm, 1)] = &factors[..]
            && *logarithm.op() == Op::Apply(Function::Ln)
            && weight.constant().is_some_and(Interval::is_bounded)
        {
            return Self::factor(logarithm.args()[0].combine(Operator::Pow, weight), 1);
        }
        Self::factor(self.to_expr().exp(), 1)
    }
}
