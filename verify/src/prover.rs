//! A model made ready for proofs, and the claims that need no count of its solutions.

use std::cell::RefCell;
use std::collections::HashMap;

use inari::Interval;
use tahr_expr::{Expr, Op, System};

use super::algebra::Algebra;
use super::clause::{Case, Clause, cases};
use super::condition::Holds;
use super::formula::Formula;
use super::pins::{self, Pins};
use super::point::Point;
use super::verdict::Doubt;

/// Isolated roots each have pins of their own, so only this many algebras are kept.
const MOST_ALGEBRAS: usize = 64;

pub(super) struct Prover<'a> {
    pub(super) system: &'a System,
    clauses: Vec<Clause>,
    /// The equations' uncertain constants. In residuals they are further variables, so that they can be split.
    pub(super) uncertain: Vec<Interval>,
    algebras: RefCell<HashMap<Pins, Algebra>>,
}

impl<'a> Prover<'a> {
    /// The margins are the thickness of equations and the widening of inequalities.
    pub(super) fn new(system: &'a System, margins: [f64; 2]) -> Self {
        let (mut uncertain, mut variables) = (Vec::new(), HashMap::new());
        let mut as_variable = |node: &Expr| {
            let Op::Constant(constant) = node.op() else { return None };
            let new = || {
                uncertain.push(constant.enclosure().into());
                Expr::variable(system.dimension() + uncertain.len() - 1, "uncertain")
            };
            let is_uncertain = constant.spelling().is_none() && constant.enclosure().width() > 0.0;
            is_uncertain.then(|| variables.entry(node.clone()).or_insert_with(new).clone())
        };
        let mut compile = |residual: &Expr| Formula::of(&residual.substitute(&mut as_variable));
        let clause = |(written, number)| Clause::new(written, number, margins, &mut compile);
        let clauses = system.constraints().iter().zip(1..).map(clause).collect();
        Self { system, clauses, uncertain, algebras: RefCell::default() }
    }

    /// Outside logic.
    pub(super) fn has_equations(&self) -> bool {
        self.clauses.iter().any(Clause::is_equation)
    }

    /// Whether some equation holds at each solution in `x`, be it one under logic.
    pub(super) fn needs_equations(&self, x: &[Interval]) -> bool {
        let has_one = |case: &Case| case.iter().any(|clause| clause.is_equation());
        self.has_equations() || self.branches(x).is_some_and(|cases| cases.iter().all(has_one))
    }

    /// The whole model as one case, in which logic is a side condition.
    pub(super) fn whole(&self) -> Case<'_> {
        self.clauses.iter().collect()
    }

    /// The cases that `x` leaves open, if there are equations under logic and the cases are few.
    pub(super) fn branches(&self, x: &[Interval]) -> Option<Vec<Case<'_>>> {
        self.clauses.iter().any(Clause::branches).then(|| cases(self.clauses.len(), &self.clauses, x))?
    }

    pub(super) fn with_algebra<T>(&self, pins: &Pins, ask: impl FnOnce(&mut Algebra) -> T) -> T {
        let mut algebras = self.algebras.borrow_mut();
        if algebras.len() > MOST_ALGEBRAS {
            algebras.clear();
        }
        ask(algebras.entry(pins.clone()).or_insert_with(|| Algebra::new(pins.clone())))
    }

    /// Every point of `x` is a solution.
    pub(super) fn inner(&self, x: &[Interval]) -> Result<(), Doubt> {
        let any = Point::new(self, x.to_vec(), &[], Vec::new());
        let open = self.clauses.iter().filter(|clause| any.without_splitting(clause) != Holds::Everywhere);
        let domains = (0..x.len()).map(|index| self.in_domain(index, x[index]));
        Doubt::gravest(domains.chain(open.map(|clause| clause.throughout(x))))
    }

    /// Some point of `x` is a solution. Returns a part of `x` that holds it.
    pub(super) fn feasible(&self, x: &[Interval]) -> Result<Vec<Interval>, Doubt> {
        let domain = |index: usize| self.system.variables()[index].domain();
        if let Some(index) = (0..x.len()).find(|&index| !domain(index).may_meet(x[index].into())) {
            return Err(self.leaves_domain(index));
        }
        self.clauses.iter().try_for_each(|clause| clause.may_hold(x))?;
        // A side that holds its whole domain has a point of it, even if no double is one.
        let spans_domain = |&index: &usize| {
            domain(index).is_inhabited()
                && domain(index).inner().is_empty()
                && Interval::from(domain(index).outer()).subset(x[index])
        };
        let held: Vec<_> = (0..x.len()).filter(spans_domain).collect();
        let choices = pins::choices(self.system, x, &Vec::from_iter(x.iter().map(|&side| pins::clue(side))));
        let mut reason = "no root of the equations was proved to lie in it".to_owned();
        for case in [self.whole()].into_iter().chain(self.branches(x).into_iter().flatten()) {
            for point in self.points(&case, x, &held, &choices) {
                if case.iter().any(|clause| clause.is_equation() && point.holds(clause) != Holds::Everywhere)
                {
                    continue;
                }
                let bounded = (0..x.len()).filter(|index| !held.contains(index) || point.is_pinned(*index));
                let domains = bounded.map(|index| point.in_domain(index));
                match domains.chain(point.checks(&case)).collect() {
                    Ok(()) => return Ok(point.region),
                    // Only a box that is one point has no other to offer.
                    Err(doubt) if x.iter().all(|side| side.is_singleton()) => return Err(doubt),
                    Err(doubt) => reason = doubt.reason,
                }
            }
        }
        Err(Doubt::unproved(reason))
    }

    /// Every point of `side` is in the domain.
    pub(super) fn in_domain(&self, index: usize, side: Interval) -> Result<(), Doubt> {
        let domain = self.system.variables()[index].domain();
        if side.subset(domain.inner().into()) {
            Ok(())
        } else if side.subset(domain.outer().into()) {
            Err(self.touches_bound(index))
        } else {
            Err(self.leaves_domain(index))
        }
    }

    pub(super) fn leaves_domain(&self, index: usize) -> Doubt {
        Doubt::refuted(format!("{} leaves its domain", self.system.variables()[index].name()))
    }

    pub(super) fn touches_bound(&self, index: usize) -> Doubt {
        let name = self.system.variables()[index].name();
        Doubt::unproved(format!("{name} is within rounding of a bound of its domain"))
    }
}
