//! Whether an operation is defined and continuous on its whole argument.

use std::ops::BitAnd;

use crate::functions::properties::{Domain, Jumps, OF_GAMMA, Poles, Properties};
use crate::simd::{Flags, Float, Mask, outlined};
use crate::{Function, Interval, Operator};

/// In which lanes an evaluation is proved defined, and continuous, at every point of its box.
///
/// This is IEEE 1788's decoration, with one difference: a jump on the edge of the box counts, so `floor` is
/// not continuous on `[1, 1.5]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Regularity {
    defined: Mask,
    continuous: Mask,
}

impl Regularity {
    /// Defined and continuous in every lane.
    pub const CONTINUOUS: Self = Self { defined: Mask::ALL, continuous: Mask::ALL };

    /// Continuous wherever it is defined, which is in the lanes of `defined`.
    #[inline(always)]
    pub fn defined_in(defined: Mask) -> Self {
        Self { defined, continuous: defined }
    }

    /// Defined in every lane, and continuous in those of `continuous`.
    #[inline(always)]
    fn continuous_in(continuous: Mask) -> Self {
        Self { defined: Mask::ALL, continuous }
    }

    /// The lanes that are proved defined.
    #[inline(always)]
    pub fn defined(self) -> Mask {
        self.defined
    }

    /// The lanes that are proved defined and continuous.
    #[inline(always)]
    pub fn continuous(self) -> Mask {
        self.continuous
    }

    /// Whether a single evaluation is proved defined.
    #[inline(always)]
    pub fn is_defined(self) -> bool {
        self.defined.has(0)
    }

    /// Whether a single evaluation is proved defined and continuous.
    #[inline(always)]
    pub fn is_continuous(self) -> bool {
        self.continuous.has(0)
    }

    /// The same for an operation that matters only in the lanes of `needed`.
    #[inline(always)]
    #[must_use]
    pub fn only_in(self, needed: Mask) -> Self {
        Self { defined: self.defined | !needed, continuous: self.continuous | !needed }
    }

    /// That of a division by `divisor`, or of a negative integer power of it.
    #[inline(always)]
    pub fn of_division<F: Float>(divisor: Interval<F>) -> Self {
        Self::defined_in(F::splat(0.0).below(divisor.mig()).mask())
    }

    /// That of the switch of [`chi`](crate::Real::chi), apart from its branches.
    #[inline(always)]
    pub fn of_chi<F: Float>(condition: Interval<F>) -> Self {
        Self::continuous_in(Self::of_division(condition).defined)
    }
}

impl BitAnd for Regularity {
    type Output = Self;

    /// The regularity of a composition.
    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self { defined: self.defined & other.defined, continuous: self.continuous & other.continuous }
    }
}

impl Domain {
    /// The lanes in which all of `x` is in the domain, given the function's enclosure `value` there.
    #[inline(always)]
    fn holds<F: Float>(self, x: Interval<F>, value: Interval<F>) -> Mask {
        let (zero, infinity) = (F::splat(0.0), F::splat(f64::INFINITY));
        match self {
            Self::Closed(domain) => x.within(Interval::splat(domain)),
            Self::Open(domain) => {
                let above = F::splat(domain.lo).below(x.lo);
                // An interval that reaches infinity does not hold it.
                let is_bounded = domain.hi.is_finite();
                if is_bounded { above & x.hi.below(F::splat(domain.hi)) } else { above }.mask()
            }
            Self::BetweenPoles => value.mag().below(infinity).mask(),
            Self::Without(Poles::Zero) => zero.below(x.mig()).mask(),
            // Only beside the pole at zero do the values overflow, and an interval without a pole ends before π.
            Self::Without(Poles::MultiplesOfPi) => (value.mag().below(infinity)
                | (zero.below(x.mig()) & x.mag().at_most(F::splat(Interval::PI.lo))))
            .mask(),
            Self::Without(Poles::NonPositiveIntegers) => {
                (zero.below(x.lo) | x.hi.below(x.apply(Function::Ceil).lo)).mask()
            }
        }
    }
}

impl Function {
    /// Whether the function is defined and continuous on `x`, given its enclosure `value` there.
    #[inline(always)]
    pub fn regularity<F: Float>(self, x: Interval<F>, value: Interval<F>) -> Regularity {
        outlined!(F, {
            let Properties { domain, jumps, .. } = self.properties();
            let defined = domain.holds(x, value);
            let is_flat = value.hi.at_most(value.lo);
            let continuous = match jumps {
                Jumps::Nowhere => Mask::ALL,
                Jumps::AtZero => Regularity::of_chi(x).continuous,
                Jumps::JustBelowIntegers => (is_flat & value.lo.below(x.lo)).mask(),
                Jumps::JustAboveIntegers => (is_flat & x.hi.below(value.hi)).mask(),
                Jumps::AtHalves => (x - value).mag().below(F::splat(0.5)).mask(),
            };
            Regularity { defined, continuous: defined & continuous }
        })
    }
}

impl Operator {
    /// Whether the operator has a value at every pair of real numbers.
    pub fn is_total(self) -> bool {
        match self {
            Self::Min | Self::Max | Self::Hypot => true,
            Self::Pow | Self::Atan2 | Self::Mod => false,
            Self::BesselJ | Self::BesselY | Self::BesselI | Self::BesselK | Self::Polygamma => false,
        }
    }

    /// Whether the operator is defined and continuous on `a` × `b`.
    #[inline(always)]
    pub fn regularity<F: Float>(self, a: Interval<F>, b: Interval<F>) -> Regularity {
        outlined!(F, {
            let zero = F::splat(0.0);
            match self {
                Self::Min | Self::Max | Self::Hypot => Regularity::CONTINUOUS,
                Self::Mod => {
                    // It jumps where a/b is an integer.
                    let (defined, quotient) = (Regularity::of_division(b).defined, a / b);
                    let jumps = Interval::each_lane([a, b, quotient], |[a, b, quotient]| {
                        crate::functions::modulo::jumps(a, b, quotient)
                    });
                    Regularity { defined, continuous: defined & quotient.occupied() & !jumps.occupied() }
                }
                Self::BesselJ | Self::BesselY | Self::BesselI | Self::BesselK | Self::Polygamma => {
                    let is_integer = a.hi.at_most(a.apply(Function::Floor).lo).mask();
                    Regularity::defined_in(
                        is_integer
                            & match self {
                                Self::BesselY | Self::BesselK => zero.below(b.lo).mask(),
                                Self::Polygamma => zero.at_most(a.lo).mask() & OF_GAMMA.holds(b, b),
                                _ => b.occupied(),
                            },
                    )
                }
                Self::Pow => Regularity::defined_in(
                    (zero.below(a.lo) | (zero.at_most(a.lo) & zero.below(b.lo))).mask(),
                ),
                Self::Atan2 => {
                    // Undefined at the origin, and a jump of 2π across the negative x axis.
                    let off_axis = zero.below(a.mig());
                    Regularity {
                        defined: (off_axis | zero.below(b.mig())).mask(),
                        continuous: (off_axis | zero.below(b.lo)).mask(),
                    }
                }
            }
        })
    }
}
