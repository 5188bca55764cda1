use tahr_ctc::{Empty, Hints};
use tahr_interval::Interval;

use crate::{Polytope, Relaxation};

/// A linear system that is the same on every box. It panics on a box with fewer sides than a row has
/// coefficients.
#[derive(Clone, Debug, Default)]
pub struct Fixed {
    rows: Vec<(Vec<Interval>, Interval)>,
}

impl Fixed {
    /// Adds the row Σ coefficientⱼ·xⱼ ∈ `range`.
    #[must_use]
    pub fn row<C: Into<Interval>>(
        mut self,
        coefficients: impl IntoIterator<Item = C>,
        range: impl Into<Interval>,
    ) -> Self {
        self.rows.push((coefficients.into_iter().map(Into::into).collect(), range.into()));
        self
    }
}

impl Relaxation for Fixed {
    fn relax(&mut self, _: &[Interval], polytope: &mut Polytope, _: Hints) -> Result<(), Empty> {
        for (coefficients, range) in &self.rows {
            polytope.add_row(coefficients.iter().copied().enumerate(), Empty::check(*range)?);
        }
        Ok(())
    }
}
