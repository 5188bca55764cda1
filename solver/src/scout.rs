//! Deciding whether a cell goes to the subdivision, and by which rule that splits.
//!
//! The subdivision is many times faster than the strong contractor on most small systems, and hopeless on some. So in
//! a long search, a share of the work goes to forecasts of each way, and the cheapest takes over. Nothing here bears on
//! soundness.

use tahr_ctc::{Contractor, Empty, Hints, Stats};
use tahr_interval::simd::LANES;
use tahr_interval::{Interval, IntervalBox};

use crate::cover::{Cover, Pieces};
use crate::forecast::forecast;
use crate::pruner::Pruner;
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
/// The next review comes when the search has done this many times the work, and this many times that of the review.
const REVIEW_GROWTH: f64 = 2.5;
const WORK_PER_REVIEW: f64 = 10.0;
/// The boxes of each level in a first forecast for lanes. A strong contractor gets so many times fewer.
const FIRST_SAMPLE: usize = 2 * LANES;
const STRONG_SAMPLE_DIVISOR: usize = 8;
/// A sample doubles while its forecast costs less than this share of the work so far.
const SAMPLE_SHARE: f64 = 0.015;
const LARGEST_SAMPLE: usize = 4096;
/// A rival's forecast may cost this share of the search that it may shorten, and this many times the work so far.
const FORECAST_SHARE: f64 = 0.05;
const FORECAST_BOLDNESS: f64 = 20.0;
/// A rival must promise this share of the champion's work or less, since forecasts are rough.
const CLEAR_WIN: f64 = 0.6;
/// The trees of the subdivision are deep, and their forecasts are mostly too low by about this factor.
const CAUTION_WITH_LANES: f64 = 2.0;
/// A search that has outlived its forecast is taken to need this many times what it has had.
const TOTAL_PER_SPENT: f64 = 3.0;
/// A small sample mostly misses the hard part of a tree. So a rival that does not promise to be this many times better
/// must win again, on a sample that is so many times larger.
const RUNAWAY_WIN: f64 = 300.0;
const SECOND_SAMPLE: usize = 4;

/// A way to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Way {
    Lanes(Rule),
    /// The strong contractor, with the first bisector or the second.
    Strong {
        second: bool,
    },
}

const WAYS: [Way; 5] = [
    Way::Lanes(Rule::Blame),
    Way::Lanes(Rule::Widest),
    Way::Lanes(Rule::Frontier),
    Way::Strong { second: false },
    Way::Strong { second: true },
];

/// What searches a cell that the subdivision does not take.
pub(crate) struct Strong<'a> {
    pub(crate) contractor: &'a mut dyn Contractor,
    pub(crate) bisectors: &'a mut Tournament,
    pub(crate) splitting: &'a Splitting,
}

/// What is known of a way.
#[derive(Clone, Copy, Debug)]
struct Record {
    way: Way,
    /// The work of the search while it was the champion.
    spent: f64,
    /// Its forecasts, each times its sample, and those samples.
    weighted: f64,
    weight: f64,
    /// The sample of its next forecast, and the work of its last.
    sample: usize,
    cost: f64,
    work_per_box: f64,
}

impl Record {
    /// The work of the whole search, if that has so many leaves. Every way must come to each of them, through about
    /// twice as many boxes, which corrects a sample that has missed the part where the roots are.
    fn estimate(&self, leaves: f64) -> f64 {
        let caution = if matches!(self.way, Way::Lanes(_)) { CAUTION_WITH_LANES } else { 1.0 };
        let sampled = caution * self.weighted / self.weight.max(1.0);
        sampled.max(TOTAL_PER_SPENT * self.spent).max(2.0 * leaves * self.work_per_box)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Scout {
    lanes: Subdivision,
    stats: Option<Stats>,
    records: [Record; WAYS.len()],
    champion: usize,
    /// The hull of the cells so far, on which forecasts are made.
    seen: Option<IntervalBox>,
    /// The work on those cells: in all, and in slices that stalled.
    work: f64,
    wasted: f64,
    next_review: f64,
    /// The leaves of all whole forecasts, each times its sample, and those samples.
    weighted_leaves: f64,
    weight: f64,
}

impl Scout {
    pub(crate) fn new(lanes: Subdivision, stats: Option<&Stats>) -> Self {
        Self {
            lanes,
            stats: stats.cloned(),
            records: WAYS.map(|way| Record {
                way,
                spent: 0.0,
                weighted: 0.0,
                weight: 0.0,
                sample: FIRST_SAMPLE,
                cost: 0.0,
                work_per_box: 0.0,
            }),
            champion: 0,
            seen: None,
            work: 0.0,
            wasted: 0.0,
            next_review: 0.0,
            weighted_leaves: 0.0,
            weight: 0.0,
        }
    }

    /// Counts work that the strong contractor did on a cell that the subdivision did not take.
    pub(crate) fn spend(&mut self, work: u64) {
        self.work += work as f64;
        self.records[self.champion].spent += work as f64;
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
        self.seen.get_or_insert_with(|| x.into()).hull_with(x);
        let unknowns = self.lanes.unknowns();
        if unknowns >= FEWEST_FOR_OPENING && self.work < OPENING_WORK * unknowns.pow(3) as f64 {
            return false;
        }
        if self.rule().is_none() && self.work >= self.next_review {
            self.review(strong, hints);
        }
        self.rule().is_some() && self.wasted <= MOST_WASTE * self.work
    }

    /// Whether forecasts choose the bisector, so that a tournament would only undo their choice.
    pub(crate) fn has_reviewed(&self) -> bool {
        self.next_review > 0.0
    }

    pub(crate) fn applies_to(&self, x: &[Interval]) -> bool {
        self.lanes.applies_to(x)
    }

    fn rule(&self) -> Option<Rule> {
        if let Way::Lanes(rule) = WAYS[self.champion] { Some(rule) } else { None }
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
            } else if end == End::Cut && self.work >= self.next_review && !hints.is_interrupted() {
                let cover = std::mem::take(self.lanes.cover_mut());
                self.review(strong, hints);
                *self.lanes.cover_mut() = cover;
            }
            // The splits of a rule that has lost would burden the winner.
            if self.rule() == Some(rule) {
                return Some(self.lanes.cover());
            }
        }
    }

    fn slice(&mut self, boxes: &Pieces, rule: Rule, limits: Limits, hints: Hints) -> End {
        let hints =
            hints.with_allowance((SLICE_SHARE * self.work).clamp(SHORTEST_SLICE, LONGEST_SLICE) as u64);
        let Some(stats) = &self.stats else { return self.lanes.search(boxes.iter(), rule, limits, hints) };
        let (mut end, mut hull) = (End::Finished, boxes.hull());
        let (Ok(()) | Err(Empty)) =
            Stats::time(Some(stats), Technique::Subdivision.name(), &mut hull, |hull| {
                end = self.lanes.search(boxes.iter(), rule, limits, hints);
                self.lanes.cover().hull(hull)
            });
        end
    }

    /// Forecasts the champion, and then each rival for as long as that is worth it.
    fn review(&mut self, strong: &mut Strong, hints: Hints) {
        let (start, most) = (hints.work(), FORECAST_BOLDNESS * self.work);
        let is_whole = self.forecast(self.champion, f64::INFINITY, strong, hints.with_allowance(most as u64));
        let (old, own) = (self.champion, self.records[self.champion]);
        let mut to_beat = if is_whole { CLEAR_WIN * self.estimate(old) } else { f64::INFINITY };
        for rival in (0..WAYS.len()).filter(|&rival| rival != old) {
            let allowance = (FORECAST_SHARE * (to_beat - self.work)).min(most);
            let mut wins = |scout: &mut Self, allowance: f64| {
                let cost = scout.records[rival].cost.max(own.cost.min(scout.work));
                allowance > cost
                    && scout.forecast(rival, to_beat, strong, hints.with_allowance(allowance as u64))
                    && scout.estimate(rival) < to_beat
            };
            if !wins(self, allowance) {
                continue;
            }
            if RUNAWAY_WIN * self.estimate(rival) > to_beat {
                self.records[rival].sample *= SECOND_SAMPLE;
                let has_won = wins(self, SECOND_SAMPLE as f64 * allowance);
                self.records[rival].sample /= SECOND_SAMPLE;
                if !has_won {
                    continue;
                }
            }
            (self.champion, to_beat) = (rival, CLEAR_WIN * self.estimate(rival));
        }
        if let Way::Strong { second } = WAYS[self.champion]
            && self.champion != old
        {
            strong.bisectors.crown(second);
        }
        let estimates: [_; WAYS.len()] = std::array::from_fn(|place| self.estimate(place) as u64);
        tracing::debug!(champion = ?WAYS[self.champion], ?estimates, work = self.work, "reviewed");
        self.next_review = (REVIEW_GROWTH * self.work).max(WORK_PER_REVIEW * (hints.work() - start) as f64);
        for record in self.records.iter_mut().filter(|record| record.cost > 0.0) {
            while record.cost < SAMPLE_SHARE * self.next_review && record.sample < LARGEST_SAMPLE {
                (record.sample, record.cost) = (2 * record.sample, 2.0 * record.cost);
            }
        }
    }

    fn estimate(&self, place: usize) -> f64 {
        self.records[place].estimate(self.weighted_leaves / self.weight.max(1.0))
    }

    /// Adds a forecast to a record, and tells whether it came to the end of the tree.
    fn forecast(&mut self, place: usize, to_beat: f64, strong: &mut Strong, hints: Hints) -> bool {
        let (Record { way, sample, spent, .. }, start) = (self.records[place], hints.work());
        let Some(seen) = self.seen.as_ref().filter(|_| TOTAL_PER_SPENT * spent < to_beat) else {
            return false;
        };
        let limits = Limits { precision: strong.splitting.precision, cells: u64::MAX };
        let sample = if matches!(way, Way::Lanes(_)) { sample } else { sample / STRONG_SAMPLE_DIVISOR };
        let outcome = match way {
            Way::Lanes(rule) => forecast(seen, sample, to_beat, hints, |level, next| {
                self.lanes.expand(level, next, rule, limits, hints)
            }),
            Way::Strong { second } => {
                let Some(bisector) = strong.bisectors.contestant(second) else { return false };
                let mut pruner =
                    Pruner { contractor: strong.contractor, bisector, splitting: strong.splitting };
                forecast(seen, sample, to_beat, hints, |level, next| pruner.expand(level, next, hints))
            }
        };
        let (record, sample) = (&mut self.records[place], sample as f64);
        (record.cost, record.work_per_box) = ((hints.work() - start) as f64, outcome.work_per_box);
        // One that was cut short says only that the work is more.
        if outcome.is_whole || outcome.work * record.weight >= record.weighted {
            record.weighted += sample * outcome.work;
            record.weight += sample;
        }
        if outcome.is_whole {
            self.weighted_leaves += sample * outcome.leaves;
            self.weight += sample;
        }
        outcome.is_whole
    }
}
