//! The arithmetic that says what is true. It shares nothing with Tahr's: it is the standard library's and
//! libm's, with generous margins, and abstains when in doubt.

use super::special;

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gap {
    Undefined,
    Unsure,
}

pub type Value = Result<Range, Gap>;

/// Finite bounds on one real number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range(pub f64, pub f64);

/// The hull of some rounded results, each with whether it is exact.
fn hull(results: impl IntoIterator<Item = (f64, bool)>) -> Value {
    results.into_iter().try_fold(Range(f64::MAX, f64::MIN), |hull, (x, is_exact)| {
        let (lo, hi) = if is_exact { (x, x) } else { (x.next_down(), x.next_up()) };
        (lo.is_finite() && hi.is_finite()).then(|| Range(hull.0.min(lo), hull.1.max(hi))).ok_or(Gap::Unsure)
    })
}

fn require(holds: bool, fails: bool) -> Result<(), Gap> {
    if holds { Ok(()) } else { Err(if fails { Gap::Undefined } else { Gap::Unsure }) }
}

fn atanh(x: f64) -> f64 {
    0.5 * (x.ln_1p() - (-x).ln_1p())
}

fn atanhccc(x: f64) -> f64 {
    if x < 0.3 {
        (0..20).map(|k| x.powi(2 * k) / f64::from(2 * k + 3)).sum()
    } else {
        (atanh(x) - x) / x.powi(3)
    }
}

impl Range {
    pub const ZERO: Self = Self(0.0, 0.0);

    pub fn point(x: f64) -> Self {
        Self(x, x)
    }

    pub fn decimal(text: &str) -> Self {
        let nearest: f64 = text.parse().expect("the hunt writes only valid numbers");
        Self(nearest.next_down(), nearest.next_up())
    }

    fn corners(self, other: Self, operation: impl Fn(f64, f64) -> (f64, bool)) -> Value {
        let pairs = [(self.0, other.0), (self.0, other.1), (self.1, other.0), (self.1, other.1)];
        hull(pairs.map(|(a, b)| operation(a, b)))
    }

    fn widened(self, absolute: f64) -> Value {
        let margin = |x: f64| 1e-12 * x.abs() + absolute + 1e-305;
        hull([(self.0 - margin(self.0), false), (self.1 + margin(self.1), false)])
    }

    fn at_ends(self, function: impl Fn(f64) -> f64) -> Value {
        hull([self.0, self.1].map(|x| (function(x), true)))
    }

    fn abs(self) -> Self {
        Self(self.0.max(-self.1).max(0.0), self.1.max(-self.0))
    }

    fn require_nonzero(self) -> Result<(), Gap> {
        require(self.abs().0 > 0.0, self == Self::ZERO)
    }

    pub fn power(self, exponent: i32) -> Value {
        let power = (0..exponent.abs()).try_fold(Self::point(1.0), |power, _| power.binary("*", self))?;
        if exponent < 0 { Self::point(1.0).binary("/", power) } else { Ok(power) }
    }

    pub fn binary(self, name: &str, other: Self) -> Value {
        // The residual of a product is exact unless it underflows.
        let is_product = |a: f64, b: f64, product: f64| {
            (a == 0.0 && product == 0.0) || (product.abs() > 1e-280 && a.mul_add(b, -product) == 0.0)
        };
        match name {
            "+" => self.corners(other, |a, b| (a + b, (a + b) - a == b && (a + b) - b == a)),
            "-" => self.binary("+", Self(-other.1, -other.0)),
            "*" => self.corners(other, |a, b| (a * b, b == 0.0 || is_product(a, b, a * b))),
            "/" => other.require_nonzero().and(self.corners(other, |a, b| (a / b, is_product(a / b, b, a)))),
            "min" => self.corners(other, |a, b| (a.min(b), true)),
            "max" => self.corners(other, |a, b| (a.max(b), true)),
            "pow" if self == Self::ZERO && other.0 > 0.0 => Ok(self),
            // Whether a base up to zero is allowed depends on the exponent's being a constant integer.
            "pow" => {
                require(self.0 > 0.0, self.1 < 0.0 && other.0.ceil() > other.1)?;
                self.corners(other, |a, b| (a.powf(b), true))?.widened(0.0)
            }
            "atan2" => {
                let is_off_cut = self.abs().0 > 0.0 || other.0 > 0.0 || (self == Self::ZERO && other.1 < 0.0);
                require(is_off_cut, self == Self::ZERO && other == Self::ZERO)?;
                self.corners(other, |y, x| ((y + 0.0).atan2(x), true))?.widened(0.0)
            }
            "hypot" => self.abs().corners(other.abs(), |a, b| (a.hypot(b), true))?.widened(0.0),
            "mod" => {
                let quotient = self.binary("/", other)?.unary("floor")?;
                require(quotient.0 == quotient.1, false)?;
                self.binary("-", other.binary("*", quotient)?)
            }
            "besselj" | "bessely" | "besseli" | "besselk" => other.bessel(name, self.0 as i32),
            _ => unreachable!("no operator {name}"),
        }
    }

    /// For a small order.
    fn bessel(self, name: &str, n: i32) -> Value {
        let (size, width) = (self.abs(), self.1 - self.0);
        // J and Y have zeros and extrema only beyond 1/2, and no steep slope beside those.
        let wave = |function: fn(i32, f64) -> f64| {
            require(width < 1e-7, false)?;
            self.at_ends(|x| function(n, x))?.widened(if size.1 > 0.5 { 1e-13 } else { 0.0 })
        };
        match name {
            "besselj" | "besseli" if self == Self::ZERO => Ok(Self::point(f64::from(n == 0))),
            "besselj" | "besseli" if size.0 == 0.0 => Err(Gap::Unsure),
            "besselj" => wave(libm::jn),
            "besseli" => self.at_ends(|x| special::besseli(n.abs(), x))?.widened(0.0),
            "bessely" => require(self.0 > 0.0, self.1 <= 0.0).and_then(|()| wave(libm::yn)),
            _ => {
                require(self.0 > 1e-300, self.1 <= 0.0)?;
                self.at_ends(|x| special::besselk(n, x))?.widened(0.0)
            }
        }
    }

    /// Whether the range is so thin beside its distance from the poles of gamma that an extremum cannot matter.
    fn require_gamma(self) -> Result<(), Gap> {
        let distance = |x: f64| if x > 0.0 { x } else { (x - x.round()).abs() };
        let room = distance(self.0).min(distance(self.1));
        require(self.1 - self.0 < 1e-8 * room, self.0 == self.1 && room == 0.0)
    }

    pub fn unary(self, name: &str) -> Value {
        let (size, width) = (self.abs(), 2.0 * (self.1 - self.0));
        match name {
            "sqrt" => require(self.0 >= 0.0, self.1 < 0.0),
            "ln" | "log10" | "log2" => require(self.0 > 0.0, self.1 <= 0.0),
            "log1p" => require(self.0 > -1.0, self.1 <= -1.0),
            "lambertw" => require(self.0 > -0.36, self.1 < -0.368),
            "coth" => self.require_nonzero(),
            "cot" | "csc" => require(width < 1e-3 && self.0.sin() * self.1.sin() > 0.0, self == Self::ZERO),
            "gamma" | "lgamma" | "digamma" => self.require_gamma(),
            "acosh" => require(self.0 >= 1.0, self.1 < 1.0),
            "asin" | "acos" => require(size.1 <= 1.0, size.0 > 1.0),
            "atanh" | "atanhc" | "atanhccc" => require(size.1 < 1.0, size.0 >= 1.0),
            "tan" | "sec" => require(width < 1e-3 && self.0.cos() * self.1.cos() > 0.0, false),
            _ => Ok(()),
        }?;
        let monotone = |x: Self, function: fn(f64) -> f64| x.at_ends(function)?.widened(0.0);
        match name {
            "-" => Ok(Self(-self.1, -self.0)),
            "abs" => Ok(size),
            "floor" => self.at_ends(f64::floor),
            "ceil" => self.at_ends(f64::ceil),
            "round" => self.at_ends(f64::round),
            "log1p" | "expm1" | "cbrt" | "erf" | "lambertw" if self == Self::ZERO => Ok(self),
            "sign" => self.at_ends(|x| if x == 0.0 { 0.0 } else { x.signum() }),
            "sqrt" | "sin" | "tan" | "asin" | "atan" | "sinh" | "tanh" if self == Self::ZERO => Ok(self),
            "exp" | "cos" | "cosh" | "sinc" if self == Self::ZERO => Ok(Self::point(1.0)),
            "ln" | "acos" | "acosh" if self == Self::point(1.0) => Ok(Self::ZERO),
            "sqrt" => monotone(self, f64::sqrt),
            "exp" => monotone(self, f64::exp),
            "ln" => monotone(self, f64::ln),
            "tan" => monotone(self, f64::tan),
            "asin" => monotone(self, f64::asin),
            "acos" => monotone(self, f64::acos),
            "atan" => monotone(self, f64::atan),
            "sinh" => monotone(self, f64::sinh),
            "cosh" => monotone(size, f64::cosh),
            "tanh" => monotone(self, f64::tanh),
            "asinh" => monotone(self, f64::asinh),
            "atanh" => monotone(self, atanh),
            "atanhc" => monotone(size, |x| 1.0 + x * x * atanhccc(x)),
            "atanhccc" => monotone(size, atanhccc),
            "acosh" => self.at_ends(f64::acosh)?.widened(1e-7),
            "log10" => monotone(self, f64::log10),
            "log2" => monotone(self, f64::log2),
            "log1p" => monotone(self, f64::ln_1p),
            "expm1" => monotone(self, f64::exp_m1),
            "cbrt" => monotone(self, f64::cbrt),
            "cot" => monotone(self, |x| 1.0 / x.tan()),
            "sec" => self.unary("cos")?.power(-1),
            "csc" => self.unary("sin")?.power(-1),
            "coth" => self.unary("tanh")?.power(-1),
            "sech" => monotone(size, |x| 1.0 / x.cosh()),
            "erf" => monotone(self, libm::erf),
            "erfc" => monotone(self, libm::erfc),
            "lambertw" => monotone(self, special::lambertw),
            "gamma" => self.at_ends(libm::tgamma)?.widened(0.0),
            "lgamma" => self.at_ends(libm::lgamma)?.widened(1e-13),
            "digamma" => self.at_ends(special::digamma)?.widened(1e-13),
            // No slope of these is steeper than 1.
            "sin" => self.at_ends(f64::sin)?.widened(width),
            "cos" => self.at_ends(f64::cos)?.widened(width),
            "sinc" => self.at_ends(|x| if x == 0.0 { 1.0 } else { x.sin() / x })?.widened(width),
            _ => unreachable!("no function {name}"),
        }
    }
}
