//! The contractors that keep all of a box or none of it.

use tahr_interval::Interval;

use crate::footprint::{listed, sorted};
use crate::{Contractor, Empty, Hints};

/// Keeps every point. Its opposite is [`Empty`], which as a contractor keeps none.
#[derive(Clone, Copy, Debug, Default)]
pub struct Identity;

/// Implements a contractor that gives `$outcome` whatever the box.
macro_rules! constant {
    ($type:ty, $outcome:expr) => {
        impl Contractor for $type {
            fn contract(&mut self, _: &mut [Interval], _: Hints) -> Result<(), Empty> {
                $outcome
            }

            fn contract_batch(&mut self, batch: &mut crate::Batch, hints: Hints) {
                if self.contract(&mut [], hints).is_err() {
                    batch.keep(tahr_interval::simd::Mask::NONE);
                }
            }

            fn inputs(&self) -> Option<&[usize]> {
                Some(&[])
            }

            fn outputs(&self) -> Option<&[usize]> {
                Some(&[])
            }

            fn is_idempotent(&self) -> bool {
                true
            }
        }
    };
}

constant!(Identity, Ok(()));
constant!(Empty, Err(Empty));

/// Empties the boxes that are small enough, and leaves the others alone. Its set is empty: it serves to
/// end a paving, or to hold a contractor back until some variables are known.
#[derive(Clone, Debug)]
pub struct Precision {
    width: f64,
    variables: Option<Vec<usize>>,
}

impl Precision {
    /// A box is small once no side is wider than `width`. A side with no double inside counts as small.
    pub fn new(width: f64) -> Self {
        Self { width, variables: None }
    }

    /// Looks only at these variables.
    #[must_use]
    pub fn variables(self, variables: impl IntoIterator<Item = usize>) -> Self {
        Self { variables: Some(sorted(variables)), ..self }
    }
}

/// Whether `side` is wider than `precision` and has a double strictly inside.
#[inline]
pub fn is_splittable(side: Interval, precision: f64) -> bool {
    side.hi() - side.lo() > precision && side.lo().next_up() < side.hi()
}

impl Contractor for Precision {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        hints.spend(self.inputs().map_or(x.len(), <[_]>::len));
        let is_wide = listed(self.inputs(), x.len()).any(|variable| is_splittable(x[variable], self.width));
        if is_wide { Ok(()) } else { Err(Empty) }
    }

    fn inputs(&self) -> Option<&[usize]> {
        self.variables.as_deref()
    }

    fn outputs(&self) -> Option<&[usize]> {
        Some(&[])
    }

    fn is_idempotent(&self) -> bool {
        true
    }
}
