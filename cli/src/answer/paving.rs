use std::io::{self, Write};
use std::time::Duration;

use tahr_expr::System;
use tahr_interval::Interval;
use tahr_model::Model;
use tahr_paver::{Class, Paving, Stop, Subpaving};

use super::{Answer, Context, Found, Terms, unknown_class};
use crate::{ResultFile, cov, json};

fn pending<'a>(boxes: impl IntoIterator<Item = &'a [Interval]>) -> Subpaving {
    Subpaving::new(Class::Pending.name(), Some(Class::Pending), boxes)
}

/// A paving whose search has not begun has an infinite precision.
impl Answer for Paving {
    const COMMAND: &'static str = "pave";

    fn afresh(system: &System) -> Self {
        Self::new(vec![pending([&*system.domain()])], Some(Stop::Interrupted), f64::INFINITY)
    }

    fn restore(saved: &ResultFile, model: &Model, terms: Terms) -> Result<Self, String> {
        let contractors: Vec<_> = model.program().iter().flat_map(|program| program.for_paver()).collect();
        let (mut parts, mut open) = (Vec::new(), Vec::new());
        for list in saved.lists() {
            let class = match contractors.iter().any(|(name, _)| *name == list.name()) {
                true => None,
                false => Some(Class::named(list.name()).ok_or_else(|| unknown_class(list.name()))?),
            };
            let is_coarse = class == Some(Class::Unknown) && terms.refines(saved);
            if saved.is_cov() || is_coarse || class == Some(Class::Pending) {
                open.extend(list.boxes());
            } else {
                parts.push(Subpaving::new(list.name(), class, list.boxes()));
            }
        }
        let stop = (!open.is_empty()).then_some(Stop::Interrupted);
        parts.push(pending(open));
        Ok(Self::new(parts, stop, terms.precision.or(saved.precision()).unwrap_or(f64::INFINITY)))
    }

    fn absorb(&mut self, later: Self) {
        Paving::absorb(self, later);
    }

    fn status(&self) -> &'static str {
        match self.stop {
            Some(_) => "stopped",
            None if self.is_empty() => "infeasible",
            None => "complete",
        }
    }

    fn stop(&self) -> Option<Stop> {
        self.stop
    }

    fn set_stop(&mut self, stop: Stop) {
        self.stop = Some(stop);
    }

    fn effort(&self) -> (u64, Duration) {
        (self.cells, self.elapsed)
    }

    fn set_effort(&mut self, cells: u64, elapsed: Duration) {
        (self.cells, self.elapsed) = (cells, elapsed);
    }

    fn found(&self) -> Found {
        let settled = self.subpavings.iter().filter(|part| part.class() != Some(Class::Pending));
        Found { solutions: 0, boxes: settled.map(|part| part.len() as u64).sum() }
    }

    fn rows(&self) -> impl Iterator<Item = (&str, &[Interval])> {
        self.subpavings.iter().flat_map(|part| part.boxes().map(|x| (part.name(), x)))
    }

    fn write_json(&self, out: &mut dyn Write, context: Context) -> io::Result<()> {
        json::write(out, &json::Pave::of(self, context))
    }

    fn write_cov(&self, out: &mut dyn Write, context: Context) -> io::Result<()> {
        cov::write_covering(out, context.system, self, |_| None)
    }
}
