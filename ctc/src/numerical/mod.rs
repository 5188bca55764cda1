//! Contractors that are built from constraints.

mod box_consistency;
mod condition;
mod curve;
mod decomposition;
mod evaluation;
mod forward_backward;
mod mohc;
mod newton;
mod nodes;
mod not_in;
mod sparse_factors;
mod univariate_newton;

pub use box_consistency::{bc3, bc3_revise, bc4};
pub use curve::Curve;
pub use decomposition::{Decomposition, Primitive, Psi, hc3, relational_box_consistency};
pub use evaluation::{EvaluationTest, Form};
pub use forward_backward::{ForwardBackward, Hc4, hc4};
pub use mohc::{MohcRevise, mohc};
pub use newton::{Newton, NotSquare, newton};
pub use not_in::NotIn;
pub use sparse_factors::SparseFactors;
pub use univariate_newton::UnivariateNewton;
