//! The one trait that a kind of search implements.

use std::io::{self, Write};

use tahr_interval::{Interval, IntervalBox};
use tahr_model::Model;
use tahr_paver::{Progress, Search};
use tahr_solver::Solutions;

use crate::answer::Sealed;
use crate::json::Header;
use crate::{Answer, Error, ResultFile};

/// A box that is still to search, with its priority: the lowest is dealt first.
pub type OpenBox = (IntervalBox, f64);

/// A kind of search with its settings: how to start, advance, split, merge, save and restore it.
///
/// [`Run`](crate::Run) and [`Ledger`](crate::Ledger) call these methods, and are what a program uses.
pub trait Task: Clone + Default + Send + Sealed + 'static {
    /// What the search returns.
    type Answer: Answer;

    /// The name on the command line and in result files.
    const COMMAND: &'static str;

    /// Refuses a model that this search cannot take.
    fn check(&self, model: &Model) -> Result<(), Error> {
        let _ = model;
        Ok(())
    }

    /// By how much equations are thickened, which makes it another problem.
    fn thickness(&self) -> f64 {
        0.0
    }

    /// By how much inequalities are widened, which does so too.
    fn widening(&self) -> f64 {
        0.0
    }

    /// Whether the search may give up on boxes that the precision and the gaps alone would have it split.
    fn is_restricted(&self) -> bool {
        false
    }

    /// The memory that one settled box takes.
    fn bytes_per_box(dimension: usize) -> usize {
        dimension * size_of::<Interval>()
    }

    /// The whole domain, pending.
    fn start(&self, model: &Model) -> Self::Answer;

    /// Searches the open boxes of `from`.
    fn advance(&self, model: &Model, from: &Self::Answer, search: Search) -> Result<Self::Answer, Error>;

    /// The answer, if this search would give just the certified `roots`, and those are known.
    #[doc(hidden)]
    fn shortcut(&self, roots: impl FnOnce() -> Option<Solutions>) -> Option<Self::Answer> {
        let _ = roots;
        None
    }

    /// Takes in what [`advance`](Self::advance) returned.
    fn absorb(answer: &mut Self::Answer, later: Self::Answer) {
        *answer = later;
    }

    /// Whether a report shows that the set-up is over, so that there is work to lose.
    fn is_under_way(progress: &Progress) -> bool {
        progress.cells > 0
    }

    /// Takes the open boxes out of an answer.
    fn split(&self, model: &Model, answer: &mut Self::Answer) -> Vec<OpenBox>;

    /// The priority from which an open box can no longer matter.
    fn cutoff(&self, model: &Model, settled: &Self::Answer) -> f64 {
        let _ = (model, settled);
        f64::INFINITY
    }

    /// A stopped search that has only these boxes, and what it needs to know of the `settled` answer.
    fn part(&self, model: &Model, settled: &Self::Answer, open: Vec<OpenBox>) -> Self::Answer;

    /// Adds the answer for a part to that for the rest.
    fn merge(&self, model: &Model, whole: &mut Self::Answer, part: Self::Answer) -> Result<(), Error>;

    /// Makes what was merged from parts look like the answer of one search.
    fn tidy(&self, model: &Model, merged: Self::Answer) -> Result<Self::Answer, Error> {
        let _ = model;
        Ok(merged)
    }

    /// Takes the settings that are not given from a saved result.
    fn inherit(&mut self, saved: &ResultFile);

    /// The answer to go on from, with anything that the user should know of it. The file fits the model.
    fn restore(
        &self,
        model: &Model,
        saved: &ResultFile,
    ) -> Result<(Self::Answer, Option<&'static str>), Error>;

    /// Gives a restored answer the status that was saved, in place of one that asks to be resumed.
    fn restore_status(answer: &mut Self::Answer, saved: &ResultFile) {
        let _ = (answer, saved);
    }

    /// Writes the JSON object, which starts with the keys of `header`.
    fn write_json(
        &self,
        model: &Model,
        answer: &Self::Answer,
        header: Header,
        out: &mut dyn Write,
    ) -> io::Result<()>;

    /// Writes a COV file.
    fn write_cov(&self, model: &Model, answer: &Self::Answer, out: &mut dyn Write) -> io::Result<()>;
}
