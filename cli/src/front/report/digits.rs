//! Roots to a number of digits, and in plain words what is proved of those.

use std::collections::BTreeMap;
use std::io::{self, Write};

use tahr_expr::System;
use tahr_run::Refined;
use tahr_solver::{Class, Digits, Solutions};

use super::counted;

/// One line for each variable.
pub(super) fn root(out: &mut dyn Write, system: &System, root: &[Digits]) -> io::Result<()> {
    let width = system.names().iter().map(|name| name.len()).max().unwrap_or(0);
    system.names().iter().zip(root).try_for_each(|(name, digits)| {
        let padding = if digits.value.starts_with('-') { "" } else { " " };
        writeln!(out, "  {name:width$} = {padding}{digits}")
    })
}

pub(super) fn verdicts(solutions: &Solutions, refined: &Refined) -> Vec<String> {
    let mut counts = BTreeMap::new();
    for root in refined.roots().values() {
        *counts.entry(root.as_ref().err()).or_insert(0_usize) += 1;
    }
    let verdict = |(reason, count)| match reason {
        Some(reason) => format!("{} not refined: {reason}.", counted(count, "box")),
        None => format!(
            "{} refined to {}: proved, each value is off by less than one unit in its last digit.",
            counted(count, "root"),
            counted(refined.digits(), "significant digit")
        ),
    };
    let others = [
        (Class::Inner, "a region of solutions has no digits"),
        (Class::Unknown, "only a certified root can be"),
    ];
    let other = |(class, reason): (Class, &str)| {
        let count = Some(solutions.count(class)).filter(|&count| count > 0)?;
        Some(format!("{} not refined: {reason}.", counted(count, &format!("{class} box"))))
    };
    counts.into_iter().map(verdict).chain(others.into_iter().filter_map(other)).collect()
}
