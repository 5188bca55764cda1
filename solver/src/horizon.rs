//! Searching outward where variables have no bounds, or huge ones.
//!
//! The search settles everything within a radius before it goes on to the next. The outer shells share a ration of
//! work and of boxes, and when that is spent, all that is left becomes a few far boxes.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use tahr_expr::System;
use tahr_interval::{Interval, IntervalBox};
use tahr_paver::Class;

use crate::{Enclosure, Reason};

/// A side is huge if it reaches this many times as far as its nearest point, or as 1. Models that state a bound of
/// 1e8 or 1e10 mean it to be searched.
const HUGE: f64 = 2e10;
/// The first holds a full turn of an angle. They are round, for the report, but seldom roots.
const RADII: [f64; 13] = [4.0, 40.0, 400.0, 4e3, 4e4, 4e5, 4e6, 4e8, 4e12, 4e20, 4e40, 4e100, f64::INFINITY];
/// Up to this radius the work has no limit, as if the model had stated that bound.
const LAST_FREE_RADIUS: f64 = 400.0;
/// The outer shells get this many times what the inner ones took, and a least ration.
const GROWTH: u64 = 4;
/// About a quarter of a second.
const LEAST_WORK: u64 = 40_000_000;
/// More roots than this are taken to go on for ever, as those of a periodic function do.
const LEAST_ROOTS: u64 = 2000;
/// A curve or a region takes many boxes even when it is bounded.
const LEAST_BOXES: u64 = 50_000;
/// Up to this many certified boxes beyond the radius stay in the result. More are an arbitrary sample.
const MOST_KEPT_BEYOND: usize = 20;

pub(crate) fn is_huge(side: Interval) -> bool {
    side.mag() >= HUGE * side.mig().max(1.0)
}

/// What the threads have used together.
#[derive(Debug, Default)]
struct Tally {
    work: AtomicU64,
    boxes: AtomicU64,
    has_far_box: AtomicBool,
}

#[derive(Clone, Debug)]
pub(crate) struct Horizon {
    /// The variables with a huge domain, each with the size in which its radius is measured.
    open: Vec<(usize, f64)>,
    shell: usize,
    tally: Arc<Tally>,
    most_work: u64,
    most_boxes: u64,
}

impl Horizon {
    /// `domain` is the box that the system's domain was contracted to.
    pub(crate) fn new(system: &System, domain: &[Interval], unsplit: &[usize]) -> Self {
        let declared = system.domain();
        // A bound that follows from the model's finite bounds is no stand-in for infinity, however large it is.
        let is_open = |&variable: &usize| {
            is_huge(domain[variable])
                && domain[variable].mag().powi(2) >= declared[variable].mag().min(f64::MAX)
                && !unsplit.contains(&variable)
        };
        let open =
            (0..domain.len()).filter(is_open).map(|variable| (variable, declared[variable].mig().max(1.0)));
        Self {
            open: open.collect(),
            shell: 0,
            tally: Arc::default(),
            most_work: u64::MAX,
            most_boxes: u64::MAX,
        }
    }

    /// The least radius that reaches the box `x`, and the open variable that decides it.
    fn distance(&self, x: &[Interval]) -> Option<(f64, usize)> {
        let distances = self.open.iter().map(|&(variable, unit)| (x[variable].mig() / unit, variable));
        distances.max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Whether a cell must wait for a later shell.
    pub(crate) fn is_beyond(&self, x: &[Interval]) -> bool {
        self.open.iter().any(|&(variable, unit)| x[variable].mig() >= RADII[self.shell] * unit)
    }

    /// Whether a cell is so far out that this explains why it is undecided.
    pub(crate) fn is_remote(&self, x: &[Interval]) -> bool {
        self.distance(x).is_some_and(|(distance, _)| distance >= HUGE)
    }

    /// Where to split a cell that the radius passes through.
    pub(crate) fn crossing(&self, x: &[Interval], candidates: &[usize]) -> Option<(usize, f64)> {
        self.open.iter().find_map(|&(variable, unit)| {
            let (side, radius) = (x[variable], RADII[self.shell] * unit);
            let point =
                [radius, -radius].into_iter().find(|&point| side.lo() < point && point < side.hi())?;
            candidates.binary_search(&variable).is_ok().then_some((variable, point))
        })
    }

    pub(crate) fn spend(&self, work: u64) {
        if !self.open.is_empty() {
            self.tally.work.fetch_add(work, Relaxed);
        }
    }

    pub(crate) fn count(&self, enclosure: &Enclosure) {
        if !self.open.is_empty() {
            self.tally.has_far_box.fetch_or(enclosure.reason == Some(Reason::Far), Relaxed);
            self.tally.boxes.fetch_add(1, Relaxed);
        }
    }

    /// Whether every open cell is far, because a ration is spent or this shell cannot be settled in any case.
    pub(crate) fn is_given_up(&self) -> bool {
        self.tally.work.load(Relaxed) > self.most_work
            || self.tally.boxes.load(Relaxed) > self.most_boxes
            || self.tally.has_far_box.load(Relaxed)
    }

    /// Goes on to the next shell. `has_flooded` says that the last one ended in a flood, which would only repeat.
    pub(crate) fn widen(&mut self, has_flooded: bool, expects_points: bool) {
        let (work, boxes) = (self.tally.work.load(Relaxed), self.tally.boxes.load(Relaxed));
        if self.is_given_up() || self.open.is_empty() {
            return;
        } else if self.shell == 0 {
            self.most_boxes = (1 + GROWTH) * boxes + if expects_points { LEAST_ROOTS } else { LEAST_BOXES };
        }
        if RADII[self.shell] == LAST_FREE_RADIUS {
            self.most_work = (1 + GROWTH) * work + LEAST_WORK;
        }
        if has_flooded && self.shell > 0 {
            self.most_work = 0;
        }
        self.shell = (self.shell + 1).min(RADII.len() - 1);
    }

    /// Merges the far boxes into one for each direction, with whatever else was found as far out.
    pub(crate) fn gather(&self, boxes: &mut Vec<Enclosure>) {
        let far = boxes.iter().filter(|enclosure| enclosure.reason == Some(Reason::Far));
        let distances = far.filter_map(|enclosure| self.distance(&enclosure.region));
        let Some(radius) = distances.map(|distance| distance.0).min_by(f64::total_cmp) else { return };
        // The shell in which the search gave up is incomplete, so all of it is far.
        let radius = RADII.into_iter().rfind(|&round| round <= radius).unwrap_or(radius);
        let is_beyond = |enclosure: &Enclosure| {
            enclosure.class != Class::Pending
                && self.distance(&enclosure.region).is_some_and(|it| it.0 >= radius)
        };
        let is_proved = |enclosure: &Enclosure| matches!(enclosure.class, Class::Solution | Class::Inner);
        let keeps_proved =
            boxes.iter().filter(|it| is_beyond(it) && is_proved(it)).count() <= MOST_KEPT_BEYOND;
        let mut hulls: BTreeMap<(usize, bool), IntervalBox> = BTreeMap::new();
        for Enclosure { region, .. } in
            boxes.extract_if(.., |it| is_beyond(it) && !(keeps_proved && is_proved(it)))
        {
            let variable = self.distance(&region).map_or(0, |distance| distance.1);
            let direction = (variable, region[variable].lo() > 0.0);
            hulls.entry(direction).and_modify(|hull| hull.hull_with(&region)).or_insert(region);
        }
        boxes.extend(hulls.into_values().map(|hull| Enclosure::unknown(Reason::Far, hull)));
    }
}
