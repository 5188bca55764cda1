//! Describing a model.

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;
use tahr_expr::{Constraint, Sense, System};

use super::counted;

/// How many constraints of each kind a system has.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Census {
    equations: usize,
    inequalities: usize,
    integers: usize,
    logical: usize,
}

impl Census {
    pub(crate) fn of(system: &System) -> Self {
        let (relations, inequalities) = (system.relations().count(), system.inequalities().count());
        let logical = system.constraints().iter().filter_map(Constraint::as_logic).count();
        Self {
            equations: relations - inequalities,
            inequalities,
            integers: system.constraints().len() - relations - logical,
            logical,
        }
    }
}

pub(crate) fn heading(out: &mut dyn Write, path: &Path, system: &System) -> io::Result<()> {
    let Census { equations, inequalities, integers, logical } = Census::of(system);
    let counts = [
        (system.dimension(), "variable"),
        (equations, "equation"),
        (inequalities, "inequality"),
        (integers, "integer constraint"),
        (logical, "logical constraint"),
    ];
    let counts: Vec<_> =
        counts.into_iter().filter(|count| count.0 > 0).map(|(count, noun)| counted(count, noun)).collect();
    writeln!(out, "{}: {}\n", path.display(), counts.join(", "))
}

pub(crate) fn model(out: &mut dyn Write, path: &Path, system: &System) -> io::Result<()> {
    heading(out, path, system)?;
    for run in system.variables().chunk_by(|a, b| a.domain() == b.domain()) {
        let names = match run {
            [first, _, _, .., last] => format!("{}, …, {}", first.name(), last.name()),
            _ => run.iter().map(|variable| variable.name()).collect::<Vec<_>>().join(", "),
        };
        writeln!(out, "  {names} in {:.9}", run[0].domain())?;
    }
    let (equations, dimension) = (system.equations().count(), system.dimension());
    let kind = match system.objective().map(|objective| objective.sense) {
        Some(Sense::Minimize) => "An objective to minimise: `tahr optimize` encloses its global minimum.",
        Some(Sense::Maximize) => "An objective to maximise: `tahr optimize` encloses its global maximum.",
        None if equations == 0 => "No equation: `tahr pave` or `tahr solve` covers the solutions with boxes.",
        None if equations < dimension => {
            "Under-determined: `tahr solve` certifies pieces of the solution set."
        }
        None if equations == dimension => "Square: `tahr solve` can certify each regular root.",
        None => "Over-determined: `tahr solve` encloses the roots, and certifies only exact ones.",
    };
    writeln!(out, "\n{kind}")
}
