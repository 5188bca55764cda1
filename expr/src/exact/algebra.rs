//! Expressions as exact polynomials in their variables, their reciprocals and the values of their functions.

use num_rational::BigRational;
use num_traits::{One, Signed};
use rustc_hash::FxHashMap;
use tahr_interval::{Function, Operator};

use super::number::{enclosure, of_constant, of_point, to_expr};
use super::polynomial::{ExactPolynomial, Powers};
use crate::{Expr, Op, System};

/// A product whose factors' sizes multiply to more than this stays whole. It takes a few milliseconds.
const LARGEST_PRODUCT: usize = 10_000;
/// No degree grows beyond this, so none overflows.
const HIGHEST_DEGREE: u32 = 10_000;
/// The work of all products together, about a fifth of a second. Beyond it only small ones are multiplied out.
const ALL_PRODUCTS: usize = 500_000;

/// An indeterminate that is no variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Atom {
    /// The reciprocal of a monic polynomial.
    Reciprocal(ExactPolynomial),
    Call(Op, Vec<ExactPolynomial>),
    /// π, an uncertain constant, or what is too large to multiply out.
    Opaque(Expr),
}

/// Multiplies out expressions in exact arithmetic. Equal subexpressions share an atom, however they are written.
///
/// A polynomial has the value of its expression wherever that is defined. It says nothing about where that is.
#[derive(Clone, Debug)]
pub struct Algebra {
    variables: Vec<Expr>,
    pins: Vec<Option<BigRational>>,
    /// Numbered from the dimension up, each with an expression of its value.
    atoms: Vec<(Atom, Expr)>,
    numbers: FxHashMap<Atom, usize>,
    work: usize,
    has_branches: bool,
}

impl Algebra {
    /// For expressions in the variables of `system`.
    pub fn new(system: &System) -> Self {
        Self::pinned(system, Vec::new())
    }

    /// The same, with exact values in place of some variables.
    pub fn pinned(system: &System, pins: Vec<Option<BigRational>>) -> Self {
        let variables = system.variables().iter().map(|variable| variable.expr()).collect();
        Self {
            variables,
            pins,
            atoms: Vec::new(),
            numbers: FxHashMap::default(),
            work: 0,
            has_branches: false,
        }
    }

    /// The polynomial of an expression.
    pub fn expand(&mut self, expr: &Expr) -> ExactPolynomial {
        expr.fold(|node, args| self.combine(node, args).unwrap_or_else(|| self.opaque(node)))
    }

    /// An expression with the value of a polynomial, up to the rounding of long coefficients.
    pub fn to_expr(&self, polynomial: &ExactPolynomial) -> Expr {
        let term = |(powers, coefficient): (&Powers, &BigRational)| {
            let power = |&(atom, exponent): &(usize, u32)| self.expr_of(atom).powi(exponent as i32);
            to_expr(coefficient) * powers.factors().iter().map(power).product::<Expr>()
        };
        polynomial.terms().rev().map(term).sum::<Expr>().simplify()
    }

    fn expr_of(&self, atom: usize) -> &Expr {
        self.variables.get(atom).unwrap_or_else(|| &self.atoms[atom - self.variables.len()].1)
    }

    /// The atoms that are no variables, with their numbers. Each is made of earlier ones only.
    pub(super) fn atoms(&self) -> impl DoubleEndedIterator<Item = (usize, &Atom)> {
        self.atoms.iter().enumerate().map(|(place, (atom, _))| (self.variables.len() + place, atom))
    }

    pub(super) fn atom(&self, number: usize) -> Option<&Atom> {
        Some(&self.atoms.get(number.checked_sub(self.variables.len())?)?.0)
    }

    /// Whether some expression had a `chi`, so that an atom may have no value where the expression has one.
    pub fn has_branches(&self) -> bool {
        self.has_branches
    }

    pub(super) fn number_of(&self, atom: &Atom) -> Option<usize> {
        self.numbers.get(atom).copied()
    }

    fn intern(&mut self, atom: Atom, expr: impl FnOnce(&Self) -> Expr) -> ExactPolynomial {
        ExactPolynomial::atom(self.number_of(&atom).unwrap_or_else(|| {
            let number = self.variables.len() + self.atoms.len();
            self.atoms.push((atom.clone(), expr(self)));
            self.numbers.insert(atom, number);
            number
        }))
    }

    fn opaque(&mut self, node: &Expr) -> ExactPolynomial {
        self.intern(Atom::Opaque(node.clone()), |_| node.clone())
    }

    fn combine(&mut self, node: &Expr, args: Vec<ExactPolynomial>) -> Option<ExactPolynomial> {
        let mut args = args.into_iter();
        let mut next = || args.next().unwrap_or_default();
        match *node.op() {
            Op::Variable(index, _) => Some(match self.pins.get(index) {
                Some(Some(value)) => ExactPolynomial::constant(value.clone()),
                _ => (index < self.variables.len()).then(|| ExactPolynomial::atom(index))?,
            }),
            Op::Constant(ref constant) => of_constant(constant).map(ExactPolynomial::constant),
            Op::Neg => Some(next().negated()),
            Op::Add => Some(next().plus(next())),
            Op::Sub => Some(next().plus(next().negated())),
            Op::Mul => self.product(&next(), &next()),
            Op::Div => {
                let (dividend, reciprocal) = (next(), self.reciprocal(&node.args()[1], next())?);
                self.product(&dividend, &reciprocal)
            }
            Op::Powi(exponent @ 0..) => self.power(&next(), exponent.unsigned_abs()),
            Op::Powi(exponent) => {
                let reciprocal = self.reciprocal(&node.args()[0], next())?;
                self.power(&reciprocal, exponent.unsigned_abs())
            }
            Op::Apply(_) | Op::Combine(_) | Op::Chi => Some(self.call(node, args.collect())),
        }
    }

    pub(super) fn product(&mut self, a: &ExactPolynomial, b: &ExactPolynomial) -> Option<ExactPolynomial> {
        let work = a.size() * b.size();
        let most = if self.work < ALL_PRODUCTS { LARGEST_PRODUCT } else { a.size() + b.size() };
        (work <= most && a.degree() + b.degree() <= HIGHEST_DEGREE).then(|| {
            self.work += work;
            a.times(b)
        })
    }

    pub(super) fn power(&mut self, base: &ExactPolynomial, exponent: u32) -> Option<ExactPolynomial> {
        if exponent < 2 {
            return Some(if exponent == 0 { ExactPolynomial::one() } else { base.clone() });
        }
        let half = self.power(base, exponent / 2)?;
        let square = self.product(&half, &half)?;
        if exponent % 2 == 1 { self.product(&square, base) } else { Some(square) }
    }

    /// 1/divisor, as a product of the reciprocals of the factors that `divisor` is written in. `expanded` is its
    /// polynomial.
    fn reciprocal(&mut self, divisor: &Expr, expanded: ExactPolynomial) -> Option<ExactPolynomial> {
        /// Taking a divisor apart expands its factors again, so only a few are.
        const MOST_FACTORS: usize = 16;
        let (mut factors, mut rest) = (Vec::new(), vec![(divisor, 1_u32)]);
        while let Some((factor, exponent)) = rest.pop() {
            match (factor.op(), factor.args()) {
                _ if factors.len() + rest.len() >= MOST_FACTORS => factors.push((factor, exponent)),
                (Op::Mul, [a, b]) => rest.extend([(a, exponent), (b, exponent)]),
                (&Op::Powi(inner @ 1..), [base]) => rest.push((base, exponent.checked_mul(inner as u32)?)),
                _ => factors.push((factor, exponent)),
            }
        }
        // Expanding nested divisors again would take exponential time.
        let has_division =
            |factor: &Expr| factor.fold(|node, below| below.contains(&true) || is_division(node));
        if expanded.as_constant().is_some() || (divisor != factors[0].0 && has_division(divisor)) {
            return self.reciprocal_of(&expanded);
        }
        factors.into_iter().try_fold(ExactPolynomial::one(), |product, (factor, exponent)| {
            let polynomial = if factor == divisor { expanded.clone() } else { self.expand(factor) };
            let reciprocal = self.reciprocal_of(&polynomial)?;
            let power = self.power(&reciprocal, exponent)?;
            self.product(&product, &power)
        })
    }

    fn reciprocal_of(&mut self, divisor: &ExactPolynomial) -> Option<ExactPolynomial> {
        let unit = ExactPolynomial::constant(divisor.leading()?.1.recip());
        if divisor.degree() == 0 {
            return Some(unit);
        }
        let monic = divisor.monic();
        Some(
            unit.times(
                &self.intern(Atom::Reciprocal(monic.clone()), |algebra| 1.0 / algebra.to_expr(&monic)),
            ),
        )
    }

    fn call(&mut self, node: &Expr, mut args: Vec<ExactPolynomial>) -> ExactPolynomial {
        self.has_branches |= *node.op() == Op::Chi;
        let values: Vec<_> = args.iter().map(ExactPolynomial::as_constant).collect();
        if let (Op::Chi, Some(condition)) = (node.op(), &values[0]) {
            return args.swap_remove(if condition.is_positive() { 2 } else { 1 });
        }
        match values.into_iter().collect::<Option<Vec<_>>>().and_then(|values| value_of(node.op(), &values)) {
            Some(value) => ExactPolynomial::constant(value),
            None => self.intern(Atom::Call(node.op().clone(), args), |_| node.clone()),
        }
    }
}

fn is_division(node: &Expr) -> bool {
    matches!(node.op(), Op::Div | Op::Powi(..0))
        && node.args().last().is_some_and(|last| last.constant().is_none())
}

/// The value of a function at rational arguments, where it is known to be rational.
fn value_of(op: &Op, args: &[BigRational]) -> Option<BigRational> {
    match (op, args) {
        (Op::Apply(Function::Abs), [x]) => Some(x.abs()),
        (Op::Apply(Function::Sign), [x]) => Some(x.signum()),
        (Op::Apply(Function::Floor), [x]) => Some(x.floor()),
        (Op::Apply(Function::Ceil), [x]) => Some(x.ceil()),
        (Op::Apply(Function::Round), [x]) => Some(x.round()),
        (Op::Combine(Operator::Mod), [a, b]) if b.is_positive() || b.is_negative() => {
            Some(a - b * (a / b).floor())
        }
        (Op::Apply(Function::Sqrt), [x]) if !x.is_negative() => {
            Some(BigRational::new(x.numer().sqrt(), x.denom().sqrt())).filter(|root| root * root == *x)
        }
        (Op::Combine(Operator::Min), [a, b]) => Some(a.min(b).clone()),
        (Op::Combine(Operator::Max), [a, b]) => Some(a.max(b).clone()),
        (Op::Combine(Operator::Pow), [base, _]) if base.is_one() => Some(base.clone()),
        // An enclosure that is a point is exact, as those of exp(0) and ln(1) are.
        _ => of_point(op.evaluate(&args.iter().map(enclosure).collect::<Vec<_>>())?),
    }
}
