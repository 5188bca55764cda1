//! Intervals of any precision, every function of the language on them, and Taylor expansions of expressions.
//!
//! The magnifier uses them with 256 bits, and the refinement with as many as the digits need.

mod bessel;
mod calculus;
mod decimal;
mod elementary;
mod gamma;
mod jet;
mod number;
mod special;

pub(crate) use decimal::{Decimal, Rounding};
pub(crate) use jet::{Expansion, Jet, to_echelon_form};
pub(crate) use number::Precise;
use tahr_ctc::Hints;

/// The work of a precise product and sum, against that of one interval operation.
const PRODUCT_COST: usize = 150;

/// Counts the work of some products, and gives `None` once the computation is to stop.
pub(crate) fn spend(hints: Hints, products: usize) -> Option<()> {
    hints.spend(products * PRODUCT_COST);
    (!hints.is_interrupted()).then_some(())
}
