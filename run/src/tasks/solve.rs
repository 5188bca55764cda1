//! The search for all solutions.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::Duration;

use serde::Serialize;
use tahr_ctc::{Contractor, Identity};
use tahr_interval::Interval;
use tahr_model::Model;
use tahr_paver::{Bisector, Order, RoundRobin, Search};
use tahr_solver::{Assembler, Class, Enclosure, Reason, Solutions, Solver, Status, Stop, Strategy, Tuning};

use super::precision::{self, is_finer};
use super::{by_size, unknown_class};
use crate::answer::Sealed;
use crate::json::{self, Classified, Header, Number, Region};
use crate::{Answer, Error, Found, OpenBox, ResultFile, Task, cov};

/// The solver guesses no more roots than this.
const MOST_GUESSED: usize = 2000;

/// Finds all the solutions, with a [`Solver`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Solve {
    /// The width at which splitting stops. By default it is that of the saved result, or else the solver's.
    pub precision: Option<f64>,
    /// The variables that have a precision of their own, by index.
    pub precisions: Vec<(usize, f64)>,
    /// A wider box is split before a proof is tried on it.
    pub max_width: Option<f64>,
    /// The indices of the variables that are never split.
    pub unsplit: Vec<usize>,
    /// Which open cell comes next.
    pub order: Order,
    /// A published strategy, in place of the default one or the model's `contractors` block.
    pub strategy: Option<Strategy>,
    /// A contractor in place of any other. It must lose no solution.
    pub contractor: Option<Box<dyn Contractor>>,
    /// A bisector in place of any other.
    pub bisector: Option<Box<dyn Bisector>>,
    /// The LP back end, the tallies, and what is switched off.
    pub tuning: Tuning,
}

impl Solve {
    /// The precision that applies.
    pub fn precision(&self) -> f64 {
        self.precision.unwrap_or(Solver::DEFAULT_PRECISION)
    }

    fn with_precisions<'a>(&self, solver: Solver<'a>) -> Solver<'a> {
        let own = |solver: Solver<'a>, &(variable, width): &_| solver.precision_of(variable, width);
        self.precisions.iter().fold(solver.precision(self.precision()), own)
    }
}

impl Sealed for Solve {}

impl Task for Solve {
    type Answer = Solutions;

    const COMMAND: &'static str = "solve";

    fn is_restricted(&self) -> bool {
        !self.unsplit.is_empty()
    }

    /// With its uniqueness box.
    fn bytes_per_box(dimension: usize) -> usize {
        size_of::<Enclosure>() + 2 * dimension * size_of::<Interval>()
    }

    fn start(&self, model: &Model) -> Solutions {
        let everything = Enclosure::new(Class::Pending, model.system().domain());
        Solutions::new(Status::Stopped(Stop::Interrupted), vec![everything])
    }

    fn advance(&self, model: &Model, from: &Solutions, search: Search) -> Result<Solutions, Error> {
        let named = self.strategy.map(|strategy| strategy.program(model.system())).transpose()?;
        let mut solver = match named.as_ref().or(model.program()) {
            Some(program) => {
                let assembler = Assembler::new(program).lp_solver(self.tuning.back_end());
                self.tuning.tallies().into_iter().fold(assembler, Assembler::stats).solver()
            }
            None => Solver::new(model.system()),
        };
        solver = self
            .with_precisions(solver)
            .max_width(self.max_width.unwrap_or(f64::INFINITY))
            .never_split(self.unsplit.iter().copied())
            .tuning(self.tuning.clone())
            .search(search.order(self.order));
        if let Some(contractor) = &self.contractor {
            solver = solver.contractor(contractor.clone());
        }
        if let Some(bisector) = &self.bisector {
            solver = solver.bisector(bisector.clone());
        }
        Ok(solver.run_from(from.boxes.clone())?)
    }

    /// Certified roots do not depend on the precision, but any other setting asks for the general solver.
    fn shortcut(&self, roots: impl FnOnce() -> Option<Solutions>) -> Option<Solutions> {
        let has_own_parts = self.strategy.is_some() || self.contractor.is_some() || self.bisector.is_some();
        let is_plain = self.unsplit.is_empty() && self.max_width.is_none() && self.tuning.tallies().is_none();
        (is_plain && !has_own_parts && self.precision() >= 0.0).then(roots).flatten()
    }

    fn split(&self, _: &Model, answer: &mut Solutions) -> Vec<OpenBox> {
        answer
            .boxes
            .extract_if(.., |one| one.class == Class::Pending)
            .map(|one| by_size(one.region))
            .collect()
    }

    fn part(&self, _: &Model, _: &Solutions, open: Vec<OpenBox>) -> Solutions {
        let boxes = open.into_iter().map(|(region, _)| Enclosure::new(Class::Pending, region));
        Solutions::new(Status::Stopped(Stop::Interrupted), boxes.collect())
    }

    fn merge(&self, _: &Model, whole: &mut Solutions, mut part: Solutions) -> Result<(), Error> {
        // The first part may have guessed roots that others come to, and a limit on solutions must count each once.
        let early = whole
            .boxes
            .iter()
            .take(MOST_GUESSED)
            .filter(|it| it.class == Class::Solution && it.parameters.is_empty());
        let known: Vec<_> = early.filter_map(|root| root.uniqueness.as_ref()).collect();
        part.boxes.retain(|one| {
            one.class != Class::Solution || !known.iter().any(|unique| one.region.is_subset(unique))
        });
        whole.boxes.append(&mut part.boxes);
        Ok(())
    }

    /// A solver that explores no cell just lists each root on a seam once, with proof.
    fn tidy(&self, model: &Model, merged: Solutions) -> Result<Solutions, Error> {
        let idle =
            self.with_precisions(Solver::new(model.system())).contractor(Identity).bisector(RoundRobin);
        Ok(idle.search(Search::default().threads(1).max_cells(0)).run_from(merged.boxes)?)
    }

    fn inherit(&mut self, saved: &ResultFile) {
        precision::inherit(&mut self.precision, &mut self.precisions, saved);
    }

    fn restore(&self, model: &Model, saved: &ResultFile) -> Result<(Solutions, Option<&'static str>), Error> {
        let is_refined = is_finer(Some(self.precision()), &self.precisions, saved)
            || (saved.is_restricted() && !self.is_restricted());
        let (mut boxes, domain) = (Vec::new(), model.system().domain());
        for list in saved.lists() {
            let class = Class::named(list.name()).ok_or_else(|| unknown_class(list.name()))?;
            // Nothing ties a COV file to the model, so its proofs are made again.
            let reopens = saved.is_cov() || (class == Class::Unknown && is_refined);
            for entry in list.entries() {
                let mut enclosure = Enclosure::new(class, entry.region.into());
                if reopens {
                    enclosure.class = Class::Pending;
                    enclosure.region.intersect_with(&domain);
                } else {
                    enclosure.parameters = entry.parameters.into();
                    enclosure.uniqueness = entry.uniqueness.map(Into::into);
                    enclosure.reason = entry.reason.filter(|_| class == Class::Unknown);
                }
                boxes.extend(Some(enclosure).filter(|enclosure| !enclosure.region.has_no_point()));
            }
        }
        // The search takes the last box first, and those that were proved before are the cheapest.
        if saved.is_cov() {
            boxes.reverse();
        }
        let status = match boxes.iter().any(|enclosure| enclosure.class == Class::Pending) {
            true => Status::Stopped(Stop::Interrupted),
            false if boxes.is_empty() => Status::Infeasible,
            false => Status::Complete,
        };
        Ok((Solutions::new(status, boxes), None))
    }

    fn write_json(
        &self,
        model: &Model,
        answer: &Solutions,
        header: Header,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        #[derive(Serialize)]
        struct Object<'a> {
            #[serde(flatten)]
            header: Header<'a>,
            precision: Number,
            #[serde(skip_serializing_if = "BTreeMap::is_empty")]
            precisions: BTreeMap<&'a str, Number>,
            boxes: Vec<Classified<'a>>,
        }
        let boxes = answer.boxes.iter().map(|enclosure| Classified {
            reason: enclosure.reason.map(Reason::name),
            parameters: &enclosure.parameters,
            uniqueness: enclosure.uniqueness.as_deref().filter(|_| header.is_resumable()).map(Region),
            ..Classified::new(enclosure.class.name(), &enclosure.region)
        });
        let precisions = precision::by_name(&self.precisions, model);
        json::write(
            out,
            &Object { precision: Number(self.precision()), precisions, boxes: boxes.collect(), header },
        )
    }

    fn write_cov(&self, model: &Model, answer: &Solutions, out: &mut dyn Write) -> io::Result<()> {
        cov::write_covering(out, model.system(), answer, |index| answer.boxes.get(index))
    }
}

impl Sealed for Solutions {}

impl Answer for Solutions {
    fn status(&self) -> &'static str {
        match self.status {
            Status::Complete => "complete",
            Status::Infeasible => "infeasible",
            _ => "stopped",
        }
    }

    fn stop(&self) -> Option<Stop> {
        if let Status::Stopped(stop) = self.status { Some(stop) } else { None }
    }

    fn set_stop(&mut self, stop: Stop) {
        self.status = Status::Stopped(stop);
    }

    fn effort(&self) -> (u64, Duration) {
        (self.cells, self.elapsed)
    }

    fn set_effort(&mut self, cells: u64, elapsed: Duration) {
        (self.cells, self.elapsed) = (cells, elapsed);
    }

    fn found(&self) -> Found {
        self.boxes.iter().fold(Found::default(), |Found { solutions, boxes }, one| Found {
            solutions: solutions + u64::from(matches!(one.class, Class::Solution | Class::Inner)),
            boxes: boxes + u64::from(one.class != Class::Pending),
        })
    }

    fn rows(&self) -> impl Iterator<Item = (&str, &[Interval])> {
        self.boxes.iter().map(|enclosure| (enclosure.class.name(), &*enclosure.region))
    }
}
