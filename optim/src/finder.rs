//! The search for good feasible points in one cell.

use std::sync::Arc;

use tahr_ctc::{Hints, Throttle};
use tahr_interval::Interval;
use tahr_solver::Technique;

use crate::incumbent::Incumbent;
use crate::judge::Judge;
use crate::problem::{Problem, Task, integer_variables};
use crate::semi_infinite::Exchange;
use crate::{Heuristic, LocalSearch, Site};

/// Without instances a `forall` bounds nothing, so the exchange method gets a large share.
const EXCHANGE: Throttle = Throttle::new(0.3, 2.0);
/// Only a better point is polished, and its multipliers serve the Lagrangian bounds.
const POLISH: Throttle = Throttle::new(0.2, 4.0);
/// A point that cuts off this share of a cell's range of values is worth as much as settling the cell.
const FULL_GAIN: f64 = 0.1;
/// While no point is known, even a failed search counts for this much, so that the searches go on.
const BENEFIT_OF_TRYING: f64 = 0.2;

#[derive(Clone)]
pub(crate) struct Finder {
    incumbent: Arc<Incumbent>,
    heuristics: Vec<(Box<dyn Heuristic>, Throttle)>,
    /// It adds the instances that the other heuristics are made with, and so outlives them.
    exchange: Option<(Box<dyn Heuristic>, Throttle)>,
    /// Carries each better point on to a local optimum.
    polish: Option<(LocalSearch, Throttle)>,
    integers: Vec<usize>,
    pub(crate) judge: Judge,
    /// Where the first local search is to start.
    pub(crate) start: Option<Vec<f64>>,
    /// The most promising point of the last cell.
    pub(crate) guess: Vec<f64>,
}

impl std::fmt::Debug for Finder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Finder").finish_non_exhaustive()
    }
}

impl Finder {
    pub(crate) fn new(task: &Task, problem: &Problem) -> Self {
        let exchange = task.samples.clone().filter(|_| task.strategy.tuning.uses(Technique::LocalSearch));
        let exchange = exchange.map(|samples| {
            let exchange = Exchange::new(&task.unsampled.simplify(), samples, Arc::clone(&task.incumbent));
            (Box::new(exchange) as Box<dyn Heuristic>, EXCHANGE)
        });
        let mut finder = Self {
            incumbent: Arc::clone(&task.incumbent),
            heuristics: Vec::new(),
            exchange,
            polish: None,
            integers: integer_variables(&problem.simplified),
            judge: Judge::new(task),
            start: None,
            guess: Vec::new(),
        };
        finder.take_up(task, problem);
        finder
    }

    /// Makes the heuristics for the problem as it now is, and has the best point polished for it.
    pub(crate) fn take_up(&mut self, task: &Task, problem: &Problem) {
        let simplified = &problem.simplified;
        let local = (task.strategy.tuning.uses(Technique::LocalSearch) && !problem.is_plain_fit())
            .then(|| LocalSearch::new(simplified).widened_by(task.widening));
        self.heuristics = task.strategy.heuristics(problem, local.as_ref());
        self.polish = local.map(|local| (local, POLISH));
        self.judge.accepted = self.incumbent.best().point.as_ref().map(|point| point.mid());
    }

    pub(crate) fn best_point(&self) -> Option<Vec<f64>> {
        self.incumbent.best().point.as_ref().map(|point| point.mid())
    }

    /// Offers a point with its integers rounded, and the local optimum that it leads to. Returns the cutoff, and that
    /// optimum.
    pub(crate) fn descend(&mut self, start: &[f64], hints: Hints) -> (f64, Option<Vec<f64>>) {
        let (mut start, judge) = (start.to_vec(), &mut self.judge);
        self.integers.iter().for_each(|&variable| start[variable] = start[variable].round());
        let (before, accepted) = (self.incumbent.cutoff(), judge.accepted.take());
        judge.offer(&start, hints);
        let local = self.polish.as_mut().map(|polish| &mut polish.0);
        let optimum = local
            .and_then(|local| local.descend(&start, None, &mut |point| judge.offer(point, hints), hints));
        let cutoff = self.incumbent.cutoff();
        judge.accepted = accepted.filter(|_| cutoff == before);
        if let Some(optimum) = optimum.as_ref().filter(|_| cutoff < before) {
            self.incumbent.set_local_optimum(optimum.clone());
        }
        (cutoff, optimum.map(|optimum| optimum.point))
    }

    /// Looks in the box `x`, whose last side is the objective. `relaxed` is the LP's optimum, or empty.
    pub(crate) fn search(&mut self, x: &[Interval], relaxed: &[f64], is_last_chance: bool, hints: Hints) {
        if let Some(start) = self.start.take() {
            self.descend(&start, hints);
        }
        let region = &x[..x.len() - 1];
        self.guess.clear();
        self.guess.extend(
            region
                .iter()
                .enumerate()
                .map(|(variable, side)| relaxed.get(variable).map_or(side.mid(), |&x| side.clamp(x))),
        );
        self.integers.iter().for_each(|&variable| self.guess[variable] = self.guess[variable].round());

        let (site, judge, incumbent) =
            (Site { region, guess: &self.guess }, &mut self.judge, &self.incumbent);
        // A point is worth the share of this cell's range of values that it cuts off.
        let benefit = |before: f64| {
            let gain = before - incumbent.cutoff();
            if gain > 0.0 {
                (FULL_GAIN.recip() * gain / x[region.len()].extent()).min(1.0)
            } else if before.is_finite() {
                0.0
            } else {
                BENEFIT_OF_TRYING
            }
        };
        for (heuristic, throttle) in self.exchange.iter_mut().chain(&mut self.heuristics) {
            if throttle.allows(hints) || is_last_chance {
                let before = incumbent.cutoff();
                heuristic.search(site, &mut |point| judge.offer(point, hints), hints);
                throttle.record(benefit(before), hints);
            }
        }
        if let Some((polish, throttle)) = &mut self.polish
            && let Some(point) = judge.accepted.take_if(|_| throttle.allows(hints))
        {
            let before = incumbent.cutoff();
            let optimum = polish.descend(&point, None, &mut |point| judge.offer(point, hints), hints);
            optimum.into_iter().for_each(|optimum| incumbent.set_local_optimum(optimum));
            judge.accepted = None;
            throttle.record(benefit(before), hints);
        }
    }
}
