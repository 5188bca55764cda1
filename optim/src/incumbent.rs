//! What the threads know together: the best point, and the floor under what they gave up on.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tahr_interval::{Interval, IntervalBox};

use crate::{LocalOptimum, NearMiss};

/// The share of the gap that the cutoff takes. The rest is left for rounding.
const SHARE_OF_GAP: f64 = 0.99;

/// How close the bounds must come. Either gap suffices.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gap {
    pub(crate) relative: f64,
    pub(crate) absolute: f64,
}

impl Gap {
    /// The gap below `upper`, relative to whichever bound is nearer to zero.
    pub(crate) fn below(self, upper: f64) -> f64 {
        self.absolute.max(upper.abs() / (1.0 + 1.0 / self.relative))
    }

    pub(crate) fn is_met(self, lower: f64, upper: f64) -> bool {
        upper.is_finite() && upper - lower <= self.below(upper)
    }

    /// The value that a point must beat to matter.
    fn cutoff(self, upper: f64) -> f64 {
        Interval::point(upper)
            .inflate(SHARE_OF_GAP * self.below(upper).min(f64::MAX))
            .lo()
            .next_up()
            .min(upper)
    }
}

#[derive(Debug)]
pub(crate) struct Best {
    pub(crate) upper: f64,
    pub(crate) point: Option<IntervalBox>,
    pub(crate) near_miss: Option<NearMiss>,
    /// The least bound of a cell that was dropped without being refuted.
    pub(crate) floor: f64,
    /// How many cells could not be split since the last better point.
    stuck: u32,
    local_optimum: Option<Arc<LocalOptimum>>,
}

#[derive(Debug)]
pub(crate) struct Incumbent {
    gap: Gap,
    /// Points that are as good as the best one matter too.
    keeps_ties: bool,
    cutoff: AtomicU64,
    /// Going on is futile: every cell is now dropped, and counted in the floor.
    is_abandoned: AtomicBool,
    best: Mutex<Best>,
}

impl Incumbent {
    /// The cells that cannot be split, in a row, after which the gap is taken never to close.
    const PATIENCE: u32 = 300;

    pub(crate) fn new(gap: Gap, floor: f64) -> Self {
        let best =
            Best { upper: f64::INFINITY, point: None, near_miss: None, floor, stuck: 0, local_optimum: None };
        let cutoff = f64::INFINITY.to_bits().into();
        Self { gap, keeps_ties: false, cutoff, is_abandoned: false.into(), best: best.into() }
    }

    /// One whose cutoff stays just above the best value, so that every global minimiser is below it.
    pub(crate) fn keeping_ties(gap: Gap) -> Self {
        Self { keeps_ties: true, ..Self::new(gap, f64::INFINITY) }
    }

    pub(crate) fn gap(&self) -> Gap {
        self.gap
    }

    pub(crate) fn best(&self) -> MutexGuard<'_, Best> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Only points below this matter. It never rises.
    pub(crate) fn cutoff(&self) -> f64 {
        f64::from_bits(self.cutoff.load(Relaxed))
    }

    /// Gives up on the points that are not below `level`.
    pub(crate) fn cap(&self, level: f64) {
        let lowered = |bits: u64| Some(level.min(f64::from_bits(bits)).to_bits());
        self.cutoff.fetch_update(Relaxed, Relaxed, lowered).ok();
    }

    /// Records a point that is proved feasible, with a value of at most `upper`, if it is the best.
    pub(crate) fn improve(&self, upper: f64, point: &IntervalBox) -> bool {
        let mut best = self.best();
        let is_better = upper < best.upper;
        if is_better {
            tracing::debug!(upper, "better point");
            (best.upper, best.point, best.stuck) = (upper, Some(point.clone()), 0);
            self.cap(if self.keeps_ties { upper.next_up() } else { self.gap.cutoff(upper) });
        }
        is_better
    }

    /// Records a point that failed only by rounding, if it is the best of those.
    pub(crate) fn note_near_miss(&self, miss: NearMiss) {
        let mut best = self.best();
        best.near_miss = best.near_miss.filter(|known| known.value <= miss.value).or(Some(miss));
    }

    pub(crate) fn local_optimum(&self) -> Option<Arc<LocalOptimum>> {
        self.best().local_optimum.clone()
    }

    pub(crate) fn set_local_optimum(&self, optimum: LocalOptimum) {
        self.best().local_optimum = Some(Arc::new(optimum));
    }

    /// Drops a cell whose objective is at least `lower`.
    pub(crate) fn give_up(&self, lower: f64) {
        let mut best = self.best();
        (best.floor, best.stuck) = (best.floor.min(lower), best.stuck.saturating_add(1));
        let is_hopeless =
            best.floor == f64::NEG_INFINITY || (best.stuck > Self::PATIENCE && best.floor < self.cutoff());
        self.is_abandoned.fetch_or(is_hopeless, Relaxed);
    }

    /// Whether the best value is so low that the problem surely has no minimum.
    pub(crate) fn has_run_away(&self) -> bool {
        const ABYSS: f64 = -1e100;
        self.cutoff() < ABYSS
    }

    pub(crate) fn is_abandoned(&self) -> bool {
        self.is_abandoned.load(Relaxed)
    }

    /// A lower bound on the minimum, given one on the open cells.
    pub(crate) fn lower(&self, open: f64) -> f64 {
        open.min(self.best().floor).min(self.cutoff())
    }
}
