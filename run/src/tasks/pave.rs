//! The paving of a set.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::Duration;

use serde::{Serialize, Serializer};
use tahr_ctc::{Separator, Stats};
use tahr_interval::Interval;
use tahr_model::Model;
use tahr_paver::{Class, Paver, Paving, Search, Stop, Subpaving};
use tahr_solver::Assembler;

use super::precision::{self, is_finer};
use super::{by_size, unknown_class};
use crate::answer::Sealed;
use crate::json::{self, Classified, Header, Number};
use crate::{Answer, Error, Found, OpenBox, ResultFile, Task, cov};

/// Covers the set of solutions with boxes, with a [`Paver`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Pave {
    /// The width at which splitting stops. By default it is that of the saved result, or else the paver's.
    pub precision: Option<f64>,
    /// The variables that have a precision of their own, by index.
    pub precisions: Vec<(usize, f64)>,
    /// A further set that the points must lie in. A saved result knows it only by the run's
    /// [tag](crate::Run::tagged).
    pub separator: Option<Separator>,
    /// Where the contractors are tallied.
    pub stats: Option<Stats>,
}

impl Pave {
    fn paver(&self, model: &Model) -> Paver {
        let system = model.system();
        match (&self.separator, model.program()) {
            (Some(set), _) => {
                // A domain whose bounds are no doubles is searched a little beyond them.
                let inexact =
                    system.variables().iter().filter(|one| one.domain().inner() != one.domain().outer());
                let domains = inexact.map(|variable| variable.expr().within(variable.domain()));
                let own = system.constraints().iter().cloned().chain(domains);
                Paver::of(Separator::intersection(own.map(|one| Separator::of(&one)).chain([set.clone()])))
            }
            (None, Some(program)) => Assembler::new(program).paver(),
            (None, None) => Paver::of(system),
        }
    }
}

fn pending<'a>(boxes: impl IntoIterator<Item = &'a [Interval]>) -> Subpaving {
    Subpaving::new(Class::Pending.name(), Some(Class::Pending), boxes)
}

impl Sealed for Pave {}

impl Task for Pave {
    type Answer = Paving;

    const COMMAND: &'static str = "pave";

    fn check(&self, model: &Model) -> Result<(), Error> {
        if self.separator.is_some() && model.program().is_some_and(|program| program.sets_paver()) {
            return Err(Error::Unsuitable(
                "the model's `contractors` block already says how to pave it".into(),
            ));
        }
        Ok(())
    }

    /// A paving whose search has not begun has an infinite precision.
    fn start(&self, model: &Model) -> Paving {
        Paving::new(vec![pending([&*model.system().domain()])], Some(Stop::Interrupted), f64::INFINITY)
    }

    fn advance(&self, model: &Model, from: &Paving, search: Search) -> Result<Paving, Error> {
        let mut paver = self.paver(model).search(search);
        // The default depends on the starting boxes, so later stretches keep that of the first.
        if let Some(width) = self.precision.or(from.precision.is_finite().then_some(from.precision)) {
            paver = paver.precision(width);
        }
        paver = self
            .precisions
            .iter()
            .fold(paver, |paver, &(variable, width)| paver.precision_of(variable, width));
        if let Some(stats) = &self.stats {
            paver = paver.stats(stats);
        }
        Ok(paver.run_from(from.of(Class::Pending))?)
    }

    fn absorb(answer: &mut Paving, later: Paving) {
        answer.absorb(later);
    }

    fn split(&self, _: &Model, answer: &mut Paving) -> Vec<OpenBox> {
        let open = answer.of(Class::Pending).map(|region| by_size(region.into())).collect();
        answer.subpavings.retain(|part| part.class() != Some(Class::Pending));
        open
    }

    fn part(&self, _: &Model, settled: &Paving, open: Vec<OpenBox>) -> Paving {
        // The empty subpavings keep the order of the names.
        let names = settled.subpavings.iter().map(|part| Subpaving::new(part.name(), part.class(), []));
        let parts = names.chain([pending(open.iter().map(|(region, _)| &**region))]).collect();
        Paving::new(parts, (!open.is_empty()).then_some(Stop::Interrupted), settled.precision)
    }

    fn merge(&self, _: &Model, whole: &mut Paving, part: Paving) -> Result<(), Error> {
        whole.absorb(part);
        Ok(())
    }

    fn inherit(&mut self, saved: &ResultFile) {
        precision::inherit(&mut self.precision, &mut self.precisions, saved);
    }

    fn restore(&self, model: &Model, saved: &ResultFile) -> Result<(Paving, Option<&'static str>), Error> {
        let contractors: Vec<_> = model.program().iter().flat_map(|program| program.for_paver()).collect();
        let (mut parts, mut open) = (Vec::new(), Vec::new());
        for list in saved.lists() {
            let class = match contractors.iter().any(|(name, _)| *name == list.name()) {
                true => None,
                false => Some(Class::named(list.name()).ok_or_else(|| unknown_class(list.name()))?),
            };
            let is_coarse =
                class == Some(Class::Unknown) && is_finer(self.precision, &self.precisions, saved);
            if saved.is_cov() || is_coarse || class == Some(Class::Pending) {
                open.extend(list.boxes());
            } else {
                parts.push(Subpaving::new(list.name(), class, list.boxes()));
            }
        }
        let stop = (!open.is_empty()).then_some(Stop::Interrupted);
        parts.push(pending(open));
        Ok((Paving::new(parts, stop, self.precision.unwrap_or(f64::INFINITY)), None))
    }

    fn write_json(
        &self,
        model: &Model,
        answer: &Paving,
        header: Header,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        #[derive(Serialize)]
        struct Object<'a> {
            #[serde(flatten)]
            header: Header<'a>,
            precision: Number,
            #[serde(skip_serializing_if = "BTreeMap::is_empty")]
            precisions: BTreeMap<&'a str, Number>,
            /// Of the set, which a paving by named contractors does not have.
            #[serde(skip_serializing_if = "Option::is_none")]
            volume: Option<[Number; 2]>,
            subpavings: Vec<Part<'a>>,
            boxes: Boxes<'a>,
        }
        #[derive(Serialize)]
        struct Part<'a> {
            name: &'a str,
            count: usize,
            volume: [Number; 2],
        }
        let ends = |volume: Interval| [Number(volume.lo()), Number(volume.hi())];
        let parts = answer.subpavings.iter();
        let object = Object {
            header,
            precision: Number(answer.precision),
            precisions: precision::by_name(&self.precisions, model),
            volume: parts.clone().all(|part| part.class().is_some()).then(|| ends(answer.volume())),
            subpavings: parts
                .map(|part| Part { name: part.name(), count: part.len(), volume: ends(part.volume()) })
                .collect(),
            boxes: Boxes(answer),
        };
        json::write(out, &object)
    }

    fn write_cov(&self, model: &Model, answer: &Paving, out: &mut dyn Write) -> io::Result<()> {
        cov::write_covering(out, model.system(), answer, |_| None)
    }
}

/// The boxes of a paving, written one by one: a list of them would take more memory than the paving.
struct Boxes<'a>(&'a Paving);

impl Serialize for Boxes<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.rows().map(|(name, region)| Classified::new(name, region)))
    }
}

impl Sealed for Paving {}

impl Answer for Paving {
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
}
