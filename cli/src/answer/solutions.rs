use std::io::{self, Write};
use std::time::Duration;

use tahr_expr::System;
use tahr_interval::Interval;
use tahr_model::Model;
use tahr_solver::{Class, Enclosure, Solutions, Status, Stop};

use super::{Answer, Context, Found, Terms, unknown_class};
use crate::{ResultFile, cov, json};

impl Answer for Solutions {
    const COMMAND: &'static str = "solve";

    fn afresh(system: &System) -> Self {
        Self::new(Status::Stopped(Stop::Interrupted), vec![Enclosure::new(Class::Pending, system.domain())])
    }

    fn restore(saved: &ResultFile, model: &Model, terms: Terms) -> Result<Self, String> {
        let (mut boxes, domain) = (Vec::new(), model.system().domain());
        for list in saved.lists() {
            let class = Class::named(list.name()).ok_or_else(|| unknown_class(list.name()))?;
            // Nothing ties a COV file to the model, so its proofs are made again.
            let reopens = saved.is_cov() || (class == Class::Unknown && terms.refines(saved));
            for entry in list.entries() {
                let mut enclosure = Enclosure::new(class, entry.region.into());
                if reopens {
                    enclosure.class = Class::Pending;
                    enclosure.region.intersect_with(&domain);
                } else {
                    enclosure.parameters = entry.parameters.into();
                    enclosure.uniqueness = entry.uniqueness.map(Into::into);
                    enclosure.reason = entry.reason.filter(|_| class == Class::Unknown);
                }
                boxes.extend(Some(enclosure).filter(|enclosure| !enclosure.region.has_no_point()));
            }
        }
        // The search takes the last box first, and those that were proved before are the cheapest.
        if saved.is_cov() {
            boxes.reverse();
        }
        let status = match boxes.iter().any(|enclosure| enclosure.class == Class::Pending) {
            true => Status::Stopped(Stop::Interrupted),
            false if boxes.is_empty() => Status::Infeasible,
            false => Status::Complete,
        };
        Ok(Self::new(status, boxes))
    }

    fn status(&self) -> &'static str {
        match self.status {
            Status::Complete => "complete",
            Status::Infeasible => "infeasible",
            _ => "stopped",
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
        self.boxes.iter().fold(Found::default(), |Found { solutions, boxes }, one| Found {
            solutions: solutions + u64::from(matches!(one.class, Class::Solution | Class::Inner)),
            boxes: boxes + u64::from(one.class != Class::Pending),
        })
    }

    /// With its uniqueness box.
    fn bytes_per_box(dimension: usize) -> usize {
        size_of::<Enclosure>() + 2 * dimension * size_of::<Interval>()
    }

    fn rows(&self) -> impl Iterator<Item = (&str, &[Interval])> {
        self.boxes.iter().map(|enclosure| (enclosure.class.name(), &*enclosure.region))
    }

    fn write_json(&self, out: &mut dyn Write, context: Context) -> io::Result<()> {
        json::write(out, &json::Solve::of(self, context))
    }

    fn write_cov(&self, out: &mut dyn Write, context: Context) -> io::Result<()> {
        cov::write_covering(out, context.system, self, |index| self.boxes.get(index))
    }
}
