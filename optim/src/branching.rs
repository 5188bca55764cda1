//! Which variable to split.

use tahr_ctc::{Hints, Smear, SmearKind};
use tahr_expr::{Constraint, System, VectorFunction};
use tahr_interval::Interval;
use tahr_paver::Bisector;

use crate::problem::integer_variables;

/// An LP's value this near to an integer counts as that integer.
const INTEGRAL: f64 = 1e-3;
/// The Lagrangian chooses the split only if it explains this share of the objective's range, or of the ordinary gap.
const LEAST_SHARE: f64 = 0.01;
const ORDINARY_GAP: f64 = 1e-3;

/// LSmear (Araya and Neveu): the smear on the Lagrangian, with the LP's multipliers. Without them it is the
/// relative smear on all the constraints, weighted by curvature: unweighted, a short constraint would claim every
/// split for its own variables, however thin they are.
#[derive(Clone, Debug)]
pub(crate) struct LSmear {
    function: VectorFunction,
    /// The index among the constraints of each value of the function.
    constraints: Vec<usize>,
    integers: Vec<usize>,
    fallback: Smear,
    gradient: Vec<Interval>,
}

impl LSmear {
    pub(crate) fn new(extended: &System) -> Self {
        let is_relation = |&index: &usize| matches!(extended.constraints()[index], Constraint::Relation(_));
        Self {
            function: VectorFunction::new(
                extended.dimension(),
                extended.relations().map(|relation| relation.expr().clone()),
            ),
            constraints: (0..extended.constraints().len()).filter(is_relation).collect(),
            integers: integer_variables(extended),
            fallback: Smear::new(extended, SmearKind::Curvature),
            gradient: Vec::new(),
        }
    }

    /// `relaxed` is the LP's optimum with its multipliers, if there is one.
    pub(crate) fn choose(
        &mut self,
        x: &[Interval],
        candidates: &[usize],
        relaxed: Option<(&[f64], &[f64])>,
        hints: Hints,
    ) -> usize {
        hints.spend(2 * self.function.cost());
        let by_lp = relaxed.and_then(|(point, multipliers)| {
            self.most_fractional(point, candidates)
                .or_else(|| self.by_lagrangian(x, Some(multipliers).filter(|it| !it.is_empty())?, candidates))
        });
        by_lp.unwrap_or_else(|| self.fallback.choose(x, candidates, None))
    }

    fn most_fractional(&self, point: &[f64], candidates: &[usize]) -> Option<usize> {
        let fraction = |variable: usize| (point[variable] - point[variable].round()).abs();
        let fractional =
            self.integers.iter().copied().filter(|variable| {
                fraction(*variable) > INTEGRAL && candidates.binary_search(variable).is_ok()
            });
        fractional.max_by(|&a, &b| fraction(a).total_cmp(&fraction(b)))
    }

    /// The Lagrangian's gradient is about zero at the LP's optimum, so the width of its enclosure counts.
    fn by_lagrangian(&mut self, x: &[Interval], multipliers: &[f64], candidates: &[usize]) -> Option<usize> {
        self.gradient.clear();
        self.gradient.resize(x.len(), Interval::ZERO);
        for (row, &constraint) in
            self.constraints.iter().enumerate().filter(|(_, constraint)| multipliers[**constraint] != 0.0)
        {
            for (variable, partial) in self.function.partials(row, x)? {
                self.gradient[variable] += partial.scale(multipliers[constraint].into());
            }
        }
        let score = |variable: usize| self.gradient[variable].width() * x[variable].width();
        let best = candidates.iter().copied().max_by(|&a, &b| score(a).total_cmp(&score(b)))?;
        (score(best).is_finite() && score(best) > LEAST_SHARE * x[x.len() - 1].extent().min(ORDINARY_GAP))
            .then_some(best)
    }
}

/// Keeps the unbounded sides that are already far out from being split while another side is still coarse, and
/// tells whether there were any.
///
/// A few more splits would take them to where everything overflows, and it is usually another variable that decides.
pub(crate) fn postpone_far_sides(x: &[Interval], candidates: &mut Vec<usize>) -> bool {
    const FAR: f64 = 1e6;
    /// The relative width down to which the other sides go first.
    const COARSE: f64 = 1e-3;
    let is_far = |variable: usize| !x[variable].is_bounded() && x[variable].mig() >= FAR;
    let is_coarse = |variable: usize| x[variable].extent() > COARSE * x[variable].mig().max(COARSE);
    let goes_first = |&variable: &usize| !is_far(variable) && is_coarse(variable);
    let has_both = candidates.iter().any(|&variable| is_far(variable)) && candidates.iter().any(goes_first);
    if has_both {
        candidates.retain(goes_first);
    }
    has_both
}
