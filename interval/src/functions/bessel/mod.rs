//! The images of the Bessel functions of integer order.

mod values;

use super::bracket::{Probe, narrow};
use super::memo::{Question, remembered, remembered_value};
use super::{UNIT, over_both_signs};
use crate::Interval;

/// The extrema of J and Y are at least π apart, so a closed cell of this width holds at most one. That follows from
/// the slope of their phase (DLMF 10.18.8), which the bound on J² + Y² keeps below 1.
const CELL: f64 = 3.0;
/// Beyond this, the ends of cells are not all doubles.
const LAST_CELL: f64 = 1e15;
/// The bound on an extremum errs by the cube of the slope at the point where it is taken.
const FLAT: f64 = 1e-7;

/// (−1)ⁿ
fn parity(n: i32) -> f64 {
    if n % 2 == 0 { 1.0 } else { -1.0 }
}

/// Jₙ(0) and Iₙ(0).
fn at_zero(n: u32) -> Interval {
    Interval::point(if n == 0 { 1.0 } else { 0.0 })
}

/// J₋ₙ(x) = (−1)ⁿ·Jₙ(x) = Jₙ(−x)
pub(super) fn j(n: i32, x: Interval) -> Interval {
    let wave = Wave { is_second_kind: false, n: n.unsigned_abs() };
    over_both_signs(if n < 0 { -x } else { x }, parity(n), |x| wave.image(x).intersection(UNIT))
}

/// Y₋ₙ(x) = (−1)ⁿ·Yₙ(x)
pub(super) fn y(n: i32, x: Interval) -> Interval {
    if x.hi <= 0.0 {
        return Interval::EMPTY;
    }
    Wave { is_second_kind: true, n: n.unsigned_abs() }.image(x.non_negative()) * parity(n.min(0))
}

/// I₋ₙ(x) = Iₙ(x) = (−1)ⁿ·Iₙ(−x), and it rises for x > 0.
pub(super) fn i(n: i32, x: Interval) -> Interval {
    let order = n.unsigned_abs();
    let at = |x: f64| match x {
        0.0 => at_zero(order),
        _ => remembered_value(Question::BesselI, order, x, || values::i(order, x)),
    };
    over_both_signs(x, parity(n), |x| Interval::new(at(x.lo).lo.max(at(0.0).lo), at(x.hi).hi))
}

/// K₋ₙ(x) = Kₙ(x), and it falls.
pub(super) fn k(n: i32, x: Interval) -> Interval {
    if x.hi <= 0.0 {
        return Interval::EMPTY;
    }
    let at =
        |x: f64| remembered_value(Question::BesselK, n.unsigned_abs(), x, || values::k(n.unsigned_abs(), x));
    Interval::new(at(x.hi).lo, if x.lo <= 0.0 { f64::INFINITY } else { at(x.lo).hi })
}

/// Jₙ or Yₙ, for x ≥ 0. It is monotone up to n + 1/2. From there on its maxima are positive, its minima negative,
/// and each is smaller than the one before, so the first of each kind decides an image.
#[derive(Clone, Copy)]
struct Wave {
    is_second_kind: bool,
    n: u32,
}

impl Wave {
    /// The value and the slope at a finite x > 0.
    fn at(self, x: f64) -> [Interval; 2] {
        let question = if self.is_second_kind { Question::BesselY } else { Question::BesselJ };
        remembered(question, self.n, x, || {
            let [value, next] = if self.is_second_kind { values::y(self.n, x) } else { values::j(self.n, x) };
            [value.enclosure(), (value * f64::from(self.n) / x - next).enclosure()]
        })
    }

    fn slope(self, x: f64) -> Interval {
        self.at(x)[1]
    }

    /// Bounds on the value, or on the limit. They may be infinite.
    fn bounds_at(self, x: f64) -> Interval {
        match x {
            0.0 if self.is_second_kind => Interval { lo: f64::NEG_INFINITY, hi: f64::NEG_INFINITY },
            0.0 => at_zero(self.n),
            f64::INFINITY => Interval::ZERO,
            _ => self.at(x)[0],
        }
    }

    fn image(self, x: Interval) -> Interval {
        let (mut image, origin) = (self.bounds_at(x.lo).hull(self.bounds_at(x.hi)), f64::from(self.n) + 0.5);
        let x = x.intersection((origin..).into());
        let turns = |x: Interval| {
            let (first, last) = (self.slope(x.lo), self.slope(x.hi));
            [first.hi >= 0.0 && last.lo <= 0.0, first.lo <= 0.0 && last.hi >= 0.0]
        };
        if x.is_empty() || x.is_point() || x.width() <= CELL && turns(x) == [false; 2] {
            return image;
        } else if x.lo > LAST_CELL {
            return image.hull(self.envelope(x.lo) * UNIT);
        }
        let (mut cell, mut are_found) = (x.lo - (x.lo - origin) % CELL, [false; 2]);
        while cell < x.hi && are_found != [true; 2] {
            let found = turns(x.intersection(Interval::new(cell, cell + CELL)));
            for (kind, sign) in [1.0, -1.0].into_iter().enumerate().filter(|&(kind, _)| found[kind]) {
                (image, are_found[kind]) = (image.hull(self.crest(cell) * sign), true);
            }
            cell += CELL;
        }
        image
    }

    /// Bounds the size of every extremum from `x` on. For x > n, C² + x²C′²/(x² − n²) falls (Sonin and Pólya).
    fn envelope(self, x: f64) -> Interval {
        let [value, slope] = self.at(x);
        value.hypot(slope / (1.0 - (Interval::point(self.n.into()) / x).sqr()).sqrt())
    }

    /// The envelope just before the extremum in the cell that begins at `cell`.
    fn crest(self, cell: f64) -> Interval {
        let question = if self.is_second_kind { Question::CrestOfY } else { Question::CrestOfJ };
        remembered_value(question, self.n, cell, || {
            let sign = self.slope(cell).lo.signum();
            let probe = |at: f64| Probe { at, residual: (self.slope(at) * sign).lo };
            if probe(cell).residual <= 0.0 {
                return self.envelope(cell);
            }
            let test = |_, x: f64| (probe(x).residual > 0.0, probe(x).residual);
            self.envelope(narrow(probe(cell), probe(cell + CELL), FLAT / cell.sqrt(), test)[0])
        })
    }
}
