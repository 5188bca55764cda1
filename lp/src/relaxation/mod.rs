//! Ways to enclose a system's solutions in a polytope.

mod affine;
pub(crate) mod atoms;
pub(crate) mod entropy;
pub(crate) mod envelope;
mod fixed;
mod lifted;
mod taylor;

use std::fmt;

pub use affine::Affine;
use dyn_clone::DynClone;
pub use fixed::Fixed;
pub use lifted::Lifted;
use tahr_ctc::{Empty, Hints};
use tahr_interval::Interval;
pub use taylor::{InnerTaylor, XTaylor};

use crate::Polytope;

/// Adds linear rows that every solution in a box satisfies. A relaxation must be `Clone`.
///
/// ```
/// use tahr_lp::ctc::{Empty, Hints};
/// use tahr_lp::interval::Interval;
/// use tahr_lp::{Polytope, Relaxation};
///
/// /// y ≤ x² lies under the chord: y − (a + b)·x ≤ −a·b on x ∈ [a, b].
/// #[derive(Clone)]
/// struct Chord;
///
/// impl Relaxation for Chord {
///     fn relax(&mut self, x: &[Interval], polytope: &mut Polytope, _: Hints) -> Result<(), Empty> {
///         let (a, b) = (Interval::point(x[0].lo()), Interval::point(x[0].hi()));
///         polytope.add_row([(1, Interval::ONE), (0, -(a + b))], ..=(-a * b).hi());
///         Ok(())
///     }
/// }
/// ```
pub trait Relaxation: DynClone + Send {
    /// Adds rows, and perhaps columns, for the box `x`, which gives the polytope's first columns. It may
    /// have more sides than the relaxation's system has variables.
    fn relax(&mut self, x: &[Interval], polytope: &mut Polytope, hints: Hints) -> Result<(), Empty>;

    /// May add rows that `point`, a value for each column, violates.
    fn cut(&mut self, point: &[f64], polytope: &mut Polytope, hints: Hints) {
        let _ = (point, polytope, hints);
    }

    /// May add rows that are tight at `point`, a value for each of the first variables, such as a local optimum.
    fn touch(&mut self, point: &[f64], polytope: &mut Polytope, hints: Hints) {
        let _ = (point, polytope, hints);
    }

    /// The rows of both.
    fn and<R: Relaxation>(self, other: R) -> Both<Self, R>
    where
        Self: Sized,
    {
        Both(self, other)
    }
}

dyn_clone::clone_trait_object!(Relaxation);

impl fmt::Debug for dyn Relaxation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Relaxation")
    }
}

impl Relaxation for Box<dyn Relaxation> {
    fn relax(&mut self, x: &[Interval], polytope: &mut Polytope, hints: Hints) -> Result<(), Empty> {
        (**self).relax(x, polytope, hints)
    }

    fn cut(&mut self, point: &[f64], polytope: &mut Polytope, hints: Hints) {
        (**self).cut(point, polytope, hints);
    }

    fn touch(&mut self, point: &[f64], polytope: &mut Polytope, hints: Hints) {
        (**self).touch(point, polytope, hints);
    }
}

/// The intersection of two relaxations. Made by [`Relaxation::and`].
#[derive(Clone, Debug)]
pub struct Both<A, B>(A, B);

impl<A: Relaxation + Clone, B: Relaxation + Clone> Relaxation for Both<A, B> {
    fn relax(&mut self, x: &[Interval], polytope: &mut Polytope, hints: Hints) -> Result<(), Empty> {
        self.0.relax(x, polytope, hints)?;
        self.1.relax(x, polytope, hints)
    }

    fn cut(&mut self, point: &[f64], polytope: &mut Polytope, hints: Hints) {
        self.0.cut(point, polytope, hints);
        self.1.cut(point, polytope, hints);
    }

    fn touch(&mut self, point: &[f64], polytope: &mut Polytope, hints: Hints) {
        self.0.touch(point, polytope, hints);
        self.1.touch(point, polytope, hints);
    }
}
