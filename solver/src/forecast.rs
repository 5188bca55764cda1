//! The work of a search, estimated from a sample of each level of its tree.
//!
//! This is Knuth's estimate with many paths at once, which Rubinstein calls stochastic enumeration. When a level is
//! thinned to one box in k, each box that stays stands for k times as many as before.

use tahr_ctc::Hints;
use tahr_interval::Interval;

use crate::cover::Pieces;
use crate::random::Random;

/// The estimate of the work below `x`, from at most `sample` boxes of each level. It is an `Err`, and covers only the
/// first levels, if the allowance ran out or the estimate passed `to_beat`.
///
/// `expand` adds the children of some boxes to a list.
pub(crate) fn forecast(
    x: &[Interval],
    sample: usize,
    to_beat: f64,
    hints: Hints,
    mut expand: impl FnMut(&Pieces, &mut Pieces),
) -> Result<f64, f64> {
    let (mut level, mut next, mut random) = (Pieces::default(), Pieces::default(), Random::new(hints.work()));
    level.push(x.iter().copied(), 1.0);
    let (mut weight, mut total) = (1.0, 0.0);
    while !level.is_empty() {
        let start = hints.work();
        next.clear();
        expand(&level, &mut next);
        total += weight * (hints.work() - start) as f64;
        if total >= to_beat || hints.is_interrupted() {
            return Err(total);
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
    Ok(total)
}
