//! Measuring what each contractor costs and removes.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tahr_interval::{Interval, IntervalBox};

use crate::footprint::same_variables_as;
use crate::progress::mean_gain;
use crate::{Batch, Contractor, Empty, Hints};

/// The tallies of some contractors, over all threads. Clones share them.
///
/// ```
/// use tahr_ctc::{Contractor, ForwardBackward, Hints, Stats};
/// use tahr_ctc::interval::Interval;
///
/// let [x] = tahr_ctc::expr::variables(["x"]);
/// let stats = Stats::default();
/// let mut positive = stats.watch("positive", ForwardBackward::new(&x.at_least(0.0)));
/// positive.contract(&mut [Interval::new(-3.0, 1.0)], Hints::default())?;
/// assert_eq!(stats.tallies()[0].mean_yield(), 0.75);
/// # Ok::<(), tahr_ctc::Empty>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Stats(Arc<Mutex<Vec<Tally>>>);

/// What the contractors watched under one name have done.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tally {
    /// The name given to [`Stats::watch`].
    pub name: String,
    /// The boxes that it was given.
    pub calls: u64,
    /// The boxes that it proved empty.
    pub emptied: u64,
    /// The time spent in it, added up over the threads.
    pub time: Duration,
    total_gain: f64,
}

impl Tally {
    /// The share of its width that a side loses in a call, on average. An emptied box loses all.
    pub fn mean_yield(&self) -> f64 {
        self.total_gain / self.calls.max(1) as f64
    }
}

impl Stats {
    /// The same contractor, tallied under `name`.
    pub fn watch<C: Contractor>(&self, name: &str, inner: C) -> Watched<C> {
        let place = self.place_of(name);
        Watched {
            inner,
            stats: self.clone(),
            place,
            before: IntervalBox::default(),
            batch_before: Batch::default(),
        }
    }

    /// Runs a contraction of `x` that is no [`Contractor`], and tallies it under `name` if there are `stats`.
    pub fn time(
        stats: Option<&Self>,
        name: &str,
        x: &mut [Interval],
        contract: impl FnOnce(&mut [Interval]) -> Result<(), Empty>,
    ) -> Result<(), Empty> {
        match stats {
            Some(stats) => stats.run(stats.place_of(name), &mut IntervalBox::default(), x, contract),
            None => contract(x),
        }
    }

    fn place_of(&self, name: &str) -> usize {
        let mut tallies = self.lock();
        let place = tallies.iter().position(|tally| tally.name == name).unwrap_or(tallies.len());
        if place == tallies.len() {
            tallies.push(Tally { name: name.into(), ..Tally::default() });
        }
        place
    }

    fn run(
        &self,
        place: usize,
        before: &mut IntervalBox,
        x: &mut [Interval],
        contract: impl FnOnce(&mut [Interval]) -> Result<(), Empty>,
    ) -> Result<(), Empty> {
        before.assign(x);
        let start = Instant::now();
        let outcome = contract(x);
        self.tally(
            place,
            start.elapsed(),
            outcome.ok().map(|()| mean_gain(before.iter().copied(), x.iter().copied())),
        );
        outcome
    }

    /// Tallies one box, which `gain` is `None` for if it was emptied.
    fn tally(&self, place: usize, time: Duration, gain: Option<f64>) {
        let tally = &mut self.lock()[place];
        tally.calls += 1;
        tally.emptied += u64::from(gain.is_none());
        tally.time += time;
        tally.total_gain += gain.unwrap_or(1.0);
    }

    /// The tallies so far, in the order in which their names were first watched.
    pub fn tallies(&self) -> Vec<Tally> {
        self.lock().clone()
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Tally>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A contractor whose calls are tallied. Made by [`Stats::watch`].
#[derive(Clone, Debug)]
pub struct Watched<C> {
    inner: C,
    stats: Stats,
    place: usize,
    before: IntervalBox,
    batch_before: Batch,
}

impl<C: Contractor + Clone> Contractor for Watched<C> {
    same_variables_as!(inner);

    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.stats.run(self.place, &mut self.before, x, |x| self.inner.contract(x, hints))
    }

    fn contract_batch(&mut self, batch: &mut Batch, hints: Hints) {
        self.batch_before.sides.clone_from(&batch.sides);
        let (lanes, start) = (batch.live(), Instant::now());
        self.inner.contract_batch(batch, hints);
        let time = start.elapsed() / lanes.lanes().count().max(1) as u32;
        for lane in lanes.lanes() {
            self.stats.tally(
                self.place,
                time,
                batch.live().has(lane).then(|| mean_gain(self.batch_before.lane(lane), batch.lane(lane))),
            );
        }
    }

    fn is_idempotent(&self) -> bool {
        self.inner.is_idempotent()
    }
}
