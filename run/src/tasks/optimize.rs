//! The search for a global optimum.

use std::borrow::Cow;
use std::io::{self, Write};
use std::time::Duration;

use serde::Serialize;
use tahr_expr::System;
use tahr_interval::{Interval, IntervalBox};
use tahr_model::Model;
use tahr_optim::{Class, Enclosure, Frontier, Optimizer, Optimum, Status, Stop};
use tahr_paver::{Progress, Search};
use tahr_solver::Tuning;

use super::unknown_class;
use crate::answer::Sealed;
use crate::json::{self, Classified, Header, Number, Region};
use crate::{Answer, Error, Found, OpenBox, ResultFile, Task, cov};

/// Encloses the global optimum, with an [`Optimizer`].
///
/// A gap, a thickness or a widening that is not given is that of the saved result, or else the optimiser's default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Optimize {
    /// The gap that suffices, as a share of the bound nearer to zero.
    pub relative_gap: Option<f64>,
    /// The gap that suffices in any case.
    pub absolute_gap: Option<f64>,
    /// Each equation h = 0 is read as |h| ≤ this.
    pub thickness: Option<f64>,
    /// Each inequality g ≤ 0 is read as g ≤ this.
    pub widening: Option<f64>,
    /// Whether every global minimiser is covered too. It is if the saved result has such boxes.
    pub minimizers: bool,
    /// The width at which splitting stops.
    pub precision: f64,
    /// Only points that are better than this are looked for.
    pub cutoff: Option<f64>,
    /// The indices of the variables that are never split.
    pub unsplit: Vec<usize>,
    /// The bytes of open cells beyond which the search is depth first; by default 2 GiB.
    pub max_memory: Option<u64>,
    /// A point to try first, while no point is proved; by default the model's initial guess.
    pub guess: Option<Vec<f64>>,
    /// Whether the boxes of a COV file lack the objective's side.
    pub cov_omits_objective: bool,
    /// The LP back end, the tallies, and what is switched off.
    pub tuning: Tuning,
}

impl Optimize {
    const DEFAULT_MEMORY: u64 = 2 << 30;

    /// The relative and the absolute gap that apply.
    pub fn gaps(&self) -> [f64; 2] {
        [
            self.relative_gap.unwrap_or(Optimizer::DEFAULT_RELATIVE_GAP),
            self.absolute_gap.unwrap_or(Optimizer::DEFAULT_ABSOLUTE_GAP),
        ]
    }

    fn optimizer<'a>(&self, system: &'a System) -> Optimizer<'a> {
        let [relative, absolute] = self.gaps();
        Optimizer::new(system)
            .relative_gap(relative)
            .absolute_gap(absolute)
            .thickness(self.thickness())
            .widening(self.widening())
    }

    /// The result that knows only `bound`, on the side that the search must prove.
    fn bounded_by(&self, bound: f64, system: &System) -> Optimum {
        let nothing = cov::sign(system) * f64::INFINITY;
        let frontier = Frontier::new(vec![(system.domain(), bound)], nothing);
        let mut optimum = Optimum::new(
            Status::Stopped(Stop::Interrupted),
            bound.min(nothing),
            bound.max(nothing),
            frontier,
        );
        optimum.minimizers = self.minimizers.then(|| vec![Enclosure::new(Class::Pending, system.domain())]);
        optimum
    }

    /// Whether the boxes that `saved` gave up on are worth searching again.
    fn refines(&self, saved: &ResultFile) -> bool {
        let ([relative, absolute], earlier) = (self.gaps(), saved.optimum().and_then(|optimum| optimum.gaps));
        earlier.is_some_and(|gaps| relative < gaps[0] || absolute < gaps[1])
            || (saved.is_restricted() && !self.is_restricted())
    }
}

/// The model's system with an objective. To AMPL, a model without one asks for any feasible point.
fn with_objective(model: &Model) -> Result<Cow<'_, System>, Error> {
    let missing = || Error::Unsuitable("the model has no objective; `solve` finds its solutions".into());
    match (model.system().objective(), model.nl_header()) {
        (Some(_), _) => Ok(Cow::Borrowed(model.system())),
        (None, Some(_)) => {
            model.system().to_builder().minimize(0.0).build().map(Cow::Owned).map_err(|_| missing())
        }
        (None, None) => Err(missing()),
    }
}

impl Sealed for Optimize {}

impl Task for Optimize {
    type Answer = Optimum;

    const COMMAND: &'static str = "optimize";

    fn check(&self, model: &Model) -> Result<(), Error> {
        with_objective(model).map(drop)
    }

    fn thickness(&self) -> f64 {
        self.thickness.unwrap_or(Optimizer::DEFAULT_THICKNESS)
    }

    fn widening(&self) -> f64 {
        self.widening.unwrap_or(0.0)
    }

    fn is_restricted(&self) -> bool {
        !self.unsplit.is_empty() || self.precision > 0.0 || self.cutoff.is_some()
    }

    fn start(&self, model: &Model) -> Optimum {
        self.bounded_by(-cov::sign(model.system()) * f64::INFINITY, model.system())
    }

    fn advance(&self, model: &Model, from: &Optimum, search: Search) -> Result<Optimum, Error> {
        let system = with_objective(model)?;
        let mut optimizer = self
            .optimizer(&system)
            .precision(self.precision)
            .never_split(self.unsplit.iter().copied())
            .tuning(self.tuning.clone())
            .search(search.max_memory(self.max_memory.unwrap_or(Self::DEFAULT_MEMORY)));
        if let Some(cutoff) = self.cutoff {
            optimizer = optimizer.cutoff(cutoff);
        }
        // A part has no such boxes: its own minimisers need not be global.
        if let Some(boxes) = &from.minimizers {
            optimizer = optimizer.minimizers_in(boxes.iter().map(|enclosure| enclosure.region.clone()));
        }
        let point = from.point.as_ref().map(IntervalBox::mid).or_else(|| self.guess.clone());
        Ok(optimizer.run_from(from.frontier.clone(), point.as_deref().or(model.initial_guess()))?)
    }

    /// The independent pieces, which report no bounds, come before the set-up of the main search.
    fn is_under_way(progress: &Progress) -> bool {
        progress.cells > 0 && progress.optimum.is_some()
    }

    /// The priority of a box is its bound, as that of a minimum.
    fn split(&self, model: &Model, answer: &mut Optimum) -> Vec<OpenBox> {
        as_minimum(std::mem::take(&mut answer.frontier.open), model)
    }

    fn cutoff(&self, model: &Model, settled: &Optimum) -> f64 {
        cov::sign(model.system()) * settled.frontier.settled
    }

    fn part(&self, model: &Model, settled: &Optimum, open: Vec<OpenBox>) -> Optimum {
        let mut part = settled.clone();
        part.frontier = Frontier::new(as_minimum(open, model), settled.frontier.settled);
        part.minimizers = None;
        part.set_stop(Stop::Interrupted);
        part.set_effort(0, Duration::ZERO);
        part
    }

    fn merge(&self, model: &Model, whole: &mut Optimum, part: Optimum) -> Result<(), Error> {
        let minimizers = whole.minimizers.clone();
        *whole = self.optimizer(&*with_objective(model)?).merge([whole.clone(), part])?;
        whole.minimizers = minimizers;
        if whole.minimizers.iter().flatten().any(|enclosure| enclosure.class == Class::Pending) {
            whole.set_stop(Stop::Interrupted);
        }
        Ok(())
    }

    fn inherit(&mut self, saved: &ResultFile) {
        let Some(earlier) = saved.optimum() else { return };
        self.guess = earlier.point.as_ref().map(IntervalBox::mid).or(self.guess.take());
        self.minimizers |= earlier.minimizers.is_some();
        // As in Ibex, a COV file sets no default.
        if !saved.is_cov() {
            self.relative_gap = self.relative_gap.or(earlier.gaps.map(|gaps| gaps[0]));
            self.absolute_gap = self.absolute_gap.or(earlier.gaps.map(|gaps| gaps[1]));
            self.thickness = self.thickness.or(earlier.thickness);
            self.widening = self.widening.or(Some(earlier.widening));
        }
    }

    fn restore(&self, model: &Model, saved: &ResultFile) -> Result<(Optimum, Option<&'static str>), Error> {
        let (system, sign) = (model.system(), cov::sign(model.system()));
        let known =
            saved.optimum().ok_or_else(|| Error::Mismatch("it has no bounds on the optimum".into()))?;
        // A COV file always describes a minimum.
        let turn = if saved.is_cov() { sign } else { 1.0 };
        let bound = if saved.is_cov() || sign > 0.0 { turn * known.lower } else { known.upper };
        let mut optimum = self.bounded_by(bound, system);
        let is_other_thickness =
            known.thickness != Some(self.thickness()) && cov::depends_on_thickness(system);
        if saved.is_cov() && (is_other_thickness || known.widening != self.widening()) {
            // A bound holds for thinner equations too. The open boxes do not: they need not hold the new optimum.
            let is_no_thicker = (!is_other_thickness || self.thickness() <= known.thickness.unwrap_or(0.0))
                && self.widening() <= known.widening;
            let caveat = match is_other_thickness {
                true => {
                    "the COV file does not record this thickness of the equations, so the whole domain is searched again"
                }
                false => {
                    "the COV file is for another widening of the inequalities, so the whole domain is searched again"
                }
            };
            return Ok((if is_no_thicker { optimum } else { self.start(model) }, Some(caveat)));
        }
        if !saved.is_cov() {
            (optimum.lower, optimum.upper, optimum.point) = (known.lower, known.upper, known.point.clone());
            optimum.minimizers = known.minimizers.clone().or(optimum.minimizers);
        }
        // What a wider gap let the search drop is gone, so a narrower one starts again from the domain.
        if let Some(settled) = known.settled.filter(|_| !self.refines(saved)) {
            if let Some(list) = saved.lists().iter().find(|list| list.name() != "pending") {
                return Err(unknown_class(list.name()));
            }
            let entries = saved.lists().iter().flat_map(|list| list.entries());
            let open =
                entries.map(|entry| (entry.region.into(), entry.bound.map_or(bound, |own| turn * own)));
            optimum.frontier = Frontier::new(open.collect(), turn * settled);
        }
        Ok((optimum, None))
    }

    fn restore_status(answer: &mut Optimum, saved: &ResultFile) {
        answer.status = match saved.status() {
            "optimal" => Status::Optimal,
            "infeasible" => Status::Infeasible,
            "unbounded" => Status::Unbounded,
            "undecided" => Status::Undecided,
            _ => answer.status,
        };
    }

    fn write_json(
        &self,
        model: &Model,
        answer: &Optimum,
        header: Header,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        #[derive(Serialize)]
        struct Object<'a> {
            #[serde(flatten)]
            header: Header<'a>,
            objective: Option<&'static str>,
            eps_h: f64,
            eps_g: f64,
            lower: Number,
            upper: Number,
            point: Option<Region<'a>>,
            #[serde(skip_serializing_if = "Option::is_none")]
            minimizers: Option<Vec<Classified<'a>>>,
            #[serde(flatten)]
            rest: Option<Rest<'a>>,
        }
        /// What is left to search.
        #[derive(Serialize)]
        struct Rest<'a> {
            rel_eps_f: f64,
            abs_eps_f: f64,
            settled: Number,
            boxes: Vec<Classified<'a>>,
        }
        let (Frontier { open, settled, .. }, [rel_eps_f, abs_eps_f]) = (&answer.frontier, self.gaps());
        let boxes = open.iter().map(|(region, bound)| Classified {
            bound: Some(Number(*bound)),
            ..Classified::new("pending", region)
        });
        let rest = || Rest { rel_eps_f, abs_eps_f, settled: Number(*settled), boxes: boxes.collect() };
        let object = Object {
            objective: model.system().objective().map(|objective| objective.sense.name()),
            eps_h: self.thickness(),
            eps_g: self.widening(),
            lower: Number(answer.lower),
            upper: Number(answer.upper),
            point: answer.point.as_deref().map(Region),
            minimizers: answer
                .minimizers
                .as_ref()
                .map(|boxes| boxes.iter().map(|it| Classified::new(it.class.name(), &it.region)).collect()),
            rest: header.is_resumable().then(rest),
            header,
        };
        json::write(out, &object)
    }

    fn write_cov(&self, model: &Model, answer: &Optimum, out: &mut dyn Write) -> io::Result<()> {
        // The name of the objective's side is the only place for a widening.
        let has_objective = !self.cov_omits_objective || self.widening() > 0.0;
        cov::write_optimum(out, model.system(), answer, [self.thickness(), self.widening()], has_objective)
    }
}

/// Turns the bounds of a maximum into those of a minimum, and back.
fn as_minimum(mut open: Vec<OpenBox>, model: &Model) -> Vec<OpenBox> {
    open.iter_mut().for_each(|(_, bound)| *bound *= cov::sign(model.system()));
    open
}

impl Sealed for Optimum {}

impl Answer for Optimum {
    fn status(&self) -> &'static str {
        match self.status {
            Status::Optimal => "optimal",
            Status::Infeasible => "infeasible",
            Status::Unbounded => "unbounded",
            Status::Stopped(_) => "stopped",
            _ => "undecided",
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
        Found::default()
    }

    fn rows(&self) -> impl Iterator<Item = (&str, &[Interval])> {
        let open = self.frontier.open.iter().map(|(region, _)| ("pending", &**region));
        let minimizers = self.minimizers.iter().flatten().map(|it| (it.class.name(), &*it.region));
        // The minimisers' boxes cover all that the open ones may still hold.
        let open = open.filter(|_| self.minimizers.is_none());
        self.point.iter().map(|point| ("point", &**point)).chain(open).chain(minimizers)
    }
}
