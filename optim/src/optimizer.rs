//! The builder.

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use tahr_ctc::{Contractor, Stats, Throttle};
use tahr_expr::{Sense, System};
use tahr_interval::IntervalBox;
use tahr_lp::{LpSolver, Relaxation};
use tahr_paver::{Bisector, Order, Search, SearchError, Stop};
use tahr_solver::{Technique, Tuning};

use crate::incumbent::Gap;
use crate::minimization::Start;
use crate::problem::normalised;
use crate::strategy::{CHOSEN_HEURISTIC, Strategy};
use crate::{Frontier, Heuristic, Optimum, Problem, Stage, Status};

/// Branch and bound, with proofs.
///
/// A part is replaced by a function that makes it for a system. The contractor, the relaxation and the
/// bisector get the *extended* system, whose last variable equals the objective; heuristics get a
/// minimisation in the same variables without that one. An independent piece of the problem gets its own.
///
/// ```
/// use tahr_expr::{System, variables};
/// use tahr_lp::{GoodLp, XTaylor};
/// use tahr_optim::{Optimizer, Probing};
///
/// let [x] = variables(["x"]);
/// let system = System::builder().variable(&x, 0.0..=9.0).minimize(x.sin() + x.sqr() / 50.0).build()?;
/// let optimum = Optimizer::new(&system)
///     .contractor(tahr_ctc::hc4)
///     .relaxation(XTaylor::new)
///     .lp_solver(GoodLp::microlp())
///     .bisector(|_| tahr_paver::LargestFirst)
///     .heuristics(|_| vec![Box::new(Probing::default())])
///     .run()?;
/// assert!(optimum.lower < -0.5729 && -0.573 < optimum.upper);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Optimizer<'a> {
    system: &'a System,
    pub(crate) thickness: f64,
    pub(crate) widening: f64,
    pub(crate) gap: Gap,
    pub(crate) cutoff: Option<f64>,
    pub(crate) unsplit: Vec<usize>,
    /// If the minimisers are wanted, boxes that hold them all.
    minimizers: Option<Vec<IntervalBox>>,
    pub(crate) search: Search,
    pub(crate) strategy: Strategy,
}

impl fmt::Debug for Optimizer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Optimizer")
            .field("gap", &self.gap)
            .field("thickness", &self.thickness)
            .finish_non_exhaustive()
    }
}

impl<'a> Optimizer<'a> {
    /// The [relative gap](Self::relative_gap) unless another is set.
    pub const DEFAULT_RELATIVE_GAP: f64 = 1e-3;
    /// The [absolute gap](Self::absolute_gap) unless another is set.
    pub const DEFAULT_ABSOLUTE_GAP: f64 = 1e-7;
    /// The [thickness](Self::thickness) of equations unless another is set.
    pub const DEFAULT_THICKNESS: f64 = 1e-8;

    /// The default strategy for `system`.
    pub fn new(system: &'a System) -> Self {
        let gap = Gap { relative: Self::DEFAULT_RELATIVE_GAP, absolute: Self::DEFAULT_ABSOLUTE_GAP };
        Self {
            system,
            gap,
            thickness: Self::DEFAULT_THICKNESS,
            widening: 0.0,
            cutoff: None,
            unsplit: Vec::new(),
            minimizers: None,
            search: Search::default(),
            strategy: Strategy::default(),
        }
    }

    /// Sets the gap that suffices, as a share of the bound nearer to zero.
    pub fn relative_gap(self, relative: f64) -> Self {
        Self { gap: Gap { relative, ..self.gap }, ..self }
    }

    /// Sets the gap that suffices in any case.
    pub fn absolute_gap(self, absolute: f64) -> Self {
        Self { gap: Gap { absolute, ..self.gap }, ..self }
    }

    /// Reads each equation h = 0 as |h| ≤ `thickness`. With zero, equations are exact, and the point is a
    /// thin box that is proved to hold a solution of them.
    pub fn thickness(self, thickness: f64) -> Self {
        Self { thickness, ..self }
    }

    /// Reads each inequality g ≤ 0 as g ≤ `widening`, which is zero by default. That gives room for a proof where
    /// inequalities together force an equation. Domains, and inequalities under logic, stay as they are.
    pub fn widening(self, widening: f64) -> Self {
        Self { widening, ..self }
    }

    /// Looks only for points whose objective is better than this. The bounds hold even if there is none.
    pub fn cutoff(self, value: f64) -> Self {
        Self { cutoff: Some(value), ..self }
    }

    /// Also covers every global minimiser, or maximiser, in [`Optimum::minimizers`]. They are those of the problem
    /// with its [thickness](Self::thickness) and its [widening](Self::widening). If a limit leaves a box of them
    /// pending, the status is [`Status::Stopped`], even where the gap is met.
    ///
    /// ```
    /// use tahr_expr::{System, variables};
    /// use tahr_optim::{Class, Optimizer};
    ///
    /// let [x] = variables(["x"]);
    /// let system = System::builder().variable(&x, ..).minimize((x.sqr() - 2.0).sqr()).build()?;
    /// let boxes = Optimizer::new(&system).minimizers().run()?.minimizers.unwrap();
    /// assert!(boxes.len() == 2 && boxes.iter().all(|it| it.class == Class::Solution));
    /// assert!(boxes[1].region.contains(&[2_f64.sqrt()]) && boxes[1].region.width() < 1e-14);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn minimizers(self) -> Self {
        let domain = self.system.domain();
        self.minimizers_in([domain])
    }

    /// The same, but goes on from the boxes of an earlier result for the same problem. That they cover every global
    /// minimiser is taken on trust.
    pub fn minimizers_in(self, boxes: impl IntoIterator<Item = IntervalBox>) -> Self {
        Self { minimizers: Some(boxes.into_iter().collect()), ..self }
    }

    /// Sets the width at which splitting stops; by default it goes on as far as doubles allow.
    pub fn precision(mut self, precision: f64) -> Self {
        self.strategy.precision = precision;
        self
    }

    /// Never splits the variables with these indices.
    pub fn never_split(self, variables: impl IntoIterator<Item = usize>) -> Self {
        Self { unsplit: variables.into_iter().collect(), ..self }
    }

    /// Sets the limits and the threads. The order is always best first. A limit on cells applies to the small
    /// independent pieces together, and again to the rest.
    pub fn search(self, search: Search) -> Self {
        Self { search, ..self }
    }

    /// Replaces all the stages that narrow a cell, among them the [contractor](Self::contractor) and the
    /// [relaxation](Self::relaxation).
    pub fn stages(mut self, make: impl Fn(&Problem) -> Vec<Box<dyn Stage>> + Send + Sync + 'static) -> Self {
        self.strategy.stages = Some(Arc::new(make));
        self
    }

    /// Replaces HC4, the first-order conditions and ACID.
    pub fn contractor<C: Contractor + 'static>(
        mut self,
        make: impl Fn(&System) -> C + Send + Sync + 'static,
    ) -> Self {
        self.strategy.contractor = Some(Arc::new(move |system| make(system).boxed()));
        self
    }

    /// Replaces the relaxation.
    pub fn relaxation<R: Relaxation + 'static>(
        mut self,
        make: impl Fn(&System) -> R + Send + Sync + 'static,
    ) -> Self {
        self.strategy.relaxation = Some(Arc::new(move |system| Box::new(make(system))));
        self
    }

    /// Replaces the LP back end.
    pub fn lp_solver(mut self, solver: impl LpSolver + 'static) -> Self {
        self.strategy.tuning = self.strategy.tuning.lp_solver(solver);
        self
    }

    /// Replaces LSmear.
    pub fn bisector<B: Bisector + 'static>(
        mut self,
        make: impl Fn(&System) -> B + Send + Sync + 'static,
    ) -> Self {
        self.strategy.bisector = Some(Arc::new(move |system| Box::new(make(system))));
        self
    }

    /// Replaces the ways to look for feasible points.
    pub fn heuristics(
        self,
        make: impl Fn(&System) -> Vec<Box<dyn Heuristic>> + Send + Sync + 'static,
    ) -> Self {
        self.rationed_heuristics(move |system| {
            make(system).into_iter().map(|heuristic| (heuristic, CHOSEN_HEURISTIC)).collect()
        })
    }

    /// The same, with a throttle of your choice for each.
    pub fn rationed_heuristics(
        mut self,
        make: impl Fn(&System) -> Vec<(Box<dyn Heuristic>, Throttle)> + Send + Sync + 'static,
    ) -> Self {
        self.strategy.heuristics = Some(Arc::new(make));
        self
    }

    /// Tallies the default stages in `stats`.
    pub fn stats(mut self, stats: &Stats) -> Self {
        self.strategy.tuning = self.strategy.tuning.stats(stats);
        self
    }

    /// Switches off a part of the default strategy.
    pub fn without(mut self, technique: Technique) -> Self {
        self.strategy.tuning = self.strategy.tuning.without(technique);
        self
    }

    /// Replaces the LP back end, the tallies and what is switched off, all at once.
    pub fn tuning(mut self, tuning: Tuning) -> Self {
        self.strategy.tuning = tuning;
        self
    }

    /// Searches the whole domain.
    pub fn run(self) -> Result<Optimum, SearchError> {
        let sign = if self.check()? == Sense::Maximize { -1.0 } else { 1.0 };
        let everything =
            Frontier::new(vec![(self.system.domain(), -sign * f64::INFINITY)], sign * f64::INFINITY);
        self.run_from(everything, None)
    }

    /// Goes on from the frontier of an earlier result for the same system, thickness and widening, which it takes
    /// on trust. `point`, the best one known or a mere guess, is proved again, and a local search starts from it.
    pub fn run_from(mut self, mut frontier: Frontier, point: Option<&[f64]>) -> Result<Optimum, SearchError> {
        let start = Instant::now();
        self.search = self.search.order(Order::Best).started_at(start);
        let (sense, dimension) = (self.check()?, self.system.dimension());
        let is_malformed = |(region, bound): &(IntervalBox, f64)| {
            region.len() != dimension || region.has_no_point() || bound.is_nan()
        };
        if frontier.open.iter().any(is_malformed)
            || self.minimizers.iter().flatten().any(|region| region.len() != dimension)
            || frontier.settled.is_nan()
            || point.is_some_and(|point| point.len() != dimension)
        {
            return Err(SearchError::Setting(format!(
                "a box or the point is empty, or does not have {dimension} sides"
            )));
        }
        if sense == Sense::Maximize {
            frontier.negate();
        }
        let known = Start { frontier, point: point.map(<[f64]>::to_vec) };
        let minimization = normalised(self.system, self.thickness, self.widening)?;
        let mut optimum = self.minimize_in_pieces(&minimization, known, sense)?;
        if let Some(roots) = &self.minimizers {
            self.add_minimizers(&minimization, roots, sense, &mut optimum)?;
        }
        if sense == Sense::Maximize {
            optimum.negate();
        }
        Ok(Optimum { elapsed: start.elapsed(), ..optimum })
    }

    /// Joins the results of searches that went on from the parts of one frontier, such as on several machines.
    /// It takes them on trust. The bounds hold only if no part is missing; one that comes twice does no harm. The
    /// result has no minimisers, so ask for those afterwards.
    pub fn merge(&self, parts: impl IntoIterator<Item = Optimum>) -> Result<Optimum, SearchError> {
        let is_maximum = self.check()? == Sense::Maximize;
        let nothing = Frontier::new(Vec::new(), f64::INFINITY);
        let mut whole = Optimum::new(Status::Undecided, f64::INFINITY, f64::INFINITY, nothing);
        for mut part in parts {
            if is_maximum {
                part.negate();
            }
            if part.upper < whole.upper {
                (whole.upper, whole.point) = (part.upper, part.point);
            }
            whole.near_miss = whole.near_miss.or(part.near_miss);
            whole.frontier.open.append(&mut part.frontier.open);
            whole.frontier.settled = whole.frontier.settled.min(part.frontier.settled);
            whole.cells = whole.cells.saturating_add(part.cells);
            whole.elapsed = whole.elapsed.max(part.elapsed);
        }
        let Frontier { open, settled } = &mut whole.frontier;
        open.retain(|(_, bound)| bound < settled);
        whole.lower = open.iter().map(|(_, bound)| *bound).fold(settled.min(whole.upper), f64::min);
        whole.near_miss.take_if(|miss| self.gap.is_met(miss.value, whole.upper));
        let stop = (!open.is_empty()).then_some(Stop::Interrupted);
        whole.status = Status::of([whole.lower, whole.upper], self.gap, *settled, stop);
        if is_maximum {
            whole.negate();
        }
        Ok(whole)
    }

    fn check(&self) -> Result<Sense, SearchError> {
        let settings = [
            ("relative gap", self.gap.relative),
            ("absolute gap", self.gap.absolute),
            ("thickness", self.thickness),
            ("widening", self.widening),
        ];
        if let Some((name, value)) =
            settings.into_iter().find(|(_, value)| !(*value >= 0.0 && value.is_finite()))
        {
            return Err(SearchError::Setting(format!(
                "the {name} is {value}, but it must be finite and not below zero"
            )));
        }
        let objective = self.system.objective();
        objective
            .map(|objective| objective.sense)
            .ok_or_else(|| SearchError::Setting("the model has no objective".into()))
    }
}
