//! Reports for people.

mod digits;
mod doubts;
mod effort;
mod minimizers;
mod model;
mod optimum;
mod paving;
mod program;
mod solutions;
mod trajectory;
mod undefined;

use std::fmt::Display;
use std::io::{self, Write};

pub(crate) use effort::effort;
pub(crate) use minimizers::minimizers;
pub(crate) use model::{Census, heading, model};
pub(crate) use optimum::{bounds_and_gap, optimum};
pub(crate) use paving::{own_precisions, paving};
pub(crate) use program::program;
pub(crate) use solutions::solutions;
use tahr_expr::System;
use tahr_interval::Interval;
use tahr_paver::Stop;
pub(crate) use trajectory::{ode, trajectory};

/// `1 cell`, `2 cells`, `3 boxes`, `4 inequalities`.
pub(crate) fn counted<N: Display + PartialEq + From<u8>>(count: N, noun: &str) -> String {
    match noun.strip_suffix('y') {
        _ if count == N::from(1) => format!("1 {noun}"),
        Some(stem) => format!("{count} {stem}ies"),
        None if noun.ends_with('x') => format!("{count} {noun}es"),
        None => format!("{count} {noun}s"),
    }
}

/// One line for each variable, with only the digits that are proved.
fn region(out: &mut dyn Write, system: &System, x: &[Interval]) -> io::Result<()> {
    let width = system.variables().iter().map(|variable| variable.name().len()).max().unwrap_or(0);
    for (variable, side) in system.variables().iter().zip(x) {
        let digits = side.proved_digits();
        let (relation, padding) = match digits.chars().next() {
            Some('[') => ("in", ""),
            Some('-') => ("=", ""),
            _ => ("=", " "),
        };
        writeln!(out, "  {:width$} {relation} {padding}{digits}", variable.name())?;
    }
    Ok(())
}

fn stop_reason(stop: Stop) -> &'static str {
    match stop {
        Stop::Timeout => "the time limit",
        Stop::CellLimit => "the limit on cells",
        Stop::SolutionLimit => "the limit on solutions",
        Stop::BoxLimit => "the limit on boxes",
        _ => "an interrupt",
    }
}
