//! The first cell, whose probing, cuts and bounds serve all the others.

use std::collections::HashSet;
use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;

use tahr_ctc::{Empty, Hints, Throttle};
use tahr_interval::{Interval, IntervalBox};
use tahr_lp::{CuttingPlanes, Inheritance};
use tahr_solver::Technique;

use super::candidates::Exclusion;
use super::dive::Rule;
use super::pseudocosts::Pseudocosts;
use super::{Node, Plan};
use crate::Evidence;

/// The work that probing, the rounds of cuts, the tightening and each dive may take: about 0.1 s or 0.2 s each.
const PROBING: u64 = 10_000_000;
const CUTTING: u64 = 40_000_000;
const TIGHTENING: u64 = 40_000_000;
const DIVING: u64 = 8_000_000;
/// Rounds of cuts end after so many, or when this many in a row have each closed less than this share of the gap.
const MOST_ROUNDS: usize = 60;
const MOST_IDLE_ROUNDS: usize = 4;
const WORTHWHILE: f64 = 0.003;
/// Tangents are added until so many rounds of them have not paid.
const PATIENCE: usize = 4;
/// The box is presolved and cut anew, up to so many times, while that has this much benefit.
const MOST_PASSES: usize = 6;
const GOOD_PASS: f64 = 0.5;

/// What all cells and all threads share.
#[derive(Debug)]
pub(super) struct Root {
    /// The box for which all this holds.
    pub(super) region: IntervalBox,
    /// The program on it. There is none while it is being made.
    pub(super) start: Option<(CuttingPlanes, Inheritance)>,
    pub(super) exclusions: Vec<Exclusion>,
    /// For each variable, how many rows keep it from falling, and from rising.
    pub(super) locks: Vec<[usize; 2]>,
    pub(super) pseudocosts: Mutex<Pseudocosts>,
    /// The hashes of the values of the integers from which a local search has started.
    pub(super) tried: Mutex<HashSet<u64>>,
    /// The memory in the open cells' programs.
    pub(super) bytes: AtomicUsize,
}

impl Root {
    pub(super) fn new(
        plan: &Plan,
        region: IntervalBox,
        evidence: &mut Evidence,
        hints: Hints,
    ) -> Result<Self, Empty> {
        let mut program = CuttingPlanes::new(&plan.system, &region, plan.families(), hints)?;
        let mut root = Self {
            start: None,
            exclusions: super::candidates::exclusions(&plan.system),
            locks: (0..region.len()).map(|variable| program.locks(variable)).collect(),
            pseudocosts: Mutex::new(Pseudocosts::new(region.len())),
            tried: Mutex::default(),
            bytes: AtomicUsize::new(0),
            region,
        };
        let mut node = Node { program: &mut program, root: &root, evidence };
        let end = hints.work() + PROBING + CUTTING + TIGHTENING;
        for pass in 0..MOST_PASSES {
            let before: Vec<Interval> = node.program.sides().into();
            node.strengthen(plan, pass == 0, hints.with_allowance(end.saturating_sub(hints.work())))?;
            let level = before.len() - 1;
            if Throttle::benefit_of(&before[..level], Ok(&node.program.sides()[..level])) < GOOD_PASS
                || hints.work() > end
            {
                break;
            }
        }
        program.start(hints);
        let inheritance = program.bequeath();
        root.start = Some((program, inheritance));
        Ok(root)
    }
}

impl Node<'_, '_> {
    fn strengthen(&mut self, plan: &Plan, is_first: bool, hints: Hints) -> Result<(), Empty> {
        if plan.tuning.uses(Technique::Probing) {
            self.program.probe(hints.with_allowance(PROBING))?;
        }
        self.program.start(hints);
        if let Some(optimum) = self.evidence.optimum.filter(|_| is_first) {
            self.program.touch(&optimum.point, hints);
        }
        if !self.bound(PATIENCE, hints)? {
            return Ok(());
        }
        tracing::debug!(value = self.value(), work = hints.work(), "root relaxation");
        self.cut(hints.with_allowance(CUTTING))?;
        tracing::debug!(value = self.value(), work = hints.work(), "root cuts");
        for rule in Rule::ALL.into_iter().filter(|_| plan.tuning.uses(Technique::Diving)) {
            self.dive(rule, hints.with_allowance(DIVING));
            self.take_cutoff(hints)?;
        }
        tracing::debug!(cutoff = self.evidence.cutoff, work = hints.work(), "root dives");
        if self.bound(PATIENCE, hints)? && self.program.confine(hints)? {
            self.bound(PATIENCE, hints)?;
        }
        if plan.tuning.uses(Technique::Tightening) {
            self.program.tighten(hints.with_allowance(TIGHTENING))?;
            self.bound(PATIENCE, hints)?;
            tracing::debug!(value = self.value(), work = hints.work(), "root tightening");
        }
        Ok(())
    }

    fn cut(&mut self, hints: Hints) -> Result<(), Empty> {
        let mut idle = 0;
        for _ in 0..MOST_ROUNDS {
            let (value, gap) = (self.value(), self.gap());
            let has_cut = self.program.cut_cycles(hints) | self.program.multiply_rows(hints);
            let has_cut = ((!has_cut || idle > 0) && self.program.cut_integers(hints)) | has_cut;
            if !has_cut || hints.is_interrupted() || !self.bound(1, hints)? {
                break;
            }
            idle = if self.value() - value > WORTHWHILE * gap { 0 } else { idle + 1 };
            self.program.purge();
            if !self.bound(0, hints)? || idle == MOST_IDLE_ROUNDS {
                break;
            }
        }
        Ok(())
    }
}
