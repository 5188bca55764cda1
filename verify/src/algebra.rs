//! What exact arithmetic tells of a point, from its pinned coordinates and the equations that hold there.

use std::collections::HashMap;

use rug::Rational;
use tahr_expr::Expr;

use super::expansion::Expander;
use super::ideal::{Span, constant_modulo};
use super::pins::Pins;

/// With more equations than this, a Gröbner basis would only use up its budget.
const MOST_GENERATORS: usize = 16;

/// It remembers its answers, because the boxes along a curve all ask the same questions.
pub(super) struct Algebra {
    expander: Expander,
    consequences: HashMap<Vec<Expr>, Consequences>,
    independent: HashMap<Vec<Expr>, Vec<usize>>,
}

#[derive(Default)]
struct Consequences {
    span: Span,
    values: HashMap<Expr, Option<Rational>>,
}

impl Algebra {
    pub(super) fn new(pins: Pins) -> Self {
        Self { expander: Expander::new(pins), consequences: HashMap::new(), independent: HashMap::new() }
    }

    /// The one value of `expr` at the points with these pins where it is defined and all of `zeros` are zero.
    pub(super) fn value(&mut self, expr: &Expr, zeros: Vec<Expr>) -> Option<Rational> {
        let expander = &mut self.expander;
        let Consequences { span, values } = self.consequences.entry(zeros.clone()).or_insert_with(|| {
            let mut new = Consequences::default();
            zeros.iter().for_each(|zero| _ = new.span.insert(expander.expand(zero)));
            new
        });
        let find = || {
            let target = expander.expand(expr);
            span.remainder(target.clone()).as_constant().or_else(|| {
                let few = if zeros.len() <= MOST_GENERATORS { &zeros[..] } else { &[] };
                let mut generators: Vec<_> = few.iter().map(|zero| expander.expand(zero)).collect();
                generators.extend(expander.identities(generators.iter().chain([&target])));
                constant_modulo(generators, target)
            })
        };
        values.entry(expr.clone()).or_insert_with(find).clone()
    }

    /// The places of some of `residuals` from which the others seem to follow. It only guides a choice.
    pub(super) fn independent(&mut self, residuals: Vec<Expr>) -> Vec<usize> {
        if let Some(known) = self.independent.get(&residuals) {
            return known.clone();
        }
        let mut span = Span::default();
        let mut kept: Vec<_> = (0..residuals.len())
            .filter(|&place| span.insert(self.expander.expand(&residuals[place])))
            .collect();
        if kept.len() <= MOST_GENERATORS {
            for place in kept.clone().into_iter().rev() {
                let others =
                    kept.iter().filter(|&&other| other != place).map(|&other| residuals[other].clone());
                if self.value(&residuals[place], others.collect()).is_some_and(|value| value.is_zero()) {
                    kept.retain(|&other| other != place);
                }
            }
        }
        self.independent.insert(residuals, kept.clone());
        kept
    }
}
