//! Exact rational algebra, which proves what intervals cannot: that something is exactly zero.
//!
//! It serves Tahr's other crates, and may change in any release.

mod algebra;
mod clearing;
mod consequences;
mod ideal;
mod number;
mod polynomial;
mod span;

pub use algebra::Algebra;
pub use clearing::{cleared, cleared_together};
pub use ideal::Ideal;
pub use num_rational::BigRational;
pub(crate) use number::of_decimal;
pub use number::{enclosure, of_constant, of_point, round_number_in, to_expr};
pub use polynomial::{ExactPolynomial, Powers};
pub use span::Span;
