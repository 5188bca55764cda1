//! No bound passes the cost of a known solution, and no optimum is pruned.

use anyhow::{Context, Result, ensure};
use tahr_ctc::{Contractor, Hints};
use tahr_expr::System;
use tahr_interval::{Interval, IntervalBox};
use tahr_optim::{FirstOrder, Optimizer, Optimum, SecondOrder, Sqp};

use super::case::{Case, box_around};
use super::judge::Gap;
use super::random::Random;
use super::searches::limited;

fn check_optimum(case: &Case, optimum: &Optimum, thickness: f64) -> Result<()> {
    let (lower, upper) =
        if case.model.maximizes { (-optimum.upper, -optimum.lower) } else { (optimum.lower, optimum.upper) };
    ensure!(lower <= upper, "the bounds cross: {optimum:?}");
    ensure!(!case.model.is_planted_best || (lower <= 0.0 && 0.0 <= upper), "the optimum is 0: {optimum:?}");
    for solution in &case.solutions {
        let cost = case.cost_ceiling(solution);
        ensure!(lower <= cost, "{solution:?} costs at most {cost}: {optimum:?}");
    }
    ensure!(optimum.point.is_some() || upper == f64::INFINITY, "a bound has no point: {optimum:?}");
    if let Some(point) = optimum.point.as_ref().filter(|point| point.width() == 0.0).map(IntervalBox::mid) {
        ensure!(case.model.is_solved_by(&point, thickness) != Some(false), "infeasible point: {optimum:?}");
        let cost = case.model.cost.at(&point);
        ensure!(
            cost.map_or_else(|gap| gap == Gap::Unsure, |cost| cost.0 <= upper),
            "{cost:?} for {optimum:?}"
        );
    }
    Ok(())
}

pub fn check_optimizer(case: &Case, random: &mut Random) -> Result<()> {
    let thickness = random.among(&[0.0, 1e-8]);
    let optimizer =
        Optimizer::new(&case.system).thickness(thickness).relative_gap(random.among(&[1e-3, 1e-9]));
    let optimizer = if random.one_in(4) { super::cutting::alone(optimizer) } else { optimizer };
    let first = optimizer.clone().search(limited(case, random)).run()?;
    check_optimum(case, &first, thickness)?;
    let point = first.point.map(|point| point.mid());
    let resumed =
        optimizer.clone().search(limited(case, random)).run_from(first.frontier, point.as_deref())?;
    check_optimum(case, &resumed, thickness).context("resumed")?;
    if random.one_in(8) {
        let optimizer = optimizer.search(limited(case, random).threads(1));
        let (once, mut again) = (optimizer.clone().run()?, optimizer.run()?);
        again.elapsed = once.elapsed;
        ensure!(once == again, "a run on one thread does not repeat");
    }
    Ok(())
}

fn minimisation(case: &Case) -> Option<&System> {
    (!case.model.maximizes).then_some(&case.system)
}

pub fn check_first_order(case: &Case, random: &mut Random) -> Result<()> {
    let Some(system) = minimisation(case).filter(|_| case.model.is_planted_best) else { return Ok(()) };
    let best = [&case.model.planted[..], &[0.0]].concat();
    for _ in 0..20 {
        let before = box_around(&best, random);
        let mut after = before.clone();
        // A new one each time, since it rations its own second-order test.
        let outcome = FirstOrder::new(system).contract(&mut after, Hints::default());
        ensure!(outcome.is_ok() && after.contains(&best), "the minimiser is lost from {before:?}");
    }
    Ok(())
}

pub fn check_second_order(case: &Case, random: &mut Random) -> Result<()> {
    let Some(system) = minimisation(case) else { return Ok(()) };
    let (mut second_order, mut sqp, hints) = (SecondOrder::new(system), Sqp::new(system), Hints::default());
    for _ in 0..if case.is_large() { 1 } else { 8 } {
        let solution = random.among(&case.solutions);
        let region = box_around(&solution, random);
        // The guess is made in another box, so that it may well be worse than the solution.
        let elsewhere: Vec<Interval> = box_around(&case.model.planted, random).to_vec();
        let mut guess = sqp.minimize(&case.model.planted, &elsewhere, 1.0, hints).clone();
        let level = case.cost_ceiling(&solution).next_up();
        for _ in 0..3 {
            let is_refuted = level.is_finite() && second_order.refutes(&region, &guess, level, hints);
            ensure!(!is_refuted, "{solution:?} costs under {level}, yet {guess:?} refutes {region:?}");
            guess.multipliers[1..].iter_mut().for_each(|multiplier| *multiplier += random.signed());
        }
    }
    Ok(())
}
