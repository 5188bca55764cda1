//! One stretch of each search, from a result to a later one.

use std::sync::{Arc, Mutex, PoisonError};

use tahr::shared::{Failure, Terms};
use tahr_ctc::{Contractor, Separator};
use tahr_model::Model;
use tahr_optim::{Optimizer, Optimum};
use tahr_paver::{Class, Paver, Paving, Search};
use tahr_solver::{Assembler, Solutions, Solver};

use crate::table::Value;

pub(crate) fn optimizer<'a>(model: &'a Model, terms: Terms) -> Optimizer<'a> {
    let [relative, absolute] = terms.gaps;
    Optimizer::new(model.system()).relative_gap(relative).absolute_gap(absolute).thickness(terms.thickness)
}

pub(crate) struct Advance {
    model: Arc<Model>,
    terms: Terms,
    /// Contractors are not `Sync`.
    custom: Mutex<Option<Value>>,
}

impl Advance {
    /// The open cells beyond which an optimisation dives.
    const MOST_BYTES: u64 = 2 << 30;

    pub(crate) fn new(model: Arc<Model>, terms: Terms, custom: Option<Value>) -> Self {
        Self { model, terms, custom: custom.into() }
    }

    fn custom(&self) -> Option<Value> {
        self.custom.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn solve(&self, from: &Solutions, search: Search) -> Result<Solutions, Failure> {
        let assembled = self.model.program().map(|program| Assembler::new(program).solver());
        let mut solver = assembled.unwrap_or_else(|| Solver::new(self.model.system())).search(search);
        solver = self.terms.precision.into_iter().fold(solver, Solver::precision);
        if let Some(Value::Contractor(contractor)) = self.custom() {
            solver = solver.contractor(contractor.boxed());
        }
        Ok(solver.run_from(from.boxes.clone())?)
    }

    pub(crate) fn optimize(&self, from: &Optimum, search: Search) -> Result<Optimum, Failure> {
        let optimizer = optimizer(&self.model, self.terms).search(search.max_memory(Self::MOST_BYTES));
        let point = from.point.as_ref().map(|point| point.mid());
        Ok(optimizer.run_from(from.frontier.clone(), point.as_deref())?)
    }

    pub(crate) fn pave(&self, from: &Paving, search: Search) -> Result<Paving, Failure> {
        let system = self.model.system();
        let paver = match (self.custom(), self.model.program()) {
            (Some(Value::Separator(set)), _) => {
                // A domain whose bounds are no doubles is searched a little beyond them.
                let inexact =
                    system.variables().iter().filter(|one| one.domain().inner() != one.domain().outer());
                let domains = inexact.map(|variable| variable.expr().within(variable.domain()));
                let own = system.constraints().iter().cloned().chain(domains);
                Paver::of(Separator::intersection(own.map(|one| Separator::of(&one)).chain([set])))
            }
            (_, Some(program)) => Assembler::new(program).paver(),
            _ => Paver::of(system),
        };
        // The default depends on the starting boxes, so later stretches keep that of the first.
        let precision = self.terms.precision.or(from.precision.is_finite().then_some(from.precision));
        Ok(precision
            .into_iter()
            .fold(paver, Paver::precision)
            .search(search)
            .run_from(from.of(Class::Pending))?)
    }
}
