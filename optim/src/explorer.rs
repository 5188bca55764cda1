//! The optimiser's work on one cell: bound, look for better points, split.

use std::collections::VecDeque;
use std::sync::Arc;

use tahr_ctc::{Empty, Hints, Throttle};
use tahr_expr::{Sense, System};
use tahr_interval::{Interval, IntervalBox};
use tahr_paver::{Bisector, Cell, Explorer, SearchError, Step, is_splittable, split_point};

use crate::branching::{LSmear, postpone_far_sides};
use crate::cutting::{Heritage, Split};
use crate::finder::Finder;
use crate::problem::{Problem, Task, integer_variables};
use crate::race::{Race, Tree};
use crate::{BranchAndCut, Evidence, Relaxed, Sequence, Stage};

/// A dive ends after so many splits, and two more for each variable.
const LONGEST_DIVE: usize = 50;
/// In branch and cut it ends sooner, once its bound has come this share of the way from the best one to the cutoff.
const DEEPEST_DIVE: f64 = 0.5;

#[derive(Clone, Default)]
pub(crate) struct Memo {
    pub(crate) tree: Tree,
    heritage: Heritage,
}

#[derive(Clone)]
pub(crate) struct Minimizer {
    task: Arc<Task>,
    problem: Arc<Problem>,
    stages: Sequence,
    /// The tree that those are for, and the stages of the other once there are any.
    tree: Tree,
    other_stages: Option<Sequence>,
    race: Option<Arc<Race>>,
    /// The bound of the last cell that was the best of all, and how many have been split in a row since.
    dive: (f64, usize),
    is_diving: bool,
    relaxed: Relaxed,
    finder: Finder,
    bisector: Option<Box<dyn Bisector>>,
    /// For a fit, it is made at its first use.
    lsmear: Option<LSmear>,
    integers: Vec<usize>,
    splittable: Vec<usize>,
    /// How many instances of `forall` the parts were made with.
    instances: usize,
    /// How many cells had a guess that rounding leaves undecided.
    blurred: u32,
    /// How many cells without a bound have put off a split of a far side.
    postponed: u32,
    before: IntervalBox,
    candidates: Vec<usize>,
}

/// The first cell for a box on which the objective is at least `bound`.
pub(crate) fn root(region: &[Interval], bound: f64) -> Cell<Memo> {
    let mut cell = Cell::new(region.iter().copied().chain([Interval::ENTIRE]).collect());
    cell.priority = bound;
    cell
}

impl Minimizer {
    const MOST_PASSES: usize = 4;
    /// After this many, the problem is likely unbounded, which only splitting the far sides shows.
    const MOST_POSTPONED: u32 = 200;
    /// The work of making the parts anew, for each constraint.
    const WORK_OF_A_ROW: usize = 5000;

    pub(crate) fn new(task: &Arc<Task>) -> Result<Self, SearchError> {
        let problem = Problem::new(task)?;
        Ok(Self {
            task: Arc::clone(task),
            stages: Sequence::new(task.strategy.stages(&problem)),
            tree: Tree::First,
            other_stages: None,
            race: None,
            dive: (f64::NEG_INFINITY, 0),
            is_diving: false,
            relaxed: Relaxed::default(),
            finder: Finder::new(task, &problem),
            bisector: task.strategy.bisector.as_ref().map(|make| make(&problem.extended)),
            lsmear: problem.is_presolved.then(|| LSmear::new(&problem.extended)),
            integers: integer_variables(&problem.simplified),
            splittable: (0..task.written.dimension()).filter(|index| !task.unsplit.contains(index)).collect(),
            instances: problem.instances,
            blurred: 0,
            postponed: 0,
            before: IntervalBox::default(),
            candidates: Vec::new(),
            problem: Arc::new(problem),
        })
    }

    pub(crate) fn simplified(&self) -> &System {
        &self.problem.simplified
    }

    /// Offers a point before the search, whose first local search then starts there.
    pub(crate) fn suggest(&mut self, point: &[f64]) {
        self.finder.judge.offer(point, Hints::default());
        self.finder.start = Some(point.to_vec());
    }

    /// Makes the parts anew if there are new instances of `forall`, and tells whether there were.
    fn take_up_instances(&mut self, hints: Hints) -> bool {
        let has_grown = self.task.samples.as_ref().is_some_and(|samples| samples.count() > self.instances);
        let Some(Ok(problem)) = has_grown.then(|| Problem::new(&self.task)) else { return false };
        hints.spend(Self::WORK_OF_A_ROW * problem.extended.constraints().len());
        self.stages = Sequence::new(self.task.strategy.stages(&problem));
        self.finder.take_up(&self.task, &problem);
        (self.lsmear, self.instances) = (Some(LSmear::new(&problem.extended)), problem.instances);
        true
    }

    /// Runs the stages on the box `x`, whose last side is the objective. `split` is all that changed since it was last
    /// here, which only the first stage can rely on.
    fn narrow(&mut self, x: &mut [Interval], split: Option<usize>, hints: Hints) -> Result<(), Empty> {
        let (level, cutoff) = (x.len() - 1, self.task.incumbent.cutoff());
        if x[level].lo() >= cutoff {
            return Err(Empty);
        }
        x[level] = x[level].intersection((..=cutoff).into());
        self.relaxed.point.clear();
        self.relaxed.multipliers.clear();
        let (optimum, changed) = (self.task.incumbent.local_optimum(), split.map(|split| [split, level]));
        (self.relaxed.split, self.relaxed.culprit) = (None, None);
        let Self { relaxed, finder, .. } = self;
        let mut evidence = Evidence { cutoff, optimum: optimum.as_deref(), relaxed, finder };
        self.stages.narrow(x, &mut evidence, hints.with_impact(changed.as_ref().map(|changed| &changed[..])))
    }

    /// Contracts and looks for points, again while that changes much.
    pub(crate) fn settle(&mut self, cell: &mut Cell<Memo>, hints: Hints) -> Result<(), Empty> {
        let level = cell.region.len() - 1;
        self.relaxed.heritage = std::mem::take(&mut cell.memo.heritage);
        for pass in 0..Self::MOST_PASSES {
            let is_renewed = self.take_up_instances(hints);
            self.before.assign(&cell.region);
            self.narrow(&mut cell.region, cell.split.filter(|_| pass == 0 && !is_renewed), hints)?;
            let precision = self.task.strategy.precision;
            self.candidates.clear();
            self.candidates.extend(
                self.splittable.iter().filter(|&&variable| is_splittable(cell.region[variable], precision)),
            );
            let cutoff = self.task.incumbent.cutoff();
            self.finder.search(&cell.region, &self.relaxed.point, self.candidates.is_empty(), hints);
            let has_shrunk = Throttle::benefit_of(&self.before[..level], Ok(&cell.region[..level])) > 0.5;
            let has_changed = has_shrunk || is_renewed || self.task.incumbent.cutoff() < cutoff;
            if !has_changed || self.relaxed.split.is_some() || hints.is_interrupted() {
                break;
            }
        }
        if cell.region[level].lo() >= self.task.incumbent.cutoff() { Err(Empty) } else { Ok(()) }
    }

    /// Whether splitting cannot help, because a point of the cell is just as undecided, and so it was in very many
    /// cells. Where rounding or overflow swamps the objective, there are too many to split them all down to points.
    fn is_hopeless(&mut self, cell: &Cell<Memo>) -> bool {
        const PATIENCE: u32 = 2000;
        /// A cell that has a bound is suspect only this far down.
        const DEEP: u32 = 60;
        if cell.priority == f64::NEG_INFINITY && self.task.incumbent.has_run_away() {
            return true;
        }
        let is_suspect = cell.priority == f64::NEG_INFINITY || cell.depth > DEEP;
        let is_blurred = is_suspect && self.finder.judge.is_blurred_at(&self.finder.guess);
        self.blurred = self.blurred.saturating_add(is_blurred.into());
        is_blurred && self.blurred > PATIENCE
    }

    pub(crate) fn split(&mut self, cell: &Cell<Memo>, hints: Hints) -> (usize, f64) {
        if let Some(bisector) = &mut self.bisector {
            let variable = bisector.choose(&cell.region, &self.candidates, cell.split);
            return (variable, bisector.point(variable, cell.region[variable]));
        }
        let has_bound = cell.priority > f64::NEG_INFINITY;
        if (has_bound || self.postponed < Self::MOST_POSTPONED)
            && postpone_far_sides(&cell.region, &mut self.candidates)
        {
            self.postponed += u32::from(!has_bound);
        }
        let Relaxed { point, multipliers, .. } = &self.relaxed;
        let culprit = self.relaxed.culprit.filter(|variable| self.candidates.contains(variable));
        let variable = culprit.unwrap_or_else(|| {
            let relaxed = (!point.is_empty()).then_some((&point[..], &multipliers[..]));
            let lsmear = self.lsmear.get_or_insert_with(|| LSmear::new(&self.problem.extended));
            lsmear.choose(&cell.region, &self.candidates, relaxed, hints)
        });
        let side = cell.region[variable];
        match point.get(variable) {
            Some(x) if self.integers.contains(&variable) => {
                (variable, side.clamp(*x).floor().min(side.hi() - 1.0) + 0.5)
            }
            _ => (variable, split_point(side)),
        }
    }

    /// Looks for points in so many cells of the whole domain, breadth first, or until none is needed below `bound`.
    fn survey(&mut self, cells: u64, bound: f64, hints: Hints) {
        let mut open = VecDeque::from([root(&self.task.written.domain(), f64::NEG_INFINITY)]);
        for _ in 0..cells {
            let incumbent = &self.task.incumbent;
            let is_over = incumbent.cutoff() <= bound || incumbent.has_run_away() || hints.is_interrupted();
            let Some(mut cell) = open.pop_front().filter(|_| !is_over) else { break };
            if self.settle(&mut cell, hints).is_ok() && !self.candidates.is_empty() {
                // The heuristics have long failed by now, and their throttles would pass over most cells.
                self.finder.judge.offer(&self.finder.guess, hints);
                let (variable, point) = self.split(&cell, hints);
                let side = cell.region[variable];
                for half in [Interval::new(side.lo(), point), Interval::new(point, side.hi())] {
                    cell.region[variable] = half;
                    open.extend((!half.is_empty()).then(|| cell.clone()));
                }
            }
        }
    }
}

/// What the search for all minimisers needs, besides [`settle`](Self::settle) and [`split`](Self::split).
impl Minimizer {
    pub(crate) fn nodes(&self) -> usize {
        self.problem.nodes
    }

    pub(crate) fn offer(&mut self, point: &[f64], hints: Hints) {
        self.finder.judge.offer(point, hints);
    }

    /// The most promising point of the cell that was settled last.
    pub(crate) fn guess(&self) -> &[f64] {
        &self.finder.guess
    }

    /// Keeps the next split of that cell to its wide sides, and tells whether it has any.
    pub(crate) fn can_split(&mut self, is_wide: impl Fn(usize) -> bool) -> bool {
        self.candidates.retain(|&variable| is_wide(variable));
        !self.candidates.is_empty()
    }

    pub(crate) fn narrow_at_last(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.stages.narrow_at_last(x, hints)
    }
}

impl Minimizer {
    /// Lets branch and cut compete from the same `roots`, if the strategy and the problem allow.
    pub(crate) fn enter_race(&mut self, roots: &[Cell<Memo>]) -> Option<Arc<Race>> {
        let is_allowed =
            self.task.strategy.may_race() && self.task.samples.is_none() && self.problem.is_presolved;
        self.race =
            is_allowed.then(|| Arc::new(Race::new(roots, !self.integers.is_empty(), self.problem.nodes)));
        self.race.clone()
    }

    fn take_stages_of(&mut self, tree: Tree, race: &Race) {
        if std::mem::replace(&mut self.tree, tree) != tree {
            let strategy = &self.task.strategy;
            let other = self.other_stages.get_or_insert_with(|| {
                let cutting = race.stage.get_or_init(|| BranchAndCut::new(&self.problem, &strategy.tuning));
                strategy.cutting_stages(cutting.clone(), &self.problem)
            });
            std::mem::swap(&mut self.stages, other);
        }
    }

    /// A cell that is given up spoils the bound of both trees. So it first meets the first tree's stages in full, which
    /// cuts may have displaced or the end of a turn cut short.
    fn exhaust(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        if let Some(race) = self.race.clone().filter(|_| self.other_stages.is_some()) {
            let tree = self.tree;
            self.take_stages_of(Tree::First, &race);
            let outcome = self.narrow(x, None, hints);
            self.take_stages_of(tree, &race);
            outcome?;
        }
        self.stages.narrow_at_last(x, hints)
    }

    /// Splits a cell that is settled, or gives it up.
    fn branch(&mut self, cell: &mut Cell<Memo>, step: &mut Step<Self>) {
        let bound = |cell: &Cell<Memo>| cell.region[cell.region.len() - 1].lo().max(cell.priority);
        cell.priority = bound(cell);
        if cell.depth == 0 {
            self.dive.0 = cell.priority;
        }
        cell.memo = Memo { tree: self.tree, heritage: std::mem::take(&mut self.relaxed.heritage) };
        let is_stuck = self.candidates.is_empty() || self.is_hopeless(cell);
        if is_stuck && self.exhaust(&mut cell.region, step.hints()).is_err() {
            return;
        }
        cell.priority = bound(cell);
        let survey =
            self.task.survey.as_ref().filter(|survey| {
                self.tree == Tree::First && survey.is_due(cell.depth, cell.priority, is_stuck)
            });
        let is_allowed =
            |split: &Split| split.branches.iter().all(|branch| self.candidates.contains(&branch.variable));
        if let Some(cells) = survey.map(|survey| survey.cells) {
            self.survey(cells, cell.priority, step.hints());
            step.push(cell).split = None;
        } else if step.hints().is_interrupted() || (is_stuck && self.leaves_to_other_tree(cell)) {
            step.push(cell);
        } else if is_stuck {
            self.task.incumbent.give_up(cell.priority);
        } else if let Some(split) = self.relaxed.split.take().filter(is_allowed) {
            self.push_branches(cell, split, step);
        } else {
            let (variable, point) = self.split(cell, step.hints());
            tracing::trace!(cell.depth, variable, point, region = %format_args!("{:.4}", cell.region), "split");
            cell.memo.heritage = cell.memo.heritage.for_child(None, false);
            step.bisect(cell, variable, point);
            if self.finder.guess[variable] > point {
                step.swap_newest();
            }
            self.go_on_diving();
        }
    }

    fn leaves_to_other_tree(&self, cell: &Cell<Memo>) -> bool {
        let is_open = cell.priority == f64::NEG_INFINITY && !self.task.incumbent.has_run_away();
        is_open && self.tree == Tree::First && self.race.as_ref().is_some_and(|race| race.stalls())
    }

    fn push_branches(&mut self, cell: &Cell<Memo>, Split { branches, value }: Split, step: &mut Step<Self>) {
        let (cutoff, best) = (self.task.incumbent.cutoff(), self.dive.0);
        let is_deep = branches[0].bound.max(cell.priority) - best > DEEPEST_DIVE * (cutoff - best);
        let dives = !is_deep;
        for (place, branch) in branches.into_iter().enumerate().rev() {
            let side = cell.region[branch.variable].intersection(branch.side);
            if !side.is_empty() {
                let child = step.push_part(cell, 0.5);
                (child.region[branch.variable], child.split, child.depth) =
                    (side, Some(branch.variable), cell.depth + 1);
                child.priority = cell.priority.max(branch.bound);
                child.memo.heritage =
                    cell.memo.heritage.for_child(Some((branch, value)), place == 0 && dives);
            }
        }
        if dives {
            self.go_on_diving();
        }
    }

    fn go_on_diving(&mut self) {
        self.dive.1 += 1;
        self.is_diving = self.dive.1 < LONGEST_DIVE + 2 * self.splittable.len();
    }
}

impl Explorer for Minimizer {
    type Memo = Memo;
    type Output = ();

    fn explore(&mut self, cell: &mut Cell<Memo>, step: &mut Step<Self>) {
        let (incumbent, work) = (&self.task.incumbent, step.hints().work());
        if !std::mem::take(&mut self.is_diving) {
            self.dive = (cell.priority, 0);
        }
        let race = self.race.clone();
        if cell.priority >= incumbent.cutoff() || race.as_ref().is_some_and(|race| race.parks(cell)) {
            return;
        } else if incumbent.is_abandoned() {
            return incumbent.give_up(cell.priority);
        }
        race.iter().for_each(|race| self.take_stages_of(cell.memo.tree, race));
        let allowance = race.as_ref().map_or(u64::MAX, |race| race.allowance(self.tree));
        if self.settle(cell, step.hints().with_allowance(allowance)).is_ok() {
            self.branch(cell, step);
        }
        let (work, cutoff) = (step.hints().work() - work, self.task.incumbent.cutoff());
        for cell in race.iter().flat_map(|race| race.record(self.tree, work, self.dive.0, cutoff)) {
            step.push(&cell);
            self.is_diving = false;
        }
        if self.is_diving {
            step.dive();
        }
    }

    fn optimum(&self, lowest_priority: f64) -> Option<Interval> {
        let lower = self.task.incumbent.lower(lowest_priority);
        let bounds = Interval::new(lower, self.task.incumbent.best().upper);
        self.task.shown_as.map(|sense| if sense == Sense::Maximize { -bounds } else { bounds })
    }
}
