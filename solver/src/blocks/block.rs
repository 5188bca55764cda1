//! The search within one block, whose parameters are known.

use std::collections::HashMap;

use tahr_ctc::{Contractor, Empty, Hints, Lazy, hc4};
use tahr_expr::System;
use tahr_interval::{Interval, IntervalBox};

use crate::cover::Cover;
use crate::pruner::{Pruned, Pruner};
use crate::scout::{MOST_CELLS_AT_ONCE, Scout, Strong};
use crate::splitting::{Splitting, has_converged};
use crate::strategy::{RATIO, Rewritten, default_bisectors, presolved_contractor};
use crate::subdivision::End;
use crate::tournament::Tournament;
use crate::{Subdivision, Technique, Tuning};

/// The work of one search, about 50 ms. What it leaves goes back to the main search, to be shared out.
const SLICE: u64 = 10_000_000;
/// A block is given up once this many more boxes have failed to converge than have converged. It then has singular
/// roots, which the search on the whole system knows how to deal with.
const MOST_STALLED: usize = 8;
/// A side is not split below this many times the widest parameter, which spreads the roots.
const SPREAD: f64 = 1e3;
/// The sides that the answers for one block may hold, and the answers for one value of the parameters.
const MOST_SIDES_KEPT: usize = 20_000;
const MOST_BOXES_KEPT: usize = 64;

/// A finished search: its box, and what it left unless it stalled.
#[derive(Clone)]
struct Answer {
    region: IntervalBox,
    cover: Option<Cover>,
}

#[derive(Clone)]
pub(super) struct Block {
    unknowns: usize,
    propagation: Box<dyn Contractor>,
    contractor: Box<dyn Contractor>,
    bisectors: Tournament,
    scout: Option<Scout>,
    splitting: Splitting,
    cover: Cover,
    /// By the parameters. A block that needs few of the earlier ones is solved once for each of their roots.
    answers: HashMap<Vec<Interval>, Vec<Answer>>,
    sides_kept: usize,
}

impl Block {
    /// The variables of `system` after the first `unknowns` are parameters.
    pub(super) fn new(system: System, unknowns: usize, tuning: &Tuning) -> Self {
        let (rewritten, own_tuning) = (Rewritten::new(system, tuning), tuning.clone());
        let lanes = tuning
            .uses(Technique::Subdivision)
            .then(|| Subdivision::with_parameters(&rewritten.redundant, unknowns));
        let (bisector, rival) = default_bisectors(&rewritten.presolved, tuning);
        let unsplit = (unknowns..rewritten.presolved.dimension()).collect();
        Self {
            unknowns,
            propagation: tuning.watched("hc4", hc4(&rewritten.presolved).ratio(RATIO)),
            bisectors: Tournament::new(bisector, rival),
            scout: lanes.map(|lanes| Scout::new(lanes, tuning.tallies())),
            contractor: Lazy::new(move || presolved_contractor(&rewritten, None, unknowns, &own_tuning))
                .boxed(),
            splitting: Splitting { unsplit, ..Splitting::new(0.0) },
            cover: Cover::default(),
            answers: HashMap::new(),
            sides_kept: 0,
        }
    }

    pub(super) fn propagate(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.propagation.contract(x, hints)
    }

    pub(super) fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.contractor.contract(x, hints)
    }

    fn answer(&self, x: &[Interval]) -> Option<&Answer> {
        let holds =
            |answer: &&Answer| x.iter().zip(answer.region.iter()).all(|(side, &own)| side.is_subset(own));
        self.answers.get(&x[self.unknowns..])?.iter().find(holds)
    }

    /// Whether an earlier search found nothing in `x`.
    pub(super) fn is_refuted(&self, x: &[Interval]) -> bool {
        self.answer(x).and_then(|answer| answer.cover.as_ref()).is_some_and(|cover| cover.small.is_empty())
    }

    /// Boxes that cover the solutions in `x`, and that may reach outside it. `None` if the search stalled.
    pub(super) fn cover(
        &mut self,
        x: &[Interval],
        precision: f64,
        cells_left: u64,
        hints: Hints,
    ) -> Option<&Cover> {
        if self.answer(x).is_none() {
            let end = self.search(x, precision, cells_left, hints);
            let cover = Some(&self.cover).filter(|_| end != End::Stalled);
            if end != End::Cut {
                if self.sides_kept > MOST_SIDES_KEPT {
                    (self.answers, self.sides_kept) = Default::default();
                }
                self.sides_kept += x.len() * (1 + self.cover.small.len());
                let answers = self.answers.entry(x[self.unknowns..].to_vec()).or_default();
                answers.truncate(MOST_BOXES_KEPT - 1);
                let kept = cover.map(|cover| Cover { cells: 0, ..cover.clone() });
                answers.push(Answer { region: x.into(), cover: kept });
            }
            return cover;
        }
        self.answer(x)?.cover.as_ref()
    }

    fn search(&mut self, x: &[Interval], precision: f64, cells_left: u64, hints: Hints) -> End {
        let widest = x[self.unknowns..].iter().map(|side| side.width()).fold(0.0, f64::max);
        self.splitting.precision = precision.max(SPREAD * widest);
        let Self { unknowns, contractor, bisectors, scout, splitting, cover, .. } = self;
        let mut strong = Strong { contractor: &mut **contractor, bisectors, splitting };
        let (start, mut stalled) = (hints.work(), 0);
        cover.start([(x, 1.0)]);
        scout.iter_mut().for_each(|scout| scout.start_again(x));
        loop {
            if stalled > MOST_STALLED + (cover.small.len() - stalled) {
                return End::Stalled;
            } else if cover.open.is_empty() {
                return End::Finished;
            } else if cover.cells > 0
                && (hints.work() - start > SLICE || cover.cells + 2 > cells_left || hints.is_interrupted())
            {
                return End::Cut;
            }
            let Some((mut piece, fraction)) =
                cover.open.pop(x.len()).map(|(sides, it)| (sides.collect::<IntervalBox>(), it))
            else {
                continue;
            };
            let mut keep = |cover: &mut Cover, small: &[Interval], fraction: f64| {
                stalled += usize::from(!has_converged(&small[..*unknowns]));
                cover.small.push(small.iter().copied(), fraction);
            };
            let cells = cells_left.saturating_sub(cover.cells);
            if let Some(scout) = scout
                && scout.wants(&piece, cells, &mut strong, hints)
            {
                let newest = cover.open.iter().rev().take(MOST_CELLS_AT_ONCE);
                let count = newest.take_while(|(other, _)| scout.applies_to(other)).count();
                let mut boxes = cover.open.take_newest(count, x.len());
                boxes.push(piece.iter().copied(), fraction);
                if let Some(inner) = scout.cover(&boxes, cells, &mut strong, hints) {
                    inner.small.iter().for_each(|(small, fraction)| keep(cover, small, fraction));
                    cover.open.extend(inner.open.iter());
                    cover.cells += inner.cells.max(1);
                    continue;
                }
                cover.open.extend(boxes.iter().take(boxes.len() - 1));
            }
            let before = hints.work();
            let mut pruner = Pruner::new(strong.contractor, strong.bisectors.champion(), splitting);
            match pruner.step(&mut piece, None, hints) {
                Pruned::Empty => {}
                Pruned::Small => keep(cover, &piece, fraction),
                Pruned::Split(_, upper) => {
                    cover.open.push(upper.iter().copied(), 0.5 * fraction);
                    cover.open.push(piece.iter().copied(), 0.5 * fraction);
                    cover.cells += 2;
                }
            }
            scout.iter_mut().for_each(|scout| scout.spend(hints.work() - before));
        }
    }
}
