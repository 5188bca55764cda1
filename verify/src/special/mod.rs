//! The functions that IEEE 1788 lacks, on intervals: from their values at points, and their shapes between those.

mod points;

use std::cmp::Ordering;

use inari::{DecInterval, Decoration, Interval};
use rug::Float;
use rug::float::{Constant, Round};
use tahr_expr::Op;
use tahr_interval::{Function, Operator};

use super::sides::{ONE, bare, between, decorated};
use super::wide::{PRECISION, Wide};

/// Beyond this order, a value would take seconds.
const HIGHEST_ORDER: f64 = 2000.0;

/// The ends of an interval. They may be infinite.
pub(super) type Ends = [Float; 2];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Special {
    Log10,
    Log2,
    Log1p,
    Expm1,
    Cbrt,
    Erf,
    Erfc,
    Gamma,
    Lgamma,
    /// Order 0 is digamma.
    Polygamma(i32),
    LambertW,
    J(i32),
    Y(i32),
    I(i32),
    K(i32),
}

use Special::*;

impl Special {
    /// The function of its last argument that `op` is, if its first argument lies in `first`.
    pub(super) fn of(op: &Op, first: Interval) -> Option<Self> {
        let is_order = first.is_singleton() && first.inf().fract() == 0.0 && first.mag() <= HIGHEST_ORDER;
        let order = is_order.then(|| first.inf() as i32);
        Some(match op {
            Op::Apply(Function::Log10) => Log10,
            Op::Apply(Function::Log2) => Log2,
            Op::Apply(Function::Log1p) => Log1p,
            Op::Apply(Function::Expm1) => Expm1,
            Op::Apply(Function::Cbrt) => Cbrt,
            Op::Apply(Function::Erf) => Erf,
            Op::Apply(Function::Erfc) => Erfc,
            Op::Apply(Function::Gamma) => Gamma,
            Op::Apply(Function::Lgamma) => Lgamma,
            Op::Apply(Function::Digamma) => Polygamma(0),
            Op::Apply(Function::LambertW) => LambertW,
            Op::Combine(Operator::Polygamma) => Polygamma(order.filter(|&n| n >= 0)?),
            Op::Combine(Operator::BesselJ) => J(order?),
            Op::Combine(Operator::BesselY) => Y(order?),
            Op::Combine(Operator::BesselI) => I(order?),
            Op::Combine(Operator::BesselK) => K(order?),
            _ => return None,
        })
    }

    /// The greatest double below the domain.
    fn edge(self) -> f64 {
        match self {
            Log10 | Log2 | Y(_) | K(_) => 0.0,
            Log1p => -1.0,
            LambertW => (-(-ONE).exp()).inf(),
            _ => f64::NEG_INFINITY,
        }
    }

    fn has_pole_in(self, [lo, hi]: &Ends) -> bool {
        matches!(self, Gamma | Lgamma | Polygamma(_)) && *lo <= 0 && lo.clone().ceil() <= *hi
    }

    /// Each of these functions is continuous wherever it is defined.
    pub(super) fn value(self, x: DecInterval) -> DecInterval {
        let edge = self.edge();
        if x.is_empty() || x.sup() <= edge {
            return DecInterval::EMPTY;
        }
        // Adding zero turns −0 into 0.
        let ends = [bare(x).inf().max(edge), bare(x).sup()]
            .map(|end| Float::with_val(f64::MANTISSA_DIGITS, end + 0.0));
        if self.has_pole_in(&ends) {
            return decorated(
                if x.is_singleton() { Interval::EMPTY } else { Interval::ENTIRE },
                [Decoration::Trv],
            );
        }
        let [lo, hi] = self.range(&ends);
        let own = if edge.is_finite() && x.inf() <= edge { Decoration::Trv } else { Decoration::Dac };
        decorated(between(lo.to_f64_round(Round::Down), hi.to_f64_round(Round::Up)), [own, x.decoration()])
    }

    fn long_value(self, x: &Wide) -> Option<Wide> {
        let ends = Some(x.ends()).filter(|ends| ends[0] > self.edge() && !self.has_pole_in(ends))?;
        let [lo, hi] = self.range(&ends);
        Wide::new(lo, hi)
    }

    /// The value and the derivative.
    pub(super) fn long_rule(self, x: &Wide) -> Option<(Wide, Wide)> {
        let (y, integer) = (self.long_value(x)?, Wide::integer);
        let exp = |x: &Wide| x.rising(Float::exp_round);
        let over_logarithm = |base: i32| x.times(&integer(base).rising(Float::ln_round)?)?.recip();
        let bell = || {
            let root = Wide::constant(Constant::Pi).rising(Float::sqrt_round)?;
            exp(&x.powi(2)?.negated())?.times(&integer(2))?.times(&root.recip()?)
        };
        // Twice the derivative of a Bessel function is a signed sum of its two neighbours.
        let neighbours = |family: fn(i32) -> Self, n: i32, [below, above]: [i32; 2]| {
            let term =
                |order: i32, sign: i32| family(order).long_value(x)?.times(&integer(2 * sign).recip()?);
            term(n - 1, below)?.plus(&term(n + 1, above)?)
        };
        let slope = match self {
            Log10 => over_logarithm(10),
            Log2 => over_logarithm(2),
            Log1p => x.plus(&integer(1))?.recip(),
            Expm1 => exp(x),
            Cbrt => y.powi(2)?.times(&integer(3))?.recip(),
            Erf => bell(),
            Erfc => Some(bell()?.negated()),
            Gamma => y.times(&Polygamma(0).long_value(x)?),
            Lgamma => Polygamma(0).long_value(x),
            Polygamma(n) => Polygamma(n + 1).long_value(x),
            LambertW => exp(&y.negated())?.times(&y.plus(&integer(1))?.recip()?),
            J(n) => neighbours(J, n, [1, -1]),
            Y(n) => neighbours(Y, n, [1, -1]),
            I(n) => neighbours(I, n, [1, 1]),
            K(n) => neighbours(K, n, [-1, -1]),
        };
        Some((y, slope?))
    }

    /// Holds the values on `x`, which has no pole, and lies in the domain but perhaps for its lower end.
    fn range(self, x: &Ends) -> Ends {
        let is_odd = |n: i32| n % 2 != 0;
        match self {
            J(n @ ..0) => negated_if(J(-n).range(x), is_odd(n)),
            Y(n @ ..0) => negated_if(Y(-n).range(x), is_odd(n)),
            I(n @ ..0) => I(-n).range(x),
            K(n @ ..0) => K(-n).range(x),
            J(n) | I(n) if x[0] < 0 => {
                let zero = Float::new(x[0].prec());
                let left = negated_if(self.range(&[(-x[1].clone()).max(&zero), -x[0].clone()]), is_odd(n));
                if x[1] > 0 { hull(left, self.range(&[zero, x[1].clone()])) } else { left }
            }
            // Both are monotone until beyond x = n, and beyond x = 1 (DLMF 10.21.3).
            J(n) | Y(n) if x[1] > n.max(1) && x[0] != x[1] => self.waving(n, x),
            Gamma | Lgamma if x[0] != x[1] => self.convex(Polygamma(0), x),
            Polygamma(n) if is_odd(n) && x[0] != x[1] => self.convex(Polygamma(n + 1), x),
            _ => self.at_ends(x),
        }
    }

    fn at_ends(self, [lo, hi]: &Ends) -> Ends {
        if lo == hi { self.at(lo) } else { hull(self.at(lo), self.at(hi)) }
    }

    /// Between its poles the function is convex, or for gamma the logarithm of its size is. `derivative` is that of
    /// what is convex. So it is greatest at an end, and above its tangents.
    fn convex(self, derivative: Self, x: &Ends) -> Ends {
        let (at_ends, [first, _], [_, last]) = (self.at_ends(x), derivative.at(&x[0]), derivative.at(&x[1]));
        if first >= 0 || last <= 0 {
            return at_ends;
        }
        let convex = if self == Gamma { Lgamma } else { self };
        let width = Float::with_val_round(PRECISION, &x[1] - &x[0], Round::Up).0;
        let tangent = |end: &Float, fall: Float| {
            Float::with_val_round(PRECISION, fall.mul_add_ref(&width, &convex.at(end)[0]), Round::Down).0
        };
        // Of a number and a NaN, `max` takes the number.
        let mut least =
            tangent(&x[0], first).max(&tangent(&x[1], -last)).max(&Float::with_val(2, f64::NEG_INFINITY));
        if self == Gamma {
            least.exp_round(Round::Down);
        }
        // Γ is negative between −1 and 0, and changes its sign at each pole.
        let is_negative = self == Gamma && x[0] < 0 && !(x[0].clone().floor() / 2_u32).is_integer();
        hull(at_ends, negated_if([least.clone(), least], is_negative))
    }

    /// For J and Y at x ≥ 0. Both are at most Mₙ = |Jₙ + i·Yₙ| in size, which falls with x and rises with n
    /// (DLMF 10.9.30). So their slopes are at most Mₙ₊₁. No J exceeds 1.
    fn waving(self, n: i32, x: &Ends) -> Ends {
        let modulus = |n: i32| {
            let start = Float::with_val_round(f64::MANTISSA_DIGITS, &x[0], Round::Down).0;
            let size = |[lo, hi]: Ends| (-lo).max(&hi);
            let mut modulus = size(J(n).at(&start));
            modulus.hypot_round(&size(Y(n).at(&start)), Round::Up);
            if self == J(n) || self == J(n - 1) { modulus.min(&Float::with_val(2, 1)) } else { modulus }
        };
        let near_middle = || {
            let (whole, slope) = (Wide::new(x[0].clone(), x[1].clone())?, modulus(n + 1));
            let middle = Float::with_val(x[0].prec(), whole.middle());
            let offset = whole.plus(&Wide::new(middle.clone(), middle.clone())?.negated())?;
            let [lo, hi] = self.at(&middle);
            Wide::new(lo, hi)?.plus(&offset.times(&Wide::new(-slope.clone(), slope)?)?)
        };
        let size = modulus(n);
        let [lo, hi] = near_middle().map_or_else(points::anything, |values| values.ends());
        [if lo < -size.clone() { -size.clone() } else { lo }, if hi > size { size } else { hi }]
    }
}

/// Each end keeps its own precision, so that nothing rounds.
fn hull([a, b]: Ends, [c, d]: Ends) -> Ends {
    let pick = |x: Float, y: Float, order: Ordering| if x.partial_cmp(&y) == Some(order) { x } else { y };
    [pick(a, c, Ordering::Less), pick(b, d, Ordering::Greater)]
}

fn negated_if([lo, hi]: Ends, is_negated: bool) -> Ends {
    if is_negated { [-hi, -lo] } else { [lo, hi] }
}
