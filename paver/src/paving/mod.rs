//! Pavings: from contractors and a box to the part of it that each one removes.

mod carve;
mod components;
mod paver;
mod result;
mod separator;
mod sieve;
mod stage;
mod subpaving;
mod tree;

pub use components::Component;
pub use paver::Paver;
pub use result::Paving;
pub use subpaving::Subpaving;
