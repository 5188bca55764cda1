//! The built-in functions.

use std::ops::RangeInclusive;

use tahr_expr::{Expr, Op};
use tahr_interval::{Function, Operator};

use super::Evaluator;
use super::complex::{Entry, Part};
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
    Part(Part),
    Size,
}

/// This list never grows: any other name may be that of a variable in someone's model.
const RESERVED: [&str; 34] = [
    "abs", "sqrt", "exp", "ln", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh",
    "acosh", "atanh", "floor", "ceil", "sign", "sinc", "atanhc", "atanhccc", "min", "max", "pow", "atan2",
    "sqr", "chi", "inf", "mid", "sup", "diff", "trace", "cross",
];

impl Builtin {
    fn all() -> impl Iterator<Item = (&'static str, Self)> {
        let functions = Function::ALL.iter().map(|&function| (function.name(), Self::Function(function)));
        let operators = Operator::ALL.iter().map(|&operator| (operator.name(), Self::Operator(operator)));
        functions.chain(operators).chain([
            ("sqr", Self::Square),
            ("chi", Self::Chi),
            ("inf", Self::Landmark(Landmark::Lower)),
            ("mid", Self::Landmark(Landmark::Middle)),
            ("sup", Self::Landmark(Landmark::Upper)),
            ("diff", Self::Diff),
            ("trace", Self::Trace),
            ("cross", Self::Cross),
            ("log", Self::Function(Function::Ln)),
            ("re", Self::Part(Part::Real)),
            ("im", Self::Part(Part::Imaginary)),
            ("conj", Self::Part(Part::Conjugate)),
            ("arg", Self::Part(Part::Argument)),
            ("size", Self::Size),
        ])
    }

    pub(super) fn names() -> impl Iterator<Item = &'static str> {
        Self::all().map(|(name, _)| name)
    }

    /// Whether Minibex has a function of this name, so that a model cannot use it otherwise.
    pub(super) fn is_reserved(name: &str) -> bool {
        RESERVED.contains(&name)
    }

    /// The function that an undeclared name stands for.
    pub(super) fn named(name: &str) -> Option<Self> {
        Self::all().find(|(known, _)| *known == name).map(|(_, builtin)| builtin)
    }

    pub(super) fn arity(self) -> RangeInclusive<usize> {
        match self {
            Self::Function(_) | Self::Square | Self::Landmark(_) | Self::Trace | Self::Part(_) => 1..=1,
            Self::Size => 1..=2,
            Self::Operator(Operator::Min | Operator::Max | Operator::Hypot) | Self::Diff => 2..=usize::MAX,
            Self::Operator(_) | Self::Cross => 2..=2,
            Self::Chi => 3..=3,
        }
    }
}

impl Evaluator<'_> {
    /// Calls `builtin` on as many arguments as its arity allows.
    pub(super) fn builtin(&mut self, builtin: Builtin, args: &[&Term], span: Span) -> Result<Value> {
        let entry = match builtin {
            Builtin::Function(Function::Abs) => self.take_apart(Part::Modulus, args[0], span),
            Builtin::Function(function) => self.unary(&Op::Apply(function), args[0], span),
            Builtin::Square => self.unary(&Op::Powi(2), args[0], span),
            Builtin::Operator(operator) => self.reduce(&Op::Combine(operator), args, span),
            Builtin::Chi => self.chi(args, span),
            Builtin::Landmark(landmark) => self.landmark(landmark, args[0]).map(Entry::Real),
            Builtin::Part(part) => self.take_apart(part, args[0], span),
            Builtin::Size => self.size(args[0], args.get(1).copied()),
            Builtin::Diff => return self.jacobian(args[0], &args[1..], span),
            Builtin::Trace => return self.diagonal(args[0]),
            Builtin::Cross => return self.cross(args[0], args[1], span),
        };
        entry.map(Value::Scalar)
    }

    fn unary(&mut self, op: &Op, arg: &Term, span: Span) -> Result<Entry> {
        let arg = self.entry(arg)?;
        self.operate(op, [&arg], span)
    }

    fn take_apart(&mut self, part: Part, arg: &Term, span: Span) -> Result<Entry> {
        match (part, self.entry(arg)?) {
            (Part::Modulus, real @ Entry::Real(_)) => self.operate(&Op::Apply(Function::Abs), [&real], span),
            (_, entry) => self.part(part, &entry, span),
        }
    }

    fn reduce(&mut self, op: &Op, args: &[&Term], span: Span) -> Result<Entry> {
        let mut result = self.entry(args[0])?;
        for arg in &args[1..] {
            let next = self.entry(arg)?;
            result = self.operate(op, [&result, &next], span)?;
        }
        Ok(result)
    }

    fn chi(&mut self, args: &[&Term], span: Span) -> Result<Entry> {
        let args = [self.scalar(args[0])?.into(), self.entry(args[1])?, self.entry(args[2])?];
        self.operate(&Op::Chi, args.each_ref(), span)
    }

    /// The length of a vector, or the count of rows or of columns.
    fn size(&mut self, term: &Term, axis: Option<&Term>) -> Result<Entry> {
        let shape = self.value(term)?.shape();
        let size = match axis.map(|axis| self.integer(axis, "this dimension")).transpose()? {
            None if shape.is_vector() => shape.size(),
            Some(1) => shape.rows,
            Some(2) => shape.columns,
            _ => {
                return Err(Fault::new(axis.unwrap_or(term).span, format!("{shape} has no such size"))
                    .help("`size(M, 1)` counts rows, and `size(M, 2)` columns"));
            }
        };
        Ok(Scalar::number(size as f64).into())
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
                indices.push(
                    entry.parts()[0].expr.as_variable().filter(|_| entry.is_unknown()).ok_or_else(refusal)?,
                );
            }
        }
        self.tabulate(
            Shape { rows: column.shape().rows, columns: indices.len() },
            span,
            |this, row, variable| {
                let (entry, index) = (column.get(row, 0), indices[variable]);
                for part in entry.parts() {
                    this.budget.spend(derivative_cost(&part.expr, index), span)?;
                }
                Ok(match entry {
                    Entry::Real(real) => Scalar::varying(real.expr.derivative(index)).into(),
                    Entry::Complex(_) => Entry::varying(&entry.complex().derivative(index)),
                })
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
