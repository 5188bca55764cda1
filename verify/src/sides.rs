//! Small helpers on inari's intervals, and on boxes of them.

use inari::{DecInterval, Decoration, Interval, const_interval};

pub(super) const ZERO: Interval = const_interval!(0.0, 0.0);
pub(super) const ONE: Interval = const_interval!(1.0, 1.0);

/// Ends that make no interval, as after an overflow, give the whole line.
pub(super) fn between(lo: f64, hi: f64) -> Interval {
    Interval::try_from((lo, hi)).unwrap_or(Interval::ENTIRE)
}

pub(super) fn point(x: f64) -> Interval {
    between(x, x)
}

pub(super) fn bare(x: DecInterval) -> Interval {
    x.interval().unwrap_or(Interval::ENTIRE)
}

pub(super) fn is_defined(x: DecInterval) -> bool {
    x.decoration() >= Decoration::Def
}

pub(super) fn is_continuous(x: DecInterval) -> bool {
    x.decoration() >= Decoration::Dac
}

/// `x` with the weakest of the decorations.
pub(super) fn decorated(x: Interval, decorations: impl IntoIterator<Item = Decoration>) -> DecInterval {
    let weaker = |a, b| if a < b { a } else { b };
    DecInterval::set_dec(x, decorations.into_iter().fold(Decoration::Com, weaker))
}

/// `x` cut down to another enclosure of the same values, which leaves its decoration true.
pub(super) fn tightened(x: DecInterval, other: Interval) -> DecInterval {
    DecInterval::set_dec(bare(x).intersection(other), x.decoration())
}

/// The midpoint, or a moderate point of an unbounded side.
pub(super) fn middle(side: Interval) -> f64 {
    if side.is_common_interval() {
        return side.mid();
    }
    let reach = (2.0 * side.mig() + 1.0).min(f64::MAX);
    side.intersection(between(-reach, reach)).mid()
}

pub(super) fn centre(x: &[Interval]) -> Vec<Interval> {
    x.iter().map(|&side| point(middle(side))).collect()
}

pub(super) fn with_side(x: &[Interval], index: usize, side: Interval) -> Vec<Interval> {
    let mut x = x.to_vec();
    x.resize(x.len().max(index + 1), ZERO);
    x[index] = side;
    x
}

/// The halves of `x` across the widest of these variables, unless none has a double strictly inside.
pub(super) fn halves(x: &[Interval], variables: &[usize]) -> Option<[Vec<Interval>; 2]> {
    let can_split = |&index: &usize| x[index].inf() < middle(x[index]) && middle(x[index]) < x[index].sup();
    let index =
        variables.iter().copied().filter(can_split).max_by(|&a, &b| x[a].wid().total_cmp(&x[b].wid()))?;
    let (side, cut) = (x[index], middle(x[index]));
    Some([between(side.inf(), cut), between(cut, side.sup())].map(|half| with_side(x, index, half)))
}

pub(super) fn is_subset(x: &[Interval], y: &[Interval]) -> bool {
    x.iter().zip(y).all(|(x, &y)| x.subset(y))
}

pub(super) fn are_disjoint(x: &[Interval], y: &[Interval]) -> bool {
    x.iter().zip(y).any(|(x, &y)| x.disjoint(y))
}
