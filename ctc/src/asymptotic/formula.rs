//! One relation, evaluated in series.

use std::cmp::Ordering;

use tahr_expr::{Bounds, Expr, Op, Relation, Tape};
use tahr_interval::{Function, Interval, Operator};

use super::functions::{Value, evaluate};
use super::order::Scale;
use super::series::Series;

/// Beyond this argument, the exponential leaves the range of doubles.
const LARGEST_EXPONENT: f64 = 700.0;
/// The same for the gamma function.
const LARGEST_FACTORIAL: f64 = 170.0;
/// The work for a node in series, which allocate, against one in intervals.
const SERIES_COST: usize = 60;

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) expr: Expr,
    pub(super) args: Vec<usize>,
}

/// The relation g + Σ wᵢ·yᵢ ∈ bounds, where the yᵢ are the variables that occur only linearly.
#[derive(Clone, Debug)]
pub(super) struct Formula {
    /// Arguments come first, and the whole expression last.
    pub(super) nodes: Vec<Node>,
    /// The node of g.
    pub(super) nonlinear: usize,
    pub(super) linear: Vec<(usize, Interval)>,
    pub(super) bounds: Bounds,
    /// The variables of g.
    pub(super) variables: Vec<usize>,
}

impl Formula {
    pub(super) fn new(relation: &Relation) -> Self {
        let variables: Vec<_> = Tape::new(relation.expr()).nonlinear_variables().collect();
        let as_linear = |(weight, term): &(Expr, Expr)| {
            Some((
                term.as_variable().filter(|index| variables.binary_search(index).is_err())?,
                weight.constant()?,
            ))
        };
        let (plain, others): (Vec<_>, Vec<_>) =
            relation.expr().summands().into_iter().partition(|summand| as_linear(summand).is_some());
        let sum =
            |summands: &[(Expr, Expr)]| summands.iter().map(|(weight, term)| weight * term).sum::<Expr>();
        let mut nodes = Vec::new();
        let root = (sum(&others) + sum(&plain)).fold(|expr, args| {
            nodes.push(Node { expr: expr.clone(), args });
            nodes.len() - 1
        });
        let linear = plain.iter().filter_map(as_linear).collect();
        Self { nonlinear: nodes[root].args[0], nodes, linear, bounds: relation.bounds(), variables }
    }

    pub(super) fn cost(&self) -> usize {
        SERIES_COST * self.nodes.len()
    }

    /// The plain enclosure of each node on the box `x`, at the points where the node `zero` vanishes.
    pub(super) fn ranges(&self, x: &[Interval], zero: Option<usize>) -> Vec<Interval> {
        let (mut ranges, mut args) = (Vec::<Interval>::with_capacity(self.nodes.len()), Vec::new());
        for (place, node) in self.nodes.iter().enumerate() {
            args.clear();
            args.extend(node.args.iter().map(|&arg| ranges[arg]));
            let range =
                leaf(&node.expr, x).or_else(|| node.expr.op().evaluate(&args)).unwrap_or(Interval::EMPTY);
            ranges.push(if zero == Some(place) { range.intersection(Interval::ZERO) } else { range });
        }
        ranges
    }

    /// The value of each node on the box `x`. `given` knows those that the scales define.
    pub(super) fn values(
        &self,
        x: &[Interval],
        scales: &[Scale],
        given: impl Fn(usize, &Expr) -> Option<Value>,
    ) -> Vec<Value> {
        let mut values: Vec<Value> = Vec::with_capacity(self.nodes.len());
        for (place, Node { expr, args }) in self.nodes.iter().enumerate() {
            let value = given(place, expr).or_else(|| leaf(expr, x).map(Value::plain)).unwrap_or_else(|| {
                evaluate(expr.op(), &args.iter().map(|&arg| &values[arg]).collect::<Vec<_>>(), scales)
            });
            values.push(value);
        }
        values
    }

    /// Whether the relation is proved to fail wherever the nodes have these values.
    pub(super) fn fails(&self, values: &[Value], scales: &[Scale]) -> bool {
        let Some(whole) = values.last() else { return false };
        let is_beyond = |bound: f64, side: Ordering| {
            bound.is_finite()
                && whole.series.minus(&Series::constant(bound.into()), scales).sign(scales) == Some(side)
        };
        !self.bounds.may_meet(whole.range)
            || is_beyond(self.bounds.outer().lo(), Ordering::Less)
            || is_beyond(self.bounds.outer().hi(), Ordering::Greater)
    }

    /// The variables under an exponential that overflows or underflows, given the nodes' plain enclosures.
    pub(super) fn overflowing_variables(&self, ranges: &[Interval]) -> Vec<usize> {
        let overflows = |(node, range): &(&Node, &Interval)| match node.expr.op() {
            Op::Apply(Function::Exp | Function::Sinh | Function::Cosh | Function::Expm1 | Function::Sech) => {
                ranges[node.args[0]].mag() > LARGEST_EXPONENT
            }
            Op::Apply(Function::Erfc) => ranges[node.args[0]].sqr().hi() > LARGEST_EXPONENT,
            Op::Apply(Function::Gamma) => ranges[node.args[0]].hi() > LARGEST_FACTORIAL,
            Op::Combine(Operator::BesselI | Operator::BesselK) => {
                ranges[node.args[1]].mag() > LARGEST_EXPONENT
            }
            Op::Combine(Operator::Pow) => {
                node.expr.args()[1].constant().is_none() && range.ln().mag() > LARGEST_EXPONENT
            }
            _ => false,
        };
        self.nodes
            .iter()
            .zip(ranges)
            .filter(overflows)
            .flat_map(|(node, _)| node.expr.variable_indices())
            .collect()
    }
}

fn leaf(expr: &Expr, x: &[Interval]) -> Option<Interval> {
    expr.constant().or_else(|| expr.as_variable().map(|variable| x[variable]))
}
