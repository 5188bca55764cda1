//! What each kind of claim means, and how it is re-proved.

use std::collections::HashMap;

use inari::Interval;
use tahr_expr::{Constraint, Expr, Op, System};

use super::condition::{Condition, Cover, Holds};
use super::formula::Formula;
use super::jet::Jet;
use super::krawczyk::{Square, midpoints};
use super::linear::eliminate;
use super::sides::between;
use super::verdict::Doubt;

struct Rule {
    /// Its place in the model, from 1.
    number: usize,
    condition: Condition,
    /// For an equation, what is zero where it holds.
    residual: Option<Formula>,
}

impl Rule {
    fn throughout(&self, x: &[Interval]) -> Result<(), Doubt> {
        match self.condition.cover(x) {
            Cover::Complete => Ok(()),
            Cover::Unfinished => Err(Doubt::unproved(format!("constraint {} stays undecided", self.number))),
            Cover::Counterexample(_) => {
                Err(Doubt::refuted(format!("constraint {} fails in it", self.number)))
            }
        }
    }

    fn may_hold(&self, x: &[Interval]) -> Result<(), Doubt> {
        match self.condition.on(x) {
            Holds::Nowhere => Err(Doubt::refuted(format!("constraint {} holds nowhere in it", self.number))),
            _ => Ok(()),
        }
    }
}

pub(super) struct Prover<'a> {
    system: &'a System,
    rules: Vec<Rule>,
    /// The equations' uncertain constants. In residuals they are further variables, so that they can be split.
    uncertain: Vec<Interval>,
}

impl<'a> Prover<'a> {
    /// A positive `thickness` turns each equation h = 0 into |h| ≤ `thickness`.
    pub(super) fn new(system: &'a System, thickness: f64) -> Self {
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
        let rule = |(written, number): (&Constraint, usize)| {
            let constraint = match (written, written.residual()) {
                (Constraint::Relation(relation), Some(h)) if thickness > 0.0 && relation.can_thicken() => {
                    h.within(-thickness..=thickness)
                }
                _ => written.clone(),
            };
            let residual = constraint.residual().map(|h| Formula::of(&h.substitute(&mut as_variable)));
            Rule { number, condition: Condition::of(&constraint), residual }
        };
        let rules = system.constraints().iter().zip(1..).map(rule).collect();
        Self { system, rules, uncertain }
    }

    pub(super) fn has_equations(&self) -> bool {
        self.equations().next().is_some()
    }

    /// Every point of `x` is a solution.
    pub(super) fn inner(&self, x: &[Interval]) -> Result<(), Doubt> {
        let rules = self.rules.iter().map(|rule| rule.throughout(x));
        Doubt::gravest((0..x.len()).map(|index| self.in_domain(index, x[index])).chain(rules))
    }

    /// The equations have exactly one root in `x` for each value of the parameters. Returns a part of `x` that
    /// holds it.
    pub(super) fn root(&self, x: &[Interval], parameters: &[usize]) -> Result<Vec<Interval>, Doubt> {
        let unknowns: Vec<_> = (0..x.len()).filter(|index| !parameters.contains(index)).collect();
        let free = unknowns.iter().copied().filter(|&index| !x[index].is_singleton()).collect();
        // Sides that are points, and equations that hold on all of `x`, need no test. That covers exact roots
        // of singular and over-determined systems.
        let open = Square { equations: self.open_equations(x)?, unknowns: free };
        if open.equations.is_empty() && !open.unknowns.is_empty() && self.inner(x).is_ok() {
            return Err(Doubt::refuted("it holds more than one solution"));
        }
        let whole = Square { equations: self.equations().map(|(_, residual)| residual).collect(), unknowns };
        let mut outcome = Err(Doubt::unproved("its unknowns do not match the equations in number"));
        for square in [open, whole].iter().filter(|square| square.equations.len() == square.unknowns.len()) {
            if outcome.as_ref().is_err_and(|doubt| !doubt.is_refutation()) {
                outcome = self.locate(square, x);
            }
        }
        outcome
    }

    /// As [`root`](Self::root), and that root is a solution.
    pub(super) fn solution(&self, x: &[Interval], parameters: &[usize]) -> Result<Vec<Interval>, Doubt> {
        let root = self.root(x, parameters)?;
        self.admits(&root, |_| false).map(|()| root)
    }

    /// Some point of `x` is a solution. Returns a part of `x` that holds it.
    pub(super) fn feasible(&self, x: &[Interval]) -> Result<Vec<Interval>, Doubt> {
        self.admits(x, |_| false).or_else(|doubt| if doubt.is_refutation() { Err(doubt) } else { Ok(()) })?;
        // A side that holds its whole domain has a point of it, even if no double is one.
        let spans_domain = |index: usize| {
            let domain = self.system.variables()[index].domain();
            domain.is_inhabited()
                && domain.inner().is_empty()
                && Interval::from(domain.outer()).subset(x[index])
        };
        let movable: Vec<_> = (0..x.len()).filter(|&index| !spans_domain(index)).collect();
        let free: Vec<_> = movable.iter().copied().filter(|&index| !x[index].is_singleton()).collect();
        let all = self.equations().map(|(_, residual)| residual).collect();
        let root = [(self.open_equations(x)?, free), (all, movable)]
            .into_iter()
            .find_map(|(equations, candidates)| {
                self.locate(&square_part(equations, &candidates, &[x, &self.uncertain].concat())?, x).ok()
            })
            .ok_or_else(|| Doubt::unproved("no root of the equations was proved to lie in it"))?;
        self.admits(&root, spans_domain).map_err(|doubt| Doubt::unproved(doubt.reason)).map(|()| root)
    }

    fn locate(&self, square: &Square, x: &[Interval]) -> Result<Vec<Interval>, Doubt> {
        match square.root_in(&[x, &self.uncertain].concat()) {
            Ok(root) => Ok(root[..x.len()].to_vec()),
            // An uncertain constant is rounded outward, so the value that fails may not be one of its own.
            Err(doubt) if !self.uncertain.is_empty() => Err(Doubt::unproved(doubt.reason)),
            Err(doubt) => Err(doubt),
        }
    }

    fn equations(&self) -> impl Iterator<Item = (&Rule, &Formula)> {
        self.rules.iter().filter_map(|rule| Some((rule, rule.residual.as_ref()?)))
    }

    /// Those that are not proved on all of `x`.
    fn open_equations(&self, x: &[Interval]) -> Result<Vec<&Formula>, Doubt> {
        let mut open = Vec::new();
        for (rule, residual) in self.equations() {
            match rule.condition.on(x) {
                Holds::Everywhere => {}
                Holds::Undecided => open.push(residual),
                Holds::Nowhere => rule.may_hold(x)?,
            }
        }
        Ok(open)
    }

    /// The domains, but for the `exempt` ones, and all but the equations hold at a point somewhere in `root`.
    fn admits(&self, root: &[Interval], exempt: impl Fn(usize) -> bool) -> Result<(), Doubt> {
        // A failure in a part of the box says nothing about the one point that matters.
        let undecided = |doubt: Doubt| Doubt::unproved(doubt.reason);
        let domains = (0..root.len()).filter(|&index| !exempt(index)).map(|index| {
            let may_meet = self.system.variables()[index].domain().may_meet(root[index].into());
            self.in_domain(index, root[index])
                .map_err(|doubt| if may_meet { undecided(doubt) } else { doubt })
        });
        let others = self.rules.iter().filter(|rule| rule.residual.is_none());
        let others = others.map(|rule| {
            rule.throughout(root).or_else(|doubt| rule.may_hold(root).and(Err(undecided(doubt))))
        });
        Doubt::gravest(domains.chain(others))
    }

    fn in_domain(&self, index: usize, side: Interval) -> Result<(), Doubt> {
        let variable = &self.system.variables()[index];
        if side.subset(variable.domain().inner().into()) {
            Ok(())
        } else if side.subset(variable.domain().outer().into()) {
            Err(Doubt::unproved(format!("{} is within rounding of a bound of its domain", variable.name())))
        } else {
            Err(Doubt::refuted(format!("{} leaves its domain", variable.name())))
        }
    }
}

/// Picks an unknown for each equation, and prefers sides of `x` that leave a root some room.
fn square_part<'a>(equations: Vec<&'a Formula>, candidates: &[usize], x: &[Interval]) -> Option<Square<'a>> {
    let mut near = x.to_vec();
    candidates.iter().for_each(|&index| near[index] += between(-f64::MIN_POSITIVE, f64::MIN_POSITIVE));
    let row = |formula: &&Formula| {
        let slopes = midpoints(&Jet::of(formula, &near)?, candidates).into_iter().zip(candidates);
        Some(
            slopes
                .map(|(slope, &index)| if x[index].is_singleton() { 1e-9 * slope } else { slope })
                .collect(),
        )
    };
    let mut rows: Vec<_> = equations.iter().map(row).collect::<Option<_>>()?;
    let mut unknowns: Vec<_> =
        eliminate(&mut rows, candidates.len())?.iter().map(|&column| candidates[column]).collect();
    unknowns.sort_unstable();
    Some(Square { equations, unknowns })
}
