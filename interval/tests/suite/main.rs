//! The tests that every kernel passes. `cargo xtask oracle` adds those against inari and MPFR.
//!
//! Cases are seeded. `TAHR_CASES` sets how many each operation gets.

mod algebra;
mod boxes;
mod decimal;
mod derivatives;
mod exact;
#[cfg(feature = "inari")]
mod inari;
mod interpreter;
mod kernels;
mod laws;
mod linear;
mod measures;
#[cfg(feature = "test-mpfr")]
mod mpfr;
mod operations;
mod regularity;
mod samples;
mod special;
#[cfg(any(feature = "inari", feature = "test-mpfr"))]
mod ulps;
