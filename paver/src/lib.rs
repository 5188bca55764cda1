//! The [`Paver`], bisectors, and the one search loop on which the solver, the optimiser and the paver run.
//!
//! ```
//! use tahr_paver::Paver;
//!
//! let [x, y] = tahr_paver::expr::variables(["x", "y"]);
//! let disc = (x.sqr() + y.sqr()).at_most(1.0);
//! let paving = Paver::of(disc).precision(0.01).run([-2.0..=2.0, -2.0..=2.0])?;
//! assert!(paving.volume().contains(std::f64::consts::PI));
//! # Ok::<(), tahr_paver::SearchError>(())
//! ```
//!
//! An [`Explorer`] says what to do with one cell. [`Search`] does the rest: order, limits, interruption,
//! progress and threads. This one encloses the solutions of x² = 2:
//!
//! ```
//! use tahr_paver::interval::{Interval, IntervalBox};
//! use tahr_paver::{Cell, Explorer, Search, Step};
//!
//! #[derive(Clone)]
//! struct SquareRoots;
//!
//! impl Explorer for SquareRoots {
//!     type Memo = ();
//!     type Output = Vec<Interval>;
//!
//!     fn explore(&mut self, cell: &mut Cell, step: &mut Step<Self>) {
//!         let x = cell.region[0];
//!         if x.sqr().contains(2.0) {
//!             if x.width() < 1e-9 { step.output().push(x) } else { step.bisect(cell, 0, x.mid()) }
//!         }
//!     }
//! }
//!
//! let outcome = Search::default().run(SquareRoots, [Cell::new(IntervalBox::from([-9.0..=9.0]))])?;
//! assert_eq!(outcome.outputs.concat().len(), 2);
//! # Ok::<(), tahr_paver::SearchError>(())
//! ```

mod bisector;
mod cell;
mod class;
mod explorer;
mod paving;
mod pool;
mod search;
mod widths;
mod worker;

pub use bisector::{Bisector, Blockwise, LargestFirst, RoundRobin, split_point};
pub use cell::Cell;
pub use class::Class;
pub use explorer::{Explorer, Step};
pub use paving::{Component, Paver, Paving, Subpaving};
pub use search::{Order, Outcome, Progress, Search, SearchError, Stop};
pub use tahr_ctc::is_splittable;
#[doc(hidden)]
pub use widths::widths;
pub use {tahr_ctc as ctc, tahr_expr as expr, tahr_interval as interval};
