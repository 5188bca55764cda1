//! One file for each subcommand.

mod check;
mod completions;
mod integrate;
pub(crate) mod optimize;
mod pave;
mod plot;
pub(crate) mod solve;
mod verify;

pub(crate) use check::check;
pub(crate) use completions::completions;
pub(crate) use integrate::integrate;
pub(crate) use optimize::optimize;
pub(crate) use pave::pave;
pub(crate) use plot::plot;
pub(crate) use solve::solve;
pub(crate) use verify::verify;
