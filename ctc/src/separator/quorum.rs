//! The q-intersection of measurements that differ only in their numbers, with one of them in each lane.

use std::sync::Arc;

use tahr_expr::{Constraint, Expr, Op};
use tahr_interval::Interval;
use tahr_interval::simd::{LANES, Lanes, Mask};

use crate::footprint::same_variables_as;
use crate::operators::Overlap;
use crate::sweeper::{Sweeper, Then};
use crate::{Batch, Contractor, Empty, Hints};

/// With fewer parts, sweeping them one by one costs no more.
const FEWEST_PARTS: usize = 3;
/// A formula of more operations is not compared with the others.
const LARGEST_FORMULA: usize = 200;

/// Keeps the points at which some number of relations of one formula hold. A batch has its own boxes in the lanes, and
/// goes to the general contractor.
#[derive(Clone, Debug)]
pub(super) struct Quorum {
    count: usize,
    general: Box<dyn Contractor>,
    /// The formula, with a variable in place of each leaf.
    sweeper: Sweeper,
    groups: Arc<[Group]>,
    overlap: Overlap,
}

/// Up to eight of the relations.
#[derive(Debug)]
struct Group {
    lanes: Mask,
    ranges: Lanes,
    /// For each leaf, its values where it is a constant.
    constants: Vec<Lanes>,
    /// Each other leaf, with its lane and its variable.
    variables: Vec<(usize, usize, usize)>,
}

/// `expr` with a new variable for each occurrence of a variable or a constant, which it adds to `leaves`.
fn formula(expr: &Expr, leaves: &mut Vec<Expr>, room: &mut usize) -> Option<Expr> {
    *room = room.checked_sub(1)?;
    if expr.constant().is_some() || expr.as_variable().is_some() {
        // A variable that occurs twice gains from the centred form, which the general contractor has.
        if expr.as_variable().is_some() && leaves.contains(expr) {
            return None;
        }
        leaves.push(expr.clone());
        return Some(Expr::variable(leaves.len() - 1, "x"));
    }
    let args = expr.args().iter().map(|arg| formula(arg, leaves, room)).collect::<Option<Vec<_>>>()?;
    expr.op().evaluate(&args).filter(|_| *expr.op() != Op::Chi)
}

impl Quorum {
    /// `general`, which keeps the points where `count` of the `parts` hold, or a faster contractor for the same set.
    pub(super) fn improve(
        general: Box<dyn Contractor>,
        count: usize,
        parts: &[Constraint],
    ) -> Box<dyn Contractor> {
        match Self::rows(parts).filter(|_| parts.len() >= FEWEST_PARTS && (1..parts.len()).contains(&count)) {
            Some((common, rows)) => {
                let (sweeper, groups) = (Sweeper::new(&common), rows.chunks(LANES).map(Group::new).collect());
                Self { count, general, sweeper, groups, overlap: Overlap::default() }.boxed()
            }
            None => general,
        }
    }

    /// The one formula of the parts, and the leaves and the range of each, if they are weak relations.
    fn rows(parts: &[Constraint]) -> Option<(Expr, Vec<Row>)> {
        let (mut common, mut rows) = (None, Vec::new());
        for part in parts {
            let Constraint::Relation(relation) = part else { return None };
            let (bounds, mut leaves) = (relation.bounds(), Vec::new());
            let own = formula(relation.expr(), &mut leaves, &mut { LARGEST_FORMULA })?;
            let is_weak = |end: f64| end.is_infinite() || bounds.may_meet(end.into());
            let is_constant = relation.expr().constant().is_some();
            if is_constant
                || *common.get_or_insert(own.clone()) != own
                || ![bounds.outer().lo(), bounds.outer().hi()].into_iter().all(is_weak)
            {
                return None;
            }
            rows.push((leaves, bounds.outer()));
        }
        Some((common?, rows))
    }
}

type Row = (Vec<Expr>, Interval);

impl Group {
    fn new(rows: &[Row]) -> Self {
        let zeros = Lanes::splat(Interval::ZERO);
        let (mut ranges, mut constants, mut variables) = (zeros, vec![zeros; rows[0].0.len()], Vec::new());
        for (lane, (leaves, range)) in rows.iter().enumerate() {
            ranges.set_lane(lane, *range);
            for (leaf, expr) in leaves.iter().enumerate() {
                constants[leaf].set_lane(lane, expr.constant().unwrap_or(Interval::ZERO));
                variables.extend(expr.as_variable().map(|variable| (leaf, lane, variable)));
            }
        }
        Self { lanes: Mask::first(rows.len()), ranges, constants, variables }
    }
}

impl Contractor for Quorum {
    same_variables_as!(general);

    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.overlap.clear();
        for group in self.groups.iter() {
            self.sweeper.sides.copy_from_slice(&group.constants);
            for &(leaf, lane, variable) in &group.variables {
                self.sweeper.sides[leaf].set_lane(lane, x[variable]);
            }
            let left = self.sweeper.sweep(group.lanes, Then::Backward(&group.ranges), hints).lanes;
            for of_lane in group.variables.chunk_by(|a, b| a.1 == b.1).filter(|it| left.has(it[0].1)) {
                let kept = self.overlap.push(x.iter().copied());
                of_lane
                    .iter()
                    .for_each(|&(leaf, lane, variable)| kept[variable] = self.sweeper.sides[leaf].lane(lane));
            }
        }
        self.overlap.narrow(x, self.count, self.general.outputs(), hints)
    }

    fn contract_batch(&mut self, batch: &mut Batch, hints: Hints) {
        self.general.contract_batch(batch, hints);
    }
}
