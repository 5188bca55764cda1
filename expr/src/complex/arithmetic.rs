//! The four operations and integer powers. Terms that are zero are left out, but never their domains.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Complex, is_exactly, negated, vanishes, zero_where_defined};
use crate::{Expr, Op};

fn sum(a: &Expr, b: &Expr) -> Expr {
    match b.op() {
        _ if is_exactly(a, 0.0) => b.clone(),
        _ if is_exactly(b, 0.0) => a.clone(),
        _ if vanishes(a) && vanishes(b) => zero_where_defined(&(a + b)),
        Op::Neg => a - &b.args()[0],
        _ => a + b,
    }
}

/// The product, unless a factor is zero.
fn term(a: &Expr, b: &Expr) -> Option<Expr> {
    Some(match (a, b) {
        _ if vanishes(a) || vanishes(b) => return None,
        _ if is_exactly(a, 1.0) => b.clone(),
        _ if is_exactly(b, 1.0) => a.clone(),
        _ if a == b => a.sqr(),
        _ => a * b,
    })
}

impl Complex {
    pub(super) fn plus(&self, other: &Self) -> Self {
        Self { re: sum(&self.re, &other.re), im: sum(&self.im, &other.im) }
    }

    fn minus(&self, other: &Self) -> Self {
        self.plus(&-other)
    }

    /// Any term that is left has a part of each factor, and so the domain of both.
    pub(super) fn times(&self, other: &Self) -> Self {
        let (Self { re: a, im: b }, Self { re: c, im: d }) = (self, other);
        let total = |terms: [Option<Expr>; 2]| terms.into_iter().flatten().reduce(|a, b| sum(&a, &b));
        let re = total([term(a, c), term(b, d).map(|term| negated(&term))]);
        let im = match self == other {
            true => term(a, b).map(|term| 2.0 * term),
            false if *self == other.conj() => None,
            false => total([term(a, d), term(b, c)]),
        };
        match (re, im) {
            (Some(re), Some(im)) => Self { re, im },
            (Some(re), None) => re.into(),
            (None, Some(im)) => Self::from(im).times_i(),
            (None, None) => zero_where_defined(&(a + c)).into(),
        }
    }

    pub(super) fn over(&self, other: &Self) -> Self {
        if vanishes(&other.im) {
            return self.over_real(&other.re);
        } else if vanishes(&other.re) {
            return -self.times_i().over_real(&other.im);
        }
        // z/w = z·conj(w)/|w|².
        self.times(&other.conj()).over_real(&other.squared_modulus())
    }

    fn over_real(&self, divisor: &Expr) -> Self {
        match (vanishes(&self.re), vanishes(&self.im)) {
            (_, true) => (&self.re / divisor).into(),
            (true, _) => Self::from(&self.im / divisor).times_i(),
            _ => Self { re: &self.re / divisor, im: &self.im / divisor },
        }
    }

    /// The integer power, of any base but zero for a negative exponent.
    #[must_use]
    pub fn powi(&self, exponent: i32) -> Self {
        if vanishes(&self.im) || exponent == 0 {
            return self.re.powi(exponent).into();
        }
        let (magnitude, mut power) = (exponent.unsigned_abs(), self.clone());
        for bit in (0..magnitude.ilog2()).rev() {
            power = power.times(&power);
            if magnitude >> bit & 1 == 1 {
                power = power.times(self);
            }
        }
        if exponent > 0 {
            return power;
        }
        // 1/zⁿ = conj(zⁿ)/|z|²ⁿ. The divisor is written so that it is seen to be zero only at zero.
        let squared = self.squared_modulus();
        power.conj().over_real(&if exponent == -1 { squared } else { squared.pow(f64::from(magnitude)) })
    }
}

macro_rules! binary {
    ($($trait:ident :: $method:ident = $inner:ident),*) => {$(
        binary!(@impl $trait::$method = $inner, [T: Into<Complex>] Complex, T);
        binary!(@impl $trait::$method = $inner, [T: Into<Complex>] &Complex, T);
        binary!(@impl $trait::$method = $inner, [] f64, Complex);
        binary!(@impl $trait::$method = $inner, [] f64, &Complex);
    )*};
    (@impl $trait:ident :: $method:ident = $inner:ident, [$($generics:tt)*] $left:ty, $right:ty) => {
        impl<$($generics)*> $trait<$right> for $left {
            type Output = Complex;

            fn $method(self, other: $right) -> Complex {
                Complex::from(self).$inner(&other.into())
            }
        }
    };
}

binary!(Add::add = plus, Sub::sub = minus, Mul::mul = times, Div::div = over);

impl Neg for &Complex {
    type Output = Complex;

    fn neg(self) -> Complex {
        Complex { re: negated(&self.re), im: negated(&self.im) }
    }
}

impl Neg for Complex {
    type Output = Complex;

    fn neg(self) -> Complex {
        -&self
    }
}
