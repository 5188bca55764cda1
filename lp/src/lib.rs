//! Linear relaxations, and the contractor that shrinks a box to the hull of one.
//!
//! A [`Relaxation`] encloses the solutions in a box by a [`Polytope`]. An [`LpSolver`] guesses which
//! combination of its rows bounds a variable best, and [`Polytope::narrow_by`] proves what that combination
//! implies, in interval arithmetic. So a back end that fails, cycles or lies costs only contraction.
//!
//! ```
//! use tahr_lp::ctc::{Contractor, Hints};
//! use tahr_lp::expr::{System, variables};
//! use tahr_lp::{Affine, PolytopeHull, Relaxation, XTaylor};
//!
//! let [x, y] = variables(["x", "y"]);
//! let system = System::builder()
//!     .variables([&x, &y], 0.0..=2.0)
//!     .constraint((&x * &y + &x + &y).equals(3.0))
//!     .constraint((&x - &y).equals(0.0))
//!     .build()?;
//!
//! let mut x_newton = PolytopeHull::new(XTaylor::new(&system).and(Affine::new(&system))).fixpoint(0.1);
//! let mut region = system.domain();
//! x_newton.contract(&mut region, Hints::default())?;
//! assert!(region.contains(&[1.0, 1.0]) && region.width() < 1e-6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod backend;
mod cutting;
mod hull;
mod polytope;
mod program;
mod recession;
mod relaxation;

pub use backend::{Answer, Automatic, Goal, GoodLp, LpSolver, LpStatus, Simplex, SparseSimplex};
#[doc(hidden)]
pub use cutting::{Checkpoint, CuttingPlanes, Families, Inheritance};
pub use hull::PolytopeHull;
pub use polytope::{Polytope, Row};
pub use program::LinearProgram;
pub use relaxation::{Affine, Both, Fixed, InnerTaylor, Lifted, Relaxation, XTaylor};
pub use tahr_ctc as ctc;
pub use tahr_expr as expr;
pub use tahr_interval as interval;
