//! The logarithm of the gamma function and its derivatives, from Stirling's series.
//!
//! A recurrence first moves the argument to a large positive z. There, for each derivative, the remainder of the series
//! is no larger than the first term that is left out (DLMF 5.11(ii), from Binet's integral).

use std::cell::RefCell;

use num_bigint::BigInt;
use tahr_ctc::Hints;

use super::elementary::GUARD;
use super::{Precise, spend};

/// The recurrence takes a step for each unit, so no argument is below this.
const LEAST_ARGUMENT: f64 = -1e5;

/// The tangent numbers 1, 2, 16, … so far, with the last column of Brent and Harvey's table for them.
struct Tangents {
    numbers: Vec<BigInt>,
    column: Vec<BigInt>,
}

impl Tangents {
    fn extend(&mut self) {
        let j = self.column.len();
        self.column.push(BigInt::default());
        self.column[0] *= j;
        for k in 1..=j {
            let from_above = &self.column[k - 1] * (j - k + 2);
            self.column[k] *= j - k;
            self.column[k] += from_above;
        }
        self.numbers.push(self.column[j].clone());
    }
}

/// B₂ₖ = ±2k·Tₖ/(4ᵏ·(4ᵏ − 1)), which is positive for an odd k.
fn bernoulli(k: i64, precision: i64) -> Option<Precise> {
    thread_local! {
        static TANGENTS: RefCell<Tangents> = RefCell::new(Tangents { numbers: vec![1.into()], column: vec![1.into()] });
    }
    let numerator = TANGENTS.with_borrow_mut(|tangents| {
        while tangents.numbers.len() < k as usize {
            tangents.extend();
        }
        &tangents.numbers[k as usize - 1] * if k % 2 == 1 { 2 * k } else { -2 * k }
    });
    let divisor = Precise::whole((BigInt::from(1) << (2 * k)) - 1, precision);
    Some((&Precise::whole(numerator, precision) * &divisor.recip()?).shifted(-2 * k))
}

pub(super) fn factorial(n: i64, precision: i64) -> Precise {
    (2..=n).fold(Precise::whole(1, precision), |product, factor| &product * &factor.into())
}

/// Σ B₂ₖ·(2k + m − 1)!/((2k)!·z²ᵏ⁺ᵐ) from k = 1, with its remainder, for m ≥ −1.
fn stirling(m: i64, z: &Precise, hints: Hints) -> Option<Precise> {
    let reciprocal = z.recip()?;
    let step = reciprocal.powi(2);
    let mut weight = (&factorial(m + 1, z.precision()) * &reciprocal.powi((m + 2) as u32)).shifted(-1);
    let (mut sum, negligible) = (Precise::default(), weight.magnitude() - z.precision());
    for k in 1.. {
        spend(hints, 5)?;
        let term = &bernoulli(k, z.precision())? * &weight;
        if term.magnitude() < negligible {
            return Some(&sum + &term.symmetric());
        }
        sum = &sum + &term;
        let growth = Precise::from((2 * k + m) * (2 * k + m + 1));
        weight = (&(&weight * &step) * &growth).divided_by(((2 * k + 1) * (2 * k + 2)) as u64);
    }
    None
}

impl Precise {
    /// The same with guard bits, and the steps from it to a z at which the series for order m soon has a negligible term.
    fn steps_to_stirling(&self, m: i64) -> Option<(Self, i64)> {
        let least = Some(self.to_interval().lo()).filter(|&least| least >= LEAST_ARGUMENT)?;
        let x = self.with_precision(self.precision() + GUARD);
        let steps = ((x.precision() / 2 + m) as f64 - least).max(0.0) as i64;
        Some((x, steps))
    }

    /// ln|Γ(x)|, and whether Γ(x) is negative. Γ(x) = Γ(x + n)/(x·(x + 1)⋯(x + n − 1)).
    pub(super) fn lgamma(&self, hints: Hints) -> Option<(Self, bool)> {
        let (x, steps) = self.steps_to_stirling(0)?;
        let mut product = Self::whole(1, x.precision());
        for step in 0..steps {
            spend(hints, 1)?;
            product = &product * &(&x + &step.into());
        }
        let (divisor, z) = (product.abs().ln()?, &x + &steps.into());
        // ln Γ(z) = (z − ½)·ln z − z + ½·ln 2π + …
        let leading = &(&(&z - &Self::from(1).shifted(-1)) * &z.ln()?) - &z;
        let rest = &Self::pi(x.precision()).shifted(1).ln()?.shifted(-1) + &stirling(-1, &z, hints)?;
        Some(((&(&leading + &rest) - &divisor).with_precision(self.precision()), product.is_negative()))
    }

    /// Derivative m of ψ. With s = (−1)ᵐ⁺¹: s·ψ⁽ᵐ⁾(x) = s·ψ⁽ᵐ⁾(x + 1) + m!/xᵐ⁺¹.
    pub(super) fn polygamma(&self, m: i64, hints: Hints) -> Option<Self> {
        let (x, steps) = self.steps_to_stirling(m)?;
        // The sum is kept as a fraction, since a division costs many products.
        let (mut above, mut below) = (Self::default(), Self::whole(1, x.precision()));
        for step in 0..steps {
            spend(hints, 3)?;
            let power = (&x + &step.into()).powi(m as u32 + 1);
            (above, below) = (&(&above * &power) + &below, &below * &power);
        }
        let (poles, z) = (&above * &below.recip()?, &x + &steps.into());
        // s·ψ⁽ᵐ⁾(z) = (m − 1)!/zᵐ + m!/(2·zᵐ⁺¹) + …, with −ln z as the first term for m = 0.
        let leading = if m == 0 { -&z.ln()? } else { z.recip()?.powi(m as u32).divided_by(m as u64) };
        let powers = &(&leading + &z.recip()?.powi(m as u32 + 1).shifted(-1)) + &poles;
        let sum = &(&powers * &factorial(m, x.precision())) + &stirling(m, &z, hints)?;
        Some(sum.negated_if(m % 2 == 0).with_precision(self.precision()))
    }
}
