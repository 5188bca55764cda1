//! The analytic functions, by their real and imaginary parts.
//!
//! No formula has a jump but on its function's branch cut, and none a kink but at a branch point. So a root
//! elsewhere is certified like a real one. On a cut, values follow from `ln(-1) = iπ`.

use tahr_interval::{Function, Operator};

use super::{Complex, vanishes};
use crate::Expr;

impl Complex {
    /// `function(self)`, if the function has a complex form here. Those that do are the elementary ones.
    pub fn apply(&self, function: Function) -> Option<Self> {
        let (Self { re: x, im: y }, one) = (self, Self::from(1.0));
        let turned = |function| Some(-self.times_i().apply(function)?.times_i());
        Some(match function {
            Function::Abs => self.abs().into(),
            Function::Sqrt => self.sqrt(),
            Function::Exp => self.exp(),
            Function::Ln => self.ln(),
            Function::Sin => Self { re: x.sin() * y.cosh(), im: x.cos() * y.sinh() },
            Function::Cos => Self { re: x.cos() * y.cosh(), im: -(x.sin() * y.sinh()) },
            Function::Tan => self.apply(Function::Sin)? / self.apply(Function::Cos)?,
            // sinh z = −i·sin(iz), and likewise for tanh, asin and atan.
            Function::Sinh => turned(Function::Sin)?,
            Function::Tanh => turned(Function::Tan)?,
            Function::Asin => turned(Function::Asinh)?,
            Function::Atan => turned(Function::Atanh)?,
            Function::Cosh => self.times_i().apply(Function::Cos)?,
            Function::Acos => -self.apply(Function::Asin)? + Expr::pi() / 2.0,
            Function::Asinh => (self + (self.powi(2) + 1.0).sqrt()).ln(),
            Function::Acosh => (self + (self + 1.0).sqrt() * (self - 1.0).sqrt()).ln(),
            Function::Atanh => 0.5 * ((&one + self).ln() - (one - self).ln()),
            Function::Sinc => Self::chi(&self.squared_modulus(), &one, &(self.apply(Function::Sin)? / self)),
            Function::Log10 => self.ln() / Expr::from(10.0).ln(),
            Function::Log2 => self.ln() / Expr::from(2.0).ln(),
            Function::Log1p => (one + self).ln(),
            Function::Expm1 => self.exp() - one,
            Function::Cot => self.apply(Function::Cos)? / self.apply(Function::Sin)?,
            Function::Coth => self.times_i().apply(Function::Cot)?.times_i(),
            Function::Sec => one / self.apply(Function::Cos)?,
            Function::Csc => one / self.apply(Function::Sin)?,
            Function::Sech => one / self.apply(Function::Cosh)?,
            _ => return None,
        })
    }

    /// The exponential.
    #[must_use]
    pub fn exp(&self) -> Self {
        Self::polar(&self.re.exp(), &self.im)
    }

    /// The logarithm whose imaginary part is in (−π, π].
    #[must_use]
    pub fn ln(&self) -> Self {
        Self { re: 0.5 * self.squared_modulus().ln(), im: self.arg() }
    }

    /// The square root whose argument is in (−π/2, π/2].
    #[must_use]
    pub fn sqrt(&self) -> Self {
        if vanishes(&self.im) {
            let (x, opposite) = (&self.re, -&self.re);
            return Self { re: x.chi(0.0, x.sqrt()), im: x.chi(opposite.sqrt(), 0.0) };
        }
        Self::polar(&self.abs().sqrt(), &(0.5 * self.angle()))
    }

    /// The power: [`powi`](Self::powi) if the exponent is exactly a constant integer, otherwise
    /// `exp(exponent·ln(self))`, which is zero at zero if the exponent's real part is positive.
    #[must_use]
    pub fn pow(&self, exponent: impl Into<Self>) -> Self {
        let Self { re: u, im: v } = exponent.into();
        if let (true, crate::Op::Powi(n)) = (vanishes(&v), self.re.pow(&u).op()) {
            return self.powi(*n);
        }
        let (exponent, modulus) = (Self { re: u, im: v }, self.abs());
        if vanishes(&exponent.im) {
            return Self::polar(
                &modulus.combine(Operator::Pow, &exponent.re),
                &(&exponent.re * self.angle()),
            );
        }
        let power = (&exponent * self.ln()).exp();
        match modulus.constant() {
            Some(size) if size.lo() > 0.0 => power,
            _ => Self::chi(&modulus, &(0.0 * exponent.re.ln()).into(), &power),
        }
    }

    fn polar(modulus: &Expr, angle: &Expr) -> Self {
        Self::from(modulus).times(&Self { re: angle.cos(), im: angle.sin() })
    }
}
