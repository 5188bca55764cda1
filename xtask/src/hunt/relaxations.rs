//! Every relaxation keeps the known solutions, with tangents and cuts, and whatever the dual values are.

use anyhow::{Context, Result};
use tahr_ctc::{Empty, Hints};
use tahr_interval::IntervalBox;
use tahr_lp::{Affine, Goal, Lifted, LinearProgram, Relaxation, XTaylor};

use super::case::{Case, box_around, point_in};
use super::random::Random;

pub fn check(case: &Case, random: &mut Random) -> Result<()> {
    let system = &case.system;
    let programs = [
        ("affine", LinearProgram::new(Affine::new(system))),
        ("X-Taylor", LinearProgram::new(XTaylor::new(system))),
        ("lifted", LinearProgram::new(Lifted::new(system))),
        (
            "all together",
            LinearProgram::new(Lifted::new(system).and(Affine::new(system)).and(Lifted::new(system))),
        ),
    ];
    for (name, mut program) in programs.into_iter().take(if case.is_large() { 2 } else { 4 }) {
        for _ in 0..if case.is_large() { 1 } else { 6 } {
            let before = box_around(&case.model.planted, random);
            let after = contracted(&mut program, &before, random).ok();
            case.check_kept(&before, after.as_ref()).context(name)?;
        }
    }
    Ok(())
}

fn contracted(
    program: &mut LinearProgram,
    x: &IntervalBox,
    random: &mut Random,
) -> Result<IntervalBox, Empty> {
    let hints = Hints::default();
    program.build(x, hints)?;
    program.touch(&point_in(x, random), hints);
    for _ in 0..4 {
        let goal = random.among(&[Goal::Minimize, Goal::Maximize])(random.below(x.len()));
        if program.tighten(goal, hints)?.is_some() {
            program.cut(hints);
        }
    }
    program.tighten_all(0..x.len().min(4), hints)?;
    let mut polytope = program.polytope().clone();
    let weights = [0.0, 0.0, 1.0, -1.0, 0.3, -1e-300, 1e300, f64::NAN];
    polytope.narrow_by(&polytope.rows().map(|_| random.among(&weights)).collect::<Vec<_>>())?;
    Ok(polytope.bounds()[..x.len()].into())
}
