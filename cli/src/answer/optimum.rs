use std::io::{self, Write};
use std::time::Duration;

use tahr_expr::System;
use tahr_interval::Interval;
use tahr_model::Model;
use tahr_optim::{Frontier, Optimum, Status, Stop};
use tahr_paver::Progress;

use super::{Answer, Context, Found, Terms, unknown_class};
use crate::{ResultFile, cov, json};

/// The result that knows only `bound`, on the side that the search must prove.
fn bounded_by(bound: f64, system: &System) -> Optimum {
    let nothing = cov::sign(system) * f64::INFINITY;
    let frontier = Frontier::new(vec![(system.domain(), bound)], nothing);
    Optimum::new(Status::Stopped(Stop::Interrupted), bound.min(nothing), bound.max(nothing), frontier)
}

impl Answer for Optimum {
    const COMMAND: &'static str = "optimize";

    fn afresh(system: &System) -> Self {
        bounded_by(-cov::sign(system) * f64::INFINITY, system)
    }

    fn restore(saved: &ResultFile, model: &Model, terms: Terms) -> Result<Self, String> {
        let (system, sign) = (model.system(), cov::sign(model.system()));
        let known = saved.optimum().ok_or("it has no bounds on the optimum")?;
        // A COV file always describes a minimum.
        let turn = if saved.is_cov() { sign } else { 1.0 };
        let bound = if saved.is_cov() || sign > 0.0 { turn * known.lower } else { known.upper };
        let mut optimum = bounded_by(bound, system);
        if terms.may_differ_in_thickness(saved, system) {
            // A bound holds for thinner equations too. The open boxes do not: they need not hold the new optimum.
            let is_no_thicker = terms.thickness <= known.thickness.unwrap_or(0.0);
            return Ok(if is_no_thicker { optimum } else { Self::afresh(system) });
        }
        if !saved.is_cov() {
            (optimum.lower, optimum.upper, optimum.point) = (known.lower, known.upper, known.point.clone());
        }
        // What a wider gap let the search drop is gone, so a narrower one starts again from the domain.
        if let Some(settled) = known.settled.filter(|_| !terms.refines(saved)) {
            if let Some(list) = saved.lists().iter().find(|list| list.name() != "pending") {
                return Err(unknown_class(list.name()));
            }
            let entries = saved.lists().iter().flat_map(|list| list.entries());
            let open =
                entries.map(|entry| (entry.region.into(), entry.bound.map_or(bound, |own| turn * own)));
            optimum.frontier = Frontier::new(open.collect(), turn * settled);
        }
        Ok(optimum)
    }

    /// The independent pieces, which report no bounds, come before the set-up of the main search.
    fn is_under_way(progress: &Progress) -> bool {
        progress.cells > 0 && progress.optimum.is_some()
    }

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
        self.point.iter().map(|point| ("point", &**point)).chain(open)
    }

    fn write_json(&self, out: &mut dyn Write, context: Context) -> io::Result<()> {
        json::write(out, &json::Optimize::of(self, context))
    }

    fn write_cov(&self, out: &mut dyn Write, context: Context) -> io::Result<()> {
        cov::write_optimum(out, context.system, self, context.terms)
    }
}
