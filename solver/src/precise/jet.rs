//! Truncated Taylor expansions in several variables, with precise coefficients.

use std::collections::BTreeMap;

use tahr_ctc::Hints;
use tahr_expr::exact::Powers;
use tahr_expr::{Expr, Op};
use tahr_interval::Interval;

use super::{PRODUCT_COST, Precise, spend};

/// Below this exponent of two, no power or product of values overflows an exponent.
const LARGEST_MAGNITUDE: i64 = 1 << 30;

/// The Taylor coefficients of a function at some point of a box, by their powers of the offsets.
#[derive(Clone, Debug, Default)]
pub(crate) struct Jet(pub(crate) BTreeMap<Powers, Precise>);

impl Jet {
    /// In n variables there are C(n + k, k) monomials up to the degree k.
    pub(crate) fn terms(variables: usize, order: u32) -> usize {
        (1..=order as usize).fold(1_usize, |count, k| count.saturating_mul(variables + k) / k)
    }

    pub(super) fn constant(value: Precise) -> Self {
        Self([(Powers::default(), value)].into_iter().filter(|term| !term.1.is_zero()).collect())
    }

    pub(crate) fn value(&self) -> Precise {
        self.0.get(&Powers::default()).cloned().unwrap_or_default()
    }

    pub(super) fn is_constant(&self) -> bool {
        self.0.keys().all(|powers| powers.degree() == 0)
    }

    fn add_term(&mut self, powers: Powers, coefficient: &Precise) {
        let sum = self.0.entry(powers).or_default();
        *sum = &*sum + coefficient;
    }

    pub(crate) fn plus(mut self, other: &Self) -> Self {
        other.0.iter().for_each(|(powers, coefficient)| self.add_term(powers.clone(), coefficient));
        self
    }

    pub(crate) fn scaled(&self, factor: &Precise) -> Self {
        Self(self.0.iter().map(|(powers, coefficient)| (powers.clone(), coefficient * factor)).collect())
    }

    pub(super) fn negated(&self) -> Self {
        self.scaled(&(-1).into())
    }

    pub(super) fn halved(&self) -> Self {
        self.scaled(&Precise::from(1).shifted(-1))
    }

    /// Whether the value is positive, if its sign is known and is not zero.
    pub(super) fn is_positive(&self) -> Option<bool> {
        let value = self.value();
        value.has_sign().then(|| value.is_positive())
    }
}

/// Brings the linear parts to echelon form, so that what nearly cancels between rows does so in high precision.
/// Subtracting a multiple of one row from another changes no root.
pub(crate) fn to_echelon_form(rows: &mut [Jet], hints: Hints) {
    /// Elimination costs the cube of this, so more rows stay as they are.
    const MOST_ROWS: usize = 40;
    if rows.len() > MOST_ROWS {
        return;
    }
    hints.spend(100 * rows.len() * rows.iter().map(|row| row.0.len()).sum::<usize>());
    for first in 0..rows.len() {
        let slopes = rows.iter().enumerate().skip(first).flat_map(|(place, row)| {
            let is_pivot = |(powers, slope): &(&Powers, &Precise)| powers.degree() == 1 && slope.has_sign();
            row.0
                .iter()
                .filter(is_pivot)
                .map(move |(powers, slope)| (slope.magnitude(), place, powers.clone()))
        });
        let Some((_, place, column)) = slopes.max() else { return };
        rows.swap(first, place);
        let (done, rest) = rows.split_at_mut(first + 1);
        let Some(reciprocal) = done[first].0[&column].recip() else { return };
        for row in rest {
            if let Some(slope) = row.0.get(&column) {
                *row = done[first].scaled(&(-&(slope * &reciprocal)).mid()).plus(row);
            }
        }
    }
}

/// Arithmetic on jets up to an order. An operation gives `None` unless it is proved smooth at the point. Up to the
/// first order a kink will do, whose slopes on both sides are then enclosed.
pub(crate) struct Expansion<'a> {
    pub(super) order: u32,
    pub(super) precision: i64,
    pub(super) hints: Hints<'a>,
}

impl<'a> Expansion<'a> {
    pub(crate) fn new(order: u32, precision: i64, hints: Hints<'a>) -> Self {
        Self { order, precision, hints }
    }

    pub(super) fn whole(&self, number: i64) -> Precise {
        Precise::whole(number, self.precision)
    }

    pub(crate) fn constant(&self, value: &Precise) -> Jet {
        Jet::constant(value.with_precision(self.precision))
    }

    /// The variable `index`, at these values.
    pub(crate) fn variable(&self, index: usize, values: &Precise) -> Jet {
        let mut jet = self.constant(values);
        jet.0.extend((self.order > 0).then(|| (Powers::of(index, 1), self.whole(1))));
        jet
    }

    /// Encloses the Taylor coefficients of `expr` at every point of the box `x`.
    pub(crate) fn on_box(&self, expr: &Expr, x: &[Interval]) -> Option<Jet> {
        self.of(expr, &|index| Some(self.variable(index, &Precise::of(*x.get(index)?, self.precision)?)))
    }

    /// The jet of `expr`, from that of each variable.
    pub(crate) fn of(&self, expr: &Expr, variable: &dyn Fn(usize) -> Option<Jet>) -> Option<Jet> {
        expr.fold(|node, args: Vec<Option<Jet>>| {
            spend(self.hints, 1)?;
            // A constant that has no expansion still has its enclosure.
            let jet = self
                .of_node(node, args, variable)
                .or_else(|| Some(Jet::constant(Precise::of(node.constant()?, self.precision)?)))?;
            let is_in_range =
                |value: &Precise| value.is_zero() || value.magnitude().abs() < LARGEST_MAGNITUDE;
            jet.0.values().all(is_in_range).then_some(jet)
        })
    }

    fn of_node(
        &self,
        node: &Expr,
        mut args: Vec<Option<Jet>>,
        variable: &dyn Fn(usize) -> Option<Jet>,
    ) -> Option<Jet> {
        if *node.op() == Op::Chi {
            let condition = args[0].as_ref()?.value();
            let taken = condition.is_at_most_zero().then_some(1).or(condition.is_positive().then_some(2))?;
            return args.swap_remove(taken);
        }
        let mut args = args.into_iter();
        let mut next = || args.next().flatten();
        match *node.op() {
            Op::Variable(index, _) => variable(index),
            Op::Constant(_) if *node == Expr::pi() => Some(Jet::constant(Precise::pi(self.precision))),
            Op::Constant(ref constant) => {
                Precise::of_decimal(constant.spelling()?, self.precision).map(Jet::constant)
            }
            Op::Neg => Some(next()?.negated()),
            Op::Add => Some(next()?.plus(&next()?)),
            Op::Sub => Some(next()?.plus(&next()?.negated())),
            Op::Mul => Some(self.product(&next()?, &next()?)),
            Op::Div => self.quotient(&next()?, &next()?),
            Op::Powi(exponent) => self.whole_power(&next()?, exponent),
            Op::Apply(function) => self.apply(function, &next()?),
            Op::Combine(operator) => self.combine(operator, next()?, next()?),
            _ => None,
        }
    }

    pub(super) fn product(&self, a: &Jet, b: &Jet) -> Jet {
        let mut product = Jet::default();
        for (left, x) in &a.0 {
            // The terms are in the order of their degrees.
            for (right, y) in b.0.iter().take_while(|(right, _)| left.degree() + right.degree() <= self.order)
            {
                self.hints.spend(PRODUCT_COST);
                product.add_term(left.times(right), &(x * y));
            }
        }
        product
    }

    pub(super) fn quotient(&self, a: &Jet, b: &Jet) -> Option<Jet> {
        Some(self.product(a, &self.whole_power(b, -1)?))
    }

    /// Σ cₖ·(x − x₀)ᵏ, where x₀ is the value of x and `coefficients` are a function's own there.
    pub(super) fn compose(&self, x: &Jet, coefficients: impl Iterator<Item = Precise>) -> Jet {
        let mut offset = x.clone();
        offset.0.remove(&Powers::default());
        let coefficients: Vec<_> =
            coefficients.take(if x.is_constant() { 1 } else { self.order as usize + 1 }).collect();
        let step = |sum: Jet, coefficient| self.product(&sum, &offset).plus(&Jet::constant(coefficient));
        coefficients.into_iter().rev().fold(Jet::default(), step)
    }
}
