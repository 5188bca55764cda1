//! Guesses at roots, by Newton's method in doubles from scattered points.
//!
//! A depth-first search may spend most of its time before it comes to the first root. These guesses, once certified,
//! are what a stopped run has to show. Nothing is pruned by them.

use std::sync::Arc;

use tahr_ctc::Hints;
use tahr_expr::{System, Tape, Workspace};
use tahr_interval::simd::Mask;
use tahr_interval::{Interval, IntervalBox};

use crate::random::Random;

/// A search with less work than this, about 50 ms, makes no guess.
const QUIET_WORK: f64 = 1e7;
/// The shares of the work after that: while the guesses find new roots, and when they have stopped doing so.
const SHARE_WHILE_FINDING: f64 = 0.2;
const SHARE_OTHERWISE: f64 = 0.01;
/// The first share falls once the search has done this much work, about a second, since the easy roots are then known.
const EAGER_WORK: f64 = 2e8;
/// They count as finding until they have done this many times the work that led to the last new root, and this much.
const PATIENCE: f64 = 3.0;
const LEAST_TRIAL: f64 = 4e6;
/// The linear algebra is dense.
const MOST_VARIABLES: usize = 300;
const MOST_STEPS: usize = 60;
/// A step below this share of the point ends the iteration.
const CONVERGED: f64 = 1e-11;
/// The box that is offered for a proof reaches this share of the point, or of 1.
const REACH: f64 = 1e-10;
/// A start lies within a radius of the point nearest to zero. It is between these two, and mostly near the first.
const LEAST_RADIUS: f64 = 0.3;
const LARGEST_RADIUS: f64 = 1e4;
/// A step may move a variable by this many times the largest one, or 1.
const LONGEST_STEP: f64 = 2.0;

#[derive(Clone)]
pub(crate) struct Multistart {
    system: Arc<System>,
    /// Made at the first guess.
    tapes: Vec<Tape>,
    domain: IntervalBox,
    workspace: Workspace<f64>,
    /// Row by row, each with its residual last.
    matrix: Vec<f64>,
    point: Vec<f64>,
    step: Vec<f64>,
    /// The work of the search, that of the guesses, and what the guesses had done at the last new root.
    searched: f64,
    spent: f64,
    spent_at_last_root: f64,
    credit: f64,
}

impl Multistart {
    /// `None` unless the equations are as many as the variables.
    pub(crate) fn new(system: &System, domain: IntervalBox) -> Option<Self> {
        let size = system.dimension();
        (system.equations().count() == size && size <= MOST_VARIABLES).then(|| Self {
            system: Arc::new(system.clone()),
            tapes: Vec::new(),
            domain,
            workspace: Workspace::default(),
            matrix: Vec::new(),
            point: vec![0.0; size],
            step: vec![0.0; size],
            searched: 0.0,
            spent: 0.0,
            spent_at_last_root: 0.0,
            credit: 0.0,
        })
    }

    /// Counts work of the search, which earns guesses.
    pub(crate) fn earn(&mut self, work: u64) {
        self.searched += work as f64;
        let is_finding = self.spent < LEAST_TRIAL + PATIENCE * self.spent_at_last_root;
        if self.searched > QUIET_WORK {
            let eagerness = if is_finding { (EAGER_WORK / self.searched).min(1.0) } else { 0.0 };
            self.credit += work as f64 * (SHARE_WHILE_FINDING * eagerness).max(SHARE_OTHERWISE);
        }
    }

    pub(crate) fn is_due(&self) -> bool {
        self.credit > 0.0
    }

    /// Counts the work of a guess and its proof.
    pub(crate) fn record(&mut self, work: u64, is_new_root: bool) {
        self.credit -= work as f64;
        self.spent += work as f64;
        if is_new_root {
            self.spent_at_last_root = self.spent;
        }
    }

    /// A thin box in the domain that seems to hold a root, if this start leads to one.
    pub(crate) fn guess(&mut self, hints: Hints) -> Option<IntervalBox> {
        if self.tapes.is_empty() {
            self.tapes.extend(self.system.equations().map(|residual| Tape::new(&residual)));
        }
        self.scatter(Random::new(hints.work()));
        for _ in 0..MOST_STEPS {
            self.linearise(hints)?;
            self.solve(hints);
            let largest = |values: &[f64]| values.iter().fold(0.0, |most, value| value.abs().max(most));
            let (length, size) = (largest(&self.step), largest(&self.point).max(1.0));
            if !self.step.iter().all(|part| part.is_finite()) {
                return None;
            }
            let damping = (LONGEST_STEP * size / length).min(1.0);
            for ((x, part), side) in self.point.iter_mut().zip(&self.step).zip(self.domain.iter()) {
                // A variable that would leave its domain goes half way to the bound.
                let next = *x - damping * part;
                *x = if side.contains(next) { next } else { x.midpoint(side.clamp(next)) };
            }
            if length <= CONVERGED * size {
                return Some(
                    self.point
                        .iter()
                        .map(|&x| Interval::point(x).inflate(REACH * x.abs().max(1.0)))
                        .collect(),
                );
            }
        }
        None
    }

    fn scatter(&mut self, mut random: Random) {
        let radius = LEAST_RADIUS * (LARGEST_RADIUS / LEAST_RADIUS).powf(random.share() * random.share());
        for (x, &side) in self.point.iter_mut().zip(self.domain.iter()) {
            let near = Interval::point(side.clamp(0.0));
            let range = near.inflate(radius * near.mag().max(1.0)).intersection(side);
            *x = range.lo() + random.share() * (range.hi() - range.lo());
        }
    }

    fn linearise(&mut self, hints: Hints) -> Option<()> {
        let size = self.point.len();
        self.matrix.clear();
        self.matrix.resize(size * (size + 1), 0.0);
        hints.spend(size * size / 8);
        for (tape, row) in self.tapes.iter().zip(self.matrix.chunks_exact_mut(size + 1)) {
            hints.spend(tape.cost());
            let evaluation = tape.forward::<f64>(&mut self.workspace, Mask::first(1), &self.point);
            row[size] = evaluation.value();
            evaluation.gradient()?.entries().for_each(|(variable, &slope)| row[variable] = slope);
        }
        Some(())
    }

    /// Gaussian elimination with partial pivoting. A singular matrix leaves a step that is not finite.
    fn solve(&mut self, hints: Hints) {
        let (size, width) = (self.point.len(), self.point.len() + 1);
        for column in 0..size {
            let magnitude = |row: usize| self.matrix[row * width + column].abs();
            let best =
                (column..size).max_by(|&a, &b| magnitude(a).total_cmp(&magnitude(b))).unwrap_or(column);
            (column..width).for_each(|place| self.matrix.swap(column * width + place, best * width + place));
            let (pivot, below) = self.matrix[column * width..].split_at_mut(width);
            for row in below.chunks_exact_mut(width).filter(|row| row[column] != 0.0) {
                let factor = row[column] / pivot[column];
                row[column..]
                    .iter_mut()
                    .zip(&pivot[column..])
                    .for_each(|(entry, other)| *entry -= factor * other);
                hints.spend(1 + (size - column) / 8);
            }
            hints.spend(size - column);
        }
        for (column, row) in self.matrix.chunks_exact(width).enumerate().rev() {
            let known: f64 = (column + 1..size).map(|later| row[later] * self.step[later]).sum();
            self.step[column] = (row[size] - known) / row[column];
        }
    }
}
