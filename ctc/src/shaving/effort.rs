//! How many variables a shaving treats in one call.

use tahr_interval::Interval;

/// The gains at which a shaving counts as paying, in ACID0 and in ACID1 and ACID2, as Neveu, Trombettoni and Araya set them.
const GAIN_WHILE_PAYING: f64 = 0.001;
const GAIN_WHEN_LEARNING: f64 = 0.002;

/// How many variables [`Shaving`](crate::Shaving) treats in one call (Neveu, Trombettoni and Araya, *Adaptive
/// constructive interval disjunction*).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// Each variable once: 3BCID-n.
    EachOnce,
    /// This many, going round the variables.
    Count(usize),
    /// As long as the last few shavings, together, paid: ACID0.
    WhilePaying,
    /// A number that is learnt during the search: ACID1.
    Adaptive,
    /// A number that is learnt for each of ten orders of magnitude of the box's width: ACID2.
    AdaptiveByWidth,
}

/// What was learnt about the boxes of one range of widths.
#[derive(Clone, Copy, Debug, Default)]
struct Level {
    usual: Option<usize>,
    samples: usize,
    sum_of_ranks: usize,
}

/// Carries out an [`Effort`].
///
/// To learn, it shaves twice as many variables as usual in the first calls of each cycle, and then takes for
/// its usual number the mean rank of the last shaving that paid.
#[derive(Clone, Debug)]
pub(super) struct Budget {
    effort: Effort,
    pub(super) least_gain: f64,
    pub(super) learning_calls: usize,
    pub(super) cycle: usize,
    pub(super) window: Option<usize>,
    /// The place of this call in its cycle.
    calls: usize,
    levels: [Level; 10],
    level: usize,
    /// The rank, from 1, of the last shaving of this call that paid.
    last_that_paid: usize,
    /// The gains in the window, as a ring.
    gains: Vec<f64>,
}

impl Budget {
    /// Keeps a window, whatever was asked for, within memory.
    const WIDEST_WINDOW: usize = 1 << 16;

    pub(super) fn new(effort: Effort) -> Self {
        Self {
            effort,
            least_gain: if effort == Effort::WhilePaying { GAIN_WHILE_PAYING } else { GAIN_WHEN_LEARNING },
            learning_calls: 50,
            cycle: 1000,
            window: None,
            calls: 0,
            levels: Default::default(),
            level: 0,
            last_that_paid: 0,
            gains: Vec::new(),
        }
    }

    fn is_learning(&self) -> bool {
        matches!(self.effort, Effort::Adaptive | Effort::AdaptiveByWidth) && self.calls < self.learning_calls
    }

    /// Starts a call on `x`, and returns the most shavings that it may make.
    pub(super) fn start(&mut self, x: &[Interval], variables: usize) -> usize {
        self.last_that_paid = 0;
        match self.effort {
            Effort::EachOnce => return variables,
            Effort::Count(count) => return count,
            Effort::WhilePaying => {
                let window = self.window.unwrap_or((variables / 4).max(3));
                self.gains.clear();
                self.gains.resize(window.clamp(1, Self::WIDEST_WINDOW), f64::INFINITY);
                return usize::MAX;
            }
            Effort::Adaptive => {}
            Effort::AdaptiveByWidth => {
                // Level 0 is for widths above 10, level 1 for those from 1 to 10, and so on.
                let width = x.iter().map(|side| side.extent()).fold(0.0, f64::max);
                self.level = ((2.0 - width.log10()) as usize).min(self.levels.len() - 1);
            }
        }
        match self.levels[self.level].usual {
            None => variables,
            Some(usual) if self.is_learning() => (2 * usual).max(2),
            Some(usual) => usual,
        }
    }

    /// Notes the gain of the shaving with this rank, from 0, and tells whether to go on.
    pub(super) fn record(&mut self, rank: usize, gain: impl FnOnce() -> f64) -> bool {
        if self.effort == Effort::WhilePaying {
            let place = rank % self.gains.len();
            self.gains[place] = gain();
            return self.gains.iter().sum::<f64>() > self.least_gain;
        }
        if self.is_learning() && gain() > self.least_gain {
            self.last_that_paid = rank + 1;
        }
        true
    }

    /// Ends the call.
    pub(super) fn finish(&mut self) {
        if self.is_learning() {
            self.levels[self.level].samples += 1;
            self.levels[self.level].sum_of_ranks += self.last_that_paid;
        }
        if self.calls + 1 == self.learning_calls {
            for level in self.levels.iter_mut().filter(|level| level.samples > 0) {
                let mean = (level.sum_of_ranks + level.samples / 2) / level.samples;
                *level = Level { usual: Some(mean), ..Level::default() };
            }
        }
        self.calls = (self.calls + 1) % self.cycle;
    }
}
