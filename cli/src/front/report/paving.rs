//! In plain words, what a paving proves of its set.

use std::io::{self, Write};

use tahr_expr::System;
use tahr_paver::{Class, Paving, Subpaving};

use super::{counted, region, stop_reason};

/// Beyond this, finding the separate parts takes seconds.
const MOST_BOXES_TO_CONNECT: usize = 1_000_000;

pub(crate) fn paving(out: &mut dyn Write, system: &System, paving: &Paving) -> io::Result<()> {
    if paving.subpavings.iter().any(|subpaving| subpaving.class().is_none()) {
        return super::program::removals(out, system.dimension(), paving);
    }
    let Some(hull) = paving.hull() else {
        return writeln!(out, "Proved: there is no solution in the domain.");
    };
    for subpaving in paving.subpavings.iter().filter(|subpaving| !subpaving.is_empty()) {
        let boxes = counted(subpaving.len(), &format!("{} box", subpaving.name()));
        writeln!(out, "{boxes}: {}.", meaning(subpaving, paving))?;
    }
    writeln!(out, "\nProved: there is no solution outside these boxes, whose hull is")?;
    region(out, system, &hull)?;
    let measure = measure(system.dimension());
    writeln!(out, "Proved: the {measure} of the set is in {:.6}.", paving.volume())?;
    if paving.subpavings.iter().map(Subpaving::len).sum::<usize>() <= MOST_BOXES_TO_CONNECT {
        let components = paving.components();
        write!(out, "The boxes form {}", counted(components.len(), "connected group"))?;
        match components.iter().filter(|component| component.volume.lo() > 0.0).count() {
            0 | 1 => writeln!(out, ".")?,
            parts => writeln!(out, "; proved, the set has at least {parts} separate parts.")?,
        }
    }
    writeln!(out, "--json lists every box.")
}

pub(super) fn measure(dimension: usize) -> &'static str {
    match dimension {
        1 => "length",
        2 => "area",
        _ => "volume",
    }
}

pub(super) fn meaning(subpaving: &Subpaving, paving: &Paving) -> String {
    match (subpaving.class(), paving.stop) {
        (Some(Class::Inner), _) => "proved, every point is a solution".into(),
        (Some(Class::Boundary), _) => "the constraints hold, but a bound of the domain is undecided".into(),
        (Some(Class::Pending), Some(stop)) => {
            format!("nothing proved, because {} stopped the search", stop_reason(stop))
        }
        _ => format!("nothing proved; splitting stopped at a width of {:.1e}", paving.precision),
    }
}

pub(crate) fn own_precisions(
    out: &mut dyn Write,
    system: &System,
    precisions: &[(usize, f64)],
) -> io::Result<()> {
    let (names, latest) = (system.names(), std::collections::BTreeMap::from_iter(precisions.iter().copied()));
    let own = Vec::from_iter(
        latest.into_iter().map(|(variable, width)| format!("{width:.1e} for {}", names[variable])),
    );
    if own.is_empty() { Ok(()) } else { writeln!(out, "The width was {}.", own.join(", ")) }
}
