//! Ending a flood of undecided boxes, where splitting cannot help.
//!
//! Once one reason has filled its quota of boxes, each cell is tested for a point that is just as undecided. Such a
//! cell is hopeless, and is set aside. When nothing else is left, the hopeless cells are split evenly while they
//! are few, which still frees whatever lies beside them, and are then reported as they are.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use tahr_ctc::Hints;
use tahr_expr::{Constraint, System};
use tahr_interval::IntervalBox;

use crate::Reason;
use crate::case::Finding;
use crate::certifier::has_uncertain_constant;
use crate::diagnosis::Diagnosis;
use crate::proofs::Proofs;

/// The boxes of one reason that make a flood. A circle of singular roots takes 9,000 at the default precision.
const QUOTA: u64 = 10_000;
/// Where values overflow, the boxes have no shape worth the wait.
const OVERFLOW_QUOTA: u64 = 500;
/// Hopeless cells are split while there are at most this many.
const MOST_REFINED: usize = 1000;
/// The search for a singular point is dense.
const MOST_VARIABLES: usize = 100;

#[derive(Clone)]
pub(crate) struct FloodGuard {
    system: Arc<System>,
    /// Made when it is first needed, which in most searches is never.
    diagnosis: Option<Diagnosis>,
    /// A wide constant makes a flood wherever it is not certified, so there is nothing to wait for.
    is_uncertain: bool,
    /// The undecided boxes of all threads, by reason.
    counts: Arc<[AtomicU64; Reason::ALL.len()]>,
}

impl FloodGuard {
    pub(crate) fn new(system: &System) -> Self {
        let is_uncertain =
            system.constraints().iter().flat_map(Constraint::exprs).any(has_uncertain_constant);
        Self { system: Arc::new(system.clone()), diagnosis: None, is_uncertain, counts: Arc::default() }
    }

    fn diagnosis(&mut self) -> &mut Diagnosis {
        self.diagnosis.get_or_insert_with(|| Diagnosis::new(&self.system))
    }

    /// Counts a box that is undecided at the precision, and returns why it is.
    pub(crate) fn count(&mut self, x: &IntervalBox, precision: f64, hints: Hints) -> Reason {
        let reason = self.diagnosis().reason(x, precision, hints);
        self.counts[reason as usize].fetch_add(1, Relaxed);
        reason
    }

    fn is_flooded(&self, reason: Reason) -> bool {
        let count = self.counts[reason as usize].load(Relaxed);
        match reason {
            Reason::Uncertain => self.is_uncertain,
            Reason::Overflow => count > OVERFLOW_QUOTA,
            _ => count > QUOTA,
        }
    }

    pub(crate) fn has_filled_a_quota(&self) -> bool {
        self.counts.iter().any(|count| count.load(Relaxed) > QUOTA)
    }

    /// Why no split will decide all of the cell `x`, if that is so and there is a flood for that reason.
    pub(crate) fn is_hopeless(
        &mut self,
        x: &IntervalBox,
        proofs: &mut Proofs,
        hints: Hints,
    ) -> Option<Reason> {
        let [uncertain, overflow, singular, undefined] =
            [Reason::Uncertain, Reason::Overflow, Reason::Singular, Reason::Undefined]
                .map(|it| self.is_flooded(it));
        if uncertain || overflow || singular {
            let blur = self.diagnosis().blur(x, hints);
            if blur.is_some_and(|reason| self.is_flooded(reason)) {
                return blur;
            }
        }
        if undefined && self.diagnosis().is_broken(x) {
            return Some(Reason::Undefined);
        }
        let root =
            (singular && x.len() <= MOST_VARIABLES).then(|| self.diagnosis().near_root(x, hints))??;
        let certifier = &mut proofs.whole.certifier;
        let is_singular = certifier.equations() > 0
            && certifier.may_vanish_on(&root)
            && matches!(proofs.examine(&root, false, hints), Finding::Undecided);
        is_singular.then_some(Reason::Singular)
    }

    /// Whether this many hopeless cells are split once more.
    pub(crate) fn may_refine(&self, cells: usize) -> bool {
        cells <= MOST_REFINED
    }
}
