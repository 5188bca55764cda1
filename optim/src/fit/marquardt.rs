//! Levenberg and Marquardt's method, within the domains.

use std::sync::Arc;

use tahr_ctc::Hints;
use tahr_expr::System;
use tahr_interval::Interval;

use super::bowl::descend;
use super::frame::Frame;
use super::taylor::Taylor;
use super::{Fit, Scratch};
use crate::dense::dot;
use crate::{Heuristic, Offer, Site};

/// The damping starts at this share of the diagonal. It falls and rises by these factors, and the search fails above this.
const FIRST_DAMPING: f64 = 1e-3;
const DAMPING_FALL: f64 = 5.0;
const DAMPING_RISE: f64 = 3.0;
const MOST_DAMPING: f64 = 1e8;
const MOST_STEPS: usize = 200;
/// A descent that is behind the best one stops when so many steps like its last would not catch up.
const PATIENCE: f64 = 30.0;
/// The work of a step, in forward sweeps.
const SWEEPS_OF_A_STEP: usize = 4;

/// Descends from the site's guess to a local minimum of a sum of squares. It keeps to the domains, and ignores the
/// constraints.
#[derive(Clone, Debug)]
pub struct Marquardt {
    fit: Arc<Fit>,
    scratch: Scratch,
    taylor: Taylor,
    /// The least value of a point that was not refused.
    best: f64,
}

/// A point with its value, its gradient and its normal matrix.
struct Iterate {
    point: Vec<f64>,
    value: Interval,
    slope: Vec<f64>,
    matrix: Vec<f64>,
}

impl Marquardt {
    /// `None` unless `system` minimises a sum that [`LeastSquares`](crate::LeastSquares) recognises.
    pub fn new(system: &System) -> Option<Self> {
        Some(Self::of(&Arc::new(Fit::of(system)?)))
    }

    pub(crate) fn of(fit: &Arc<Fit>) -> Self {
        Self {
            fit: Arc::clone(fit),
            scratch: Scratch::default(),
            taylor: Taylor::flat(),
            best: f64::INFINITY,
        }
    }

    /// Descends from a point of the system, and returns where it ends, with the value there.
    pub(crate) fn minimize(&mut self, start: &[f64], hints: Hints) -> Option<(Vec<f64>, f64)> {
        let inside = |(&variable, domain): (&usize, &Interval)| domain.clamp(start[variable]);
        let end =
            self.descend(self.fit.variables.iter().zip(&self.fit.domain).map(inside).collect(), hints)?;
        let mut point = start.to_vec();
        self.fit.variables.iter().zip(end.point).for_each(|(&variable, x)| point[variable] = x);
        Some((point, end.value.hi()))
    }

    fn at(&mut self, point: Vec<f64>, hints: Hints) -> Option<Iterate> {
        let size = point.len();
        let frame = Frame { centre: point, scale: vec![1.0; size], range: vec![Interval::ZERO; size] };
        hints.spend(SWEEPS_OF_A_STEP * self.fit.cost() + self.taylor.cost());
        self.taylor.expand((&self.fit, &mut self.scratch), &frame)?;
        let (matrix, slope) = self.taylor.model();
        Some(Iterate { point: frame.centre, value: self.taylor.value, slope, matrix })
    }

    fn descend(&mut self, start: Vec<f64>, hints: Hints) -> Option<Iterate> {
        let (size, mut damping) = (start.len(), FIRST_DAMPING);
        let mut current = self.at(start, hints)?;
        for _ in 0..MOST_STEPS {
            let (mut matrix, mut step) = (current.matrix.clone(), vec![0.0; size]);
            matrix.iter_mut().step_by(size + 1).for_each(|entry| *entry *= 1.0 + damping);
            let range: Vec<_> =
                self.fit.domain.iter().zip(&current.point).map(|(&side, &at)| side - at).collect();
            descend(&matrix, &current.slope, &range, &mut step);
            let promise = -dot(&step, &current.slope);
            if promise <= current.value.width() && damping <= FIRST_DAMPING
                || damping > MOST_DAMPING
                || hints.is_interrupted()
            {
                break;
            }
            let next = (0..size).map(|j| self.fit.domain[j].clamp(current.point[j] + step[j])).collect();
            let Some(next) = self.at(next, hints).filter(|next| next.value.hi() < current.value.hi()) else {
                damping *= DAMPING_RISE;
                continue;
            };
            let gain = current.value.hi() - next.value.hi();
            (current, damping) = (next, damping / DAMPING_FALL);
            if current.value.lo() - PATIENCE * gain > self.best {
                break;
            }
        }
        Some(current)
    }
}

impl Heuristic for Marquardt {
    fn search(&mut self, site: Site, offer: &mut dyn FnMut(&[f64]) -> Offer, hints: Hints) {
        if let Some((point, value)) = self.minimize(site.guess, hints)
            && value < self.best
            && offer(&point) != Offer::Unproved
        {
            self.best = value;
        }
    }
}
