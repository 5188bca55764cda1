//! The run from a minimisation to its optimum: the independent pieces, then branch and bound on the rest.

use std::sync::Arc;
use std::time::Duration;

use tahr_expr::{Sense, System, Tape};
use tahr_interval::{Interval, IntervalBox};
use tahr_paver::{Cell, Search, SearchError};
use tahr_solver::Technique;

use crate::decompose::{Piece, pieces};
use crate::explorer::Minimizer;
use crate::incumbent::{Gap, Incumbent};
use crate::problem::{Problem, objective};
use crate::{Frontier, Optimizer, Optimum, Status};

/// A minimisation, or an independent piece of one.
#[derive(PartialEq)]
struct Part {
    system: System,
    unsplit: Vec<usize>,
}

/// Where a minimisation starts.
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

impl Optimizer<'_> {
    /// Settles the small independent pieces first, to a much smaller gap. The sum of their optima is then
    /// an uncertain constant in the objective of the rest.
    pub(crate) fn minimize_in_pieces(
        &self,
        whole: &System,
        start: Start,
        sense: Sense,
    ) -> Result<Optimum, SearchError> {
        let mut pieces =
            if self.strategy.tuning.uses(Technique::Pieces) { pieces(whole) } else { Vec::new() };
        let Some(mut rest) = pieces.pop().filter(|_| !pieces.is_empty()) else {
            let part = Part { system: whole.clone(), unsplit: self.unsplit.clone() };
            return self.minimize(&part, start, self.gap, &self.search, Some(sense));
        };
        let gap = Gap { relative: 1e-12, absolute: 0.25 * self.gap.absolute / pieces.len() as f64 };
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
                (Status::Infeasible, _) => return Ok(Optimum { cells, ..optimum }),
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
            self.gap,
            &self.search,
            Some(sense),
        )?;
        for (region, _) in &mut optimum.frontier.open {
            rest.embed(&std::mem::replace(region, whole.domain()), region);
        }
        if let Some(best) = optimum.point.take() {
            rest.embed(&best, &mut point);
            // The bound must hold for the objective as written, whose rounding differs.
            optimum.upper = optimum.upper.max(Tape::new(&objective(whole)).enclose(&point).0.hi());
            optimum.point = Some(point);
            if optimum.status == Status::Optimal && !self.gap.is_met(optimum.lower, optimum.upper) {
                optimum.status = Status::Undecided;
            }
        }
        Ok(Optimum { cells: cells + optimum.cells, ..optimum })
    }

    fn part(&self, piece: &Piece, whole: &System, offset: Interval) -> Result<Part, SearchError> {
        let unsplit = self.unsplit.iter().filter_map(|variable| piece.variables.binary_search(variable).ok());
        Ok(Part { system: piece.system(whole, offset.into())?, unsplit: unsplit.collect() })
    }

    fn minimize(
        &self,
        part: &Part,
        start: Start,
        gap: Gap,
        search: &Search,
        shown_as: Option<Sense>,
    ) -> Result<Optimum, SearchError> {
        let (problem, incumbent) = (
            Problem::new(part.system.clone(), &self.strategy.tuning)?,
            Arc::new(Incumbent::new(gap, start.frontier.settled)),
        );
        if let (Some(cutoff), Some(sense)) = (self.cutoff, shown_as) {
            incumbent.cap(if sense == Sense::Maximize { -cutoff } else { cutoff });
        }
        let mut explorer =
            Minimizer::new(&problem, &self.strategy, &part.unsplit, Arc::clone(&incumbent), shown_as);
        start.point.iter().for_each(|point| explorer.suggest(point));
        let root = |(region, bound): (IntervalBox, f64)| {
            let mut cell = Cell::new(region.iter().copied().chain([Interval::ENTIRE]).collect());
            cell.priority = bound;
            cell
        };
        let outcome = search.run(explorer, start.frontier.open.into_iter().map(root))?;

        let open = outcome.pending.iter().map(|cell| cell.priority).fold(f64::INFINITY, f64::min);
        let natural = Tape::new(&objective(&problem.simplified)).enclose(&problem.simplified.domain()).0;
        let lower = incumbent.lower(open).max(natural.lo());
        let settled = incumbent.lower(f64::INFINITY);
        let without_level = |cell: Cell| (cell.region[..cell.region.len() - 1].into(), cell.priority);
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
            frontier,
            cells: outcome.cells,
            elapsed: Duration::ZERO,
        })
    }
}
