//! A local solver, in floating point. It only guesses: intervals decide whether its points count.

mod interior;
mod qp;
mod sqp;

pub use interior::InteriorPoint;
pub use sqp::{LocalOptimum, Sqp};
