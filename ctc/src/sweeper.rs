//! One expression on eight boxes at once.

use std::sync::Arc;

use tahr_expr::{Expr, Tape, Workspace};
use tahr_interval::simd::{Job, Kernel, Lanes, Mask, Simd};
use tahr_interval::{Interval, Number, Regularity};

use crate::{Batch, Empty, Hints};

/// The sweeps of an expression, on a copy of the sides that it reads. A sweep spoils the lanes that it
/// skips.
#[derive(Clone, Debug)]
pub(crate) struct Sweeper {
    /// Its variable i is `variables[i]`.
    tape: Arc<Tape>,
    variables: Arc<[usize]>,
    pub(crate) sides: Vec<Lanes>,
    /// For each side, after [`Then::Gradient`].
    pub(crate) partials: Vec<Lanes>,
    workspace: Workspace<Lanes>,
}

/// What follows the forward sweep.
#[derive(Clone, Copy)]
pub(crate) enum Then<'a> {
    Nothing,
    /// Narrows the sides around the points with a value in this range.
    Backward(&'a Lanes),
    Gradient,
}

pub(crate) struct Swept {
    pub(crate) value: Lanes,
    pub(crate) regularity: Regularity,
    /// The lanes that have a value, that the backward sweep left, or that have a gradient.
    pub(crate) lanes: Mask,
}

impl Sweeper {
    pub(crate) fn new(expr: &Expr) -> Self {
        let variables = expr.variable_indices();
        let place = |node: &Expr| variables.binary_search(&node.as_variable()?).ok();
        let local = expr.substitute(|node| place(node).map(|place| Expr::variable(place, "x")));
        let zeros = vec![Lanes::splat(Interval::ZERO); variables.len()];
        Self {
            tape: Arc::new(Tape::new(&local)),
            variables: variables.into(),
            sides: zeros.clone(),
            partials: zeros,
            workspace: Workspace::default(),
        }
    }

    pub(crate) fn variables(&self) -> &[usize] {
        &self.variables
    }

    pub(crate) fn tape(&self) -> &Tape {
        &self.tape
    }

    pub(crate) fn load(&mut self, batch: &Batch) {
        for (side, &variable) in self.sides.iter_mut().zip(&*self.variables) {
            *side = batch.sides[variable];
        }
    }

    pub(crate) fn store(&self, batch: &mut Batch) {
        for (side, &variable) in self.sides.iter().zip(&*self.variables) {
            batch.sides[variable] = *side;
        }
    }

    /// Puts one box in the first lane.
    pub(crate) fn load_box(&mut self, x: &[Interval]) {
        for (side, &variable) in self.sides.iter_mut().zip(&*self.variables) {
            *side = Lanes::splat(x[variable]);
        }
    }

    /// Writes back the first lane, if it is among the `live`.
    pub(crate) fn store_box(&self, x: &mut [Interval], live: Mask) -> Result<(), Empty> {
        self.sides.iter().zip(&*self.variables).for_each(|(side, &variable)| x[variable] = side.lane(0));
        if live.has(0) { Ok(()) } else { Err(Empty) }
    }

    pub(crate) fn sweep(&mut self, live: Mask, then: Then, hints: Hints) -> Swept {
        hints.spend(self.tape.cost() * if matches!(then, Then::Nothing) { 1 } else { 2 });
        Kernel::current().run(Sweep { sweeper: self, live, then })
    }
}

/// One job for all the sweeps, so that each is compiled once for each kernel.
struct Sweep<'a> {
    sweeper: &'a mut Sweeper,
    live: Mask,
    then: Then<'a>,
}

impl Job for Sweep<'_> {
    type Output = Swept;

    #[inline(always)]
    fn run<K: Simd>(self) -> Swept {
        let Self { sweeper: Sweeper { tape, sides, partials, workspace, .. }, live, then } = self;
        let mut evaluation = tape.forward::<Interval<K::Many>>(workspace, live, sides);
        let (value, regularity) = (evaluation.value(), evaluation.regularity());
        let lanes = match then {
            Then::Nothing => live & value.occupied(),
            Then::Backward(range) => evaluation.backward(Interval::load(range)).write_to(sides),
            Then::Gradient => match evaluation.gradient() {
                Some(gradient) => {
                    gradient.entries().for_each(|(place, partial)| partials[place] = *partial);
                    live
                }
                None => Mask::NONE,
            },
        };
        Swept { value: value.store(), regularity, lanes }
    }
}
