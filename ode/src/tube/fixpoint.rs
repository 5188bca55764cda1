//! Contractors in a loop.

use std::slice;

use super::error::{Result, TubeError};
use super::{Tube, TubeVector};

/// Ends a loop that keeps gaining, as one that halves a width toward zero does.
const MAX_ROUNDS: usize = 1000;

impl Tube {
    /// The same as [`TubeVector::fixpoint`].
    pub fn fixpoint(&mut self, ratio: f64, round: impl FnMut(&mut Self) -> Result) -> Result<usize> {
        repeat(self, slice::from_ref, ratio, round)
    }
}

impl TubeVector {
    /// Calls `round` again and again while some gate or envelope loses more than the share `ratio` of its
    /// width, but at most 1000 times. Returns the number of calls.
    pub fn fixpoint(&mut self, ratio: f64, round: impl FnMut(&mut Self) -> Result) -> Result<usize> {
        repeat(self, Self::components, ratio, round)
    }
}

fn repeat<T: Clone>(
    x: &mut T,
    tubes: fn(&T) -> &[Tube],
    ratio: f64,
    mut round: impl FnMut(&mut T) -> Result,
) -> Result<usize> {
    if !(0.0..=1.0).contains(&ratio) {
        return Err(TubeError::Invalid { argument: "the ratio of a fixpoint", expected: "from 0 to 1" });
    }
    let shrank = |(old, new): (&Tube, &Tube)| {
        old.parts().zip(new.parts()).any(|(old, new)| new.extent() < (1.0 - ratio) * old.extent())
    };
    for rounds in 1..=MAX_ROUNDS {
        let before = x.clone();
        round(x)?;
        if !tubes(&before).iter().zip(tubes(x)).any(shrank) {
            return Ok(rounds);
        }
    }
    Ok(MAX_ROUNDS)
}
