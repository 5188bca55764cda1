//! The images of the gamma function, of its logarithm and of the derivatives of that.
//!
//! The poles 0, −1, −2, … cut the line into pieces. On each, polygamma(n, x) is positive for odd n. So it rises for
//! even n, and these are convex: polygamma for odd n, lgamma, and with that |Γ|.

mod values;

use super::bracket::{Probe, narrow};
use super::memo::{Question, remembered};
use crate::Interval;

/// Below this every double is an integer, and so a pole.
const ALL_POLES: f64 = -((1_u64 << 52) as f64);

/// The part `x` of the piece that begins at the pole `start`, with its ends.
#[derive(Clone, Copy)]
struct Piece {
    start: f64,
    x: Interval,
}

impl Piece {
    /// The piece that holds the points just above `t`, if it has more of `x` than a pole.
    fn above(t: f64, x: Interval) -> Option<Self> {
        let start = t.floor().min(0.0);
        let x = x.intersection(Interval::new(start, Self { start, x }.end()));
        (!(x.is_empty() || x.is_point() && is_pole(x.lo))).then_some(Self { start, x })
    }

    fn end(self) -> f64 {
        if self.start == 0.0 { f64::INFINITY } else { self.start + 1.0 }
    }
}

pub(super) fn is_pole(x: f64) -> bool {
    x <= 0.0 && x.fract() == 0.0
}

/// The hull of the images of the pieces of `x`. Where they are many, the outer two on each side decide, since the
/// least values of the negative pieces change in one direction. `far` is the image far to the left.
fn over_pieces(x: Interval, far: Interval, image: impl Fn(Piece) -> Interval) -> Interval {
    let (first, last) = (x.lo.max(ALL_POLES).floor().min(0.0), x.hi.floor().min(0.0));
    let on = |start: f64| Piece::above(start, x).map_or(Interval::EMPTY, &image);
    let beyond = far.unless(x.lo >= ALL_POLES || x.is_point());
    match last - first {
        ..0.0 => beyond,
        0.0 => beyond.hull(on(first)),
        _ => [first, first + 1.0, last - 1.0, last].map(on).into_iter().fold(beyond, Interval::hull),
    }
}

pub(super) fn gamma(x: Interval) -> Interval {
    if x.lo.floor() + 1.0 < x.hi && x.lo < 0.0 {
        // The sign changes across each pole.
        return Interval::ENTIRE;
    }
    over_pieces(x, Interval::ENTIRE, |piece| {
        Convex::Gamma.image(piece).non_negative() * values::sign(piece.start)
    })
}

pub(super) fn lgamma(x: Interval) -> Interval {
    over_pieces(x, Interval::ENTIRE, |piece| Convex::Lgamma.image(piece))
}

pub(super) fn digamma(x: Interval) -> Interval {
    polygamma(0, x)
}

pub(super) fn polygamma(n: u32, x: Interval) -> Interval {
    if n % 2 == 1 {
        // Between two poles, the terms of those two alone exceed the value at 1/2.
        let between_poles = || Interval::from(values::polygamma(n, 0.5).lo..);
        let far = if x.lo < ALL_POLES { between_poles() } else { Interval::EMPTY };
        return over_pieces(x, far, |piece| {
            let range = if piece.start < 0.0 { between_poles() } else { Interval::NON_NEGATIVE };
            Convex::Polygamma(n).image(piece).intersection(range)
        });
    }
    over_pieces(x, Interval::ENTIRE, |Piece { x, .. }| {
        let lo = if is_pole(x.lo) { f64::NEG_INFINITY } else { values::polygamma(n, x.lo).lo };
        let hi = match x.hi {
            f64::INFINITY if n > 0 => 0.0,
            end if end == f64::INFINITY || is_pole(end) => f64::INFINITY,
            end => values::polygamma(n, end).hi,
        };
        Interval::new(lo, hi)
    })
}

/// The functions that are convex on each piece, and tend to +∞ at its poles.
#[derive(Clone, Copy)]
enum Convex {
    /// |Γ|
    Gamma,
    Lgamma,
    /// Of odd order.
    Polygamma(u32),
}

impl Convex {
    /// Bounds on the value, or on the limit. They may be infinite.
    fn bounds_at(self, x: f64) -> Interval {
        match self {
            Self::Polygamma(_) if x == f64::INFINITY => Interval::ZERO,
            _ if x == f64::INFINITY || is_pole(x) => Interval { lo: f64::INFINITY, hi: f64::INFINITY },
            Self::Gamma => values::gamma(x).abs(),
            Self::Lgamma => values::lgamma(x),
            Self::Polygamma(n) => values::polygamma(n, x),
        }
    }

    fn image(self, piece: Piece) -> Interval {
        let ends = self.bounds_at(piece.x.lo).hull(self.bounds_at(piece.x.hi));
        if piece.x.is_point() || piece.start == 0.0 && matches!(self, Self::Polygamma(_)) {
            return ends;
        }
        let [place, values] = self.valley(piece);
        if place.intersects(piece.x) { Interval::new(values.lo.min(ends.lo), ends.hi) } else { ends }
    }

    /// Encloses the point at which the whole piece has its least value, and that value.
    fn valley(self, piece: Piece) -> [Interval; 2] {
        let (question, n, slope_order) = match self {
            Self::Gamma => (Question::GammaValley, 0, 0),
            Self::Lgamma => (Question::LgammaValley, 0, 0),
            Self::Polygamma(n) => (Question::PolygammaValley, n, n + 1),
        };
        remembered(question, n, piece.start, || {
            // The valley of the positive piece is at 1.46.
            let end = piece.end().min(2.0);
            let rise = |x: f64| values::polygamma(slope_order, x);
            let [start, finish] = [piece.start, end].map(|at| Probe { at, residual: f64::NAN });
            let [lo, hi] = narrow(start, finish, 0.0, |_, x| (rise(x).hi < 0.0, -rise(x).hi));
            let place = Interval::new(lo, if is_pole(hi) || rise(hi).lo >= 0.0 { hi } else { end });
            // A convex function lies above its tangent.
            let x = if is_pole(lo) { hi } else { lo };
            let value = self.bounds_at(x);
            let slope = if matches!(self, Self::Gamma) { value * rise(x) } else { rise(x) };
            [place, value + slope * (place - x)]
        })
    }
}
