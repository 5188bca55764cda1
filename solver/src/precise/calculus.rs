//! The jets of the functions of the language.

use tahr_interval::{Function, Operator};

use super::bessel::Bessel;
use super::{Expansion, Jet, Precise, spend};

/// The work of an elementary function, in products.
const FUNCTION_COST: usize = 100;
/// Below 2^-NEAR_ZERO, a function with a removable singularity comes from its series.
const NEAR_ZERO: i64 = 3;
/// The time of a Bessel function or a polygamma function grows with its order, which is at most this.
const HIGHEST_ORDER: f64 = 10_000.0;

/// The integer that picks a function from its family.
fn order_of(jet: &Jet) -> Option<i64> {
    let n = jet.value().to_interval();
    (jet.is_constant() && n.is_point() && n.lo().fract() == 0.0 && n.mag() <= HIGHEST_ORDER)
        .then(|| n.lo() as i64)
}

impl Expansion<'_> {
    fn number(&self, number: i64) -> Jet {
        Jet::constant(self.whole(number))
    }

    fn pi(&self) -> Precise {
        Precise::pi(self.precision)
    }

    /// The coefficients of xᵖ from the first: cₖ₊₁ = cₖ·(p − k)/((k + 1)·x).
    fn binomial(&self, x: &Jet, first: Precise, exponent: &Precise) -> Option<Jet> {
        if x.is_constant() {
            return Some(Jet::constant(first));
        }
        let reciprocal = x.value().recip()?;
        let next = |(k, last): &(u32, Precise)| {
            let product = &(last * &reciprocal) * &(exponent - &i64::from(*k).into());
            Some((k + 1, product.divided_by(u64::from(k + 1))))
        };
        Some(self.compose(x, std::iter::successors(Some((0, first)), next).map(|term| term.1)))
    }

    pub(super) fn whole_power(&self, x: &Jet, exponent: i32) -> Option<Jet> {
        let times = exponent.unsigned_abs();
        if exponent < 0 {
            return self.binomial(x, x.value().recip()?.powi(times), &i64::from(exponent).into());
        }
        let (value, mut choices) = (x.value().with_precision(self.precision), self.whole(1));
        let coefficient = |k: u32| {
            let next = (&choices * &i64::from(times - k).into()).divided_by(u64::from(k + 1));
            &std::mem::replace(&mut choices, next) * &value.powi(times - k)
        };
        Some(self.compose(x, (0..=times).map(coefficient)))
    }

    fn real_power(&self, x: &Jet, exponent: &Precise) -> Option<Jet> {
        if x.is_constant() && x.value().is_zero() {
            return exponent.is_positive().then(Jet::default);
        }
        spend(self.hints, 3 * FUNCTION_COST)?;
        self.binomial(x, (&x.value().ln()? * exponent).exp()?, exponent)
    }

    /// The function with these derivatives at the value of x, from its own value on.
    fn with_derivatives<'a>(&self, x: &Jet, derivatives: impl Iterator<Item = &'a Precise>) -> Option<Jet> {
        spend(self.hints, FUNCTION_COST)?;
        let mut weight = self.whole(1);
        let coefficient = |(k, derivative): (u64, &Precise)| {
            let next = weight.divided_by(k);
            derivative * &std::mem::replace(&mut weight, next)
        };
        Some(self.compose(x, (1..).zip(derivatives).map(coefficient)))
    }

    /// The function with this value and this derivative. Weighting each term by its degree is a derivation D, so
    /// D f(x) = f′(x)·D x.
    fn integral(&self, x: &Jet, value: Precise, derivative: impl FnOnce() -> Option<Jet>) -> Option<Jet> {
        spend(self.hints, 2 * FUNCTION_COST)?;
        if x.is_constant() {
            return Some(Jet::constant(value));
        }
        let weighted = |jet: &Jet, weigh: fn(&Precise, u64) -> Precise| {
            let varying = jet.0.iter().filter(|(powers, _)| powers.degree() > 0);
            Jet(varying
                .map(|(powers, coefficient)| (powers.clone(), weigh(coefficient, powers.degree().into())))
                .collect())
        };
        let inner = weighted(x, |coefficient, degree| coefficient * &(degree as i64).into());
        Some(weighted(&self.product(&derivative()?, &inner), Precise::divided_by).plus(&Jet::constant(value)))
    }

    /// Σ cⱼ·x²ʲ near zero, where cⱼ₊₁ = cⱼ·a/b for (a, b) = `ratio(j)`, and no |cⱼ| exceeds 1.
    fn even_series(&self, x: &Jet, first: Precise, ratio: fn(i64) -> (i64, i64)) -> Option<Jet> {
        let (value, order) = (x.value(), i64::from(self.order));
        let gain = (-value.magnitude()).min(self.precision);
        let count = order + (self.precision + order) / (gain - 1) + 2;
        let mut coefficients = vec![Precise::default(); count as usize];
        let mut next = first;
        for (j, coefficient) in (0..).zip(coefficients.iter_mut().step_by(2)) {
            let (above, below) = ratio(j);
            *coefficient = next;
            next = (&*coefficient * &above.into()).divided_by(below as u64);
        }
        // Each pass of Horner's scheme leaves one more coefficient of the polynomial moved to the value of x.
        for k in 0..=order as usize {
            for place in (k + 1..coefficients.len()).rev() {
                spend(self.hints, 1)?;
                coefficients[place - 1] = &coefficients[place - 1] + &(&coefficients[place] * &value);
            }
        }
        // The powers from M on add at most Σ C(m, k)·|x|ᵐ⁻ᵏ ≤ 2ᴹ⁺¹·|x|ᴹ⁻ᵏ to coefficient k.
        let tail = |k: i64| value.powi((count - k) as u32).shifted(count + 1).symmetric();
        Some(self.compose(x, (0..=order).zip(&coefficients).map(|(k, coefficient)| coefficient + &tail(k))))
    }

    fn abs(&self, x: &Jet) -> Option<Jet> {
        if let Some(is_positive) = x.is_positive() {
            return Some(if is_positive { x.clone() } else { x.negated() });
        }
        let mut kink = x.scaled(&Precise::from(1).symmetric());
        kink.0.insert(Default::default(), x.value().abs());
        (self.order <= 1 || x.is_constant()).then_some(kink)
    }

    /// The slope of erf.
    fn bell(&self, x: &Jet) -> Option<Jet> {
        let factor = Precise::two_over_root_pi(self.precision)?;
        Some(self.apply(Function::Exp, &self.product(x, x).negated())?.scaled(&factor))
    }

    /// How many derivatives a function of x needs.
    fn derivatives_for(&self, x: &Jet) -> i64 {
        if x.is_constant() { 0 } else { self.order.into() }
    }

    fn polygamma(&self, n: i64, x: &Jet) -> Option<Jet> {
        let value = x.value().with_precision(self.precision);
        let derivatives = (n..=n + self.derivatives_for(x)).map(|m| value.polygamma(m, self.hints));
        self.with_derivatives(x, derivatives.collect::<Option<Vec<_>>>()?.iter())
    }

    fn bessel(&self, kind: Bessel, n: i64, x: &Jet) -> Option<Jet> {
        let value = x.value().with_precision(self.precision);
        self.with_derivatives(x, kind.derivatives(n, self.derivatives_for(x), &value, self.hints)?.iter())
    }

    pub(super) fn apply(&self, function: Function, x: &Jet) -> Option<Jet> {
        use Function::*;
        let (value, one) = (x.value().with_precision(self.precision), self.number(1));
        let of = |function: Function, x: &Jet| self.apply(function, x);
        let recip = |x: &Jet| self.whole_power(x, -1);
        let square = || self.product(x, x);
        let is_near_zero = value.magnitude() <= -NEAR_ZERO;
        // An odd function is computed on the side where its formula does not cancel or overflow.
        let is_reflected = value.is_negative() && matches!(function, Tanh | Asinh | Cbrt | Round);
        Some(match function {
            _ if is_reflected => of(function, &x.negated())?.negated(),
            Abs => self.abs(x)?,
            Sign if value.is_zero() && x.is_constant() => Jet::default(),
            Sign => self.number(if x.is_positive()? { 1 } else { -1 }),
            Floor => Jet::constant(value.floor()?),
            Ceil => of(Floor, &x.negated())?.negated(),
            Sqrt => self.binomial(x, value.sqrt()?, &self.whole(1).shifted(-1))?,
            Exp => self.with_derivatives(x, std::iter::repeat(&value.exp()?))?,
            Sin | Cos => {
                let [sine, cosine] = value.sin_cos()?;
                let cycle = [sine.clone(), cosine.clone(), -&sine, -&cosine];
                self.with_derivatives(x, cycle.iter().cycle().skip(usize::from(function == Cos)))?
            }
            Ln => self.integral(x, value.ln()?, || recip(x))?,
            Atan => self.integral(x, value.atan()?, || recip(&square().plus(&one)))?,
            Tan => self.quotient(&of(Sin, x)?, &of(Cos, x)?)?,
            Sinh => of(Exp, x)?.plus(&of(Exp, &x.negated())?.negated()).halved(),
            Cosh => of(Exp, x)?.plus(&of(Exp, &x.negated())?).halved(),
            // tanh x = 2/(1 + e⁻²ˣ) − 1
            Tanh => recip(&of(Exp, &x.scaled(&(-2).into()))?.plus(&one).halved())?.plus(&one.negated()),
            // asin x = 2·atan(x/(1 + √(1 − x²))), which holds at ±1 too.
            Asin => {
                let root = of(Sqrt, &square().negated().plus(&one))?;
                of(Atan, &self.quotient(x, &root.plus(&one))?)?.scaled(&2.into())
            }
            Acos => of(Asin, x)?.negated().plus(&Jet::constant(self.pi().shifted(-1))),
            Asinh => of(Ln, &of(Sqrt, &square().plus(&one))?.plus(x))?,
            Acosh => of(Ln, &of(Sqrt, &square().plus(&one.negated()))?.plus(x))?,
            Atanh => of(Ln, &self.quotient(&x.clone().plus(&one), &x.negated().plus(&one))?)?.halved(),
            Sinc if is_near_zero => {
                self.even_series(x, self.whole(1), |j| (-1, (2 * j + 2) * (2 * j + 3)))?
            }
            Sinc => self.quotient(&of(Sin, x)?, x)?,
            Atanhc => self.product(&square(), &of(Atanhccc, x)?).plus(&one),
            Atanhccc if is_near_zero => {
                self.even_series(x, self.whole(1).divided_by(3), |j| (2 * j + 3, 2 * j + 5))?
            }
            Atanhccc => self.product(&of(Atanh, x)?.plus(&x.negated()), &self.whole_power(x, -3)?),
            Log10 => of(Ln, x)?.scaled(&self.whole(10).ln()?.recip()?),
            Log2 => of(Ln, x)?.scaled(&self.whole(2).ln()?.recip()?),
            Log1p => of(Ln, &one.plus(x))?,
            Expm1 => of(Exp, x)?.plus(&one.negated()),
            Cbrt => self.real_power(x, &self.whole(1).divided_by(3))?,
            // A negative half rounds down, and a positive one up.
            Round if (&value + &Precise::from(1).shifted(-1)).is_positive() => {
                of(Floor, &one.halved().plus(x))?
            }
            Cot => self.quotient(&of(Cos, x)?, &of(Sin, x)?)?,
            Sec => recip(&of(Cos, x)?)?,
            Csc => recip(&of(Sin, x)?)?,
            Coth => recip(&of(Tanh, x)?)?,
            Sech => recip(&of(Cosh, x)?)?,
            Erf => self.integral(x, value.at_ends(|x| x.erf(self.hints))?, || self.bell(x))?,
            Erfc => {
                self.integral(x, value.at_ends(|x| x.erfc(self.hints))?, || Some(self.bell(x)?.negated()))?
            }
            Gamma | Lgamma => {
                let (logarithm, is_negative) = value.lgamma(self.hints)?;
                let jet = self.integral(x, logarithm, || of(Digamma, x))?;
                if function == Lgamma {
                    jet
                } else {
                    of(Exp, &jet)?.scaled(&self.whole(1).negated_if(is_negative))
                }
            }
            Digamma => self.polygamma(0, x)?,
            LambertW => {
                // W′ = exp(−W)/(1 + W), so each integration gets one more order right.
                let w = value.at_ends(|x| x.lambertw(self.hints))?;
                let slope = |jet: Jet| self.quotient(&of(Exp, &jet.negated())?, &jet.plus(&one));
                (0..self.order)
                    .try_fold(Jet::constant(w.clone()), |jet, _| self.integral(x, w.clone(), || slope(jet)))?
            }
            _ => return None,
        })
    }

    pub(super) fn combine(&self, operator: Operator, a: Jet, b: Jet) -> Option<Jet> {
        match operator {
            Operator::Min | Operator::Max => {
                let (excess, is_max) = (b.negated().plus(&a), operator == Operator::Max);
                if let Some(is_greater) = excess.is_positive() {
                    return Some(if is_greater == is_max { a } else { b });
                }
                // The two are (a + b ± |a − b|)/2.
                let gap = self.abs(&excess)?;
                Some(a.plus(&b).plus(&if is_max { gap } else { gap.negated() }).halved())
            }
            Operator::Pow if b.is_constant() => self.real_power(&a, &b.value()),
            Operator::Pow => self.apply(Function::Exp, &self.product(&b, &self.apply(Function::Ln, &a)?)),
            Operator::Atan2 if b.is_positive() == Some(true) => {
                self.apply(Function::Atan, &self.quotient(&a, &b)?)
            }
            Operator::Atan2 if a.is_constant() && a.value().is_zero() => {
                b.value().is_negative().then(|| Jet::constant(self.pi()))
            }
            // atan2(y, x) = ±π/2 − atan(x/y), with the sign of y.
            Operator::Atan2 => {
                let quarter = self.pi().shifted(-1);
                let angle = self.apply(Function::Atan, &self.quotient(&b, &a)?)?.negated();
                Some(angle.plus(&Jet::constant(if a.is_positive()? { quarter } else { -&quarter })))
            }
            Operator::Hypot => self.apply(Function::Sqrt, &self.product(&a, &a).plus(&self.product(&b, &b))),
            Operator::Mod => Some(b.scaled(&-&(&a.value() * &b.value().recip()?).floor()?).plus(&a)),
            Operator::BesselJ => self.bessel(Bessel::J, order_of(&a)?, &b),
            Operator::BesselY => self.bessel(Bessel::Y, order_of(&a)?, &b),
            Operator::BesselI => self.bessel(Bessel::I, order_of(&a)?, &b),
            Operator::BesselK => self.bessel(Bessel::K, order_of(&a)?, &b),
            Operator::Polygamma => self.polygamma(order_of(&a).filter(|&n| n >= 0)?, &b),
            _ => None,
        }
    }
}
