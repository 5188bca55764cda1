//! The solver and the paver, stopped early and then resumed.

use anyhow::{Context, Result, ensure};
use tahr_expr::System;
use tahr_interval::{Interval, IntervalBox};
use tahr_paver::{Class, Paver, Paving, Search};
use tahr_solver::{Reason, Solutions, Solver, Technique};

use super::case::{Case, point_in};
use super::random::Random;
use super::tally;

/// From about this size on, the leading terms take a variable for far.
const FAR: f64 = 1e9;
/// A flood takes 10,000 boxes, and so twice as many cells. These stop the search before it ends, and after.
const CELLS_OF_A_FLOOD: [u64; 3] = [20_300, 30_000, 30_000];
/// No cloud that is merged at the default precision is this wide.
const WIDER_THAN_A_CLOUD: f64 = 0.2;
/// With fewer cells left than 2000, the solver hands nothing to the subdivision.
pub const CELLS_FOR_LANES: u64 = 2300;

/// A search with a small limit, and sometimes with threads.
pub fn limited(case: &Case, random: &mut Random) -> Search {
    let cells = random.among(if case.is_large() { &[1, 3, 6] } else { &[2, 20, 150] });
    Search::default().threads(random.among(&[1, 1, 1, 3])).max_cells(cells)
}

/// In several far variables the leading terms would take most of the hunt's time, so there they are often off.
pub fn affordable_solver<'a>(system: &'a System, random: &mut Random) -> Solver<'a> {
    let (solver, far) = (Solver::new(system), system.domain().iter().filter(|side| side.mag() > FAR).count());
    if far < 2 || random.one_in(far * far) { solver } else { solver.without(Technique::LeadingTerms) }
}

fn check_cover(case: &Case, boxes: &[(Class, IntervalBox)], random: &mut Random) -> Result<()> {
    for solution in &case.solutions {
        ensure!(boxes.iter().any(|(_, region)| region.contains(solution)), "{solution:?} is in no box");
    }
    let is_all_solutions = |(class, region): &&(Class, IntervalBox)| {
        *class == Class::Inner || (*class == Class::Solution && region.width() == 0.0)
    };
    for (class, region) in boxes.iter().filter(is_all_solutions) {
        let known = case.non_solutions.iter().filter(|point| region.contains(point)).cloned();
        for point in known.chain((0..6).map(|_| point_in(region, random))) {
            let verdict = case.model.is_solved_by(&point, 0.0);
            ensure!(verdict != Some(false), "the {class} box {region:?} holds the non-solution {point:?}");
        }
    }
    Ok(())
}

fn check_solutions(case: &Case, found: &Solutions, random: &mut Random) -> Result<()> {
    let boxes: Vec<_> = found.boxes.iter().map(|one| (one.class, one.region.clone())).collect();
    check_cover(case, &boxes, random)?;
    for &reason in Reason::ALL {
        let has_reason = found.boxes.iter().any(|one| one.reason == Some(reason));
        tally::note(&format!("solver: a box is unknown for the reason `{reason}`"), has_reason);
    }
    let mut far = found.boxes.iter().filter(|one| one.reason == Some(Reason::Far));
    tally::note(
        "horizon: a far box holds the planted point",
        far.any(|one| one.region.contains(&case.model.planted)),
    );
    // Evaluation alone certifies a box of one point.
    let is_certified = found.of(Class::Solution).any(|root| root.region.width() > 0.0);
    let has_surplus = case.system.equations().count() > case.system.dimension();
    tally::note("redundancy: certifies surplus equations", is_certified && has_surplus);
    let roots = found.of(Class::Solution).filter(|root| root.parameters.is_empty());
    ensure!(
        roots.filter(|root| root.region.contains(&case.model.planted)).count() <= 1,
        "a root comes twice"
    );
    for root in found.of(Class::Solution) {
        let held: Vec<_> = case.solutions.iter().filter(|point| root.region.contains(point)).collect();
        let are_rivals =
            |other: &&Vec<f64>| root.parameters.iter().all(|&place| other[place] == held[0][place]);
        ensure!(!held.iter().skip(1).any(are_rivals), "{root:?} holds several of {held:?}");
    }
    Ok(())
}

fn check_long_search(case: &Case, random: &mut Random) -> Result<()> {
    let search = Search::default().threads(1 + random.below(2)).max_cells(random.among(&CELLS_OF_A_FLOOD));
    let found = Solver::new(&case.system).search(search).run()?;
    let is_ended = found
        .of(Class::Unknown)
        .any(|one| one.reason == Some(Reason::Singular) && one.region.width() > WIDER_THAN_A_CLOUD);
    tally::note("flood: hopeless cells are reported whole", is_ended);
    check_solutions(case, &found, random)
}

pub fn check_solver(case: &Case, random: &mut Random) -> Result<()> {
    if case.model.is_endless {
        check_long_search(case, random).context("in a long search")?;
    }
    let solver = affordable_solver(&case.system, random).precision(random.among(&[0.1, 1e-3, 1e-8]));
    let first = solver.clone().search(limited(case, random)).run()?;
    check_solutions(case, &first, random)?;
    let resumed = solver.clone().search(limited(case, random)).run_from(first.boxes)?;
    check_solutions(case, &resumed, random).context("resumed")?;
    if case.system.equations().count() >= case.system.dimension() && !case.is_large() && random.one_in(2) {
        let search = Search::default().threads(1).max_cells(CELLS_FOR_LANES);
        check_solutions(case, &solver.clone().search(search).run()?, random).context("in lanes")?;
    }
    if random.one_in(8) {
        let solver = solver.search(limited(case, random).threads(1));
        ensure!(solver.clone().run()?.boxes == solver.run()?.boxes, "a run on one thread does not repeat");
    }
    Ok(())
}

fn boxes_of(paving: &Paving) -> impl Iterator<Item = (Class, IntervalBox)> {
    Class::ALL
        .iter()
        .flat_map(|&class| paving.of(class).map(move |region: &[Interval]| (class, region.into())))
}

pub fn check_paver(case: &Case, random: &mut Random) -> Result<()> {
    let paver = Paver::of(&case.system).precision(random.among(&[0.5, 0.01]));
    let first = paver.clone().search(limited(case, random)).run(case.system.domain())?;
    let mut boxes: Vec<_> = boxes_of(&first).collect();
    check_cover(case, &boxes, random)?;
    boxes.retain(|(class, _)| *class != Class::Pending);
    boxes.extend(boxes_of(&paver.search(limited(case, random)).run_from(first.of(Class::Pending))?));
    check_cover(case, &boxes, random).context("resumed")
}
