//! From a guess to a proof that a solution exists.

use tahr_ctc::Hints;
use tahr_expr::System;
use tahr_interval::{Interval, IntervalBox};

use crate::proofs::Proofs;

/// Proves that a system has a solution at or very near a given point, on the system as it was written.
///
/// ```
/// use tahr_expr::{System, variables};
///
/// let [x, y] = variables(["x", "y"]);
/// let circle = System::builder().variables([&x, &y], ..).constraint((x.sqr() + y.sqr()).equals(1.0)).build()?;
/// let mut witness = tahr_solver::Witness::new(&circle);
/// let thin = witness.near(&[0.6, 0.8], Default::default()).unwrap();
/// assert!(thin.width() < 1e-15);
/// # Ok::<(), tahr_expr::SystemError>(())
/// ```
#[derive(Clone)]
pub struct Witness {
    proofs: Proofs,
    domain: IntervalBox,
    thin: IntervalBox,
}

impl std::fmt::Debug for Witness {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Witness").finish_non_exhaustive()
    }
}

impl Witness {
    /// Prepares the proofs for `system`.
    pub fn new(system: &System) -> Self {
        let domain = system.domain();
        Self { proofs: Proofs::new(system), thin: domain.clone(), domain }
    }

    /// A thin box that is proved to hold a solution. It is one point unless the solution is no double, as where it
    /// satisfies an equation or ties with a decimal. `point` is first moved into the domains.
    pub fn near(&mut self, point: &[f64], hints: Hints) -> Option<&IntervalBox> {
        for (variable, (side, &x)) in self.thin.iter_mut().zip(point).enumerate() {
            let inner = self.proofs.whole.inequalities.inner_domain(variable);
            *side = if inner.is_empty() { self.domain[variable] } else { Interval::point(inner.clamp(x)) };
        }
        if point.len() != self.thin.len()
            || self.thin.has_no_point()
            || !self.proofs.whole.inequalities.are_domains_inhabited()
        {
            return None;
        }
        self.thin = self.proofs.witness(&self.thin, hints)?;
        Some(&self.thin)
    }
}
