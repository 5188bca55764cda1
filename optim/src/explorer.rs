//! The optimiser's work on one cell: bound, look for better points, split.

use std::sync::Arc;

use tahr_ctc::{Contractor, Empty, Hints, Stats, Throttle};
use tahr_expr::Sense;
use tahr_interval::{Interval, IntervalBox};
use tahr_paver::{Bisector, Cell, Explorer, Step, is_splittable, split_point};
use tahr_solver::Technique;

use crate::bounding::{Bounding, Relaxed};
use crate::branching::LSmear;
use crate::incumbent::Incumbent;
use crate::judge::Judge;
use crate::problem::{Problem, integer_variables};
use crate::strategy::Strategy;
use crate::{Heuristic, LocalSearch, SecondOrder, Site};

#[derive(Clone)]
pub(crate) struct Minimizer {
    incumbent: Arc<Incumbent>,
    /// How the progress report shows the bounds, if it is to.
    shown_as: Option<Sense>,
    stats: Option<Stats>,
    contractor: Box<dyn Contractor>,
    boundings: Vec<(&'static str, Bounding, Throttle)>,
    relaxed: Relaxed,
    second_order: Option<(SecondOrder, Throttle)>,
    heuristics: Vec<(Box<dyn Heuristic>, Throttle)>,
    /// Carries each better point on to a local optimum.
    polish: Option<(LocalSearch, Throttle)>,
    judge: Judge,
    bisector: Option<Box<dyn Bisector>>,
    lsmear: LSmear,
    integers: Vec<usize>,
    splittable: Vec<usize>,
    precision: f64,
    overflows: u32,
    guess: Vec<f64>,
    before: IntervalBox,
    candidates: Vec<usize>,
}

impl Minimizer {
    const MOST_PASSES: usize = 4;

    pub(crate) fn new(
        problem: &Problem,
        strategy: &Strategy,
        unsplit: &[usize],
        incumbent: Arc<Incumbent>,
        shown_as: Option<Sense>,
    ) -> Self {
        let Problem { written, simplified, extended } = problem;
        let tuning = &strategy.tuning;
        let local = tuning.uses(Technique::LocalSearch).then(|| LocalSearch::new(simplified));
        let second_order = || (SecondOrder::new(simplified), tuning.throttle(Throttle::new(0.02, 20.0)));
        Self {
            shown_as,
            stats: tuning.tallies().cloned(),
            contractor: strategy.contractor(simplified, extended),
            boundings: strategy
                .programs(extended)
                .into_iter()
                .map(|(name, program, throttle)| (name, Bounding::new(extended, program), throttle))
                .collect(),
            relaxed: Relaxed::default(),
            second_order: tuning.uses(Technique::SecondOrder).then(second_order),
            heuristics: strategy.heuristics(simplified, local.as_ref()),
            polish: local.map(|local| (local, Throttle::new(0.2, 4.0))),
            judge: Judge::new(written, Arc::clone(&incumbent)),
            incumbent,
            bisector: strategy.bisector.as_ref().map(|make| make(extended)),
            lsmear: LSmear::new(extended),
            integers: integer_variables(simplified),
            splittable: (0..written.dimension()).filter(|variable| !unsplit.contains(variable)).collect(),
            precision: strategy.precision,
            overflows: 0,
            guess: Vec::new(),
            before: IntervalBox::default(),
            candidates: Vec::new(),
        }
    }

    /// Offers a point before the search.
    pub(crate) fn suggest(&mut self, point: &[f64]) {
        self.judge.offer(point, Hints::default());
    }

    /// Narrows the cell to the points that could beat the cutoff.
    fn contract(&mut self, x: &mut [Interval], split: Option<usize>, hints: Hints) -> Result<(), Empty> {
        let (level, cutoff) = (x.len() - 1, self.incumbent.cutoff());
        if x[level].lo() >= cutoff {
            return Err(Empty);
        }
        x[level] = x[level].intersection((..=cutoff).into());
        let impact = split.map(|variable| [variable, level]);
        self.contractor.contract(x, hints.with_impact(impact.as_ref().map(|impact| &impact[..])))?;

        let optimum = self.incumbent.local_optimum();
        let stats = self.stats.as_ref();
        if let (Some(optimum), Some((second_order, throttle))) = (&optimum, &mut self.second_order) {
            throttle.run(x, hints, |x, hints| {
                Stats::time(stats, Technique::SecondOrder.name(), x, |x| {
                    if second_order.refutes(&x[..level], optimum, cutoff, hints) {
                        Err(Empty)
                    } else {
                        Ok(())
                    }
                })
            })?;
        }
        let anchor = optimum.as_ref().map(|optimum| &optimum.point[..]);
        self.relaxed.point.clear();
        self.boundings.iter_mut().try_for_each(|(name, bounding, throttle)| {
            throttle.run(x, hints, |x, hints| {
                Stats::time(stats, name, x, |x| bounding.contract(x, anchor, &mut self.relaxed, hints))
            })
        })
    }

    fn look_for_points(&mut self, x: &[Interval], is_last_chance: bool, hints: Hints) {
        let region = &x[..x.len() - 1];
        let relaxed = &self.relaxed.point;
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
                (10.0 * gain / x[region.len()].extent()).min(1.0)
            } else if before.is_finite() {
                0.0
            } else {
                0.2
            }
        };
        for (heuristic, throttle) in &mut self.heuristics {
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
            incumbent.set_local_optimum(polish.descend(
                &point,
                None,
                &mut |point| judge.offer(point, hints),
                hints,
            ));
            judge.accepted = None;
            throttle.record(benefit(before), hints);
        }
    }

    /// Contracts and looks for points, again while that changes much.
    fn settle(&mut self, cell: &mut Cell, hints: Hints) -> Result<(), Empty> {
        let level = cell.region.len() - 1;
        for pass in 0..Self::MOST_PASSES {
            self.before.assign(&cell.region);
            self.contract(&mut cell.region, cell.split.filter(|_| pass == 0), hints)?;
            self.candidates.clear();
            self.candidates.extend(
                self.splittable
                    .iter()
                    .filter(|&&variable| is_splittable(cell.region[variable], self.precision)),
            );
            let cutoff = self.incumbent.cutoff();
            self.look_for_points(&cell.region, self.candidates.is_empty(), hints);
            let has_shrunk = Throttle::benefit_of(&self.before[..level], Ok(&cell.region[..level])) > 0.5;
            if !(has_shrunk || self.incumbent.cutoff() < cutoff) || hints.is_interrupted() {
                break;
            }
        }
        if cell.region[level].lo() >= self.incumbent.cutoff() { Err(Empty) } else { Ok(()) }
    }

    /// Whether so many cells have had no bound, even at their guess, that none will be found. Where the objective
    /// overflows, there are too many cells to split them all down to single points.
    fn is_hopeless(&mut self, cell: &Cell) -> bool {
        const PATIENCE: u32 = 5000;
        let overflows = cell.priority == f64::NEG_INFINITY && self.judge.overflows_at(&self.guess);
        self.overflows += u32::from(overflows);
        overflows && self.overflows > PATIENCE
    }

    fn split(&mut self, cell: &Cell, hints: Hints) -> (usize, f64) {
        if let Some(bisector) = &mut self.bisector {
            let variable = bisector.choose(&cell.region, &self.candidates, cell.split);
            return (variable, bisector.point(variable, cell.region[variable]));
        }
        let Relaxed { point, multipliers } = &self.relaxed;
        let variable = self.lsmear.choose(
            &cell.region,
            &self.candidates,
            (!point.is_empty()).then_some((point, multipliers)),
            hints,
        );
        let side = cell.region[variable];
        match point.get(variable) {
            Some(x) if self.integers.contains(&variable) => {
                (variable, side.clamp(*x).floor().min(side.hi() - 1.0) + 0.5)
            }
            _ => (variable, split_point(side)),
        }
    }
}

impl Explorer for Minimizer {
    type Memo = ();
    type Output = ();

    fn explore(&mut self, cell: &mut Cell, step: &mut Step<Self>) {
        if self.incumbent.is_abandoned() {
            return self.incumbent.give_up(cell.priority);
        }
        if cell.priority >= self.incumbent.cutoff() || self.settle(cell, step.hints()).is_err() {
            return;
        }
        cell.priority = cell.region[cell.region.len() - 1].lo().max(cell.priority);
        if step.hints().is_interrupted() {
            step.push(cell);
        } else if self.candidates.is_empty() || self.is_hopeless(cell) {
            self.incumbent.give_up(cell.priority);
        } else {
            let (variable, point) = self.split(cell, step.hints());
            tracing::trace!(cell.depth, variable, point, region = %format_args!("{:.4}", cell.region), "split");
            step.bisect(cell, variable, point);
            if self.guess[variable] > point {
                step.swap_newest();
            }
            step.dive();
        }
    }

    fn optimum(&self, lowest_priority: f64) -> Option<Interval> {
        let lower = self.incumbent.lower(lowest_priority);
        let bounds = Interval::new(lower, self.incumbent.best().upper);
        self.shown_as.map(|sense| if sense == Sense::Maximize { -bounds } else { bounds })
    }
}
