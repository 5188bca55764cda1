//! Differential equations, with proof: an [`Integrator`] encloses every path of an [`Ode`].
//!
//! ```
//! use tahr_ode::expr::variables;
//! use tahr_ode::{Integrator, Ode};
//!
//! // Decay at a rate that is only known to lie between 1 and 2.
//! let [t, x, rate] = variables(["t", "x", "rate"]);
//! let decay = Ode::builder(&t, 0.0, 1.0).parameter(&rate, 1.0..=2.0).state(&x, 1.0, -&rate * &x).build()?;
//! let trajectory = Integrator::new(&decay).run();
//! assert!(trajectory.obstacle.is_none());
//! assert!([1.0_f64, 2.0].iter().all(|rate| trajectory.last[0].contains((-rate).exp())));
//! # Ok::<(), tahr_ode::OdeError>(())
//! ```
//!
//! It takes Taylor steps of an order that suits the accuracy. The states are polynomials of the uncertain inputs, and
//! what those leave out is carried in a turning frame, so that a set is not wrapped in a box at each step.

#![forbid(unsafe_code)]

mod algebra;
mod errors;
mod integrator;
mod path;
mod program;
mod series;
mod set;
mod system;
mod trajectory;

pub use integrator::Integrator;
pub use system::{Ode, OdeBuilder, OdeError};
pub use trajectory::{Obstacle, Slice, Trajectory};
pub use {tahr_ctc as ctc, tahr_expr as expr, tahr_interval as interval};

pub mod tube;
