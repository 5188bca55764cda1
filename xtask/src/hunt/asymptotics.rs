//! Contraction by leading terms, on boxes of every scale around points that are far out or next to a pole.

use anyhow::{Result, ensure};
use tahr_ctc::{Contractor, Hints, LeadingTerms, Meter};
use tahr_expr::System;
use tahr_interval::Interval;

use super::case::{Case, box_around, box_in_scale};
use super::expressions::cost_of;
use super::judge::Range;
use super::random::Random;
use super::tally;

const BOXES: usize = 6;
const LEVEL_SETS: usize = 3;
/// The work for one box. Several far variables can take a hundred times more, and are then cut short as in a search.
const ALLOWANCE: u64 = 200_000;

pub fn check(case: &Case, random: &mut Random) -> Result<()> {
    if case.is_large() {
        return Ok(());
    }
    check_kept(&case.system, &case.model.planted, random)?;
    // Each point lies on a level set of the cost, which gives more points than the model has planted.
    for _ in 0..LEVEL_SETS {
        let moved = |x: &f64| x * random.among(&[1.0, 1.0, 1.0, -1.0, 0.7, 1e-9, 1e9]);
        let point: Vec<_> = case.model.planted.iter().map(moved).filter(|x| x.is_finite()).collect();
        if point.len() == case.system.dimension()
            && let Ok(Range(lo, hi)) = case.model.cost.at(&point)
        {
            let variables: Vec<_> = case.system.variables().iter().map(|variable| variable.expr()).collect();
            let level_set = cost_of(case).within(Interval::new(lo, hi));
            check_kept(
                &System::builder().variables(&variables, ..).constraint(level_set).build()?,
                &point,
                random,
            )?;
        }
    }
    Ok(())
}

fn check_kept(system: &System, solution: &[f64], random: &mut Random) -> Result<()> {
    let mut leading_terms = LeadingTerms::new(system);
    for _ in 0..if leading_terms.is_needed() { BOXES } else { 0 } {
        let mut before = random.among(&[box_around, box_in_scale, box_in_scale])(solution, random);
        before.intersect_with(&system.domain());
        let mut after = before.clone();
        let meter = Meter::default();
        let hints = Hints::default().with_meter(&meter).with_allowance(ALLOWANCE);
        let is_kept = leading_terms.contract(&mut after, hints).is_ok() && after.contains(solution);
        ensure!(is_kept, "{solution:?} is lost from {before:?} under {:?}", system.constraints());
        ensure!(after.is_subset(&before), "{before:?} grows to {after:?}");
        let is_bounded = before.iter().all(|side| side.is_bounded());
        tally::note("leading terms: contract a bounded box", after != before && is_bounded);
        tally::note("leading terms: contract an unbounded box", after != before && !is_bounded);
    }
    Ok(())
}
