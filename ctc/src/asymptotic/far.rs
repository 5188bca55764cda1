//! Refuting every point beyond a radius, direction by direction.
//!
//! With a whole weight wᵢ for each far variable, let s be the greatest |xᵢ|^(1/wᵢ). Then xᵢ = uᵢ·s^wᵢ with every
//! |uᵢ| ≤ 1, and some |uᵢ| = 1. Each choice of that one and its sign is a chart, whose directions u fill a box.

use tahr_interval::{Interval, IntervalBox};

use super::formula::Formula;
use super::functions::Value;
use super::order::{Order, Scale};
use super::series::Series;
use crate::{Empty, Hints};

/// The radii to try, from the easiest down. The search itself does the rest.
const RADII: [f64; 6] = [1e100, 1e30, 1e10, 1e5, 1e3, 30.0];
/// The boxes of directions that one chart may take. That resolves two or three far variables.
const MOST_DIRECTIONS: usize = 300;
/// Greater weights would put every radius but the least beyond the range of doubles.
const GREATEST_WEIGHT: i32 = 12;

/// Some far variables with their weights.
pub(super) struct FarField<'a> {
    formulas: &'a [&'a Formula],
    /// In increasing order.
    variables: &'a [usize],
    weights: Vec<i32>,
}

impl<'a> FarField<'a> {
    /// Gives every variable the same weight.
    pub(super) fn new(formulas: &'a [&'a Formula], variables: &'a [usize]) -> Self {
        Self { formulas, variables, weights: vec![1; variables.len()] }
    }

    /// The field in which the highest powers of the variables balance, as in x⁶ + y², if that is another one.
    pub(super) fn balanced(&self, x: &[Interval], hints: Hints) -> Option<Self> {
        let degrees: Vec<i32> =
            self.variables.iter().map(|&variable| self.degree(variable, x, hints)).collect::<Option<_>>()?;
        let highest = *degrees.iter().max()?;
        let common = (1..=GREATEST_WEIGHT)
            .map(|multiple| multiple * highest)
            .find(|common| degrees.iter().all(|degree| common % degree == 0))?;
        let weights: Vec<_> = degrees.iter().map(|degree| common / degree).collect();
        (weights != self.weights).then_some(Self { weights, ..*self })
    }

    /// The highest power of one variable, from 1 up, unless the allowance is spent.
    fn degree(&self, variable: usize, x: &[Interval], hints: Hints) -> Option<i32> {
        let scales = [Scale::new((RADII[0]..).into()).filter(|_| !hints.is_interrupted())?];
        let itself = Value::new(Series::term(0, Order::power(1.0), Interval::ONE), Interval::ENTIRE, &scales);
        let of_formula = |formula: &&Formula| {
            hints.spend(formula.cost());
            let given =
                |_, expr: &tahr_expr::Expr| (expr.as_variable() == Some(variable)).then(|| itself.clone());
            formula.values(x, &scales, given).pop()?.series.terms().first().map(|term| term.order.power.mid())
        };
        let users = self.formulas.iter().filter(|formula| formula.variables.contains(&variable));
        Some((users.filter_map(of_formula).fold(1.0, f64::max) as i32).min(GREATEST_WEIGHT))
    }

    /// Cuts off what lies beyond the least radius that is refuted, and tells whether there is one.
    pub(super) fn contract(&self, x: &mut [Interval], hints: Hints) -> Result<bool, Empty> {
        let sizes = self.sides().map(|(variable, weight)| root(x[variable].abs(), weight));
        let size = sizes.fold(Interval::ZERO, Interval::max);
        let radii = RADII.into_iter().filter(|&radius| size.lo() < radius && radius < size.hi());
        // One variable's two directions are independent.
        let groups: &[&[f64]] = if self.variables.len() == 1 { &[&[-1.0], &[1.0]] } else { &[&[-1.0, 1.0]] };
        let mut has_cut = false;
        for signs in groups {
            for radius in radii.clone().chain((size.lo() > 0.0).then_some(size.lo())) {
                let mut charts =
                    (0..self.variables.len()).flat_map(|chief| signs.iter().map(move |&sign| (chief, sign)));
                if !charts.all(|(chief, sign)| {
                    !hints.is_interrupted() && self.refutes_chart(x, chief, sign, radius, hints)
                }) {
                    break;
                }
                for (variable, weight) in self.sides() {
                    let (side, reach) = (x[variable], Interval::point(radius).powi(weight).hi());
                    let end = |sign: f64| sign * if signs.contains(&sign) { reach } else { f64::INFINITY };
                    x[variable] = Empty::check(side.intersection(Interval::new(end(-1.0), end(1.0))))?;
                    has_cut |= x[variable] != side;
                }
                // The charts hold the points at the radius too, so at the least size they hold the whole box.
                let is_all = |sign: &f64| (x[self.variables[0]] * *sign).lo() > 0.0;
                if radius == size.lo() && (signs.len() == 2 || signs.iter().all(is_all)) {
                    return Err(Empty);
                }
            }
        }
        Ok(has_cut)
    }

    fn sides(&self) -> impl Iterator<Item = (usize, i32)> + Clone {
        self.variables.iter().copied().zip(self.weights.iter().copied())
    }

    /// Whether no point of `x` is a solution at which the variable at `chief` is `sign`·s^w, with s ≥ `radius`.
    fn refutes_chart(&self, x: &[Interval], chief: usize, sign: f64, radius: f64, hints: Hints) -> bool {
        let size = root(x[self.variables[chief]] * sign, self.weights[chief]).intersection((radius..).into());
        let Some(scale) = Scale::new(size) else { return size.is_empty() };
        let unit = Interval::new(-1.0, 1.0);
        let mut directions: IntervalBox = self
            .sides()
            .map(|(variable, weight)| (x[variable] / size.powi(weight)).intersection(unit))
            .collect();
        directions[chief] = sign.into();
        let refutes = |directions: &[Interval]| {
            let scales = [scale];
            let given = |_, expr: &tahr_expr::Expr| {
                let place = self.variables.binary_search(&expr.as_variable()?).ok()?;
                let series = Series::term(0, Order::power(self.weights[place].into()), directions[place]);
                Some(Value::new(series, x[self.variables[place]], &scales))
            };
            self.formulas.iter().any(|formula| {
                hints.spend(formula.cost());
                formula.fails(&formula.values(x, &scales, given), &scales)
            })
        };
        let mut rest = vec![directions];
        for _ in 0..MOST_DIRECTIONS {
            let Some(mut lower) = rest.pop() else { return true };
            if lower.has_no_point() || refutes(&lower) {
                continue;
            }
            // If one direction is not refuted, no split will do it. Round ones are the likeliest to fail.
            let round: IntervalBox = lower.iter().map(|side| Interval::point(side.simplest())).collect();
            if hints.is_interrupted() || lower == round || !refutes(&round) {
                return false;
            }
            let widest =
                (0..lower.len()).max_by(|&a, &b| lower[a].width().total_cmp(&lower[b].width())).unwrap_or(0);
            let (side, mut upper) = (lower[widest], lower.clone());
            (lower[widest], upper[widest]) =
                (Interval::new(side.lo(), side.mid()), Interval::new(side.mid(), side.hi()));
            rest.extend([lower, upper]);
        }
        rest.is_empty()
    }
}

/// The s ≥ 0 whose power lies in `values`.
fn root(values: Interval, degree: i32) -> Interval {
    Interval::NON_NEGATIVE.powi_rev(degree, values)
}
