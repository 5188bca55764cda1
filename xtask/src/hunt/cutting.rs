//! Branch and cut: each of its rows against known solutions, and its results against the best of them.

use anyhow::{Context, Result, ensure};
use tahr_ctc::{Empty, Hints};
use tahr_expr::{Expr, System};
use tahr_interval::Interval;
use tahr_lp::{CuttingPlanes, Families};
use tahr_optim::{BranchAndCut, Optimizer, Search, Stage, Status, Tuning};

use super::case::Case;
use super::generate::{Mixed, mixed};
use super::random::Random;
use super::tally;

/// So many solutions are audited after each step: the cheapest, and others at random.
const MOST_AUDITED: usize = 60;
/// The error of a cost that is not exact.
const ROUNDING: f64 = 1e-9;
const MOST_CELLS: u64 = 60;

/// The optimiser with branch and cut as its only stage, so that no other hides a fault.
pub fn alone(optimizer: Optimizer) -> Optimizer {
    optimizer
        .stages(|problem| vec![Box::new(BranchAndCut::new(problem, &Tuning::default())) as Box<dyn Stage>])
}

/// On a model of its own.
pub fn check(random: &mut Random) -> Result<()> {
    let model = mixed(random);
    let system =
        tahr_model::parse("mixed", &model.text).map_err(|error| anyhow::anyhow!("{error}"))?.into_system();
    check_mixed(&model, &system, random).with_context(|| format!("on\n{}", model.text))
}

/// On any model of the hunt.
pub fn check_rows(case: &Case, random: &mut Random) -> Result<()> {
    let Some(objective) = case.system.objective().filter(|_| !case.is_large()) else { return Ok(()) };
    let cost = tahr_expr::Tape::new(&objective.expr);
    let with_cost = |point: &Vec<f64>| {
        let mut solution: Vec<Interval> = point.iter().map(|&x| x.into()).collect();
        let (value, regularity) = cost.enclose(&solution);
        solution.push(value);
        regularity.is_defined().then_some(solution)
    };
    audit(&case.system, case.solutions.iter().take(MOST_AUDITED).filter_map(with_cost).collect(), random)
}

fn check_mixed(model: &Mixed, system: &System, random: &mut Random) -> Result<()> {
    let (mut points, level) = (model.points.clone(), system.dimension());
    points.sort_by(|a, b| a[level].total_cmp(&b[level]));
    let error = |cost: f64| if model.is_exact { 0.0 } else { ROUNDING * cost.abs().max(1.0) };
    let pick = |place: usize| {
        let point = &points[if place < MOST_AUDITED / 3 { place } else { random.below(points.len()) }];
        let cost = Interval::point(point[level]).inflate(error(point[level]));
        point[..level].iter().map(|&x| x.into()).chain([cost]).collect()
    };
    audit(system, (0..points.len().min(MOST_AUDITED)).map(pick).collect(), random)?;

    let best = points.first().context("the planted point is lost")?[level];
    let (thickness, widening) = random.among(&[(0.0, 0.0), (1e-8, 0.0), (1e-8, 1e-8)]);
    let optimizer = Optimizer::new(system).thickness(thickness).widening(widening).relative_gap(1e-6);
    let optimizer = if random.one_in(3) { optimizer } else { alone(optimizer) };
    let search = Search::default().threads(1 + random.below(2));
    let first =
        optimizer.clone().search(search.clone().max_cells(random.among(&[1, 3, 10, MOST_CELLS]))).run()?;
    let point = first.point.as_ref().map(|point| point.mid());
    let resumed =
        optimizer.search(search.max_cells(MOST_CELLS)).run_from(first.frontier.clone(), point.as_deref())?;
    for optimum in [&first, &resumed] {
        ensure!(optimum.lower <= best + error(best), "{:?} is feasible: {optimum:?}", points[0]);
        ensure!(!model.is_complete || optimum.upper >= best, "{best} is the least cost: {optimum:?}");
    }
    tally::note(
        "branch and cut: closes at the exact optimum",
        model.is_complete && resumed.status == Status::Optimal,
    );
    Ok(())
}

/// Takes the program through its steps and down a random path. Each solution ends in its cost.
fn audit(system: &System, mut solutions: Vec<Vec<Interval>>, random: &mut Random) -> Result<()> {
    let (level, hints) = (Expr::variable(system.dimension(), "level"), Hints::default());
    let Some(objective) = system.objective().filter(|_| !solutions.is_empty()) else { return Ok(()) };
    let extended =
        system.to_builder().variable(&level, ..).constraint(objective.expr.equals(&level)).build()?;
    let mut region = extended.domain();
    if random.one_in(2) {
        region[system.dimension()] = (..=random.among(&solutions)[system.dimension()].hi()).into();
    }
    let keep_inside = |solutions: &mut Vec<Vec<Interval>>, region: &[Interval]| {
        solutions.retain(|solution| solution.iter().zip(region).all(|(x, &side)| x.is_subset(side)));
    };
    keep_inside(&mut solutions, &region);
    let families = Families { convexity: true, products: true, cycles: true, rounding: true };
    let program = CuttingPlanes::new(&extended.simplify(), &region, families, hints);
    let Ok(mut program) = program else {
        ensure!(solutions.is_empty(), "propagation loses {:?}", solutions[0]);
        return Ok(());
    };
    type Step = fn(&mut CuttingPlanes, Hints) -> Result<bool, Empty>;
    let start: Step = |program, hints| {
        program.probe(hints)?;
        program.start(hints);
        Ok(true)
    };
    let steps: [(&str, Step); 5] = [
        ("rounds or lifts a row", |program, hints| Ok(program.cut_integers(hints))),
        ("multiplies a row", |program, hints| Ok(program.multiply_rows(hints))),
        ("cuts an odd cycle", |program, hints| Ok(program.cut_cycles(hints))),
        ("tightens bounds", CuttingPlanes::tighten),
        ("confines a column", CuttingPlanes::confine),
    ];
    let descent: Step = |_, _| Ok(true);
    let plan = [("starts", start)].into_iter().chain(steps).chain(steps).chain([("starts", start)]);
    for (name, step) in plan.chain([("descends", descent)].into_iter().chain(steps).cycle().take(18)) {
        let Some(guide) = solutions.get(random.below(solutions.len().max(1))).cloned() else { break };
        let mut outcome = Ok(());
        if name == "descends" {
            let variable = random.below(system.dimension());
            let half = if random.one_in(2) {
                (..=guide[variable].hi()).into()
            } else {
                Interval::from(guide[variable].lo()..)
            };
            region[variable] = region[variable].intersection(half);
            keep_inside(&mut solutions, &region);
            outcome = program.enter(&program.bequeath(), &region, hints);
            program.touch(&guide.iter().map(|x| x.mid()).collect::<Vec<_>>(), hints);
        }
        let outcome = outcome.and_then(|()| step(&mut program, hints));
        tally::note(&format!("branch and cut: {name}"), outcome == Ok(true));
        for is_bounded in [false, true] {
            let is_alive = outcome.is_ok() && (!is_bounded || program.bound(3, usize::MAX, hints).is_ok());
            let lost = solutions.iter().find(|solution| !(is_alive && program.admits(solution)));
            ensure!(lost.is_none(), "{lost:?} is lost in {region:?} when it {name} (bounded: {is_bounded})");
        }
    }
    Ok(())
}
