//! Local models of the equations in high precision, for where doubles overflow or lose their digits.
//!
//! Around a centre, the equations become polynomials in the small offsets, whose coefficients are computed with 256
//! bits and any exponent. Rounded to doubles, those have no cancellation left, so the ordinary contractors and the
//! ordinary certificate work on them.

mod model;

use std::fmt;
use std::sync::Arc;

use model::{Depth, Equation, models};
use tahr_ctc::{Composition, Contractor, Empty, Hints, Throttle, hc4, newton};
use tahr_expr::{System, Tape};
use tahr_interval::{Interval, IntervalBox};

use crate::certifier::{Certifier, Region, Verdict, has_uncertain_constant};

/// The work, about 50 ms, that may go to boxes that would otherwise be reported as undecided.
const FIRST_RESERVE: f64 = 1e7;
/// A model that certifies an isolated root earns this many times its cost, so that any number of them can be served.
/// A piece of a curve earns nothing, since splitting finds the next one far more cheaply.
const REWARD: f64 = 4.0;
/// A cell is small from this share of its coordinates down. Every root ends in one, but a search that meets so many
/// in a row is stuck.
const SMALL: f64 = 1e-3;
const STUCK: u32 = 8;
/// About 3 ms, which is more than a small cell takes where a model could help.
const LONG_PAUSE: f64 = 6e5;
/// The shares of the search's work, when it is stuck and otherwise, that go to new models.
const SHARE_WHEN_STUCK: f64 = 0.2;
const SHARE_OTHERWISE: f64 = 0.003;
/// A guess at the cost of the first model, against one evaluation of the equations.
const FIRST_COST: f64 = 3000.0;
/// The last model may take this many times the other work when it settles every box.
const SHARE_PER_BENEFIT: f64 = 20.0;
/// Even a model that fails at once has taken about this much.
const LEAST_COST: f64 = 10_000.0;
/// With larger equations a model would take seconds.
const LARGEST_COST: usize = 5000;

#[derive(Clone)]
struct LocalModel {
    system: System,
    valid: IntervalBox,
    contractor: Composition,
}

impl LocalModel {
    fn holds_on(&self, x: &[Interval]) -> bool {
        x.iter().zip(self.valid.iter()).all(|(side, &valid)| side.is_subset(valid))
    }

    /// The model must hold on `cell`.
    fn certify(&mut self, mut cell: IntervalBox, hints: Hints) -> Verdict {
        match self.contractor.contract(&mut cell, hints.with_impact(None)) {
            Err(Empty) => Verdict::NoRoot,
            Ok(()) => {
                Certifier::local(&self.system, self.valid.clone()).certify(&cell, Region::Inside, hints)
            }
        }
    }
}

/// Makes models, and keeps the last.
#[derive(Clone)]
struct Modeller {
    system: Arc<System>,
    last: Option<LocalModel>,
    /// That of the last model, or a guess once the system has been looked at. It is infinite if models cannot help.
    cost: Option<f64>,
}

impl Modeller {
    fn new(system: &System) -> Self {
        Self { system: Arc::new(system.clone()), last: None, cost: None }
    }

    fn cost(&mut self) -> f64 {
        *self.cost.get_or_insert_with(|| {
            let size: usize = self.system.equations().map(|residual| Tape::new(&residual).cost()).sum();
            let is_uncertain = self.system.equations().any(|residual| has_uncertain_constant(&residual));
            if size == 0 || size > LARGEST_COST || is_uncertain {
                f64::INFINITY
            } else {
                FIRST_COST * size as f64
            }
        })
    }

    /// Replaces the model by one around `cell`.
    fn build(&mut self, cell: &IntervalBox, depth: Depth, hints: Hints) -> Option<&mut LocalModel> {
        let start = hints.work();
        let equations: Vec<_> =
            self.system.equations().map(|residual| Equation::new(residual, depth)).collect();
        self.last = models(&equations, cell, hints).map(|(models, valid)| {
            let system = self.system.with_constraints(models.iter().map(|model| model.equals(0.0)));
            LocalModel { contractor: hc4(&system).then(newton(&system)), system, valid }
        });
        self.cost = Some(((hints.work() - start) as f64).max(LEAST_COST));
        self.last.as_mut()
    }
}

/// Contracts with a Taylor model of the equations, computed with 256 bits around a recent box.
///
/// That ends a search that is stuck in rounding error, as around close roots of a polynomial that is multiplied out.
/// It rations itself by the work on the [meter](Hints::with_meter), mostly by that on small boxes, and does nothing
/// without one.
#[derive(Clone)]
pub struct Magnifier {
    modeller: Modeller,
    throttle: Throttle,
    /// The work that may go to the next model.
    credit: f64,
    /// The work on the meter when credit was last counted.
    counted: u64,
    small_in_a_row: u32,
}

impl fmt::Debug for Magnifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Magnifier").finish_non_exhaustive()
    }
}

impl Magnifier {
    /// For the equations of `system`. It works best if they are independent.
    pub fn new(system: &System) -> Self {
        Self {
            modeller: Modeller::new(system),
            throttle: Throttle::default(),
            credit: 0.0,
            counted: 0,
            small_in_a_row: 0,
        }
    }
}

impl Contractor for Magnifier {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        let is_small = x.iter().all(|side| side.extent() <= SMALL * side.mag().max(1.0));
        let elsewhere = hints.work().saturating_sub(self.counted) as f64;
        // After a long pause, the search has not been among these small cells.
        let is_small = is_small && elsewhere < LONG_PAUSE;
        self.small_in_a_row = if is_small { self.small_in_a_row.saturating_add(1) } else { 0 };
        self.credit +=
            elsewhere * if self.small_in_a_row >= STUCK { SHARE_WHEN_STUCK } else { SHARE_OTHERWISE };
        if self.credit > LEAST_COST && self.credit > self.modeller.cost() {
            self.modeller.build(&IntervalBox::from(&*x), Depth::ALL[0], hints);
            (self.credit, self.throttle) = (0.0, Throttle::new(SHARE_OTHERWISE, SHARE_PER_BENEFIT));
        }
        let outcome = self.modeller.last.as_mut().filter(|model| model.holds_on(x)).map_or(Ok(()), |model| {
            self.throttle.run(x, hints.with_impact(None), |x, hints| model.contractor.contract(x, hints))
        });
        self.counted = hints.work();
        outcome
    }
}

/// Certifies with local models where doubles have failed.
#[derive(Clone)]
pub(crate) struct PreciseCertifier {
    modeller: Modeller,
    /// The work that may still go to models.
    reserve: f64,
}

impl PreciseCertifier {
    pub(crate) fn new(system: &System) -> Self {
        Self { modeller: Modeller::new(system), reserve: FIRST_RESERVE }
    }

    /// Tries the last model, and while the reserve lasts one of the cell's own.
    pub(crate) fn certify(&mut self, cell: &IntervalBox, hints: Hints) -> Verdict {
        let mut narrowed = cell.clone();
        if let Some(model) = self.modeller.last.as_mut().filter(|model| model.holds_on(cell))
            && model.contractor.contract(&mut narrowed, hints.with_impact(None)).is_err()
        {
            return Verdict::NoRoot;
        }
        for depth in Depth::ALL {
            if self.reserve <= 0.0 || self.modeller.cost().is_infinite() {
                break;
            }
            let verdict = self
                .modeller
                .build(&narrowed, depth, hints)
                .map(|model| model.certify(narrowed.clone(), hints));
            let is_isolated = matches!(&verdict, Some(Verdict::Root(root)) if root.parameters.is_empty());
            self.reserve += self.modeller.cost() * if is_isolated { REWARD } else { -1.0 };
            match verdict {
                Some(Verdict::Undecided) => {}
                other => return other.unwrap_or(Verdict::Undecided),
            }
        }
        Verdict::Undecided
    }
}
