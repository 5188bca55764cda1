//! Encloses the global optimum of a nonlinear program, and gives a point that is proved feasible.
//!
//! ```
//! use tahr_optim::expr::{System, variables};
//! use tahr_optim::{Optimizer, Status};
//!
//! let [x, y] = variables(["x", "y"]);
//! let system = System::builder()
//!     .variables([&x, &y], -10.0..=10.0)
//!     .maximize(&x * &y)
//!     .constraint((x.sqr() + 4.0 * y.sqr()).at_most(8.0))
//!     .build()?;
//!
//! let optimum = Optimizer::new(&system).relative_gap(1e-9).run()?;
//! assert_eq!(optimum.status, Status::Optimal);
//! assert!(optimum.lower <= 2.0 && 2.0 <= optimum.upper && optimum.upper - optimum.lower < 1e-6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! It is branch and bound, best first with diving, on the system extended with a variable for the objective.
//! The [stages](Stage) that narrow a cell, the LP back end, the bisector and the [heuristics](Heuristic) that look
//! for feasible points can each be replaced; see [`Optimizer`]. On [request](Optimizer::minimizers), a second search
//! encloses every global minimiser.

mod branching;
mod cutting;
mod decompose;
mod deferred;
mod dense;
mod exact;
mod explorer;
mod finder;
mod first_order;
mod fit;
mod forms;
mod heuristics;
mod incumbent;
mod judge;
mod local;
mod logarithms;
mod minimization;
mod minimizers;
mod near_miss;
mod optimizer;
mod optimum;
mod problem;
mod race;
mod range;
mod rescaling;
mod second_order;
mod semi_infinite;
mod sharp;
mod stages;
mod strategy;
mod survey;

pub use cutting::BranchAndCut;
pub use first_order::FirstOrder;
pub use fit::{LeastSquares, Marquardt};
pub use heuristics::{Disjuncts, Heuristic, InnerBox, InnerLinear, LocalSearch, Offer, Probing, Site};
pub use local::{InteriorPoint, LocalOptimum, Sqp};
pub use logarithms::Logarithms;
pub use optimizer::Optimizer;
pub use optimum::{Frontier, NearMiss, Optimum, Status};
pub use problem::Problem;
pub use range::Range;
pub use rescaling::Rescaling;
pub use second_order::SecondOrder;
pub use stages::{Bounding, DualBound, Evidence, FarField, Rationed, Relaxed, Sequence, Stage};
pub use tahr_paver::{Class, Search, SearchError, Stop};
pub use tahr_solver::{Enclosure, Technique, Tuning};
pub use {tahr_ctc as ctc, tahr_expr as expr, tahr_interval as interval, tahr_lp as lp, tahr_paver as paver};
