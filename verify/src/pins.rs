//! Guesses at the exact coordinates of a point. Any guess leaves the proofs sound.

use inari::Interval;
use rug::ops::Pow;
use rug::{Integer, Rational};
use tahr_expr::System;

use super::rational::{fractional_ends, of_point};

/// A number is round if only one range in this many holds as simple a number by chance.
const ODDS: u32 = 300;

/// An exact value for some of the variables.
pub(super) type Pins = Vec<Option<Rational>>;

/// The ends of a range that holds a coordinate, or `None` where it must not be pinned.
pub(super) type Clue = Option<[Rational; 2]>;

pub(super) fn clue(side: Interval) -> Clue {
    Some([Rational::from_f64(side.inf())?, Rational::from_f64(side.sup())?])
}

/// The sides of `x` that are points.
pub(super) fn of_points(x: &[Interval]) -> Pins {
    x.iter().map(|&side| of_point(side)).collect()
}

/// The ways to pin a point of `x`: to every round number, to bounds and zeros, only where its sides are points, and
/// nowhere. The more pins, the cheaper the algebra, so they come first.
pub(super) fn choices(system: &System, x: &[Interval], clues: &[Clue]) -> Vec<Pins> {
    let guessed = |is_wanted: fn(&[Rational; 2]) -> bool| -> Pins {
        let pin = |index: usize| {
            let (range @ [lo, hi], domain) = (clues[index].as_ref()?, system.variables()[index].domain());
            let doubles = [domain.outer().lo(), domain.outer().hi()].map(Rational::from_f64);
            let mut ends = fractional_ends(domain).into_iter().zip(doubles).filter_map(|(a, b)| a.or(b));
            ends.find(|end| lo <= end && end <= hi)
                .or_else(|| is_wanted(range).then(|| round_number(lo, hi))?)
        };
        (0..x.len()).map(|index| of_point(x[index]).or_else(|| pin(index))).collect()
    };
    let mut choices =
        vec![guessed(|_| true), guessed(|[lo, hi]| *lo <= 0 && *hi >= 0), of_points(x), vec![None; x.len()]];
    choices.dedup();
    choices
}

/// The fraction or the decimal from `lo` to `hi` that is least likely to be there by chance.
fn round_number(lo: &Rational, hi: &Rational) -> Option<Rational> {
    if lo == hi || (*lo <= 0 && *hi >= 0) {
        return Some(if lo == hi { lo.clone() } else { Rational::new() });
    } else if *hi < 0 {
        return round_number(&-hi.clone(), &-lo.clone()).map(|opposite| -opposite);
    }
    let least_spacing = Rational::from(hi - lo) * ODDS;
    // Fractions with denominators up to q lie about 1/q² apart.
    let fraction = simplest_between(lo.clone(), hi.clone());
    let spacing = Rational::from((1, fraction.denom().clone().square()));
    let units = (0..).map(|places: i32| Rational::from(10).pow(-places));
    let decimal = units
        .take_while(|unit| *unit > least_spacing && *unit > spacing)
        .find_map(|unit| Some(Rational::from(lo / &unit).ceil() * unit).filter(|decimal| decimal <= hi));
    decimal.or((spacing > least_spacing).then_some(fraction))
}

/// The fraction with the least denominator between two positive numbers, by their continued fractions.
fn simplest_between(mut lo: Rational, mut hi: Rational) -> Rational {
    let mut wholes: Vec<Integer> = Vec::new();
    while lo.clone().ceil() > hi {
        let (part, whole) = lo.fract_floor(Integer::new());
        (lo, hi) = ((hi - &whole).recip(), part.recip());
        wholes.push(whole);
    }
    wholes.into_iter().rev().fold(lo.ceil(), |tail, whole| tail.recip() + whole)
}
