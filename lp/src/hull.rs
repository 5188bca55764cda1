use tahr_ctc::{Contractor, Empty, Hints};
use tahr_interval::Interval;

use crate::{LinearProgram, LpSolver, Relaxation};

/// Shrinks a box to the hull of a relaxation's polytope, by up to two LPs for each variable in the
/// [scope](Hints::scope). Its fixpoint over [`XTaylor`](crate::XTaylor) is X-Newton.
#[derive(Clone, Debug)]
pub struct PolytopeHull(LinearProgram);

impl PolytopeHull {
    /// The hull of `relaxation`, on the [`Automatic`](crate::Automatic) back end.
    pub fn new(relaxation: impl Relaxation + 'static) -> Self {
        Self(LinearProgram::new(relaxation))
    }

    /// Replaces the back end.
    #[must_use]
    pub fn lp_solver(self, solver: impl LpSolver + 'static) -> Self {
        Self(self.0.lp_solver(solver))
    }
}

impl Contractor for PolytopeHull {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.0.build(x, hints)?;
        self.0.tighten_all(
            (0..x.len()).filter(|variable| hints.scope().is_none_or(|scope| scope.contains(variable))),
            hints,
        )?;
        self.0.narrow(x)
    }
}
