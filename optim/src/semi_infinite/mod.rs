//! Inequalities under `forall`: instances of them for the bounds, and a proof for the points.

mod exchange;
mod family;
mod peaks;

pub(crate) use exchange::{Exchange, Samples};
pub(crate) use family::Family;
