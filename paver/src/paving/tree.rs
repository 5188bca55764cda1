//! Finding, among many boxes, those that meet another.

use tahr_interval::{Interval, IntervalBox};

use super::subpaving::hull_of;

/// Up to this many boxes are compared with others one by one.
pub(super) const FEW: usize = 8;

pub(super) fn touch(a: &[Interval], b: &[Interval]) -> bool {
    a.iter().zip(b).all(|(a, &b)| a.intersects(b))
}

/// Cuts a group of `boxes` across the axis along which they are most spread for their size.
pub(super) fn halves<'g>(
    boxes: &[&[Interval]],
    group: &'g mut [usize],
) -> (&'g mut [usize], &'g mut [usize]) {
    let spread = |axis: usize| {
        let sides = group.iter().map(|&index| boxes[index][axis]);
        let (hull, total) = sides.fold((Interval::EMPTY, f64::MIN_POSITIVE), |(hull, total), side| {
            (hull.hull(side), total + side.extent())
        });
        hull.extent() / total
    };
    let axes = (0..boxes[0].len()).map(|axis| (spread(axis), axis));
    let axis = axes.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |best| best.1);
    let (middle, start) = (group.len() / 2, |index: &usize| boxes[*index][axis].lo());
    group.select_nth_unstable_by(middle, |a, b| start(a).total_cmp(&start(b)));
    group.split_at_mut(middle)
}

/// Boxes and the hulls of their halves, each hull before all that it holds.
#[derive(Debug, Default)]
pub(super) struct Tree {
    dimension: usize,
    sides: Vec<Interval>,
    /// For each node, the next that it does not hold. For one of the boxes, that is the very next.
    skips: Vec<usize>,
}

impl Tree {
    pub(super) fn new(boxes: &[&[Interval]]) -> Self {
        let mut tree = Self { dimension: boxes.first().map_or(0, |first| first.len()), ..Self::default() };
        tree.add(boxes, &mut Vec::from_iter(0..boxes.len()));
        tree
    }

    fn add(&mut self, boxes: &[&[Interval]], group: &mut [usize]) {
        let Some(hull): Option<IntervalBox> = hull_of(group.iter().map(|&index| boxes[index])) else {
            return;
        };
        let node = self.skips.len();
        self.sides.extend_from_slice(&hull);
        self.skips.push(0);
        if group.len() > FEW {
            let (left, right) = halves(boxes, group);
            self.add(boxes, left);
            self.add(boxes, right);
        } else if group.len() > 1 {
            group.chunks_mut(1).for_each(|one| self.add(boxes, one));
        }
        self.skips[node] = self.skips.len();
    }

    /// The next box from node `position` on that `is_wanted`. It must want every hull around a box that it wants.
    pub(super) fn next(
        &self,
        position: &mut usize,
        mut is_wanted: impl FnMut(&[Interval]) -> bool,
    ) -> Option<&[Interval]> {
        loop {
            let (node, skip) = (*position, *self.skips.get(*position)?);
            let sides = &self.sides[node * self.dimension..][..self.dimension];
            let enters = is_wanted(sides);
            *position = if enters { node + 1 } else { skip };
            if enters && skip == node + 1 {
                return Some(sides);
            }
        }
    }
}
