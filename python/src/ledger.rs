//! The books of a search that runs on a cluster: what is settled, and which boxes no task has.
//!
//! Every solution lies in a settled box, in an open box, or in a box of a task that is out. Each method keeps
//! that true in one step, which no Python exception can split, so the books can be closed at any time.

use std::collections::BTreeMap;
use std::time::Duration;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use tahr::shared::Answer;
use tahr_ctc::Identity;
use tahr_interval::IntervalBox;
use tahr_optim::Frontier;
use tahr_paver::{Class, Paving, RoundRobin, Stop, Subpaving};
use tahr_solver::{Enclosure, Solutions, Solver, Status};

use crate::advance::optimizer;
use crate::error::of_failure;
use crate::outcome::{AnyAnswer, Outcome, Question, with_answer};

/// A pending box, with a bound on the objective, or if there is none the logarithm of its volume.
type Open = (IntervalBox, f64);

#[pyclass(module = "tahr._native")]
pub(crate) struct Ledger {
    question: Question,
    /// It has no pending box.
    settled: AnyAnswer,
    open: Vec<Open>,
    /// The boxes of each task that is out, by its ticket.
    out: BTreeMap<u64, Vec<Open>>,
    tickets: u64,
    cells: u64,
    earlier_time: Duration,
}

#[pymethods]
impl Ledger {
    #[new]
    fn new(start: &Outcome) -> Self {
        let mut settled = start.answer.clone();
        let (cells, earlier_time) = with_answer!(&settled, answer => answer.effort());
        let open = take_open(&mut settled);
        Self {
            question: start.question.clone(),
            settled,
            open,
            out: BTreeMap::new(),
            tickets: 0,
            cells,
            earlier_time,
        }
    }

    /// The cells, the solutions and the settled boxes so far.
    fn progress(&self) -> (u64, u64, u64) {
        let found = with_answer!(&self.settled, answer => answer.found());
        (self.cells, found.solutions, found.boxes)
    }

    /// Deals the boxes like cards into `piles`, the best or else the largest first, and makes a task with a ticket
    /// of up to `most` boxes from each of the first `tasks` piles. So each task, and what stays, is a fair sample.
    fn deal(&mut self, tasks: usize, piles: usize, most: usize) -> Vec<(u64, Outcome)> {
        if let AnyAnswer::Optimum(optimum) = &self.settled {
            let goal = self.question.model.system().objective();
            let sign =
                if goal.is_some_and(|goal| goal.sense == tahr_expr::Sense::Maximize) { -1.0 } else { 1.0 };
            self.open.retain(|(_, bound)| sign * bound < sign * optimum.frontier.settled);
            self.open.sort_by(|a, b| (sign * a.1).total_cmp(&(sign * b.1)));
        } else {
            self.open.sort_by(|a, b| b.1.total_cmp(&a.1));
        }
        let mut hands = vec![Vec::new(); tasks.min(piles).min(self.open.len())];
        for (open, pile) in std::mem::take(&mut self.open).into_iter().zip((0..piles.max(1)).cycle()) {
            hands.get_mut(pile).filter(|hand| hand.len() < most).unwrap_or(&mut self.open).push(open);
        }
        let mut send = |hand: Vec<Open>| {
            self.tickets += 1;
            self.out.insert(self.tickets, hand.clone());
            (self.tickets, self.question.answered(self.task(hand)))
        };
        hands.into_iter().map(&mut send).collect()
    }

    /// Puts the result of a task in the place of its boxes. A second result for a ticket changes nothing.
    fn collect(&mut self, ticket: u64, part: &Outcome) -> PyResult<()> {
        if self.out.contains_key(&ticket) {
            let mut part = part.answer.clone();
            let (cells, mut open) = (with_answer!(&part, answer => answer.effort().0), take_open(&mut part));
            self.absorb(part)?;
            self.cells = self.cells.saturating_add(cells);
            self.open.append(&mut open);
            self.out.remove(&ticket);
        }
        Ok(())
    }

    /// The whole result, after `seconds` on the cluster, with the boxes of the tasks that are out pending. It
    /// leaves the ledger spent.
    fn close(&mut self, py: Python, seconds: f64) -> PyResult<Outcome> {
        let mut open = std::mem::take(&mut self.open);
        open.extend(std::mem::take(&mut self.out).into_values().flatten());
        self.absorb(self.task(open))?;
        let nothing = AnyAnswer::Solutions(Solutions::new(Status::Complete, Vec::new()));
        let mut answer = match std::mem::replace(&mut self.settled, nothing) {
            AnyAnswer::Solutions(all) => AnyAnswer::Solutions(py.detach(|| self.tidied(all))?),
            other => other,
        };
        let elapsed = self.earlier_time + Duration::try_from_secs_f64(seconds).unwrap_or_default();
        with_answer!(&mut answer, answer => answer.set_effort(self.cells, elapsed));
        Ok(self.question.answered(answer))
    }
}

impl Ledger {
    /// A stopped search that has only these boxes, and the best point so far.
    fn task(&self, open: Vec<Open>) -> AnyAnswer {
        match &self.settled {
            AnyAnswer::Solutions(_) => {
                let boxes = open.into_iter().map(|(region, _)| Enclosure::new(Class::Pending, region));
                AnyAnswer::Solutions(Solutions::new(Status::Stopped(Stop::Interrupted), boxes.collect()))
            }
            AnyAnswer::Optimum(best) => {
                let mut task = best.clone();
                task.frontier = Frontier::new(open, best.frontier.settled);
                task.set_stop(Stop::Interrupted);
                task.set_effort(0, Duration::ZERO);
                AnyAnswer::Optimum(task)
            }
            AnyAnswer::Paving(paving) => {
                let boxes = open.iter().map(|(region, _)| &**region);
                let pending = Subpaving::new(Class::Pending.name(), Some(Class::Pending), boxes);
                let stop = (!open.is_empty()).then_some(Stop::Interrupted);
                // The empty subpavings keep the order of the names.
                let names =
                    paving.subpavings.iter().map(|part| Subpaving::new(part.name(), part.class(), []));
                AnyAnswer::Paving(Paving::new(names.chain([pending]).collect(), stop, paving.precision))
            }
        }
    }

    fn absorb(&mut self, part: AnyAnswer) -> PyResult<()> {
        match (&mut self.settled, part) {
            (AnyAnswer::Solutions(all), AnyAnswer::Solutions(mut part)) => all.boxes.append(&mut part.boxes),
            (AnyAnswer::Paving(all), AnyAnswer::Paving(part)) => all.absorb(part),
            (AnyAnswer::Optimum(all), AnyAnswer::Optimum(part)) => {
                let merged = optimizer(&self.question.model, self.question.terms).merge([all.clone(), part]);
                *all = merged.map_err(|error| of_failure(error.into()))?;
            }
            _ => return Err(PyTypeError::new_err("the result is of another search")),
        }
        Ok(())
    }

    /// With each root on a seam once. A solver that explores no cell does just that, with proof.
    fn tidied(&self, all: Solutions) -> PyResult<Solutions> {
        let solver = Solver::new(self.question.model.system()).contractor(Identity).bisector(RoundRobin);
        let solver = self.question.terms.precision.into_iter().fold(solver, Solver::precision);
        let idle = solver.search(tahr_paver::Search::default().threads(1).max_cells(0));
        idle.run_from(all.boxes).map_err(|error| of_failure(error.into()))
    }
}

fn with_size(region: IntervalBox) -> Open {
    let size = region.iter().map(|side| side.width().clamp(1e-12, 1e300).ln()).sum();
    (region, size)
}

fn take_open(answer: &mut AnyAnswer) -> Vec<Open> {
    match answer {
        AnyAnswer::Solutions(solutions) => {
            let pending = solutions.boxes.extract_if(.., |one| one.class == Class::Pending);
            pending.map(|one| with_size(one.region)).collect()
        }
        AnyAnswer::Optimum(optimum) => std::mem::take(&mut optimum.frontier.open),
        AnyAnswer::Paving(paving) => {
            let open = paving.of(Class::Pending).map(|region| with_size(region.into())).collect();
            paving.subpavings.retain(|part| part.class() != Some(Class::Pending));
            open
        }
    }
}
