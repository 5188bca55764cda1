//! A second proof of what a result claims, in inari's decorated IEEE 1788 arithmetic.
//!
//! It shares the model's reader with the search, and nothing else: no kernel, tape, contractor, presolve or
//! exact algebra. The crate is empty without the feature `inari`.
#![cfg(feature = "inari")]

mod algebra;
mod ball;
mod boxes;
mod census;
mod claims;
mod clause;
mod condition;
mod expansion;
mod formula;
mod ideal;
mod jet;
mod krawczyk;
mod lens;
mod linear;
mod optimum;
mod parts;
mod pins;
mod point;
mod polynomial;
mod prover;
mod range;
mod rational;
mod removable;
mod report;
mod rules;
mod series;
mod sides;
mod special;
#[cfg(test)]
mod tests;
mod verdict;
mod wide;

use std::io::{self, Read};

use tahr_expr::System;

use self::claims::{Claims, Command};
pub use self::report::Report;
pub use self::verdict::Verdict;

/// The version of the results that are read, and of the report.
const FORMAT: u32 = 1;

/// Why a result could not be checked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading it failed.
    #[error(transparent)]
    Io(io::Error),
    /// It is not a JSON result for this system, for the reason given.
    #[error("{0}")]
    Invalid(String),
}

/// Checks every claim of the JSON `result` of a search on `system`.
pub fn verify(system: &System, result: impl Read) -> Result<Report, Error> {
    let claims = Claims::parse(result).map_err(|error| match error.is_io() {
        true => Error::Io(error.into()),
        false => Error::Invalid(error.to_string()),
    })?;
    match claims.mismatch(system) {
        Some(reason) => Err(Error::Invalid(reason)),
        None if claims.command == Command::Optimize => Ok(optimum::check(system, &claims)),
        None => Ok(boxes::check(system, &claims)),
    }
}
