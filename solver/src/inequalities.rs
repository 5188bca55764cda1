//! Deciding the inequalities, the logic and the domains on a box, on the system as it was written.

use tahr_ctc::{Contractor, Hints, Separator};
use tahr_expr::{Bounds, System, VectorFunction};
use tahr_interval::{Interval, IntervalBox};

/// At which points of a box some conditions are proved to hold. Of several, the least counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Holds {
    Nowhere,
    Undecided,
    Everywhere,
}

impl Holds {
    pub(crate) fn of(bounds: Bounds, values: Interval, is_defined: bool) -> Self {
        if !bounds.may_meet(values) {
            Self::Nowhere
        } else if is_defined && bounds.holds(values) {
            Self::Everywhere
        } else {
            Self::Undecided
        }
    }
}

#[derive(Clone)]
pub(crate) struct Inequalities {
    function: VectorFunction,
    bounds: Vec<Bounds>,
    domains: Vec<Bounds>,
    logic: Vec<Separator>,
    scratch: IntervalBox,
}

impl Inequalities {
    pub(crate) fn new(system: &System) -> Self {
        let exprs = system.inequalities().map(|relation| relation.expr().clone());
        let logic = system.constraints().iter().filter(|constraint| constraint.as_logic().is_some());
        Self {
            logic: logic.map(Separator::of).collect(),
            scratch: IntervalBox::default(),
            function: VectorFunction::new(system.dimension(), exprs),
            bounds: system.inequalities().map(|relation| relation.bounds()).collect(),
            domains: system.variables().iter().map(|variable| variable.domain()).collect(),
        }
    }

    pub(crate) fn constraints_on(&mut self, x: &[Interval], hints: Hints) -> Holds {
        hints.spend(self.function.cost());
        let decide = |(row, &bounds)| {
            let (values, regularity) = self.function.enclose(row, x);
            Holds::of(bounds, values, regularity.is_defined())
        };
        let mut verdict = self.bounds.iter().enumerate().map(decide).min().unwrap_or(Holds::Everywhere);
        let mut empties = |contractor: &mut dyn Contractor| {
            self.scratch.assign(x);
            contractor.contract(&mut self.scratch, hints.with_impact(None)).is_err()
        };
        for Separator { outer, inner, .. } in &mut self.logic {
            if verdict == Holds::Nowhere || (verdict == Holds::Everywhere && empties(inner)) {
                continue;
            }
            verdict = if empties(outer) { Holds::Nowhere } else { Holds::Undecided };
        }
        verdict
    }

    pub(crate) fn domains_on(&self, x: &[Interval]) -> Holds {
        self.domains
            .iter()
            .zip(x)
            .map(|(&domain, &side)| Holds::of(domain, side, true))
            .min()
            .unwrap_or(Holds::Everywhere)
    }

    /// Whether every domain is proved to have a point.
    pub(crate) fn are_domains_inhabited(&self) -> bool {
        self.domains.iter().all(|domain| domain.is_inhabited())
    }

    /// The domain of a variable, rounded inward.
    pub(crate) fn inner_domain(&self, variable: usize) -> Interval {
        self.domains[variable].inner()
    }
}

impl From<Option<bool>> for Holds {
    /// The verdict of a test that may not decide.
    fn from(truth: Option<bool>) -> Self {
        truth.map_or(Self::Undecided, |truth| if truth { Self::Everywhere } else { Self::Nowhere })
    }
}
