//! The boxes of `solve` and `pave`.

use inari::Interval;
use tahr_expr::System;

use super::census::{Claim, prove};
use super::claims::{Claims, Command};
use super::prover::Prover;
use super::report::Report;
use super::sides::{are_disjoint, is_subset};
use super::verdict::Doubt;

/// A re-proved `solution` box without parameters.
struct Isolated<'a> {
    place: usize,
    reported: &'a [Interval],
    root: Vec<Interval>,
}

pub(super) fn check(system: &System, claims: &Claims) -> Report {
    let prover = Prover::new(system, [0.0; 2]);
    let digits = claims.refined.map(|_| "the digits of `refined`");
    let mut report =
        Report::new(["that no solution lies outside the boxes"].into_iter().chain(digits).collect());
    let mut isolated = Vec::new();
    for (place, entry) in claims.boxes.iter().flatten().enumerate() {
        let (x, parameters) = (&entry.region.0[..], &entry.parameters);
        let (claim, outcome) = match (claims.command, entry.class.as_str()) {
            (_, "inner") => ("inner", prover.inner(x)),
            (Command::Solve, "solution") => match prove(&prover, Claim::Solution, x, parameters) {
                Ok(root) if parameters.is_empty() => {
                    isolated.push(Isolated { place, reported: x, root });
                    continue;
                }
                outcome => ("solution", outcome.map(drop)),
            },
            (Command::Solve, "boundary") if prover.needs_equations(x) => {
                ("boundary", prove(&prover, Claim::Root, x, parameters).map(drop))
            }
            (Command::Solve, "unknown") if entry.reason.as_deref() == Some("overdetermined") => {
                ("overdetermined", prove(&prover, Claim::AtMostOne, x, parameters).map(drop))
            }
            // A paving's other classes may be the names of its contractors.
            (Command::Pave, _) | (_, "boundary" | "unknown" | "pending") => {
                report.skip_box();
                continue;
            }
            (_, class) => {
                ("other", Err(Doubt::unproved(format!("its class {class:?} has no known meaning"))))
            }
        };
        report.record(claim, Some(place), outcome);
    }
    record_distinct(isolated, &mut report);
    report
}

/// Sweeps along the first variable, so that only roots that overlap in it are compared.
fn record_distinct(mut roots: Vec<Isolated>, report: &mut Report) {
    let ends = |isolated: &Isolated| isolated.root.first().map_or([0.0; 2], |side| [side.inf(), side.sup()]);
    roots.sort_by(|a, b| ends(a)[0].total_cmp(&ends(b)[0]));
    for (rank, one) in roots.iter().enumerate() {
        let neighbours = roots[rank + 1..].iter().take_while(|other| ends(other)[0] <= ends(one)[1]);
        report.record(
            "solution",
            Some(one.place),
            Doubt::gravest(neighbours.map(|other| distinct(one, other))),
        );
    }
}

fn distinct(one: &Isolated, other: &Isolated) -> Result<(), Doubt> {
    if are_disjoint(&one.root, &other.root) {
        Ok(())
    } else if is_subset(&one.root, other.reported) || is_subset(&other.root, one.reported) {
        Err(Doubt::refuted(format!("boxes[{}] holds the same root", other.place)))
    } else {
        Err(Doubt::unproved(format!("boxes[{}] may hold the same root", other.place)))
    }
}
