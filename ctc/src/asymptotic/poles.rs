//! A relation near its poles: each quantity that vanishes there becomes the reciprocal of a scale.

use tahr_expr::{Op, Tape};
use tahr_interval::{Function, Interval, IntervalBox, Operator};

use super::formula::Formula;
use super::functions::Value;
use super::order::{Order, Scale};
use super::series::Series;
use crate::Hints;

/// A divisor that comes this near to zero loses too many digits in plain intervals.
const NEAR: f64 = 1e-6;
/// Each pole that is approached from both sides doubles the evaluations.
const MOST_TWO_SIDED: usize = 2;

/// The node `node` comes near the value `at`, where some divisor vanishes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pole {
    node: usize,
    at: f64,
}

impl Formula {
    /// The poles that the box `x` comes near, given the plain enclosures of the nodes there.
    pub(super) fn poles(&self, x: &[Interval], ranges: &[Interval]) -> Vec<Pole> {
        use Function::*;
        let mut rest: Vec<usize> = (self.nodes.iter())
            .filter(|node| node.expr.constant().is_none())
            .filter_map(|node| match node.expr.op() {
                Op::Div => Some(node.args[1]),
                Op::Powi(..0)
                | Op::Apply(Ln | Log10 | Log2 | Cot | Csc | Coth | Gamma | Lgamma | Digamma) => {
                    Some(node.args[0])
                }
                Op::Combine(Operator::BesselY | Operator::BesselK) => Some(node.args[1]),
                Op::Combine(Operator::Pow) => (ranges[node.args[1]].lo() <= NEAR).then_some(node.args[0]),
                _ => None,
            })
            .collect();
        let (mut poles, mut is_seen) = (Vec::new(), vec![false; self.nodes.len()]);
        while let Some(place) = rest.pop() {
            let node = &self.nodes[place];
            let is_near = ranges[place].mig() <= NEAR && node.expr.constant().is_none();
            if !is_near || std::mem::replace(&mut is_seen[place], true) {
                continue;
            }
            match node.expr.op() {
                Op::Mul => rest.extend(&node.args),
                Op::Neg | Op::Div | Op::Powi(1..) | Op::Apply(Sqrt | Cbrt | Abs) => {
                    rest.push(node.args[0]);
                }
                Op::Combine(Operator::Pow) => rest.push(node.args[0]),
                _ => {
                    let pole = self.root_of(place, x).unwrap_or(Pole { node: place, at: 0.0 });
                    if poles.iter().all(|other: &Pole| other.node != pole.node) {
                        poles.push(pole);
                    }
                }
            }
        }
        poles
    }

    /// A round value of its one variable at which a node is exactly zero. Expanding in the distance from it lets
    /// a numerator cancel against the divisor.
    fn root_of(&self, divisor: usize, x: &[Interval]) -> Option<Pole> {
        let expr = &self.nodes[divisor].expr;
        let tape = expr.as_variable().is_none().then(|| Tape::new(expr))?;
        let &[variable] = tape.variable_indices() else { return None };
        let (side, mut point) = (x[variable], IntervalBox::from(&x[..=variable]));
        let at = [side.inflate(NEAR).simplest(), side.lo(), side.hi()].into_iter().find(|&at| {
            point[variable] = at.into();
            at.is_finite() && tape.enclose(&point).0 == Interval::ZERO
        })?;
        Some(Pole { node: self.nodes.iter().position(|node| node.expr.as_variable() == Some(variable))?, at })
    }

    /// Encloses the nonlinear part at the points of `x` where the relation may hold.
    pub(super) fn range_near(
        &self,
        poles: &[Pole],
        x: &[Interval],
        ranges: &[Interval],
        hints: Hints,
    ) -> Interval {
        // Each case gives some poles their offsets from `at`, which have one sign and are not zero.
        let (mut cases, mut range) = (vec![Vec::<(Pole, Interval)>::new()], Interval::EMPTY);
        for &pole in poles {
            let offset = ranges[pole.node] - pole.at;
            let halves =
                [Interval::NON_POSITIVE, Interval::NON_NEGATIVE].map(|half| offset.intersection(half));
            let sides: Vec<_> = halves.into_iter().filter(|side| side.mag() > 0.0).collect();
            if !offset.is_bounded() || sides.is_empty() || cases.len() * sides.len() > 1 << MOST_TWO_SIDED {
                continue;
            }
            if hints.is_interrupted() {
                return Interval::ENTIRE;
            } else if offset.contains(0.0) {
                hints.spend(3 * self.nodes.len());
                range = range.hull(self.range_at(pole, x));
            }
            let extended = |case: &Vec<_>, side| [&case[..], &[(pole, side)]].concat();
            cases = cases.iter().flat_map(|case| sides.iter().map(|&side| extended(case, side))).collect();
        }
        for case in cases {
            hints.spend(self.cost());
            let scales: Option<Vec<_>> =
                case.iter().map(|(_, side)| Scale::new(side.abs().powi(-1))).collect();
            let Some(scales) = scales else { return Interval::ENTIRE };
            let values = self.values(x, &scales, |place, _| {
                let scale = case.iter().position(|(pole, _)| pole.node == place)?;
                let (Pole { at, .. }, side) = case[scale];
                let sign = Interval::point(if side.hi() > 0.0 { 1.0 } else { -1.0 });
                let series =
                    Series::term(scale, Order::power(-1.0), sign).plus(&Series::constant(at.into()), &scales);
                Some(Value::of_series(series, ranges[place].intersection(side + at)))
            });
            if !self.fails(&values, &scales) {
                range = range.hull(values[self.nonlinear].range);
            }
        }
        range
    }

    /// The same at the pole itself, which no scale reaches. Mostly the expression is undefined there.
    fn range_at(&self, pole: Pole, x: &[Interval]) -> Interval {
        let ranges = match self.nodes[pole.node].expr.as_variable() {
            Some(variable) => {
                let mut face = IntervalBox::from(x);
                face[variable] = pole.at.into();
                self.ranges(&face, None)
            }
            None => self.ranges(x, Some(pole.node)),
        };
        ranges[self.nonlinear]
    }
}
