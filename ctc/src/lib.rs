//! Contractors, and the operators that build stronger ones from them (Chabert and Jaulin, *Contractor
//! programming*).
//!
//! A contractor shrinks a box without losing any point of some set. It is the only atom here: HC4 is
//! propagation over forward-backward contractors, and ACID is shaving over any contractor.
//!
//! ```
//! use tahr_ctc::expr::{System, variables};
//! use tahr_ctc::{Contractor, Hints, acid, hc4, newton};
//!
//! let [x, y] = variables(["x", "y"]);
//! let system = System::builder()
//!     .variables([&x, &y], 0.0..=10.0)
//!     .constraint((x.sqr() + y.sqr()).equals(25.0))
//!     .constraint((&y - &x).equals(1.0))
//!     .build()?;
//!
//! let mut strategy = hc4(&system).then(acid(hc4(&system))).then(newton(&system)).fixpoint(0.1);
//! let mut region = system.domain();
//! strategy.contract(&mut region, Hints::default())?;
//! assert!(region.contains(&[3.0, 4.0]) && region.width() < 1e-12);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | For | See |
//! |-|-|
//! | one constraint | [`ForwardBackward`], [`MohcRevise`], [`bc3_revise`], [`EvaluationTest`], [`NotIn`] |
//! | a system | [`hc4`], [`mohc()`], [`bc3`], [`bc4`], [`hc3`], [`Psi`], [`newton()`] |
//! | infinity, a pole or a 0/0 | [`LeadingTerms`] |
//! | more from any contractor | [`Shaving`], as [`three_b`], [`cid`] or [`acid`]; [`Fixpoint`] |
//! | the points in every set | [`Composition`], [`Intersection`], [`Propagation`] |
//! | the points in some of the sets | [`Union`], [`QIntersection`] |
//! | a preimage or a projection | [`Inverse`], [`Exists`], [`Forall`] |
//! | all or nothing | [`Identity`], [`Empty`], [`Precision`] |
//! | the inside of a set as well as its outside | [`Separator`] |
//! | cost and yield | [`Throttle`], [`Lazy`], [`Stats`] |
//!
//! To write your own, see [`Contractor`].

mod asymptotic;
mod batch;
mod contractor;
mod footprint;
mod hints;
mod meter;
mod numerical;
mod operators;
mod progress;
mod separator;
mod shaving;
mod smear;
mod sweeper;
mod target;

pub use asymptotic::LeadingTerms;
pub use batch::Batch;
pub use contractor::{Contractor, Empty};
pub use hints::Hints;
pub use meter::{Interrupt, Meter};
pub use numerical::*;
pub use operators::*;
pub use separator::Separator;
pub use shaving::*;
pub use smear::{Smear, SmearKind};
pub use tahr_expr as expr;
pub use tahr_interval as interval;

/// Unless told otherwise, a loop goes on while some side loses this share of its width, as in the literature.
const RATIO: f64 = 0.01;
