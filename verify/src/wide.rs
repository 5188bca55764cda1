//! Intervals with long MPFR ends, which neither overflow nor lose their digits where doubles do.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use inari::{DecInterval, Interval};
use rug::Float;
use rug::float::{Constant, Round};
use rug::ops::{AssignRound, Pow};
use tahr_expr::Op;
use tahr_interval::{Function, Operator};

use super::ball::Ball;
use super::formula::Arithmetic;
use super::rules;
use super::sides::{bare, between, is_continuous};
use super::special::{Ends, Special};

/// Twice the bits that the search ever works with.
pub(super) const PRECISION: u32 = 512;

/// Both ends are finite. An operation gives `None` unless it is defined and continuous on its arguments.
#[derive(Clone)]
pub(super) struct Wide {
    lo: Float,
    hi: Float,
}

fn rounded<T>(exact: T, round: Round) -> Float
where
    Float: AssignRound<T, Round = Round, Ordering = Ordering>,
{
    Float::with_val_round(PRECISION, exact, round).0
}

impl Wide {
    pub(super) fn new(lo: Float, hi: Float) -> Option<Self> {
        (lo.is_finite() && hi.is_finite())
            .then(|| Self { lo: rounded(lo, Round::Down), hi: rounded(hi, Round::Up) })
    }

    pub(super) fn integer(value: i32) -> Self {
        Self { lo: rounded(value, Round::Down), hi: rounded(value, Round::Up) }
    }

    pub(super) fn constant(constant: Constant) -> Self {
        Self { lo: rounded(constant, Round::Down), hi: rounded(constant, Round::Up) }
    }

    pub(super) fn ends(&self) -> Ends {
        [self.lo.clone(), self.hi.clone()]
    }

    /// `centre + offset`
    pub(super) fn around(centre: &Float, offset: Interval) -> Option<Self> {
        Self::new(rounded(centre + offset.inf(), Round::Down), rounded(centre + offset.sup(), Round::Up))
    }

    pub(super) fn of(side: Interval) -> Option<Self> {
        Self::around(&Float::new(PRECISION), side)
    }

    pub(super) fn outward(&self) -> Interval {
        between(self.lo.to_f64_round(Round::Down), self.hi.to_f64_round(Round::Up))
    }

    pub(super) fn middle(&self) -> Float {
        (rounded(&self.lo + &self.hi, Round::Nearest) / 2_u32).clamp(&self.lo, &self.hi)
    }

    pub(super) fn negated(&self) -> Self {
        Self { lo: -self.hi.clone(), hi: -self.lo.clone() }
    }

    pub(super) fn abs(&self) -> Self {
        let lo = self.lo.clone().max(&self.hi.as_neg()).max(&Float::new(PRECISION));
        Self { lo, hi: self.hi.clone().max(&self.lo.as_neg()) }
    }

    pub(super) fn plus(&self, other: &Self) -> Option<Self> {
        Self::new(rounded(&self.lo + &other.lo, Round::Down), rounded(&self.hi + &other.hi, Round::Up))
    }

    pub(super) fn times(&self, other: &Self) -> Option<Self> {
        let corners =
            [(&self.lo, &other.lo), (&self.lo, &other.hi), (&self.hi, &other.lo), (&self.hi, &other.hi)];
        let products = |round| corners.into_iter().map(move |(a, b)| rounded(a * b, round));
        Self::new(
            products(Round::Down).min_by(Float::total_cmp)?,
            products(Round::Up).max_by(Float::total_cmp)?,
        )
    }

    pub(super) fn recip(&self) -> Option<Self> {
        Self::new(rounded(self.hi.recip_ref(), Round::Down), rounded(self.lo.recip_ref(), Round::Up))
            .filter(|_| self.lo > 0 || self.hi < 0)
    }

    pub(super) fn powi(&self, exponent: i32) -> Option<Self> {
        let count = exponent.unsigned_abs();
        let base = if count.is_multiple_of(2) { self.abs() } else { self.clone() };
        let power = Self::new(
            rounded((&base.lo).pow(count), Round::Down),
            rounded((&base.hi).pow(count), Round::Up),
        )?;
        if exponent < 0 { power.recip() } else { Some(power) }
    }

    /// For an increasing function whose domain is an interval.
    pub(super) fn rising(&self, function: fn(&mut Float, Round) -> Ordering) -> Option<Self> {
        let Self { mut lo, mut hi } = self.clone();
        function(&mut lo, Round::Down);
        function(&mut hi, Round::Up);
        Self::new(lo, hi)
    }

    /// For the sine and the cosine: |f(x) − f(lo)| ≤ hi − lo.
    fn waving(&self, function: fn(&mut Float, Round) -> Ordering) -> Option<Self> {
        // MPFR would reduce a huge argument with as many digits of π as its exponent says.
        if !self.outward().is_common_interval() {
            return None;
        }
        let width = rounded(&self.hi - &self.lo, Round::Up);
        let start = Self { lo: self.lo.clone(), hi: self.lo.clone() };
        start.rising(function)?.plus(&Self::new(-width.clone(), width)?)
    }

    fn cosh(&self) -> Option<Self> {
        self.abs().rising(Float::cosh_round)
    }
}

/// The value of a smooth function, and its derivative.
fn smooth(function: Function, x: &Wide) -> Option<(Wide, Wide)> {
    let one = Wide::integer(1);
    let (sin, cos) = (|| x.waving(Float::sin_round), || x.waving(Float::cos_round));
    let below_one = || one.plus(&x.powi(2)?.negated());
    let above_one = || one.plus(&x.powi(2)?);
    let over_root = |square: Wide| square.rising(Float::sqrt_round)?.recip();
    Some(match function {
        Function::Abs if x.lo >= 0 => (x.clone(), one),
        Function::Abs if x.hi <= 0 => (x.negated(), one.negated()),
        Function::Sqrt => (x.rising(Float::sqrt_round)?, over_root(x.times(&Wide::integer(4))?)?),
        Function::Exp => x.rising(Float::exp_round).map(|y| (y.clone(), y))?,
        Function::Ln => (x.rising(Float::ln_round)?, x.recip()?),
        Function::Sin => (sin()?, cos()?),
        Function::Cos => (cos()?, sin()?.negated()),
        Function::Tan => (sin()?.times(&cos()?.recip()?)?, cos()?.powi(-2)?),
        Function::Asin => (x.rising(Float::asin_round)?, over_root(below_one()?)?),
        Function::Acos => {
            let falling = Wide { lo: x.hi.clone(), hi: x.lo.clone() };
            (falling.rising(Float::acos_round)?, over_root(below_one()?)?.negated())
        }
        Function::Atan => (x.rising(Float::atan_round)?, above_one()?.recip()?),
        Function::Sinh => (x.rising(Float::sinh_round)?, x.cosh()?),
        Function::Cosh => (x.cosh()?, x.rising(Float::sinh_round)?),
        Function::Tanh => (x.rising(Float::tanh_round)?, x.cosh()?.powi(-2)?),
        Function::Asinh => (x.rising(Float::asinh_round)?, over_root(above_one()?)?),
        Function::Acosh => (x.rising(Float::acosh_round)?, over_root(below_one()?.negated())?),
        Function::Atanh => (x.rising(Float::atanh_round)?, below_one()?.recip()?),
        Function::Cot => (cos()?.times(&sin()?.recip()?)?, sin()?.powi(-2)?.negated()),
        Function::Sec => (cos()?.recip()?, sin()?.times(&cos()?.powi(-2)?)?),
        Function::Csc => (sin()?.recip()?, cos()?.times(&sin()?.powi(-2)?)?.negated()),
        Function::Coth => {
            (x.rising(Float::tanh_round)?.recip()?, x.rising(Float::sinh_round)?.powi(-2)?.negated())
        }
        Function::Sech => {
            (x.cosh()?.recip()?, x.rising(Float::tanh_round)?.times(&x.cosh()?.recip()?)?.negated())
        }
        _ => return None,
    })
}

/// The value of an operation, and its slope in each argument.
pub(super) fn rule(op: &Op, args: &[&Wide]) -> Option<(Wide, Vec<Wide>)> {
    long_rule(op, args).or_else(|| short_rule(op, args))
}

pub(super) fn long_rule(op: &Op, args: &[&Wide]) -> Option<(Wide, Vec<Wide>)> {
    let one = || Wide::integer(1);
    if let Some(special) = Special::of(op, args.first()?.outward()) {
        let (value, slope) = special.long_rule(args.last()?)?;
        let of_order = (args.len() > 1).then(|| Wide::integer(0));
        return Some((value, of_order.into_iter().chain([slope]).collect()));
    }
    Some(match (op, args) {
        (Op::Neg, [a]) => (a.negated(), vec![one().negated()]),
        (Op::Add, [a, b]) => (a.plus(b)?, vec![one(), one()]),
        (Op::Sub, [a, b]) => (a.plus(&b.negated())?, vec![one(), one().negated()]),
        (Op::Mul, &[a, b]) => (a.times(b)?, vec![b.clone(), a.clone()]),
        (Op::Div, [a, b]) => (a.times(&b.recip()?)?, vec![b.recip()?, a.times(&b.powi(-2)?)?.negated()]),
        (&Op::Powi(n), [a]) => (a.powi(n)?, vec![a.powi(n.checked_sub(1)?)?.times(&Wide::integer(n))?]),
        (Op::Apply(function), [a]) => smooth(*function, a).map(|(value, slope)| (value, vec![slope]))?,
        (Op::Combine(Operator::Pow), [a, b]) => {
            let logarithm = a.rising(Float::ln_round)?;
            let power = logarithm.times(b)?.rising(Float::exp_round)?;
            let slopes = vec![power.times(b)?.times(&a.recip()?)?, power.times(&logarithm)?];
            (power, slopes)
        }
        (Op::Combine(Operator::Hypot), [a, b]) => {
            let length = a.powi(2)?.plus(&b.powi(2)?)?.rising(Float::sqrt_round)?;
            let slopes = vec![a.times(&length.recip()?)?, b.times(&length.recip()?)?];
            (length, slopes)
        }
        (Op::Combine(Operator::Mod), [a, b]) => {
            let [lo, hi] = a.times(&b.recip()?)?.ends().map(Float::floor);
            let times = (lo == hi).then(|| Wide::new(lo, hi))??.negated();
            (a.plus(&b.times(&times)?)?, vec![one(), times])
        }
        _ => return None,
    })
}

/// The same in doubles, for what has no long rule.
fn short_rule(op: &Op, args: &[&Wide]) -> Option<(Wide, Vec<Wide>)> {
    let args: Vec<_> = args.iter().map(|arg| DecInterval::new(arg.outward())).collect();
    let value = Some(rules::value(op, &args)).filter(|&value| is_continuous(value))?;
    let slopes = (0..args.len()).map(|place| Wide::of(rules::slope(op, &args, value, place)));
    Some((Wide::of(bare(value))?, slopes.collect::<Option<_>>()?))
}

/// Forward-mode derivatives of a formula that is continuous on a box.
#[derive(Clone)]
pub(super) struct WideJet {
    pub(super) value: Wide,
    /// By variable; the others have slope zero.
    pub(super) slopes: BTreeMap<usize, Wide>,
}

impl WideJet {
    /// With `index`, it is that variable. Without, nothing is differentiated by it.
    pub(super) fn new(value: Wide, index: Option<usize>) -> Self {
        Self { value, slopes: index.map(|index| (index, Wide::integer(1))).into_iter().collect() }
    }

    /// Adds `factor` times the slopes of `other` to its own.
    pub(super) fn add_slopes(&mut self, factor: &Wide, other: &Self) -> Option<()> {
        for (&variable, slope) in &other.slopes {
            let sum = self.slopes.entry(variable).or_insert_with(|| Wide::integer(0));
            *sum = sum.plus(&factor.times(slope)?)?;
        }
        Some(())
    }
}

impl Arithmetic for Option<WideJet> {
    fn constant(value: &Ball) -> Self {
        Some(WideJet::new(value.wide()?, None))
    }

    fn apply(op: &Op, args: &[&Self]) -> Self {
        if let Op::Chi = op {
            return args[rules::branch(DecInterval::new(args[0].as_ref()?.value.outward()))?].clone();
        }
        let args: Vec<_> = args.iter().map(|arg| arg.as_ref()).collect::<Option<_>>()?;
        let values: Vec<_> = args.iter().map(|arg| &arg.value).collect();
        let (value, slopes) = rule(op, &values)?;
        let mut jet = WideJet::new(value, None);
        slopes.iter().zip(args).try_for_each(|(slope, arg)| jet.add_slopes(slope, arg))?;
        Some(jet)
    }
}
