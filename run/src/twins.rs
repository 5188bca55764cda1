//! What a file of release 0.1 may have been saved for, besides the model at hand.
//!
//! Its fingerprint is the same for twins: models whose numbers differ but have the same enclosures. That release
//! computed with enclosures, which hold for every twin, except that it folded small fractions exactly. So only a
//! twin that is a small fraction can have proved something false of the model at hand.

use tahr_expr::{Expr, Op};
use tahr_interval::Interval;

use crate::fingerprint::significand;

/// That release folded a decimal of up to so many places, if both parts of its fraction were below [`LIMIT`].
const PLACES: u32 = 18;
const LIMIT: f64 = (1u64 << 53) as f64;

/// No two decimals of so many digits have the same enclosure.
const SHORT: usize = f64::DIGITS as usize;

/// How likely a number is to have had another exact value when the file was saved.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Doubt {
    /// It has no twin that was folded.
    None,
    /// It is π or a short decimal, and only a decimal of 16 digits or more is such a twin.
    Remote,
    /// It is itself written beyond the precision of doubles.
    Real,
}

pub(crate) fn doubt(number: &Expr) -> Doubt {
    let Op::Constant(constant) = number.op() else { return Doubt::None };
    let is_short = |text| significand(text).is_none_or(|(digits, _)| digits.len() <= SHORT);
    match has_folded_twin(number, constant.enclosure()) {
        false => Doubt::None,
        true if constant.spelling().is_some_and(is_short) => Doubt::Remote,
        true => Doubt::Real,
    }
}

fn has_folded_twin(number: &Expr, enclosure: Interval) -> bool {
    if enclosure.lo().next_up() != enclosure.hi() {
        return false;
    }
    let powers = |base: u128| (0..=PLACES).map(move |exponent| base.pow(exponent));
    let denominators = powers(2).flat_map(|twos| powers(5).map(move |fives| (twos * fives) as f64));
    denominators.filter(|&below| below < LIMIT).any(|below| {
        let scaled = enclosure * Interval::point(below);
        let mut numerators = scaled.lo() as i64..=scaled.hi() as i64;
        scaled.mig() < LIMIT
            && numerators.any(|above| {
                let above = above as f64;
                above.abs() < LIMIT && Interval::point(above) / Interval::point(below) == enclosure && {
                    let twin = Expr::from(above) / below;
                    (twin.is_at_most(number), number.is_at_most(&twin)) != (Some(true), Some(true))
                }
            })
    })
}
