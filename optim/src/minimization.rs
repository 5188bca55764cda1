//! The run from a minimisation to its optimum: the independent pieces, then branch and bound on the rest.

use std::sync::Arc;
use std::time::Duration;

use tahr_expr::{Sense, System, Tape};
use tahr_interval::{Interval, IntervalBox};
use tahr_paver::{Cell, Search, SearchError};
use tahr_solver::Technique;

use crate::decompose::Piece;
use crate::explorer::{Memo, Minimizer, root};
use crate::incumbent::{Gap, Incumbent};
use crate::problem::{Objective, Task, objective, sampled};
use crate::survey::Survey;
use crate::{Frontier, Optimizer, Optimum, Status};

/// A gap is tight if it is less than this many times what the pieces and the rounding of their sum leave open.
const TIGHT: f64 = 1e3;

/// A minimisation, or an independent piece of one.
pub(crate) struct Part {
    pub(crate) system: System,
    pub(crate) unsplit: Vec<usize>,
}

/// Equal pieces share one answer.
impl PartialEq for Part {
    fn eq(&self, other: &Self) -> bool {
        self.system.is_same_as(&other.system) && self.unsplit == other.unsplit
    }
}

/// Where a minimisation starts.
#[derive(Clone)]
pub(crate) struct Start {
    pub(crate) frontier: Frontier,
    pub(crate) point: Option<Vec<f64>>,
}

impl Start {
    fn afresh(system: &System) -> Self {
        Self {
            frontier: Frontier::new(vec![(system.domain(), f64::NEG_INFINITY)], f64::INFINITY),
            point: None,
        }
    }

    /// The same, for some of the variables.
    fn project(mut self, variables: &[usize]) -> Self {
        self.frontier
            .open
            .iter_mut()
            .for_each(|(region, _)| *region = variables.iter().map(|&variable| region[variable]).collect());
        Self {
            point: self.point.map(|point| variables.iter().map(|&variable| point[variable]).collect()),
            ..self
        }
    }
}

/// The cells after which an independent piece is left to the main search.
const CELLS_FOR_A_PIECE: u64 = 20_000;
/// The relative gap of an independent piece, unless the whole asks for less.
const GAP_OF_A_PIECE: f64 = 1e-12;
/// The share of the gap that all independent pieces together may take.
const SHARE_OF_PIECES: f64 = 0.25;

impl Optimizer<'_> {
    /// Settles the small independent pieces first, to a much smaller gap. The sum of their optima is then
    /// an uncertain constant in the objective of the rest.
    pub(crate) fn minimize_in_pieces(
        &self,
        whole: &System,
        start: Start,
        sense: Sense,
    ) -> Result<Optimum, SearchError> {
        let pieces = self.strategy.pieces(whole);
        if pieces.len() < 2 {
            let part = Part { system: whole.clone(), unsplit: self.unsplit.clone() };
            return self.minimize(&part, start, self.gap, &self.search, Some(sense));
        }
        let share = SHARE_OF_PIECES / (pieces.len() - 1) as f64;
        let relative = GAP_OF_A_PIECE.min(SHARE_OF_PIECES * self.gap.relative);
        let gaps = [Gap { relative, absolute: share * self.gap.absolute }, self.gap];
        let (first, is_tight) = self.join(whole, pieces.clone(), start.clone(), gaps, sense)?;
        if first.status != Status::Undecided || !is_tight {
            return Ok(first);
        }
        // Only now is it known how large the sum is, and so how much of the gap each term can have.
        let [of_a_piece, of_the_rest] = [share, 0.5].map(|share| share * self.gap.below(first.upper));
        let gaps = [of_a_piece, of_the_rest].map(|absolute| Gap { relative: 0.0, absolute });
        let start = Start { point: first.point.as_ref().map(IntervalBox::mid), ..start };
        let (second, _) = self.join(whole, pieces, start, gaps, sense)?;
        let cells = first.cells + second.cells;
        Ok(Optimum { cells, ..if second.status == Status::Optimal { second } else { first } })
    }

    /// Solves the pieces to one gap, and the last one, with any that stay open, to the other. Also tells whether the
    /// gap of the whole is so tight that the pieces or the rounding of their sum may have kept it open.
    fn join(
        &self,
        whole: &System,
        mut pieces: Vec<Piece>,
        start: Start,
        [gap, last_gap]: [Gap; 2],
        sense: Sense,
    ) -> Result<(Optimum, bool), SearchError> {
        let mut rest = pieces.pop().unwrap_or_default();
        let search_after = |cells: u64| {
            let left = self.search.cell_limit().map_or(u64::MAX, |limit| limit.saturating_sub(cells));
            self.search.clone().threads(1).max_cells(left.min(CELLS_FOR_A_PIECE))
        };
        let (mut point, mut offset, mut cells) = (whole.domain(), Interval::ZERO, 0);
        let mut last: Option<(Part, Optimum)> = None;
        for piece in pieces {
            let part = self.part(&piece, whole, Interval::ZERO)?;
            let optimum = match last.take().filter(|last| last.0 == part) {
                Some((_, same)) => Optimum { cells: 0, ..same },
                None => self.minimize(&part, Start::afresh(&part.system), gap, &search_after(cells), None)?,
            };
            cells += optimum.cells;
            match (optimum.status, &optimum.point) {
                (Status::Infeasible, _) => return Ok((Optimum { cells, ..optimum }, false)),
                (Status::Optimal, Some(best)) => {
                    offset += Interval::new(optimum.lower, optimum.upper);
                    piece.embed(best, &mut point);
                }
                _ => rest.absorb(piece),
            }
            last = Some((part, optimum));
        }
        tracing::info!(cells, left = rest.variables.len(), "settled the independent pieces");
        let mut optimum = self.minimize(
            &self.part(&rest, whole, offset)?,
            start.project(&rest.variables),
            last_gap,
            &self.search,
            Some(sense),
        )?;
        for (region, _) in &mut optimum.frontier.open {
            rest.embed(&std::mem::replace(region, whole.domain()), region);
        }
        let mut is_tight = false;
        if let Some(best) = optimum.point.take() {
            rest.embed(&best, &mut point);
            // The bound must hold for the objective as written, whose rounding differs.
            let value = Tape::new(&objective(whole)).enclose(&point).0;
            (optimum.upper, optimum.point) = (optimum.upper.max(value.hi()), Some(point));
            is_tight = TIGHT * (offset.width() + value.width()) > self.gap.below(optimum.upper);
            if matches!(optimum.status, Status::Optimal | Status::Undecided) {
                let is_met = self.gap.is_met(optimum.lower, optimum.upper);
                optimum.status = if is_met { Status::Optimal } else { Status::Undecided };
            }
        }
        Ok((Optimum { cells: cells + optimum.cells, ..optimum }, is_tight))
    }

    pub(crate) fn part(&self, piece: &Piece, whole: &System, offset: Interval) -> Result<Part, SearchError> {
        let unsplit = self.unsplit.iter().filter_map(|variable| piece.variables.binary_search(variable).ok());
        Ok(Part { system: piece.system(whole, offset.into())?, unsplit: unsplit.collect() })
    }

    pub(crate) fn task(
        &self,
        part: &Part,
        incumbent: &Arc<Incumbent>,
        search: &Search,
        shown_as: Option<Sense>,
    ) -> Result<Arc<Task>, SearchError> {
        let (unsampled, samples) = sampled(&part.system, &self.strategy.tuning)?;
        Ok(Arc::new(Task {
            written: part.system.clone(),
            unsampled,
            samples,
            fit: self.strategy.fit(&part.system),
            survey: self
                .strategy
                .tuning
                .uses(Technique::Survey)
                .then(|| Survey::new(part.system.dimension(), search.cell_limit())),
            thickness: self.thickness,
            widening: self.widening,
            unsplit: part.unsplit.clone(),
            strategy: self.strategy.clone(),
            incumbent: Arc::clone(incumbent),
            shown_as,
        }))
    }

    fn minimize(
        &self,
        part: &Part,
        start: Start,
        gap: Gap,
        search: &Search,
        shown_as: Option<Sense>,
    ) -> Result<Optimum, SearchError> {
        let incumbent = Arc::new(Incumbent::new(gap, start.frontier.settled));
        if let (Some(cutoff), Some(sense)) = (self.cutoff, shown_as) {
            incumbent.cap(if sense == Sense::Maximize { -cutoff } else { cutoff });
        }
        let task = self.task(part, &incumbent, search, shown_as)?;
        let mut explorer = Minimizer::new(&task)?;
        start.point.iter().for_each(|point| explorer.suggest(point));
        let natural =
            Objective::new(explorer.simplified(), task.fit.as_ref()).enclose(&part.system.domain()).0;
        let roots: Vec<_> = start.frontier.open.iter().map(|(region, bound)| root(region, *bound)).collect();
        let race = explorer.enter_race(&roots);
        let mut outcome = search.run(explorer, roots)?;
        if let Some(race) = race {
            outcome.pending = race.finish(outcome.pending);
        }

        let open = outcome.pending.iter().map(|cell| cell.priority).fold(f64::INFINITY, f64::min);
        let lower = incumbent.lower(open).max(natural.lo());
        let settled = incumbent.lower(f64::INFINITY);
        let without_level = |cell: Cell<Memo>| (cell.region[..cell.region.len() - 1].into(), cell.priority);
        let frontier = Frontier::new(
            outcome.pending.into_iter().filter(|cell| cell.priority < settled).map(without_level).collect(),
            settled,
        );
        let mut best = incumbent.best();
        let status = Status::of([lower, best.upper], gap, settled, outcome.stop);
        Ok(Optimum {
            status,
            lower,
            upper: best.upper,
            point: best.point.take(),
            near_miss: best.near_miss.filter(|miss| !gap.is_met(miss.value, best.upper)),
            minimizers: None,
            frontier,
            cells: outcome.cells,
            elapsed: Duration::ZERO,
        })
    }
}
