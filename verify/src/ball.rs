//! A long MPFR number plus an interval. A certified box is so thin that doubles cannot tell where in it, or
//! just outside it, the root lies.

use std::cmp::Ordering;

use inari::{DecInterval, Interval};
use rug::float::{self, Round};
use rug::ops::Pow;
use rug::{Float, Rational};
use tahr_expr::{Constant, Op};
use tahr_interval::{Function, Operator};

use super::formula::Arithmetic;
use super::pins::Clue;
use super::sides::{ZERO, bare, between, is_continuous, middle, point, tightened};
use super::wide::{Wide, long_rule};
use super::{rational, rules};

/// With so many bits, the relative rounding error is below the least normal double.
const PRECISION: u32 = 1024;

/// Values that lie both in `enclosure` and in `centre + offset`.
#[derive(Clone)]
pub(super) struct Ball {
    pub(super) enclosure: DecInterval,
    centre: Float,
    offset: Interval,
}

impl Ball {
    /// A constant, from its spelling if it has one.
    pub(super) fn read(constant: &Constant) -> Self {
        let parse = |round| match constant.spelling()? {
            "pi" => Some(Float::with_val_round(PRECISION, float::Constant::Pi, round).0),
            text => Some(Float::with_val_round(PRECISION, Float::parse(text).ok()?, round).0),
        };
        let Some((lo, hi)) = parse(Round::Down).zip(parse(Round::Up)).filter(|(lo, _)| lo.is_finite()) else {
            return Interval::from(constant.enclosure()).into();
        };
        let enclosure = between(lo.to_f64_round(Round::Down), hi.to_f64_round(Round::Up));
        Self { enclosure: DecInterval::new(enclosure), offset: rounding_error(&lo), centre: lo }
    }

    fn around(enclosure: DecInterval) -> Self {
        let centre = if enclosure.is_empty() { 0.0 } else { middle(bare(enclosure)) };
        Self {
            enclosure,
            centre: Float::with_val(PRECISION, centre),
            offset: bare(enclosure) - point(centre),
        }
    }

    /// The point that lies `step` from the centre, and the error of that addition.
    pub(super) fn moved(&self, step: f64) -> (Self, Interval) {
        let (centre, order) = Float::with_val_round(PRECISION, &self.centre + step, Round::Nearest);
        let error = if order.is_eq() { ZERO } else { rounding_error(&centre) };
        (Self { enclosure: DecInterval::new(outward(&centre, ZERO)), centre, offset: ZERO }, error)
    }

    /// The tightest interval of doubles around `centre + offset`.
    pub(super) fn plus(&self, offset: Interval) -> Interval {
        outward(&self.centre, offset)
    }

    /// The same, with exact ends.
    pub(super) fn exactly_plus(&self, offset: Interval) -> Clue {
        let end = |offset: f64| Some(self.centre.to_rational()? + Rational::from_f64(offset)?);
        Some([end(offset.inf())?, end(offset.sup())?])
    }

    pub(super) fn wide(&self) -> Option<Wide> {
        Wide::around(&self.centre, self.offset).filter(|_| !self.enclosure.is_empty())
    }

    /// By the mean value theorem, op(c + d) ∈ op(c) + Σ slope·d, with slopes over a box that holds c too.
    fn expand(op: &Op, args: &[&Self], natural: DecInterval) -> Option<Self> {
        let with_centre = |arg: &&Self| DecInterval::new(bare(arg.enclosure).convex_hull(arg.plus(ZERO)));
        let reach: Vec<_> = args.iter().map(with_centre).collect();
        let values = rules::value(op, &reach);
        let is_bounded = reach.iter().chain([&values]).all(|x| x.is_common_interval());
        if !(is_continuous(natural) && is_continuous(values) && is_bounded) {
            return None;
        }
        let centres: Vec<_> = args.iter().map(|arg| &arg.centre).collect();
        let (centre, mut offset) = match nearest(op, &centres) {
            Some((centre, Ordering::Equal)) => (centre, ZERO),
            Some((centre, _)) => (centre.clone(), rounding_error(&centre)),
            None => enclosed(op, &centres)?,
        };
        for (place, arg) in args.iter().enumerate().filter(|(_, arg)| arg.offset != ZERO) {
            offset += rules::slope(op, &reach, values, place) * arg.offset;
        }
        Some(Self { enclosure: tightened(natural, outward(&centre, offset)), centre, offset })
    }

    /// The definition of a function with a removable singularity, for an argument away from it.
    fn quotient(function: Function, x: &Self) -> Option<Self> {
        let of = |function| Self::apply(&Op::Apply(function), &[x]);
        let (above, below) = match function {
            _ if x.enclosure.contains(0.0) => return None,
            Function::Sinc => (of(Function::Sin), x.clone()),
            Function::Atanhc => (of(Function::Atanh), x.clone()),
            Function::Atanhccc => {
                (Self::apply(&Op::Sub, &[&of(Function::Atanh), x]), Self::apply(&Op::Powi(3), &[x]))
            }
            _ => return None,
        };
        Some(Self::apply(&Op::Div, &[&above, &below]))
    }
}

impl From<Interval> for Ball {
    fn from(x: Interval) -> Self {
        Self::around(DecInterval::new(x))
    }
}

impl From<&Rational> for Ball {
    fn from(value: &Rational) -> Self {
        let (centre, order) = Float::with_val_round(PRECISION, value, Round::Nearest);
        let offset = if order.is_eq() { ZERO } else { rounding_error(&centre) };
        Self { enclosure: DecInterval::new(rational::enclosure(value)), centre, offset }
    }
}

impl Arithmetic for Ball {
    fn constant(value: &Ball) -> Self {
        value.clone()
    }

    fn apply(op: &Op, args: &[&Self]) -> Self {
        let natural = rules::value(op, &args.iter().map(|arg| arg.enclosure).collect::<Vec<_>>());
        let equal = match op {
            Op::Chi => rules::branch(args[0].enclosure).map(|taken| args[taken].clone()),
            Op::Apply(function) => Self::quotient(*function, args[0]),
            _ => None,
        };
        equal
            .map(|ball| Self { enclosure: tightened(natural, bare(ball.enclosure)), ..ball })
            .or_else(|| Self::expand(op, args, natural))
            .unwrap_or_else(|| Self::around(natural))
    }
}

fn outward(centre: &Float, offset: Interval) -> Interval {
    let end = |offset: f64, round| Float::with_val_round(64, centre + offset, round).0.to_f64_round(round);
    between(end(offset.inf(), Round::Down), end(offset.sup(), Round::Up))
}

/// More than one unit in the last place of `x`, and never zero, in case MPFR underflowed.
fn rounding_error(x: &Float) -> Interval {
    point(outward(x, ZERO).mag().max(f64::EPSILON)) * between(-f64::MIN_POSITIVE, f64::MIN_POSITIVE)
}

/// The result and its error, for an operation that has only a long enclosure.
fn enclosed(op: &Op, args: &[&Float]) -> Option<(Float, Interval)> {
    let args: Vec<_> = args.iter().map(|arg| Wide::around(arg, ZERO)).collect::<Option<_>>()?;
    let (values, _) = long_rule(op, &args.iter().collect::<Vec<_>>())?;
    let centre = values.middle();
    let error = values.plus(&Wide::around(&centre, ZERO)?.negated())?.outward();
    Some((centre, error))
}

/// The correctly rounded result, and how it compares with the exact one.
fn nearest(op: &Op, args: &[&Float]) -> Option<(Float, Ordering)> {
    macro_rules! rounded {
        ($exact:expr) => {
            Float::with_val_round(PRECISION, $exact, Round::Nearest)
        };
    }
    let (result, order) = match (op, args) {
        (Op::Neg, &[a]) => rounded!(-a),
        (Op::Add, &[a, b]) => rounded!(a + b),
        (Op::Sub, &[a, b]) => rounded!(a - b),
        (Op::Mul, &[a, b]) => rounded!(a * b),
        (Op::Div, &[a, b]) => rounded!(a / b),
        (Op::Powi(exponent), &[a]) => rounded!(a.pow(*exponent)),
        (Op::Combine(Operator::Min), &[a, b]) => rounded!(a.min_ref(b)),
        (Op::Combine(Operator::Max), &[a, b]) => rounded!(a.max_ref(b)),
        (Op::Combine(Operator::Pow), &[a, b]) => rounded!(a.pow(b)),
        // MPFR reads the sign of a zero ordinate, which the reals do not have.
        (Op::Combine(Operator::Atan2), &[y, x]) if y.is_zero() => rounded!(y.as_abs().atan2_ref(x)),
        (Op::Combine(Operator::Atan2), &[y, x]) => rounded!(y.atan2_ref(x)),
        (Op::Apply(function), &[a]) => match function {
            Function::Abs => rounded!(a.abs_ref()),
            Function::Sqrt => rounded!(a.sqrt_ref()),
            Function::Exp => rounded!(a.exp_ref()),
            Function::Ln => rounded!(a.ln_ref()),
            Function::Sin => rounded!(a.sin_ref()),
            Function::Cos => rounded!(a.cos_ref()),
            Function::Tan => rounded!(a.tan_ref()),
            Function::Asin => rounded!(a.asin_ref()),
            Function::Acos => rounded!(a.acos_ref()),
            Function::Atan => rounded!(a.atan_ref()),
            Function::Sinh => rounded!(a.sinh_ref()),
            Function::Cosh => rounded!(a.cosh_ref()),
            Function::Tanh => rounded!(a.tanh_ref()),
            Function::Asinh => rounded!(a.asinh_ref()),
            Function::Acosh => rounded!(a.acosh_ref()),
            Function::Atanh => rounded!(a.atanh_ref()),
            _ => return None,
        },
        _ => return None,
    };
    result.is_finite().then_some((result, order))
}
