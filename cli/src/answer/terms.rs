//! The settings that a saved result depends on.

use tahr_expr::System;
use tahr_optim::Optimizer;
use tahr_solver::Solver;

use crate::{ResultFile, cov};

/// What the user asked for. The rest comes from the result that is resumed, or else is the default.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wishes {
    pub precision: Option<f64>,
    pub thickness: Option<f64>,
    /// Relative, then absolute.
    pub gaps: [Option<f64>; 2],
    pub is_restricted: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Terms {
    pub precision: Option<f64>,
    pub thickness: f64,
    /// Relative, then absolute.
    pub gaps: [f64; 2],
    /// Whether the search may give up on boxes that the precision and the gaps alone would have it split.
    pub is_restricted: bool,
    /// Whether the boxes of an optimiser's COV file lack the objective's side.
    pub omits_objective: bool,
}

impl Wishes {
    pub fn settle(self, command: &str, saved: Option<&ResultFile>) -> Terms {
        let terms = Terms { is_restricted: self.is_restricted, ..Terms::default() };
        if command != "optimize" {
            let earlier = saved.and_then(ResultFile::precision).filter(|precision| precision.is_finite());
            let default = (command == "solve").then_some(Solver::DEFAULT_PRECISION);
            return Terms { precision: self.precision.or(earlier).or(default), ..terms };
        }
        // As in Ibex, a COV file sets no default.
        let earlier = saved.filter(|saved| !saved.is_cov()).and_then(ResultFile::optimum);
        let default_gaps = [Optimizer::DEFAULT_RELATIVE_GAP, Optimizer::DEFAULT_ABSOLUTE_GAP];
        let gaps = earlier.and_then(|earlier| earlier.gaps).unwrap_or(default_gaps);
        let thickness = earlier.and_then(|earlier| earlier.thickness).unwrap_or(Optimizer::DEFAULT_THICKNESS);
        Terms {
            thickness: self.thickness.unwrap_or(thickness),
            gaps: [0, 1].map(|kind| self.gaps[kind].unwrap_or(gaps[kind])),
            ..terms
        }
    }
}

impl Terms {
    /// Whether `saved` may be the optimum of another feasible set than this thickness gives.
    pub(crate) fn may_differ_in_thickness(&self, saved: &ResultFile, system: &System) -> bool {
        saved.is_cov()
            && saved.optimum().is_some_and(|optimum| optimum.thickness != Some(self.thickness))
            && cov::depends_on_thickness(system)
    }

    /// Whether the boxes that `saved` gave up on are worth searching again.
    pub(super) fn refines(&self, saved: &ResultFile) -> bool {
        let is_finer = self.precision.zip(saved.precision()).is_some_and(|(now, before)| now < before);
        let earlier_gaps = saved.optimum().and_then(|optimum| optimum.gaps);
        let is_narrower = earlier_gaps.is_some_and(|gaps| self.gaps[0] < gaps[0] || self.gaps[1] < gaps[1]);
        is_finer || is_narrower || (saved.is_restricted() && !self.is_restricted)
    }
}
