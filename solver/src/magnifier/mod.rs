//! Local models of the equations in high precision, for where doubles overflow or lose their digits.
//!
//! Around a centre, the equations become polynomials in the small offsets, whose coefficients are computed with 256
//! bits and any exponent. Rounded to doubles, those have no cancellation left, so the ordinary contractors and the
//! ordinary certificate work on them.

mod elementary;
mod jet;
mod model;
mod precise;

use std::sync::Arc;

use model::{Depth, Equation, models};
use tahr_ctc::{Composition, Contractor, Empty, Hints, Throttle, hc4, newton};
use tahr_expr::System;
use tahr_interval::IntervalBox;

use crate::certifier::{Certifier, Region, Verdict};

/// The work, about 50 ms, that may go to boxes that would otherwise be reported as undecided.
const FIRST_RESERVE: f64 = 1e7;
/// A model that certifies a root earns this many times its cost, so that any number of roots can be served.
const REWARD: f64 = 4.0;
/// A cell is small from this share of its coordinates down. A search seldom stays there, unless it is stuck.
const SMALL: f64 = 1e-3;
/// The shares of the search's work, on small and on other cells, that go to new models.
const SHARE_WHEN_SMALL: f64 = 0.2;
const SHARE_OTHERWISE: f64 = 0.003;
/// A guess at the cost of the first model, against one evaluation of the equations.
const FIRST_COST: f64 = 3000.0;
/// Even a model that fails at once has taken about this much.
const LEAST_COST: f64 = 10_000.0;
/// With larger equations a model would take seconds.
const LARGEST_COST: usize = 5000;

#[derive(Clone)]
struct LocalModel {
    system: System,
    valid: IntervalBox,
    contractor: Composition,
    throttle: Throttle,
}

#[derive(Clone)]
pub(crate) struct Magnifier {
    /// `None` where models cannot help.
    system: Option<Arc<System>>,
    model: Option<LocalModel>,
    /// The work that may go to certificates, and to contraction.
    reserve: f64,
    credit: f64,
    /// That of the last model.
    cost: f64,
    /// The work on the meter when credit was last counted.
    counted: u64,
}

impl Magnifier {
    /// For the equations of `system`, whose certifier this is.
    pub(crate) fn new(system: &System, certifier: &Certifier) -> Self {
        let can_help =
            certifier.equations() > 0 && !certifier.is_uncertain() && certifier.cost() <= LARGEST_COST;
        Self {
            system: can_help.then(|| Arc::new(system.clone())),
            model: None,
            reserve: FIRST_RESERVE,
            credit: 0.0,
            cost: FIRST_COST * certifier.cost() as f64,
            counted: 0,
        }
    }

    /// Replaces the model by one around `cell`.
    fn build(&mut self, cell: &IntervalBox, depth: Depth, hints: Hints) -> Option<&mut LocalModel> {
        let (system, start) = (self.system.as_ref()?, hints.work());
        let equations: Vec<_> = system.equations().map(|residual| Equation::new(residual, depth)).collect();
        self.model = models(&equations, cell, hints).map(|(models, valid)| {
            let system = system.with_constraints(models.iter().map(|model| model.equals(0.0)));
            let contractor = hc4(&system).then(newton(&system));
            LocalModel { system, valid, contractor, throttle: Throttle::new(SHARE_OTHERWISE, 20.0) }
        });
        self.cost = ((hints.work() - start) as f64).max(LEAST_COST);
        self.model.as_mut()
    }

    /// Contracts with the last model where that holds, and makes a new one whenever the search has earned it.
    pub(crate) fn contract(&mut self, cell: &mut IntervalBox, hints: Hints) -> Result<(), Empty> {
        if self.system.is_none() {
            return Ok(());
        }
        let is_small = cell.iter().all(|side| side.extent() <= SMALL * side.mag().max(1.0));
        let elsewhere = hints.work().saturating_sub(self.counted) as f64;
        self.credit += elsewhere * if is_small { SHARE_WHEN_SMALL } else { SHARE_OTHERWISE };
        if self.credit > self.cost {
            self.build(cell, Depth::ALL[0], hints);
            self.credit = 0.0;
        }
        let outcome = match &mut self.model {
            Some(LocalModel { valid, contractor, throttle, .. }) if cell.is_subset(valid) => {
                throttle.run(cell, hints.with_impact(None), |x, hints| contractor.contract(x, hints))
            }
            _ => Ok(()),
        };
        self.counted = hints.work();
        outcome
    }

    /// An attempt on a cell that doubles left undecided: with the last model, and while the reserve lasts with one
    /// of its own.
    pub(crate) fn certify(&mut self, cell: &IntervalBox, hints: Hints) -> Verdict {
        let mut narrowed = cell.clone();
        if let Some(model) = self.model.as_mut().filter(|model| cell.is_subset(&model.valid))
            && model.contractor.contract(&mut narrowed, hints.with_impact(None)).is_err()
        {
            return Verdict::NoRoot;
        }
        for depth in Depth::ALL {
            let Some(model) = (self.reserve > 0.0).then(|| self.build(&narrowed, depth, hints)) else {
                break;
            };
            let verdict = model.map(|model| model.certify(narrowed.clone(), hints));
            self.reserve +=
                if matches!(verdict, Some(Verdict::Root(_))) { REWARD * self.cost } else { -self.cost };
            match verdict {
                Some(Verdict::Undecided) => {}
                other => return other.unwrap_or(Verdict::Undecided),
            }
        }
        Verdict::Undecided
    }
}

impl LocalModel {
    /// `cell` must be where the model holds.
    fn certify(&mut self, mut cell: IntervalBox, hints: Hints) -> Verdict {
        match self.contractor.contract(&mut cell, hints.with_impact(None)) {
            Err(Empty) => Verdict::NoRoot,
            Ok(()) => {
                Certifier::local(&self.system, self.valid.clone()).certify(&cell, Region::Inside, hints)
            }
        }
    }
}
