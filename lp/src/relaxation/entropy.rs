//! Planes below a·ln(a/b), which is convex in a and b together, though its factors hide that.

use tahr_expr::{Expr, Op};
use tahr_interval::{Function, Interval};

/// A plane touches at a ratio between this and its reciprocal, which keeps its coefficients finite.
const LEAST_RATIO: f64 = 1e-100;
/// Above 1/e.
const DEPTH: f64 = 0.367_879_441_171_443;

/// A column that equals a·ln(a/b) for two others, or a·ln(a) for one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entropy {
    pub(crate) column: usize,
    pub(crate) amount: usize,
    pub(crate) total: Option<usize>,
}

impl Entropy {
    /// The a and the b of an expression that has this form.
    pub(crate) fn parts(expr: &Expr) -> Option<(&Expr, Option<&Expr>)> {
        let (Op::Mul, [first, second]) = (expr.op(), expr.args()) else { return None };
        [(first, second), (second, first)].into_iter().find_map(|(amount, logarithm)| {
            let (Op::Apply(Function::Ln), [ratio]) = (logarithm.op(), logarithm.args()) else { return None };
            match (ratio.op(), ratio.args()) {
                _ if ratio == amount => Some((amount, None)),
                (Op::Div, [a, b]) if a == amount => Some((amount, Some(b))),
                _ => None,
            }
        })
    }

    /// The ranges of a and b, if the planes hold there and add to what the factors give. Where a is not negative,
    /// the term is defined only for positive a and b.
    pub(crate) fn sides(self, ranges: &[Interval]) -> Option<[Interval; 2]> {
        let (a, b) = (ranges[self.amount], self.total.map(|total| ranges[total]));
        let is_useful = if b.is_some() { a.lo() >= 0.0 } else { a.lo() == 0.0 };
        is_useful.then(|| [a, b.unwrap_or(Interval::ONE)])
    }

    /// The p and q of the plane p·a + q·b that touches where a/b is `ratio`.
    ///
    /// From ln t ≥ 1 − 1/t at t = a/(k·b) follows a·ln(a/b) ≥ (1 + ln k)·a − k·b, for every k > 0.
    pub(crate) fn plane(ratio: f64) -> [Interval; 2] {
        let k = Interval::point(if ratio > 0.0 {
            ratio.clamp(LEAST_RATIO, LEAST_RATIO.recip())
        } else {
            LEAST_RATIO
        });
        [1.0 + k.apply(Function::Ln), -k]
    }

    /// A lower bound on these sides. The term falls as b grows, and is least where a is b/e.
    pub(crate) fn least([a, b]: [Interval; 2]) -> f64 {
        let [p, q] = Self::plane(a.clamp(DEPTH * b.hi()) / b.hi());
        (p * a + q * b).lo().max((-DEPTH * b).lo())
    }
}
