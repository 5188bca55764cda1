//! What an integration proved.

use std::io::{self, Write};
use std::path::Path;

use tahr_ode::{Obstacle, Ode, Trajectory};

use super::counted;

pub(crate) fn ode(out: &mut dyn Write, ode: &Ode) -> io::Result<()> {
    let ([first, last], names) = (ode.span().map(|end| end.simplest()), ode.names());
    writeln!(out, "{} for {} from {first} to {last}", counted(names.len(), "state"), ode.time_name())
}

pub(crate) fn trajectory(
    out: &mut dyn Write,
    path: &Path,
    problem: &Ode,
    trajectory: &Trajectory,
) -> io::Result<()> {
    write!(out, "{}: ", path.display())?;
    ode(out, problem)?;
    let (names, time) =
        (problem.names(), format!("{} = {}", problem.time_name(), trajectory.time.simplest()));
    if !trajectory.last.has_no_point() {
        writeln!(out, "\nat {time}")?;
        let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        for (name, side) in names.iter().zip(trajectory.last.iter()) {
            match side.width() < 1e-3 * side.mag() {
                true => writeln!(out, "  {name:width$} = {}", side.proved_digits())?,
                false => writeln!(out, "  {name:width$} in {side:.6}")?,
            }
        }
    }
    let proviso = if trajectory.stays_in_range { "" } else { " that stays in its ranges" };
    match &trajectory.obstacle {
        None => {
            writeln!(out, "\nProved: every path{proviso} exists over the whole span, and ends in this box.")?
        }
        Some(Obstacle::Left) => writeln!(out, "\nProved: no path stays in its ranges beyond {time}.")?,
        Some(obstacle @ Obstacle::Start) => writeln!(out, "\nNothing is proved: {obstacle}.")?,
        Some(obstacle) => {
            writeln!(
                out,
                "\nProved: every path{proviso} exists up to {time}.\nThe proof goes no further: {obstacle}."
            )?;
        }
    }
    super::effort(out, trajectory.cells, trajectory.elapsed, None)
}
