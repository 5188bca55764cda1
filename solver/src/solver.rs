//! The builder, and the run from a system to its solutions.

use std::time::Instant;

use tahr_ctc::{Contractor, Hints, Stats, hc4};
use tahr_expr::System;
use tahr_interval::IntervalBox;
use tahr_lp::LpSolver;
use tahr_paver::{Bisector, Cell, Class, Search, SearchError, widths};

use crate::bounding::bounded_domain;
use crate::explorer::{Parts, Prover, Shortcuts};
use crate::horizon::Horizon;
use crate::inequalities::Holds;
use crate::multistart::Multistart;
use crate::proofs::Proofs;
use crate::redundancy::without_decided_inequalities;
use crate::scout::Scout;
use crate::splitting::Splitting;
use crate::strategy::{DefaultParts, default_bisectors, last_resort, presolved};
use crate::tidy::tidy;
use crate::tournament::Tournament;
use crate::{Enclosure, Solutions, Status, Subdivision, Technique, Tuning};

/// Branch and prune, with proofs.
///
/// ```
/// use tahr_ctc::{Contractor, hc4, newton};
/// use tahr_expr::{System, variables};
/// use tahr_paver::RoundRobin;
/// use tahr_solver::{Class, Search, Solver};
///
/// let [x] = variables(["x"]);
/// let system = System::builder().variable(&x, -10.0..=10.0).constraint(x.sin().equals(&x / 4.0)).build()?;
/// let roots = Solver::new(&system)
///     .contractor(hc4(&system).then(newton(&system)))
///     .bisector(RoundRobin)
///     .search(Search::default().threads(1).max_cells(10_000))
///     .precision(1e-8)
///     .run()?;
/// assert_eq!(roots.count(Class::Solution), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Solver<'a> {
    system: &'a System,
    contractor: Option<Box<dyn Contractor>>,
    bisector: Option<Box<dyn Bisector>>,
    rival: Option<Box<dyn Bisector>>,
    subdivision: Option<Subdivision>,
    splitting: Splitting,
    own_precisions: Vec<(usize, f64)>,
    search: Search,
    tuning: Tuning,
}

impl<'a> Solver<'a> {
    /// The width at which splitting stops, unless [`precision`](Self::precision) sets another.
    pub const DEFAULT_PRECISION: f64 = 1e-3;

    /// The default strategy for `system`, whose objective it ignores.
    pub fn new(system: &'a System) -> Self {
        Self {
            system,
            contractor: None,
            bisector: None,
            rival: None,
            subdivision: None,
            splitting: Splitting::new(Self::DEFAULT_PRECISION),
            own_precisions: Vec::new(),
            search: Search::default(),
            tuning: Tuning::default(),
        }
    }

    /// Replaces the [default contractor](crate::default_contractor). It must lose no solution.
    pub fn contractor(self, contractor: impl Contractor + 'static) -> Self {
        Self { contractor: Some(contractor.boxed()), ..self }
    }

    /// Replaces the default bisector, the smear weighted by curvature, or in a long search the plain sum of
    /// smears if that proves better.
    pub fn bisector(self, bisector: impl Bisector + 'static) -> Self {
        Self { bisector: Some(Box::new(bisector)), ..self }
    }

    /// Gives the bisector a rival. In a long search the rival searches small subtrees again, with a twenty-fifth of the
    /// work, and takes over if it needs clearly less.
    pub fn rival(self, bisector: impl Bisector + 'static) -> Self {
        Self { rival: Some(Box::new(bisector)), ..self }
    }

    /// Hands whole subtrees to `subdivision`, for as long as forecasts favour it over the contractor and the bisector.
    /// The default strategy does so by itself, and one with a contractor or a bisector of your own does not.
    pub fn subdivision(self, subdivision: Subdivision) -> Self {
        Self { subdivision: Some(subdivision), ..self }
    }

    /// Replaces the LP back end of the default contractor.
    pub fn lp_solver(self, solver: impl LpSolver + 'static) -> Self {
        Self { tuning: self.tuning.lp_solver(solver), ..self }
    }

    /// Sets the width at which splitting stops. Certified roots are refined as far as doubles allow anyway.
    pub fn precision(self, precision: f64) -> Self {
        Self { splitting: Splitting { precision, ..self.splitting }, ..self }
    }

    /// Gives the variable with this index a precision of its own.
    pub fn precision_of(mut self, variable: usize, precision: f64) -> Self {
        self.own_precisions.push((variable, precision));
        self
    }

    /// Splits a box that is wider than this before it tries a proof on it.
    pub fn max_width(self, max_width: f64) -> Self {
        Self { splitting: Splitting { max_width, ..self.splitting }, ..self }
    }

    /// Never splits the variables with these indices.
    pub fn never_split(self, variables: impl IntoIterator<Item = usize>) -> Self {
        Self { splitting: Splitting { unsplit: variables.into_iter().collect(), ..self.splitting }, ..self }
    }

    /// Sets the order, the limits and the threads.
    pub fn search(self, search: Search) -> Self {
        Self { search, ..self }
    }

    /// Tallies the stages of the default contractor in `stats`.
    pub fn stats(self, stats: &Stats) -> Self {
        Self { tuning: self.tuning.stats(stats), ..self }
    }

    /// Switches off a part of the default contractor.
    pub fn without(self, technique: Technique) -> Self {
        Self { tuning: self.tuning.without(technique), ..self }
    }

    /// Replaces the LP back end, the tallies and what is switched off, all at once.
    pub fn tuning(self, tuning: Tuning) -> Self {
        Self { tuning, ..self }
    }

    /// Searches the whole domain.
    pub fn run(self) -> Result<Solutions, SearchError> {
        let domain = Enclosure::new(Class::Pending, self.system.domain());
        self.run_from(vec![domain])
    }

    /// Goes on from the boxes of earlier results for the same system: it searches the pending ones, and takes
    /// the others on trust. A root that several results hold comes out once.
    pub fn run_from(mut self, boxes: Vec<Enclosure>) -> Result<Solutions, SearchError> {
        let start = Instant::now();
        let widths = widths(self.splitting.precision, &self.own_precisions, self.system.dimension());
        let widths = widths.map_err(SearchError::Setting)?;
        if !self.own_precisions.is_empty() {
            self.splitting.precision = widths.iter().copied().fold(f64::INFINITY, f64::min);
            self.splitting.widths = widths;
        }
        self.check(&boxes)?;
        let (open, settled): (Vec<_>, Vec<_>) =
            boxes.into_iter().partition(|enclosure| enclosure.class == Class::Pending);
        let (system, precision, search) =
            (self.system, self.splitting.precision, self.search.clone().started_at(start));
        let mut proofs = Proofs::new(&without_decided_inequalities(system));
        let presolved =
            (self.contractor.is_none() || self.bisector.is_none()).then(|| presolved(system, &self.tuning));
        let presolved = presolved.unwrap_or_else(|| system.clone());
        let domain = bounded_domain(&presolved, &self.tuning, &search.meter()).ok().filter(|domain| {
            proofs.whole.inequalities.constraints_on(domain, Hints::default()) != Holds::Nowhere
        });
        let horizon = Horizon::new(system, domain.as_deref().unwrap_or_default(), &self.splitting.unsplit);
        let root = |mut enclosure: Enclosure| {
            enclosure.region.intersect_with(domain.as_ref()?);
            (!enclosure.region.has_no_point()).then(|| Cell::new(enclosure.region))
        };
        let roots: Vec<_> = open.into_iter().filter_map(root).collect();
        let is_fresh = matches!(&roots[..], [only] if Some(&only.region) == domain.as_ref());
        let splitting = self.splitting.clone();
        let parts = self.into_parts(presolved, &proofs.whole.system, domain, is_fresh);
        let prover = Prover::new(parts, proofs.clone(), horizon.clone(), splitting, &settled);
        tracing::info!(variables = system.dimension(), elapsed = ?start.elapsed(), "prepared");

        let outcome = search.run(prover, roots)?;
        let pending = outcome.pending.into_iter().map(|cell| Enclosure::new(Class::Pending, cell.region));
        let mut found = settled;
        for mut output in outcome.outputs {
            // The longer list takes in the shorter, since there may be millions of boxes.
            if output.len() > found.len() {
                std::mem::swap(&mut output, &mut found);
            }
            found.append(&mut output);
        }
        found.extend(pending);
        tracing::info!(cells = outcome.cells, boxes = found.len(), elapsed = ?start.elapsed(), "searched");

        let boxes = tidy(found, &mut proofs, &horizon, precision, outcome.stop.is_some());
        let finished = if boxes.is_empty() { Status::Infeasible } else { Status::Complete };
        Ok(Solutions {
            status: outcome.stop.map_or(finished, Status::Stopped),
            boxes,
            cells: outcome.cells,
            elapsed: start.elapsed(),
        })
    }

    /// The parts that were given, and the default ones for the others. `is_fresh` says that all of `domain` is open.
    fn into_parts(
        self,
        presolved: System,
        independent: &System,
        domain: Option<IntervalBox>,
        is_fresh: bool,
    ) -> Parts {
        let (tuning, is_default) = (&self.tuning, self.contractor.is_none() && self.bisector.is_none());
        let (bisector, rival) =
            self.bisector.map_or_else(|| default_bisectors(&presolved, tuning), |own| (own, None));
        // The subdivision and the blocks split whatever they like, depth first.
        let has_free_hand = self.splitting.unsplit.is_empty() && self.search.is_depth_first();
        let (mut shortcuts, mut subdivision) = (Shortcuts::default(), self.subdivision);
        let contractor = match (self.contractor, domain.filter(|it| it.width() > self.splitting.precision)) {
            (Some(contractor), _) => contractor,
            // Preparing the whole strategy would cost more than the one cell.
            (None, None) => tuning.watched("hc4", hc4(&presolved)),
            (None, Some(domain)) => {
                let parts = DefaultParts::new(presolved, independent, tuning);
                if is_default && has_free_hand {
                    shortcuts.blocks = parts.blocks();
                    subdivision = subdivision.or_else(|| parts.subdivision());
                }
                if is_default && is_fresh && tuning.uses(Technique::Multistart) {
                    shortcuts.multistart = Multistart::new(independent, domain);
                }
                parts.contractor()
            }
        };
        shortcuts.scout =
            subdivision.filter(|_| has_free_hand).map(|lanes| Scout::new(lanes, tuning.tallies()));
        Parts {
            contractor,
            shortcuts,
            last_resort: last_resort(self.system, tuning),
            bisectors: Tournament::new(bisector, self.rival.or(rival)),
            certifies_in_high_precision: tuning.uses(Technique::Magnifier),
        }
    }

    fn check(&self, boxes: &[Enclosure]) -> Result<(), SearchError> {
        let dimension = self.system.dimension();
        let is_malformed =
            |enclosure: &Enclosure| enclosure.region.len() != dimension || enclosure.region.has_no_point();
        if let Some(place) = boxes.iter().position(is_malformed) {
            return Err(SearchError::Setting(format!(
                "box {} is empty, or does not have {dimension} sides",
                place + 1
            )));
        }
        match self.contractor.as_ref().and_then(|contractor| contractor.inputs()?.last()) {
            Some(last) if *last >= dimension => Err(SearchError::Setting(format!(
                "the contractor reads variable {last}, but the system's are numbered below {dimension}"
            ))),
            _ => Ok(()),
        }
    }
}
