//! A second-order cone, which as written is not convex, as a sum of convex terms.

use tahr_expr::{Expr, Op, Tape};
use tahr_interval::Interval;

use crate::relaxation::atoms::is_affine;

/// What a denominator gains, so that it is never zero.
const OFFSET: f64 = 1e-9;

/// For a row Σ w·g² − k·u·v ≤ c, with w, k > 0, all else affine, and u, v ≥ 0 on the box `x`: an expression that is then
/// at most zero. The row is sign·Σ weight·term ≤ `ceiling`, and u may be v.
///
/// With t = u + ε > 0, the row gives Σ w·g²/t ≤ k·v·u/t + c/t ≤ k·v + c/t, and each g²/t is convex.
pub(super) fn as_cone(summands: &[(Expr, Expr)], sign: f64, ceiling: f64, x: &[Interval]) -> Option<Expr> {
    let (mut squares, mut axis, mut room) = (Vec::new(), None, Interval::point(ceiling));
    for (weight, term) in summands {
        let weight = weight.constant()? * sign;
        match (term.op(), term.args()) {
            _ if term.constant().is_some() => room -= weight * term.constant()?,
            _ if !term.args().iter().all(is_affine) => return None,
            (Op::Powi(2), _) if weight.lo() > 0.0 => squares.push((weight.lo(), term)),
            (Op::Powi(2), [u]) if weight.hi() < 0.0 && axis.is_none() => axis = Some((-weight.lo(), u, u)),
            (Op::Mul, [u, v]) if weight.hi() < 0.0 && axis.is_none() => axis = Some((-weight.lo(), u, v)),
            _ => return None,
        }
    }
    let (k, u, v) = axis.filter(|axis| axis.0.is_finite() && room.is_bounded() && !squares.is_empty())?;
    [u, v].into_iter().all(|factor| Tape::new(factor).enclose(x).0.lo() >= 0.0).then_some(())?;
    let t = u + OFFSET;
    Some(
        squares.into_iter().map(|(weight, square)| weight * (square / &t)).sum::<Expr>()
            - k * v
            - room.hi() / &t,
    )
}
