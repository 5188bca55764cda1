//! Comparing the ways to search by forecasts of their work.

use tahr_ctc::Hints;
use tahr_interval::simd::LANES;
use tahr_interval::{Interval, IntervalBox};

use super::Strong;
use super::forecast::forecast;
use crate::Subdivision;
use crate::pruner::Pruner;
use crate::subdivision::{Limits, Rule};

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
/// A rival must promise this share of the champion's work or less.
const CLEAR_WIN: f64 = 0.7;
/// A small sample mostly misses the hard part of a tree. After samples of n boxes in all, a rival's promise is
/// multiplied by 1 + this/n. If only that keeps it from winning, it tries again on so many times the sample.
const DOUBT: f64 = 300.0;
const SECOND_SAMPLE: usize = 4;
/// The trees of the subdivision are deep, and their forecasts are mostly too low by about this factor.
const CAUTION_WITH_LANES: f64 = 2.0;
/// A search that has outlived its forecast is taken to need this many times what it has had.
const TOTAL_PER_SPENT: f64 = 3.0;
/// For the progress line, which should come near its end, it needs at most this share more.
const OVERTIME: f64 = 0.4;

/// A way to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    Lanes(Rule),
    /// The strong contractor, with the first bisector or the second.
    Strong {
        second: bool,
    },
}

/// Of two that promise the same, the earlier wins. The first bisector comes last, since it does best on the systems that
/// the lanes solve.
const WAYS: [Way; 5] = [
    Way::Lanes(Rule::Blame),
    Way::Lanes(Rule::Widest),
    Way::Lanes(Rule::Frontier),
    Way::Strong { second: true },
    Way::Strong { second: false },
];

/// The work and the leaves of some forecasts, each times its sample, and those samples.
#[derive(Clone, Copy, Debug, Default)]
struct Pool {
    work: f64,
    leaves: f64,
    samples: f64,
}

/// What is known of a way.
#[derive(Clone, Copy, Debug, Default)]
struct Record {
    /// The work of the search while it was the champion.
    spent: f64,
    pool: Pool,
    /// How often its sample has doubled, and the work of a forecast with that sample.
    doublings: u32,
    cost: f64,
    work_per_box: f64,
}

/// The way that searches now, and the records of all.
#[derive(Clone, Debug, Default)]
pub(super) struct Standings {
    records: [Record; WAYS.len()],
    champion: usize,
    /// The hull of the cells so far, on which forecasts are made.
    seen: IntervalBox,
    /// The work on all cells, and the small boxes that the subdivision has left.
    pub(super) work: f64,
    pub(super) found: usize,
    next_review: f64,
}

impl Standings {
    pub(super) fn champion(&self) -> Way {
        WAYS[self.champion]
    }

    /// If a review is due, a copy to hold it on. No other is due until that one is closed.
    pub(super) fn open_review(&mut self) -> Option<Self> {
        (self.work >= self.next_review).then(|| {
            self.next_review = f64::INFINITY;
            self.clone()
        })
    }

    pub(super) fn close_review(&mut self, reviewed: Self) {
        for (record, new) in self.records.iter_mut().zip(reviewed.records) {
            *record = Record { spent: record.spent, ..new };
        }
        (self.champion, self.next_review) = (reviewed.champion, reviewed.next_review);
    }

    pub(super) fn has_reviewed(&self) -> bool {
        self.next_review > 0.0
    }

    pub(super) fn spend(&mut self, work: u64) {
        self.work += work as f64;
        self.records[self.champion].spent += work as f64;
    }

    /// Notes a cell. The forecasts for a smaller hull say nothing of the new one.
    pub(super) fn see(&mut self, x: &[Interval]) {
        if self.seen.len() != x.len() {
            self.seen = x.into();
        } else if !x.iter().zip(self.seen.iter()).all(|(side, &seen)| side.is_subset(seen)) {
            self.seen.hull_with(x);
            self.records.iter_mut().for_each(|record| record.pool = Pool::default());
        }
    }

    /// The standings for the same block with other parameters. The champion stays.
    pub(super) fn for_like_problem(&self, x: &[Interval]) -> Self {
        Self {
            records: self.records.map(|record| Record { spent: 0.0, ..record }),
            seen: x.into(),
            found: 0,
            ..*self
        }
    }

    /// Forecasts the champion, and then each rival for as long as that is worth it.
    pub(super) fn review(&mut self, lanes: &mut Subdivision, strong: &mut Strong, hints: Hints) {
        let (start, old, most) = (hints.work(), self.champion, FORECAST_BOLDNESS * self.work);
        let is_whole = self.forecast(old, 1, f64::INFINITY, lanes, strong, hints.with_allowance(most as u64));
        let Record { spent, cost, .. } = self.records[old];
        let mut to_beat = if is_whole { CLEAR_WIN * self.estimate(old) } else { f64::INFINITY };
        for rival in (0..WAYS.len()).filter(|&rival| rival != old) {
            for factor in [1, SECOND_SAMPLE] {
                let allowance = (FORECAST_SHARE * (to_beat - spent)).min(most);
                let hints = hints.with_allowance(factor as u64 * allowance as u64);
                let is_promising = allowance > self.records[rival].cost.max(cost.min(self.work))
                    && TOTAL_PER_SPENT * self.records[rival].spent < to_beat
                    && self.forecast(rival, factor, to_beat, lanes, strong, hints)
                    && self.estimate(rival) < to_beat;
                if !is_promising {
                    break;
                } else if self.doubt(rival) * self.estimate(rival) < to_beat {
                    (self.champion, to_beat) = (rival, CLEAR_WIN * self.estimate(rival));
                    break;
                }
            }
        }
        let estimates: [_; WAYS.len()] = std::array::from_fn(|place| self.estimate(place) as u64);
        tracing::debug!(champion = ?self.champion(), ?estimates, work = self.work, "reviewed");
        self.next_review = (REVIEW_GROWTH * self.work).max(WORK_PER_REVIEW * (hints.work() - start) as f64);
        for record in self.records.iter_mut().filter(|record| record.cost > 0.0) {
            while record.cost < SAMPLE_SHARE * self.next_review
                && FIRST_SAMPLE << record.doublings < LARGEST_SAMPLE
            {
                (record.doublings, record.cost) = (record.doublings + 1, 2.0 * record.cost);
            }
        }
    }

    /// The two bisectors seldom differ by much, so between them it counts that their samples are smaller.
    fn doubt(&self, rival: usize) -> f64 {
        let are_strong = [self.champion(), WAYS[rival]].iter().all(|way| matches!(way, Way::Strong { .. }));
        1.0 + DOUBT * if are_strong { STRONG_SAMPLE_DIVISOR as f64 } else { 1.0 }
            / self.records[rival].pool.samples
    }

    /// The share of the work that is done. The share `finished` of the tree is a far worse guide than a forecast, since
    /// most splits are lopsided, so it only says how much a search needs that has outlived its forecast.
    pub(super) fn done(&self, finished: f64) -> f64 {
        if self.records[self.champion].pool.samples == 0.0 {
            return finished;
        }
        let least_left = self.work * (1.0 - finished).sqrt() * OVERTIME;
        self.work / (self.work + (self.forecast_of(self.champion) - self.work).max(least_left)).max(1.0)
    }

    /// The work of the whole search in one way.
    fn estimate(&self, place: usize) -> f64 {
        self.forecast_of(place).max(TOTAL_PER_SPENT * self.records[place].spent)
    }

    /// What the forecasts alone say of that.
    ///
    /// Every way must come to the same leaves, each through about two boxes. That corrects a sample which has missed
    /// the part where the roots are.
    fn forecast_of(&self, place: usize) -> f64 {
        let total =
            |part: fn(&Pool) -> f64| self.records.iter().map(|record| part(&record.pool)).sum::<f64>();
        let leaves = (total(|pool| pool.leaves) / total(|pool| pool.samples).max(1.0)).max(self.found as f64);
        let Record { pool, work_per_box, .. } = self.records[place];
        let caution = if matches!(WAYS[place], Way::Lanes(_)) { CAUTION_WITH_LANES } else { 1.0 };
        let sampled = caution * pool.work / pool.samples.max(1.0);
        sampled.max(2.0 * leaves * work_per_box)
    }

    /// Adds to a record a forecast on `factor` times its sample, and tells whether that came to the end of the tree.
    fn forecast(
        &mut self,
        place: usize,
        factor: usize,
        to_beat: f64,
        lanes: &mut Subdivision,
        strong: &mut Strong,
        hints: Hints,
    ) -> bool {
        let (record, start) = (&mut self.records[place], hints.work());
        let sample = factor * (FIRST_SAMPLE << record.doublings);
        let outcome = match WAYS[place] {
            Way::Lanes(rule) => {
                let limits = Limits { precision: strong.splitting.precision, cells: u64::MAX };
                forecast(&self.seen, sample, to_beat, hints, |level, next| {
                    lanes.expand(level, next, rule, limits, hints)
                })
            }
            Way::Strong { second } => {
                let Some(bisector) = strong.bisectors.contestant(second) else { return false };
                let mut pruner = Pruner::new(strong.contractor, bisector, strong.splitting);
                let sample = sample / STRONG_SAMPLE_DIVISOR;
                forecast(&self.seen, sample, to_beat, hints, |level, next| pruner.expand(level, next, hints))
            }
        };
        (record.cost, record.work_per_box) =
            ((hints.work() - start) as f64 / factor as f64, outcome.work_per_box);
        // One that was cut short says only that the work is more.
        let (pool, sample) = (&mut record.pool, sample as f64);
        if outcome.is_whole || outcome.work * pool.samples >= pool.work {
            pool.work += sample * outcome.work;
            pool.leaves += sample * outcome.leaves;
            pool.samples += sample;
        }
        outcome.is_whole
    }
}
