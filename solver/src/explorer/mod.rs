//! The solver's work on one cell: contract, try to prove, split.

mod shortcuts;

use tahr_ctc::{Contractor, Empty, Hints};
use tahr_interval::{Interval, IntervalBox};
use tahr_paver::{Cell, Class, Explorer, Step};

pub(crate) use self::shortcuts::Shortcuts;
use self::shortcuts::Stage;
use crate::case::Finding;
use crate::census::Census;
use crate::flood::FloodGuard;
use crate::horizon::Horizon;
use crate::inequalities::Holds;
use crate::proofs::Proofs;
use crate::scout::Scout;
use crate::splitting::{Splitting, has_converged};
use crate::tournament::Tournament;
use crate::{Enclosure, Reason};

/// Beyond the precision, a side is worth splitting if it has this share of the widest.
const WORTH_SPLITTING: f64 = 0.1;
/// The cells that may be split beyond the precision: at first, and for each root that is certified.
const FIRST_EXTRA_SPLITS: u32 = 500;
const EXTRA_SPLITS_PER_ROOT: u32 = 4;
/// Only so many roots below the precision earn any, since those of sin(1/x) crowd together without end.
const MOST_CROWDED_ROOTS: u32 = 1000;
/// How many of them may lie above one cell. That reaches eight orders of magnitude below the precision.
const DEEPEST_EXTRA_SPLIT: u8 = 24;

/// The replaceable parts of the work.
#[derive(Clone)]
pub(crate) struct Parts {
    pub(crate) contractor: Box<dyn Contractor>,
    /// For a cell that would otherwise be reported as undecided.
    pub(crate) last_resort: Box<dyn Contractor>,
    pub(crate) bisectors: Tournament,
    pub(crate) shortcuts: Shortcuts,
    pub(crate) certifies_in_high_precision: bool,
}

/// What a cell hands down to its children.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct History {
    /// How many splits lie between the cell and the last one that was wider than the precision.
    extra_splits: u8,
    /// Why the cell was postponed, if that is because splitting will not decide it.
    pub(crate) hopeless: Option<Reason>,
    stage: Stage,
}

#[derive(Clone)]
pub(crate) struct Prover {
    parts: Parts,
    proofs: Proofs,
    horizon: Horizon,
    flood: FloodGuard,
    splitting: Splitting,
    expects_points: bool,
    /// Solutions spread over wide boxes, so a proof is worth trying on every cell and not just on small ones.
    has_wide_solutions: bool,
    candidates: Vec<usize>,
    /// How many more cells may be split beyond the precision.
    extra_splits: u32,
    /// The roots that were certified in such cells, and whether the current cell is one.
    crowded_roots: u32,
    is_below_precision: bool,
    census: Census,
    has_counted_root: bool,
}

impl Prover {
    /// `settled` are the boxes of an earlier run.
    pub(crate) fn new(
        parts: Parts,
        proofs: Proofs,
        horizon: Horizon,
        splitting: Splitting,
        settled: &[Enclosure],
    ) -> Self {
        let known = settled.iter().filter(|it| it.class == Class::Solution && it.parameters.is_empty());
        let (system, expects_points) = (&proofs.whole.system, proofs.expects_points());
        Self {
            has_wide_solutions: !expects_points || proofs.whole.certifier.is_uncertain(),
            flood: FloodGuard::new(system),
            candidates: Vec::with_capacity(system.dimension()),
            parts,
            horizon,
            splitting,
            expects_points,
            proofs,
            extra_splits: FIRST_EXTRA_SPLITS,
            crowded_roots: 0,
            is_below_precision: false,
            has_counted_root: false,
            census: Census::new(known.map(|root| &root.region)),
        }
    }

    fn keep(&self, step: &mut Step<Self>, enclosure: Enclosure) {
        self.horizon.count(&enclosure);
        step.count_box();
        step.output().push(enclosure);
    }

    fn contract(&mut self, cell: &mut Cell<History>, hints: Hints) -> Result<(), Empty> {
        let impact = cell.split.as_ref().map(std::slice::from_ref);
        self.parts.contractor.contract(&mut cell.region, hints.with_impact(impact))?;
        if cell.region.has_no_point() { Err(Empty) } else { Ok(()) }
    }

    /// Whether the cell is dealt with by a proof. Its candidates for a split are listed.
    fn settle(&mut self, region: &mut IntervalBox, step: &mut Step<Self>) -> bool {
        if self.candidates.iter().any(|&variable| region[variable].extent() > self.splitting.max_width)
            || step.hints().is_interrupted()
        {
            return false;
        }
        let has_converged = has_converged(region);
        let is_last = self.candidates.is_empty();
        // A root under a disjunction is a solution and not an inner box, even where its box is one point.
        if has_converged && self.settle_roots(region, false, step) {
            return true;
        }
        (self.proofs.whole.certifier.equations() == 0 && self.settle_region(region, step))
            || (!has_converged
                && (is_last || self.has_wide_solutions)
                && self.settle_roots(region, false, step))
            || (is_last && self.settle_at_last(region, step))
    }

    /// The same by the costly means, for a cell that is not to be split.
    fn settle_at_last(&mut self, region: &mut IntervalBox, step: &mut Step<Self>) -> bool {
        let before = region.clone();
        if self.parts.last_resort.contract(region, step.hints()).is_err() {
            return true;
        }
        let magnifies = self.parts.certifies_in_high_precision;
        (magnifies || *region != before) && self.settle_roots(region, magnifies, step)
    }

    /// Whether the cell is dealt with by a proof about the inequalities, there being no equation.
    fn settle_region(&mut self, region: &mut IntervalBox, step: &mut Step<Self>) -> bool {
        let inequalities = &mut self.proofs.whole.inequalities;
        match inequalities.constraints_on(region, step.hints()) {
            Holds::Nowhere => return true,
            Holds::Undecided => return false,
            Holds::Everywhere => {}
        }
        // Where a domain's bound is no double, the last ulp is undecided however finely it is split.
        for variable in 0..region.len() {
            let (side, inner) = (
                region[variable],
                region[variable].intersection(self.proofs.whole.inequalities.inner_domain(variable)),
            );
            if inner.is_empty() {
                self.keep(step, Enclosure::new(Class::Boundary, region.clone()));
                return true;
            }
            for sliver in [Interval::new(side.lo(), inner.lo()), Interval::new(inner.hi(), side.hi())] {
                if sliver.width() > 0.0 {
                    region[variable] = sliver;
                    self.keep(step, Enclosure::new(Class::Boundary, region.clone()));
                }
            }
            region[variable] = inner;
        }
        step.count_solution();
        self.keep(step, Enclosure::new(Class::Inner, region.clone()));
        true
    }

    /// Whether the cell is dealt with by a proof about the equations.
    fn settle_roots(&mut self, region: &IntervalBox, magnifies: bool, step: &mut Step<Self>) -> bool {
        if !self.proofs.has_equations() {
            return false;
        }
        let enclosure = match self.proofs.examine(region, magnifies, step.hints()) {
            Finding::Nothing => return true,
            Finding::Undecided => return false,
            Finding::Found(enclosure) => enclosure,
        };
        let is_isolated = enclosure.parameters.is_empty();
        if enclosure.class != Class::Solution && !is_isolated && !self.candidates.is_empty() {
            return false;
        } else if enclosure.class == Class::Solution && (!is_isolated || self.census.count(&enclosure.region))
        {
            step.count_solution();
            self.has_counted_root = true;
            self.crowded_roots = self.crowded_roots.saturating_add(self.is_below_precision.into());
            if !self.is_below_precision || self.crowded_roots <= MOST_CROWDED_ROOTS {
                self.extra_splits = self.extra_splits.saturating_add(EXTRA_SPLITS_PER_ROOT);
            }
        }
        self.keep(step, enclosure);
        true
    }

    /// Whether to split a cell that is at the precision and undecided: a root that is tiny or has a close
    /// neighbour often needs just a little more. Around a multiple root nothing helps, hence the ration.
    fn grants_extra_split(&mut self, cell: &mut Cell<History>) -> bool {
        if self.extra_splits == 0 || cell.memo.extra_splits >= DEEPEST_EXTRA_SPLIT || !self.expects_points {
            return false;
        }
        self.extra_splits -= 1;
        cell.memo.extra_splits += 1;
        self.splitting.list_wider_than(
            WORTH_SPLITTING * cell.region.width(),
            &cell.region,
            &mut self.candidates,
        );
        !self.candidates.is_empty()
    }

    fn bisect(&mut self, cell: &Cell<History>, step: &mut Step<Self>) {
        let (variable, point) = self.horizon.crossing(&cell.region, &self.candidates).unwrap_or_else(|| {
            let bisector = self.parts.bisectors.champion();
            let variable = bisector.choose(&cell.region, &self.candidates, cell.split);
            (variable, bisector.point(variable, cell.region[variable]))
        });
        step.bisect(cell, variable, point);
    }

    fn explore_near(&mut self, cell: &mut Cell<History>, step: &mut Step<Self>) {
        if cell.memo.hopeless.take().is_some() {
            self.splitting.list(&cell.region, &mut self.candidates);
            return self.bisect(cell, step);
        } else if !self.has_wide_solutions && self.take_shortcut(cell, step) {
            return;
        }
        let before = step.hints().work();
        self.contract_and_split(cell, step);
        self.parts.shortcuts.scout.iter_mut().for_each(|scout| scout.spend(step.hints().work() - before));
    }

    fn contract_and_split(&mut self, cell: &mut Cell<History>, step: &mut Step<Self>) {
        let precision = self.splitting.precision;
        if !self.has_wide_solutions && !self.parts.shortcuts.scout.as_ref().is_some_and(Scout::has_reviewed) {
            self.parts.bisectors.enter(cell, &mut *self.parts.contractor, &self.splitting, step.hints());
        }
        if self.contract(cell, step.hints()).is_err() {
            return;
        }
        self.splitting.list(&cell.region, &mut self.candidates);
        self.is_below_precision = cell.memo.extra_splits > 0;
        if self.settle(&mut cell.region, step) {
        } else if step.hints().is_interrupted() {
            step.push(cell);
        } else if self.candidates.is_empty() && !self.grants_extra_split(cell) {
            let reason = match self.horizon.is_remote(&cell.region) {
                true => Reason::Far,
                false => self.flood.count(&cell.region, precision, step.hints()),
            };
            tracing::trace!(region = %cell.region, %reason, "undecided");
            self.keep(step, Enclosure::unknown(reason, cell.region.clone()));
        } else if self.horizon.is_beyond(&cell.region) {
            step.postpone(cell);
        } else {
            // A cell is set aside only with a side to split later, and once it is inside the horizon.
            if cell.memo.extra_splits == 0 && self.horizon.crossing(&cell.region, &self.candidates).is_none()
            {
                cell.memo.hopeless = self.flood.is_hopeless(&cell.region, &mut self.proofs, step.hints());
            }
            if cell.memo.hopeless.is_some() { step.postpone(cell) } else { self.bisect(cell, step) }
        }
    }
}

impl Explorer for Prover {
    type Memo = History;
    type Output = Vec<Enclosure>;

    fn explore(&mut self, cell: &mut Cell<History>, step: &mut Step<Self>) {
        if self.horizon.is_given_up() {
            let reason = cell.memo.hopeless.unwrap_or(Reason::Far);
            return self.keep(step, Enclosure::unknown(reason, cell.region.clone()));
        }
        let before = step.hints().work();
        self.has_counted_root = false;
        self.explore_near(cell, step);
        let work = step.hints().work() - before;
        self.horizon.spend(work);
        if !self.has_wide_solutions {
            self.guess_roots(work, step);
        }
    }

    fn done(&self, finished: f64) -> f64 {
        self.parts.shortcuts.scout.as_ref().map_or(finished, |scout| scout.done(finished))
    }

    /// Hopeless cells are refined evenly, while they are few. Only then does the horizon widen.
    fn next_round(&mut self, postponed: &mut Vec<Cell<History>>, output: &mut Vec<Enclosure>) {
        let hopeless = postponed.iter().filter(|cell| cell.memo.hopeless.is_some()).count();
        if hopeless > 0 && self.flood.may_refine(hopeless) {
            return;
        }
        let given_up = postponed.extract_if(.., |cell| cell.memo.hopeless.is_some());
        output.extend(given_up.filter_map(|cell| Some(Enclosure::unknown(cell.memo.hopeless?, cell.region))));
        self.horizon.widen(hopeless > 0, self.expects_points);
    }
}
