//! Tubes: sets of trajectories, for systems whose inputs vary in time and are only bounded.
//!
//! A [`Grid`] cuts time into slices. A [`Tube`] has a *gate* for each time of the grid, which holds the value
//! at that instant, and an *envelope* for each slice, which holds the values strictly between its gates.
//!
//! ```
//! use tahr_ode::tube::{Grid, Tube};
//!
//! let grid = Grid::uniform(0.0..=10.0, 100)?;
//! let speed = Tube::constant(&grid, 1.0..=2.0)?; // any speed in this range, at each instant
//! let mut position = Tube::unknown(&grid);
//! position.narrow_at(0.0, 0.0)?;
//! position.narrow_at(10.0, 11.0)?;
//! position.contract_derivative(&speed)?;
//! assert!(position.at(5.0)?.is_subset((4.999..=6.001).into()));
//! # Ok::<(), tahr_ode::tube::TubeError>(())
//! ```
//!
//! | To | See |
//! |-|-|
//! | make a tube | [`Tube::from_formula`], [`Tube::from_samples`], [`Tube::from_expr`], `+ - * /` |
//! | read one | [`Tube::at`], [`Tube::invert`], [`Tube::integral`], [`Tube::primitive`], [`Tube::volume`] |
//! | use a derivative or a measurement | [`Tube::contract_derivative`], [`Tube::contract_observation`] |
//! | use an ordinary contractor | [`TubeVector::contract_along`], [`TubeVector::contract_at`] |
//! | use a differential equation | [`Dynamics`] |
//! | repeat contractors | [`TubeVector::fixpoint`] |

mod along;
mod derivative;
mod dynamics;
mod error;
mod fixpoint;
mod formula;
mod frame;
mod grid;
mod integral;
mod observation;
mod samples;
mod scalar;
mod step;
mod vector;

pub use dynamics::Dynamics;
pub use error::TubeError;
pub use grid::Grid;
pub use observation::Observation;
pub use samples::Between;
pub use scalar::Tube;
pub use vector::TubeVector;

/// Runs the manual's examples as tests.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/tubes.md")]
struct Manual;
