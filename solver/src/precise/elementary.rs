//! The elementary functions in high precision, from their series. Each gives `None` outside its domain, and for a
//! huge argument.

use super::Precise;

/// The bits that are added against the rounding errors of a long series.
pub(super) const GUARD: i64 = 24;
/// What is left after a guess in doubles is below 2^-SMALL.
const SMALL: i64 = 8;
/// The argument of exp is below 2^LARGEST, which keeps every exponent far from overflow.
const LARGEST: i64 = 28;
/// An angle is below 2^LARGEST_ANGLE. Each of those bits costs a doubling.
pub(super) const LARGEST_ANGLE: i64 = 1100;

/// Σ (±1)ᵏ·tₖ for tₖ₊₁ = tₖ·`step`·a/b, where (a, b) = `ratio(k)` and each term is at most half the one before. The
/// tail is then no larger than the last term.
fn series(first: Precise, step: &Precise, ratio: impl Fn(i64) -> (i64, i64)) -> Precise {
    let (mut sum, mut term, negligible) =
        (first.clone(), first.clone(), first.magnitude() - step.precision());
    for k in 0.. {
        if term.is_zero() || term.magnitude() < negligible {
            break;
        }
        let (above, below) = ratio(k);
        // A term needs only the bits that reach the sum.
        let short = step.with_precision((term.magnitude() - negligible + GUARD).min(step.precision()));
        term = (&(&term.with_precision(short.precision()) * &short) * &above.into()).divided_by(below as u64);
        sum = &sum + &term;
    }
    &sum.with_precision(step.precision()) + &term.symmetric()
}

impl Precise {
    /// How often to halve the argument of a series. That balances the terms against the doublings.
    fn halvings(&self) -> i64 {
        (self.magnitude() + (self.precision().isqrt() / 2).max(SMALL)).max(0)
    }

    /// How far each point is from the middle, either way.
    pub(super) fn spread(&self) -> Self {
        (self - &self.mid()).symmetric()
    }

    pub(super) fn exp(&self) -> Option<Self> {
        if self.magnitude() > LARGEST {
            // eˣ < 2ˣ for a negative x.
            let is_negligible = (self + &(1 << (LARGEST - 1)).into()).is_negative();
            let bound = Self::whole(1, self.precision()).shifted(-(1 << (LARGEST - 1)));
            return is_negligible.then(|| bound.hull(&Self::default()));
        }
        let halvings = self.halvings();
        let x = self.with_precision(self.precision() + halvings + GUARD).shifted(-halvings);
        let small = series(Self::whole(1, x.precision()), &x, |k| (1, k + 1));
        Some((0..halvings).fold(small, |value, _| &value * &value).with_precision(self.precision()))
    }

    /// The sine and the cosine, at the middle; neither changes faster than its argument.
    pub(super) fn sin_cos(&self) -> Option<[Self; 2]> {
        let halvings = (self.magnitude() <= LARGEST_ANGLE).then(|| self.halvings())?;
        let x = self.mid().with_precision(self.precision() + 2 * halvings + GUARD).shifted(-halvings);
        let square = &x * &x;
        let cosine = series(Self::whole(1, x.precision()), &square, |k| (-1, (2 * k + 1) * (2 * k + 2)));
        let sine = series(x, &square, |k| (-1, (2 * k + 2) * (2 * k + 3)));
        let doubled = |[sine, cosine]: [Self; 2], _| {
            [(&sine * &cosine).shifted(1), &Self::from(1) - &(&sine * &sine).shifted(1)]
        };
        let values = (0..halvings).fold([sine, cosine], doubled);
        Some(values.map(|value| &value.with_precision(self.precision()) + &self.spread()))
    }

    /// The logarithm of a positive point, roughly.
    pub(super) fn rough_ln(&self) -> f64 {
        let mantissa = self.shifted(-self.magnitude()).to_interval().mid();
        mantissa.ln() + self.magnitude() as f64 * std::f64::consts::LN_2
    }

    /// With y a guess at the middle m: ln m = y + ln(m·e⁻ʸ), whose argument is close to 1. The slope is 1/x.
    pub(super) fn ln(&self) -> Option<Self> {
        let middle = self.is_positive().then(|| self.mid())?;
        let guess = Self::of(middle.rough_ln().into(), self.precision() + GUARD)?;
        let z = Some(&(&middle * &(-&guess).exp()?) - &1.into()).filter(|z| z.magnitude() <= -SMALL)?;
        let correction = series(z.clone(), &z, |k| (-k - 1, k + 2));
        Some(&(&guess + &correction).with_precision(self.precision()) + &(&self.spread() * &self.recip()?))
    }

    /// With y a guess at the middle m: atan m = y + atan((m·cos y − sin y)/(cos y + m·sin y)). The slope is
    /// 1/(1 + x²).
    pub(super) fn atan(&self) -> Option<Self> {
        let middle = self.mid();
        let guess = Self::of(middle.to_interval().mid().atan().into(), self.precision() + GUARD)?;
        let [sine, cosine] = guess.sin_cos()?;
        let divisor = Some(&cosine + &(&middle * &sine)).filter(Self::is_positive)?;
        let z =
            Some(&(&(&middle * &cosine) - &sine) * &divisor.recip()?).filter(|z| z.magnitude() <= -SMALL)?;
        let correction = series(z.clone(), &(&z * &z), |k| (-2 * k - 1, 2 * k + 3));
        let [least, _] = self.abs().ends();
        let slope = (&least.powi(2) + &1.into()).recip()?;
        Some(&(&guess + &correction).with_precision(self.precision()) + &(&self.spread() * &slope))
    }

    /// Machin's formula: π = 16·atan(1/5) − 4·atan(1/239).
    pub(super) fn pi(precision: i64) -> Self {
        let one = Self::whole(1, precision + GUARD);
        let atan_over =
            |n: i64| series(one.divided_by(n as u64), &one, |k| (-2 * k - 1, (2 * k + 3) * n * n));
        (&atan_over(5).shifted(4) - &atan_over(239).shifted(2)).with_precision(precision)
    }
}

#[cfg(test)]
mod tests {
    use tahr_interval::Interval;

    use super::*;

    fn at(x: f64) -> Precise {
        Precise::of(x.into(), 256).unwrap()
    }

    #[track_caller]
    fn assert_zero(difference: Precise) {
        assert!(difference.to_interval().contains(0.0) && difference.magnitude() < -180, "{difference:?}");
    }

    #[test]
    fn identities_hold_to_many_digits() {
        for x in [1e-30, 0.001, 0.3, 1.0, 2.5, 40.0, 700.0, 1e5] {
            assert_zero(&at(x).exp().unwrap().ln().unwrap() - &at(x));
            assert_zero(&(&at(x).exp().unwrap() * &at(-x).exp().unwrap()) - &1.into());
            let [sine, cosine] = at(x).atan().unwrap().sin_cos().unwrap();
            assert_zero(&(&sine * &cosine.recip().unwrap()) - &at(x));
        }
        let [sine, cosine] = (&Precise::pi(256) * &1001.into()).sin_cos().unwrap();
        assert_zero(sine);
        assert_zero(&cosine + &1.into());
    }

    #[test]
    fn intervals_hold_the_values_at_their_points() {
        for (lo, hi) in [(0.1, 0.2), (1.0, 1.5), (3.0, 9.0), (20.0, 20.001)] {
            let whole = Precise::of(Interval::new(lo, hi), 256).unwrap();
            for x in [lo, hi].map(Interval::point) {
                let [sine, cosine] = whole.sin_cos().unwrap();
                let pairs = [(whole.exp(), x.exp()), (whole.ln(), x.ln()), (whole.atan(), x.atan())];
                for (precise, plain) in
                    pairs.into_iter().chain([(Some(sine), x.sin()), (Some(cosine), x.cos())])
                {
                    assert!(precise.unwrap().to_interval().intersects(plain));
                }
            }
        }
    }

    #[test]
    fn a_value_beyond_the_doubles_rounds_outward() {
        assert_eq!(at(5000.0).exp().unwrap().to_interval(), Interval::new(f64::MAX, f64::INFINITY));
        assert_eq!(at(-5000.0).exp().unwrap().to_interval(), Interval::new(0.0, f64::from_bits(1)));
    }
}
