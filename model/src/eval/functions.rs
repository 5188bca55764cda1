//! The functions that a model defines.
//!
//! A body is evaluated once, on stand-ins for its parameters, into a flat list of steps that each call
//! replays. So a function is checked even if it is never called, `diff` works on its parameters, and calls
//! add nothing to the depth of the stack.

use std::ops::RangeInclusive;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use tahr_expr::{Expr, Op};

use super::Evaluator;
use super::scalar::{Nature, Scalar};
use super::scope::{Meaning, Role};
use super::template::{Step, Template};
use super::value::Value;
use crate::fault::{DECIMAL_COMMA, Fault, Result, Span};
use crate::limits::OPERATION;
use crate::syntax::{Function, Selector, Term};

impl Evaluator<'_> {
    /// Declares a function, and returns the number of operations in each call of it.
    pub(super) fn define(&mut self, function: &Function) -> Result<usize> {
        let (mark, first_interval) = (self.scope.mark(), self.uncertain.len());
        self.scope.hides_variables = true;
        let (mut parameters, mut entries) = (Vec::new(), 0);
        for parameter in &function.parameters {
            let shape = self.shape(parameter)?;
            let stand_in = self.unknowns(parameter, shape, entries)?;
            self.scope.declare(parameter.name, Role::Other, Meaning::Value(stand_in))?;
            parameters.push(shape);
            entries += shape.size();
        }
        for (name, term) in &function.locals {
            let value = self.value(term)?;
            self.scope.declare(*name, Role::Other, Meaning::Value(value))?;
        }
        let result = self.value(&function.result)?;
        self.scope.rewind(mark);
        self.scope.hides_variables = false;

        let mut template =
            Template { parameters, steps: Vec::new(), shape: result.shape(), results: Vec::new() };
        let mut numbers = FxHashMap::default();
        for entry in result.entries() {
            let mut visits = 0;
            template.results.push(entry.expr.fold(|node, args| {
                visits += 1;
                *numbers.entry(node.clone()).or_insert_with(|| {
                    template.steps.push(self.step(node, &args, first_interval));
                    template.steps.len() - 1
                })
            }));
            self.budget.spend(visits * OPERATION, function.name)?;
        }
        let operations = template.steps.iter().filter(|step| matches!(step, Step::Apply(..))).count();
        self.scope.declare(function.name, Role::Other, Meaning::Function(template.into()))?;
        Ok(operations)
    }

    fn step(&self, node: &Expr, args: &[usize], first_interval: usize) -> Step {
        match (node.op(), self.uncertain.get(node)) {
            (Op::Variable(index, _), _) => Step::Argument(*index),
            (_, Some((serial, Scalar { nature: Nature::Uncertain(range), .. })))
                if *serial >= first_interval =>
            {
                Step::Interval(Rc::clone(range))
            }
            (_, Some((_, named))) => Step::Constant(named.clone()),
            (Op::Constant(_), None) if node.constant().is_some() => Step::Constant(Scalar::number(node)),
            (Op::Constant(_), None) => {
                Step::Constant(Scalar { expr: node.clone(), nature: Nature::Reversed })
            }
            (op, None) => Step::Apply(op.clone(), args.into()),
        }
    }

    pub(super) fn call(&mut self, template: &Template, args: &[&Term], span: Span) -> Result<Value> {
        let mut entries = Vec::new();
        for (arg, &shape) in args.iter().zip(&template.parameters) {
            let value = self.value(arg)?;
            if value.shape() != shape {
                return Err(Fault::new(arg.span, format!("expected {shape}, found {}", value.shape())));
            }
            self.budget.spend(shape.size(), span)?;
            entries.extend(value.entries().cloned());
        }
        self.replay(template, &entries, span)
    }

    fn replay(&mut self, template: &Template, entries: &[Scalar], span: Span) -> Result<Value> {
        self.budget.spend(template.steps.len(), span)?;
        let mut done: Vec<Scalar> = Vec::with_capacity(template.steps.len());
        for step in &template.steps {
            done.push(match step {
                Step::Argument(index) => entries[*index].clone(),
                Step::Constant(scalar) => scalar.clone(),
                Step::Interval(range) => self.fresh(**range, span)?,
                Step::Apply(op, args) => match **args {
                    [a, b, c] => self.apply(op, [&done[a], &done[b], &done[c]], span),
                    [a, b] => self.apply(op, [&done[a], &done[b]], span),
                    _ => self.apply(op, [&done[args[0]]], span),
                }?,
            });
        }
        let columns = template.shape.columns;
        self.tabulate(template.shape, span, |_, row, column| {
            Ok(done[template.results[row * columns + column]].clone())
        })
    }

    /// What stands in the parentheses after `name`, as the arguments of a function.
    pub(super) fn arguments<'t>(
        &self,
        name: Span,
        selectors: &'t [Selector],
        arity: RangeInclusive<usize>,
    ) -> Result<Vec<&'t Term>> {
        let argument = |selector: &'t Selector| match selector {
            Selector::One(term) => Ok(term),
            _ => Err(Fault::new(selector.span(), "a range is an index, and cannot be an argument")),
        };
        let args = selectors.iter().map(argument).collect::<Result<Vec<_>>>()?;
        if arity.contains(&args.len()) {
            return Ok(args);
        }
        let expected = match (*arity.start(), *arity.end()) {
            (1, 1) => "1 argument".into(),
            (least, usize::MAX) => format!("at least {least} arguments"),
            (count, _) => format!("{count} arguments"),
        };
        let has_decimal_comma = args.windows(2).any(|pair| {
            let around = &self.text.as_bytes()[pair[0].span.end() - 1..];
            matches!(around, [b'0'..=b'9', b',', b'0'..=b'9', ..])
        });
        Err(Fault::new(name, format!("`{}` takes {expected}, not {}", name.of(self.text), args.len()))
            .maybe_help((has_decimal_comma && args.len() > *arity.end()).then_some(DECIMAL_COMMA)))
    }
}
