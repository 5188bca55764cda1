//! Which boxes hang together.

use tahr_interval::{Interval, IntervalBox};

use super::subpaving::{Subpaving, hull_of};
use super::tree::{FEW, halves, touch};
use crate::Class;

/// Some boxes whose union is connected, and touches no other box.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Component {
    /// The smallest box that holds them.
    pub hull: IntervalBox,
    /// From the volume of the inner boxes among them to that of all.
    pub volume: Interval,
    /// How many they are.
    pub boxes: usize,
}

impl Subpaving {
    /// The connected components of the union of the boxes, the largest first.
    pub fn components(&self) -> Vec<Component> {
        components(std::slice::from_ref(self))
    }
}

pub(super) fn components(subpavings: &[Subpaving]) -> Vec<Component> {
    let boxes: Vec<_> = subpavings.iter().flat_map(Subpaving::boxes).collect();
    let mut all: Vec<_> = (0..boxes.len()).collect();
    let mut forest = Forest { boxes: &boxes, parents: all.clone() };
    forest.join_within(&mut all);

    let are_inner = subpavings.iter().flat_map(|part| part.boxes().map(|_| part.class == Some(Class::Inner)));
    let (mut components, mut one) = (Vec::new(), IntervalBox::default());
    // A root is the first box of its tree, so it has its place before any other needs it.
    let mut places = all;
    for (index, is_inner) in are_inner.enumerate() {
        one.assign(boxes[index]);
        let root = forest.root(index);
        if root == index {
            places[root] = components.len();
            components.push(Component { hull: one.clone(), volume: Interval::ZERO, boxes: 0 });
        }
        let component = &mut components[places[root]];
        component.hull.hull_with(&one);
        component.volume += if is_inner { one.volume() } else { one.volume().hull(Interval::ZERO) };
        component.boxes += 1;
    }
    components.sort_by(|a, b| b.volume.hi().total_cmp(&a.volume.hi()));
    components
}

/// Union-find over boxes. Halving at a median finds the pairs that touch in about n log n steps.
struct Forest<'a> {
    boxes: &'a [&'a [Interval]],
    parents: Vec<usize>,
}

impl Forest<'_> {
    fn root(&mut self, mut index: usize) -> usize {
        while self.parents[index] != index {
            self.parents[index] = self.parents[self.parents[index]];
            index = self.parents[index];
        }
        index
    }

    fn join_within(&mut self, group: &mut [usize]) {
        if group.len() <= FEW {
            return self.join_pairs(group, group);
        }
        let (left, right) = halves(self.boxes, group);
        self.join_within(left);
        self.join_within(right);
        self.join_across(left, right);
    }

    fn join_across(&mut self, one: &mut [usize], other: &mut [usize]) {
        let one = self.near(one, other);
        let other = self.near(other, one);
        let (few, many) = if one.len() < other.len() { (one, other) } else { (other, one) };
        if few.len() <= FEW {
            return self.join_pairs(few, many);
        }
        let (left, right) = halves(self.boxes, many);
        self.join_across(few, left);
        self.join_across(few, right);
    }

    fn join_pairs(&mut self, one: &[usize], other: &[usize]) {
        for (a, b) in one.iter().flat_map(|&a| other.iter().map(move |&b| (a, b))) {
            if touch(self.boxes[a], self.boxes[b]) {
                let (a, b) = (self.root(a), self.root(b));
                self.parents[a.max(b)] = a.min(b);
            }
        }
    }

    /// Those of `group` that touch the hull of `other`, which this moves to its front.
    fn near<'g>(&self, group: &'g mut [usize], other: &[usize]) -> &'g mut [usize] {
        let Some(hull) = hull_of(other.iter().map(|&index| self.boxes[index])) else { return &mut [] };
        let mut count = 0;
        for place in 0..group.len() {
            if touch(self.boxes[group[place]], &hull) {
                group.swap(count, place);
                count += 1;
            }
        }
        &mut group[..count]
    }
}
