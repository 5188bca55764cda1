//! The stages that narrow one cell to the points that could beat the best one known.

mod bounding;
mod far;
mod lagrangian;

use std::fmt;

pub use bounding::Bounding;
use dyn_clone::DynClone;
pub use far::FarField;
pub use lagrangian::DualBound;
use tahr_ctc::{Contractor, Empty, Hints, Stats, Throttle};
use tahr_interval::Interval;
use tahr_solver::Tuning;

use crate::LocalOptimum;
use crate::cutting::{Heritage, Split};
use crate::finder::Finder;

/// The optimum of a cell's last linear program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Relaxed {
    /// A value for each variable but the objective. It is empty if no program was solved.
    pub point: Vec<f64>,
    /// One for each constraint of the extended system. Without a point, they are those of a program that seemed to
    /// have none, or empty.
    pub multipliers: Vec<f64>,
    pub(crate) heritage: Heritage,
    pub(crate) split: Option<Split>,
    /// The variable that a stage would have split.
    pub(crate) culprit: Option<usize>,
}

/// What the search and the earlier stages know of a cell.
#[derive(Debug)]
#[non_exhaustive]
pub struct Evidence<'a> {
    /// Only points whose objective is below this matter.
    pub cutoff: f64,
    /// The best local optimum so far.
    pub optimum: Option<&'a LocalOptimum>,
    /// A stage may leave its guess here, for later stages, the heuristics and the choice of a split.
    pub relaxed: &'a mut Relaxed,
    pub(crate) finder: &'a mut Finder,
}

/// One step of the bounding in branch and bound. Every [`Contractor`] of the extended system is one.
///
/// The box has the variables of [`Problem::extended`](crate::Problem::extended), so its last side is the objective.
/// A stage must keep some global minimiser, if the box has one whose objective is below the cutoff. For
/// [`Optimizer::minimizers`](crate::Optimizer::minimizers) it must keep all of those, as the default stages do.
pub trait Stage: DynClone + Send {
    /// Narrows the box `x`.
    fn narrow(&mut self, x: &mut [Interval], evidence: &mut Evidence, hints: Hints) -> Result<(), Empty>;

    /// Whether it has anything to work with. A stage that has not is skipped, at no cost to its ration.
    fn applies(&self, _x: &[Interval], _evidence: &Evidence, _hints: Hints) -> bool {
        true
    }

    /// Does whatever more it can for a box that is about to be given up.
    fn narrow_at_last(&mut self, _x: &mut [Interval], _hints: Hints) -> Result<(), Empty> {
        Ok(())
    }
}

dyn_clone::clone_trait_object!(Stage);

impl fmt::Debug for dyn Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Stage")
    }
}

impl<C: Contractor + Clone> Stage for C {
    fn narrow(&mut self, x: &mut [Interval], _: &mut Evidence, hints: Hints) -> Result<(), Empty> {
        self.contract(x, hints)
    }
}

/// A stage that is tallied under a name.
#[derive(Clone, Debug)]
pub(crate) struct Tallied {
    name: &'static str,
    stage: Box<dyn Stage>,
    stats: Option<Stats>,
}

impl Tallied {
    pub(crate) fn new(name: &'static str, stage: impl Stage + 'static, tuning: &Tuning) -> Self {
        Self { name, stage: Box::new(stage), stats: tuning.tallies().cloned() }
    }
}

impl Stage for Tallied {
    fn narrow(&mut self, x: &mut [Interval], evidence: &mut Evidence, hints: Hints) -> Result<(), Empty> {
        Stats::time(self.stats.as_ref(), self.name, x, |x| self.stage.narrow(x, evidence, hints))
    }
}

/// A stage that runs only as often as it pays, and is tallied under a name.
#[derive(Clone, Debug)]
pub struct Rationed {
    tallied: Tallied,
    throttle: Throttle,
}

impl Rationed {
    /// `tuning` says where to tally, and whether throttles apply.
    pub fn new(name: &'static str, stage: impl Stage + 'static, throttle: Throttle, tuning: &Tuning) -> Self {
        Self { tallied: Tallied::new(name, stage, tuning), throttle: tuning.throttle(throttle) }
    }
}

impl Stage for Rationed {
    fn narrow(&mut self, x: &mut [Interval], evidence: &mut Evidence, hints: Hints) -> Result<(), Empty> {
        self.throttle.run(x, hints, |x, hints| self.tallied.narrow(x, evidence, hints))
    }

    fn applies(&self, x: &[Interval], evidence: &Evidence, hints: Hints) -> bool {
        self.tallied.stage.applies(x, evidence, hints)
    }

    fn narrow_at_last(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.tallied.stage.narrow_at_last(x, hints)
    }
}

/// Several stages as one, which can then be [rationed](Rationed) together.
#[derive(Clone, Debug)]
pub struct Sequence(Vec<Box<dyn Stage>>);

impl Sequence {
    /// A cell meets them in this order.
    pub fn new(stages: Vec<Box<dyn Stage>>) -> Self {
        Self(stages)
    }
}

impl Stage for Sequence {
    /// Only the first stage that runs can rely on what `hints` says has changed.
    fn narrow(&mut self, x: &mut [Interval], evidence: &mut Evidence, hints: Hints) -> Result<(), Empty> {
        let mut impact = hints.impact();
        for stage in &mut self.0 {
            if stage.applies(x, evidence, hints) {
                stage.narrow(x, evidence, hints.with_impact(impact.take()))?;
            }
        }
        Ok(())
    }

    fn narrow_at_last(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.0.iter_mut().try_for_each(|stage| stage.narrow_at_last(x, hints))
    }
}
