//! Which variable to split, and where.

use std::fmt;

use dyn_clone::DynClone;
use tahr_ctc::Smear;
use tahr_interval::Interval;

/// A side whose ends differ by more than this factor is split by its exponents.
const MANY_ORDERS: f64 = 30.0;
/// A half-line is split at this many times the square of its end, which reaches any double in nine steps.
const OUTWARD_GROWTH: f64 = 10.0;

/// Chooses where to split a box. The four Smear bisectors are [`Smear`] with each of its kinds.
pub trait Bisector: DynClone + Send {
    /// One of `candidates`, which are in increasing order and never none. `last` is the variable whose
    /// split made this box.
    fn choose(&mut self, x: &[Interval], candidates: &[usize], last: Option<usize>) -> usize;

    /// A point strictly inside `side`, the interval of `variable`.
    fn point(&mut self, variable: usize, side: Interval) -> f64 {
        let _ = variable;
        split_point(side)
    }
}

dyn_clone::clone_trait_object!(Bisector);

impl Bisector for Box<dyn Bisector> {
    fn choose(&mut self, x: &[Interval], candidates: &[usize], last: Option<usize>) -> usize {
        (**self).choose(x, candidates, last)
    }

    fn point(&mut self, variable: usize, side: Interval) -> f64 {
        (**self).point(variable, side)
    }
}

impl fmt::Debug for dyn Bisector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Bisector")
    }
}

/// Where to split by default: a little off the middle, because roots favour round numbers.
///
/// A side that spans many orders of magnitude is split by its exponents, so that even an unbounded one
/// takes few steps to reach ordinary sizes.
pub fn split_point(side: Interval) -> f64 {
    const SHARE: f64 = 0.45;
    let near = side.mig().max(1.0);
    let point = if side.mag() <= MANY_ORDERS * near && side.is_bounded() {
        (1.0 - SHARE) * side.lo() + SHARE * side.hi()
    } else if side.lo() < -2.0 && side.hi() > 2.0 {
        SHARE - 0.5
    } else {
        let far =
            if side.is_bounded() { near.sqrt() * side.mag().sqrt() } else { OUTWARD_GROWTH * near * near };
        if side.hi() > -side.lo() { far } else { -far }
    };
    point.min(side.hi().next_down()).max(side.lo().next_up())
}

fn best_by(candidates: &[usize], score: impl Fn(usize) -> (f64, f64)) -> usize {
    candidates
        .iter()
        .copied()
        .reduce(|best, other| if score(other) > score(best) { other } else { best })
        .unwrap_or(0)
}

/// Takes the variables in turn.
#[derive(Clone, Copy, Debug, Default)]
pub struct RoundRobin;

impl Bisector for RoundRobin {
    fn choose(&mut self, _: &[Interval], candidates: &[usize], last: Option<usize>) -> usize {
        candidates.iter().copied().find(|&candidate| Some(candidate) > last).unwrap_or(candidates[0])
    }
}

/// Takes the variables of one block in turn, and goes on to the next block once they are all narrow enough.
/// Variables that are in no block come last.
#[derive(Clone, Debug)]
pub struct Blockwise {
    blocks: Vec<Vec<usize>>,
    open: Vec<usize>,
}

impl Blockwise {
    /// Follows the blocks in the order given.
    pub fn new<B: IntoIterator<Item = usize>>(blocks: impl IntoIterator<Item = B>) -> Self {
        Self { blocks: blocks.into_iter().map(Vec::from_iter).collect(), open: Vec::new() }
    }
}

impl Bisector for Blockwise {
    fn choose(&mut self, x: &[Interval], candidates: &[usize], last: Option<usize>) -> usize {
        for block in &self.blocks {
            self.open.clear();
            self.open.extend(block.iter().filter(|variable| candidates.binary_search(variable).is_ok()));
            if !self.open.is_empty() {
                self.open.sort_unstable();
                return RoundRobin.choose(x, &self.open, last);
            }
        }
        RoundRobin.choose(x, candidates, last)
    }
}

/// Takes the widest variable.
#[derive(Clone, Copy, Debug, Default)]
pub struct LargestFirst;

impl Bisector for LargestFirst {
    fn choose(&mut self, x: &[Interval], candidates: &[usize], _: Option<usize>) -> usize {
        best_by(candidates, |variable| (x[variable].extent(), 0.0))
    }
}

impl Bisector for Smear {
    /// The variable with the highest score, or among equals the widest. An unbounded variable comes first,
    /// since it makes the scores meaningless.
    fn choose(&mut self, x: &[Interval], candidates: &[usize], _: Option<usize>) -> usize {
        let scores = self.scores(x);
        best_by(candidates, |variable| match x[variable] {
            side if !side.is_bounded() && scores[variable] > 0.0 => (f64::INFINITY, -side.mig()),
            side => (scores[variable], side.extent()),
        })
    }
}
