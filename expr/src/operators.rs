//! Operator overloading.

use std::iter::{Product, Sum};
use std::ops::{Add, Div, Mul, Neg, Sub};

use tahr_interval::{Function, Interval, Operator, Real};

use crate::{Expr, Op};

macro_rules! binary {
    ($($trait:ident :: $method:ident),*) => {$(
        binary!(@impl $trait::$method, [T: Into<Expr>] Expr, T);
        binary!(@impl $trait::$method, [T: Into<Expr>] &Expr, T);
        binary!(@impl $trait::$method, [] f64, Expr);
        binary!(@impl $trait::$method, [] f64, &Expr);
        binary!(@impl $trait::$method, [] Interval, Expr);
        binary!(@impl $trait::$method, [] Interval, &Expr);
    )*};
    (@impl $trait:ident :: $method:ident, [$($generics:tt)*] $left:ty, $right:ty) => {
        impl<$($generics)*> $trait<$right> for $left {
            type Output = Expr;

            fn $method(self, other: $right) -> Expr {
                Expr::new(Op::$trait, [self.into(), other.into()])
            }
        }
    };
}

binary!(Add::add, Sub::sub, Mul::mul, Div::div);

impl Neg for Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        Expr::new(Op::Neg, [self])
    }
}

impl Neg for &Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        -self.clone()
    }
}

impl<T: Into<Expr>> Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        terms.map(Into::into).reduce(Add::add).unwrap_or_else(|| 0.0.into())
    }
}

impl<T: Into<Expr>> Product<T> for Expr {
    fn product<I: Iterator<Item = T>>(factors: I) -> Self {
        factors.map(Into::into).reduce(Mul::mul).unwrap_or_else(|| 1.0.into())
    }
}

impl Real for Expr {
    fn exactly(x: f64) -> Self {
        x.into()
    }

    fn powi(self, exponent: i32) -> Self {
        Expr::powi(&self, exponent)
    }

    fn apply(self, function: Function) -> Self {
        Expr::apply(&self, function)
    }

    fn combine(self, operator: Operator, other: Self) -> Self {
        Expr::combine(&self, operator, other)
    }

    fn chi(self, if_not_positive: Self, if_positive: Self) -> Self {
        Expr::chi(&self, if_not_positive, if_positive)
    }

    fn next_order(self, step: f64) -> Self {
        let order = self + step;
        order.constant().filter(|value| value.is_point()).map_or(order, Self::from)
    }

    fn half_turn() -> Self {
        Self::pi()
    }
}
