//! The loop: fill the lanes from a stack, narrow them, and split what is left.

use tahr_ctc::Hints;
use tahr_expr::{AffineForm, Tape, Workspace};
use tahr_interval::simd::{Flags, Float, Job, LANES, Lanes, Mask, Pack, Simd};
use tahr_interval::{Interval, Number};
use tahr_paver::split_point;

use super::tableau::{Tableau, half_width};
use super::{End, Limits, Rule};
use crate::cover::Cover;
use crate::splitting::CONVERGED;

/// A box that keeps less than this share of its volume is narrowed again before it is split.
const WORTH_REPEATING: f64 = 0.4;
/// Narrowing a side below this share of its ends, or of 1, counts as no gain.
const ROUNDING: f64 = 1e-11;
/// A side is not split below this share of its ends: the rounding of the relaxation would soon hide the gain.
const FINEST_SPLIT: f64 = 1e-8;
/// A search has stalled once more boxes than this, and one in so many of those that converged, fail to converge.
const MOST_STALLED: usize = 4;
const CONVERGED_PER_STALLED: usize = 4;
/// A side that reaches this share as far on one side of zero as on the other is split next to zero, where products
/// learn their signs. The split is off by this share of the side, or of 1, because roots favour zero itself.
const ACROSS_ZERO: f64 = 0.1;
const OFF_ZERO: f64 = 1e-3;
/// For [`Rule::Frontier`], a side is wide above this share of its nearer end, or of 1.
const STILL_WIDE: f64 = 0.2;
/// The work of a sweep and its linearisation, against a forward sweep, and that of moving one side of eight boxes.
const SWEEP_WORK: usize = 3;
const MOVE_WORK: usize = 12;

/// The memory of a search.
#[derive(Clone, Debug)]
pub(super) struct Lanework {
    rows: usize,
    sides: Vec<Lanes>,
    fractions: [f64; LANES],
    /// Half the width of each unknown before this round.
    before: Vec<Pack>,
    workspace: Workspace<Lanes>,
    form: AffineForm,
    tableau: Tableau,
}

/// What becomes of the boxes after a round.
struct Fates {
    converged: Mask,
    shrinking: Mask,
    /// The variable to split, or −1.
    choice: Pack,
}

impl Lanework {
    pub(super) fn new(rows: usize, unknowns: usize, dimension: usize) -> Self {
        Self {
            rows,
            sides: vec![Lanes::splat(Interval::ZERO); dimension],
            fractions: [0.0; LANES],
            before: vec![Pack::default(); unknowns],
            workspace: Workspace::default(),
            form: AffineForm::default(),
            tableau: Tableau::new(rows, unknowns),
        }
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> impl Iterator<Item = Interval> {
        self.sides.iter().map(move |side| side.lane(lane))
    }

    /// Returns the lanes that are left.
    #[inline(always)]
    fn narrow<F: Float<Stored = Pack>>(
        &mut self,
        relations: &[(Tape, Interval)],
        mut live: Mask,
        hints: Hints,
    ) -> Mask {
        for (before, side) in self.before.iter_mut().zip(&self.sides) {
            *before = half_width::<F>(side).store();
        }
        self.tableau.scores.fill(Pack::default());
        for (row, (tape, range)) in relations.iter().enumerate() {
            let evaluation = tape.forward::<Interval<F>>(&mut self.workspace, live, &self.sides);
            live = evaluation.backward(Interval::splat(*range)).write_to(&mut self.sides);
            hints.spend(SWEEP_WORK * tape.cost());
            if !live.any() {
                return live;
            } else if row < self.rows {
                tape.linearise::<F>(&self.workspace, live, &mut self.form);
                self.tableau.set_row::<F>(row, tape.variable_indices(), &self.form, &self.sides);
            }
        }
        let (live, work) = self.tableau.narrow::<F>(&mut self.sides, live);
        hints.spend(work + MOVE_WORK * self.sides.len());
        live
    }

    #[inline(always)]
    fn fates<F: Float<Stored = Pack>>(&self, rule: Rule, precision: f64) -> Fates {
        let (one, half) = (F::splat(1.0), F::splat(0.5));
        let (mut kept, mut best, mut choice, mut place) = (one, -one, -one, F::splat(0.0));
        let mut converged = Mask::ALL;
        for ((side, before), score) in self.sides.iter().zip(&self.before).zip(&self.tableau.scores) {
            let (radius, size) =
                (half_width::<F>(side), F::load(&side.lo()).abs().greater(F::load(&side.hi()).abs()));
            converged &= radius.at_most(size.greater(one) * F::splat(0.5 * CONVERGED)).mask();
            kept = F::select(
                radius.at_most(size.greater(one) * F::splat(ROUNDING)),
                kept,
                kept * radius / F::load(before),
            );
            let finest = (size * F::splat(FINEST_SPLIT)).greater(F::splat(precision.max(CONVERGED))) * half;
            let score = match rule {
                Rule::Blame => F::load(score),
                Rule::Widest => radius,
                Rule::Frontier => {
                    let wide = Interval::<F>::load(side).mig().greater(one) * F::splat(0.5 * STILL_WIDE);
                    F::select(wide.below(radius), F::splat(f64::INFINITY), F::load(score))
                }
            };
            let is_best = finest.below(radius) & best.below(score);
            (best, choice) = (F::select(is_best, score, best), F::select(is_best, place, choice));
            place = place + one;
        }
        Fates { converged, shrinking: kept.below(F::splat(WORTH_REPEATING)).mask(), choice: choice.store() }
    }

    /// Keeps the lower half in the lane, and opens the upper.
    #[inline(always)]
    fn split(&mut self, lane: usize, variable: usize, cover: &mut Cover) {
        let side = self.sides[variable].lane(lane);
        let is_across_zero = (-side.lo()).min(side.hi()) > ACROSS_ZERO * side.mag();
        let point = if is_across_zero { -OFF_ZERO * side.mag().min(1.0) } else { split_point(side) };
        self.fractions[lane] *= 0.5;
        cover.open.push(self.lane(lane), self.fractions[lane])[variable] = Interval::new(point, side.hi());
        self.sides[variable].set_lane(lane, Interval::new(side.lo(), point));
    }
}

pub(super) struct Search<'a> {
    pub(super) relations: &'a [(Tape, Interval)],
    pub(super) work: &'a mut Lanework,
    pub(super) cover: &'a mut Cover,
    pub(super) rule: Rule,
    pub(super) limits: Limits,
    pub(super) hints: Hints<'a>,
}

impl Job for Search<'_> {
    type Output = End;

    #[inline(always)]
    fn run<K: Simd>(self) -> End {
        let Self { relations, work, cover, rule, limits, hints } = self;
        let (mut live, mut stalled) = (Mask::NONE, 0);
        let end = loop {
            for lane in (!live).lanes() {
                let Some((x, fraction)) = cover.open.pop(work.sides.len()) else { break };
                work.sides.iter_mut().zip(x).for_each(|(lanes, side)| lanes.set_lane(lane, side));
                (work.fractions[lane], live) = (fraction, live | Mask::only(lane));
            }
            if !live.any() {
                break End::Finished;
            } else if stalled > MOST_STALLED + (cover.small.len() - stalled) / CONVERGED_PER_STALLED {
                break End::Stalled;
            } else if cover.cells + 2 * LANES as u64 > limits.cells || hints.is_interrupted() {
                break End::Cut;
            }
            live = work.narrow::<K::Many>(relations, live, hints);
            let Fates { converged, shrinking, choice } = work.fates::<K::Many>(rule, limits.precision);
            for lane in (live & !shrinking).lanes() {
                if converged.has(lane) || choice.0[lane] < 0.0 {
                    stalled += usize::from(!converged.has(lane));
                    cover.small.push(work.lane(lane), work.fractions[lane]);
                    live &= !Mask::only(lane);
                } else {
                    work.split(lane, choice.0[lane] as usize, cover);
                    cover.cells += 2;
                }
            }
        };
        for lane in live.lanes() {
            cover.open.push(work.lane(lane), work.fractions[lane]);
        }
        end
    }
}
