//! The mean value form in lanes: f(x) ∈ f(c) + Σ gᵢ·(xᵢ − cᵢ), with g the gradient on the box.

use tahr_interval::simd::{Float, Job, Kernel, Lanes, Mask, Simd};
use tahr_interval::{Interval, Number};

use crate::Hints;
use crate::sweeper::{Sweeper, Then};

/// Its overestimate shrinks with the square of the box's width, where the natural form's shrinks with the
/// width.
#[derive(Clone, Debug, Default)]
pub(super) struct Centred {
    centre: Vec<Lanes>,
    /// For each variable, f(c) plus the terms before its own.
    prefixes: Vec<Lanes>,
}

impl Centred {
    /// Encloses the values in `lanes`, for which the sweeper holds the gradient.
    pub(super) fn enclose(&mut self, sweeper: &mut Sweeper, lanes: Mask, hints: Hints) -> Lanes {
        hints.spend(8 * sweeper.sides.len());
        Kernel::current().run(Enclose { form: self, sweeper, lanes, hints })
    }

    /// After [`enclose`](Self::enclose), narrows the boxes of `lanes` around the points with a value in
    /// `range`. It returns the lanes that this empties.
    pub(super) fn narrow(&self, sweeper: &mut Sweeper, lanes: Mask, range: &Lanes) -> Mask {
        Kernel::current().run(Narrow { form: self, sweeper, lanes, range })
    }
}

struct Enclose<'a> {
    form: &'a mut Centred,
    sweeper: &'a mut Sweeper,
    lanes: Mask,
    hints: Hints<'a>,
}

impl Job for Enclose<'_> {
    type Output = Lanes;

    #[inline(always)]
    fn run<K: Simd>(self) -> Lanes {
        let Self { form: Centred { centre, prefixes }, sweeper, lanes, hints } = self;
        centre.clone_from(&sweeper.sides);
        for side in centre.iter_mut() {
            let (x, half) = (Interval::<K::Many>::load(side), K::Many::splat(0.5));
            let middle = x.lo() * half + x.hi() * half;
            let is_finite = middle.abs().below(K::Many::splat(f64::INFINITY));
            let point =
                K::Many::select(is_finite, middle, K::Many::splat(0.0)).greater(x.lo()).lesser(x.hi());
            *side = Interval::ordered(point, point).store();
        }
        std::mem::swap(centre, &mut sweeper.sides);
        let at_centre = sweeper.sweep(lanes, Then::Nothing, hints).value;
        std::mem::swap(centre, &mut sweeper.sides);
        let mut sum = Interval::<K::Many>::load(&at_centre).or_anything();
        prefixes.clear();
        for ((side, centre), partial) in sweeper.sides.iter().zip(&*centre).zip(&sweeper.partials) {
            prefixes.push(sum.store());
            let offset = Interval::<K::Many>::load(side) - Interval::load(centre);
            sum += offset * Interval::load(partial);
        }
        sum.store()
    }
}

struct Narrow<'a> {
    form: &'a Centred,
    sweeper: &'a mut Sweeper,
    lanes: Mask,
    range: &'a Lanes,
}

impl Job for Narrow<'_> {
    type Output = Mask;

    #[inline(always)]
    fn run<K: Simd>(self) -> Mask {
        let Self { form, sweeper: Sweeper { sides, partials, .. }, lanes, range } = self;
        let (mut rest, mut emptied) = (Interval::<K::Many>::load(range), Mask::NONE);
        for place in (0..sides.len()).rev() {
            let side = Interval::<K::Many>::load(&sides[place]);
            let (centre, partial) = (Interval::load(&form.centre[place]), Interval::load(&partials[place]));
            // Each term is the value, less the terms before it and those after it.
            let offset = (side - centre).mul_rev(partial, rest - Interval::load(&form.prefixes[place]));
            let narrowed = side.intersection(centre + offset);
            rest -= partial * offset;
            emptied |= lanes & !narrowed.occupied();
            sides[place] = Interval::select(lanes, narrowed, side).store();
        }
        emptied
    }
}
