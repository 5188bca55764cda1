//! Expressions, systems of constraints, and the sweeps that evaluate, narrow and differentiate them.
//!
//! ```
//! use tahr_expr::interval::Interval;
//! use tahr_expr::{System, Tape, variables};
//!
//! let [x, y] = variables(["x", "y"]);
//! let distance = (x.sqr() + y.sqr()).sqrt();
//!
//! // An expression compiles to a tape, which says whether it is defined on the whole box.
//! let (value, regularity) = Tape::new(&distance).enclose(&[Interval::new(3.0, 6.0), Interval::new(4.0, 8.0)]);
//! assert_eq!(value, Interval::new(5.0, 10.0));
//! assert!(regularity.is_continuous());
//!
//! let system = System::builder()
//!     .variable(&x, -7.0..=7.0)
//!     .variable(&y, ..)
//!     .constraint(distance.equals(5.0))
//!     .constraint(y.equals(2.0 * &x))
//!     .build()?;
//! assert_eq!(system.equations().count(), 2);
//! # Ok::<(), tahr_expr::SystemError>(())
//! ```
//!
//! The pipeline is [`Expr`] (as written), [`Expr::simplify`] (optional), [`Tape`] (flat), and a sweep:
//! [`Tape::forward`], then [`Evaluation::backward`] or [`Evaluation::gradient`]. [`VectorFunction`] does
//! this for several expressions, and gives their Jacobian and Hansen matrices.
//!
//! Items that this documentation hides serve Tahr's other crates, and may change in any release.

mod bounds;
mod complex;
mod constraint;
mod derivative;
mod display;
mod dual;
#[doc(hidden)]
pub mod exact;
mod expr;
mod graph;
mod hessian;
mod lifting;
mod logic;
mod node;
mod operators;
mod order;
mod polynomial;
mod presolve;
mod rational;
mod signature;
mod simplify;
mod system;
mod tape;
mod vector_function;

pub use bounds::Bounds;
pub use complex::Complex;
pub use constraint::{Constraint, Relation};
pub use expr::{Expr, variables};
pub use hessian::Hessians;
pub use lifting::Lifting;
pub use logic::{Binding, Form, Logic};
pub use node::{Constant, Op};
pub use polynomial::Polynomial;
pub use system::{Objective, Sense, System, SystemBuilder, SystemError, Variable};
pub use tahr_interval as interval;
#[doc(hidden)]
pub use tape::AffineForm;
pub use tape::{Evaluation, Gradient, Narrowed, Tape, Workspace};
pub use vector_function::{Expansion, VectorFunction};

/// A constant that is narrower than this share of its size is a rounded number, and not an uncertain one.
const ROUNDING: f64 = 1e-12;
