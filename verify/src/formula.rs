//! An expression as it was written, ready to be evaluated in any of the verifier's arithmetics.

use inari::{DecInterval, Interval};
use tahr_expr::{Expr, Op};

use super::ball::Ball;
use super::rules;

pub(super) trait Arithmetic: Sized {
    fn constant(value: &Ball) -> Self;
    fn apply(op: &Op, args: &[&Self]) -> Self;
}

impl Arithmetic for DecInterval {
    fn constant(value: &Ball) -> Self {
        value.enclosure
    }

    fn apply(op: &Op, args: &[&Self]) -> Self {
        rules::value(op, &args.iter().map(|&&arg| arg).collect::<Vec<_>>())
    }
}

enum Step {
    Variable(usize),
    Constant(Ball),
    /// An operation on the results of earlier steps.
    Apply(Op, Vec<usize>),
}

pub(super) struct Formula {
    steps: Vec<Step>,
}

impl Formula {
    pub(super) fn of(expr: &Expr) -> Self {
        let mut steps = Vec::new();
        expr.fold(|node, args| {
            steps.push(match node.op() {
                Op::Variable(index, _) => Step::Variable(*index),
                Op::Constant(constant) => Step::Constant(Ball::read(constant)),
                op => Step::Apply(op.clone(), args),
            });
            steps.len() - 1
        });
        Self { steps }
    }

    pub(super) fn evaluate<T: Arithmetic>(&self, variable: impl Fn(usize) -> T) -> T {
        let mut values: Vec<T> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            values.push(match step {
                Step::Variable(index) => variable(*index),
                Step::Constant(value) => T::constant(value),
                Step::Apply(op, args) => {
                    T::apply(op, &args.iter().map(|&arg| &values[arg]).collect::<Vec<_>>())
                }
            });
        }
        values.pop().expect("an expression has a root")
    }

    /// The natural interval extension.
    pub(super) fn natural(&self, x: &[Interval]) -> DecInterval {
        self.evaluate(|index| DecInterval::new(x[index]))
    }

    /// An enclosure that is at least as tight, and nearly free of rounding errors.
    pub(super) fn precise(&self, x: &[Interval]) -> DecInterval {
        self.evaluate(|index| Ball::from(x[index])).enclosure
    }
}
