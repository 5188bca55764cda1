//! Proofs that a function of several variables is convex or concave on a box, by the rules of composition.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use tahr_expr::{Expr, Op, Tape};
use tahr_interval::{Function, Interval, Operator};

use crate::relaxation::atoms::is_affine;
use crate::relaxation::envelope::{Curve, Envelope, Scratch};

/// Anything nested deeper is not examined, which bounds the recursion.
const DEEPEST: usize = 6;
/// A longer product is not examined.
const MOST_FACTORS: usize = 200;

/// How a function bends on the part of the box where it is defined, which is proved to be convex too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bend {
    Straight,
    Convex,
    Concave,
}

impl Bend {
    fn times(self, weight: Interval) -> Option<Self> {
        match self {
            _ if self == Self::Straight || weight.lo() >= 0.0 => Some(self),
            Self::Convex if weight.hi() <= 0.0 => Some(Self::Concave),
            Self::Concave if weight.hi() <= 0.0 => Some(Self::Convex),
            _ => None,
        }
    }

    fn plus(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::Straight, bend) | (bend, Self::Straight) => Some(bend),
            _ => (self == other).then_some(self),
        }
    }
}

/// What has been found of expressions on one box. Without it, shared ones would take exponential time.
pub(super) type Bends = RefCell<FxHashMap<Expr, Option<Bend>>>;

/// For the terms whose bend the relaxations of their parts do not show.
pub(super) fn hidden_bend(expr: &Expr, x: &[Interval], known: &Bends) -> Option<Bend> {
    Prover { x, known, depth: 0 }.pattern(expr)
}

#[derive(Clone, Copy)]
struct Prover<'a> {
    x: &'a [Interval],
    known: &'a Bends,
    depth: usize,
}

impl Prover<'_> {
    fn range(self, expr: &Expr) -> Interval {
        Tape::new(expr).enclose(self.x).0
    }

    fn bend(self, expr: &Expr) -> Option<Bend> {
        let known = self.known.borrow().get(expr).copied();
        known.unwrap_or_else(|| {
            let bend = self.sum(expr);
            self.known.borrow_mut().insert(expr.clone(), bend);
            bend
        })
    }

    fn sum(self, expr: &Expr) -> Option<Bend> {
        let deeper = Self { depth: Some(self.depth + 1).filter(|depth| *depth < DEEPEST)?, ..self };
        expr.summands().iter().try_fold(Bend::Straight, |sum, (weight, term)| {
            let bend = match term.as_variable().is_some() || term.constant().is_some() {
                true => Bend::Straight,
                false => deeper.pattern(term).or_else(|| deeper.composition(term))?,
            };
            sum.plus(bend.times(weight.constant()?)?)
        })
    }

    fn pattern(self, expr: &Expr) -> Option<Bend> {
        match (expr.op(), expr.args()) {
            (Op::Apply(Function::Sqrt), [sum]) => self.norm(sum),
            (Op::Combine(Operator::Pow), [sum, half]) if half.constant() == Some(0.5.into()) => {
                self.norm(sum)
            }
            (Op::Apply(Function::Ln | Function::Log10 | Function::Log2), [sum]) => self.log_sum_exp(sum),
            (Op::Combine(Operator::Hypot), legs) => {
                legs.iter().all(|leg| self.has_convex_size(leg)).then_some(Bend::Convex)
            }
            (Op::Mul, [a, b]) => {
                self.monomial(expr).or_else(|| self.perspective(a, b)).or_else(|| self.perspective(b, a))
            }
            (Op::Div, _) => self.monomial(expr),
            _ => None,
        }
    }

    /// Whether `sum` has positive weights, and terms that are 1 or pass the test.
    fn is_positive_sum(sum: &Expr, test: impl Fn(&Expr) -> bool) -> bool {
        let is_fit = |(weight, term): &(Expr, Expr)| {
            weight.constant().is_some_and(|weight| weight.lo() > 0.0)
                && (term.constant().is_some() || test(term))
        };
        let summands = sum.summands();
        summands.len() > 1 && summands.iter().all(is_fit)
    }

    /// √(c + Σ w·g²), with each g affine.
    fn norm(self, sum: &Expr) -> Option<Bend> {
        let is_square = |term: &Expr| *term.op() == Op::Powi(2) && is_affine(&term.args()[0]);
        Self::is_positive_sum(sum, is_square).then_some(Bend::Convex)
    }

    /// Whether |g| is convex. hypot is convex, and rises with the size of each leg.
    fn has_convex_size(self, expr: &Expr) -> bool {
        self.bend(expr)
            .is_some_and(|bend| bend == Bend::Straight || bend.times(self.range(expr)) == Some(Bend::Convex))
    }

    /// ln(c + Σ w·exp(g)), with each g convex.
    fn log_sum_exp(self, sum: &Expr) -> Option<Bend> {
        let is_exponential = |term: &Expr| {
            *term.op() == Op::Apply(Function::Exp)
                && self.bend(&term.args()[0]).is_some_and(|it| it != Bend::Concave)
        };
        Self::is_positive_sum(sum, is_exponential).then_some(Bend::Convex)
    }

    /// Π gᵖ, with each g affine and not negative. It is concave if the p are positive and add up to at most 1. It is
    /// convex if all are negative, or all but one, and they then add up to at least 1.
    fn monomial(self, expr: &Expr) -> Option<Bend> {
        let (mut rest, mut factors, mut weight) = (vec![(expr, Interval::ONE)], Vec::new(), Interval::ONE);
        while let Some((factor, power)) = rest.pop() {
            match (factor.op(), factor.args()) {
                _ if factors.len() + rest.len() > MOST_FACTORS => return None,
                // Only the sign of the weight matters, and here the power is 1 or −1.
                _ if factor.constant().is_some() => weight *= factor.constant()?,
                (Op::Mul, [a, b]) => rest.extend([(a, power), (b, power)]),
                (Op::Div, [a, b]) => rest.extend([(a, power), (b, -power)]),
                (&Op::Powi(exponent), [base]) => {
                    factors.push((base, power * f64::from(exponent), exponent % 2 == 0))
                }
                (Op::Apply(Function::Sqrt), [base]) => factors.push((base, power * 0.5, false)),
                (Op::Apply(Function::Cbrt), [base]) => factors.push((base, power / 3.0, false)),
                (Op::Combine(Operator::Pow), [base, exponent]) => {
                    factors.push((base, power * exponent.constant()?, false))
                }
                _ => factors.push((factor, power, false)),
            }
        }
        let total: Interval = factors.iter().map(|factor| factor.1).sum();
        let rising = factors.iter().filter(|factor| factor.1.lo() > 0.0).count();
        let bend = match rising {
            _ if factors.len() < 2 || factors.iter().any(|factor| factor.1.contains(0.0)) => return None,
            _ if rising == factors.len() && total.hi() <= 1.0 => Bend::Concave,
            0 => Bend::Convex,
            1 if total.lo() >= 1.0 => Bend::Convex,
            _ => return None,
        };
        // The one rising factor of a convex product may be |g|ᵖ, since the product grows with it.
        let is_fit = |&(base, power, is_even): &(&Expr, Interval, bool)| {
            is_affine(base)
                && (self.range(base).lo() >= 0.0 || (is_even && power.lo() > 0.0 && bend == Bend::Convex))
        };
        factors.iter().all(is_fit).then_some(bend)?.times(weight)
    }

    /// t·f(u/t), with t positive and affine and each u affine, bends as f does.
    fn perspective(self, scale: &Expr, body: &Expr) -> Option<Bend> {
        let mut ratios: Vec<Expr> = Vec::new();
        let inner = body.substitute(|node| {
            let is_ratio =
                matches!((node.op(), node.args()), (Op::Div, [u, t]) if t == scale && is_affine(u));
            is_ratio.then(|| {
                ratios.push(node.clone());
                Expr::variable(self.x.len() + ratios.len() - 1, "ratio")
            })
        });
        let is_closed =
            !ratios.is_empty() && inner.variable_indices().iter().all(|&variable| variable >= self.x.len());
        (is_closed && is_affine(scale) && self.range(scale).lo() > 0.0).then_some(())?;
        let x: Vec<Interval> =
            self.x.iter().copied().chain(ratios.iter().map(|ratio| self.range(ratio))).collect();
        Prover { x: &x, known: &Bends::default(), depth: self.depth }.bend(&inner)
    }

    /// g(h) bends as g does if h is affine, or if g rises and h bends the same way, or g falls and h bends the other.
    fn composition(self, expr: &Expr) -> Option<Bend> {
        let mut varying = expr.args().iter().filter(|arg| arg.constant().is_none());
        let (Some(inner), None) = (varying.next(), varying.next()) else { return None };
        let (inside, mut envelope) = (self.bend(inner)?, Envelope::default());
        let curve = Curve::new(&expr.substitute(|node| (node == inner).then(|| Expr::variable(0, "t"))));
        envelope.survey(&curve, self.range(inner), &mut Scratch::default());
        let [_, slope, curvature] = envelope.derivatives();
        Bend::Convex.times(curvature)?.plus(inside.times(slope)?)
    }
}
