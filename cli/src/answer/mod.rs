//! The results of the three searches, as things to save, to restore and to carry on.

mod optimum;
mod paving;
mod solutions;
mod terms;

use std::io::{self, Write};
use std::time::Duration;

use tahr_ctc::Tally;
use tahr_expr::System;
use tahr_interval::Interval;
use tahr_model::Model;
use tahr_paver::{Progress, Stop};

pub use self::terms::{Terms, Wishes};
use crate::ResultFile;

/// What is written along with an answer.
#[derive(Clone, Copy, Debug)]
pub struct Context<'a> {
    pub system: &'a System,
    pub terms: Terms,
    /// Only in a file that can be resumed.
    pub fingerprint: Option<&'a str>,
    pub tallies: Option<&'a [Tally]>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Found {
    pub solutions: u64,
    pub boxes: u64,
}

/// A result that is valid however far its search has come.
pub trait Answer: Clone + Send + Sync + 'static {
    const COMMAND: &'static str;

    /// The whole domain, pending.
    fn afresh(system: &System) -> Self;

    /// From a file that is known to fit the model. The error is the reason why it does not after all.
    fn restore(saved: &ResultFile, model: &Model, terms: Terms) -> Result<Self, String>;

    /// Whether a report shows that the set-up is over, so that there is work to lose.
    fn is_under_way(progress: &Progress) -> bool {
        progress.cells > 0
    }

    /// Takes in the result of a search that went on from this one.
    fn absorb(&mut self, later: Self) {
        *self = later;
    }

    /// How the search ended, as result files word it.
    fn status(&self) -> &'static str;

    fn stop(&self) -> Option<Stop>;

    fn set_stop(&mut self, stop: Stop);

    fn effort(&self) -> (u64, Duration);

    fn set_effort(&mut self, cells: u64, elapsed: Duration);

    /// The solutions and the settled boxes, as the limits on them count.
    fn found(&self) -> Found;

    /// The memory that one settled box takes.
    fn bytes_per_box(dimension: usize) -> usize {
        dimension * size_of::<Interval>()
    }

    /// The default limit on boxes. Without one, an unbounded set would take all the memory, and the run be lost.
    fn most_boxes(dimension: usize) -> u64 {
        1_600_000_000 / Self::bytes_per_box(dimension) as u64
    }

    /// Every box, with the name of its class.
    fn rows(&self) -> impl Iterator<Item = (&str, &[Interval])>;

    fn write_json(&self, out: &mut dyn Write, context: Context) -> io::Result<()>;

    fn write_cov(&self, out: &mut dyn Write, context: Context) -> io::Result<()>;
}

fn unknown_class(name: &str) -> String {
    format!("it has boxes of the unknown class `{name}`")
}
