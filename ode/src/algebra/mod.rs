//! The kinds of number in which Taylor coefficients are computed.
//!
//! Each is a midpoint with a radius, in floating point that rounds to nearest. Every operation adds a bound on its own
//! rounding to the radius. A number that is not finite means "no enclosure", and so does all that is made from it.

mod ball;
mod jet;
mod model;
mod monomials;

use tahr_interval::Interval;

pub(crate) use self::ball::{Ball, Balls};
pub(crate) use self::jet::{Cell, Jets};
pub(crate) use self::model::Models;
pub(crate) use self::monomials::Monomials;
use crate::program::Call;

/// The error of one operation is at most this share of its result, unless that underflows.
pub(crate) const UNIT: f64 = f64::EPSILON / 2.0;
/// A sum of up to a million products that are not negative is less than this factor times its computed value.
const SLACK: f64 = 1.0 + 1.0 / (1 << 30) as f64;
/// It covers every underflow. The product of two such radii is still a normal number, and so is not slow.
const LEAST_RADIUS: f64 = 1e-150;

/// A bound on the exact value of a computed radius.
#[inline(always)]
pub(crate) fn padded(radius: f64) -> f64 {
    radius * SLACK + LEAST_RADIUS
}

/// Numbers of one kind, each of which takes [`size`](Self::size) cells. Cells that are all default are exactly zero.
pub(crate) trait Algebra {
    type Cell: Copy + Default;

    fn size(&self) -> usize;

    /// The values that `x` stands for.
    fn range(&self, x: &[Self::Cell]) -> Ball;

    /// `constant` + Σ weight·x, of at most 32 terms.
    fn sum<'a>(
        &self,
        constant: Ball,
        terms: impl Iterator<Item = (Ball, &'a [Self::Cell])> + Clone,
        out: &mut [Self::Cell],
    ) where
        Self::Cell: 'a;

    /// Σ weight·a·b, of at most 32 terms whose weights are integers.
    fn products<'a>(
        &self,
        terms: impl Iterator<Item = (f64, &'a [Self::Cell], &'a [Self::Cell])> + Clone,
        out: &mut [Self::Cell],
    ) where
        Self::Cell: 'a;

    /// A function of `x`, where it is known to take its values in `values`.
    fn call(&self, call: &Call, x: &[Self::Cell], values: Interval, out: &mut [Self::Cell]);
}
