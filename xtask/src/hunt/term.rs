//! The hunt's own expressions, which reach Tahr only as text.

use std::fmt;

use super::judge::{Gap, Range, Value};

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Variable(usize),
    Double(f64),
    Decimal(String),
    /// One of the model's uncertain constants.
    Uncertain(usize),
    Unary(&'static str, Box<Term>),
    Binary(&'static str, Box<[Term; 2]>),
    Power(Box<Term>, i32),
    Chi(Box<[Term; 3]>),
    /// Two forms of one function, with one domain. Tahr reads the first, and the judge the second, which neither
    /// overflows nor cancels.
    Identity(Box<[Term; 2]>),
}

/// The values that the uncertain constants really have. The model says only that each is in [1/4, 3/4].
pub const UNCERTAIN: [f64; 2] = [0.25, 0.625];

impl Term {
    pub fn apply(self, name: &'static str) -> Self {
        Self::Unary(name, self.into())
    }

    pub fn with(self, name: &'static str, other: Self) -> Self {
        Self::Binary(name, [self, other].into())
    }

    pub fn power(self, exponent: i32) -> Self {
        Self::Power(self.into(), exponent)
    }

    pub fn judged_as(self, plain: Self) -> Self {
        Self::Identity([self, plain].into())
    }

    /// The constant that is exactly the value at `point`.
    pub fn frozen(&self, point: &[f64]) -> Self {
        let frozen = |term: &Self| term.frozen(point);
        match self {
            Self::Variable(index) => Self::Double(point[*index]),
            Self::Uncertain(index) => Self::Double(UNCERTAIN[*index]),
            Self::Double(_) | Self::Decimal(_) => self.clone(),
            Self::Unary(name, a) => frozen(a).apply(name),
            Self::Binary(name, args) => Self::Binary(name, args.each_ref().map(frozen).into()),
            Self::Power(a, exponent) => frozen(a).power(*exponent),
            Self::Chi(args) => Self::Chi(args.each_ref().map(frozen).into()),
            Self::Identity(forms) => frozen(&forms[1]),
        }
    }

    pub fn at(&self, point: &[f64]) -> Value {
        match self {
            Self::Variable(index) => Ok(Range::point(point[*index])),
            Self::Uncertain(index) => Ok(Range::point(UNCERTAIN[*index])),
            Self::Double(x) => Ok(Range::point(*x)),
            Self::Decimal(text) => Ok(Range::decimal(text)),
            Self::Unary(name, a) => a.at(point)?.unary(name),
            Self::Binary(name, args) => args[0].at(point)?.binary(name, args[1].at(point)?),
            Self::Power(a, exponent) => a.at(point)?.power(*exponent),
            Self::Chi(args) => match args[0].at(point)? {
                Range(_, hi) if hi <= 0.0 => args[1].at(point),
                Range(lo, _) if lo > 0.0 => args[2].at(point),
                _ => Err(Gap::Unsure),
            },
            Self::Identity(forms) => forms[1].at(point),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Variable(index) => write!(f, "x{index}"),
            Self::Uncertain(index) => write!(f, "u{index}"),
            Self::Double(x) if *x < 0.0 => write!(f, "(-{})", Self::Double(-x)),
            Self::Double(x) if *x < 1e9 && (x * 64.0).fract() == 0.0 => write!(f, "{}", x.abs()),
            Self::Double(x) => write!(f, "#{:016x}/*{x:e}*/", x.to_bits()),
            Self::Decimal(text) => write!(f, "({text})"),
            Self::Unary("-", a) => write!(f, "(-{a})"),
            Self::Unary(name, a) => write!(f, "{name}({a})"),
            Self::Binary(name, args) if name.len() == 1 => write!(f, "({} {name} {})", args[0], args[1]),
            Self::Binary(name, args) => write!(f, "{name}({}, {})", args[0], args[1]),
            Self::Power(a, exponent) => write!(f, "({a}^({exponent}))"),
            Self::Chi(args) => write!(f, "chi({}, {}, {})", args[0], args[1], args[2]),
            Self::Identity(forms) => forms[0].fmt(f),
        }
    }
}
