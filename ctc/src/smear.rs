//! How much each variable's width spreads the constraints' values.

use tahr_expr::{Bounds, System, VectorFunction};
use tahr_interval::Interval;

/// A variable that occurs only linearly still counts for this much.
const LINEAR_WEIGHT: f64 = 0.02;
/// Keeps a divisor off zero.
const TINY: f64 = 1e-300;
/// A narrower range is a thickened equation.
const EQUATION_WIDTH: f64 = 1e-6;

/// How the smears |∂fᵢ/∂xⱼ|·width(xⱼ) of a variable make its score.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SmearKind {
    /// The greatest (Kearfott).
    Max,
    /// Their sum (Hansen).
    Sum,
    /// The greatest, each as a share of its constraint's total.
    MaxRelative,
    /// Their sum, each as a share of its constraint's total (Trombettoni, Araya, Neveu and Chabert).
    #[default]
    SumRelative,
    /// The same sum, each smear weighted by how much its derivative varies. Where a constraint is all but linear,
    /// Newton's method or an LP does what splitting would.
    Curvature,
}

impl SmearKind {
    fn weight(self, partial: Interval) -> f64 {
        let variation = || (partial.hi() - partial.lo()) / partial.mag().max(TINY);
        if self == Self::Curvature { LINEAR_WEIGHT + variation().min(0.5) } else { 1.0 }
    }
}

/// Scores the variables by their smear on the constraints of a system. Shaving and bisection both use it.
#[derive(Clone, Debug)]
pub struct Smear {
    kind: SmearKind,
    function: VectorFunction,
    /// The range of each relation, unless it is too thin for a box to satisfy it throughout.
    ranges: Vec<Option<Bounds>>,
    /// For each variable of a constraint, its smear and its weight.
    row: Vec<(f64, f64)>,
    scores: Vec<f64>,
}

impl Smear {
    /// Scores on the equations and inequalities of `system`. Logic has no gradient, so its variables count
    /// by width, as those of their sum do.
    pub fn new(system: &System, kind: SmearKind) -> Self {
        let exprs = system.relations().map(|relation| relation.expr().clone());
        let logic = system.constraints().iter().filter(|constraint| constraint.as_logic().is_some());
        let variable = |index: usize| system.variables()[index].expr();
        let sums = logic.map(|constraint| constraint.variable_indices().into_iter().map(variable).sum());
        let function = VectorFunction::new(system.dimension(), exprs.chain(sums));
        let is_wide = |bounds: &Bounds| bounds.outer().width() > EQUATION_WIDTH;
        let ranges = system.relations().map(|relation| Some(relation.bounds()).filter(is_wide)).collect();
        Self { kind, function, ranges, row: Vec::with_capacity(system.dimension()), scores: Vec::new() }
    }

    /// The score of each variable on the box `x`: finite, and not negative.
    ///
    /// Where a constraint may jump or be undefined it has no gradient, and its variables count by width. One
    /// that holds on the whole box does not count.
    pub fn scores(&mut self, x: &[Interval]) -> &[f64] {
        const HUGE: f64 = 1e150;
        self.scores.clear();
        self.scores.resize(x.len(), 0.0);
        for row in 0..self.function.tapes().len() {
            if self.holds(row, x) {
                continue;
            }
            self.row.clear();
            match self.function.gradient(row, x) {
                Some(partials) => {
                    self.row.extend(
                        partials.iter().map(|&partial| (partial.mag().min(HUGE), self.kind.weight(partial))),
                    );
                }
                None => self.row.resize(self.function.tapes()[row].variable_indices().len(), (1.0, 1.0)),
            }
            let variables = self.function.tapes()[row].variable_indices();
            for ((smear, _), &variable) in self.row.iter_mut().zip(variables) {
                *smear *= (x[variable].hi() - x[variable].lo()).min(HUGE);
            }
            let scale = match self.kind {
                SmearKind::Max | SmearKind::Sum => 1.0,
                _ => 1.0 / self.row.iter().map(|entry| entry.0).sum::<f64>().max(TINY),
            };
            for ((smear, weight), &variable) in self.row.iter().zip(variables) {
                let score = &mut self.scores[variable];
                *score = match self.kind {
                    SmearKind::Max | SmearKind::MaxRelative => score.max(smear * scale),
                    _ => *score + smear * scale * weight,
                };
            }
        }
        &self.scores
    }

    fn holds(&mut self, row: usize, x: &[Interval]) -> bool {
        self.ranges.get(row).copied().flatten().is_some_and(|range| {
            let (values, regularity) = self.function.enclose(row, x);
            regularity.is_defined() && range.holds(values)
        })
    }

    /// A rough count of the operations in one scoring.
    pub fn cost(&self) -> usize {
        2 * self.function.cost()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_inequality_counts_only_until_it_holds() {
        let [x, y] = tahr_expr::variables(["x", "y"]);
        let constraints = [(&x + &y).equals(1.0), x.sqr().at_most(4.0)];
        let system = System::builder().variables([&x, &y], ..).constraints(constraints).build().unwrap();
        let mut smear = Smear::new(&system, SmearKind::SumRelative);
        assert_eq!(smear.scores(&[Interval::new(0.0, 4.0); 2]), [1.5, 0.5]);
        assert_eq!(smear.scores(&[Interval::new(0.0, 1.0); 2]), [0.5, 0.5]);
    }
}
