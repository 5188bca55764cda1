//! The one trait.

use std::fmt;

use dyn_clone::DynClone;
use tahr_interval::Interval;

use crate::{Batch, Composition, Fixpoint, Hints, Throttle, Throttled};

/// The proof that a box holds no point of a contractor's set. It is also the contractor of the empty set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Empty;

impl Empty {
    /// `side`, unless it is empty.
    #[inline]
    pub fn check(side: Interval) -> Result<Interval, Self> {
        if side.is_empty() { Err(Self) } else { Ok(side) }
    }
}

impl fmt::Display for Empty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the box holds no solution")
    }
}

impl std::error::Error for Empty {}

/// Shrinks boxes without losing any point of some set.
///
/// Only [`contract`](Self::contract) is needed; the other methods make things faster. A search gives each
/// thread its own clone, so a contractor must be `Clone`, which is all that the bound `DynClone` asks.
///
/// ```
/// use tahr_ctc::{Contractor, Empty, Hints};
/// use tahr_ctc::interval::Interval;
///
/// /// The points whose coordinates are in increasing order.
/// #[derive(Clone)]
/// struct Sorted;
///
/// impl Contractor for Sorted {
///     fn contract(&mut self, x: &mut [Interval], _: Hints) -> Result<(), Empty> {
///         for i in 1..x.len() {
///             x[i] = Empty::check(x[i].intersection((x[i - 1].lo()..).into()))?;
///             x[i - 1] = Empty::check(x[i - 1].intersection((..=x[i].hi()).into()))?;
///         }
///         Ok(())
///     }
/// }
///
/// let mut x = [Interval::new(0.0, 9.0), Interval::new(0.0, 9.0), Interval::new(-9.0, 2.0)];
/// Sorted.fixpoint(0.1).contract(&mut x, Hints::default())?;
/// assert_eq!(x, [Interval::new(0.0, 2.0); 3]);
/// # Ok::<(), Empty>(())
/// ```
pub trait Contractor: DynClone + Send {
    /// Shrinks `x`, which has no empty side, and leaves it with none. After `Err`, `x` means nothing.
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty>;

    /// Shrinks each live box of the batch. By default it takes them one by one.
    fn contract_batch(&mut self, batch: &mut Batch, hints: Hints) {
        batch.contract_each(|x| self.contract(x, hints));
    }

    /// The variables on which the result may depend, in increasing order; `None` for all.
    fn inputs(&self) -> Option<&[usize]> {
        None
    }

    /// The variables that may shrink, in increasing order; `None` for all.
    fn outputs(&self) -> Option<&[usize]> {
        None
    }

    /// Whether a second call in a row gains nothing worth its cost.
    fn is_idempotent(&self) -> bool {
        false
    }

    /// This contractor, and then `next`.
    fn then(self, next: impl Contractor + 'static) -> Composition
    where
        Self: Sized + 'static,
    {
        Composition::new([self.boxed(), next.boxed()])
    }

    /// This contractor, again and again while some side loses more than the share `ratio` of its width.
    fn fixpoint(self, ratio: f64) -> Fixpoint<Self>
    where
        Self: Sized,
    {
        Fixpoint::new(self, ratio)
    }

    /// This contractor, as often as it pays.
    fn throttled(self, throttle: Throttle) -> Throttled<Self>
    where
        Self: Sized,
    {
        Throttled::new(self, throttle)
    }

    /// This contractor with its type erased, to keep it among others.
    fn boxed(self) -> Box<dyn Contractor>
    where
        Self: Sized + 'static,
    {
        Box::new(self)
    }
}

dyn_clone::clone_trait_object!(Contractor);

impl fmt::Debug for dyn Contractor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Contractor").field("inputs", &self.inputs()).finish_non_exhaustive()
    }
}

impl Contractor for Box<dyn Contractor> {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        (**self).contract(x, hints)
    }

    fn contract_batch(&mut self, batch: &mut Batch, hints: Hints) {
        (**self).contract_batch(batch, hints);
    }

    fn inputs(&self) -> Option<&[usize]> {
        (**self).inputs()
    }

    fn outputs(&self) -> Option<&[usize]> {
        (**self).outputs()
    }

    fn is_idempotent(&self) -> bool {
        (**self).is_idempotent()
    }

    fn boxed(self) -> Box<dyn Contractor> {
        self
    }
}
