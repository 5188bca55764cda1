//! A `contractors` block, and what each of its contractors removed.

use std::io::{self, Write};

use tahr_model::program::{Part, Program};
use tahr_paver::Paving;

use super::counted;
use super::paving::{meaning, measure};

/// A longer list is cut short.
const MOST_LISTED: usize = 12;

fn listed(names: impl ExactSizeIterator<Item = impl Into<String>>) -> String {
    let more = (names.len() > MOST_LISTED).then(|| "…".into());
    names.take(MOST_LISTED).map(Into::into).chain(more).collect::<Vec<String>>().join(", ")
}

/// An operator, with the names of those just below it.
fn outline(recipe: &Part) -> String {
    match recipe.parts().iter().map(|part| part.operator().name()) {
        parts if parts.len() == 0 => recipe.operator().name().into(),
        parts => format!("{}({})", recipe.operator().name(), listed(parts)),
    }
}

pub(crate) fn program(out: &mut dyn Write, program: &Program) -> io::Result<()> {
    if let Some(recipe) = program.for_solver() {
        writeln!(out, "`tahr solve` contracts by {}; proved, that loses no solution.", outline(recipe))?;
    }
    if program.for_paver().len() > 0 {
        let names = listed(program.for_paver().map(|(name, _)| name));
        writeln!(out, "`tahr pave` gives a subpaving for each of: {names}.")?;
    }
    match program.blocks().len() {
        0 => Ok(()),
        blocks => writeln!(out, "Bisection follows {} of variables.", counted(blocks, "block")),
    }
}

/// A paving by named contractors says nothing of the model's solutions, so neither does its report.
pub(super) fn removals(out: &mut dyn Write, dimension: usize, paving: &Paving) -> io::Result<()> {
    for subpaving in &paving.subpavings {
        let (name, boxes) = (subpaving.name(), counted(subpaving.len(), "box"));
        let size = format!("{} in {:.6}", measure(dimension), subpaving.volume());
        match (subpaving.class(), subpaving.is_empty()) {
            (None, true) => writeln!(out, "{name} removed nothing.")?,
            (None, false) => writeln!(out, "{name} removed {boxes}, of {size}.")?,
            (Some(_), true) => {}
            (Some(_), false) => writeln!(out, "{name}: {boxes}, of {size}; {}.", meaning(subpaving, paving))?,
        }
    }
    if paving.subpavings.iter().all(|subpaving| subpaving.class().is_none() || subpaving.is_empty()) {
        writeln!(out, "Nothing is left: together they removed the whole domain.")?;
    }
    writeln!(
        out,
        "\nEach subpaving is only what its contractor removed; what that means depends on the program."
    )?;
    writeln!(out, "--json lists every box.")
}
