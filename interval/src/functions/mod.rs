//! The functions of one and of two arguments: their names, and the dispatch to their enclosures.

mod atan2;
mod ball;
mod bessel;
mod bracket;
mod derivative;
mod double_double;
mod gamma;
mod hypot;
mod integer_power;
mod lambert;
mod memo;
pub(crate) mod modulo;
mod monotone;
mod ordered;
mod periodic;
mod pointwise;
pub(crate) mod properties;
mod real_power;
mod reciprocal;
mod removable;
mod scaled;
mod series;
mod vectorised;

use self::properties::Shape;
use crate::Interval;
use crate::simd::{Float, outlined};

/// Calls `$callback! { (Variant, name, "documentation"), … }` with every [`Function`].
#[doc(hidden)]
#[macro_export]
macro_rules! for_each_function {
    ($callback:ident) => {
        $callback! {
            (Exp, exp, "The exponential."),
            (Ln, ln, "The natural logarithm."),
            (Sin, sin, "The sine."),
            (Cos, cos, "The cosine."),
            (Tan, tan, "The tangent."),
            (Asin, asin, "The inverse sine."),
            (Acos, acos, "The inverse cosine."),
            (Atan, atan, "The inverse tangent."),
            (Sinh, sinh, "The hyperbolic sine."),
            (Cosh, cosh, "The hyperbolic cosine."),
            (Tanh, tanh, "The hyperbolic tangent."),
            (Asinh, asinh, "The inverse hyperbolic sine."),
            (Acosh, acosh, "The inverse hyperbolic cosine."),
            (Atanh, atanh, "The inverse hyperbolic tangent."),
            (Floor, floor, "The greatest integer at or below."),
            (Ceil, ceil, "The least integer at or above."),
            (Sign, sign, "−1, 0 or 1."),
            (Sinc, sinc, "sin(x)/x, and 1 at zero."),
            (Atanhc, atanhc, "atanh(x)/x, and 1 at zero."),
            (Atanhccc, atanhccc, "(atanh(x) − x)/x³, and 1/3 at zero."),
            (Log10, log10, "The logarithm to base 10."),
            (Log2, log2, "The logarithm to base 2."),
            (Log1p, log1p, "ln(1 + x), accurate also near zero."),
            (Expm1, expm1, "exp(x) − 1, accurate also near zero."),
            (Cbrt, cbrt, "The cube root, also of a negative number."),
            (Round, round, "The nearest integer, with halves away from zero."),
            (Cot, cot, "The cotangent."),
            (Sec, sec, "The secant, 1/cos(x)."),
            (Csc, csc, "The cosecant, 1/sin(x)."),
            (Coth, coth, "The hyperbolic cotangent."),
            (Sech, sech, "The hyperbolic secant, 1/cosh(x)."),
            (Erf, erf, "The error function."),
            (Erfc, erfc, "1 − erf(x), accurate also for large x."),
            (Gamma, gamma, "The gamma function, which is (x − 1)! at a positive integer."),
            (Lgamma, lgamma, "The logarithm of the absolute value of the gamma function."),
            (Digamma, digamma, "The derivative of lgamma."),
            (LambertW, lambertw, "The w ≥ −1 with w·exp(w) = x: the principal branch of Lambert's W."),
        }
    };
}

macro_rules! define_functions {
    ($(($variant:ident, $name:ident, $doc:literal),)*) => {
        /// A real function of one argument.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Function {
            /// The absolute value.
            Abs,
            /// The square root.
            Sqrt,
            $(#[doc = $doc] $variant,)*
        }

        impl Function {
            /// Every function.
            pub const ALL: &[Self] = &[Self::Abs, Self::Sqrt, $(Self::$variant),*];

            /// The name in model files.
            pub fn name(self) -> &'static str {
                match self {
                    Self::Abs => "abs",
                    Self::Sqrt => "sqrt",
                    $(Self::$variant => stringify!($name),)*
                }
            }

            /// What it is, in one line of a manual.
            pub fn description(self) -> &'static str {
                match self {
                    Self::Abs => "The absolute value.",
                    Self::Sqrt => "The square root.",
                    $(Self::$variant => $doc,)*
                }
            }
        }

        impl Interval {
            $(
                #[doc = $doc]
                #[must_use]
                pub fn $name(self) -> Self {
                    self.apply(Function::$variant)
                }
            )*
        }
    };
}

for_each_function!(define_functions);

/// A real function of two arguments, other than `+ - * /`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// The smaller argument.
    Min,
    /// The greater argument.
    Max,
    /// x^y for x > 0, or for x = 0 and y > 0.
    Pow,
    /// atan2(y, x): the angle of the point (x, y), in (−π, π]. Undefined at the origin.
    Atan2,
    /// √(x² + y²), without overflow on the way.
    Hypot,
    /// x − y·floor(x/y), which has the sign of y. Undefined for y = 0.
    Mod,
    /// besselj(n, x): the Bessel function of the first kind, for an integer n.
    BesselJ,
    /// bessely(n, x): the Bessel function of the second kind, for an integer n and x > 0.
    BesselY,
    /// besseli(n, x): the modified Bessel function of the first kind, for an integer n.
    BesselI,
    /// besselk(n, x): the modified Bessel function of the second kind, for an integer n and x > 0.
    BesselK,
    /// polygamma(n, x): the n-th derivative of digamma, for an integer n ≥ 0.
    Polygamma,
}

impl Operator {
    /// Every operator.
    pub const ALL: &[Self] = &[
        Self::Min,
        Self::Max,
        Self::Pow,
        Self::Atan2,
        Self::Hypot,
        Self::Mod,
        Self::BesselJ,
        Self::BesselY,
        Self::BesselI,
        Self::BesselK,
        Self::Polygamma,
    ];

    /// The greatest |n| for which an operator that [takes an order](Self::takes_order) has tight enclosures.
    /// Beyond it they still hold every value, but may be as wide as the function's whole range.
    pub const MAX_ORDER: i32 = 1000;

    /// Whether the first argument is an order: an integer that picks one of a family of functions of the second.
    pub fn takes_order(self) -> bool {
        match self {
            Self::Min | Self::Max | Self::Pow | Self::Atan2 | Self::Hypot | Self::Mod => false,
            Self::BesselJ | Self::BesselY | Self::BesselI | Self::BesselK | Self::Polygamma => true,
        }
    }

    /// The name in model files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Min => "min",
            Self::Max => "max",
            Self::Pow => "pow",
            Self::Atan2 => "atan2",
            Self::Hypot => "hypot",
            Self::Mod => "mod",
            Self::BesselJ => "besselj",
            Self::BesselY => "bessely",
            Self::BesselI => "besseli",
            Self::BesselK => "besselk",
            Self::Polygamma => "polygamma",
        }
    }
}

const UNIT: Interval = Interval::new(-1.0, 1.0);
const HALF_PI: Interval = Interval::new(0.5 * Interval::PI.lo, 0.5 * Interval::PI.hi);

/// The image of `x` by a function with f(−x) = `parity`·f(x), from its `image` of a part of [0, ∞).
fn over_both_signs(x: Interval, parity: f64, image: impl Fn(Interval) -> Interval) -> Interval {
    match (x.lo >= 0.0, x.hi <= 0.0) {
        (true, _) => image(x.non_negative()),
        (_, true) => image((-x).non_negative()) * parity,
        _ => image(x.non_negative()).hull(image((-x).non_negative()) * parity),
    }
}

impl Function {
    /// The image of an interval that is not empty.
    fn image(self, x: Interval) -> Interval {
        match self.properties().shape {
            Shape::Monotone => monotone::image(self, x),
            Shape::Even => monotone::image(self, x.abs()),
            Shape::Steps => Interval::new(self.at(x.lo), self.at(x.hi)),
            Shape::Own(image) => image(x),
        }
    }

    /// The hull of the points of `x` that map into `y`, neither being empty.
    fn preimage(self, x: Interval, y: Interval) -> Interval {
        match self {
            Self::Tan => x.repeats(y.atan(), Interval::PI),
            Self::Sinc | Self::Atanhc | Self::Atanhccc => removable::preimage(self, x, y),
            Self::Cosh => x.abs_rev(y.acosh()),
            Self::Cot | Self::Sec | Self::Csc | Self::Coth | Self::Sech => reciprocal::preimage(self, x, y),
            Self::Erf | Self::Erfc | Self::Gamma | Self::Lgamma | Self::Digamma => {
                bracket::preimage(x, y, &|x| self.image(x))
            }
            Self::LambertW => lambert::preimage(x, y),
            _ => monotone::preimage(self, x, y),
        }
    }
}

impl<F: Float> Interval<F> {
    /// Encloses the values of `function` at the points of `self` where it is defined.
    #[inline(always)]
    #[must_use]
    pub fn apply(self, function: Function) -> Self {
        outlined!(F, {
            match function {
                Function::Abs => self.abs(),
                Function::Sqrt => self.sqrt(),
                Function::Exp => self.exp_in_lanes(),
                Function::Ln => self.ln_in_lanes(),
                Function::Sin | Function::Cos => self.wave_in_lanes(function),
                _ => Self::each_lane([self], |[x]| function.image(x)),
            }
        })
    }

    /// Encloses the points of `self` at which `function` is defined and takes a value in `value`.
    #[inline(always)]
    #[must_use]
    pub fn apply_rev(self, function: Function, value: Self) -> Self {
        outlined!(F, {
            match function {
                Function::Abs => self.abs_rev(value),
                Function::Sqrt => self.intersection(value.non_negative().sqr()),
                Function::Exp => self.intersection(value.ln_in_lanes()),
                Function::Ln => {
                    self.intersection(value.exp_in_lanes()).unless(self.hi.at_most(F::splat(0.0)))
                }
                Function::Sin | Function::Cos => self.wave_rev(function, value),
                _ => Self::each_lane([self, value], |[x, y]| function.preimage(x, y)),
            }
        })
    }

    /// Encloses the values of `operator` at the points of `self` × `other` where it is defined.
    #[inline(always)]
    #[must_use]
    pub fn combine(self, operator: Operator, other: Self) -> Self {
        outlined!(F, {
            match operator {
                Operator::Min => self.min(other),
                Operator::Max => self.max(other),
                Operator::Pow => Self::each_lane([self, other], |[x, y]| real_power::image(x, y)),
                Operator::Atan2 => Self::each_lane([self, other], |[y, x]| atan2::image(y, x)),
                Operator::Hypot => Self::each_lane([self, other], |[x, y]| hypot::image(x, y)),
                Operator::Mod => Self::each_lane([self, other], |[x, y]| modulo::image(x, y)),
                Operator::BesselJ
                | Operator::BesselY
                | Operator::BesselI
                | Operator::BesselK
                | Operator::Polygamma => {
                    Self::each_lane([self, other], |[n, x]| ordered::image(operator, n, x))
                }
            }
        })
    }

    /// Encloses the a in `self` with `operator(a, b)` in `value` for some b in `second`.
    #[inline(always)]
    #[must_use]
    pub fn combine_rev_first(self, operator: Operator, second: Self, value: Self) -> Self {
        outlined!(F, {
            let args = [self, second, value];
            match operator {
                Operator::Min => self.min_rev(second, value),
                Operator::Max => -(-self).min_rev(-second, -value),
                Operator::Pow => Self::each_lane(args, |[x, y, z]| real_power::base(x, y, z)),
                Operator::Atan2 => Self::each_lane(args, |[y, x, angle]| atan2::preimage(y, x, angle)[0]),
                Operator::Hypot => Self::each_lane(args, |[x, y, z]| hypot::leg(x, y, z)),
                Operator::Mod => Self::each_lane(args, |[x, y, z]| modulo::dividend(x, y, z)),
                Operator::BesselJ
                | Operator::BesselY
                | Operator::BesselI
                | Operator::BesselK
                | Operator::Polygamma => Self::each_lane(args, |[n, ..]| ordered::orders(operator, n)),
            }
        })
    }

    /// Encloses the b in `self` with `operator(a, b)` in `value` for some a in `first`.
    #[inline(always)]
    #[must_use]
    pub fn combine_rev_second(self, operator: Operator, first: Self, value: Self) -> Self {
        outlined!(F, {
            let args = [first, self, value];
            match operator {
                Operator::Min => self.min_rev(first, value),
                Operator::Max => -(-self).min_rev(-first, -value),
                Operator::Pow => Self::each_lane(args, |[x, y, z]| real_power::exponent(x, y, z)),
                Operator::Atan2 => Self::each_lane(args, |[y, x, angle]| atan2::preimage(y, x, angle)[1]),
                Operator::Hypot => Self::each_lane(args, |[x, y, z]| hypot::leg(y, x, z)),
                Operator::Mod => Self::each_lane(args, |[x, y, z]| modulo::divisor(x, y, z)),
                Operator::BesselJ
                | Operator::BesselY
                | Operator::BesselI
                | Operator::BesselK
                | Operator::Polygamma => Self::each_lane(args, |[n, x, y]| {
                    bracket::preimage(x, y, &|x| ordered::image(operator, n, x))
                }),
            }
        })
    }

    /// Encloses the conditions c in `self` with `chi(c, a, b)` in `value` for some a and b of the branches.
    #[inline(always)]
    #[must_use]
    pub fn chi_rev(self, if_not_positive: Self, if_positive: Self, value: Self) -> Self {
        outlined!(F, {
            let (left, right) = (if_not_positive.intersection(value), if_positive.intersection(value));
            let not_positive = self.intersection(Self::splat(Interval::NON_POSITIVE));
            let positive = self.non_negative().unless(self.hi.at_most(F::splat(0.0)));
            not_positive
                .unless(left.lo.unordered(left.hi))
                .hull(positive.unless(right.lo.unordered(right.hi)))
        })
    }
}

impl Interval {
    /// The real power; see [`Operator::Pow`].
    #[must_use]
    pub fn pow(self, exponent: Self) -> Self {
        self.combine(Operator::Pow, exponent)
    }

    /// The angle of the points (`x`, `self`); see [`Operator::Atan2`].
    #[must_use]
    pub fn atan2(self, x: Self) -> Self {
        self.combine(Operator::Atan2, x)
    }

    /// The distances of the points (`self`, `other`) from the origin.
    #[must_use]
    pub fn hypot(self, other: Self) -> Self {
        self.combine(Operator::Hypot, other)
    }

    /// The remainders, which have the sign of the divisor; see [`Operator::Mod`].
    #[must_use]
    pub fn modulo(self, divisor: Self) -> Self {
        self.combine(Operator::Mod, divisor)
    }

    /// The hull of the integers in the set.
    fn integers(self) -> Self {
        Self::new(self.lo.ceil(), self.hi.floor())
    }
}

/// Calls `$callback! { (Variant, name, "documentation"), … }` with every [`Operator`] that takes an order.
#[doc(hidden)]
#[macro_export]
macro_rules! for_each_family {
    ($callback:ident) => {
        $callback! {
            (BesselJ, besselj, "The Bessel function of the first kind, of order `n`."),
            (BesselY, bessely, "The Bessel function of the second kind, of order `n`."),
            (BesselI, besseli, "The modified Bessel function of the first kind, of order `n`."),
            (BesselK, besselk, "The modified Bessel function of the second kind, of order `n`."),
            (Polygamma, polygamma, "The `n`-th derivative of digamma."),
        }
    };
}

macro_rules! family_methods {
    ($(($variant:ident, $name:ident, $doc:literal),)*) => {
        impl Interval {$(
            #[doc = $doc]
            ///
            /// It is tight up to [`Operator::MAX_ORDER`].
            #[must_use]
            pub fn $name(self, n: i32) -> Self {
                Self::point(n.into()).combine(Operator::$variant, self)
            }
        )*}
    };
}

for_each_family!(family_methods);
