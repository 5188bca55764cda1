//! Finds all the solutions of a system of equations and inequalities, and proves what it can of each.
//!
//! ```
//! use tahr_solver::expr::{System, variables};
//! use tahr_solver::{Class, Solver};
//!
//! let [x, y] = variables(["x", "y"]);
//! let system = System::builder()
//!     .variables([&x, &y], ..)
//!     .constraint((x.sqr() + y.sqr()).equals(1.0))
//!     .constraint(y.equals(x.sqr()))
//!     .build()?;
//!
//! let solutions = Solver::new(&system).run()?;
//! assert_eq!(solutions.count(Class::Solution), 2);
//! assert!(solutions.boxes[1].region[1].contains((5.0_f64.sqrt() - 1.0) / 2.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The contractor, the bisector and the search can each be replaced; see [`Solver`]. The proofs do not
//! depend on them: they are made afresh on the system as it was written.

mod blocks;
mod bounding;
mod case;
mod census;
mod certifier;
mod cluster;
mod cover;
mod diagnosis;
mod disjunction;
mod explorer;
mod flood;
mod horizon;
mod image;
mod inequalities;
mod magnifier;
mod multistart;
mod pinning;
mod pivots;
mod precise;
mod prepared;
mod program;
mod proofs;
mod pruner;
mod random;
mod reason;
mod recentring;
mod redundancy;
mod refinement;
mod scout;
mod solutions;
mod solver;
mod splitting;
mod strategy;
mod subdivision;
mod technique;
mod tidy;
mod tournament;
mod witness;

#[doc(hidden)]
pub use cluster::clusters;
pub use image::Image;
pub use magnifier::Magnifier;
#[doc(hidden)]
pub use prepared::Prepared;
pub use program::{Assembler, Strategy};
pub use reason::Reason;
pub use redundancy::without_dependent_equations;
pub use refinement::{Digits, Refinement, Unrefined};
pub use solutions::{Enclosure, Solutions, Status};
pub use solver::Solver;
pub use strategy::default_contractor;
pub use subdivision::Subdivision;
pub use tahr_paver::{Class, Search, SearchError, Stop};
pub use technique::{Technique, Tuning};
pub use witness::Witness;
pub use {
    tahr_ctc as ctc, tahr_expr as expr, tahr_interval as interval, tahr_lp as lp, tahr_model as model,
    tahr_paver as paver,
};
