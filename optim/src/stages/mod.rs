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

/// The optimum of a cell's last linear program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Relaxed {
    /// A value for each variable but the objective. It is empty if no program was solved.
    pub point: Vec<f64>,
    /// One for each constraint of the extended system. Without a point, they are those of a program that seemed to
    /// have none, or empty.
    pub multipliers: Vec<f64>,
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
}

/// One step of the bounding in branch and bound. Every [`Contractor`] of the extended system is one.
///
/// The box has the variables of [`Problem::extended`](crate::Problem::extended), so its last side is the objective.
/// A stage must keep some global minimiser, if the box has one whose objective is below the cutoff.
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

/// A stage that runs only as often as it pays, and is tallied under a name.
#[derive(Clone, Debug)]
pub struct Rationed {
    name: &'static str,
    stage: Box<dyn Stage>,
    throttle: Throttle,
    stats: Option<Stats>,
}

impl Rationed {
    /// `tuning` says where to tally, and whether throttles apply.
    pub fn new(name: &'static str, stage: impl Stage + 'static, throttle: Throttle, tuning: &Tuning) -> Self {
        let (throttle, stats) = (tuning.throttle(throttle), tuning.tallies().cloned());
        Self { name, stage: Box::new(stage), throttle, stats }
    }
}

impl Stage for Rationed {
    fn narrow(&mut self, x: &mut [Interval], evidence: &mut Evidence, hints: Hints) -> Result<(), Empty> {
        let Self { name, stage, throttle, stats } = self;
        throttle.run(x, hints, |x, hints| {
            Stats::time(stats.as_ref(), name, x, |x| stage.narrow(x, evidence, hints))
        })
    }

    fn applies(&self, x: &[Interval], evidence: &Evidence, hints: Hints) -> bool {
        self.stage.applies(x, evidence, hints)
    }

    fn narrow_at_last(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.stage.narrow_at_last(x, hints)
    }
}
