//! Choosing between two bisectors, by letting the rival search again a subtree that is already done.
//!
//! No bisector is best on every system, and a poor one can multiply the search. What a replay finds is thrown
//! away, so nothing here bears on soundness.

use tahr_ctc::{Contractor, Hints};
use tahr_interval::IntervalBox;
use tahr_paver::{Bisector, Cell};

use crate::pruner::{Pruned, Pruner};
use crate::splitting::Splitting;

/// A search with less work than this, about a tenth of a second, holds no match.
const QUIET_WORK: u64 = 20_000_000;
/// The search does this much work for each unit that goes to replays.
const WORK_PER_REPLAY: u64 = 25;
/// On a smaller subtree the outcome is luck.
const FEWEST_CELLS: u64 = 20;
/// Several clear wins, or one by a factor above three.
const WINNING_LEAD: f64 = 1.2;

#[derive(Clone, Copy, Default)]
struct Effort {
    work: u64,
    cells: u64,
}

/// A cell whose subtree is being searched.
#[derive(Clone, Default)]
struct Ancestor {
    region: IntervalBox,
    depth: u32,
    before: Effort,
}

#[derive(Clone)]
pub(crate) struct Tournament {
    champion: Box<dyn Bisector>,
    rival: Option<Box<dyn Bisector>>,
    /// Whether the two have changed places.
    is_swapped: bool,
    /// The logarithm of how much less work the rival has lately needed.
    lead: f64,
    /// Of the search, without the replays.
    effort: Effort,
    replayed_work: u64,
    /// Only the first `ancestors` are in use; the others keep their memory.
    path: Vec<Ancestor>,
    ancestors: usize,
}

impl Tournament {
    pub(crate) fn new(champion: Box<dyn Bisector>, rival: Option<Box<dyn Bisector>>) -> Self {
        let effort = Effort::default();
        Self {
            champion,
            rival,
            is_swapped: false,
            lead: 0.0,
            effort,
            replayed_work: 0,
            path: Vec::new(),
            ancestors: 0,
        }
    }

    pub(crate) fn champion(&mut self) -> &mut dyn Bisector {
        &mut *self.champion
    }

    /// The bisector that began as the champion, or with `is_second` the one that began as its rival.
    pub(crate) fn contestant(&mut self, is_second: bool) -> Option<&mut dyn Bisector> {
        if is_second == self.is_swapped {
            Some(&mut *self.champion)
        } else {
            Some(&mut **self.rival.as_mut()?)
        }
    }

    /// Makes that [contestant](Self::contestant) the champion.
    pub(crate) fn crown(&mut self, is_second: bool) {
        if let Some(rival) = self.rival.as_mut().filter(|_| is_second != self.is_swapped) {
            tracing::debug!(cells = self.effort.cells, "the rival bisector takes over");
            std::mem::swap(&mut self.champion, rival);
            (self.is_swapped, self.lead, self.ancestors) = (is_second, 0.0, 0);
        }
    }

    /// Notes that a depth-first search has come to `cell`, and holds a match if that ends a suitable subtree.
    pub(crate) fn enter<M>(
        &mut self,
        cell: &Cell<M>,
        contractor: &mut dyn Contractor,
        splitting: &Splitting,
        hints: Hints,
    ) {
        // A clone that moves to another thread meets a fresh meter.
        if hints.work() < self.effort.work + self.replayed_work {
            (self.replayed_work, self.ancestors) = (0, 0);
        }
        self.effort.work = hints.work() - self.replayed_work;
        if self.rival.is_none() || self.effort.work < QUIET_WORK {
            return;
        }
        if let Some((region, work)) = self.close_subtrees(cell.depth) {
            self.hold_match(region, work, contractor, splitting, hints);
        }
        if self.ancestors == self.path.len() {
            self.path.push(Ancestor::default());
        }
        let ancestor = &mut self.path[self.ancestors];
        ancestor.region.assign(&cell.region);
        (ancestor.depth, ancestor.before) = (cell.depth, self.effort);
        self.ancestors += 1;
        self.effort.cells += 1;
    }

    /// Drops the ancestors from `depth` down, and returns the box and the work of the largest whose replay
    /// would use a good part of the credit, but no more than all of it.
    fn close_subtrees(&mut self, depth: u32) -> Option<(IntervalBox, u64)> {
        let credit = (self.effort.work / WORK_PER_REPLAY).saturating_sub(self.replayed_work);
        let still_open = self.path[..self.ancestors].partition_point(|ancestor| ancestor.depth < depth);
        let closed = still_open..std::mem::replace(&mut self.ancestors, still_open);
        self.path[closed].iter().find_map(|Ancestor { region, before, .. }| {
            let (work, cells) = (self.effort.work - before.work, self.effort.cells - before.cells);
            (cells >= FEWEST_CELLS && credit / 4 < work && work <= credit).then(|| (region.clone(), work))
        })
    }

    fn hold_match(
        &mut self,
        region: IntervalBox,
        work_to_beat: u64,
        contractor: &mut dyn Contractor,
        splitting: &Splitting,
        hints: Hints,
    ) {
        let Some(rival) = &mut self.rival else { return };
        let start = hints.work();
        replay(
            region,
            Pruner::new(contractor, &mut **rival, splitting),
            hints.with_allowance(work_to_beat * 3 / 2),
        );
        let work = hints.work() - start;
        self.replayed_work += work;
        self.lead = (self.lead + (work_to_beat as f64 / work.max(1) as f64).ln()).max(0.0);
        if self.lead > WINNING_LEAD {
            self.crown(!self.is_swapped);
        }
    }
}

/// Contracts and splits `region` until nothing is left to split, or the allowance is spent.
fn replay(region: IntervalBox, mut pruner: Pruner, hints: Hints) {
    let mut stack = vec![(region, None)];
    while let Some((mut x, split)) = stack.pop().filter(|_| !hints.is_interrupted()) {
        if let Pruned::Split(variable, upper) = pruner.step(&mut x, split, hints) {
            stack.extend([(upper, Some(variable)), (x, Some(variable))]);
        }
    }
}

#[cfg(test)]
mod tests {
    use tahr_ctc::Empty;
    use tahr_expr::{System, variables};
    use tahr_interval::Interval;
    use tahr_paver::{Blockwise, RoundRobin, Search};

    use super::*;
    use crate::explorer::{Parts, Prover};
    use crate::horizon::Horizon;
    use crate::proofs::Proofs;

    /// Refutes a box once its first side is narrow, whatever the second is.
    #[derive(Clone)]
    struct NeedsFirstSide;

    impl Contractor for NeedsFirstSide {
        fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
            hints.spend(100_000);
            if x[0].width() < 4e-3 { Err(Empty) } else { Ok(()) }
        }
    }

    fn cells(champion: impl Bisector + 'static, rival: Option<Box<dyn Bisector>>) -> u64 {
        let [x, y] = variables(["x", "y"]);
        let builder = System::builder().variables([&x, &y], 0.0..=1.0);
        let system = builder.constraints([x.equals(2.0), y.equals(2.0)]).build().unwrap();
        let splitting = Splitting::new(1e-6);
        let parts = Parts {
            contractor: NeedsFirstSide.boxed(),
            last_resort: NeedsFirstSide.boxed(),
            bisectors: Tournament::new(Box::new(champion), rival),
            shortcuts: Default::default(),
            certifies_in_high_precision: false,
        };
        let prover =
            Prover::new(parts, Proofs::new(&system), Horizon::new(&system, &[], &[]), splitting, &[]);
        Search::default().threads(1).run(prover, [Cell::new(system.domain())]).unwrap().cells
    }

    #[test]
    fn a_better_rival_takes_over_and_a_worse_one_does_not() {
        let first_side = || Blockwise::new([[0]]);
        assert!(20 * cells(RoundRobin, Some(Box::new(first_side()))) < cells(RoundRobin, None));
        assert_eq!(cells(first_side(), Some(Box::new(RoundRobin))), cells(first_side(), None));
    }
}
