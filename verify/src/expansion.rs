//! Expressions multiplied out, as polynomials in their variables, reciprocals and function values.
//!
//! Wherever an expression is defined, so are the atoms of its polynomial, and the two have the same value.

use std::collections::{BTreeSet, HashMap};

use inari::DecInterval;
use rug::Rational;
use tahr_expr::{Expr, Op};
use tahr_interval::{Function, Operator};

use super::pins::Pins;
use super::polynomial::Polynomial;
use super::sides::{bare, is_defined};
use super::{rational, rules};

/// A product whose factors' sizes multiply to more than this stays whole. It takes some tens of milliseconds.
const LARGEST_PRODUCT: usize = 50_000;
/// The work of all products together, a few seconds. Beyond it only small ones are multiplied out.
const ALL_PRODUCTS: usize = 5_000_000;
/// No degree grows beyond this, so none overflows.
const HIGHEST_DEGREE: u32 = 20_000;
/// A longer product forgets its factors, which would be copied for each further one.
const MOST_FACTORS: usize = 32;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Atom {
    /// Of a monic polynomial.
    Reciprocal(Polynomial),
    Call(Op, Vec<Polynomial>),
    /// π, an uncertain constant, or what is too large to multiply out.
    Whole(Expr),
}

#[derive(Clone)]
struct Expanded {
    polynomial: Polynomial,
    /// The powers that it is written as a product of, if it is. They make 1/(a·b) the same as (1/a)·(1/b).
    factors: Option<Vec<(Polynomial, u32)>>,
}

impl Expanded {
    fn into_factors(self) -> Vec<(Polynomial, u32)> {
        self.factors.unwrap_or_else(|| vec![(self.polynomial, 1)])
    }
}

pub(super) struct Expander {
    pins: Pins,
    /// Numbered after the variables.
    atoms: Vec<Atom>,
    numbers: HashMap<Atom, usize>,
    known: HashMap<Expr, Polynomial>,
    work: usize,
}

impl Expander {
    pub(super) fn new(pins: Pins) -> Self {
        Self { pins, atoms: Vec::new(), numbers: HashMap::new(), known: HashMap::new(), work: 0 }
    }

    pub(super) fn expand(&mut self, expr: &Expr) -> Polynomial {
        if let Some(known) = self.known.get(expr) {
            return known.clone();
        }
        let Expanded { polynomial, .. } = expr.fold(|node, args| {
            let whole = || Atom::Whole(node.clone());
            self.step(node.op(), args)
                .unwrap_or_else(|| Expanded { polynomial: self.intern(whole()), factors: None })
        });
        self.known.insert(expr.clone(), polynomial.clone());
        polynomial
    }

    /// Polynomials that vanish wherever these are defined. Other atoms stay out, as they may have no value there.
    pub(super) fn identities<'a>(&self, of: impl Iterator<Item = &'a Polynomial>) -> Vec<Polynomial> {
        let mut rest: BTreeSet<_> = of.flat_map(Polynomial::atoms).collect();
        let (mut identities, one) = (Vec::new(), Polynomial::constant(1));
        let square = |polynomial: &Polynomial| polynomial.times(polynomial);
        // An atom is made of earlier ones only, so each is met once.
        while let Some(number) = rest.pop_last().filter(|&number| number >= self.pins.len()) {
            let value = Polynomial::atom(number);
            match &self.atoms[number - self.pins.len()] {
                Atom::Reciprocal(divisor) => {
                    rest.extend(divisor.atoms());
                    identities.push(value.times(divisor).minus(&one));
                }
                Atom::Call(Op::Apply(Function::Sqrt), args) => {
                    rest.extend(args[0].atoms());
                    identities.push(square(&value).minus(&args[0]));
                }
                Atom::Call(Op::Apply(Function::Cbrt), args) => {
                    rest.extend(args[0].atoms());
                    identities.push(square(&value).times(&value).minus(&args[0]));
                }
                Atom::Call(Op::Combine(Operator::Hypot), args) => {
                    rest.extend(args.iter().flat_map(Polynomial::atoms));
                    identities.push(square(&value).minus(&square(&args[0])).minus(&square(&args[1])));
                }
                Atom::Call(Op::Apply(Function::Abs), args) => {
                    rest.extend(args[0].atoms());
                    identities.push(square(&value).minus(&square(&args[0])));
                }
                Atom::Call(Op::Combine(Operator::Min | Operator::Max), args) => {
                    rest.extend(args.iter().flat_map(Polynomial::atoms));
                    identities.push(value.clone().minus(&args[0]).times(&value.minus(&args[1])));
                }
                Atom::Call(Op::Apply(Function::Sin), args) => {
                    let cosine = self.numbers.get(&Atom::Call(Op::Apply(Function::Cos), args.clone()));
                    let squared = cosine.map(|&cosine| square(&Polynomial::atom(cosine)));
                    identities.extend(squared.map(|squared| square(&value).plus(squared).minus(&one)));
                }
                _ => {}
            }
        }
        identities
    }

    fn intern(&mut self, atom: Atom) -> Polynomial {
        Polynomial::atom(*self.numbers.entry(atom).or_insert_with_key(|atom| {
            self.atoms.push(atom.clone());
            self.pins.len() + self.atoms.len() - 1
        }))
    }

    fn step(&mut self, op: &Op, args: Vec<Expanded>) -> Option<Expanded> {
        let (mut args, mut factors) = (args.into_iter(), None);
        let polynomial = match op {
            Op::Variable(index, _) => {
                self.pins.get(*index)?.clone().map_or_else(|| Polynomial::atom(*index), Polynomial::constant)
            }
            Op::Constant(constant) => Polynomial::constant(rational::of_constant(constant)?),
            Op::Neg => Polynomial::default().minus(&args.next()?.polynomial),
            Op::Add => args.next()?.polynomial.plus(args.next()?.polynomial),
            Op::Sub => args.next()?.polynomial.minus(&args.next()?.polynomial),
            Op::Mul => {
                let (a, b) = (args.next()?, args.next()?);
                let product = self.product(&a.polynomial, &b.polynomial)?;
                factors = Some([a, b].into_iter().flat_map(Expanded::into_factors).collect::<Vec<_>>());
                product
            }
            Op::Div => {
                let (dividend, reciprocal) = (args.next()?, self.reciprocal(args.next()?)?);
                self.product(&dividend.polynomial, &reciprocal)?
            }
            &Op::Powi(exponent @ 1..) => {
                let (base, exponent) = (args.next()?, exponent.unsigned_abs());
                let power = self.power(&base.polynomial, exponent)?;
                let raised = |(factor, inner): (_, u32)| Some((factor, inner.checked_mul(exponent)?));
                factors = base.into_factors().into_iter().map(raised).collect();
                power
            }
            Op::Powi(0) => Polynomial::constant(1),
            Op::Powi(exponent) => {
                let reciprocal = self.reciprocal(args.next()?)?;
                self.power(&reciprocal, exponent.unsigned_abs())?
            }
            _ => self.call(op, args.map(|arg| arg.polynomial).collect()),
        };
        Some(Expanded { polynomial, factors: factors.filter(|factors| factors.len() <= MOST_FACTORS) })
    }

    fn product(&mut self, a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
        let work = a.size().saturating_mul(b.size());
        let most = if self.work < ALL_PRODUCTS { LARGEST_PRODUCT } else { a.size() + b.size() };
        (work <= most && a.degree() + b.degree() <= HIGHEST_DEGREE).then(|| {
            self.work += work;
            a.times(b)
        })
    }

    fn power(&mut self, base: &Polynomial, exponent: u32) -> Option<Polynomial> {
        if exponent <= 1 {
            return Some(if exponent == 0 { Polynomial::constant(1) } else { base.clone() });
        }
        let half = self.power(base, exponent / 2)?;
        let square = self.product(&half, &half)?;
        if exponent % 2 == 1 { self.product(&square, base) } else { Some(square) }
    }

    fn reciprocal(&mut self, divisor: Expanded) -> Option<Polynomial> {
        divisor.into_factors().into_iter().try_fold(Polynomial::constant(1), |product, (factor, exponent)| {
            let (monic, scale) = factor.monic()?;
            let unit = if monic.degree() == 0 { monic } else { self.intern(Atom::Reciprocal(monic)) };
            let power = self.power(&unit.scaled(&scale), exponent)?;
            self.product(&product, &power)
        })
    }

    fn call(&mut self, op: &Op, mut args: Vec<Polynomial>) -> Polynomial {
        let values: Vec<_> = args.iter().map(Polynomial::as_constant).collect();
        if let (Op::Chi, [Some(condition), _, _]) = (op, &values[..]) {
            return args.swap_remove(if *condition <= 0 { 1 } else { 2 });
        }
        match values.into_iter().collect::<Option<Vec<_>>>().and_then(|values| rational_value(op, &values)) {
            Some(value) => Polynomial::constant(value),
            None => self.intern(Atom::Call(op.clone(), args)),
        }
    }
}

/// The value of a function at rational arguments, where it is known to be rational.
fn rational_value(op: &Op, args: &[Rational]) -> Option<Rational> {
    match (op, args) {
        (Op::Apply(Function::Abs), [x]) => Some(x.clone().abs()),
        (Op::Apply(Function::Sign), [x]) => Some(x.clone().signum()),
        (Op::Apply(Function::Floor), [x]) => Some(x.clone().floor()),
        (Op::Apply(Function::Ceil), [x]) => Some(x.clone().ceil()),
        (Op::Apply(Function::Round), [x]) => Some(x.clone().round()),
        (Op::Combine(Operator::Mod), [a, b]) => rational::modulo(a, b),
        (Op::Combine(Operator::Hypot), [a, b]) => {
            rational_value(&Op::Apply(Function::Sqrt), &[a.clone().square() + b.clone().square()])
        }
        (Op::Apply(Function::Sqrt), [x]) => (x.numer().is_perfect_square() && x.denom().is_perfect_square())
            .then(|| (x.numer().clone().sqrt(), x.denom().clone().sqrt()).into()),
        (Op::Combine(Operator::Min), [a, b]) => Some(a.min(b).clone()),
        (Op::Combine(Operator::Max), [a, b]) => Some(a.max(b).clone()),
        _ => {
            let around: Vec<_> = args.iter().map(|arg| DecInterval::new(rational::enclosure(arg))).collect();
            let values = rules::value(op, &around);
            rational::of_point(bare(values)).filter(|_| is_defined(values))
        }
    }
}
