//! A point that is proved to exist, and what is true there.

use inari::Interval;
use rug::Rational;
use tahr_expr::{Constraint, Expr, Form};

use super::clause::Clause;
use super::condition::{Condition, Cover, Holds};
use super::pins::Pins;
use super::prover::Prover;
use super::rational::{is_within, of_point};
use super::sides::are_disjoint;
use super::verdict::Doubt;

/// One point for each value of the variables that are neither pinned nor solved for, and of the uncertain
/// constants. What is proved of it is proved of them all.
#[derive(Clone)]
pub(super) struct Point<'a> {
    prover: &'a Prover<'a>,
    pub(super) region: Vec<Interval>,
    pins: Pins,
    /// Equations whose residuals are zero there.
    solved: Vec<&'a Clause>,
}

impl<'a> Point<'a> {
    pub(super) fn new(
        prover: &'a Prover<'a>,
        region: Vec<Interval>,
        pins: &[Option<Rational>],
        solved: Vec<&'a Clause>,
    ) -> Self {
        let pin = |index: usize| pins.get(index).cloned().flatten().or_else(|| of_point(region[index]));
        Self { prover, pins: (0..region.len()).map(pin).collect(), region, solved }
    }

    pub(super) fn is_pinned(&self, index: usize) -> bool {
        self.pins[index].is_some()
    }

    pub(super) fn differs_from(&self, other: &Self) -> bool {
        are_disjoint(&self.region, &other.region)
            || self.pins.iter().zip(&other.pins).any(|pins| matches!(pins, (Some(a), Some(b)) if a != b))
    }

    pub(super) fn in_domain(&self, index: usize) -> Result<(), Doubt> {
        let (variable, side) = (&self.prover.system.variables()[index], self.region[index].into());
        let is_inside = match variable.domain() {
            domain if domain.holds(side) => Some(true),
            domain if !domain.may_meet(side) => Some(false),
            domain => self.value(&variable.expr()).and_then(|value| is_within(&value, domain)),
        };
        match is_inside {
            Some(true) => Ok(()),
            Some(false) => Err(self.prover.leaves_domain(index)),
            None => Err(self.prover.touches_bound(index)),
        }
    }

    pub(super) fn checks(&self, clauses: &[&Clause]) -> impl Iterator<Item = Result<(), Doubt>> {
        clauses.iter().map(|clause| clause.verdict(self.holds(clause)))
    }

    pub(super) fn holds(&self, clause: &Clause) -> Holds {
        let is_covered = || matches!(clause.condition.cover(&self.region), Cover::Complete);
        match self.without_splitting(clause) {
            Holds::Undecided if !clause.is_equation() && is_covered() => Holds::Everywhere,
            holds => holds,
        }
    }

    /// By enclosures, and where they tie by exact values.
    pub(super) fn without_splitting(&self, clause: &Clause) -> Holds {
        if self.solved.iter().any(|&solved| std::ptr::eq(solved, clause)) {
            return Holds::Everywhere;
        }
        let form = clause.constraint.as_logic().map(|logic| logic.form());
        match (clause.condition.on(&self.region), &clause.parts, form) {
            (Holds::Undecided, Some((count, parts)), _) => {
                Holds::at_least(*count, parts.iter().map(|part| self.without_splitting(part)))
            }
            (Holds::Undecided, _, Some(Form::Not(plain))) => self.exactly(plain, false),
            (Holds::Undecided, _, None) => self.exactly(&clause.constraint, true),
            (holds, ..) => holds,
        }
    }

    /// Whether a relation or an integrality constraint is defined, and has the truth value `wanted`.
    fn exactly(&self, plain: &Constraint, wanted: bool) -> Holds {
        let truth = match plain {
            Constraint::Relation(relation) => {
                self.value(relation.expr()).and_then(|value| is_within(&value, relation.bounds()))
            }
            _ => plain.residual().and_then(|gap| self.value(&gap)).map(|gap| gap.is_zero()),
        };
        let is_defined =
            |expr: &Expr| matches!(Condition::of(&expr.within(..)).cover(&self.region), Cover::Complete);
        match truth {
            Some(truth) if truth != wanted => Holds::Nowhere,
            Some(_) if plain.exprs().all(is_defined) => Holds::Everywhere,
            _ => Holds::Undecided,
        }
    }

    /// The exact value, provided that the expression is defined there.
    fn value(&self, expr: &Expr) -> Option<Rational> {
        self.prover.with_algebra(&self.pins, |algebra| algebra.value(expr, residuals(&self.solved)))
    }
}

pub(super) fn residuals(equations: &[&Clause]) -> Vec<Expr> {
    equations.iter().filter_map(|clause| Some(clause.residual.as_ref()?.0.clone())).collect()
}
