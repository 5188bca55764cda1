//! The bounds and the point of an optimisation, and in plain words what is proved of them.

use std::io::{self, Write};

use tahr_expr::{Sense, System};
use tahr_interval::Interval;
use tahr_optim::{Optimum, Status};

use super::{region, stop_reason};
use crate::answer::Terms;

pub(crate) fn bounds_and_gap(bounds: Interval) -> String {
    match bounds.width() / bounds.mig() {
        _ if !bounds.is_bounded() => format!("{bounds:.10}"),
        relative if relative < 1.0 => {
            format!("{bounds:.10}, gap {:.1e} ({relative:.1e} relative)", bounds.width())
        }
        _ => format!("{bounds:.10}, gap {:.1e}", bounds.width()),
    }
}

pub(crate) fn optimum(
    out: &mut dyn Write,
    system: &System,
    optimum: &Optimum,
    Terms { thickness, is_restricted, .. }: Terms,
) -> io::Result<()> {
    let is_maximum = system.objective().is_some_and(|objective| objective.sense == Sense::Maximize);
    let (name, far_side) = if is_maximum { ("maximum", "above") } else { ("minimum", "below") };
    if optimum.status != Status::Infeasible {
        writeln!(out, "{name} in {}\n", bounds_and_gap(Interval::new(optimum.lower, optimum.upper)))?;
    }
    if let Some(point) = &optimum.point {
        writeln!(out, "best point")?;
        region(out, system, point)?;
        writeln!(out)?;
    }
    let proved = match optimum.point {
        Some(_) => format!("Proved: the global {name} lies between the bounds, and the point is feasible."),
        None => {
            "Proved: no feasible point has a value outside the bounds. None was found, so there may be none."
                .into()
        }
    };
    match optimum.status {
        Status::Optimal => writeln!(out, "{proved}"),
        Status::Infeasible => writeln!(
            out,
            "Infeasible. Proved: no point of the domain satisfies the constraints with the objective defined."
        ),
        Status::Unbounded => writeln!(
            out,
            "Unbounded, as far as doubles can tell: on some box no bound {far_side} can be proved, however it is split. The true {name} may be finite; domains that are finite, and stay off the poles, may show it.\n{proved}"
        ),
        Status::Stopped(stop) => {
            writeln!(out, "Stopped by {}, with the gap open.\n{proved}", stop_reason(stop))
        }
        _ if is_restricted => writeln!(
            out,
            "Undecided: the gap stays open, perhaps because of --no-split, --eps-x or --initial-loup.\n{proved}"
        ),
        _ if optimum.point.is_none() => writeln!(
            out,
            "Undecided: the boxes that are left cannot be split. Exact equations that depend on each other have no point that can be proved.\n{proved}"
        ),
        _ => writeln!(
            out,
            "Undecided: the gap stays open on boxes that cannot be split. A wider gap or thicker equations may close it.\n{proved}"
        ),
    }?;
    if thickness > 0.0 && system.relations().count() > system.inequalities().count() {
        writeln!(out, "Each equation h = 0 was read as |h| <= {thickness:e}; --rigor keeps them exact.")?;
    }
    Ok(())
}
