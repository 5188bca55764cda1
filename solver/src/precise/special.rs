//! The error function and Lambert's W. Both are monotone, so their values at the ends of an interval enclose it.

use std::f64::consts::{E, LOG2_E};

use tahr_ctc::Hints;

use super::elementary::GUARD;
use super::{Precise, spend};

/// Newton's method for W doubles its digits from the first few steps on.
const MOST_STEPS: usize = 40;

impl Precise {
    /// The hull of the values of a function at the two ends.
    pub(super) fn at_ends(&self, function: impl Fn(&Self) -> Option<Self>) -> Option<Self> {
        let [lo, hi] = self.ends();
        let first = function(&lo)?;
        let values = if self.is_point() { first } else { first.hull(&function(&hi)?) };
        Some(values.with_precision(self.precision()))
    }

    /// 2/√π·exp(−x²), the slope of erf.
    fn bell(&self) -> Option<Self> {
        Some(&(-&self.powi(2)).exp()? * &Self::two_over_root_pi(self.precision())?)
    }

    pub(super) fn two_over_root_pi(precision: i64) -> Option<Self> {
        Some(Self::pi(precision).sqrt()?.recip()?.shifted(1))
    }

    /// Whether exp(−x²), about the least term of the asymptotic series of erfc, is negligible at this point.
    fn is_in_tail(&self) -> bool {
        self.to_interval().mig().powi(2) > (self.precision() + GUARD) as f64
    }

    /// At a point: erf x = 2/√π·exp(−x²)·Σ x·(2x²)ᵏ/(3·5⋯(2k + 1)).
    pub(super) fn erf(&self, hints: Hints) -> Option<Self> {
        if self.is_in_tail() {
            return Some((&Self::from(1) - &self.abs().erfc(hints)?).negated_if(self.is_negative()));
        }
        let x = self.with_precision(self.precision() + GUARD);
        let (step, mut term, mut sum) = (x.powi(2).shifted(1), x.clone(), x.clone());
        // From k = 2x² on each term is at most half the one before, so the tail is no larger than the last.
        let (halving, mut k) = (step.to_interval().hi(), 0);
        while !term.is_zero() && ((k as f64) < halving || term.magnitude() > sum.magnitude() - x.precision())
        {
            spend(hints, 2)?;
            term = (&term * &step).divided_by(2 * k + 3);
            (sum, k) = (&sum + &term, k + 1);
        }
        Some(&(&sum + &term.symmetric()) * &x.bell()?)
    }

    /// At a point. For a large x, erfc x = exp(−x²)/(x·√π)·Σ 1·3⋯(2k − 1)/(−2x²)ᵏ, whose remainder is no larger than
    /// the first term that is left out (DLMF 7.12(i)).
    pub(super) fn erfc(&self, hints: Hints) -> Option<Self> {
        if !(self.is_positive() && self.is_in_tail()) {
            let cancelled = if self.is_positive() { self.to_interval().hi().powi(2) * LOG2_E } else { 0.0 };
            return Some(
                &Self::from(1) - &self.with_precision(self.precision() + cancelled as i64).erf(hints)?,
            );
        }
        let x = self.with_precision(self.precision() + GUARD);
        let (step, mut term) = (-&x.powi(2).shifted(1).recip()?, Self::whole(1, x.precision()));
        let (mut sum, mut odd) = (Self::default(), 1);
        while term.magnitude() > -x.precision() {
            spend(hints, 2)?;
            sum = &sum + &term;
            (term, odd) = (&(&term * &step) * &odd.into(), odd + 2);
        }
        Some(&(&(&sum + &term.symmetric()) * &x.bell()?) * &x.recip()?.shifted(-1))
    }

    /// At a point above −1/e. Newton's method guesses, and w·exp(w), which rises from w = −1 on, brackets the guess.
    pub(super) fn lambertw(&self, hints: Hints) -> Option<Self> {
        if self.is_zero() {
            return Some(self.clone());
        }
        // Near the branch point the function is flat, which costs up to half the bits.
        let is_near_branch = self.to_interval().lo() < -0.25;
        let x = self.with_precision(self.precision() * if is_near_branch { 2 } else { 1 } + GUARD);
        let mut w = match x.to_interval().mid() {
            _ if is_near_branch => {
                let gap = &(&x * &Self::whole(1, x.precision()).exp()?) + &1.into();
                (&gap.shifted(1).sqrt()? - &1.into()).mid()
            }
            near if near < 0.5 => x.clone(),
            near if near < E => Self::of(near.ln_1p().into(), x.precision())?,
            _ => Self::of((x.rough_ln() - x.rough_ln().ln()).into(), x.precision())?,
        };
        let excess = |w: &Self| Some(w - &(&x * &(-w).exp()?));
        let radius = |w: &Self| Self::from(1).shifted(w.magnitude() - self.precision());
        for _ in 0..MOST_STEPS {
            spend(hints, 100)?;
            let step = &excess(&w)? * &(&w + &1.into()).recip()?;
            w = (&w - &step).mid();
            if step.magnitude() < radius(&w).magnitude() - 2 {
                break;
            }
        }
        let around = &w + &radius(&w).symmetric();
        let [lo, hi] = around.ends();
        ((&lo + &1.into()).is_positive() && excess(&lo)?.is_negative() && excess(&hi)?.is_positive())
            .then_some(around)
    }
}
