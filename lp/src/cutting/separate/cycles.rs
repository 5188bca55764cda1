//! Odd-cycle inequalities on the graph whose edges are the products of two columns (Padberg).
//!
//! Scale each column to u ∈ [0, 1], and let z = u + v − 2·u·v on an edge. At a corner of the box, z tells whether u and v
//! differ, which they do on an even number of a cycle's edges. So for an odd subset F of those edges, the sum of 1 − z
//! on F and of z on the others is at least 1. That sum is linear in each column, so this holds inside the box too.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tahr_ctc::Hints;
use tahr_interval::Interval;

use super::Site;
use crate::cutting::cut::{Combination, Cut, Source};
use crate::cutting::formulation::Formulation;
use crate::relaxation::atoms::Atom;

/// A cycle is of use if its sum is below 1 by this much.
const LEAST_VIOLATION: f64 = 1e-3;
/// Each edge counts this much more, so that short cycles win.
const TOLL: f64 = 1e-4;
/// A narrower side would scale up the rounding errors too much.
const NARROW: f64 = 1e-4;

#[derive(Debug, Default)]
pub(in crate::cutting) struct Cycles {
    /// For each column that may lie on a cycle, its neighbours with the columns of their products.
    edges: Vec<Vec<[usize; 2]>>,
}

impl Cycles {
    pub(in crate::cutting) fn new(formulation: &Formulation) -> Self {
        let mut edges = vec![Vec::new(); formulation.width()];
        for (column, atom) in formulation.columns() {
            // A column times itself is no edge: as a cycle of one, it would put a square above its chord.
            if let Atom::Product(a, b) = *atom
                && a != b
            {
                edges[a].push([b, column]);
                edges[b].push([a, column]);
            }
        }
        let mut leaves: Vec<usize> = (0..edges.len()).filter(|&column| edges[column].len() == 1).collect();
        while let Some(leaf) = leaves.pop() {
            for [other, _] in std::mem::take(&mut edges[leaf]) {
                edges[other].retain(|edge| edge[0] != leaf);
                leaves.extend((edges[other].len() == 1).then_some(other));
            }
        }
        Self { edges: if edges.iter().all(Vec::is_empty) { Vec::new() } else { edges } }
    }

    pub(in crate::cutting) fn is_empty(&self) -> bool {
        self.edges.is_empty()
    }

    /// Looks for a short path from each column to its twin, in the graph that has a twin of each and crosses over at
    /// the edges of F.
    pub(in crate::cutting) fn separate(
        &self,
        site: Site,
        sum: &mut Combination,
        cuts: &mut Vec<Cut>,
        hints: Hints,
    ) {
        let Site { ranges, point, units, .. } = site;
        let is_open =
            |column: usize| ranges[column].is_bounded() && ranges[column].extent() > NARROW * units[column];
        let share = |column: usize| (point[column] - ranges[column].lo()) / ranges[column].extent();
        let difference = |a: usize, [b, product]: [usize; 2]| {
            let error = (point[product] - point[a] * point[b]) / (ranges[a].extent() * ranges[b].extent());
            (share(a) + share(b) - 2.0 * (share(a) * share(b) + error)).clamp(0.0, 1.0)
        };
        let lengths: Vec<Vec<f64>> = self
            .edges
            .iter()
            .enumerate()
            .map(|(a, edges)| edges.iter().map(|&edge| difference(a, edge)).collect())
            .collect();
        let (mut distances, mut steps) =
            (vec![0.0; 2 * self.edges.len()], vec![[0; 2]; 2 * self.edges.len()]);
        let is_inside = |&column: &usize| {
            is_open(column) && (LEAST_VIOLATION..1.0 - LEAST_VIOLATION).contains(&share(column))
        };
        for start in (0..self.edges.len()).filter(|&column| !self.edges[column].is_empty()).filter(is_inside)
        {
            if hints.is_interrupted() {
                break;
            }
            distances.fill(1.0 - LEAST_VIOLATION);
            distances[2 * start] = 0.0;
            // The bits of doubles that are not negative are in their order.
            let mut heap = BinaryHeap::from([Reverse((0_u64, 2 * start))]);
            while let Some(Reverse((bits, node))) = heap.pop().filter(|top| top.0.1 != 2 * start + 1) {
                let edges = self.edges[node / 2].iter().zip(&lengths[node / 2]);
                hints.spend(8 + edges.len());
                for (&[other, product], &length) in edges.filter(|edge| is_open(edge.0[0])) {
                    for (next, length) in
                        [(2 * other + node % 2, length), (2 * other + 1 - node % 2, 1.0 - length)]
                    {
                        let distance = f64::from_bits(bits) + length + TOLL;
                        if distance < distances[next] {
                            (distances[next], steps[next]) = (distance, [node, product]);
                            heap.push(Reverse((distance.to_bits(), next)));
                        }
                    }
                }
            }
            if distances[2 * start + 1] < 1.0 - LEAST_VIOLATION {
                cuts.extend(cut(site, start, &steps, sum).filter(|cut| site.violates(cut)));
            }
        }
    }
}

/// The inequality of the closed walk that `steps` leads back along. It holds even if the walk meets a column twice,
/// since no edge joins a column to itself.
fn cut(site: Site, start: usize, steps: &[[usize; 2]], sum: &mut Combination) -> Option<Cut> {
    let (mut node, mut least) = (2 * start + 1, Interval::ONE);
    while node != 2 * start {
        let [before, product] = steps[node];
        let sign = if before % 2 == node % 2 { 1.0 } else { -1.0 };
        let [(a, k, p), (b, l, q)] = [before / 2, node / 2].map(|column| {
            let [lo, hi] = site.ranges[column].ends();
            (column, lo, 1.0 / (hi - lo))
        });
        // u = p·(a − k) and v = q·(b − l)
        let both = -2.0 * sign * p * q;
        sum.add(a, sign * p - both * l).add(b, sign * q - both * k).add(product, both);
        least -= both * k * l - sign * (p * k + q * l) + if sign < 0.0 { 1.0 } else { 0.0 };
        node = before;
    }
    site.finish(sum, (least.lo()..).into(), Source::Other)
}
