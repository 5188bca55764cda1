//! Other ways to write an expression, which have its value wherever it is defined and bound it better.

mod domains;
mod entropy;
mod squares;
mod substitution;

pub(crate) use domains::dropped_restrictions;
pub(crate) use entropy::with_entropies;
pub(crate) use squares::with_squares;
pub(crate) use substitution::without_linear_variables;
use tahr_expr::{Expr, Op};

/// The most factors that a product is taken apart into.
const MOST_FACTORS: usize = 16;

/// The bases and the exponents of a product or a quotient.
pub(crate) fn powers(product: &Expr) -> Vec<(Expr, i32)> {
    let (mut powers, mut rest) = (Vec::new(), vec![(product, 1)]);
    while let Some((expr, sign)) = rest.pop() {
        match (expr.op(), expr.args()) {
            _ if powers.len() + rest.len() >= MOST_FACTORS => powers.push((expr.clone(), sign)),
            (Op::Mul, [a, b]) => rest.extend([(b, sign), (a, sign)]),
            (Op::Div, [a, b]) => rest.extend([(b, -sign), (a, sign)]),
            (&Op::Powi(exponent @ -1000..1000), [base]) if exponent != 0 => {
                powers.push((base.clone(), sign * exponent))
            }
            _ => powers.push((expr.clone(), sign)),
        }
    }
    powers
}

/// The product of some powers.
pub(crate) fn product(powers: &[(Expr, i32)]) -> Expr {
    let side = |sign: i32| {
        let own = powers.iter().filter(|power| power.1.signum() == sign);
        own.map(|(base, exponent)| base.powi(exponent.abs())).product::<Expr>()
    };
    (side(1) / side(-1)).simplify()
}
