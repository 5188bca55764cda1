//! The contractor for one side of a plain constraint.

use tahr_expr::{Bounds, Expr};
use tahr_interval::simd::{Flags, Float, Job, Kernel, Lanes, Mask, Simd};
use tahr_interval::{Function, Interval, Number};

use super::centred::Centred;
use crate::sweeper::{Sweeper, Then};
use crate::{Batch, Contractor, Empty, Hints};

/// A set of reals.
#[derive(Clone, Copy, Debug)]
pub(super) enum Values {
    Inside(Bounds),
    Outside(Bounds),
    Integers,
    Fractions,
}

impl Values {
    pub(super) fn complement(self) -> Self {
        match self {
            Self::Inside(bounds) => Self::Outside(bounds),
            Self::Outside(bounds) => Self::Inside(bounds),
            Self::Integers => Self::Fractions,
            Self::Fractions => Self::Integers,
        }
    }

    /// Encloses the members of the set that lie in `y`.
    #[inline(always)]
    fn among<F: Float>(self, y: Interval<F>) -> Interval<F> {
        match self {
            Self::Inside(bounds) => {
                let (outer, mut misses) = (bounds.outer(), Mask::NONE);
                if !bounds.may_meet(outer.lo().into()) {
                    misses |= y.hi().at_most(F::splat(outer.lo())).mask();
                }
                if !bounds.may_meet(outer.hi().into()) {
                    misses |= F::splat(outer.hi()).at_most(y.lo()).mask();
                }
                unless(misses, y.intersection(Interval::splat(outer)))
            }
            Self::Outside(bounds) => {
                // An end of `y` that is within the bounds moves across them. No end is, if they are empty.
                let inner = Interval::<F>::splat(bounds.inner());
                let lo_is_within = inner.lo().at_most(y.lo()) & y.lo().at_most(inner.hi());
                let hi_is_within = inner.lo().at_most(y.hi()) & y.hi().at_most(inner.hi());
                let (lo, hi) = (
                    F::select(lo_is_within, inner.hi(), y.lo()),
                    F::select(hi_is_within, inner.lo(), y.hi()),
                );
                unless((lo_is_within & hi_is_within).mask(), Interval::ordered(lo, hi))
            }
            Self::Integers => y.apply(Function::Ceil).intersection(y.apply(Function::Floor)),
            Self::Fractions => unless(y.hi().at_most(y.apply(Function::Floor).lo()).mask(), y),
        }
    }
}

/// What becomes of the points where an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Undefined {
    Removed,
    Kept,
}

/// Keeps the points where an expression has one of some values, by forward-backward sweeps and, if a
/// variable repeats, the centred form.
#[derive(Clone, Debug)]
pub(super) struct Literal {
    sweeper: Sweeper,
    values: Values,
    undefined: Undefined,
    centred: Centred,
    saved: Vec<Lanes>,
}

#[inline(always)]
fn unless<F: Float>(lanes: Mask, y: Interval<F>) -> Interval<F> {
    Interval::select(lanes, Interval::splat(Interval::EMPTY), y)
}

impl Literal {
    /// The backward sweep is skipped where the centred form is at most this many times as wide as the
    /// natural one: the function is then nearly linear on the box.
    const NEARLY_LINEAR: f64 = 1.1;

    fn new(sweeper: Sweeper, values: Values, undefined: Undefined) -> Self {
        Self { sweeper, values, undefined, centred: Centred::default(), saved: Vec::new() }
    }

    /// The outer and the inner contractor of the set where `expr` has one of `values`.
    pub(super) fn pair(expr: &Expr, values: Values) -> [Self; 2] {
        let sweeper = Sweeper::new(expr);
        [
            Self::new(sweeper.clone(), values, Undefined::Removed),
            Self::new(sweeper, values.complement(), Undefined::Kept),
        ]
    }

    /// Narrows the sweeper's boxes, and returns the lanes that are left.
    fn narrow(&mut self, live: Mask, hints: Hints) -> Mask {
        Kernel::current().run(Narrow { literal: self, live, hints })
    }

    /// The backward sweep in the lanes of `open`, which leaves those of `resting` as they are.
    #[inline(always)]
    fn backward<K: Simd>(&mut self, open: Mask, range: &Lanes, resting: Mask, hints: Hints) -> Mask {
        self.saved.clone_from(&self.sweeper.sides);
        let left = self.sweeper.sweep(open, Then::Backward(range), hints).lanes;
        for (saved, side) in self.saved.iter().zip(&mut self.sweeper.sides) {
            *side = Interval::<K::Many>::select(resting, Interval::load(saved), Interval::load(side)).store();
        }
        left
    }
}

struct Narrow<'a> {
    literal: &'a mut Literal,
    live: Mask,
    hints: Hints<'a>,
}

impl Job for Narrow<'_> {
    type Output = Mask;

    #[inline(always)]
    fn run<K: Simd>(self) -> Mask {
        let Self { literal, mut live, hints } = self;
        let is_tree = literal.sweeper.tape().is_tree();
        let natural =
            literal.sweeper.sweep(live, if is_tree { Then::Nothing } else { Then::Gradient }, hints);
        let (value, defined) = (Interval::<K::Many>::load(&natural.value), natural.regularity.defined());
        let judged = if literal.undefined == Undefined::Kept { live & defined } else { live };
        let mut range = literal.values.among(value);
        live &= range.occupied() | !judged;
        let mut open = live & judged & if is_tree { !(value.within(range) & defined) } else { Mask::ALL };
        let mut smooth = if is_tree { Mask::NONE } else { open & natural.regularity.continuous() };
        if smooth.any() && !natural.lanes.any() {
            smooth = literal.sweeper.sweep(smooth, Then::Gradient, hints).lanes;
        }
        if smooth.any() {
            let centred =
                Interval::<K::Many>::load(&literal.centred.enclose(&mut literal.sweeper, smooth, hints));
            range = Interval::select(smooth, literal.values.among(value.intersection(centred)), range);
            let is_bounded = centred.mag().below(K::Many::splat(f64::INFINITY));
            let is_tight = centred.extent().at_most(K::Many::splat(Literal::NEARLY_LINEAR) * value.extent());
            live &= !literal.centred.narrow(&mut literal.sweeper, smooth, &range.store());
            open &= live & !(smooth & ((is_bounded & is_tight).mask() | value.within(range)));
        }
        if open.any() {
            live & (!open | literal.backward::<K>(open, &range.store(), live & !open, hints))
        } else {
            live
        }
    }
}

impl Contractor for Literal {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.sweeper.load_box(x);
        let live = self.narrow(Mask::first(1), hints);
        self.sweeper.store_box(x, live)
    }

    fn contract_batch(&mut self, batch: &mut Batch, hints: Hints) {
        self.sweeper.load(batch);
        batch.live = self.narrow(batch.live, hints);
        self.sweeper.store(batch);
    }

    fn inputs(&self) -> Option<&[usize]> {
        Some(self.sweeper.variables())
    }

    fn outputs(&self) -> Option<&[usize]> {
        self.inputs()
    }
}
