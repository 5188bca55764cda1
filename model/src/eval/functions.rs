//! The functions that a model defines.
//!
//! A body is evaluated once, on stand-ins for its parameters, into a flat list of steps that each call
//! replays. So a function is checked even if it is never called, `diff` works on its parameters, and calls
//! add nothing to the depth of the stack. Steps are real, so a call with complex arguments evaluates the body
//! again, on complex stand-ins.

use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use tahr_expr::{Expr, Op};

use super::Evaluator;
use super::complex::{Entry, Part};
use super::scalar::{Nature, Scalar};
use super::scope::{Meaning, Role};
use super::template::{Defined, Step, Template};
use super::value::{Shape, Value};
use crate::fault::{DECIMAL_COMMA, Fault, Result, Span};
use crate::limits::OPERATION;
use crate::syntax::{Function, Selector, Term};

/// How deep in terms a body may be evaluated again. Its own depth comes on top, and both must fit the stack.
const DEEPEST_COMPLEX_CALL: usize = 64;

impl Evaluator<'_> {
    /// Declares a function, and returns the number of operations in each call of it.
    pub(super) fn define(&mut self, definition: &Rc<Function>) -> Result<usize> {
        let kinds = vec![false; definition.parameters.len()];
        let (template, parameters) = self.template(definition, &kinds)?;
        let operations = template.steps.iter().filter(|step| matches!(step, Step::Apply(..))).count();
        let function = Defined {
            definition: Rc::clone(definition),
            parameters,
            mark: self.scope.mark(),
            templates: RefCell::new(FxHashMap::from_iter([(kinds, template.into())])),
        };
        self.scope.declare(definition.name, Role::Other, Meaning::Function(function.into()))?;
        Ok(operations)
    }

    /// The body and the shapes of the parameters, of which `are_complex` tells the kinds.
    fn template(&mut self, function: &Function, are_complex: &[bool]) -> Result<(Template, Vec<Shape>)> {
        let (mark, first_interval) = (self.scope.mark(), self.uncertain.len());
        let hid_variables = std::mem::replace(&mut self.scope.hides_variables, true);
        let (mut parameters, mut entries) = (Vec::new(), 0);
        for (parameter, &is_complex) in function.parameters.iter().zip(are_complex) {
            let shape = self.shape(parameter)?;
            let stand_in = self.unknowns(parameter, shape, entries, is_complex)?;
            self.scope.declare(parameter.name, Role::Other, Meaning::Value(stand_in))?;
            parameters.push(shape);
            entries += shape.size() * (1 + usize::from(is_complex));
        }
        for (name, term) in &function.locals {
            let value = self.value(term)?;
            self.scope.declare(*name, Role::Other, Meaning::Value(value))?;
        }
        let result = self.value(&function.result)?;
        self.scope.rewind(mark);
        self.scope.hides_variables = hid_variables;

        let (mut steps, mut results, mut numbers) = (Vec::new(), Vec::new(), FxHashMap::default());
        for entry in result.entries() {
            let mut visits = 0;
            let mut record = |part: &Scalar| {
                part.expr.fold(|node, args| {
                    visits += 1;
                    *numbers.entry(node.clone()).or_insert_with(|| {
                        steps.push(self.step(node, &args, first_interval));
                        steps.len() - 1
                    })
                })
            };
            results.push((record(&entry.parts()[0]), entry.parts().get(1).map(record)));
            self.budget.spend(visits * OPERATION, function.name)?;
        }
        Ok((Template { steps, shape: result.shape(), results }, parameters))
    }

    fn template_for(
        &mut self,
        function: &Defined,
        are_complex: Vec<bool>,
        span: Span,
    ) -> Result<Rc<Template>> {
        if let Some(template) = function.templates.borrow().get(&are_complex) {
            return Ok(Rc::clone(template));
        } else if self.term_depth > DEEPEST_COMPLEX_CALL {
            return Err(Fault::new(span, "calls with complex arguments nest too deeply")
                .help("name the value of an inner call with a temporary, or merge some functions"));
        }
        self.budget.spend(self.scope.mark() - function.mark, span)?;
        let later_names = self.scope.set_aside(function.mark);
        let template = Rc::new(self.template(&function.definition, &are_complex)?.0);
        self.scope.restore(later_names);
        function.templates.borrow_mut().insert(are_complex, Rc::clone(&template));
        Ok(template)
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

    pub(super) fn call(&mut self, function: &Defined, args: &[&Term], span: Span) -> Result<Value> {
        let (mut parts, mut are_complex) = (Vec::new(), Vec::new());
        for (arg, &shape) in args.iter().zip(&function.parameters) {
            let value = self.value(arg)?;
            if value.shape() != shape {
                return Err(Fault::new(arg.span, format!("expected {shape}, found {}", value.shape())));
            }
            self.budget.spend(shape.size(), span)?;
            let is_complex = value.entries().any(Entry::is_complex);
            for entry in value.entries() {
                parts.extend_from_slice(entry.parts());
                if is_complex && !entry.is_complex() {
                    parts.extend_from_slice(self.part(Part::Imaginary, entry, span)?.parts());
                }
            }
            are_complex.push(is_complex);
        }
        let template = self.template_for(function, are_complex, span)?;
        self.replay(&template, &parts, span)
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
            Ok(match template.results[row * columns + column] {
                (real, None) => done[real].clone().into(),
                (re, Some(im)) => Entry::Complex(Rc::new([done[re].clone(), done[im].clone()])),
            })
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
