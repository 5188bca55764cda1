//! The built-in functions.

use std::ops::RangeInclusive;

use tahr_expr::{Expr, Op};
use tahr_interval::{Function, Operator};

use super::Evaluator;
use super::intervals::Landmark;
use super::scalar::Scalar;
use super::value::{Shape, Value};
use crate::fault::{Fault, Result, Span};
use crate::limits::OPERATION;
use crate::syntax::Term;

#[derive(Clone, Copy)]
pub(super) enum Builtin {
    Function(Function),
    Operator(Operator),
    Square,
    Chi,
    Landmark(Landmark),
    Diff,
    Trace,
    Cross,
}

impl Builtin {
    fn all() -> impl Iterator<Item = (&'static str, Self)> {
        let functions = Function::ALL[..=Function::Atanhccc as usize]
            .iter()
            .map(|&function| (function.name(), Self::Function(function)));
        let operators = Operator::ALL[..=Operator::Atan2 as usize]
            .iter()
            .map(|&operator| (operator.name(), Self::Operator(operator)));
        functions.chain(operators).chain([
            ("sqr", Self::Square),
            ("chi", Self::Chi),
            ("inf", Self::Landmark(Landmark::Lower)),
            ("mid", Self::Landmark(Landmark::Middle)),
            ("sup", Self::Landmark(Landmark::Upper)),
            ("diff", Self::Diff),
            ("trace", Self::Trace),
            ("cross", Self::Cross),
        ])
    }

    pub(super) fn names() -> impl Iterator<Item = &'static str> {
        Self::all().map(|(name, _)| name)
    }

    /// The function of this name, if Minibex has it, so that a model cannot use the name otherwise.
    pub(super) fn reserved(name: &str) -> Option<Self> {
        Self::all().find(|(known, _)| *known == name).map(|(_, builtin)| builtin)
    }

    /// The function that an undeclared name stands for.
    pub(super) fn named(name: &str) -> Option<Self> {
        Self::reserved(if name == "log" { "ln" } else { name })
    }

    pub(super) fn arity(self) -> RangeInclusive<usize> {
        match self {
            Self::Function(_) | Self::Square | Self::Landmark(_) | Self::Trace => 1..=1,
            Self::Operator(Operator::Min | Operator::Max) | Self::Diff => 2..=usize::MAX,
            Self::Operator(_) | Self::Cross => 2..=2,
            Self::Chi => 3..=3,
        }
    }
}

impl Evaluator<'_> {
    /// Calls `builtin` on as many arguments as its arity allows.
    pub(super) fn builtin(&mut self, builtin: Builtin, args: &[&Term], span: Span) -> Result<Value> {
        let scalar = match builtin {
            Builtin::Function(function) => self.unary(&Op::Apply(function), args[0], span),
            Builtin::Square => self.unary(&Op::Powi(2), args[0], span),
            Builtin::Operator(operator) => self.reduce(&Op::Combine(operator), args, span),
            Builtin::Chi => self.chi(args, span),
            Builtin::Landmark(landmark) => self.landmark(landmark, args[0]),
            Builtin::Diff => return self.jacobian(args[0], &args[1..], span),
            Builtin::Trace => return self.diagonal(args[0]),
            Builtin::Cross => return self.cross(args[0], args[1], span),
        };
        scalar.map(Value::Scalar)
    }

    fn unary(&mut self, op: &Op, arg: &Term, span: Span) -> Result<Scalar> {
        let arg = self.scalar(arg)?;
        self.apply(op, [&arg], span)
    }

    fn reduce(&mut self, op: &Op, args: &[&Term], span: Span) -> Result<Scalar> {
        let mut result = self.scalar(args[0])?;
        for arg in &args[1..] {
            let next = self.scalar(arg)?;
            result = self.apply(op, [&result, &next], span)?;
        }
        Ok(result)
    }

    fn chi(&mut self, args: &[&Term], span: Span) -> Result<Scalar> {
        let args = [self.scalar(args[0])?, self.scalar(args[1])?, self.scalar(args[2])?];
        self.apply(&Op::Chi, args.each_ref(), span)
    }

    /// A row for each entry of `term`, and a column for each entry of `variables`.
    fn jacobian(&mut self, term: &Term, variables: &[&Term], span: Span) -> Result<Value> {
        let value = self.value(term)?;
        if !value.shape().is_vector() {
            return Err(Fault::new(term.span, format!("cannot differentiate {}", value.shape())));
        }
        let column = if value.shape().rows == 1 { value.transposed() } else { value };
        let mut indices = Vec::new();
        for variable in variables {
            let entries = self.value(variable)?;
            self.budget.spend(entries.shape().size(), variable.span)?;
            for entry in entries.entries() {
                let refusal =
                    || Fault::new(variable.span, "a derivative is taken with respect to a variable");
                indices.push(entry.expr.as_variable().ok_or_else(refusal)?);
            }
        }
        self.tabulate(
            Shape { rows: column.shape().rows, columns: indices.len() },
            span,
            |this, row, variable| {
                let (expr, index) = (&column.get(row, 0).expr, indices[variable]);
                this.budget.spend(derivative_cost(expr, index), span)?;
                Ok(Scalar::varying(expr.derivative(index)))
            },
        )
    }
}

/// Every node is visited, and the chain rule adds a few operations for each that depends on the variable.
fn derivative_cost(expr: &Expr, variable: usize) -> usize {
    let mut cost = 0;
    expr.fold(|node, args: Vec<bool>| {
        let depends = node.as_variable() == Some(variable) || args.contains(&true);
        cost += match node.op() {
            _ if !depends => 1,
            Op::Apply(_) | Op::Combine(_) => 8 * OPERATION,
            Op::Mul | Op::Div | Op::Powi(_) => 4 * OPERATION,
            _ => OPERATION,
        };
        depends
    });
    cost
}
