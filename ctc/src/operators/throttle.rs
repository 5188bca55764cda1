//! Scheduling by yield: a costly step runs as often as it has lately been worth.

use tahr_interval::Interval;

use crate::footprint::same_variables_as;
use crate::{Contractor, Empty, Hints};

/// By default a useless step costs 3% of the time, and one that settles every box may take nearly all of it.
const LEAST_SHARE: f64 = 0.03;
const SHARE_PER_BENEFIT: f64 = 20.0;
/// Credit is saved for at most this many runs, so that a long rest is not followed by a long burst.
const MOST_RUNS_SAVED: f64 = 10.0;
/// A side narrower than this share of its ends is rounding error, and narrowing it saves nothing.
const ROUNDING: f64 = 1e-13;
/// With more sides, a crumb off each would seem to remove all the volume, so they count as this many. One side alone
/// is then not believed to save more than it does by shrinking to this share.
const MANY_SIDES: usize = 32;
const LEAST_KEPT: f64 = 1e-10;

/// Rations a costly step. All other work earns it credit, at a rate that grows with its recent benefit, and
/// it runs while it has credit. It counts work and not time, so runs repeat; without a
/// [meter](Hints::with_meter) it always runs.
#[derive(Clone, Debug)]
pub struct Throttle {
    least_share: f64,
    share_per_benefit: f64,
    benefit: f64,
    credit: f64,
    mean_cost: f64,
    /// The work on the meter when credit was last counted.
    counted: u64,
    before: Vec<Interval>,
}

impl Default for Throttle {
    fn default() -> Self {
        Self::new(LEAST_SHARE, SHARE_PER_BENEFIT)
    }
}

impl Throttle {
    /// How much of the mean benefit and cost one run replaces.
    const FORGETTING: f64 = 0.1;
    /// One run may take this much, and at least this share of the work so far.
    const FIRST_ALLOWANCE: u64 = 300_000;
    const LEAST_ALLOWANCE: f64 = 0.1;

    /// The step may spend `least_share + share_per_benefit · b` times what all else spends, where b is its
    /// recent mean benefit.
    pub const fn new(least_share: f64, share_per_benefit: f64) -> Self {
        Self {
            least_share,
            share_per_benefit,
            benefit: 0.5,
            credit: 0.0,
            mean_cost: 0.0,
            counted: 0,
            before: Vec::new(),
        }
    }

    /// Holds back the first run until other work has earned this much credit.
    #[must_use]
    pub fn debt(self, work: f64) -> Self {
        Self { credit: -work, ..self }
    }

    /// Sets the benefit that is assumed before the first run, which is otherwise one half.
    #[must_use]
    pub const fn expecting(mut self, benefit: f64) -> Self {
        self.benefit = benefit;
        self
    }

    /// Whether to run the step now. If so, call [`record`](Self::record) right after it.
    pub fn allows(&mut self, hints: Hints) -> bool {
        let elsewhere = hints.work().saturating_sub(std::mem::replace(&mut self.counted, hints.work()));
        let earned = elsewhere as f64 * (self.least_share + self.share_per_benefit * self.benefit);
        self.credit = (self.credit + earned).min(MOST_RUNS_SAVED * self.mean_cost);
        self.credit >= 0.0 || hints.work() == 0
    }

    /// Records a run, whose benefit is from 0, for nothing, to 1, for settling its box.
    pub fn record(&mut self, benefit: f64, hints: Hints) {
        let cost = hints.work().saturating_sub(std::mem::replace(&mut self.counted, hints.work())) as f64;
        self.credit -= cost;
        self.mean_cost += Self::FORGETTING * (cost - self.mean_cost);
        // A long run is a lesson too dear to repeat ten times, the more so if it was much of the whole search.
        let is_long = cost > Self::FIRST_ALLOWANCE as f64;
        let share = if is_long { 2.0 * (Self::FORGETTING + cost / hints.work() as f64) } else { 0.0 };
        self.benefit += share.clamp(Self::FORGETTING, 1.0 - Self::FORGETTING) * (benefit - self.benefit);
    }

    /// Runs a contraction of `x` if it is allowed, and records a benefit that grows with the volume removed.
    /// One run may at most double the work so far, so a step that is ruinous on some problem cannot ruin its
    /// search.
    pub fn run(
        &mut self,
        x: &mut [Interval],
        hints: Hints,
        contract: impl FnOnce(&mut [Interval], Hints) -> Result<(), Empty>,
    ) -> Result<(), Empty> {
        if !self.allows(hints) {
            return Ok(());
        }
        x.clone_into(&mut self.before);
        let share =
            (self.least_share + self.share_per_benefit * self.benefit).clamp(Self::LEAST_ALLOWANCE, 1.0);
        let allowance = Self::FIRST_ALLOWANCE + (share * hints.work() as f64) as u64;
        let outcome = contract(x, hints.with_allowance(allowance));
        self.record(Self::benefit_of(&self.before, outcome.as_ref().map(|()| &*x)), hints);
        outcome
    }

    /// The benefit of a contraction: an estimate of the share of the search below the box that it saves.
    pub fn benefit_of(before: &[Interval], after: Result<&[Interval], &Empty>) -> f64 {
        let Ok(after) = after else { return 1.0 };
        let kept = |(before, after): (&Interval, &Interval)| {
            if before.extent() > ROUNDING * before.mig() { after.extent() / before.extent() } else { 1.0 }
        };
        // The search grows far more slowly than the volume.
        let kept = before.iter().zip(after).map(kept);
        match before.len() {
            ..=MANY_SIDES => 1.0 - kept.product::<f64>().sqrt().sqrt(),
            sides => {
                1.0 - (kept.map(|share| share.max(LEAST_KEPT).ln()).sum::<f64>() * 0.25 * MANY_SIDES as f64
                    / sides as f64)
                    .exp()
            }
        }
    }
}

/// A contractor that is skipped when its [`Throttle`] says so. Made by [`Contractor::throttled`].
#[derive(Clone, Debug)]
pub struct Throttled<C> {
    inner: C,
    throttle: Throttle,
}

impl<C> Throttled<C> {
    pub(crate) fn new(inner: C, throttle: Throttle) -> Self {
        Self { inner, throttle }
    }
}

impl<C: Contractor + Clone> Contractor for Throttled<C> {
    same_variables_as!(inner);

    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.throttle.run(x, hints, |x, hints| self.inner.contract(x, hints))
    }
}
