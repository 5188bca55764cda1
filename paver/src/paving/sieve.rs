//! The paver's work on a cell, and on as many of its neighbours as fill the lanes.

use tahr_ctc::{Batch, is_splittable};
use tahr_interval::simd::{LANES, Mask};
use tahr_interval::{Interval, IntervalBox};

use super::carve::{carve, with_margin};
use super::stage::{Parts, Stage};
use super::subpaving::Store;
use crate::{Bisector, Cell, Explorer, Step};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Memo {
    satisfied: Parts,
}

/// One thread's boxes.
#[derive(Default)]
pub(super) struct SortedBoxes {
    /// By stage.
    pub(super) removed: Vec<Store>,
    pub(super) boundary: Store,
    pub(super) unknown: Store,
}

#[derive(Clone)]
pub(super) struct Sieve {
    stages: Vec<Stage>,
    bisector: Box<dyn Bisector>,
    /// The precision of each variable.
    widths: Vec<f64>,
    has_units: bool,
    /// The domain rounded inward, if it has ends that are no doubles.
    inner_domain: Option<IntervalBox>,
    scratch: Scratch,
}

#[derive(Clone, Default)]
struct Scratch {
    /// The cell in each lane.
    cells: Vec<Cell<Memo>>,
    batch: Batch,
    spares: [Batch; 2],
    core: IntervalBox,
    candidates: Vec<usize>,
    clipped: [IntervalBox; 2],
}

impl Sieve {
    pub(super) fn new(
        stages: Vec<Stage>,
        bisector: Box<dyn Bisector>,
        widths: Vec<f64>,
        inner_domain: Option<IntervalBox>,
    ) -> Self {
        let has_units = widths.iter().any(|&width| width != widths[0]);
        Self { stages, bisector, widths, has_units, inner_domain, scratch: Scratch::default() }
    }

    /// Passes the cells through the stages, and returns the lanes of which something is left.
    fn sift(&mut self, step: &mut Step<Self>) -> Mask {
        let Scratch { cells, batch, spares, core, clipped, .. } = &mut self.scratch;
        let mut satisfied = [Parts::default(); LANES];
        batch.fill(&cells[0].region, Mask::first(cells.len()));
        for (lane, cell) in cells.iter().enumerate() {
            put(&cell.region, batch, lane);
            satisfied[lane] = cell.memo.satisfied;
        }
        step.output().removed.resize_with(self.stages.len(), Store::default);
        for (place, stage) in self.stages.iter_mut().enumerate() {
            let lanes = batch.live();
            if !lanes.any() {
                break;
            }
            stage.contract(batch, &mut satisfied, spares, step.hints());
            for lane in lanes.lanes() {
                let region = &mut cells[lane].region;
                let mut record = |x: &[Interval]| {
                    step.count_box();
                    step.output().record(place, x, self.inner_domain.as_ref(), clipped);
                };
                match (&stage, batch.live().has(lane)) {
                    (Stage::Outer(_), false) => {}
                    (Stage::Outer(_), true) => {
                        region.iter_mut().zip(batch.lane(lane)).for_each(|(side, narrowed)| *side = narrowed);
                    }
                    (_, false) => record(region),
                    (_, true) => {
                        core.assign(region);
                        for (side, narrowed) in core.iter_mut().zip(batch.lane(lane)) {
                            *side = with_margin(*side, narrowed);
                        }
                        carve(region, core, record);
                        put(region, batch, lane);
                    }
                }
            }
        }
        cells.iter_mut().zip(satisfied).for_each(|(cell, parts)| cell.memo.satisfied = parts);
        batch.live()
    }

    /// A box that was contracted to the precision is sifted once more, since earlier stages have not seen it so.
    fn split(&mut self, lane: usize, was_wide: bool, step: &mut Step<Self>) {
        let Scratch { cells, candidates, .. } = &mut self.scratch;
        let (cell, x) = (&cells[lane], &cells[lane].region);
        candidates.clear();
        candidates.extend((0..x.len()).filter(|&variable| is_splittable(x[variable], self.widths[variable])));
        if self.has_units {
            // Whichever the bisector takes is at least half as wide as any, in units of their precisions.
            let size = |variable: usize| x[variable].extent() / self.widths[variable];
            let greatest = candidates.iter().map(|&variable| size(variable)).fold(0.0, f64::max);
            candidates.retain(|&variable| size(variable) >= 0.5 * greatest);
        }
        if step.hints().is_interrupted() || (candidates.is_empty() && was_wide) {
            step.push(cell);
        } else if candidates.is_empty() {
            step.count_box();
            step.output().unknown.push(x);
        } else {
            let variable = self.bisector.choose(x, candidates, cell.split);
            step.bisect(cell, variable, self.bisector.point(variable, x[variable]));
        }
    }
}

fn put(x: &[Interval], batch: &mut Batch, lane: usize) {
    batch.sides_mut().iter_mut().zip(x).for_each(|(lanes, &side)| lanes.set_lane(lane, side));
}

impl SortedBoxes {
    /// Keeps a box that a stage removed. Any of it that is beyond the inner domain is undecided.
    fn record(
        &mut self,
        stage: usize,
        x: &[Interval],
        inner_domain: Option<&IntervalBox>,
        [whole, inside]: &mut [IntervalBox; 2],
    ) {
        let Some(inner_domain) = inner_domain else { return self.removed[stage].push(x) };
        inside.assign(x);
        inside.intersect_with(inner_domain);
        if inside.has_no_point() {
            return self.boundary.push(x);
        }
        whole.assign(x);
        carve(whole, inside, |sliver| self.boundary.push(sliver));
        self.removed[stage].push(inside);
    }
}

impl Explorer for Sieve {
    type Memo = Memo;
    type Output = SortedBoxes;

    fn explore(&mut self, cell: &mut Cell<Memo>, step: &mut Step<Self>) {
        let cells = &mut self.scratch.cells;
        cells.push(std::mem::take(cell));
        cells.extend(std::iter::from_fn(|| step.take_newest()).take(LANES - 1));
        let is_wide = |cell: &Cell<Memo>| {
            cell.region.iter().zip(&self.widths).any(|(&side, &width)| is_splittable(side, width))
        };
        let was_wide: [bool; LANES] = std::array::from_fn(|lane| cells.get(lane).is_some_and(is_wide));
        for lane in self.sift(step).lanes().rev() {
            self.split(lane, was_wide[lane], step);
        }
        self.scratch.cells.drain(1..).for_each(|taken| step.recycle(taken));
        *cell = self.scratch.cells.remove(0);
    }
}
