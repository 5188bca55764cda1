//! Deciding whether a cell goes to the subdivision, and by which rule that splits.
//!
//! The subdivision is many times faster than the strong contractor on most small systems, and hopeless on some. So in
//! a long search, a share of the work goes to forecasts of each way, and the cheapest takes over. Nothing here bears on
//! soundness.

mod forecast;
mod review;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tahr_ctc::{Contractor, Empty, Hints, Stats};
use tahr_interval::Interval;

use self::review::{Standings, Way};
use crate::cover::{Cover, Pieces};
use crate::splitting::Splitting;
use crate::subdivision::{End, Limits, Rule};
use crate::tournament::Tournament;
use crate::{Subdivision, Technique};

/// The work of one call is this share of the work so far, from about 3 ms to 50 ms. What it leaves goes back to the
/// search, which can then share it out or stop.
const SLICE_SHARE: f64 = 0.1;
const SHORTEST_SLICE: f64 = 6e5;
const LONGEST_SLICE: f64 = 1e7;
/// A call takes up to this many cells, so that the small ones that another has left keep the lanes full.
pub(crate) const MOST_CELLS_AT_ONCE: usize = 64;
/// With fewer cells left before a limit, a slice would be cut short, and one that stalls would be lost.
const FEWEST_CELLS: u64 = 2000;
/// From this many unknowns on, the strong contractor opens the search, with this much work times the cube of their
/// number. That is some hundred rounds of the subdivision, and settles the many systems that need no split.
const FEWEST_FOR_OPENING: usize = 13;
const OPENING_WORK: f64 = 60.0;
/// Slices that stall may take this share of all work.
const MOST_WASTE: f64 = 0.2;

/// What searches a cell that the subdivision does not take.
pub(crate) struct Strong<'a> {
    pub(crate) contractor: &'a mut dyn Contractor,
    pub(crate) bisectors: &'a mut Tournament,
    pub(crate) splitting: &'a Splitting,
}

#[derive(Clone, Debug)]
pub(crate) struct Scout {
    lanes: Subdivision,
    stats: Option<Stats>,
    /// Shared by the threads.
    standings: Arc<Mutex<Standings>>,
    /// The work of the slices that stalled.
    wasted: f64,
}

impl Scout {
    pub(crate) fn new(lanes: Subdivision, stats: Option<&Stats>) -> Self {
        Self { lanes, stats: stats.cloned(), standings: Arc::default(), wasted: 0.0 }
    }

    fn standings(&self) -> MutexGuard<'_, Standings> {
        self.standings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Holds a review if one is due. The other threads go on meanwhile.
    fn review(&mut self, strong: &mut Strong, hints: Hints) {
        let Some(mut copy) = self.standings().open_review() else { return };
        copy.review(&mut self.lanes, strong, hints);
        self.standings().close_review(copy);
    }

    /// Starts on the same system with other parameters, which the other threads do not have.
    pub(crate) fn start_again(&mut self, x: &[Interval]) {
        if self.applies_to(x) {
            let again = self.standings().for_like_problem(x);
            self.standings = Arc::new(Mutex::new(again));
        }
    }

    /// Counts work that the strong contractor did on a cell that the subdivision did not take.
    pub(crate) fn spend(&mut self, work: u64) {
        self.standings().spend(work);
    }

    /// Whether the subdivision is to have `x`, and any others to which it [applies](Self::applies_to).
    pub(crate) fn wants(
        &mut self,
        x: &[Interval],
        cells_left: u64,
        strong: &mut Strong,
        hints: Hints,
    ) -> bool {
        if cells_left < FEWEST_CELLS || !self.applies_to(x) {
            return false;
        }
        self.standings().see(x);
        let unknowns = self.lanes.unknowns();
        if unknowns >= FEWEST_FOR_OPENING && self.standings().work < OPENING_WORK * unknowns.pow(3) as f64 {
            return false;
        }
        if self.rule().is_none() {
            self.review(strong, hints);
        }
        if let Way::Strong { second } = self.standings().champion() {
            strong.bisectors.crown(second);
        }
        self.rule().is_some() && self.wasted <= MOST_WASTE * self.standings().work
    }

    /// Whether forecasts choose the bisector, so that a tournament would only undo their choice.
    pub(crate) fn has_reviewed(&self) -> bool {
        self.standings().has_reviewed()
    }

    /// The share of the work that is done, where `finished` is that of the tree.
    pub(crate) fn done(&self, finished: f64) -> f64 {
        self.standings().done(finished)
    }

    pub(crate) fn applies_to(&self, x: &[Interval]) -> bool {
        self.lanes.applies_to(x)
    }

    fn rule(&self) -> Option<Rule> {
        if let Way::Lanes(rule) = self.standings().champion() { Some(rule) } else { None }
    }

    /// What a subdivision leaves of `boxes`, unless the strong contractor is to have them after all.
    pub(crate) fn cover(
        &mut self,
        boxes: &Pieces,
        cells_left: u64,
        strong: &mut Strong,
        hints: Hints,
    ) -> Option<&Cover> {
        let limits = Limits { precision: strong.splitting.precision, cells: cells_left };
        loop {
            let (rule, start) = (self.rule()?, hints.work());
            let end = self.slice(boxes, rule, limits, hints);
            let work = hints.work() - start;
            self.spend(work);
            if end == End::Stalled {
                self.wasted += work as f64;
                return None;
            } else if end == End::Cut && !hints.is_interrupted() {
                let cover = std::mem::take(self.lanes.cover_mut());
                self.review(strong, hints);
                *self.lanes.cover_mut() = cover;
            }
            // The splits of a rule that has lost would burden the winner.
            if self.rule() == Some(rule) {
                self.standings().found += self.lanes.cover().small.len();
                return Some(self.lanes.cover());
            }
        }
    }

    fn slice(&mut self, boxes: &Pieces, rule: Rule, limits: Limits, hints: Hints) -> End {
        let hints =
            hints.with_allowance(
                (SLICE_SHARE * self.standings().work).clamp(SHORTEST_SLICE, LONGEST_SLICE) as u64
            );
        let Some(stats) = &self.stats else { return self.lanes.search(boxes.iter(), rule, limits, hints) };
        let (mut end, mut hull) = (End::Finished, boxes.hull());
        let (Ok(()) | Err(Empty)) =
            Stats::time(Some(stats), Technique::Subdivision.name(), &mut hull, |hull| {
                end = self.lanes.search(boxes.iter(), rule, limits, hints);
                self.lanes.cover().hull(hull)
            });
        end
    }
}
