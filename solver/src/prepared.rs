//! A short search whose parts are made once, for all values of a system's parameters.

use std::time::Instant;

use tahr_ctc::{Contractor, Hc4, Hints, hc4};
use tahr_expr::System;
use tahr_interval::{Interval, IntervalBox};
use tahr_paver::Class;

use crate::certifier::{Certificate, Certifier, Region, Verdict};
use crate::cluster::clusters;
use crate::inequalities::{Holds, Inequalities};
use crate::pivots::Pivots;
use crate::splitting::has_converged;
use crate::subdivision::{End, Limits, Rule};
use crate::{Enclosure, Solutions, Status, Subdivision};

/// Up to this many cells cost about what the general solver spends on its set-up and its forecasts.
const MOST_CELLS: u64 = 4000;

/// Solves a square system whose last variables are parameters, if its roots are regular, inside the domain, and soon
/// found. That is the usual case of a small system, in which the set-up of a [`Solver`](crate::Solver) would be most
/// of the work.
#[doc(hidden)]
#[derive(Clone)]
pub struct Prepared {
    unknowns: usize,
    pivots: Pivots,
    propagation: Hc4,
    subdivision: Subdivision,
    certifier: Certifier,
    inequalities: Inequalities,
}

impl std::fmt::Debug for Prepared {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Prepared").field("unknowns", &self.unknowns).finish_non_exhaustive()
    }
}

impl Prepared {
    /// `None` unless there are as many equations as `unknowns`, and few of them.
    pub fn new(system: &System, unknowns: usize) -> Option<Self> {
        let (is_square, equations) = (system.equations().count() == unknowns, system.relations().count());
        (is_square && equations - system.inequalities().count() == unknowns && Subdivision::suits(unknowns))
            .then(|| {
                let presolved = system.tighten();
                Self {
                    unknowns,
                    pivots: Pivots::all(unknowns),
                    propagation: hc4(&presolved),
                    subdivision: Subdivision::with_parameters(&presolved, unknowns),
                    certifier: Certifier::new(system),
                    inequalities: Inequalities::new(system),
                }
            })
    }

    /// All the solutions in the domain, each certified, or `None`. `region` is the domain, with the parameters' values.
    pub fn solve(&mut self, region: &[Interval]) -> Option<Solutions> {
        let (start, hints, values) = (Instant::now(), Hints::default(), &region[self.unknowns..]);
        if !has_converged(values) || self.certifier.is_uncertain() {
            return None;
        }
        let mut region = IntervalBox::from(region);
        if !self.subdivision.applies_to(&region) {
            self.propagation
                .contract(&mut region, hints)
                .ok()
                .filter(|()| self.subdivision.applies_to(&region))?;
        }
        let limits = Limits { precision: 0.0, cells: MOST_CELLS };
        if self.subdivision.search([(&*region, 1.0)], Rule::Blame, limits, hints) != End::Finished {
            return None;
        }
        let (cover, mut roots) = (self.subdivision.cover(), Vec::<Certificate>::new());
        for (piece, _) in cover.small.iter() {
            // A contraction may have narrowed the parameters, but a proof is for all their values.
            region[..self.unknowns].copy_from_slice(&piece[..self.unknowns]);
            region[self.unknowns..].copy_from_slice(values);
            let is_known = |x: &IntervalBox| roots.iter().any(|root| x.is_subset(&root.uniqueness));
            if is_known(&region) {
                continue;
            }
            let root = match self.certifier.by_newton(&region, Region::Inside, &self.pivots, hints) {
                Verdict::NoRoot => continue,
                Verdict::Root(root) if root.existence[self.unknowns..] == *values => root,
                _ => return None,
            };
            let x = &root.existence;
            match self.inequalities.domains_on(x).min(self.inequalities.constraints_on(x, hints)) {
                Holds::Nowhere => {}
                _ if is_known(x) || roots.iter().any(|other| other.existence.is_subset(&root.uniqueness)) => {
                }
                Holds::Everywhere if !roots.iter().any(|other| other.existence.intersects(x)) => {
                    roots.push(root)
                }
                _ => return None,
            }
        }
        let enclosure = |root: Certificate| Enclosure {
            uniqueness: Some(root.uniqueness[..self.unknowns].into()),
            ..Enclosure::new(Class::Solution, root.existence[..self.unknowns].into())
        };
        let boxes =
            Vec::from_iter(clusters(roots.into_iter().map(enclosure).collect(), 0.0).into_iter().flatten());
        let status = if boxes.is_empty() { Status::Infeasible } else { Status::Complete };
        Some(Solutions { status, boxes, cells: cover.cells + 1, elapsed: start.elapsed() })
    }
}
