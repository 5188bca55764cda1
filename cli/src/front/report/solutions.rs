//! The boxes of a result, and in plain words what is proved of them.

use std::io::{self, Write};

use tahr_expr::System;
use tahr_run::Refined;
use tahr_solver::{Class, Enclosure, Solutions, Status};

use super::doubts::{Doubts, Reach};
use super::undefined::notes;
use super::{counted, digits, region, stop_reason};

/// How many boxes a class has, and how many of them are certified isolated roots.
#[derive(Clone, Copy)]
struct Headcount {
    class: Class,
    count: usize,
    roots: usize,
}

/// In one pass, since there may be millions of boxes.
fn headcounts(solutions: &Solutions) -> Vec<Headcount> {
    let mut all: Vec<_> = Class::ALL.iter().map(|&class| Headcount { class, count: 0, roots: 0 }).collect();
    for enclosure in &solutions.boxes {
        if let Some(one) = all.iter_mut().find(|one| one.class == enclosure.class) {
            one.count += 1;
            one.roots += usize::from(enclosure.uniqueness.is_some() && enclosure.parameters.is_empty());
        }
    }
    all.retain(|one| one.count > 0);
    all
}

pub(crate) fn solutions(
    out: &mut dyn Write,
    system: &System,
    solutions: &Solutions,
    refined: Option<&Refined>,
    lists_all: bool,
) -> io::Result<()> {
    let (headcounts, mut hidden) = (headcounts(solutions), 0);
    let (doubts, reach) = (Doubts::of(solutions), Reach::of(solutions));
    for &Headcount { class, count, roots } in &headcounts {
        if class == Class::Unknown && !lists_all {
            hidden += doubts.list(out, system)?;
            continue;
        }
        let shown = match class {
            _ if lists_all => usize::MAX,
            Class::Pending => 0,
            _ if roots == count => 50,
            _ => 5,
        };
        hidden += count.saturating_sub(shown);
        // Roots that go on without end are cut off at an arbitrary radius, so those near the origin say the most.
        let favours_origin = reach.is_some() && shown < count;
        let of_class = solutions.boxes.iter().enumerate().filter(|(_, enclosure)| enclosure.class == class);
        let mut listed: Vec<_> =
            of_class.enumerate().take(if favours_origin { count } else { shown }).collect();
        if favours_origin {
            let distance = |x: &Enclosure| x.region.iter().map(|side| side.mig()).sum::<f64>();
            listed.sort_by(|a, b| distance(a.1.1).total_cmp(&distance(b.1.1)));
        }
        for (index, (place, enclosure)) in listed.into_iter().take(shown) {
            let parameters: Vec<_> =
                enclosure.parameters.iter().map(|&index| system.variables()[index].name()).collect();
            let for_each = if parameters.is_empty() { "" } else { ", for each " };
            let reason = enclosure.reason.map_or(String::new(), |reason| format!(": {reason}"));
            writeln!(out, "{class} {}{for_each}{}{reason}", index + 1, parameters.join(", "))?;
            match refined.and_then(|refined| refined.roots().get(&place)) {
                Some(Ok(root)) => digits::root(out, system, root)?,
                Some(Err(reason)) => {
                    region(out, system, &enclosure.region)?;
                    writeln!(out, "  not refined: {reason}")?;
                }
                None => region(out, system, &enclosure.region)?,
            }
            writeln!(out)?;
        }
    }
    if hidden > 0 {
        writeln!(out, "{} not shown; --all or --json lists every one.\n", counted(hidden, "box"))?;
    }
    let reach = reach.map(|reach| reach.verdict(system, solutions));
    let digits = refined.into_iter().flat_map(|refined| digits::verdicts(solutions, refined));
    let mut sentences = verdicts(solutions, &headcounts)
        .into_iter()
        .chain(reach)
        .chain(digits)
        .chain(doubts.advice())
        .chain(notes(system));
    sentences.try_for_each(|sentence| writeln!(out, "{sentence}"))
}

fn verdicts(solutions: &Solutions, headcounts: &[Headcount]) -> Vec<String> {
    let roots = headcounts.iter().find(|one| one.class == Class::Solution).map_or(0, |one| one.roots);
    if solutions.status == Status::Infeasible {
        return vec!["Proved: there is no solution in the domain.".into()];
    } else if roots == solutions.boxes.len() {
        let place = if roots == 1 { "in the box" } else { "one in each box" };
        return vec![format!("Proved: the domain holds exactly {}, {place}.", counted(roots, "solution"))];
    }
    let stop = if let Status::Stopped(stop) = solutions.status { stop_reason(stop) } else { "" };
    let verdict = |&Headcount { class, count, .. }: &Headcount| {
        let (boxes, each) = (counted(count, &format!("{class} box")), if count == 1 { "it" } else { "each" });
        match class {
            Class::Solution if roots == count => {
                format!("{boxes}: proved, {each} holds exactly one solution of its own.")
            }
            Class::Solution => format!(
                "{boxes}: proved, {each} holds exactly one solution for each value of its parameters."
            ),
            Class::Inner => format!("{boxes}: proved, every point is a solution."),
            Class::Boundary => format!(
                "{boxes}: any equations are certified, but an inequality or a domain bound is undecided."
            ),
            Class::Pending => format!("{boxes}: nothing proved, because {stop} stopped the search."),
            _ => format!("{boxes}: nothing proved; {each} may hold no solution, one, or many."),
        }
    };
    headcounts
        .iter()
        .map(verdict)
        .chain(["Proved: there is no solution outside these boxes.".into()])
        .collect()
}
