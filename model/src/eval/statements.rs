//! Constraints, temporaries and loops.

use tahr_expr::{Constraint, Expr};
use tahr_interval::Interval;

use super::Evaluator;
use super::complex::Entry;
use super::scalar::Scalar;
use super::scope::{Meaning, Role};
use super::value::{Shape, Value};
use crate::fault::{Fault, Result, Span};
use crate::limits::OPERATION;
use crate::syntax::{Comparator, Condition, Form, Iteration, Statement, Term};

impl Evaluator<'_> {
    pub(super) fn block(&mut self, statements: &[Statement]) -> Result<()> {
        for statement in statements {
            match statement {
                Statement::Loop(iteration, body) => self.iterate(iteration, |this| this.block(body))?,
                Statement::Condition(Condition::Comparison {
                    left: Term { form: Form::Name, span: name },
                    comparator: Comparator::EqualOrDefine,
                    right,
                    ..
                }) if !self.scope.is_declared(*name) => {
                    let value = self.value(right)?;
                    self.scope.declare(*name, Role::Temporary, Meaning::Value(value))?;
                }
                Statement::Condition(condition) => {
                    let constraints = self.constraints_of(condition)?;
                    self.constraints.extend(constraints);
                }
            }
        }
        Ok(())
    }

    /// Runs `body` for each value of the index, each time in a scope of its own.
    pub(super) fn iterate(
        &mut self,
        iteration: &Iteration,
        mut body: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let first = self.integer(&iteration.first, "this bound")?;
        let last = self.integer(&iteration.last, "this bound")?;
        let turns = usize::try_from((last - first + 1).max(0)).unwrap_or(usize::MAX);
        self.budget.spend(turns.saturating_mul(OPERATION), iteration.index.to(iteration.last.span))?;
        let mark = self.scope.mark();
        for index in first..=last {
            let index = Value::real(Scalar::number(index as f64));
            self.scope.declare(iteration.index, Role::Other, Meaning::Value(index))?;
            body(self)?;
            self.scope.rewind(mark);
        }
        Ok(())
    }

    /// One constraint for each entry of a condition.
    pub(super) fn constraints_of(&mut self, condition: &Condition) -> Result<Vec<Constraint>> {
        match condition {
            Condition::Comparison { left, comparator, sign, right } => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.compare(&left, *comparator, &right, *sign)
            }
            Condition::Membership { element, range } => {
                self.budget.spend(OPERATION, element.span)?;
                let (entry, set) = (self.entry(element)?, self.entry(range)?);
                if entry.is_complex() && !set.is_complex() {
                    return Err(Fault::new(range.span, "a complex value needs a complex range")
                        .help("write `z in [a, b] + [c, d]*1i`, or `re(z) in [a, b]`"));
                }
                let z = entry.complex();
                if let Some(undefined) = set.parts().iter().find(|part| part.is_undefined()) {
                    // Undefined and not just false, so that its negation holds nowhere either.
                    return Ok(vec![(z.re() + &undefined.expr).within(Interval::EMPTY)]);
                }
                let ranges = set.ranges("the right side of `in`", range.span)?;
                Ok([z.re(), z.im()]
                    .into_iter()
                    .zip(ranges)
                    .map(|(part, bounds)| part.within(bounds))
                    .collect())
            }
            Condition::Integer(term) => {
                self.budget.spend(OPERATION, term.span)?;
                Ok(vec![self.scalar(term)?.expr.integer()])
            }
            Condition::Logic(logic) => Ok(vec![self.logic(logic)?]),
        }
    }

    fn compare(
        &mut self,
        left: &Value,
        comparator: Comparator,
        right: &Value,
        sign: Span,
    ) -> Result<Vec<Constraint>> {
        let shapes = [left.shape(), right.shape()];
        if shapes[0] != shapes[1] {
            let help =
                shapes.contains(&Shape::SCALAR).then_some("compare the entries one by one, in a `for` loop");
            return Err(
                Fault::new(sign, format!("cannot compare {} with {}", shapes[0], shapes[1])).maybe_help(help)
            );
        }
        self.budget.spend(shapes[0].size().saturating_mul(2 * OPERATION), sign)?;
        let relate: fn(&Expr, Expr) -> Constraint = match comparator {
            Comparator::EqualOrDefine | Comparator::Equal => Expr::equals,
            Comparator::AtMost => Expr::at_most,
            Comparator::AtLeast => Expr::at_least,
            Comparator::Below => Expr::below,
            Comparator::Above => Expr::above,
        };
        let mut constraints = Vec::new();
        for (left, right) in left.entries().zip(right.entries()) {
            match (left, right, comparator) {
                (Entry::Real(left), Entry::Real(right), _) => {
                    constraints.push(relate(&left.expr, right.expr.clone()));
                }
                (_, _, Comparator::EqualOrDefine | Comparator::Equal) => {
                    constraints.extend(left.complex().equals(right.complex()));
                }
                _ => {
                    return Err(Fault::new(sign, "complex values have no order")
                        .help("compare `abs(z)`, `re(z)` or `im(z)`"));
                }
            }
        }
        Ok(constraints)
    }
}
