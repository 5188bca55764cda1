//! Pictures of results, and the reader of result files.
//!
//! ```
//! use tahr::Plot;
//! use tahr_expr::variables;
//! use tahr_paver::Paver;
//!
//! let [x, y] = variables(["x", "y"]);
//! let ring = (x.sqr() + y.sqr()).within(9.0..=36.0);
//! let paving = Paver::of(ring).precision(0.2).run([-7.0..=7.0, -7.0..=7.0])?;
//!
//! let svg = Plot::of_paving(&paving, ["x", "y"]).title("A ring").to_svg()?;
//! assert!(svg.contains(">A ring<"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

/// Runs the manual's examples as tests.
#[cfg(doctest)]
#[doc = include_str!("../../docs/tutorial.md")]
struct Tutorial;

#[cfg(doctest)]
#[doc = include_str!("../../docs/pictures.md")]
struct Pictures;

mod ampl;
#[doc(hidden)]
mod answer;
mod args;
mod commands;
mod console;
mod cov;
mod destination;
mod entry;
#[doc(hidden)]
mod failure;
mod fingerprint;
mod ibex;
mod json;
mod picture;
mod plot;
mod program;
mod report;
mod result_file;
mod resume;
mod session;
#[doc(hidden)]
mod slices;
mod table;
mod twins;
#[cfg(feature = "inari")]
mod verify;

#[doc(hidden)]
pub use entry::main;
#[doc(hidden)]
pub use ibex::{tahropt, tahrsolve};
pub use plot::{Plot, PlotError};
pub use result_file::{BoxEntry, BoxList, ReadError, ResultFile, SavedOptimum};

/// What the Python module shares with the binaries. It is no part of the stable interface.
#[doc(hidden)]
pub mod shared {
    pub use crate::answer::{Answer, Context, Terms, Wishes};
    pub use crate::destination::replace;
    pub use crate::failure::Failure;
    pub use crate::fingerprint::fingerprint;
    pub use crate::resume::{Restored, restore};
    pub use crate::slices::Slices;
}
