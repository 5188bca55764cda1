//! The Bessel functions of integer order. Formulas are numbered as in chapter 10 of the DLMF.

use std::f64::consts::LOG2_E;

use tahr_ctc::Hints;

use super::elementary::{GUARD, LARGEST_ANGLE};
use super::gamma::factorial;
use super::{Precise, spend};

/// The power series takes a term and some bits for each unit of its argument, which is at most this.
const LARGEST_IN_SERIES: f64 = 4e4;
/// A bound on a slope needs few bits.
const SLOPE_BITS: i64 = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bessel {
    J,
    Y,
    I,
    K,
}

use Bessel::{I, J, K, Y};

impl Bessel {
    /// The values at x of the function of order n and of its first `count` derivatives.
    pub(super) fn derivatives(self, n: i64, count: i64, x: &Precise, hints: Hints) -> Option<Vec<Precise>> {
        let mut row: Vec<_> = (n - count..=n + count).map(|n| self.on(n, x, hints)).collect::<Option<_>>()?;
        let mut derivatives = Vec::new();
        while let Some(middle) = row.get(row.len() / 2) {
            derivatives.push(middle.clone());
            // 2·fₙ′ = ±fₙ₋₁ ± fₙ₊₁ (10.6.1, 10.29.1).
            let slope =
                |f: &[Precise]| (&f[0].negated_if(self == K) + &f[2].negated_if(self != I)).shifted(-1);
            row = row.windows(3).map(slope).collect();
        }
        Some(derivatives)
    }

    /// On an interval, where the series would lose too much by cancellation.
    fn on(self, n: i64, x: &Precise, hints: Hints) -> Option<Precise> {
        let is_odd = n % 2 != 0;
        let slope = match self {
            Y | K if !x.is_positive() => return None,
            _ if n < 0 => return Some(self.on(-n, x, hints)?.negated_if(is_odd && matches!(self, J | Y))),
            I if !is_odd => return x.abs().at_ends(|x| self.at(n, x, hints)),
            I | K => return x.at_ends(|x| self.at(n, x, hints)),
            _ if x.is_point() => Precise::default(),
            // 2·Jₙ′ = Jₙ₋₁ − Jₙ₊₁, and |Jₖ| is at most 1 and at most |x/2|ᵏ/k! (10.14.1, 10.14.4).
            J => {
                let half = x.abs().with_precision(SLOPE_BITS).shifted(-1);
                let bound = |k: i64| Some(&half.powi(k as u32) * &factorial(k, SLOPE_BITS).recip()?);
                Some(bound((n - 1).abs())?.hull(&bound(n + 1)?))
                    .filter(|it| it.magnitude() <= 0)
                    .unwrap_or(1.into())
            }
            // Jₖ² + Yₖ² falls with x and rises with |k|, by Nicholson's integral (10.9.30).
            Y => {
                let [least, _] = x.ends()[0].with_precision(SLOPE_BITS).ends();
                &J.at(n + 1, &least, hints)?.abs() + &Y.at(n + 1, &least, hints)?.abs()
            }
        };
        Some(&self.at(n, &x.mid(), hints)?.with_precision(x.precision()) + &(&x.spread() * &slope))
    }

    /// At a point of the domain, for n ≥ 0.
    fn at(self, n: i64, x: &Precise, hints: Hints) -> Option<Precise> {
        if x.is_negative() {
            return Some(self.at(n, &-x, hints)?.negated_if(n % 2 == 1));
        }
        let is_large = self != I && x.to_interval().lo() > (x.precision() + GUARD + 2 * n) as f64;
        is_large.then(|| self.hankel(n, x, hints)).flatten().or_else(|| self.series(n, x, hints))
    }

    /// With tₖ = (x/2)ⁿ·qᵏ/(k!·(n + k)!) and q = ∓x²/4, J and I are Σ tₖ. Y and K follow by 10.8.1 and 10.31.1.
    fn series(self, n: i64, x: &Precise, hints: Hints) -> Option<Precise> {
        let size = Some(x.to_interval().hi()).filter(|&size| size <= LARGEST_IN_SERIES)?;
        // The terms rise to about exp(x).
        let cancelled = size * LOG2_E * [1.0, 1.0, 0.0, 2.0][self as usize];
        let precision = x.precision() + GUARD + cancelled as i64;
        let (half, one) = (x.with_precision(precision).shifted(-1), Precise::whole(1, precision));
        let q = half.powi(2).negated_if(matches!(self, J | Y));
        let is_second_kind = matches!(self, Y | K);
        let mut term = &half.powi(n as u32) * &factorial(n, precision).recip()?;
        // The sum of the harmonic numbers Hₖ and Hₙ₊ₖ.
        let mut weight = (1..=n as u64).fold(Precise::default(), |sum, k| &sum + &one.divided_by(k));
        let (mut sum, mut weighted, mut largest) = (term.clone(), &term * &weight, term.magnitude());
        for k in 1.. {
            spend(hints, 4)?;
            term = (&term * &q).divided_by(k * (k + n as u64));
            (sum, largest) = (&sum + &term, largest.max(term.magnitude()));
            if is_second_kind {
                weight = &(&weight + &one.divided_by(k)) + &one.divided_by(k + n as u64);
                weighted = &weighted + &(&term * &weight);
            }
            // From k = x on a term is at most a quarter of the one before, and a weight at most twice. So each tail
            // is no larger than the last term.
            if term.is_zero() || (k as f64 >= size && term.magnitude() < largest - precision) {
                break;
            }
        }
        let sum = &sum + &term.symmetric();
        if !is_second_kind {
            return Some(sum);
        }
        // ψ(1) is minus Euler's constant.
        let logarithm = &half.ln()? - &one.polygamma(0, hints)?;
        let regular = &(&weighted + &(&term * &weight).symmetric()) - &(&logarithm * &sum).shifted(1);
        // (x/2)⁻ⁿ·Σ (n − k − 1)!/k!·(−q)ᵏ for k < n.
        let (mut pole, mut term) =
            (Precise::default(), &half.recip()?.powi(n as u32) * &factorial(n - 1, precision));
        for k in 1..=n as u64 {
            spend(hints, 2)?;
            pole = &pole + &term;
            term = (&term * &-&q).divided_by(k * (n as u64 - k).max(1));
        }
        Some(match self {
            Y => -&(&(&pole + &regular) * &Precise::pi(precision).recip()?),
            _ => (&pole + &regular.negated_if(n % 2 == 1)).shifted(-1),
        })
    }

    /// Hankel's expansions (10.17.3, 10.17.4, 10.40.2). From k = n on, the remainder of each sum is no larger than the
    /// first term that it leaves out (10.17(iii), 10.40(ii)). `None` if the terms do not become negligible.
    fn hankel(self, n: i64, x: &Precise, hints: Hints) -> Option<Precise> {
        let (negligible, size) = (-x.precision() - GUARD, x.to_interval().lo());
        let x = x.with_precision(x.precision() + GUARD + n + x.magnitude().min(LARGEST_ANGLE));
        let (step, mut term) = (x.recip()?.shifted(-3), Precise::whole(1, x.precision()));
        // The terms by their index modulo 4.
        let mut sums: [Precise; 4] = Default::default();
        let mut k = 0;
        while k <= n || term.magnitude() > negligible {
            // From n to 2x the terms fall, so the first that is left out also bounds the second.
            spend(hints, 2).filter(|()| ((k + 2) as f64) < 2.0 * size)?;
            sums[k as usize % 4] = &sums[k as usize % 4] + &term;
            k += 1;
            term = (&(&term * &step) * &(4 * n * n - (2 * k - 1).pow(2)).into()).divided_by(k as u64);
        }
        let (tail, pi) = (term.symmetric(), Precise::pi(x.precision()));
        if self == K {
            let sum = sums.iter().fold(tail, |sum, part| &sum + part);
            return Some(&(&(&pi * &x.shifted(1).recip()?).sqrt()? * &(-&x).exp()?) * &sum);
        }
        let [p, q] = [0, 1].map(|first| &(&sums[first] - &sums[first + 2]) + &tail);
        let [sine, cosine] = (&x - &(&pi * &(2 * n + 1).into()).shifted(-2)).sin_cos()?;
        let wave = if self == J { &(&p * &cosine) - &(&q * &sine) } else { &(&p * &sine) + &(&q * &cosine) };
        Some(&(&pi * &x).shifted(-1).sqrt()?.recip()? * &wave)
    }
}
