//! Differential equations, with proof.

#![forbid(unsafe_code)]

pub use {tahr_ctc as ctc, tahr_expr as expr, tahr_interval as interval};
