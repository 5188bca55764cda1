//! The boxes around the global minimisers, and in plain words what is proved of them.

use std::io::{self, Write};

use tahr_expr::{Sense, System};
use tahr_optim::{Class, Enclosure, Optimum, Status};
use tahr_run::{Optimize, Task};

use super::{counted, region};

/// How many boxes of each class are listed.
const SHOWN: [(Class, usize); 3] = [(Class::Solution, 50), (Class::Unknown, 5), (Class::Pending, 0)];

pub(crate) fn minimizers(
    out: &mut dyn Write,
    system: &System,
    optimum: &Optimum,
    task: &Optimize,
) -> io::Result<()> {
    let Some(boxes) = optimum.minimizers.as_ref().filter(|_| optimum.status != Status::Infeasible) else {
        return Ok(());
    };
    let is_maximum = system.objective().is_some_and(|objective| objective.sense == Sense::Maximize);
    let name = if is_maximum { "maximiser" } else { "minimiser" };
    let of = |class: Class| boxes.iter().filter(move |enclosure| enclosure.class == class);
    writeln!(out)?;
    let mut hidden = 0;
    for (class, shown) in SHOWN {
        hidden += of(class).count().saturating_sub(shown);
        for (index, Enclosure { region: x, .. }) in of(class).take(shown).enumerate() {
            writeln!(out, "{} {}", if class == Class::Solution { name } else { class.name() }, index + 1)?;
            region(out, system, x)?;
            writeln!(out)?;
        }
    }
    if hidden > 0 {
        writeln!(out, "{} not shown; --json lists every one.\n", counted(hidden, "box"))?;
    }
    let counts = SHOWN.map(|(class, _)| of(class).count());
    verdicts(counts, name).iter().try_for_each(|sentence| writeln!(out, "{sentence}"))?;
    let is_thickened = task.thickness() > 0.0 && system.relations().any(|relation| relation.can_thicken());
    let is_widened = task.widening() > 0.0 && system.relations().any(|relation| relation.can_widen());
    let remedy = match (is_thickened, is_widened) {
        (false, false) => return Ok(()),
        (true, false) => "Use --rigor",
        (false, true) => "Leave out --eps-g",
        (true, true) => "Use --rigor and leave out --eps-g",
    };
    let effect = if is_thickened && counts[1] > 0 { "move them, or turn one into many" } else { "move them" };
    writeln!(
        out,
        "These are the {name}s with that tolerance, which may {effect}. {remedy} for those of the model as written."
    )
}

fn verdicts([solutions, unknown, pending]: [usize; 3], name: &str) -> Vec<String> {
    let each = |count: usize| if count == 1 { "it" } else { "each" };
    let mut sentences = Vec::new();
    match (solutions, unknown + pending) {
        (0, 0) => return vec![format!("Proved: there is no global {name}.")],
        (1, 0) => {
            return vec![format!(
                "Proved: the box holds exactly one local {name}, and no other point is a global {name}."
            )];
        }
        (0, _) => {}
        (1, _) => sentences.push(format!("Proved: the box of {name} 1 holds exactly one local {name}.")),
        _ => sentences.push(format!(
            "Proved: each of the {solutions} {name} boxes holds exactly one local {name} of its own. Their values are too close to tell apart."
        )),
    }
    if unknown > 0 {
        sentences.push(format!(
            "{}: nothing proved; {} may hold no {name}, one, or many. The usual causes are a kink, a flat direction, a degenerate constraint, and too many {name}s to list.",
            counted(unknown, "unknown box"),
            each(unknown)
        ));
    }
    if pending > 0 {
        sentences.push(format!(
            "{}: nothing proved, because the search was stopped.",
            counted(pending, "pending box")
        ));
    }
    sentences.push(format!("Proved: there is no global {name} outside these boxes."));
    sentences
}
