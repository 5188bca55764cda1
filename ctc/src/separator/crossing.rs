//! Proving that a solution exists without finding it.

use tahr_expr::Relation;
use tahr_interval::Interval;
use tahr_interval::simd::{Lanes, Mask};

use super::Separator;
use crate::footprint::same_variables_as;
use crate::sweeper::{Sweeper, Then};
use crate::{Contractor, Empty, Hints, Resolution};

/// The inner contractor of ∃t f(x, t) ∈ [a, b], by the intermediate value theorem: where f is continuous,
/// that is ∃t f ≥ a and ∃t f ≤ b. No sample of t satisfies an equation, but two can lie on each side of it.
#[derive(Clone, Debug)]
pub(super) struct Crossing {
    sweeper: Sweeper,
    parameter: usize,
    range: Interval,
    if_continuous: Box<dyn Contractor>,
    otherwise: Box<dyn Contractor>,
}

impl Crossing {
    /// Improves the contractor `inner`, if the relation has two sides.
    pub(super) fn improve(
        inner: Box<dyn Contractor>,
        relation: &Relation,
        parameter: usize,
        range: Interval,
    ) -> Box<dyn Contractor> {
        let (expr, target) = (relation.expr(), relation.bounds().inner());
        if !target.is_bounded() || range.is_empty() {
            return inner;
        }
        let sides = [expr.within(target.lo()..), expr.within(..=target.hi())]
            .map(|side| Separator::of(&side).exists(parameter, range, Resolution::default()));
        Box::new(Self {
            sweeper: Sweeper::new(expr),
            parameter,
            range,
            if_continuous: Separator::intersection(sides).inner,
            otherwise: inner,
        })
    }
}

impl Contractor for Crossing {
    same_variables_as!(otherwise);

    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        for place in 0..self.sweeper.sides.len() {
            let variable = self.sweeper.variables()[place];
            let side = if variable == self.parameter { self.range } else { x[variable] };
            self.sweeper.sides[place] = Lanes::splat(side);
        }
        let is_continuous =
            self.sweeper.sweep(Mask::first(1), Then::Nothing, hints).regularity.is_continuous();
        if is_continuous { &mut self.if_continuous } else { &mut self.otherwise }.contract(x, hints)
    }
}
