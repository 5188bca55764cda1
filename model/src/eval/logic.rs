//! Connectives and quantifiers.

use tahr_expr::{Bounds, Constraint, Expr};

use super::Evaluator;
use super::scalar::Nature;
use super::scope::{Meaning, Role};
use super::value::{Shape, Value};
use crate::fault::{Fault, Result, Span};
use crate::limits::{OPERATION, node_count};
use crate::syntax::{Condition, Connective, Declarator, Logic, Term};

impl Evaluator<'_> {
    pub(super) fn logic(&mut self, Logic { word, connective, parts }: &Logic) -> Result<Constraint> {
        if matches!(connective, Connective::Not | Connective::Quantifier { .. }) && parts.len() > 1 {
            return Err(self.too_many_parts(*word, parts.len()));
        }
        let constraint = match connective {
            Connective::And => Constraint::all(self.parts(parts, *word)?),
            Connective::Or => Constraint::any(self.parts(parts, *word)?),
            Connective::Not => !Constraint::all(self.parts(parts, *word)?),
            Connective::AtLeast(count) => Constraint::at_least(self.count(count)?, self.parts(parts, *word)?),
            Connective::Quantifier { is_universal, variable, range } => {
                // The mark grows with each declaration, so no variable in scope has this index.
                let mark = self.scope.mark();
                let binding = self.bind(variable, range, self.variables.len() + mark)?;
                let body = Constraint::all(self.parts(parts, *word)?);
                self.scope.rewind(mark);
                self.quantify(body, *is_universal, binding, *word)?
            }
        };
        if constraint.is_too_deep() { Err(too_many_quantifiers(*word)) } else { Ok(constraint) }
    }

    /// A comparison of vectors is one part, which holds if it does for every entry.
    fn parts(&mut self, conditions: &[Condition], word: Span) -> Result<Vec<Constraint>> {
        let mut parts = Vec::new();
        for condition in conditions {
            let part = Constraint::all(self.constraints_of(condition)?);
            self.budget.spend(part.exprs().count(), word)?;
            parts.push(part);
        }
        Ok(parts)
    }

    fn count(&mut self, term: &Term) -> Result<usize> {
        let value = self.scalar(term)?.range("this count", term.span)?.bounds().as_point();
        let count = value.filter(|count| *count >= 0.0 && count.fract() == 0.0);
        count.map(|count| count as usize).ok_or_else(|| {
            Fault::new(term.span, "the count of `atleast` must be a whole number, zero or more")
        })
    }

    /// Declares a bound variable, and returns it with its range. If that is one number, the name stands for
    /// the number: a range such as `[0.1, 0.1]` holds no double at which to try the body.
    pub(super) fn bind(
        &mut self,
        variable: &Declarator,
        range: &Term,
        index: usize,
    ) -> Result<Option<(Expr, Bounds)>> {
        let set = self.scalar(range)?;
        let bounds = set.range("this range", range.span)?.bounds();
        let (value, binding) = if matches!(set.nature, Nature::Number) {
            (Value::real(set), None)
        } else {
            let value = self.unknowns(variable, Shape::SCALAR, index, false)?;
            let expr = value.get(0, 0).real(variable.name)?.expr.clone();
            (value, Some((expr, bounds)))
        };
        self.scope.declare(variable.name, Role::Other, Meaning::Value(value))?;
        Ok(binding)
    }

    pub(super) fn quantify(
        &mut self,
        body: Constraint,
        is_universal: bool,
        binding: Option<(Expr, Bounds)>,
        word: Span,
    ) -> Result<Constraint> {
        let Some((variable, range)) = binding else { return Ok(body.kept_exact()) };
        // Binding rewrites every expression of the body.
        for expr in body.exprs() {
            self.budget.spend(node_count(expr) * OPERATION, word)?;
        }
        Ok(if is_universal { body.forall(&variable, range) } else { body.exists(&variable, range) })
    }

    fn too_many_parts(&self, word: Span, count: usize) -> Fault {
        Fault::new(word, format!("`{}` takes 1 constraint, not {count}", word.of(self.text)))
            .help("join them with `and(…)` or `or(…)`")
    }
}

/// The limit on brackets keeps other logic shallow enough.
pub(super) fn too_many_quantifiers(word: Span) -> Fault {
    Fault::new(word, format!("quantifiers nest more than {} deep", tahr_expr::Logic::MAX_QUANTIFIER_DEPTH))
}
