//! What follows from each value of each binary column.

use tahr_ctc::{Empty, Hints};
use tahr_interval::Interval;

use super::CuttingPlanes;

/// An implied bound is kept if it takes this share off a side.
const NOTABLE: f64 = 1e-3;
/// Probing all binaries is repeated while it fixes some, up to this often.
const MOST_ROUNDS: usize = 3;
/// No more implications than this are kept, for each column on average.
const MOST_PER_COLUMN: usize = 100;

/// A column lies in `ranges[v]` wherever the binary column `gate` is v.
#[derive(Clone, Copy, Debug)]
pub(super) struct Implication {
    pub(super) gate: usize,
    pub(super) ranges: [Interval; 2],
}

impl CuttingPlanes {
    /// Tries both values of each binary variable. What both imply holds, and the rest is kept for cuts.
    pub fn probe(&mut self, hints: Hints) -> Result<(), Empty> {
        let formulation = &*self.formulation;
        let (ranges, propagator) = (&mut self.state.ranges, &mut self.propagator);
        let (mut implications, mut branches) = (Vec::new(), [Vec::new(), Vec::new()]);
        for _ in 0..MOST_ROUNDS {
            let (mut has_fixed, mut room) = (false, MOST_PER_COLUMN * ranges.len());
            implications = vec![Vec::new(); ranges.len()];
            for gate in (0..formulation.level()).filter(|&column| formulation.is_integer[column]) {
                if ranges[gate] != Interval::new(0.0, 1.0) || hints.is_interrupted() {
                    continue;
                }
                hints.spend(ranges.len());
                let is_possible = [0, 1].map(|value| {
                    let branch = &mut branches[value];
                    branch.clone_from(ranges);
                    let fixed = propagator.narrow(formulation, branch, gate, (value as f64).into());
                    fixed.and(propagator.run(formulation, branch, hints)).is_ok()
                });
                has_fixed |= is_possible.contains(&false);
                let mut outcome = Ok(());
                for column in 0..ranges.len() {
                    let sides = [0, 1].map(|value| {
                        if is_possible[value] { branches[value][column] } else { Interval::EMPTY }
                    });
                    if sides == [ranges[column]; 2] {
                        continue;
                    }
                    let hull = sides[0].hull(sides[1]);
                    outcome = outcome.and(propagator.narrow(formulation, ranges, column, hull));
                    let is_notable = |side: Interval| side.extent() < (1.0 - NOTABLE) * hull.extent();
                    if is_possible == [true; 2] && room > 0 && sides.into_iter().any(is_notable) {
                        implications[column].push(Implication { gate, ranges: sides });
                        room -= 1;
                    }
                }
                outcome.and(propagator.run(formulation, ranges, hints))?;
            }
            if !has_fixed || hints.is_interrupted() {
                break;
            }
        }
        self.implications = implications.into();
        Ok(())
    }
}
