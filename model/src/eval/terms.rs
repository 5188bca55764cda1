//! The value of each form of term.

use tahr_expr::{Expr, Op};

use super::Evaluator;
use super::builtins::Builtin;
use super::complex::Entry;
use super::scalar::{POWER, Scalar};
use super::scope::Meaning;
use super::value::Value;
use crate::fault::{Fault, Result, Span};
use crate::syntax::{Action, Arithmetic, Form, Iteration, Link, Selector, Suffix, Term};
use crate::warning::Warning;

impl Evaluator<'_> {
    pub(super) fn value(&mut self, term: &Term) -> Result<Value> {
        self.budget.spend(1, term.span)?;
        self.term_depth += 1;
        let value = self.form(term);
        self.term_depth -= 1;
        value
    }

    fn form(&mut self, term: &Term) -> Result<Value> {
        let span = term.span;
        match &term.form {
            Form::Decimal => self.decimal(span).map(Value::real),
            Form::Imaginary => self.imaginary(span).map(Value::Scalar),
            Form::Hexadecimal => self.hexadecimal(span).map(Value::real),
            Form::Pi => Ok(Value::real(Scalar::number(Expr::pi()))),
            Form::Infinity => {
                Err(Fault::new(span, "`oo` can only be a whole bound of an interval, as in `[0, oo]`"))
            }
            Form::Name => self.named(span),
            Form::Applied(name, selectors) => self.applied(*name, selectors, span),
            Form::Group(inner) => self.value(inner),
            Form::Negated(inner) => self.negated(inner, span),
            Form::Chain(first, links) => self.chain(first, links),
            Form::Suffixed(base, suffixes) => self.suffixed(base, suffixes),
            Form::Join(axis, parts) => self.join(*axis, parts, span),
            Form::Interval(bounds) => self.interval(bounds, span).map(Value::real),
            Form::Ball(pair) => self.ball(pair, span),
            Form::Sum(iteration, summand) => self.sum(iteration, summand, span),
            Form::Product(iteration, factor) => {
                let product = self.accumulate(iteration, Arithmetic::Multiply, factor, span)?;
                Ok(product.unwrap_or_else(|| Value::real(Scalar::number(1.0))))
            }
        }
    }

    pub(super) fn scalar(&mut self, term: &Term) -> Result<Scalar> {
        into_scalar(self.value(term)?, term.span)
    }

    pub(super) fn entry(&mut self, term: &Term) -> Result<Entry> {
        into_entry(self.value(term)?, term.span)
    }

    fn named(&mut self, span: Span) -> Result<Value> {
        match self.scope.resolve(span)? {
            Meaning::Value(value) => return Ok(value),
            Meaning::Items(_) | Meaning::Macro(_) => return Err(self.not_a_value(span)),
            Meaning::State => return Err(self.outside_its_block(span)),
            Meaning::Column(index) => return self.column(index, span),
            Meaning::Builtin(_) if !Builtin::is_reserved(span.of(self.text)) => {
                return Err(self.scope.undeclared(span));
            }
            Meaning::Function(_) | Meaning::Builtin(_) => {}
        }
        let name = span.of(self.text);
        let help = if name == "inf" {
            "an infinite bound is written `oo`".into()
        } else {
            format!("call it: `{name}(…)`")
        };
        Err(Fault::new(span, format!("`{name}` is a function, not a value")).help(help))
    }

    fn applied(&mut self, name: Span, selectors: &[Selector], span: Span) -> Result<Value> {
        match self.scope.resolve(name)? {
            Meaning::Value(value) => self.index(&value, 1, selectors),
            Meaning::Column(index) => {
                if let (Some(builtin), [Selector::One(arg)]) = (Builtin::named(name.of(self.text)), selectors)
                {
                    // An index is never a vector.
                    if matches!((builtin, &arg.form), (Builtin::Size, Form::Name))
                        && matches!(self.value(arg)?, Value::Matrix(_))
                    {
                        return self.builtin(builtin, &[arg], span);
                    }
                    self.warnings.add(Warning::ColumnHidesFunction, name);
                }
                let value = self.column(index, name)?;
                self.index(&value, 1, selectors)
            }
            Meaning::Function(function) => {
                let args = self.arguments(name, selectors, function.arity())?;
                self.call(&function, &args, span)
            }
            Meaning::Builtin(builtin) => {
                let args = self.arguments(name, selectors, builtin.arity())?;
                self.builtin(builtin, &args, span)
            }
            Meaning::State => Err(self.outside_its_block(name)),
            Meaning::Items(_) | Meaning::Macro(_) => Err(self.not_a_value(name)),
        }
    }

    fn outside_its_block(&self, name: Span) -> Fault {
        Fault::new(name, format!("the state `{}` cannot be used outside its `ode` block", name.of(self.text)))
            .help("`tahr integrate` encloses its path")
    }

    fn not_a_value(&self, name: Span) -> Fault {
        Fault::new(name, format!("`{}` cannot be part of an expression", name.of(self.text)))
            .help("contractors and constraints combine by calls, such as `compose(a, b)` and `or(a, b)`")
    }

    fn negated(&mut self, inner: &Term, span: Span) -> Result<Value> {
        let value = self.value(inner)?;
        self.tabulate(value.shape(), span, |this, row, column| {
            this.operate(&Op::Neg, [value.get(row, column)], span)
        })
    }

    fn chain(&mut self, first: &Term, links: &[Link]) -> Result<Value> {
        let mut value = self.value(first)?;
        for Link { operator, sign, operand } in links {
            let right = self.value(operand)?;
            value = self.arithmetic(&value, *operator, &right, *sign, first.span.to(operand.span))?;
        }
        Ok(value)
    }

    fn suffixed(&mut self, base: &Term, suffixes: &[Suffix]) -> Result<Value> {
        let (mut value, mut span) = (self.value(base)?, base.span);
        for suffix in suffixes {
            self.budget.spend(1, suffix.span)?;
            value = match &suffix.action {
                Action::Index { origin, selectors } => self.index(&value, *origin, selectors)?,
                Action::Transpose => value.transposed(),
                Action::Power(exponent) => {
                    let (base, exponent) = (into_entry(value, span)?, self.entry(exponent)?);
                    Value::Scalar(self.operate(&POWER, [&base, &exponent], span.to(suffix.span))?)
                }
            };
            span = span.to(suffix.span);
        }
        Ok(value)
    }

    fn sum(&mut self, iteration: &Iteration, summand: &Term, span: Span) -> Result<Value> {
        let range = iteration.first.span.to(iteration.last.span);
        self.accumulate(iteration, Arithmetic::Add, summand, span)?
            .ok_or_else(|| Fault::new(range, "this sum has no terms: its last index is below its first"))
    }

    /// The values of `term` for each index, joined by `operator`.
    fn accumulate(
        &mut self,
        iteration: &Iteration,
        operator: Arithmetic,
        term: &Term,
        span: Span,
    ) -> Result<Option<Value>> {
        let mut total = None;
        self.iterate(iteration, |this| {
            let next = this.value(term)?;
            total = Some(match &total {
                Some(total) => this.arithmetic(total, operator, &next, term.span, span)?,
                None => next,
            });
            Ok(())
        })?;
        Ok(total)
    }
}

fn into_entry(value: Value, span: Span) -> Result<Entry> {
    match value {
        Value::Scalar(entry) => Ok(entry),
        Value::Matrix(_) => Err(Fault::new(span, format!("expected a scalar, found {}", value.shape()))),
    }
}

pub(super) fn into_scalar(value: Value, span: Span) -> Result<Scalar> {
    into_entry(value, span)?.real(span).cloned()
}
