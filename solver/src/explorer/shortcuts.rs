//! What a search for isolated roots may do besides contracting and splitting the whole box.

use tahr_ctc::Empty;
use tahr_interval::Interval;
use tahr_paver::{Cell, Class, Step};

use super::{History, Prover};
use crate::blocks::{Blocks, narrow};
use crate::case::Finding;
use crate::cover::Pieces;
use crate::horizon::Horizon;
use crate::multistart::Multistart;
use crate::scout::{MOST_CELLS_AT_ONCE, Scout, Strong};
use crate::splitting::{Splitting, has_converged};

#[derive(Clone, Default)]
pub(crate) struct Shortcuts {
    pub(crate) blocks: Option<Blocks>,
    pub(crate) scout: Option<Scout>,
    pub(crate) multistart: Option<Multistart>,
    /// The boxes that go to the subdivision together.
    boxes: Pieces,
}

/// How far a cell has come.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stage {
    /// The blocks before this one have had it.
    Block(usize),
    Subdivision,
    /// A subdivision has left it, or a cell around it, as small.
    Contractor,
}

impl Default for Stage {
    fn default() -> Self {
        Self::Block(0)
    }
}

/// What a block did with a cell.
enum Passage {
    /// It handed the cell, or its parts, back to the search.
    Taken,
    /// The cell goes on to the next block.
    Passed,
}

impl Prover {
    /// Whether the cell is dealt with.
    pub(super) fn take_shortcut(&mut self, cell: &mut Cell<History>, step: &mut Step<Self>) -> bool {
        let mut is_narrowed = matches!(cell.memo.stage, Stage::Contractor) && cell.split.is_none();
        if let Stage::Block(first) = cell.memo.stage {
            if let Some(mut blocks) = self.parts.shortcuts.blocks.take() {
                let passage = self.pass_blocks(&mut blocks, first, cell, step);
                self.parts.shortcuts.blocks = Some(blocks);
                if !matches!(passage, Ok(Passage::Passed)) {
                    return true;
                }
                (is_narrowed, cell.split) = (true, None);
            }
            cell.memo.stage = Stage::Subdivision;
        }
        if is_narrowed && has_converged(&cell.region) && cell.region.width() <= self.splitting.max_width {
            self.candidates.clear();
            self.is_below_precision = false;
            return self.settle_roots(&cell.region, false, step);
        }
        // In a flood it would cut a hopeless cell into thousands, each of which is then reported.
        matches!(cell.memo.stage, Stage::Subdivision)
            && !self.flood.has_filled_a_quota()
            && self.subdivide(cell, step)
    }

    fn pass_blocks(
        &mut self,
        blocks: &mut Blocks,
        mut first: usize,
        cell: &mut Cell<History>,
        step: &mut Step<Self>,
    ) -> Result<Passage, Empty> {
        blocks.look_ahead(first, &mut cell.region, &mut *self.parts.contractor, step.hints())?;
        while let Some(place) = blocks.next(first, &cell.region) {
            cell.memo.stage = Stage::Block(place);
            if step.hints().is_interrupted() {
                step.push(cell);
                return Ok(Passage::Taken);
            } else if let Passage::Taken = self.pass_block(blocks, place, cell, step)? {
                return Ok(Passage::Taken);
            }
            first = place + 1;
        }
        Ok(Passage::Passed)
    }

    fn pass_block(
        &mut self,
        blocks: &mut Blocks,
        place: usize,
        cell: &mut Cell<History>,
        step: &mut Step<Self>,
    ) -> Result<Passage, Empty> {
        blocks.contract(place, &mut cell.region, false, step.hints())?;
        if blocks.unknowns(place).iter().all(|&variable| has_converged(&cell.region[variable..=variable])) {
            return Ok(Passage::Passed);
        }
        if self.horizon.is_beyond(&cell.region)
            || self.horizon.crossing(&cell.region, blocks.unknowns(place)).is_some()
        {
            blocks.contract(place, &mut cell.region, true, step.hints())?;
            if self.horizon.is_beyond(&cell.region) {
                step.postpone(cell);
                return Ok(Passage::Taken);
            } else if let Some((variable, point)) =
                self.horizon.crossing(&cell.region, blocks.unknowns(place))
            {
                step.bisect(cell, variable, point);
                return Ok(Passage::Taken);
            }
        }
        let cover =
            blocks.cover(place, &cell.region, self.splitting.precision, step.cells_left(), step.hints());
        let Some(cover) = cover else { return Ok(Passage::Passed) };
        step.count_cells(cover.finished_cells());
        let (mut pieces, unknowns) = (cover.pieces(), blocks.unknowns(place));
        if let (Some((only, _, true)), None) = (pieces.next(), pieces.next()) {
            return narrow(unknowns, only, &mut cell.region).map(|()| Passage::Passed);
        }
        // The later blocks are most of the work, and each small box has as much of it.
        let open: f64 = cover.open.iter().map(|piece| piece.1).sum();
        let of_each_small = (1.0 - open) / cover.small.len() as f64;
        for (piece, fraction, is_small) in cover.pieces() {
            if unknowns.iter().zip(piece).all(|(&variable, side)| side.intersects(cell.region[variable])) {
                let child = step.push_part(cell, if is_small { of_each_small } else { fraction });
                narrow(unknowns, piece, &mut child.region)?;
                (child.split, child.depth) = (None, cell.depth + 1);
                child.memo.stage = Stage::Block(place + usize::from(is_small));
            }
        }
        Ok(Passage::Taken)
    }

    fn subdivide(&mut self, cell: &mut Cell<History>, step: &mut Step<Self>) -> bool {
        let Some(scout) = &mut self.parts.shortcuts.scout else { return false };
        let (contractor, bisectors) = (&mut *self.parts.contractor, &mut self.parts.bisectors);
        let mut strong = Strong { contractor, bisectors, splitting: &self.splitting };
        let mut is_ready = |x: &[Interval]| is_ready(x, &self.horizon, &self.splitting, &mut self.candidates);
        if !is_ready(&cell.region) || !scout.wants(&cell.region, step.cells_left(), &mut strong, step.hints())
        {
            return false;
        }
        let is_wanted = |other: &&Cell<History>| {
            matches!(other.memo.stage, Stage::Subdivision)
                && other.memo.hopeless.is_none()
                && scout.applies_to(&other.region)
                && (other.split.is_none() || is_ready(&other.region))
        };
        let others: Vec<_> = step.open_cells().take(MOST_CELLS_AT_ONCE).take_while(is_wanted).collect();
        let (boxes, count) = (&mut self.parts.shortcuts.boxes, others.len());
        boxes.clear();
        boxes.extend(others.into_iter().rev().chain([&*cell]).map(|it| (&*it.region, it.share)));
        let cells_left = step.cells_left() - count as u64;
        let Some(cover) = scout.cover(boxes, cells_left, &mut strong, step.hints()) else { return false };
        // The cover stands for those cells too.
        for _ in 0..count {
            step.take_newest().into_iter().for_each(|other| step.recycle(other));
        }
        cell.share = 1.0;
        step.count_cells(cover.finished_cells());
        for (piece, fraction, is_small) in cover.pieces() {
            let child = step.push_part(cell, fraction);
            child.region.assign(piece);
            (child.split, child.depth) = (None, cell.depth + 1);
            child.memo.stage = if is_small { Stage::Contractor } else { Stage::Subdivision };
        }
        true
    }

    /// Makes the guesses that `work` has earned, and keeps each new root that is certified. The search will come to it
    /// again, and the two enclosures become one at the end.
    pub(super) fn guess_roots(&mut self, work: u64, step: &mut Step<Self>) {
        let Some(multistart) = &mut self.parts.shortcuts.multistart else { return };
        multistart.earn(work);
        // One root for each step, so that a limit on solutions is never passed.
        if self.has_counted_root {
            return;
        }
        while multistart.is_due() && !step.hints().is_interrupted() && self.census.wants_guesses() {
            let start = step.hints().work();
            let guess = multistart
                .guess(step.hints())
                .filter(|x| !self.horizon.is_beyond(x) && !self.census.knows(x));
            let root = match guess.map(|x| self.proofs.examine(&x, false, step.hints())) {
                Some(Finding::Found(root)) if root.class == Class::Solution => Some(root),
                _ => None,
            };
            let root = root.filter(|root| self.census.count_early(&root.region));
            multistart.record(step.hints().work() - start + 1, root.is_some());
            if let Some(root) = root {
                step.count_solution();
                step.count_box();
                step.output().push(root);
                return;
            }
        }
    }
}

/// Whether a box has a side to split, and lies within the horizon.
fn is_ready(x: &[Interval], horizon: &Horizon, splitting: &Splitting, candidates: &mut Vec<usize>) -> bool {
    splitting.list(x, candidates);
    !candidates.is_empty() && !horizon.is_beyond(x) && horizon.crossing(x, candidates).is_none()
}
