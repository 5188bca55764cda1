//! Quadratics in exact arithmetic. A semidefinite matrix that is singular, or duals that cancel a free variable,
//! are so only exactly: any rounding makes the bound infinite.

mod duality;
mod elimination;
mod quadratic;

pub(crate) use duality::Duality;
pub(crate) use quadratic::{Quadratic, degree};
