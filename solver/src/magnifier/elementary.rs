//! The elementary functions in high precision, from their series. Each gives `None` outside its domain, and for a
//! huge argument.

use tahr_interval::Interval;

use super::precise::{BITS, Precise};

/// Arguments are halved until they are below 2^-SMALL, where a series gains at least that many bits with each term.
const SMALL: i64 = 8;
/// Arguments are below 2^LARGEST, which keeps every exponent far from overflow.
const LARGEST: i64 = 28;

/// Σ (±1)ᵏ·tₖ for tₖ₊₁ = tₖ·`step`·a/b, where (a, b) = `ratio(k)` and each term is at most half the one before. The
/// tail is then no larger than the last term.
fn series(first: Precise, step: &Precise, ratio: impl Fn(u32) -> (i64, u32)) -> Precise {
    let (mut sum, mut term, negligible) = (first.clone(), first.clone(), first.magnitude() - BITS);
    for k in 0.. {
        if term.is_zero() || term.magnitude() < negligible {
            break;
        }
        let (above, below) = ratio(k);
        term = (&(&term * step) * &above.into()).divided_by(below);
        sum = &sum + &term;
    }
    &sum + &term.symmetric()
}

impl Precise {
    /// How often to halve the argument of a series.
    fn halvings(&self) -> Option<i64> {
        (self.magnitude() <= LARGEST).then(|| (self.magnitude() + SMALL).max(0))
    }

    /// How far each point is from the middle, either way.
    fn spread(&self) -> Self {
        (self - &self.mid()).symmetric()
    }

    pub(super) fn exp(&self) -> Option<Self> {
        let halvings = self.halvings()?;
        let small = series(1.into(), &self.shifted(-halvings), |k| (1, k + 1));
        Some((0..halvings).fold(small, |value, _| &value * &value))
    }

    /// The sine and the cosine, at the middle; neither changes faster than its argument.
    pub(super) fn sin_cos(&self) -> Option<[Self; 2]> {
        let halvings = self.halvings()?;
        let x = self.mid().shifted(-halvings);
        let square = &x * &x;
        let sine = series(x, &square, |k| (-1, (2 * k + 2) * (2 * k + 3)));
        let cosine = series(1.into(), &square, |k| (-1, (2 * k + 1) * (2 * k + 2)));
        let doubled = |[sine, cosine]: [Self; 2], _| {
            [(&sine * &cosine).shifted(1), &Self::from(1) - &(&sine * &sine).shifted(1)]
        };
        Some((0..halvings).fold([sine, cosine], doubled).map(|value| &value + &self.spread()))
    }

    /// With y a guess at the middle m: ln m = y + ln(m·e⁻ʸ), whose argument is close to 1. The slope is 1/x.
    pub(super) fn ln(&self) -> Option<Self> {
        let middle = self.is_positive().then(|| self.mid())?;
        let mantissa = middle.shifted(-middle.magnitude()).to_interval().mid();
        let guess = Self::of((mantissa.ln() + middle.magnitude() as f64 * std::f64::consts::LN_2).into())?;
        let z = Some(&(&middle * &(-&guess).exp()?) - &1.into()).filter(|z| z.magnitude() <= -SMALL)?;
        let correction = series(z.clone(), &z, |k| (-i64::from(k + 1), k + 2));
        Some(&(&guess + &correction) + &(&self.spread() * &self.recip()?))
    }

    /// With y a guess at the middle m: atan m = y + atan((m·cos y − sin y)/(cos y + m·sin y)). The slope is at most 1.
    pub(super) fn atan(&self) -> Option<Self> {
        let middle = self.mid();
        let guess = Self::of(Interval::point(middle.to_interval().mid().atan()))?;
        let [sine, cosine] = guess.sin_cos()?;
        let divisor = Some(&cosine + &(&middle * &sine)).filter(Self::is_positive)?;
        let z =
            Some(&(&(&middle * &cosine) - &sine) * &divisor.recip()?).filter(|z| z.magnitude() <= -SMALL)?;
        let correction = series(z.clone(), &(&z * &z), |k| (-i64::from(2 * k + 1), 2 * k + 3));
        Some(&(&guess + &correction) + &self.spread())
    }

    pub(super) fn pi() -> Option<Self> {
        Some(Self::from(1).atan()?.shifted(2))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(x: f64) -> Precise {
        Precise::of(x.into()).unwrap()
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
        let [sine, cosine] = (&Precise::pi().unwrap() * &1001.into()).sin_cos().unwrap();
        assert_zero(sine);
        assert_zero(&cosine + &1.into());
    }

    #[test]
    fn intervals_hold_the_values_at_their_points() {
        for (lo, hi) in [(0.1, 0.2), (1.0, 1.5), (3.0, 9.0), (20.0, 20.001)] {
            let whole = Precise::of(Interval::new(lo, hi)).unwrap();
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
