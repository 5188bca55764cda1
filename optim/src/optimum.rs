//! What an optimiser returns.

use std::time::Duration;

use tahr_interval::IntervalBox;
use tahr_paver::Stop;
use tahr_solver::Enclosure;

use crate::incumbent::Gap;

/// An enclosure of the global optimum, which holds however the search ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Optimum {
    /// How the search ended.
    pub status: Status,
    /// At most the optimum. With no feasible point a minimum is +∞, and a maximum −∞.
    pub lower: f64,
    /// At least the optimum.
    pub upper: f64,
    /// A thin box that is proved to hold a feasible point, whose objective is between the bounds.
    pub point: Option<IntervalBox>,
    /// A point that would have changed the result, but for inequalities that it only just misses.
    pub near_miss: Option<NearMiss>,
    /// If they were [asked for](crate::Optimizer::minimizers), boxes that cover every global minimiser, or maximiser,
    /// by class. A [solution](crate::Class::Solution) holds exactly one local minimiser, which no other solution holds.
    /// The rest are [unknown](crate::Class::Unknown) or [pending](crate::Class::Pending).
    pub minimizers: Option<Vec<Enclosure>>,
    /// What is left to search, for [`Optimizer::run_from`](crate::Optimizer::run_from).
    pub frontier: Frontier,
    /// The nodes of the search tree.
    pub cells: u64,
    /// The wall-clock time, preparation included.
    pub elapsed: Duration,
}

impl Optimum {
    /// A result from its parts, such as one that was saved, with no point and no effort counted.
    pub fn new(status: Status, lower: f64, upper: f64, frontier: Frontier) -> Self {
        Self {
            status,
            lower,
            upper,
            point: None,
            near_miss: None,
            minimizers: None,
            frontier,
            cells: 0,
            elapsed: Duration::ZERO,
        }
    }

    /// Turns a minimum of f into the maximum of −f, and back.
    pub(crate) fn negate(&mut self) {
        (self.lower, self.upper) = (-self.upper, -self.lower);
        self.near_miss.iter_mut().for_each(|miss| miss.value = -miss.value);
        self.frontier.negate();
    }
}

/// A point that fails only by rounding. It is a hint that a [widening](crate::Optimizer::widening) would help, and
/// proves nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct NearMiss {
    /// Its objective.
    pub value: f64,
    /// By how much it may miss an inequality.
    pub excess: f64,
}

/// The state of an unfinished search. Its bounds are on the side that the search must prove: lower bounds for a
/// minimum, upper bounds for a maximum.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frontier {
    /// The boxes still to search, each with a bound on the objective in it.
    pub open: Vec<(IntervalBox, f64)>,
    /// A bound that holds for the optimum unless that lies in an open box.
    pub settled: f64,
}

impl Frontier {
    /// A frontier from its parts.
    pub fn new(open: Vec<(IntervalBox, f64)>, settled: f64) -> Self {
        Self { open, settled }
    }

    pub(crate) fn negate(&mut self) {
        self.open
            .iter_mut()
            .map(|(_, bound)| bound)
            .chain([&mut self.settled])
            .for_each(|bound| *bound = -*bound);
    }
}

/// How an optimisation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The bounds are within the gap that was asked for.
    Optimal,
    /// It is proved that no point is feasible.
    Infeasible,
    /// The bound on the objective is infinite on a box where splitting cannot improve it. This is no proof: the
    /// true optimum may be finite.
    Unbounded,
    /// The search ended with the gap open, on boxes that cannot be split.
    Undecided,
    /// A limit or an interrupt came first.
    Stopped(Stop),
}

impl Status {
    /// Of a minimisation with these bounds, and this bound on all but its open boxes.
    pub(crate) fn of([lower, upper]: [f64; 2], gap: Gap, settled: f64, stop: Option<Stop>) -> Self {
        match stop {
            _ if gap.is_met(lower, upper) => Self::Optimal,
            _ if settled == f64::NEG_INFINITY => Self::Unbounded,
            Some(stop) => Self::Stopped(stop),
            None if lower == f64::INFINITY => Self::Infeasible,
            None => Self::Undecided,
        }
    }
}
