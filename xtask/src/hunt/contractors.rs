//! Every contractor and presolve step keeps the known solutions: alone, in a batch, and under hints.

use anyhow::{Context, Result, ensure};
use tahr_ctc::*;
use tahr_expr::{Lifting, System};
use tahr_interval::IntervalBox;
use tahr_interval::simd::{LANES, Lanes, Mask};
use tahr_solver::{Subdivision, default_contractor};

use super::case::{Case, box_around};
use super::catalogue::{Maker, QUICK, SLOW};
use super::random::Random;
use super::tally;

/// Some tens of rounds. The hull of more boxes would hide one that is wrongly dropped.
const SUBDIVISION_WORK: u64 = 4000;

fn lifted(system: &System, lifting: &Lifting) -> Box<dyn Contractor> {
    let definitions = (system.dimension()..).zip(lifting.definitions());
    let curves =
        Composition::new(definitions.filter_map(|(variable, definition)| Curve::new(variable, definition)));
    let contractor = hc4(lifting.system()).then(curves);
    Extended::new(contractor, system.dimension(), lifting.system().dimension()).boxed()
}

fn combinations(system: &System) -> Box<dyn Contractor> {
    Composition::new(system.sparse_combinations().iter().map(ForwardBackward::new)).boxed()
}

fn consequences(system: &System) -> Box<dyn Contractor> {
    let consequences = system.separable_consequences();
    tally::note("consequences: finds a separable one", !consequences.is_empty());
    Composition::new(consequences.iter().map(ForwardBackward::new)).boxed()
}

/// Those that go through presolve or logic. All are quick enough for a large model.
const DERIVED: &[(&str, Maker)] = &[
    ("HC4", |s| hc4(s).boxed()),
    ("separators", |s| Composition::new(s.constraints().iter().map(|c| Separator::of(c).outer)).boxed()),
    ("simplified", |s| hc4(&s.simplify()).boxed()),
    ("tightened", |s| hc4(&s.tighten()).boxed()),
    ("sparse combinations", combinations),
    ("separable consequences", consequences),
    ("sparse factors", |s| SparseFactors::new(s).boxed()),
    ("shared lifting", |s| lifted(s, &Lifting::of_shared(s))),
    ("curve lifting", |s| lifted(s, &Lifting::of_curves(s))),
    ("default", |s| default_contractor(s, &tahr_solver::Tuning::default())),
];

pub fn check(case: &Case, random: &mut Random) -> Result<()> {
    let slow = SLOW.iter().filter(|_| !case.is_large() && random.one_in(4));
    for (name, make) in DERIVED.iter().chain(QUICK).chain(slow).collect::<Vec<_>>() {
        let boxes = std::array::from_fn(|_| box_around(&case.model.planted, random));
        check_one(case, &mut *make(&case.system), &boxes).context(*name)?;
    }
    // A thousand boxes of a large model would take most of the hunt's time.
    for system in [case.system.clone(), case.system.tighten()].iter().filter(|_| !case.is_large()) {
        let mut subdivision = Subdivision::new(system);
        for before in (0..LANES).map(|_| box_around(&case.model.planted, random)) {
            let (mut after, meter) = (before.clone(), Meter::default());
            let outcome = subdivision
                .contract(&mut after, Hints::default().with_meter(&meter).with_allowance(SUBDIVISION_WORK));
            case.check_kept(&before, outcome.ok().map(|()| &after)).context("subdivision")?;
        }
    }
    Ok(())
}

fn check_one(case: &Case, contractor: &mut dyn Contractor, boxes: &[IntervalBox; LANES]) -> Result<()> {
    let interrupt = Interrupt::default();
    interrupt.raise();
    let (meter, plain) = (Meter::new(interrupt, None), Hints::default());
    let narrow = plain.with_scope(Some(&[0])).with_impact(Some(&[0]));
    for (before, hints) in boxes.iter().zip([plain, plain, plain, narrow, plain.with_meter(&meter)]) {
        let mut after = before.clone();
        let outcome = contractor.contract(&mut after, hints);
        case.check_kept(before, outcome.ok().map(|()| &after))?;
        let is_output = |variable| contractor.outputs().is_none_or(|list| list.contains(&variable));
        let is_honest =
            (0..before.len()).all(|variable| is_output(variable) || after[variable] == before[variable]);
        ensure!(is_honest, "{before:?} becomes {after:?}, beyond the declared outputs");
    }
    let mut batch = Batch::default();
    batch.fill(&boxes[0], Mask::ALL);
    for (variable, side) in batch.sides_mut().iter_mut().enumerate() {
        *side = Lanes::from_fn(|lane| boxes[lane][variable]);
    }
    contractor.contract_batch(&mut batch, plain);
    boxes.iter().enumerate().try_for_each(|(lane, before)| {
        let after = batch.live().has(lane).then(|| batch.lane(lane).collect());
        case.check_kept(before, after.as_ref()).context("in a batch")
    })
}
