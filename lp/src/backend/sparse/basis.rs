//! A scaled linear program with its basis: A·x + s = 0, with bounds on the columns x and the slacks s.

use tahr_ctc::Hints;

use super::factors::{Factors, Scratch, VACANT};
use super::matrix::{Entry, Lines, add_multiple, dot};

/// How far outside its bounds a variable may be.
pub(crate) const FEASIBILITY: f64 = 1e-9;
/// A reduced cost may have the wrong sign by this much.
pub(super) const OPTIMALITY: f64 = 1e-10;
/// Where a variable rests whose reduced cost asks for an infinite bound.
const FAR: f64 = 1e7;
/// So many operations on doubles make one unit of work.
pub(super) const OPERATIONS_PER_WORK: usize = 4;

/// Where a variable is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Place {
    Basic,
    Lower,
    Upper,
    /// At zero, since it has no bound.
    #[default]
    Free,
}

/// What a variable takes from one basis to the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Status {
    pub(crate) place: Place,
    weight: f32,
}

impl Status {
    pub(crate) const BASIC: Self = Self { place: Place::Basic, weight: 1.0 };
    pub(crate) const FREE: Self = Self { place: Place::Free, weight: 1.0 };
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Variable {
    pub(super) bounds: [f64; 2],
    pub(super) value: f64,
    pub(super) reduced_cost: f64,
    /// What is added to its cost, against stalling.
    pub(super) shift: f64,
    /// While it is basic, about the squared norm of its row of the inverse.
    pub(super) weight: f32,
    pub(super) place: Place,
}

/// The dual simplex method. Rows may come and go, and bounds and costs may change, between one solve and the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct DualSimplex {
    pub(super) rows: Lines,
    pub(super) columns: Lines,
    pub(super) costs: Vec<f64>,
    /// The columns, and then the slacks.
    pub(super) variables: Vec<Variable>,
    /// The basic variable of each row.
    pub(super) basis: Vec<u32>,
    pub(super) factors: Factors,
    /// The columns, the factors and the reduced costs are up to date.
    pub(super) has_columns: bool,
    pub(super) has_factors: bool,
    pub(super) has_reduced_costs: bool,
}

/// The vectors that a solve needs only while it runs, and its result.
#[derive(Clone, Debug, Default)]
pub(crate) struct Vectors {
    /// After a solve, the duals or the ray. A positive one belongs to a lower bound.
    pub(crate) duals: Vec<f64>,
    pub(super) column: Vec<f64>,
    pub(super) other: Vec<f64>,
    pub(super) row: Vec<f64>,
    /// The pivot row's entries for nonbasic variables, and those that may enter or must flip.
    pub(super) entries: Vec<Entry>,
    pub(super) candidates: Vec<Entry>,
    pub(super) flips: Vec<u32>,
    scratch: Scratch,
}

pub(super) fn zeroed(vector: &mut Vec<f64>, length: usize) -> &mut [f64] {
    vector.clear();
    vector.resize(length, 0.0);
    vector
}

impl DualSimplex {
    /// Becomes a program with no row and no cost, whose columns have these statuses.
    pub(crate) fn reset(&mut self, statuses: impl IntoIterator<Item = Status>) {
        self.variables.clear();
        self.variables.extend(statuses.into_iter().map(|Status { place, weight }| Variable {
            place,
            weight,
            ..Variable::default()
        }));
        zeroed(&mut self.costs, self.variables.len());
        self.rows.clear();
        self.has_columns = false;
    }

    pub(crate) fn width(&self) -> usize {
        self.costs.len()
    }

    pub(crate) fn height(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn set_bounds(&mut self, column: usize, bounds: [f64; 2]) {
        self.variables[column].bounds = bounds;
    }

    pub(crate) fn set_cost(&mut self, column: usize, cost: f64) {
        self.has_reduced_costs &= std::mem::replace(&mut self.costs[column], cost) == cost;
    }

    /// Adds the row lo ≤ Σ entries ≤ hi, in which no column comes twice. The status is that of its slack.
    pub(crate) fn push_row(
        &mut self,
        entries: impl IntoIterator<Item = Entry>,
        [lo, hi]: [f64; 2],
        Status { place, weight }: Status,
    ) {
        self.rows.push(entries.into_iter().filter(|entry| entry.1 != 0.0));
        self.variables.push(Variable { bounds: [-hi, -lo], place, weight, ..Variable::default() });
        self.has_columns = false;
    }

    pub(crate) fn retain_rows(&mut self, is_kept: &[bool]) {
        if is_kept.contains(&false) {
            let mut flags = std::iter::repeat_n(&true, self.width()).chain(is_kept);
            self.variables.retain(|_| flags.next() == Some(&true));
            self.rows.retain(is_kept);
            self.has_columns = false;
        }
    }

    pub(crate) fn value(&self, column: usize) -> f64 {
        self.variables[column].value
    }

    pub(crate) fn status(&self, column: usize) -> Status {
        let Variable { place, weight, .. } = self.variables[column];
        Status { place, weight }
    }

    pub(crate) fn status_of_slack(&self, row: usize) -> Status {
        self.status(self.width() + row)
    }

    /// After a solve, the weights of the rows whose sum has this basic column and no other.
    pub(crate) fn tableau_weights(&self, column: usize, weights: &mut Vec<f64>, hints: Hints) -> bool {
        let row = self.basis.iter().position(|&basic| basic as usize == column);
        let Some(row) = row.filter(|_| self.has_columns && self.has_factors) else { return false };
        zeroed(weights, self.height())[row] = 1.0;
        self.factors.solve_transposed(weights);
        hints.spend(self.factors.sizes().iter().sum::<usize>() / OPERATIONS_PER_WORK);
        true
    }

    /// Adds a multiple of the basis's duals to the ray that a solve has left.
    pub(crate) fn add_duals(&self, share: f64, Vectors { duals, other, .. }: &mut Vectors) {
        self.find_duals(other);
        duals.iter_mut().zip(other).for_each(|(ray, dual)| *ray += share * *dual);
    }

    /// By how much rounding may have moved a row's value.
    pub(crate) fn rounding(&self, entries: &[Entry]) -> f64 {
        /// A few thousand ulps, for the condition of the basis.
        const NOISE: f64 = 1e-12;
        entries.iter().map(|&(column, entry)| NOISE * (entry * self.value(column as usize)).abs()).sum()
    }

    /// vector += factor·(the variable's column)
    #[inline]
    pub(super) fn add_column(&self, vector: &mut [f64], factor: f64, variable: usize) {
        match variable.checked_sub(self.width()) {
            Some(row) => vector[row] += factor,
            None => add_multiple(vector, factor, self.columns.line(variable)),
        }
    }

    /// Brings the factors, the reduced costs and the values up to date, with each reduced cost of the right sign.
    pub(super) fn refresh(&mut self, vectors: &mut Vectors, hints: Hints) {
        let mut operations = 3 * self.variables.len() + self.rows.entry_count();
        if !self.has_columns {
            self.columns.transpose(&self.rows, self.costs.len(), |row| row as u32);
            (self.has_columns, self.has_factors) = (true, false);
            operations += 3 * self.rows.entry_count();
        }
        if !self.has_factors {
            operations += self.factor(vectors);
            (self.has_factors, self.has_reduced_costs) = (true, false);
        }
        if !self.has_reduced_costs {
            self.find_duals(&mut vectors.duals);
            for (index, variable) in self.variables.iter_mut().enumerate() {
                variable.reduced_cost = match index.checked_sub(self.costs.len()) {
                    _ if variable.place == Place::Basic => 0.0,
                    Some(row) => variable.shift - vectors.duals[row],
                    None => {
                        self.costs[index] + variable.shift - dot(self.columns.line(index), &vectors.duals)
                    }
                };
            }
            self.has_reduced_costs = true;
        }
        let sum = zeroed(&mut vectors.column, self.height());
        for index in 0..self.variables.len() {
            if self.variables[index].place != Place::Basic {
                let value = self.settle(index);
                if value != 0.0 {
                    self.add_column(sum, -value, index);
                }
            }
        }
        self.factors.solve(sum);
        self.basis.iter().zip(sum).for_each(|(&basic, value)| self.variables[basic as usize].value = *value);
        hints.spend((operations + 2 * self.factors.sizes().iter().sum::<usize>()) / OPERATIONS_PER_WORK);
    }

    pub(super) fn find_duals(&self, duals: &mut Vec<f64>) {
        let cost = |&basic: &u32| {
            self.costs.get(basic as usize).unwrap_or(&0.0) + self.variables[basic as usize].shift
        };
        duals.clear();
        duals.extend(self.basis.iter().map(cost));
        self.factors.solve_transposed(duals);
    }

    /// Any set of basic variables will do: those that depend on others leave, and slacks fill the gaps.
    fn factor(&mut self, Vectors { flips: wanted, scratch, .. }: &mut Vectors) -> usize {
        let width = self.width();
        let (columns, slacks) = self.variables.split_at_mut(width);
        wanted.clear();
        for (index, column) in
            columns.iter_mut().enumerate().filter(|(_, column)| column.place == Place::Basic)
        {
            wanted.push(index as u32);
            column.place = Place::Free;
        }
        let own = |(row, slack): (usize, &Variable)| {
            if slack.place == Place::Basic { (width + row) as u32 } else { VACANT }
        };
        self.basis.clear();
        self.basis.extend(slacks.iter().enumerate().map(own));
        let work = self.factors.factor([&self.rows, &self.columns], wanted, &mut self.basis, scratch);
        for (row, basic) in self.basis.iter_mut().enumerate() {
            *basic = if *basic == VACANT { (width + row) as u32 } else { *basic };
            self.variables[*basic as usize].place = Place::Basic;
        }
        work
    }

    /// Puts a nonbasic variable on the bound that its reduced cost asks for, and returns its value.
    #[inline]
    fn settle(&mut self, index: usize) -> f64 {
        let Variable { bounds: [lo, hi], reduced_cost, place, .. } = self.variables[index];
        // To go far out for a trifle would only bring in rounding errors.
        let tolerance = |bound: f64| if bound.is_finite() { OPTIMALITY } else { 10.0 * OPTIMALITY };
        let place = match place {
            _ if reduced_cost > tolerance(lo) => Place::Lower,
            _ if reduced_cost < -tolerance(hi) => Place::Upper,
            Place::Upper if hi.is_finite() => Place::Upper,
            _ if lo.is_finite() => Place::Lower,
            _ if hi.is_finite() => Place::Upper,
            _ => Place::Free,
        };
        let value = match place {
            Place::Lower if lo.is_finite() => lo,
            Place::Upper if hi.is_finite() => hi,
            Place::Lower => self.reach(index, -1.0, hi),
            Place::Upper => self.reach(index, 1.0, lo),
            _ => 0.0,
        };
        (self.variables[index].place, self.variables[index].value) = (place, value);
        value
    }

    /// Stands for the infinite bound in the direction `sign`. The columns' bounds may confine a slack.
    #[cold]
    fn reach(&self, index: usize, sign: f64, opposite: f64) -> f64 {
        let term = |&(column, value): &Entry| {
            -sign * value * self.variables[column as usize].bounds[usize::from(-sign * value > 0.0)]
        };
        let implied =
            index.checked_sub(self.width()).map_or(FAR, |row| self.rows.line(row).iter().map(term).sum());
        sign * implied.min(FAR).max(sign * opposite + 1.0)
    }
}
