//! The stages that narrow one cell to the points that could beat the cutoff.

use std::sync::Arc;

use tahr_ctc::{Contractor, Empty, Hints, Stats, Throttle};
use tahr_expr::Constraint;
use tahr_interval::Interval;
use tahr_solver::Technique;

use crate::bounding::{Bounding, Relaxed};
use crate::exact::Duality;
use crate::far::FarStages;
use crate::incumbent::Incumbent;
use crate::problem::{Problem, Task};
use crate::{LocalOptimum, SecondOrder};

/// The work after which bounded cells get the exact bound too. Most bounded problems have closed by then.
const WORK_BEFORE_DUALITY: u64 = 3_000_000;

#[derive(Clone)]
pub(crate) struct Pruner {
    incumbent: Arc<Incumbent>,
    stats: Option<Stats>,
    contractor: Box<dyn Contractor>,
    pub(crate) far: FarStages,
    second_order: Option<(SecondOrder, Throttle)>,
    boundings: Vec<(&'static str, Bounding, Throttle)>,
    duality: Option<(Duality, Throttle)>,
    /// The places in the extended system of the objective's first definition, and then of each relation.
    rows: Vec<usize>,
    pub(crate) relaxed: Relaxed,
}

impl Pruner {
    pub(crate) fn new(task: &Task, problem: &Problem) -> Self {
        let (Problem { simplified, extended, .. }, tuning) = (problem, &task.strategy.tuning);
        let second_order = || (SecondOrder::new(simplified), tuning.throttle(Throttle::new(0.02, 20.0)));
        let duality = tuning.uses(Technique::Duality).then(|| Duality::new(simplified)).flatten();
        let bounding = |(name, program, throttle)| {
            (name, Bounding::new(extended, program, tuning.uses(Technique::Recession)), throttle)
        };
        let count = simplified.constraints().len();
        let is_relation = |&place: &usize| matches!(simplified.constraints()[place], Constraint::Relation(_));
        Self {
            incumbent: Arc::clone(&task.incumbent),
            stats: tuning.tallies().cloned(),
            contractor: task.strategy.contractor(problem),
            far: FarStages::new(problem, tuning),
            second_order: tuning.uses(Technique::SecondOrder).then(second_order),
            boundings: task.strategy.programs(extended).into_iter().map(bounding).collect(),
            duality: duality.map(|duality| (duality, tuning.throttle(Throttle::new(0.005, 3.0)))),
            rows: [count].into_iter().chain((0..count).filter(is_relation)).collect(),
            relaxed: Relaxed::default(),
        }
    }

    /// Narrows the box `x`, whose last side is the objective. `split` is all that changed since it was last here.
    pub(crate) fn contract(
        &mut self,
        x: &mut [Interval],
        split: Option<usize>,
        hints: Hints,
    ) -> Result<(), Empty> {
        let (level, cutoff) = (x.len() - 1, self.incumbent.cutoff());
        if x[level].lo() >= cutoff {
            return Err(Empty);
        }
        x[level] = x[level].intersection((..=cutoff).into());
        let impact = split.map(|variable| [variable, level]);
        self.contractor.contract(x, hints.with_impact(impact.as_ref().map(|impact| &impact[..])))?;
        self.far.contract(x, hints)?;

        let optimum = self.incumbent.local_optimum();
        let stats = self.stats.as_ref();
        if let (Some(optimum), Some((second_order, throttle))) = (&optimum, &mut self.second_order) {
            throttle.run(x, hints, |x, hints| {
                Stats::time(stats, Technique::SecondOrder.name(), x, |x| {
                    if second_order.refutes(&x[..level], optimum, cutoff, hints) {
                        Err(Empty)
                    } else {
                        Ok(())
                    }
                })
            })?;
        }
        let anchor = optimum.as_ref().map(|optimum| &optimum.point[..]);
        self.relaxed.point.clear();
        self.relaxed.multipliers.clear();
        self.boundings.iter_mut().try_for_each(|(name, bounding, throttle)| {
            throttle.run(x, hints, |x, hints| {
                Stats::time(stats, name, x, |x| bounding.contract(x, anchor, &mut self.relaxed, hints))
            })
        })?;
        self.bound_exactly(x, optimum.as_deref(), hints)
    }

    /// Tries the multipliers of the local optimum and, where rounding may have spoilt its proof, those of the LP.
    fn bound_exactly(
        &mut self,
        x: &mut [Interval],
        optimum: Option<&LocalOptimum>,
        hints: Hints,
    ) -> Result<(), Empty> {
        let Some((duality, throttle)) = &mut self.duality else { return Ok(()) };
        let level = x.len() - 1;
        let is_bounded = x[..level].iter().all(|side| side.is_bounded());
        let by_lp = (!is_bounded && !self.relaxed.multipliers.is_empty()).then(|| LocalOptimum {
            point: (0..level)
                .map(|place| self.relaxed.point.get(place).map_or(x[place].mid(), |x| *x))
                .collect(),
            multipliers: self.rows.iter().map(|&row| self.relaxed.multipliers[row]).collect(),
        });
        if (is_bounded && hints.work() < WORK_BEFORE_DUALITY) || (optimum.is_none() && by_lp.is_none()) {
            return Ok(());
        }
        throttle.run(x, hints, |x, hints| {
            Stats::time(self.stats.as_ref(), Technique::Duality.name(), x, |x| {
                for LocalOptimum { point, multipliers } in optimum.into_iter().chain(&by_lp) {
                    if let Some(bound) = duality.bound(&x[..level], point, multipliers, hints) {
                        x[level] = Empty::check(x[level].intersection((bound..).into()))?;
                    }
                }
                Ok(())
            })
        })
    }
}
