//! The solver's work on one cell: contract, try to prove, split.

use std::sync::{Arc, Mutex, PoisonError};

use tahr_ctc::{Contractor, Hints};
use tahr_expr::{Expr, System};
use tahr_interval::{Interval, IntervalBox};
use tahr_paver::{Cell, Class, Explorer, Step};

use crate::Enclosure;
use crate::certifier::{Certificate, Certifier, Region, Verdict};
use crate::inequalities::{Holds, Inequalities};
use crate::overflow::OverflowGuard;
use crate::splitting::Splitting;
use crate::tournament::Tournament;

#[derive(Clone)]
pub(crate) struct Prover {
    contractor: Box<dyn Contractor>,
    bisectors: Tournament,
    certifier: Certifier,
    inequalities: Inequalities,
    overflow: OverflowGuard,
    splitting: Splitting,
    /// Solutions spread over wide boxes, so a proof is worth trying on every cell and not just on small ones.
    has_wide_solutions: bool,
    candidates: Vec<usize>,
    /// How many more cells may be split beyond the precision.
    grace: u32,
    /// Shared by the threads.
    roots_counted: Arc<Mutex<Vec<IntervalBox>>>,
}

fn has_uncertain_constant(expr: &Expr) -> bool {
    expr.fold(|node, below: Vec<bool>| match node.constant() {
        Some(value) => value.width() > 1e-12 * value.mag().max(1e-3),
        None => below.contains(&true),
    })
}

fn keep(step: &mut Step<Prover>, enclosure: Enclosure) {
    step.count_box();
    step.output().push(enclosure);
}

impl Prover {
    pub(crate) fn new(
        system: &System,
        contractor: Box<dyn Contractor>,
        bisectors: Tournament,
        certifier: Certifier,
        splitting: Splitting,
    ) -> Self {
        Self {
            has_wide_solutions: !certifier.expects_points()
                || system.equations().any(|expr| has_uncertain_constant(&expr)),
            contractor,
            bisectors,
            certifier,
            inequalities: Inequalities::new(system),
            overflow: OverflowGuard::new(system),
            splitting,
            grace: 500,
            candidates: Vec::with_capacity(system.dimension()),
            roots_counted: Arc::default(),
        }
    }

    /// Whether the cell is dealt with by a proof about the inequalities, there being no equation.
    fn settle_region(&mut self, region: &mut IntervalBox, step: &mut Step<Self>) -> bool {
        match self.inequalities.constraints_on(region, step.hints()) {
            Holds::Nowhere => return true,
            Holds::Undecided => return false,
            Holds::Everywhere => {}
        }
        // Where a domain's bound is no double, the last ulp is undecided however finely it is split.
        for variable in 0..region.len() {
            let (side, inner) =
                (region[variable], region[variable].intersection(self.inequalities.inner_domain(variable)));
            if inner.is_empty() {
                keep(step, Enclosure::new(Class::Boundary, region.clone()));
                return true;
            }
            for sliver in [Interval::new(side.lo(), inner.lo()), Interval::new(inner.hi(), side.hi())] {
                if sliver.width() > 0.0 {
                    region[variable] = sliver;
                    keep(step, Enclosure::new(Class::Boundary, region.clone()));
                }
            }
            region[variable] = inner;
        }
        step.count_solution();
        keep(step, Enclosure::new(Class::Inner, region.clone()));
        true
    }

    /// Whether the cell is dealt with by a proof about the equations.
    fn settle_roots(&mut self, region: &IntervalBox, step: &mut Step<Self>) -> bool {
        let is_last_chance = self.candidates.is_empty();
        let has_converged = region.iter().all(|side| side.hi() - side.lo() <= 1e-9 * side.mag().max(1.0));
        if !(is_last_chance || has_converged || self.has_wide_solutions) {
            return false;
        }
        match self.certifier.certify(region, Region::Inside, step.hints()) {
            Verdict::NoRoot => true,
            Verdict::Undecided => self.inequalities.constraints_on(region, step.hints()) == Holds::Nowhere,
            Verdict::AtMostOne(root) => {
                if self.side_conditions_on(&root, step.hints()) != Holds::Nowhere {
                    keep(step, Enclosure::new(Class::Unknown, root));
                }
                true
            }
            Verdict::Root(Certificate { existence, uniqueness, parameters }) => {
                let class = match self.side_conditions_on(&existence, step.hints()) {
                    Holds::Nowhere => return true,
                    Holds::Everywhere => Class::Solution,
                    Holds::Undecided if parameters.is_empty() || is_last_chance => Class::Boundary,
                    Holds::Undecided => return false,
                };
                if class == Class::Solution && (!parameters.is_empty() || self.is_new_root(&existence)) {
                    step.count_solution();
                    self.grace = self.grace.saturating_add(4);
                }
                keep(step, Enclosure { class, region: existence, parameters, uniqueness: Some(uniqueness) });
                true
            }
        }
    }

    fn side_conditions_on(&mut self, x: &[Interval], hints: Hints) -> Holds {
        self.inequalities.domains_on(x).min(self.inequalities.constraints_on(x, hints))
    }

    /// Whether to count a root toward the limit. The final list is deduplicated with proof; this need only
    /// keep a root on a seam from counting twice, and its twin is nearly always recent.
    fn is_new_root(&self, root: &IntervalBox) -> bool {
        const REMEMBERED: usize = 1000;
        let mut recent = self.roots_counted.lock().unwrap_or_else(PoisonError::into_inner);
        let is_new = !recent.iter().rev().take(REMEMBERED).any(|other| root.intersects(other));
        recent.extend(is_new.then(|| root.clone()));
        is_new
    }

    /// Whether to split a cell that is at the precision and undecided: a root that is tiny or has a close
    /// neighbour often needs just a little more. Around a multiple root nothing helps, hence the ration.
    fn grants_grace(&mut self, cell: &mut Cell<u8>) -> bool {
        const DEEPEST: u8 = 24;
        if self.grace == 0 || cell.memo >= DEEPEST || !self.certifier.expects_points() {
            return false;
        }
        (self.grace, cell.memo) = (self.grace - 1, cell.memo + 1);
        self.splitting.list(&cell.region, 0.1 * cell.region.width(), &mut self.candidates);
        !self.candidates.is_empty()
    }
}

impl Explorer for Prover {
    /// How many splits lie between the cell and the last one that was wider than the precision.
    type Memo = u8;
    type Output = Vec<Enclosure>;

    fn explore(&mut self, cell: &mut Cell<u8>, step: &mut Step<Self>) {
        if !self.has_wide_solutions {
            self.bisectors.enter(cell, &mut *self.contractor, &self.splitting, step.hints());
        }
        let hints = step.hints().with_impact(cell.split.as_ref().map(std::slice::from_ref));
        if self.contractor.contract(&mut cell.region, hints).is_err() || cell.region.has_no_point() {
            return;
        }
        let region = &mut cell.region;
        self.splitting.list(region, self.splitting.precision, &mut self.candidates);
        let is_too_wide =
            self.candidates.iter().any(|&variable| region[variable].extent() > self.splitting.max_width);
        let is_settled = match self.certifier.equations() {
            _ if is_too_wide || step.hints().is_interrupted() => false,
            0 => self.settle_region(region, step),
            _ => self.settle_roots(region, step),
        };
        if is_settled {
        } else if step.hints().is_interrupted() {
            step.push(cell);
        } else if (self.candidates.is_empty() && !self.grants_grace(cell))
            || self.overflow.gives_up_on(&cell.region)
        {
            tracing::trace!(region = %cell.region, "undecided");
            keep(step, Enclosure::new(Class::Unknown, cell.region.clone()));
        } else {
            let bisector = self.bisectors.champion();
            let variable = bisector.choose(&cell.region, &self.candidates, cell.split);
            step.bisect(cell, variable, bisector.point(variable, cell.region[variable]));
        }
    }
}
