//! The Taylor coefficients of every slot of a program, in any kind of number.

use std::iter::{empty, once};

use tahr_interval::Interval;

use crate::algebra::{Algebra, Ball};
use crate::program::{EXPONENT_DENOMINATOR, HIGHEST_ORDER, Operation, Program, Rule};

#[derive(Clone)]
pub(crate) struct Series<C> {
    /// The cells of one number.
    size: usize,
    cells: Vec<C>,
    scratch: [Vec<C>; 2],
    /// 1/k.
    reciprocals: [Ball; HIGHEST_ORDER + 1],
}

impl<C: Copy + Default> Series<C> {
    pub(crate) fn new(program: &Program, size: usize) -> Self {
        let zeros = |count: usize| vec![C::default(); count * size];
        let reciprocal = |k: usize| match 1.0 / k as f64 {
            mid if k.is_power_of_two() => Ball::point(mid),
            mid => Ball { mid, rad: crate::algebra::UNIT * mid },
        };
        Self {
            size,
            cells: zeros(program.degrees.len() * (HIGHEST_ORDER + 1)),
            scratch: [zeros(1), zeros(1)],
            reciprocals: std::array::from_fn(reciprocal),
        }
    }

    #[inline(always)]
    pub(crate) fn at(&self, slot: usize, order: usize) -> &[C] {
        &self.cells[(slot * (HIGHEST_ORDER + 1) + order) * self.size..][..self.size]
    }

    #[inline(always)]
    pub(crate) fn at_mut(&mut self, slot: usize, order: usize) -> &mut [C] {
        &mut self.cells[(slot * (HIGHEST_ORDER + 1) + order) * self.size..][..self.size]
    }

    /// The coefficients 1 to `order` of the states, which are the first inputs, and whose rates are the outputs. Time
    /// runs in units of `scale`, a power of two.
    #[inline(always)]
    pub(crate) fn expand(
        &mut self,
        algebra: &impl Algebra<Cell = C>,
        program: &Program,
        order: usize,
        scale: f64,
    ) {
        let size = algebra.size();
        for k in 0..order {
            self.evaluate(algebra, program, k, order - 1);
            let weight =
                Ball { mid: scale * self.reciprocals[k + 1].mid, rad: scale * self.reciprocals[k + 1].rad };
            for (state, &rate) in program.outputs.iter().enumerate() {
                let out = &mut self.scratch[0][..size];
                algebra.sum(Ball::ZERO, once((weight, &self.cells[place(rate, k, size)])), out);
                self.cells[place(state, k + 1, size)].copy_from_slice(out);
            }
        }
    }

    /// The coefficient `k` of each instruction that the outputs need up to the order `top`.
    #[inline(always)]
    pub(crate) fn evaluate(
        &mut self,
        algebra: &impl Algebra<Cell = C>,
        program: &Program,
        k: usize,
        top: usize,
    ) {
        let (Self { cells, scratch: [out, other], reciprocals, .. }, size) = (self, algebra.size());
        let (out, other, degrees) = (&mut out[..size], &mut other[..size], &program.degrees);
        for (slot, instruction) in (program.inputs..).zip(&program.instructions) {
            if k + instruction.depth > top {
                break;
            } else if k > degrees[slot] {
                continue;
            }
            let at = |slot: usize, order: usize| &cells[place(slot, order, size)];
            match instruction.operation {
                Operation::Sum(constant, ref terms) => {
                    let terms = terms.iter().map(|&(weight, slot)| (weight, at(slot, k)));
                    algebra.sum(if k == 0 { constant } else { Ball::ZERO }, terms, out);
                }
                Operation::Mul(a, b) => {
                    // A square has each term twice, but for the middle one.
                    let last = if a == b { k / 2 } else { k }.min(degrees[a]);
                    let weight = |j: usize| if a == b && 2 * j < k { 2.0 } else { 1.0 };
                    let orders = k.saturating_sub(degrees[b])..last + 1;
                    algebra.products(orders.map(|j| (weight(j), at(a, j), at(b, k - j))), out);
                }
                Operation::Call(ref call, u, _) if k == 0 => {
                    algebra.call(call, at(u, 0), call.values(algebra.range(at(u, 0))), out);
                }
                Operation::Call(_, u, rule) => {
                    // k·yₖ = Σ j·uⱼ·gₖ₋ⱼ for y′ = g·u′, and k·u₀·yₖ = Σ (c·j − (k − j))·uⱼ·yₖ₋ⱼ for y = u^c.
                    let (factor, per_order, offset, unit) = match rule {
                        Rule::Chain(slope) => (slope, 1.0, 0.0, 1.0),
                        Rule::Power(exponent, _) => {
                            let unit = EXPONENT_DENOMINATOR;
                            (slot, unit * (exponent + 1.0), unit * k as f64, 1.0 / unit)
                        }
                        Rule::None => continue,
                    };
                    let orders = 1..k.min(degrees[u]) + 1;
                    algebra.products(
                        orders.map(|j| (per_order * j as f64 - offset, at(u, j), at(factor, k - j))),
                        other,
                    );
                    if let Rule::Power(_, inverse) = rule {
                        algebra.products(once((1.0, &*other, at(inverse, 0))), out);
                        other.copy_from_slice(out);
                    }
                    let weight = Ball { mid: unit * reciprocals[k].mid, rad: unit * reciprocals[k].rad };
                    algebra.sum(Ball::ZERO, once((weight, &*other)), out);
                }
                Operation::Chi([condition, left, right]) => {
                    let sign: Interval = algebra.range(at(condition, 0)).interval();
                    match (sign.hi() <= 0.0, sign.lo() > 0.0) {
                        (true, _) => out.copy_from_slice(at(left, k)),
                        (_, true) => out.copy_from_slice(at(right, k)),
                        _ => algebra.sum(Ball::UNKNOWN, empty(), out),
                    }
                }
            }
            cells[place(slot, k, size)].copy_from_slice(out);
        }
    }
}

#[inline(always)]
fn place(slot: usize, order: usize, size: usize) -> std::ops::Range<usize> {
    let first = (slot * (HIGHEST_ORDER + 1) + order) * size;
    first..first + size
}
