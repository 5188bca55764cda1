//! The stages that bound the objective by a Lagrangian, with multipliers that were found elsewhere.

use tahr_ctc::{Empty, Hints};
use tahr_expr::{Constraint, System};
use tahr_interval::Interval;

use super::{Evidence, Stage};
use crate::exact::Duality;
use crate::problem::integer_variables;
use crate::{LocalOptimum, SecondOrder};

/// The work after which bounded cells get the exact bound too. Most bounded problems have closed by then.
const WORK_BEFORE_DUALITY: u64 = 3_000_000;

impl Stage for SecondOrder {
    fn narrow(&mut self, x: &mut [Interval], evidence: &mut Evidence, hints: Hints) -> Result<(), Empty> {
        let refutes = |optimum| self.refutes(&x[..x.len() - 1], optimum, evidence.cutoff, hints);
        if evidence.optimum.is_some_and(refutes) { Err(Empty) } else { Ok(()) }
    }

    fn applies(&self, _: &[Interval], evidence: &Evidence, _: Hints) -> bool {
        evidence.optimum.is_some()
    }
}

/// The Lagrangian bound of a linear or convex quadratic program, in exact arithmetic.
///
/// It tries the multipliers of the local optimum and, where rounding may have spoilt its proof, those of the LP.
#[derive(Clone, Debug)]
pub struct DualBound {
    duality: Duality,
    /// The places in the extended system of the objective's first definition, and then of each relation.
    rows: Vec<usize>,
    /// The local optimum has them fixed, so its multipliers say little of a cell in which they are not.
    integers: Vec<usize>,
}

impl DualBound {
    /// For a [simplified](crate::Problem::simplified) system. `None` unless its objective is quadratic.
    pub fn new(system: &System) -> Option<Self> {
        let count = system.constraints().len();
        let is_relation = |&place: &usize| matches!(system.constraints()[place], Constraint::Relation(_));
        let rows = [count].into_iter().chain((0..count).filter(is_relation)).collect();
        Some(Self { duality: Duality::new(system)?, rows, integers: integer_variables(system) })
    }
}

fn is_bounded(x: &[Interval]) -> bool {
    x[..x.len() - 1].iter().all(|side| side.is_bounded())
}

impl Stage for DualBound {
    fn narrow(&mut self, x: &mut [Interval], evidence: &mut Evidence, hints: Hints) -> Result<(), Empty> {
        let (level, relaxed) = (x.len() - 1, &*evidence.relaxed);
        let multipliers = self.rows.iter().map(|&row| relaxed.multipliers.get(row).copied());
        let by_lp = multipliers.collect::<Option<_>>().filter(|_| !is_bounded(x)).map(|multipliers| {
            let coordinate = |place: usize| relaxed.point.get(place).map_or(x[place].mid(), |x| *x);
            LocalOptimum { point: (0..level).map(coordinate).collect(), multipliers }
        });
        for LocalOptimum { point, multipliers } in evidence.optimum.into_iter().chain(&by_lp) {
            if let Some(bound) = self.duality.bound(&x[..level], point, multipliers, hints) {
                x[level] = Empty::check(x[level].intersection((bound..).into()))?;
            }
        }
        Ok(())
    }

    fn applies(&self, x: &[Interval], evidence: &Evidence, hints: Hints) -> bool {
        match is_bounded(x) {
            true => {
                evidence.optimum.is_some()
                    && hints.work() >= WORK_BEFORE_DUALITY
                    && self.integers.iter().all(|&variable| x[variable].is_point())
            }
            false => evidence.optimum.is_some() || !evidence.relaxed.multipliers.is_empty(),
        }
    }
}
