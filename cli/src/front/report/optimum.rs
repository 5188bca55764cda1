//! The bounds and the point of an optimisation, and in plain words what is proved of them.

use std::io::{self, Write};

use tahr_expr::{Constraint, Expr, Op, Sense, System, Tape};
use tahr_interval::Interval;
use tahr_optim::{Optimum, Status};
use tahr_run::{Optimize, Task};

use super::{region, stop_reason};

/// Beside a term of less than this many thicknesses, the tolerance is more than the default gap.
const TINY_TERM: f64 = 1e3;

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
    task: &Optimize,
) -> io::Result<()> {
    let (thickness, is_restricted, gaps) = (task.thickness(), task.is_restricted(), task.gaps());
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
    let is_thickened = thickness > 0.0 && has_equations(system);
    let is_widened = task.widening() > 0.0 && system.relations().any(|relation| relation.can_widen());
    let proved = match optimum.point {
        Some(_) if optimum.status == Status::Unbounded => {
            "Proved: the point is feasible, and its value is at least as good as the finite bound.".into()
        }
        Some(_) if is_widened => format!(
            "Proved, for constraints with a tolerance: the global {name} lies between the bounds, and the point is feasible."
        ),
        Some(_) if is_thickened => format!(
            "Proved, for equations with a tolerance: the global {name} lies between the bounds, and the point is feasible."
        ),
        Some(_) => format!("Proved: the global {name} lies between the bounds, and the point is feasible."),
        None => {
            "Proved: no feasible point has a value outside the bounds. None was found, so there may be none."
                .into()
        }
    };
    match optimum.status {
        Status::Optimal => writeln!(out, "{}\n{proved}", gap_that_was_met(optimum, gaps)),
        Status::Infeasible => writeln!(
            out,
            "Infeasible. Proved: no point of the domain satisfies the constraints with the objective defined."
        ),
        Status::Unbounded => writeln!(
            out,
            "Unbounded, as far as doubles can tell: on some box no bound {far_side} can be proved, however it is split. The true {name} may be finite; {} may show it.\n{proved}",
            missing_bounds(system)
        ),
        Status::Stopped(stop) if optimum.minimizers.is_some() && optimum.frontier.open.is_empty() => {
            let points = if is_maximum { "maximisers" } else { "minimisers" };
            writeln!(
                out,
                "Stopped by {}, in the search for all global {points}.\n{proved}",
                stop_reason(stop)
            )
        }
        Status::Stopped(stop) => {
            writeln!(out, "Stopped by {}, with the gap open.\n{proved}", stop_reason(stop))
        }
        _ if is_restricted => writeln!(
            out,
            "Undecided: the gap stays open, perhaps because of --no-split, --eps-x or --initial-loup.\n{proved}"
        ),
        _ if optimum.point.is_none() => writeln!(
            out,
            "Undecided: the boxes that are left cannot be split. {}\n{proved}",
            why_no_point(system, thickness)
        ),
        _ => writeln!(
            out,
            "Undecided: the gap stays open on boxes that cannot be split. {}\n{proved}",
            why_no_bound(system, optimum, thickness)
        ),
    }?;
    if let Some(miss) = &optimum.near_miss {
        // The figure is shown to two digits, and must not round down.
        let enough = 1.1 * (task.widening() + miss.excess);
        writeln!(
            out,
            "A point with the value {:.10e} fails only by rounding: it misses an inequality by at most {:.1e}. With --eps-g {enough:.1e} it would be feasible.",
            miss.value, miss.excess
        )?;
    }
    if is_widened {
        writeln!(out, "Each inequality g <= 0 was read as g <= {:e}, as --eps-g asks.", task.widening())?;
    }
    if is_thickened {
        writeln!(out, "Each equation h = 0 was read as |h| <= {thickness:e}; --rigor keeps them exact.")?;
        if optimum.point.as_ref().is_some_and(|point| has_tiny_equation(system, point, thickness)) {
            writeln!(
                out,
                "Warning: that tolerance is large beside the terms of an equation, and may have changed the answer much. Use --rigor, or other units."
            )?;
        }
    }
    Ok(())
}

/// Whether some equation has only tiny terms at `point`, and a tiny constant to show that they are not just zero.
fn has_tiny_equation(system: &System, point: &[Interval], thickness: f64) -> bool {
    let is_tiny = |value: Interval| value.mag() < TINY_TERM * thickness;
    let is_tiny_here = |expr: &Expr| {
        let (mut terms, mut are_tiny) = (vec![expr], true);
        while let Some(term) = terms.pop().filter(|_| are_tiny) {
            match term.op() {
                Op::Add | Op::Sub | Op::Neg if term.constant().is_none() => terms.extend(term.args()),
                _ => are_tiny = is_tiny(Tape::new(term).enclose(point).0),
            }
        }
        are_tiny
    };
    let has_tiny_constant = |expr: &Expr| {
        expr.fold(|node, below: Vec<bool>| match node.constant() {
            Some(value) => is_tiny(value) && !value.contains(0.0),
            None => below.contains(&true),
        })
    };
    let thickened = system.relations().filter(|relation| relation.can_thicken());
    thickened
        .filter_map(|it| it.residual())
        .any(|residual| has_tiny_constant(&residual) && is_tiny_here(&residual))
}

fn has_equations(system: &System) -> bool {
    system.relations().any(|relation| relation.can_thicken())
}

fn has_uncertain_constants(system: &System) -> bool {
    let is_uncertain = |node: &Expr, below: Vec<bool>| match node.op() {
        Op::Constant(constant) => constant.spelling().is_none() && constant.enclosure().width() > 0.0,
        _ => below.contains(&true),
    };
    let objective = system.objective().map(|objective| &objective.expr);
    system
        .constraints()
        .iter()
        .flat_map(Constraint::exprs)
        .chain(objective)
        .any(|expr| expr.fold(is_uncertain))
}

fn gap_that_was_met(optimum: &Optimum, [relative, absolute]: [f64; 2]) -> String {
    let bounds = Interval::new(optimum.lower, optimum.upper);
    if bounds.width() <= relative * bounds.mig() || absolute == 0.0 {
        format!("The relative gap ended the run: --rel-eps-f {relative:e}.")
    } else {
        format!("The absolute gap ended the run: --abs-eps-f {absolute:e}. A smaller one gives more digits.")
    }
}

/// What could make the bound on the objective finite.
fn missing_bounds(system: &System) -> String {
    /// More names than this are only counted.
    const MOST_NAMES: usize = 4;
    let free = system.variables().iter().filter(|variable| !variable.domain().outer().is_bounded());
    match &free.map(|variable| variable.name()).collect::<Vec<_>>()[..] {
        [] => "domains that stay off the poles and the overflows of the objective".into(),
        [name] => format!("a finite domain for {name}"),
        names if names.len() <= MOST_NAMES => format!("finite domains for {}", names.join(", ")),
        names => format!("finite domains for the {} variables that have none", names.len()),
    }
}

fn why_no_point(system: &System, thickness: f64) -> &'static str {
    if has_uncertain_constants(system) {
        "A point must be feasible for every value of the uncertain constants."
    } else if has_equations(system) && thickness == 0.0 {
        "Exact equations may have no point that can be proved, as at a multiple root; try without --rigor."
    } else if has_equations(system) {
        "The constraints may leave no room for a proof; a larger --eps-h or --eps-g gives some."
    } else if system.inequalities().next().is_some() {
        "The inequalities may leave no room for a proof; --eps-g 1e-8 gives some."
    } else {
        "They may lie where an expression is undefined, or where a condition only just holds."
    }
}

fn why_no_bound(system: &System, optimum: &Optimum, thickness: f64) -> String {
    /// A relative gap below this is a matter of rounding.
    const ROUNDING: f64 = 1e-11;
    let bounds = Interval::new(optimum.lower, optimum.upper);
    let cause = if has_uncertain_constants(system) {
        "The bounds hold for every value of the uncertain constants, and the optimum may vary with them."
    } else if bounds.width() <= ROUNDING * bounds.mag().max(1.0) {
        "What is left of it is rounding."
    } else if system.variables().iter().any(|variable| !variable.domain().outer().is_bounded()) {
        return format!("They may lie far out; {} may close it.", missing_bounds(system));
    } else if has_equations(system) && thickness == 0.0 {
        "A better point may exist that exact equations leave unproved; try without --rigor."
    } else if has_equations(system) {
        "A better point may exist that is unproved; a larger --eps-h or --eps-g may show it."
    } else if system.inequalities().next().is_some() {
        "They may hold a pole or a jump, or a better point at which an inequality only just holds, which --eps-g may show."
    } else {
        "They may hold a pole, a jump or the edge of a function's domain."
    };
    // The figure is shown to two digits, and must not round down.
    format!("{cause} With --abs-eps-f {:.1e} the gap would be met.", 1.1 * bounds.width())
}
