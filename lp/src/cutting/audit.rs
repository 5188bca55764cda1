//! A check of everything that a program claims against a point that is known to be a solution.

use tahr_expr::Tape;
use tahr_interval::Interval;

use super::CuttingPlanes;
use crate::relaxation::atoms::Atom;

impl CuttingPlanes {
    /// Whether the ranges, the rows and the implications all allow some point of a thin box of the variables. For a
    /// solution in the present box, anything else is a fault.
    pub fn admits(&self, solution: &[Interval]) -> bool {
        let mut values = solution.to_vec();
        for (index, atom) in self.formulation.atoms.atoms.iter().enumerate() {
            values.push(match atom {
                Atom::Sum(sum) => sum.range(&values),
                _ => Tape::new(&self.formulation.atoms.exprs[index]).enclose(solution).0,
            });
        }
        let mut rows = self.pool.iter().chain(&self.state.rows);
        let mut implied = self
            .implications
            .iter()
            .zip(&values)
            .flat_map(|(all, value)| all.iter().map(move |it| (it, value)));
        values.iter().zip(&self.state.ranges).all(|(value, &range)| value.intersects(range))
            && implied
                .all(|(it, value)| value.intersects(it.ranges[usize::from(values[it.gate].contains(1.0))]))
            && rows.all(|row| {
                row.terms
                    .iter()
                    .map(|&(column, weight)| weight * values[column])
                    .sum::<Interval>()
                    .intersects(row.range)
            })
    }
}
