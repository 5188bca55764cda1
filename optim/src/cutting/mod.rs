//! Branch and cut: a sparse linear program that passes from cell to cell, and chooses the splits.

mod candidates;
mod dive;
mod heritage;
mod pseudocosts;
mod reliability;
mod root;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tahr_ctc::{Empty, Hints, Throttle};
use tahr_expr::System;
use tahr_interval::{Interval, IntervalBox};
use tahr_lp::{CuttingPlanes, Families};
use tahr_solver::{Technique, Tuning};

use self::dive::Rule;
use self::heritage::Legacy;
pub(crate) use self::heritage::{Heritage, Split};
use self::reliability::Choice;
use self::root::Root;
use crate::problem::objective;
use crate::{Evidence, Problem, Stage};

/// Trials of splits may take as much work as all else. The other steps earn their turns.
const TRIALS: Throttle = Throttle::new(1.0, 0.0);
const DIVES: Throttle = Throttle::new(0.03, 1.0).expecting(0.1);
const PRODUCTS: Throttle = Throttle::new(0.03, 10.0).expecting(USUAL_BENEFIT);
const CYCLES: Throttle = Throttle::new(0.01, 10.0).expecting(USUAL_BENEFIT);
const INTEGER_CUTS: Throttle = Throttle::new(0.003, 0.3).expecting(USUAL_BENEFIT);
const TIGHTENING: Throttle = Throttle::new(0.02, 1.0).expecting(USUAL_BENEFIT);
const CONFINEMENT: Throttle = Throttle::new(0.01, 3.0);
/// Below the root, a round of cuts seldom closes more than this share of the gap.
const USUAL_BENEFIT: f64 = 0.05;
/// While no point is known, even a failed search counts for this much, so that the searches go on.
const BENEFIT_OF_TRYING: f64 = 0.3;
/// A cell is bounded again, after a trial or a better point has narrowed it, up to so many times.
const MOST_PASSES: usize = 20;
/// Where the integers are whole, only tangents can raise the bound without a spatial split, so they get more rounds.
const PATIENCE_AT_LEAVES: usize = 5;
/// Without a cutoff, the gap is taken for this share of the bound, or of 1.
const USUAL_GAP: f64 = 0.5;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What the program is made from.
#[derive(Debug)]
struct Plan {
    system: System,
    tuning: Tuning,
    /// The root for the cells that inherit none.
    root: Mutex<Option<Arc<Root>>>,
}

impl Plan {
    fn families(&self) -> Families {
        let [convexity, products, cycles, rounding] =
            [Technique::Convexity, Technique::Products, Technique::Cycles, Technique::Rounding]
                .map(|it| self.tuning.uses(it));
        Families { convexity, products, cycles, rounding }
    }
}

/// The stage of branch and cut. It bounds a cell by a sparse linear program that starts from the parent's basis, looks
/// for points by dives, and chooses the split by pseudocosts.
///
/// The first cell that it meets is the root, where it probes, cuts and tightens at length. Clones share that work. It
/// keeps every feasible point whose objective is below the cutoff.
#[derive(Clone, Debug)]
pub struct BranchAndCut {
    plan: Arc<Plan>,
    /// This thread's program, and the root that it is a copy of.
    own: Option<(Arc<Root>, CuttingPlanes)>,
    throttles: Throttles,
}

#[derive(Clone, Debug)]
struct Throttles {
    trials: Throttle,
    dives: Throttle,
    dive_count: usize,
    products: Throttle,
    cycles: Throttle,
    integer_cuts: Throttle,
    tightening: Throttle,
    confinement: Throttle,
}

impl BranchAndCut {
    /// For one search of `problem`. `tuning` says which of its techniques are off.
    pub fn new(Problem { simplified, extended, .. }: &Problem, tuning: &Tuning) -> Self {
        // Factored forms would hide the products that rows share, so of the extended system only the rest is taken.
        let (level, count) =
            (extended.variables()[simplified.dimension()].expr(), simplified.constraints().len());
        let definition = (objective(simplified) - level).equals(0.0);
        let rest = extended.constraints().iter().skip(count + 1).cloned();
        let system = extended
            .with_constraints(simplified.constraints().iter().cloned().chain([definition]).chain(rest));
        let throttles = Throttles {
            trials: TRIALS,
            dives: DIVES,
            dive_count: 0,
            products: PRODUCTS,
            cycles: CYCLES,
            integer_cuts: INTEGER_CUTS,
            tightening: TIGHTENING,
            confinement: CONFINEMENT,
        };
        Self {
            plan: Arc::new(Plan { system, tuning: tuning.clone(), root: Mutex::default() }),
            own: None,
            throttles,
        }
    }

    /// The root that holds the box `x`. That is the box itself if it is the first, or else the whole domain.
    fn root_for(&self, x: &[Interval], evidence: &mut Evidence, hints: Hints) -> Result<Arc<Root>, Empty> {
        let (mut known, level) = (lock(&self.plan.root), x.len() - 1);
        let mut region: IntervalBox = match &*known {
            Some(root) if x.iter().zip(root.region.iter()).all(|(side, &whole)| side.is_subset(whole)) => {
                return Ok(Arc::clone(root));
            }
            Some(_) => self.plan.system.domain(),
            None => x.into(),
        };
        region[level] = (..=evidence.cutoff).into();
        Ok(Arc::clone(known.insert(Arc::new(Root::new(&self.plan, region, evidence, hints)?))))
    }
}

impl Stage for BranchAndCut {
    fn narrow(&mut self, x: &mut [Interval], evidence: &mut Evidence, hints: Hints) -> Result<(), Empty> {
        let Heritage { legacy, fallback, origin } = std::mem::take(&mut evidence.relaxed.heritage);
        let root = match &legacy {
            Some(legacy) => Arc::clone(&legacy.root),
            None => self.root_for(x, evidence, hints)?,
        };
        let Some((first, from_root)) = &root.start else { return Ok(()) };
        self.own.take_if(|own| !Arc::ptr_eq(&own.0, &root));
        let program = &mut self.own.get_or_insert_with(|| (Arc::clone(&root), first.clone())).1;
        let entered =
            program.enter(legacy.as_ref().map_or(from_root, |legacy| &legacy.inheritance), x, hints);
        let mut node = Node { program, root: &root, evidence };
        let is_solved = entered.and_then(|()| node.take_cutoff(hints)).and_then(|()| node.bound(1, hints));
        if let Some((branch, before)) = origin.filter(|_| is_solved != Ok(false)) {
            let value = if is_solved.is_ok() { node.value() } else { node.evidence.cutoff };
            lock(&root.pseudocosts).record(branch, value - before);
        }
        let split =
            if is_solved? { node.settle(&self.plan.tuning, &mut self.throttles, hints)? } else { None };
        node.program.restrict([], hints)?;

        x.copy_from_slice(program.sides());
        let relaxed = &mut *evidence.relaxed;
        relaxed.point.clear();
        relaxed.point.extend(program.point().iter().zip(&x[..x.len() - 1]).map(|(&x, side)| side.clamp(x)));
        relaxed.multipliers.clear();
        relaxed.split = split;
        let legacy = Legacy::new(&root, program.bequeath());
        let fallback = if legacy.is_affordable() { Some(Arc::clone(&legacy)) } else { fallback };
        relaxed.heritage = Heritage { legacy: Some(legacy), fallback, origin: None };
        Ok(())
    }
}

/// The work on one cell.
struct Node<'a, 'b> {
    program: &'a mut CuttingPlanes,
    root: &'a Root,
    evidence: &'a mut Evidence<'b>,
}

impl Node<'_, '_> {
    /// What is proved of the objective.
    fn level(&self) -> Interval {
        self.program.sides()[self.program.sides().len() - 1]
    }

    /// The last optimum, which is only a guess.
    fn value(&self) -> f64 {
        self.program.point()[self.program.sides().len() - 1]
    }

    /// What the bound must gain for the cell to go.
    fn gap(&self) -> f64 {
        let gap = self.evidence.cutoff - self.value();
        if gap.is_finite() {
            gap.max(f64::MIN_POSITIVE.sqrt())
        } else {
            USUAL_GAP * self.value().abs().min(f64::MAX.sqrt()).max(1.0)
        }
    }

    fn bound(&mut self, patience: usize, hints: Hints) -> Result<bool, Empty> {
        self.program.bound(patience, usize::MAX, hints)
    }

    fn take_cutoff(&mut self, hints: Hints) -> Result<(), Empty> {
        self.program.restrict([(self.program.sides().len() - 1, (..=self.evidence.cutoff).into())], hints)
    }

    /// Starts a local search at the last optimum, and returns where that ends.
    fn descend(&mut self, hints: Hints) -> Option<Vec<f64>> {
        let level = self.program.sides().len() - 1;
        let (cutoff, end) = self.evidence.finder.descend(&self.program.point()[..level], hints);
        self.evidence.cutoff = self.evidence.cutoff.min(cutoff);
        end
    }

    /// Whether no local search has started with these values of the integers yet.
    fn is_new_assignment(&self) -> bool {
        let mut hasher = DefaultHasher::new();
        let integers = self
            .program
            .point()
            .iter()
            .enumerate()
            .filter(|(variable, _)| self.program.is_integer(*variable));
        integers.for_each(|(_, x)| (x.round() as i64).hash(&mut hasher));
        lock(&self.root.tried).insert(hasher.finish())
    }

    /// Runs a step if its throttle allows, and bounds the cell again if it did anything. Its benefit is the share of the
    /// gap that goes. Tells whether the program is still solved.
    fn improve(
        &mut self,
        throttle: &mut Throttle,
        hints: Hints,
        step: impl FnOnce(&mut Self) -> Result<bool, Empty>,
    ) -> Result<bool, Empty> {
        if !throttle.allows(hints) {
            return Ok(true);
        }
        let (value, gap, cutoff) = (self.value(), self.gap(), self.evidence.cutoff);
        let outcome = step(self).and_then(|has_acted| match has_acted || self.evidence.cutoff < cutoff {
            true => self.take_cutoff(hints).and_then(|()| self.bound(1, hints)),
            false => Ok(true),
        });
        let gained = (self.value() - value).max(0.0)
            + if self.evidence.cutoff < cutoff { cutoff - self.evidence.cutoff } else { 0.0 };
        throttle.record(if outcome.is_ok() { (gained / gap).min(1.0) } else { 1.0 }, hints);
        outcome
    }

    /// Goes on from a solved program to the split, if it has one to offer.
    fn settle(
        &mut self,
        tuning: &Tuning,
        throttles: &mut Throttles,
        hints: Hints,
    ) -> Result<Option<Split>, Empty> {
        let mut is_solved = !self.program.is_spoilt()
            || self.improve(&mut throttles.confinement, hints, |node| node.program.confine(hints))?;
        if self.program.has_products() {
            is_solved = is_solved
                && self
                    .improve(&mut throttles.products, hints, |node| Ok(node.program.multiply_rows(hints)))?;
        }
        if self.program.has_cycles() {
            is_solved = is_solved
                && self.improve(&mut throttles.cycles, hints, |node| Ok(node.program.cut_cycles(hints)))?;
        }
        is_solved = is_solved
            && self
                .improve(&mut throttles.integer_cuts, hints, |node| Ok(node.program.cut_integers(hints)))?;
        if tuning.uses(Technique::Tightening) {
            let allowance = hints.with_allowance(hints.work() / 10);
            is_solved = is_solved
                && self.improve(&mut throttles.tightening, hints, |node| node.program.tighten(allowance))?;
        }
        for pass in 1..=MOST_PASSES {
            let mut candidates = candidates::discrete(self.program, &self.root.exclusions);
            if !is_solved || hints.is_interrupted() {
                break;
            } else if candidates.is_empty() {
                is_solved = self.bound(PATIENCE_AT_LEAVES, hints)? && self.visit_leaf(hints)?;
                candidates = candidates::discrete(self.program, &self.root.exclusions);
            } else if pass == 1 && tuning.uses(Technique::Diving) && throttles.dives.allows(hints) {
                let cutoff = self.evidence.cutoff;
                throttles.dive_count += 1;
                self.dive(Rule::ALL[throttles.dive_count % Rule::ALL.len()], hints);
                let failed = if cutoff.is_finite() { 0.0 } else { BENEFIT_OF_TRYING };
                throttles.dives.record(if self.evidence.cutoff < cutoff { 1.0 } else { failed }, hints);
                self.take_cutoff(hints)?;
            }
            if candidates.is_empty() && is_solved {
                candidates = candidates::spatial(self.program, hints);
            }
            let may_try =
                pass < MOST_PASSES && tuning.uses(Technique::Trials) && throttles.trials.allows(hints);
            let choice = self.choose(candidates, may_try, hints);
            if may_try {
                throttles.trials.record(0.0, hints);
            }
            match choice? {
                Choice::Split(split) => return Ok(Some(split)),
                Choice::Narrowed => is_solved = self.bound(1, hints)?,
                Choice::None => break,
            }
        }
        Ok(None)
    }

    /// If the integers are whole and have new values, finds the best point with them, and adds its tangents.
    fn visit_leaf(&mut self, hints: Hints) -> Result<bool, Empty> {
        let is_leaf = candidates::discrete(self.program, &self.root.exclusions).is_empty();
        let is_new = is_leaf && self.is_new_assignment();
        if !is_new {
            return Ok(true);
        }
        if let Some(end) = self.descend(hints) {
            self.program.touch(&end, hints);
        }
        self.take_cutoff(hints)?;
        self.bound(PATIENCE_AT_LEAVES, hints)
    }
}
