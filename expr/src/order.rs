//! The order of two constants that doubles cannot tell apart.

use num_rational::BigRational;
use num_traits::Signed;

use crate::exact::of_decimal;
use crate::{Expr, Op};

/// The size beyond which a fraction gives way to its enclosure in doubles. It holds the 1074 binary places of
/// the smallest double several times over, and keeps each operation below a millisecond.
const MOST_BITS: u64 = 1 << 13;

/// The first 80 places of π, and the next number of that length.
const PI: [&str; 2] = [
    "3.14159265358979323846264338327950288419716939937510582097494459230781640628620899",
    "3.14159265358979323846264338327950288419716939937510582097494459230781640628620900",
];

/// The least and the greatest value that a constant may have.
type Ends = [BigRational; 2];

impl Expr {
    /// Whether this constant is at most `other`, if that can be proved either way. Arithmetic on decimals is
    /// exact; an answer about uncertain values holds for each of them.
    pub fn is_at_most(&self, other: &Self) -> Option<bool> {
        let (a, b) = (self.constant()?, other.constant()?);
        if self == other {
            return Some(true);
        }
        decide(&[a.lo(), a.hi()], &[b.lo(), b.hi()])
            .or_else(|| Some(self.0.rational? <= other.0.rational?))
            .or_else(|| decide(&ends(self)?, &ends(other)?))
    }
}

fn decide<T: PartialOrd>([a_lo, a_hi]: &[T; 2], [b_lo, b_hi]: &[T; 2]) -> Option<bool> {
    if a_hi <= b_lo { Some(true) } else { (a_lo > b_hi).then_some(false) }
}

fn ends(constant: &Expr) -> Option<Ends> {
    constant.fold(|node, args: Vec<Option<Ends>>| {
        let args: Option<Vec<Ends>> = args.into_iter().collect();
        let exact = args.and_then(|args| evaluate(node.op(), &args));
        exact.filter(|ends| ends.iter().all(|end| bits(end) <= MOST_BITS)).or_else(|| {
            let enclosure = node.constant()?;
            Some([BigRational::from_float(enclosure.lo())?, BigRational::from_float(enclosure.hi())?])
        })
    })
}

fn evaluate(op: &Op, args: &[Ends]) -> Option<Ends> {
    Some(match (op, args) {
        (Op::Constant(constant), _) => match constant.spelling()? {
            "pi" => [of_decimal(PI[0])?, of_decimal(PI[1])?],
            text => of_decimal(text).map(|value| [value.clone(), value])?,
        },
        (Op::Neg, [[lo, hi]]) => [-hi, -lo],
        (Op::Add, [a, b]) => [&a[0] + &b[0], &a[1] + &b[1]],
        (Op::Sub, [a, b]) => [&a[0] - &b[1], &a[1] - &b[0]],
        (Op::Mul, [a, b]) => hull(a.iter().flat_map(|a| b.iter().map(move |b| a * b)))?,
        (Op::Div, [a, b]) if has_one_sign(b) => hull(a.iter().flat_map(|a| b.iter().map(move |b| a / b)))?,
        (Op::Powi(exponent), [a])
            if has_one_sign(a)
                && a.iter().all(|end| bits(end) * u64::from(exponent.unsigned_abs()) <= MOST_BITS) =>
        {
            hull(a.iter().map(|end| end.pow(*exponent)))?
        }
        _ => return None,
    })
}

fn has_one_sign([lo, hi]: &Ends) -> bool {
    lo.is_positive() || hi.is_negative()
}

fn hull(values: impl Iterator<Item = BigRational>) -> Option<Ends> {
    let values: Vec<_> = values.collect();
    Some([values.iter().min()?.clone(), values.iter().max()?.clone()])
}

fn bits(value: &BigRational) -> u64 {
    value.numer().bits().max(value.denom().bits())
}
