//! A polytope in doubles of moderate size, which is what a back end's tolerances assume.

use std::ops::Range;

use tahr_interval::Interval;

use crate::{Answer, Goal, Polytope};

/// A column's unit is between these shares of its value: below is rounding error, and above stands for infinity.
const LEAST_UNIT: f64 = 1e-13;
const LARGEST_UNIT: f64 = 1e3;
/// Keeps a divisor off zero.
const TINY: f64 = 1e-100;
/// Stands for an infinite bound of a column.
const FAR: f64 = 1e9;

/// Column j is `origin + unit·uⱼ`, and each row is divided by its largest coefficient.
#[derive(Clone, Debug, Default)]
pub(super) struct Scaled {
    pub(super) columns: Vec<Column>,
    pub(super) rows: Vec<ScaledRow>,
    terms: Vec<(usize, f64)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    origin: f64,
    unit: f64,
    /// Finite, and around zero.
    pub(super) bounds: [f64; 2],
}

#[derive(Clone, Debug)]
pub(super) struct ScaledRow {
    terms: Range<usize>,
    factor: f64,
    pub(super) bounds: [f64; 2],
}

impl Column {
    /// Without the stand-ins for infinity.
    pub(super) fn true_bounds(self) -> [f64; 2] {
        self.bounds.map(|bound| if bound.abs() < FAR { bound } else { f64::INFINITY.copysign(bound) })
    }

    fn new(side: Interval) -> Self {
        // A narrow side is its own unit, which keeps tolerances relative as boxes shrink. A huge side is
        // more likely a stand-in for infinity than a sign of huge values.
        let origin = side.clamp(0.0);
        let unit =
            side.extent().min(LARGEST_UNIT * origin.abs().max(1.0)).max(LEAST_UNIT * origin.abs()).max(TINY);
        Self {
            origin,
            unit,
            bounds: [((side.lo() - origin) / unit).max(-FAR), ((side.hi() - origin) / unit).min(FAR)],
        }
    }
}

impl Scaled {
    pub(super) fn clear(&mut self) {
        self.columns.clear();
        self.rows.clear();
        self.terms.clear();
    }

    /// Takes in the columns and rows that it does not have yet.
    pub(super) fn update(&mut self, polytope: &Polytope) {
        self.columns.extend(polytope.bounds()[self.columns.len()..].iter().map(|&side| Column::new(side)));
        for row in polytope.rows().skip(self.rows.len()) {
            let (start, mut shift, mut noise, mut largest) = (self.terms.len(), 0.0, 0.0, TINY);
            for &(column, coefficient) in row.terms {
                let (Column { origin, unit, .. }, coefficient) =
                    (self.columns[column], 0.5 * coefficient.lo() + 0.5 * coefficient.hi());
                shift += coefficient * origin;
                noise += (coefficient * origin).abs() * (2.0 * f64::EPSILON);
                largest = largest.max((coefficient * unit).abs());
                self.terms.push((column, coefficient * unit));
            }
            let factor = 1.0 / largest;
            self.terms[start..].iter_mut().for_each(|term| term.1 *= factor);
            let mut bounds =
                [(row.range.lo() - shift - noise) * factor, (row.range.hi() - shift + noise) * factor];
            if !(largest.is_finite() && noise.is_finite()) {
                self.terms.truncate(start);
                bounds = [f64::NEG_INFINITY, f64::INFINITY];
            }
            self.rows.push(ScaledRow { terms: start..self.terms.len(), factor, bounds });
        }
    }

    pub(super) fn terms(&self, row: usize) -> &[(usize, f64)] {
        &self.terms[self.rows[row].terms.clone()]
    }

    pub(super) fn term_count(&self) -> usize {
        self.terms.len()
    }

    /// Turns an answer for the scaled program into one for the polytope.
    pub(super) fn unscale(&self, goal: Goal, answer: &mut Answer) {
        for (value, column) in answer.point_mut().iter_mut().zip(&self.columns) {
            *value = column.origin + column.unit * *value;
        }
        let unit = self.columns[goal.column()].unit;
        for (dual, row) in answer.duals_mut().iter_mut().zip(&self.rows) {
            // A dual of the wrong sign, however small, would bring in the row's infinite bound.
            let is_usable = row.bounds[usize::from(*dual < 0.0)].is_finite();
            *dual *= if is_usable { row.factor * unit } else { 0.0 };
        }
    }
}
