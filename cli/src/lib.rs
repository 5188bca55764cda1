//! Tahr finds **all** solutions of a nonlinear system, encloses a **global** optimum, or paves a set, with proof.
//!
//! ```
//! use tahr::prelude::*;
//!
//! let [x, y] = variables(["x", "y"]);
//! let system = System::builder()
//!     .variables([&x, &y], ..)
//!     .constraint((x.sqr() + y.sqr()).equals(1.0))
//!     .constraint(y.equals(x.exp() - 1.5))
//!     .build()?;
//!
//! let solutions = Solver::new(&system).run()?;
//! assert_eq!(solutions.count(Class::Solution), 2);
//! assert_eq!(solutions.boxes.len(), 2); // so there is no other
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! An *interval* is the set of reals between two bounds, and a *box* has one interval for each variable. Arithmetic on
//! intervals encloses every value that an expression takes on a box. So a box on which an equation cannot be zero
//! is proved to hold no solution, and a search splits the domain until each box is discarded or certified.
//!
//! This crate gathers all the layers, each of which is also a crate of its own:
//!
//! | To | See |
//! |-|-|
//! | compute with intervals and boxes | [`interval`] |
//! | write expressions, constraints and systems | [`expr`] |
//! | read a model file | [`model`] |
//! | shrink boxes with contractors | [`ctc`], and [`lp`] for those that solve linear programs |
//! | enclose the paths of a differential equation | [`ode`] |
//! | pave a set, or write a search of your own | [`paver`] |
//! | find all solutions | [`solver`] |
//! | enclose a global optimum | [`optim`] |
//! | stop, save, resume and share out a search | [`run`] |
//! | draw a result | [`plot`] |
//!
//! The default feature `cli` builds the binaries. A library does not need it. The feature `inari` adds the module
//! `verify`, which proves a result a second time in another arithmetic.

/// Runs the manual's examples as tests.
#[cfg(doctest)]
#[doc = include_str!("../../docs/tutorial.md")]
struct Tutorial;

#[cfg(doctest)]
#[doc = include_str!("../../docs/pictures.md")]
struct Pictures;

#[cfg(feature = "cli")]
mod front;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use front::{main, tahropt, tahrsolve};
pub use tahr_plot::{Plot, PlotError};
pub use tahr_run::{BoxEntry, BoxList, ReadError, ResultFile, SavedOptimum};
#[cfg(feature = "inari")]
pub use tahr_verify as verify;
pub use {
    tahr_ctc as ctc, tahr_expr as expr, tahr_interval as interval, tahr_lp as lp, tahr_model as model,
    tahr_ode as ode, tahr_optim as optim, tahr_paver as paver, tahr_plot as plot, tahr_run as run,
    tahr_solver as solver,
};

/// What most programs need: `use tahr::prelude::*`.
pub mod prelude {
    pub use tahr_ctc::{Contractor, Empty, Hints, Separator, acid, hc4, newton};
    pub use tahr_expr::{Constraint, Expr, System, variables};
    pub use tahr_interval::{Interval, IntervalBox};
    pub use tahr_optim::{Optimizer, Optimum};
    pub use tahr_paver::{Class, Paver, Paving, Search};
    pub use tahr_plot::Plot;
    pub use tahr_solver::{Reason, Solutions, Solver};
}
