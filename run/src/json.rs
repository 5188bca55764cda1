//! The parts of JSON that the results of all searches share.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use tahr_ctc::Tally;
use tahr_expr::System;
use tahr_interval::Interval;
use tahr_paver::Stop;

use crate::{Answer, Refined, Task};

/// The value of the key `format` in every JSON object that Tahr writes.
pub const FORMAT: u32 = 1;

pub(crate) fn write(out: &mut dyn Write, object: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, object)?;
    writeln!(out)
}

/// A double that reads back exactly. JSON has no infinities, so they are strings.
pub(crate) struct Number(pub(crate) f64);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // Adding zero turns -0 into 0.
        if self.0.is_finite() {
            serializer.serialize_f64(self.0 + 0.0)
        } else {
            serializer.collect_str(&self.0)
        }
    }
}

pub(crate) struct Region<'a>(pub(crate) &'a [Interval]);

impl Serialize for Region<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(|side| [Number(side.lo()), Number(side.hi())]))
    }
}

#[derive(Debug, Serialize)]
struct Contractor<'a> {
    name: &'a str,
    calls: u64,
    emptied: u64,
    seconds: f64,
    #[serde(rename = "yield")]
    mean_yield: f64,
}

impl<'a> Contractor<'a> {
    fn of(tally: &'a Tally) -> Self {
        let Tally { name, calls, emptied, time, .. } = tally;
        Self {
            name,
            calls: *calls,
            emptied: *emptied,
            seconds: time.as_secs_f64(),
            mean_yield: tally.mean_yield(),
        }
    }
}

#[derive(Serialize)]
pub(crate) struct Classified<'a> {
    pub(crate) class: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) reason: Option<&'static str>,
    #[serde(rename = "box")]
    pub(crate) region: Region<'a>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    pub(crate) parameters: &'a [usize],
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) uniqueness: Option<Region<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) bound: Option<Number>,
}

impl<'a> Classified<'a> {
    pub(crate) fn new(class: &'a str, region: &'a [Interval]) -> Self {
        Self { class, reason: None, region: Region(region), parameters: &[], uniqueness: None, bound: None }
    }
}

/// The keys that every search reports.
#[derive(Debug, Serialize)]
pub struct Header<'a> {
    format: u32,
    command: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    fingerprint: Option<&'a str>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    restricted: bool,
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    stopped_by: Option<&'static str>,
    variables: Vec<&'a str>,
    cells: u64,
    seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<Vec<Contractor<'a>>>,
    #[serde(flatten)]
    refined: Option<&'a Refined>,
}

impl<'a> Header<'a> {
    /// Only a file that can be resumed has a fingerprint.
    pub(crate) fn new<T: Task>(
        system: &'a System,
        task: &T,
        answer: &T::Answer,
        fingerprint: Option<&'a str>,
        tallies: Option<&'a [Tally]>,
    ) -> Self {
        let (cells, elapsed) = answer.effort();
        Self {
            format: FORMAT,
            command: T::COMMAND,
            fingerprint,
            restricted: fingerprint.is_some() && task.is_restricted(),
            status: answer.status(),
            stopped_by: answer.stop().map(|stop| match stop {
                Stop::Timeout => "timeout",
                Stop::CellLimit => "max_cells",
                Stop::SolutionLimit => "max_solutions",
                Stop::BoxLimit => "max_boxes",
                _ => "interrupt",
            }),
            variables: system.names(),
            cells,
            seconds: elapsed.as_secs_f64(),
            stats: tallies.map(|tallies| tallies.iter().map(Contractor::of).collect()),
            refined: None,
        }
    }

    pub(crate) fn with(self, refined: Option<&'a Refined>) -> Self {
        Self { refined, ..self }
    }

    pub(crate) fn is_resumable(&self) -> bool {
        self.fingerprint.is_some()
    }
}
