//! Searches that can be stopped, saved, resumed and shared out.
//!
//! A [`Task`] says which search to run and how: it is [`Solve`], [`Optimize`] or [`Pave`]. A [`Run`] holds a model, a
//! task and an answer that is valid however far the search has come. The command line and the Python package are both
//! fronts on it.
//!
//! ```
//! use tahr_run::{Answer, Limits, ResultFile, Run, Solve};
//!
//! let model = tahr_run::model::parse("waves", "variables x in [0, 20]; constraints sin(x) = x/20; end")?;
//! let mut run = Run::new(model, Solve::default())?;
//! let mut limits = Limits::default();
//! limits.max_cells = Some(2);
//! run.advance(&limits)?;
//! assert_eq!(run.answer().status(), "stopped");
//!
//! let mut saved = Vec::new();
//! run.write_result_file(&mut saved)?;
//! let mut resumed = run.resumed(&ResultFile::parse("the saved run", &saved[..])?)?;
//! resumed.advance(&Limits::default())?;
//! assert_eq!(resumed.answer().boxes.len(), 6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Compiled`] runs a search for many values of a model's parameters.
//! A [`Ledger`] deals the open boxes of a run into parts for other machines, and joins their results.

mod answer;
mod compiled;
pub mod cov;
mod error;
mod fingerprint;
mod json;
mod ledger;
mod refined;
mod replace;
mod result_file;
mod resume;
mod run;
mod slices;
mod table;
mod task;
mod tasks;
mod twins;

pub use answer::{Answer, Found};
pub use compiled::Compiled;
pub use error::Error;
pub use json::FORMAT;
pub use ledger::Ledger;
pub use refined::Refined;
pub use replace::{Contents, check_writable, replace};
pub use result_file::{BoxEntry, BoxList, ReadError, ResultFile, SavedOptimum};
pub use run::Run;
pub use slices::{Limits, Watcher};
pub use task::{OpenBox, Task};
pub use tasks::{Optimize, Pave, Solve};
pub use {
    tahr_ctc as ctc, tahr_expr as expr, tahr_interval as interval, tahr_model as model, tahr_optim as optim,
    tahr_paver as paver, tahr_solver as solver,
};
