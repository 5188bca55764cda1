//! A second proof of what a result claims, in inari's decorated IEEE 1788 arithmetic.
//!
//! It shares the model's reader with the search, and nothing else: no kernel, tape, contractor, presolve or
//! exact algebra.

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
#[cfg(test)]
mod tests;
mod verdict;
mod wide;

use tahr_expr::System;

pub(crate) use self::claims::Claims;
use self::claims::Command;
use self::report::Report;
pub(crate) use self::verdict::Verdict;

/// Checks every claim. An error says why the result cannot belong to `system`.
pub(crate) fn verify(system: &System, claims: &Claims) -> Result<Report, String> {
    match claims.mismatch(system) {
        Some(reason) => Err(reason),
        None if claims.command == Command::Optimize => Ok(optimum::check(system, claims)),
        None => Ok(boxes::check(system, claims)),
    }
}
