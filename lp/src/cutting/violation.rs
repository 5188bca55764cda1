//! Which variables are to blame for the gap between the last optimum and the nonlinear terms.

use tahr_ctc::Hints;

use super::{CuttingPlanes, site};
use crate::relaxation::atoms::Atom;

/// An atom that is wrong by less than this many units is right, but for the simplex's tolerances.
const TOLERANCE: f64 = 1e-8;
/// Terms that tangents can hold are to blame only if all others have less than this share of their errors.
const OUTWEIGHED: f64 = 1e-3;

impl CuttingPlanes {
    /// Each variable's share of the errors of the terms that it occurs in, in the units of those terms. It is for use
    /// right after a [bound](Self::bound).
    pub fn violations(&mut self, hints: Hints) -> Vec<f64> {
        let site = site!(self);
        let formulation = site.formulation;
        hints.spend(formulation.atoms.cost / 2);
        // The errors that only a split removes, and those that more tangents would.
        let mut errors = [(); 2].map(|()| vec![0.0; site.point.len()]);
        for (column, atom) in formulation.columns() {
            let error = (site.point[column] - self.envelopes.true_value(site, column)) / site.units[column];
            let is_tempted = error.is_nan() || formulation.temptations[column][usize::from(error > 0.0)];
            let size = error.abs().min(1.0);
            if is_tempted && size > TOLERANCE && !matches!(atom, Atom::Sum(_)) {
                let is_curable = self.envelopes.convexity(formulation, column) == Some(error < 0.0);
                errors[usize::from(is_curable && !error.is_nan())][column] = size;
            }
        }
        let [mut violations, curable] = errors;
        if violations.iter().sum::<f64>() < OUTWEIGHED * curable.iter().sum::<f64>() {
            violations.iter_mut().zip(curable).for_each(|(violation, error)| *violation += error);
        }
        // A column that has lost more of its width since the root takes less of the blame.
        let openness =
            |column: usize| (site.ranges[column].extent() / site.units[column]).min(1.0 / TOLERANCE);
        let mut shares = Vec::new();
        for (column, atom) in formulation.columns().rev() {
            let own = violations[column];
            if own == 0.0 {
                continue;
            }
            shares.clear();
            match *atom {
                Atom::Sum(ref sum) => shares.extend(
                    sum.terms.iter().map(|&(of, weight)| (of, weight.mag() * site.units[of] * openness(of))),
                ),
                Atom::Product(a, b) | Atom::Quotient(a, b) => {
                    shares.extend([a, b].map(|of| (of, openness(of))))
                }
                Atom::Curve { of, .. } => shares.push((of, 1.0)),
                Atom::Opaque(ref tape) => {
                    shares.extend(tape.variable_indices().iter().map(|&of| (of, openness(of))))
                }
            }
            let total: f64 = shares.iter().map(|share| share.1).sum();
            shares
                .iter()
                .filter(|_| total.is_normal())
                .for_each(|&(of, share)| violations[of] += share / total * own);
        }
        violations.truncate(formulation.level());
        violations
    }
}
