//! Logic over named constraints, and the operators that declare a variable.

use tahr_expr::{Bounds, Constraint, Expr, Logic};

use super::operators::{misused, number, operands};
use crate::eval::Evaluator;
use crate::eval::item::{self, Item, Placed};
use crate::eval::scope::{Meaning, Role};
use crate::eval::value::Shape;
use crate::fault::{Fault, Result, Span};
use crate::program::{Operator, Quantifier, Recipe, Setting};
use crate::syntax::{Argument, Comparator, Condition, Declarator, Form, Phrase, Term, Wording};

pub(super) const CONNECTIVES: [&str; 4] = ["and", "or", "not", "atleast"];

/// A quantifier keeps all its waiting slices in memory.
const MOST_SLICES: f64 = 1e6;

/// The name and the term in `name in term`, or for `is_range` false in `name = term`.
fn declaration(phrase: &Phrase, is_range: bool) -> Option<(Declarator, &Term)> {
    let Wording::Condition(condition) = &phrase.wording else { return None };
    let (name, term) = match &**condition {
        Condition::Membership { element, range } if is_range => (element, range),
        Condition::Comparison { left, comparator: Comparator::EqualOrDefine, right, .. } if !is_range => {
            (left, right)
        }
        _ => return None,
    };
    (matches!(name.form, Form::Name) && phrase.loops.is_empty())
        .then(|| (Declarator { name: name.span, dimensions: Box::default() }, term))
}

impl Evaluator<'_> {
    pub(super) fn connective(&mut self, name: Span, arguments: &[Argument]) -> Result<Item> {
        self.refuse_settings(name, arguments)?;
        let mut items = self.placed_items(operands(arguments))?;
        let constraint = match name.of(self.text) {
            "and" => Constraint::all(self.logical_parts(items, name)?),
            "or" => Constraint::any(self.logical_parts(items, name)?),
            "not" => !Constraint::all(self.logical_parts(items, name)?),
            _ => {
                let parts = self.logical_parts(items.split_off(items.len().min(1)), name)?;
                Constraint::at_least(number(Setting::Count, items, name)? as usize, parts)
            }
        };
        within_limits(constraint, name)
    }

    fn logical_parts(&mut self, items: Placed, word: Span) -> Result<Vec<Constraint>> {
        let parts = item::each(items, Item::into_constraint)?;
        if parts.is_empty() {
            return Err(Fault::new(word, "this needs at least one constraint"));
        }
        parts.iter().try_for_each(|part| self.budget.spend(part.exprs().count(), word))?;
        Ok(parts)
    }

    /// `exists` or `forall`, which give a constraint over constraints, and a contractor over a contractor.
    pub(super) fn quantified(
        &mut self,
        quantifier: Quantifier,
        arguments: &[Argument],
        span: Span,
    ) -> Result<Item> {
        let operator = Operator::Quantifier(quantifier);
        let phrases = operands(arguments);
        let &[head, body] = &phrases[..] else { return Err(misused(operator, span)) };
        let (variable, range) = declaration(head, true).ok_or_else(|| misused(operator, head.span))?;
        let mark = self.scope.mark();
        let binding = self.bind(&variable, range, self.dimension)?;
        let added = usize::from(binding.is_some());
        self.dimension += added;
        let items = self.placed_items([body])?;
        self.dimension -= added;
        self.scope.rewind(mark);
        if !matches!(items[..], [(Item::Constraint(_), _), ..]) {
            return self.projection(quantifier, binding, items, arguments, span);
        } else if let Some(label) = arguments.iter().find_map(|argument| argument.label) {
            return Err(Fault::new(label, "a quantifier has settings only over a contractor"));
        }
        let body = Constraint::all(self.logical_parts(items, span)?);
        within_limits(self.quantify(body, quantifier == Quantifier::Forall, binding, span)?, span)
    }

    fn projection(
        &mut self,
        quantifier: Quantifier,
        binding: Option<(Expr, Bounds)>,
        items: Placed,
        arguments: &[Argument],
        span: Span,
    ) -> Result<Item> {
        let operator = Operator::Quantifier(quantifier);
        let part = item::only_contractor(items, operator.name(), span)?;
        let settings = self.settings(operator, arguments)?;
        let Some(parameter) = binding else { return Ok(Item::Contractor(part)) };
        let (range, width) = (parameter.1.outer(), settings.number(Setting::Width));
        if settings.numbers.len() > 1 {
            return Err(Fault::new(span, "a quantifier takes `width` or `share`, but not both"));
        } else if width.is_some_and(|width| range.is_bounded() && range.width() > MOST_SLICES * width) {
            return Err(Fault::new(span, "this width cuts the range into more than a million slices"));
        }
        self.finish(Recipe::Quantified(quantifier, parameter, part), settings, span)
    }

    pub(super) fn inverse(&mut self, arguments: &[Argument], span: Span) -> Result<Item> {
        let phrases = operands(arguments);
        let Some((&body, heads @ [_, ..])) = phrases.split_last() else {
            return Err(misused(Operator::Inverse, span));
        };
        // The values come first, because none of them may use one of the new names.
        let mut values = Vec::new();
        for head in heads {
            let (name, term) =
                declaration(head, false).ok_or_else(|| misused(Operator::Inverse, head.span))?;
            values.push((name, self.scalar(term)?.expr));
        }
        let (mark, mut images) = (self.scope.mark(), Vec::new());
        for (name, value) in values {
            let variable = self.unknowns(&name, Shape::SCALAR, self.dimension, false)?;
            self.dimension += 1;
            images.push((variable.get(0, 0).real(name.name)?.expr.clone(), value));
            self.scope.declare(name.name, Role::Other, Meaning::Value(variable))?;
        }
        let part = item::only_contractor(self.placed_items([body])?, "inverse", span)?;
        self.dimension -= heads.len();
        self.scope.rewind(mark);
        let settings = self.settings(Operator::Inverse, arguments)?;
        self.finish(Recipe::Inverse(images, part), settings, span)
    }
}

fn within_limits(constraint: Constraint, span: Span) -> Result<Item> {
    if constraint.is_too_deep() {
        let (logic, quantifiers) = (Logic::MAX_DEPTH, Logic::MAX_QUANTIFIER_DEPTH);
        return Err(Fault::new(span, format!("logic may nest {logic} deep, and quantifiers {quantifiers}")));
    }
    Ok(Item::Constraint(constraint))
}
