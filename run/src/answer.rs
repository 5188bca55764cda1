//! What the results of all searches have in common.

use std::time::Duration;

use tahr_interval::Interval;
use tahr_paver::Stop;

/// What the limits on solutions and on boxes count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Found {
    /// The certified and the inner boxes.
    pub solutions: u64,
    /// The boxes that are not pending.
    pub boxes: u64,
}

/// Keeps [`Answer`] and [`Task`](crate::Task) to this crate's types, so that they can grow.
pub trait Sealed {}

/// A result that is valid however far its search has come.
pub trait Answer: Clone + Send + Sync + Sealed + 'static {
    /// How the search ended, as result files word it.
    fn status(&self) -> &'static str;

    /// Why some boxes are pending, if any is.
    fn stop(&self) -> Option<Stop>;

    /// Records why some boxes are pending.
    fn set_stop(&mut self, stop: Stop);

    /// The cells and the time.
    fn effort(&self) -> (u64, Duration);

    /// Records the cells and the time.
    fn set_effort(&mut self, cells: u64, elapsed: Duration);

    /// The solutions and the settled boxes.
    fn found(&self) -> Found;

    /// Every box, with the name of its class.
    fn rows(&self) -> impl Iterator<Item = (&str, &[Interval])>;
}
