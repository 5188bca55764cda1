//! A value over a box together with its derivatives by the states, one in each lane.

use std::marker::PhantomData;

use tahr_interval::Interval;
use tahr_interval::simd::{Float, LANES, Pack};

use super::{Algebra, Ball, LEAST_RADIUS, SLACK, UNIT};
use crate::program::Call;

/// The first lane of every cell holds the value.
const DERIVATIVES: usize = LANES - 1;
/// A result has at most 64 products, each of which is rounded at most 66 times on its way.
const ROUNDING: f64 = 80.0 * UNIT;

#[derive(Clone, Copy, Default)]
pub(crate) struct Cell {
    mid: Pack,
    rad: Pack,
}

impl Cell {
    #[inline(always)]
    fn lane(&self, lane: usize) -> Ball {
        Ball { mid: self.mid.0[lane], rad: self.rad.0[lane] }
    }

    #[inline(always)]
    fn set_lane(&mut self, lane: usize, value: Ball) {
        (self.mid.0[lane], self.rad.0[lane]) = (value.mid, value.rad);
    }

    /// How many cells a number takes.
    pub(crate) fn count(states: usize) -> usize {
        states.div_ceil(DERIVATIVES).max(1)
    }

    /// Makes `x` the state with this index, or a constant.
    #[inline(always)]
    pub(crate) fn seed(x: &mut [Self], value: Ball, state: Option<usize>) {
        for cell in x.iter_mut() {
            *cell = Self::default();
            cell.set_lane(0, value);
        }
        if let Some(state) = state {
            x[state / DERIVATIVES].set_lane(1 + state % DERIVATIVES, Ball::ONE);
        }
    }

    #[inline(always)]
    pub(crate) fn value(x: &[Self]) -> Ball {
        x[0].lane(0)
    }

    #[inline(always)]
    pub(crate) fn derivative(x: &[Self], state: usize) -> Ball {
        x[state / DERIVATIVES].lane(1 + state % DERIVATIVES)
    }
}

#[derive(Clone, Copy)]
struct Sum<F> {
    mid: F,
    rad: F,
}

impl<F: Float<Stored = Pack>> Sum<F> {
    #[inline(always)]
    fn new() -> Self {
        Self { mid: F::splat(0.0), rad: F::splat(0.0) }
    }

    /// |a·x − ã·x̃| ≤ (|ã| + rad a)·rad x + rad a·|x̃|, and the rounding is a share of |ã|·|x̃|.
    #[inline(always)]
    fn plus(self, a: Ball, x: &Cell) -> Self {
        let mid = F::load(&x.mid);
        let error =
            F::splat(a.mag()).mul_add(F::load(&x.rad), F::splat(a.rad + ROUNDING * a.mid.abs()) * mid.abs());
        Self { mid: F::splat(a.mid).mul_add(mid, self.mid), rad: self.rad + error }
    }

    #[inline(always)]
    fn cell(self) -> Cell {
        Cell { mid: self.mid.store(), rad: self.rad.mul_add(F::splat(SLACK), F::splat(LEAST_RADIUS)).store() }
    }
}

pub(crate) struct Jets<F> {
    size: usize,
    lanes: PhantomData<F>,
}

impl<F> Jets<F> {
    #[inline(always)]
    pub(crate) fn new(states: usize) -> Self {
        Self { size: Cell::count(states), lanes: PhantomData }
    }
}

impl<F: Float<Stored = Pack>> Algebra for Jets<F> {
    type Cell = Cell;

    #[inline(always)]
    fn size(&self) -> usize {
        self.size
    }

    #[inline(always)]
    fn range(&self, x: &[Cell]) -> Ball {
        Cell::value(x)
    }

    #[inline(always)]
    fn sum<'a>(
        &self,
        constant: Ball,
        terms: impl Iterator<Item = (Ball, &'a [Cell])> + Clone,
        out: &mut [Cell],
    ) {
        let mut one = Cell::default();
        one.set_lane(0, Ball::ONE);
        for (place, out) in out.iter_mut().enumerate() {
            let mut sum = Sum::<F>::new().plus(constant, &one);
            for (weight, x) in terms.clone() {
                sum = sum.plus(weight, &x[place]);
            }
            *out = sum.cell();
        }
    }

    /// (a·b)′ = a·b′ + b·a′. In the lane of the value, that gives twice the product.
    #[inline(always)]
    fn products<'a>(
        &self,
        terms: impl Iterator<Item = (f64, &'a [Cell], &'a [Cell])> + Clone,
        out: &mut [Cell],
    ) {
        let mut shares = Pack([1.0; LANES]);
        shares.0[0] = 0.5;
        for (place, out) in out.iter_mut().enumerate() {
            let (mut first, mut second) = (Sum::<F>::new(), Sum::<F>::new());
            for (weight, a, b) in terms.clone() {
                let (a, b) = (&a[place], &b[place]);
                let weighted = |x: &Cell| Ball { mid: weight * x.mid.0[0], rad: weight.abs() * x.rad.0[0] };
                (first, second) = (first.plus(weighted(a), b), second.plus(weighted(b), a));
            }
            let shares = F::load(&shares);
            *out =
                Sum { mid: (first.mid + second.mid) * shares, rad: (first.rad + second.rad) * shares }.cell();
        }
    }

    #[inline(always)]
    fn call(&self, call: &Call, x: &[Cell], values: Interval, out: &mut [Cell]) {
        let slope =
            if call.is_fixed { Ball::ZERO } else { call.slope(Cell::value(x).interval(), values).into() };
        for (out, x) in out.iter_mut().zip(x) {
            *out = Sum::<F>::new().plus(slope, x).cell();
            out.set_lane(0, values.into());
        }
    }
}
