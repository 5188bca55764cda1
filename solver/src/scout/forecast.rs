//! The work of a search, estimated from a sample of each level of its tree.
//!
//! This is Knuth's estimate with many paths at once, which Rubinstein calls stochastic enumeration. When a level is
//! thinned to one box in k, each box that stays stands for k times as many as before.

use tahr_ctc::Hints;
use tahr_interval::Interval;

use crate::cover::Pieces;
use crate::random::Random;

/// What a sample says of a tree.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Forecast {
    pub(super) work: f64,
    /// The small boxes at the ends of the tree, which are mostly its roots.
    pub(super) leaves: f64,
    /// The mean work of a box in the sample.
    pub(super) work_per_box: f64,
    /// Otherwise the allowance ran out or the work passed the one to beat, and only the first levels are counted.
    pub(super) is_whole: bool,
}

/// Estimates the tree below `x` from at most `sample` boxes of each level. `expand` adds the children of some boxes to a
/// list, and returns how many of those boxes were leaves.
pub(super) fn forecast(
    x: &[Interval],
    sample: usize,
    to_beat: f64,
    hints: Hints,
    mut expand: impl FnMut(&Pieces, &mut Pieces) -> usize,
) -> Forecast {
    let (mut level, mut next, mut random) = (Pieces::default(), Pieces::default(), Random::new(hints.work()));
    level.push(x.iter().copied(), 1.0);
    let (mut weight, mut total, mut boxes, first) = (1.0, Forecast::default(), 0, hints.work());
    while !level.is_empty() {
        let start = hints.work();
        next.clear();
        total.leaves += weight * expand(&level, &mut next) as f64;
        total.work += weight * (hints.work() - start) as f64;
        boxes += level.len();
        total.work_per_box = (hints.work() - first) as f64 / boxes as f64;
        if total.work >= to_beat || hints.is_interrupted() {
            return total;
        }
        // Each box stays with the same chance, and neighbours in the tree seldom go together.
        let (stride, mut skip) = ((next.len() as f64 / sample as f64).max(1.0), 0.0);
        let mut mark = stride * random.share();
        level.clear();
        for (child, _) in next.iter() {
            skip += 1.0;
            if mark < skip {
                level.push(child.iter().copied(), 1.0);
                mark = stride * (level.len() as f64 + random.share());
            }
        }
        weight *= next.len() as f64 / level.len().max(1) as f64;
    }
    Forecast { is_whole: true, ..total }
}
