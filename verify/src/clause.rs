//! The constraints of a model, and the cases into which logic with equations in it splits a box.

use inari::Interval;
use tahr_expr::{Constraint, Expr, Form};

use super::condition::{Condition, Cover, Holds};
use super::formula::Formula;
use super::verdict::Doubt;

/// A box that leaves more cases open than this is not taken apart.
const MOST_CASES: usize = 256;

/// Clauses that all hold.
pub(super) type Case<'a> = Vec<&'a Clause>;

/// A constraint, or a part of one.
pub(super) struct Clause {
    /// The place of the constraint in the model, from 1.
    pub(super) number: usize,
    pub(super) constraint: Constraint,
    pub(super) condition: Condition,
    /// For an equation, even a thickened one, something whose zeros satisfy it.
    pub(super) residual: Option<(Expr, Formula)>,
    /// Those of a connective, and how many of them must hold.
    pub(super) parts: Option<(usize, Vec<Clause>)>,
}

impl Clause {
    /// A positive `thickness` turns an equation h = 0 into |h| ≤ `thickness`, and a positive `widening` an inequality
    /// g ≤ 0 into g ≤ `widening`.
    pub(super) fn new(
        written: &Constraint,
        number: usize,
        [thickness, widening]: [f64; 2],
        compile: &mut dyn FnMut(&Expr) -> Formula,
    ) -> Self {
        let constraint = match (written, written.residual()) {
            (Constraint::Relation(relation), Some(h)) if thickness > 0.0 && relation.can_thicken() => {
                h.within(-thickness..=thickness)
            }
            (Constraint::Relation(relation), None) if widening > 0.0 && relation.can_widen() => {
                relation.expr().within(relation.bounds().widened(widening))
            }
            _ => written.clone(),
        };
        let parts = match written.as_logic().map(|logic| logic.form()) {
            Some(Form::AtLeast(count, parts)) => {
                Some((*count, parts.iter().map(|part| Self::new(part, number, [0.0; 2], compile)).collect()))
            }
            _ => None,
        };
        let residual = written.residual().map(|h| (h.clone(), compile(&h)));
        Self { number, condition: Condition::of(&constraint), constraint, residual, parts }
    }

    pub(super) fn is_equation(&self) -> bool {
        self.residual.is_some()
    }

    /// Whether it is a connective over an equation that no negation or quantifier covers.
    pub(super) fn branches(&self) -> bool {
        self.parts.iter().flat_map(|(_, parts)| parts).any(|part| part.is_equation() || part.branches())
    }

    pub(super) fn throughout(&self, x: &[Interval]) -> Result<(), Doubt> {
        match self.condition.cover(x) {
            Cover::Complete => Ok(()),
            Cover::Unfinished => self.verdict(Holds::Undecided),
            Cover::Counterexample(_) => {
                Err(Doubt::refuted(format!("constraint {} fails in it", self.number)))
            }
        }
    }

    pub(super) fn may_hold(&self, x: &[Interval]) -> Result<(), Doubt> {
        match self.condition.on(x) {
            Holds::Nowhere => Err(Doubt::refuted(format!("constraint {} holds nowhere in it", self.number))),
            _ => Ok(()),
        }
    }

    /// For what is known of it at the one point that matters.
    pub(super) fn verdict(&self, holds: Holds) -> Result<(), Doubt> {
        match holds {
            Holds::Everywhere => Ok(()),
            Holds::Undecided => Err(Doubt::unproved(format!("constraint {} stays undecided", self.number))),
            Holds::Nowhere => Err(Doubt::refuted(format!("constraint {} fails at its root", self.number))),
        }
    }

    fn cases(&self, x: &[Interval]) -> Option<Vec<Case<'_>>> {
        match &self.parts {
            Some((count, parts)) if self.branches() => cases(*count, parts, x),
            _ => Some(Vec::from_iter(self.may_hold(x).ok().map(|()| vec![self]))),
        }
    }
}

/// At a point of `x`, at least `count` of the parts hold exactly if one of these cases does.
pub(super) fn cases<'a>(count: usize, parts: &'a [Clause], x: &[Interval]) -> Option<Vec<Case<'a>>> {
    let mut live: Vec<_> = parts.iter().map(|part| part.cases(x)).collect::<Option<_>>()?;
    live.retain(|cases| !cases.is_empty());
    // Each case so far, with how many more parts it needs.
    let mut partial = vec![(Case::new(), count)];
    for (place, ways) in live.iter().enumerate() {
        let mut next = Vec::new();
        for (case, needed) in partial {
            if needed > 0 {
                next.extend(ways.iter().map(|way| ([&case[..], way].concat(), needed - 1)));
            }
            if needed < live.len() - place {
                next.push((case, needed));
            }
        }
        if next.len() > MOST_CASES {
            return None;
        }
        partial = next;
    }
    Some(partial.into_iter().filter(|(_, needed)| *needed == 0).map(|(case, _)| case).collect())
}
