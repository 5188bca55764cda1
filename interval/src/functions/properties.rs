//! The one table of what each function is like. Enclosures, regularity and tapes all read it.
//!
//! The match has no wildcard arm, so a new function does not compile until it has a row.

use super::{Function, UNIT};
use crate::Interval;

/// Where a function has a value.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Domain {
    /// In this interval, with its ends.
    Closed(Interval),
    /// In this interval, without its ends, toward which the values grow without bound.
    Open(Interval),
    /// Everywhere but at isolated poles. An enclosure is unbounded exactly when it may hold one.
    BetweenPoles,
    /// Everywhere but at these poles. An enclosure may also be unbounded because it overflows.
    Without(Poles),
}

/// A set of isolated points.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Poles {
    Zero,
    MultiplesOfPi,
    NonPositiveIntegers,
}

/// How the image of an interval follows from values at points.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    /// It lies between the values at the ends.
    Monotone,
    /// It is that of |x|, in which the function is monotone.
    Even,
    /// As for `Monotone`, and the values at the ends are exact.
    Steps,
    /// The function has an algorithm of its own.
    Own(fn(Interval) -> Interval),
}

/// Where a function is not continuous, although it is defined.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Jumps {
    Nowhere,
    AtZero,
    JustBelowIntegers,
    JustAboveIntegers,
    AtHalves,
}

pub(crate) struct Properties {
    pub(crate) domain: Domain,
    pub(crate) shape: Shape,
    pub(crate) jumps: Jumps,
    /// An argument whose value is a double, and is computed exactly.
    pub(crate) exact_at: Option<f64>,
}

const REALS: Domain = Domain::Closed(Interval::ENTIRE);
const FROM_ZERO: Interval = Interval::NON_NEGATIVE;
const FROM_ONE: Interval = Interval::new(1.0, f64::INFINITY);
const ABOVE_MINUS_ONE: Domain = Domain::Open(Interval::new(-1.0, f64::INFINITY));
const OFF_MULTIPLES_OF_PI: Domain = Domain::Without(Poles::MultiplesOfPi);
pub(crate) const OF_GAMMA: Domain = Domain::Without(Poles::NonPositiveIntegers);

impl Function {
    #[inline(always)]
    #[rustfmt::skip]
    pub(crate) fn properties(self) -> Properties {
        use super::periodic::{tan, wave};
        use super::reciprocal::{cot, coth, csc, sec};
        use super::removable::sinc;
        use super::{gamma, lambert};
        use {Domain::*, Jumps::*, Shape::*};
        let (domain, shape, jumps, exact_at) = match self {
            Self::Abs      => (REALS,             Own(Interval::abs),          Nowhere,           Some(0.0)),
            Self::Sqrt     => (Closed(FROM_ZERO), Own(Interval::sqrt),         Nowhere,           Some(0.0)),
            Self::Exp      => (REALS,             Monotone,                    Nowhere,           Some(0.0)),
            Self::Ln       => (Open(FROM_ZERO),   Monotone,                    Nowhere,           Some(1.0)),
            Self::Sin      => (REALS,             Own(|x| wave(Self::Sin, x)), Nowhere,           Some(0.0)),
            Self::Cos      => (REALS,             Own(|x| wave(Self::Cos, x)), Nowhere,           Some(0.0)),
            Self::Tan      => (BetweenPoles,      Own(tan),                    Nowhere,           Some(0.0)),
            Self::Asin     => (Closed(UNIT),      Monotone,                    Nowhere,           Some(0.0)),
            Self::Acos     => (Closed(UNIT),      Monotone,                    Nowhere,           Some(1.0)),
            Self::Atan     => (REALS,             Monotone,                    Nowhere,           Some(0.0)),
            Self::Sinh     => (REALS,             Monotone,                    Nowhere,           Some(0.0)),
            Self::Cosh     => (REALS,             Even,                        Nowhere,           Some(0.0)),
            Self::Tanh     => (REALS,             Monotone,                    Nowhere,           Some(0.0)),
            Self::Asinh    => (REALS,             Monotone,                    Nowhere,           Some(0.0)),
            Self::Acosh    => (Closed(FROM_ONE),  Monotone,                    Nowhere,           Some(1.0)),
            Self::Atanh    => (Open(UNIT),        Monotone,                    Nowhere,           Some(0.0)),
            Self::Floor    => (REALS,             Steps,                       JustBelowIntegers, Some(0.0)),
            Self::Ceil     => (REALS,             Steps,                       JustAboveIntegers, Some(0.0)),
            Self::Sign     => (REALS,             Steps,                       AtZero,            Some(0.0)),
            Self::Sinc     => (REALS,             Own(sinc),                   Nowhere,           Some(0.0)),
            Self::Atanhc   => (Open(UNIT),        Even,                        Nowhere,           Some(0.0)),
            Self::Atanhccc => (Open(UNIT),        Even,                        Nowhere,           None),
            Self::Log10    => (Open(FROM_ZERO),   Monotone,                    Nowhere,           Some(1.0)),
            Self::Log2     => (Open(FROM_ZERO),   Monotone,                    Nowhere,           Some(1.0)),
            Self::Log1p    => (ABOVE_MINUS_ONE,   Monotone,                    Nowhere,           Some(0.0)),
            Self::Expm1    => (REALS,             Monotone,                    Nowhere,           Some(0.0)),
            Self::Cbrt     => (REALS,             Monotone,                    Nowhere,           Some(0.0)),
            Self::Round    => (REALS,             Steps,                       AtHalves,          Some(0.0)),
            Self::Cot      => (OFF_MULTIPLES_OF_PI, Own(cot),                    Nowhere,           None),
            Self::Sec      => (BetweenPoles,      Own(sec),                    Nowhere,           Some(0.0)),
            Self::Csc      => (OFF_MULTIPLES_OF_PI, Own(csc),                    Nowhere,           None),
            Self::Coth     => (Without(Poles::Zero), Own(coth),                   Nowhere,           None),
            Self::Sech     => (REALS,             Own(super::reciprocal::sech), Nowhere,           Some(0.0)),
            Self::Erf      => (REALS,             Monotone,                    Nowhere,           Some(0.0)),
            Self::Erfc     => (REALS,             Monotone,                    Nowhere,           Some(0.0)),
            Self::Gamma    => (OF_GAMMA,          Own(gamma::gamma),           Nowhere,           Some(1.0)),
            Self::Lgamma   => (OF_GAMMA,          Own(gamma::lgamma),          Nowhere,           Some(1.0)),
            Self::Digamma  => (OF_GAMMA,          Own(gamma::digamma),         Nowhere,           None),
            Self::LambertW => (Closed(lambert::DOMAIN), Own(lambert::image),         Nowhere,           Some(0.0)),
        };
        Properties { domain, shape, jumps, exact_at }
    }

    /// Whether the function has a value at every real number.
    pub fn is_total(self) -> bool {
        self.properties().domain == REALS
    }

    /// Whether the function is continuous wherever it has a value.
    pub fn is_continuous(self) -> bool {
        self.properties().jumps == Jumps::Nowhere
    }
}

impl Domain {
    /// The least closed interval around the points of `x` that are in the domain.
    pub(super) fn part_of(self, x: Interval) -> Interval {
        match self {
            Self::Closed(domain) => x.intersection(domain),
            Self::Open(domain) => x.intersection(domain).unless(x.hi <= domain.lo || domain.hi <= x.lo),
            Self::BetweenPoles | Self::Without(_) => x,
        }
    }
}
