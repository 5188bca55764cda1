use tahr_ctc::Hints;
use tahr_expr::System;
use tahr_interval::{Interval, IntervalBox};

use crate::problem::integer_variables;
use crate::{Heuristic, LocalOptimum, Offer, Site, Sqp};

/// A point that just fails its proof is sought again, with margins that are this many times as wide.
const GREAT_CAUTION: f64 = 1e3;

/// Runs the [local solver](Sqp) from the site's guess, with the integer variables fixed: by turns within
/// the site, and over the whole domain.
#[derive(Clone, Debug)]
pub struct LocalSearch {
    sqp: Sqp,
    domain: IntervalBox,
    integers: Vec<usize>,
    region: IntervalBox,
    calls: u64,
}

impl LocalSearch {
    /// For the objective and the constraints of `system`.
    pub fn new(system: &System) -> Self {
        let (domain, integers) = (system.domain(), integer_variables(system));
        Self { sqp: Sqp::new(system), region: domain.clone(), domain, integers, calls: 0 }
    }

    /// Descends from `start`, in `region` or else in the domain, and offers the result. If it cannot be
    /// proved feasible, it goes on with a wider margin.
    pub(crate) fn descend(
        &mut self,
        start: &[f64],
        region: Option<&[Interval]>,
        offer: &mut dyn FnMut(&[f64]) -> Offer,
        hints: Hints,
    ) -> LocalOptimum {
        self.region.assign(region.unwrap_or(&self.domain));
        for &variable in &self.integers {
            self.region[variable] = self.region[variable].clamp(start[variable].round()).into();
        }
        let mut optimum = self.sqp.minimize(start, &self.region, 1.0, hints).clone();
        if offer(&optimum.point) == Offer::Unproved && self.sqp.is_nearly_feasible() {
            optimum = self.sqp.minimize(&optimum.point, &self.region, GREAT_CAUTION, hints).clone();
            offer(&optimum.point);
        }
        optimum
    }
}

impl Heuristic for LocalSearch {
    fn search(&mut self, site: Site, offer: &mut dyn FnMut(&[f64]) -> Offer, hints: Hints) {
        self.calls += 1;
        self.descend(site.guess, (self.calls % 2 == 1).then_some(site.region), offer, hints);
    }
}
