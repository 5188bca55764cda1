//! The cover's work on one cell: narrow it as the optimiser would, look for a minimiser to certify, split.

use std::sync::Arc;

use tahr_ctc::{Empty, Hints, Throttle};
use tahr_interval::{Interval, IntervalBox};
use tahr_paver::{Cell, Explorer, SearchError, Step, is_splittable};
use tahr_solver::Witness;

use super::case::Case;
use super::certifier::Certifier;
use super::records::Records;
use crate::explorer::{Memo, Minimizer};
use crate::problem::Task;

/// A certificate ends a whole cluster of cells, so attempts get much while they give new ones.
const ATTEMPTS: Throttle = Throttle::new(0.1, 10.0);
/// A side is not split below this share of its ends, nor below that share of the lesser of 1 and its domain.
const RELATIVE_PRECISION: f64 = 1e-13;
const ABSOLUTE_PRECISION: f64 = 1e-15;
/// Both become this in a [weary](Records::is_weary) search.
const COARSE: f64 = 1e-9;
/// The certifiers that are kept, one for each case of the logic.
const MOST_CASES: usize = 16;
/// The work of making one, for each node of the problem.
const WORK_OF_A_NODE: usize = 200;

/// A box that is given up, with a lower bound on the objective in it.
pub(super) type Leftover = (IntervalBox, f64);

#[derive(Clone)]
pub(super) struct Coverer {
    task: Arc<Task>,
    records: Arc<Records>,
    minimizer: Minimizer,
    /// The one that was used last comes last.
    certifiers: Vec<Certifier>,
    /// Made when the first certificate fails.
    witness: Option<Witness>,
    throttle: Throttle,
    /// The bounds of the optimisation, for the progress report.
    shown: Interval,
}

impl Coverer {
    pub(super) fn new(
        task: &Arc<Task>,
        records: &Arc<Records>,
        shown: Interval,
    ) -> Result<Self, SearchError> {
        Ok(Self {
            task: Arc::clone(task),
            records: Arc::clone(records),
            minimizer: Minimizer::new(task)?,
            certifiers: Vec::new(),
            witness: None,
            throttle: ATTEMPTS,
            shown,
        })
    }

    /// Offers a point as the best one.
    pub(super) fn suggest(&mut self, point: &[f64]) {
        self.minimizer.suggest(point);
    }

    /// Descends from `start` in the case of the box `x`, and tells whether that gave a new certificate.
    pub(super) fn attempt(&mut self, x: &[Interval], start: &[f64], hints: Hints) -> bool {
        let Self { task, records, minimizer, certifiers, witness, .. } = self;
        let case = Case::of(&task.written, x, hints);
        let certifier = match certifiers.iter().position(|certifier| certifier.case == case) {
            Some(place) => Some(certifiers.remove(place)),
            None => {
                hints.spend(WORK_OF_A_NODE * minimizer.nodes());
                Certifier::new(&task.written, case, task.fit.as_ref())
            }
        };
        certifiers.drain(..usize::from(certifiers.len() >= MOST_CASES));
        let Some(certifier) = certifier else { return false };
        certifiers.push(certifier);
        let Some(certifier) = certifiers.last_mut() else { return false };

        let Some(guess) = certifier.descend(start, hints) else { return false };
        let point = &guess.optimum.point;
        minimizer.offer(point, hints);
        let value = certifier.value_at(point);
        if !records.is_tie(value.lo()) || records.is_known(&point.iter().copied().collect()) {
            return false;
        }
        if let Some(certificate) = certifier.certify(&guess, hints) {
            minimizer.offer(&certificate.thin.mid(), hints);
            return records.add(certificate);
        }
        if let Some(thin) = witness.get_or_insert_with(|| Witness::new(&task.unsampled)).near(point, hints) {
            records.doubt(value.lo(), thin.clone());
        }
        false
    }

    /// Narrows the cell, and tells whether it is worth splitting.
    fn settle(&mut self, cell: &mut Cell<Memo>, hints: Hints) -> Result<bool, Empty> {
        let level = cell.region.len() - 1;
        self.cut_out(cell)?;
        if self.records.is_exhausted() {
            return Ok(false);
        }
        self.minimizer.settle(cell, hints)?;
        self.cut_out(cell)?;
        let region = &cell.region;
        let (is_weary, variables) = (self.records.is_weary(), self.task.written.variables());
        let is_wide = |variable: usize| {
            let (side, unit) = (region[variable], variables[variable].domain().outer().width().min(1.0));
            let (relative, absolute) =
                if is_weary { (COARSE, COARSE) } else { (RELATIVE_PRECISION, ABSOLUTE_PRECISION) };
            is_splittable(side, (absolute * unit).max(relative * side.mig()))
        };
        let can_split = self.minimizer.can_split(is_wide);
        if self.throttle.allows(hints) {
            let start = self.minimizer.guess().to_vec();
            let is_new = self.attempt(&region[..level], &start, hints);
            self.throttle.record(is_new.into(), hints);
            self.records.cut_out(&mut cell.region.clone())?;
        }
        if !can_split {
            self.minimizer.narrow_at_last(&mut cell.region, hints)?;
        }
        Ok(can_split)
    }

    fn cut_out(&self, cell: &mut Cell<Memo>) -> Result<(), Empty> {
        let before = cell.region.clone();
        self.records.cut_out(&mut cell.region)?;
        // The stages take the last split for all that has changed.
        cell.split.take_if(|_| before != cell.region);
        Ok(())
    }
}

impl Explorer for Coverer {
    type Memo = Memo;
    type Output = Vec<Leftover>;

    fn explore(&mut self, cell: &mut Cell<Memo>, step: &mut Step<Self>) {
        let Ok(can_split) = self.settle(cell, step.hints()) else { return };
        let level = cell.region.len() - 1;
        if step.hints().is_interrupted() {
            step.push(cell).split = None;
        } else if can_split {
            let (variable, point) = self.minimizer.split(cell, step.hints());
            step.bisect(cell, variable, point);
        } else {
            step.output().push((cell.region[..level].into(), cell.region[level].lo()));
        }
    }

    fn optimum(&self, _: f64) -> Option<Interval> {
        Some(self.shown)
    }
}
