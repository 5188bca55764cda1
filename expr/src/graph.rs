//! The distinct nodes under some roots, numbered so that arguments come first.

use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::Expr;

/// Set-up makes a dozen graphs of each constraint, and growing them took a third of its time.
const USUAL_NODES: usize = 24;

/// Each distinct node under the roots once, before its arguments and from left to right.
///
/// It remembers only the nodes that have several owners, so on a long sum it takes a small part of a [`Graph`]'s memory.
pub(crate) fn distinct_nodes<'a>(
    roots: impl IntoIterator<Item = &'a Expr>,
) -> impl Iterator<Item = &'a Expr> {
    let (mut roots, mut rest, mut seen) = (roots.into_iter(), Vec::new(), FxHashSet::default());
    std::iter::from_fn(move || {
        loop {
            // One handle may come twice among the roots.
            let (expr, is_root) =
                rest.pop().map(|expr| (expr, false)).or_else(|| Some((roots.next()?, true)))?;
            if (!is_root && Arc::strong_count(&expr.0) == 1) || seen.insert(expr) {
                rest.extend(expr.args().iter().rev());
                return Some(expr);
            }
        }
    })
}

pub(crate) struct Graph<'a> {
    nodes: Vec<(&'a Expr, SmallVec<[usize; 2]>)>,
    /// How many arguments of other nodes each node is.
    uses: Vec<u32>,
}

impl<'a> Graph<'a> {
    pub(crate) fn whole(roots: impl IntoIterator<Item = &'a Expr>) -> Self {
        Self::new(roots, |_| false)
    }

    /// The graph in which a constant subexpression is one leaf.
    pub(crate) fn above_constants(root: &'a Expr) -> Self {
        Self::new([root], |expr| expr.constant().is_some())
    }

    fn new(roots: impl IntoIterator<Item = &'a Expr>, is_leaf: impl Fn(&Expr) -> bool) -> Self {
        let mut graph =
            Self { nodes: Vec::with_capacity(USUAL_NODES), uses: Vec::with_capacity(USUAL_NODES) };
        let mut numbers = FxHashMap::<&Expr, usize>::with_capacity_and_hasher(USUAL_NODES, FxBuildHasher);
        let mut path = SmallVec::<[&Expr; USUAL_NODES]>::new();
        for root in roots {
            path.push(root);
            while let Some(&expr) = path.last() {
                let args = if is_leaf(expr) { &[] } else { expr.args() };
                if let Some(unvisited) = args.iter().find(|arg| !numbers.contains_key(arg)) {
                    path.push(unvisited);
                    continue;
                }
                path.pop();
                if !numbers.contains_key(expr) {
                    let args: SmallVec<_> = args.iter().map(|arg| numbers[arg]).collect();
                    args.iter().for_each(|&arg| graph.uses[arg] += 1);
                    numbers.insert(expr, graph.nodes.len());
                    graph.nodes.push((expr, args));
                    graph.uses.push(0);
                }
            }
        }
        graph
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn expr(&self, node: usize) -> &'a Expr {
        self.nodes[node].0
    }

    pub(crate) fn args(&self, node: usize) -> &[usize] {
        &self.nodes[node].1
    }

    pub(crate) fn is_shared(&self, node: usize) -> bool {
        self.uses[node] > 1
    }

    /// How many uses there are beyond the first, over the nodes that are not constant.
    pub(crate) fn repeats(&self) -> usize {
        let varying = self.exprs().zip(&self.uses).filter(|(expr, _)| expr.constant().is_none());
        varying.map(|(_, uses)| uses.saturating_sub(1) as usize).sum()
    }

    pub(crate) fn variable_indices(&self) -> Vec<usize> {
        let mut indices: Vec<_> = self.exprs().filter_map(Expr::as_variable).collect();
        indices.sort_unstable();
        indices.dedup();
        indices
    }

    pub(crate) fn exprs(&self) -> impl Iterator<Item = &'a Expr> {
        self.nodes.iter().map(|node| node.0)
    }
}
