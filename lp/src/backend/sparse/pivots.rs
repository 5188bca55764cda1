//! The iterations of the dual simplex method: steepest-edge pricing, and a ratio test that flips bounds.

use tahr_ctc::Hints;

use super::basis::{DualSimplex, FEASIBILITY, OPERATIONS_PER_WORK, OPTIMALITY, Place, Vectors, zeroed};
use super::factors::ZERO;
use super::matrix::{Entry, add_multiple};

/// The least entry of the pivot row that may be the pivot.
const LEAST_PIVOT: f64 = 1e-9;
/// The pivot is computed from its row and from its column. If they differ by this share, the factors are stale.
const DRIFT: f64 = 1e-7;
/// The basis is factored anew after this many updates, or once they have this many times the factors' entries.
const MOST_UPDATES: usize = 80;
const GROWTH: usize = 4;
/// After this many pivots in a row that gain nothing, costs are shifted by about this much to break the ties.
const PATIENCE: usize = 10;
const SHIFT: f64 = 1e-7;
/// Shifts are taken back at the end, which may call for more pivots. They are made only so often in one solve.
const MOST_SHIFTS: usize = 2;
const LEAST_WEIGHT: f64 = 1e-4;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Optimal,
    /// The duals are a ray.
    Infeasible,
    /// The duals show that the objective exceeds the ceiling.
    Above,
    /// The duals are feasible, and give some bound.
    Unfinished,
}

impl DualSimplex {
    /// Minimises, within so many pivots, and until the cost exceeds `ceiling`.
    pub(crate) fn solve(
        &mut self,
        ceiling: f64,
        most_pivots: usize,
        vectors: &mut Vectors,
        hints: Hints,
    ) -> End {
        self.refresh(vectors, hints);
        let (mut objective, mut idle, mut shifts, mut is_shifted) = (self.objective(), 0, 0, false);
        let mut end = End::Unfinished;
        for _ in 0..most_pivots {
            if objective > ceiling {
                end = End::Above;
                break;
            } else if hints.is_interrupted() || !objective.is_finite() {
                break;
            }
            let Some((row, excess)) = self.leaving_row() else {
                if !std::mem::take(&mut is_shifted) {
                    end = End::Optimal;
                    break;
                }
                self.remove_shifts();
                self.refresh(vectors, hints);
                objective = self.objective();
                continue;
            };
            self.find_pivot_row(row, vectors, hints);
            let entering = self.ratio_test(excess, vectors);
            let gain = entering.and_then(|entering| self.pivot(row, excess, entering, vectors));
            let [factors, updates] = self.factors.sizes();
            if gain.is_none() && updates == 0 {
                if entering.is_none() {
                    vectors.duals.iter_mut().for_each(|dual| *dual *= excess.signum());
                    self.remove_shifts();
                    return End::Infeasible;
                }
                break;
            }
            objective += gain.unwrap_or(0.0);
            idle = if gain > Some(OPTIMALITY * FEASIBILITY) { 0 } else { idle + 1 };
            if idle > PATIENCE && shifts < MOST_SHIFTS {
                (idle, shifts, is_shifted) = (0, shifts + usize::from(!is_shifted), true);
                self.shift_costs();
            }
            let is_long =
                self.factors.updates() >= MOST_UPDATES || updates > GROWTH * (factors + self.height());
            if gain.is_none() || is_long {
                self.has_factors = false;
                self.refresh(vectors, hints);
                objective = self.objective();
            }
        }
        self.remove_shifts();
        self.find_duals(&mut vectors.duals);
        end
    }

    fn objective(&self) -> f64 {
        self.costs.iter().zip(&self.variables).map(|(cost, column)| cost * column.value).sum()
    }

    fn shift_costs(&mut self) {
        /// Its multiples spread evenly over the 32-bit numbers.
        const GOLDEN: u32 = 0x9e37_79b9;
        for (index, variable) in self.variables.iter_mut().enumerate() {
            let size = SHIFT * (1.0 + f64::from((index as u32).wrapping_mul(GOLDEN)) / f64::from(u32::MAX));
            let shift = match variable.place {
                Place::Lower => size,
                Place::Upper => -size,
                _ => 0.0,
            };
            variable.shift += shift;
            variable.reduced_cost += shift;
        }
    }

    fn remove_shifts(&mut self) {
        for variable in &mut self.variables {
            self.has_reduced_costs &= std::mem::take(&mut variable.shift) == 0.0;
        }
    }

    /// The row whose variable is furthest out of its bounds, and by how much it is above them.
    fn leaving_row(&self) -> Option<(usize, f64)> {
        let (mut best, mut score) = (None, 0.0);
        for (row, &basic) in self.basis.iter().enumerate() {
            let variable = &self.variables[basic as usize];
            let (below, above) = (variable.bounds[0] - variable.value, variable.value - variable.bounds[1]);
            let excess = if below > above { below } else { above };
            let is_out = excess > FEASIBILITY + ZERO * variable.value.abs();
            if is_out && excess * excess > score * f64::from(variable.weight) {
                score = excess * excess / f64::from(variable.weight);
                best = Some((row, if below > above { -below } else { above }));
            }
        }
        best
    }

    /// Leaves that row of the inverse in `duals`, and that of the tableau in `entries`.
    fn find_pivot_row(
        &self,
        row: usize,
        Vectors { duals, row: dense, entries, .. }: &mut Vectors,
        hints: Hints,
    ) {
        zeroed(duals, self.height())[row] = 1.0;
        self.factors.solve_transposed(duals);
        let (width, mut operations) = (self.width(), 0);
        let dense = zeroed(dense, width);
        entries.clear();
        for (row, weight) in duals.iter_mut().enumerate() {
            if weight.abs() <= ZERO {
                *weight = 0.0;
                continue;
            }
            add_multiple(dense, *weight, self.rows.line(row));
            operations += self.rows.line(row).len();
            if self.variables[width + row].place != Place::Basic {
                entries.push(((width + row) as u32, *weight));
            }
        }
        for (column, &entry) in dense.iter().enumerate() {
            if entry.abs() > ZERO && self.variables[column].place != Place::Basic {
                entries.push((column as u32, entry));
            }
        }
        let solves = 2 * self.factors.sizes().iter().sum::<usize>();
        hints
            .spend((operations + solves + width + 8 * (self.height() + entries.len())) / OPERATIONS_PER_WORK);
    }

    /// The entering variable with its entry. Those that the step passes go to their other bounds, and are left in
    /// `flips`. Among near ties the largest entry wins (Harris).
    fn ratio_test(
        &self,
        excess: f64,
        Vectors { entries, candidates, flips, .. }: &mut Vectors,
    ) -> Option<Entry> {
        let sign = excess.signum();
        let helps = |&&(index, entry): &&Entry| {
            let variable = &self.variables[index as usize];
            match variable.place {
                _ if variable.bounds[0] == variable.bounds[1] => false,
                Place::Lower => sign * entry > LEAST_PIVOT,
                Place::Upper => sign * entry < -LEAST_PIVOT,
                _ => entry.abs() > LEAST_PIVOT,
            }
        };
        candidates.clear();
        candidates.extend(entries.iter().filter(helps));
        flips.clear();
        let room = |&(index, entry): &Entry| {
            (self.variables[index as usize].reduced_cost * (sign * entry).signum()).max(0.0)
        };
        let mut slope = excess.abs();
        while !candidates.is_empty() {
            let limit = candidates
                .iter()
                .fold(f64::INFINITY, |limit, it| limit.min((room(it) + OPTIMALITY) / it.1.abs()));
            let (mut best, passed) = ((0, 0.0_f64), flips.len());
            candidates.retain(|it| {
                let is_later = room(it) > limit * it.1.abs() * (1.0 + f64::EPSILON);
                if !is_later {
                    let [lo, hi] = self.variables[it.0 as usize].bounds;
                    slope -= it.1.abs() * (hi - lo);
                    best = if it.1.abs() > best.1.abs() { *it } else { best };
                    flips.push(it.0);
                }
                is_later
            });
            if flips.len() == passed {
                break;
            } else if slope <= FEASIBILITY {
                flips.truncate(passed);
                return Some(best);
            }
        }
        None
    }

    /// Exchanges the variables, and returns the gain of the objective; `None` if the factors cannot be trusted.
    fn pivot(
        &mut self,
        row: usize,
        excess: f64,
        (entering, entry): Entry,
        vectors: &mut Vectors,
    ) -> Option<f64> {
        let (entering, leaving) = (entering as usize, self.basis[row] as usize);
        let column = zeroed(&mut vectors.column, self.height());
        self.add_column(column, 1.0, entering);
        let norm: f64 = vectors.duals.iter().map(|entry| entry * entry).sum();
        self.factors.solve_both(column, &mut vectors.duals);
        let pivot = column[row];
        let allowed = if self.factors.updates() == 0 { 0.1 } else { DRIFT };
        ((pivot - entry).abs() <= allowed * entry.abs()).then_some(())?;

        // A reduced cost of the wrong sign would make the step go backward, so it counts as zero.
        let step =
            excess.signum() * (self.variables[entering].reduced_cost / entry * excess.signum()).max(0.0);
        let mut gain = self.flip(vectors);
        let target = self.variables[leaving].bounds[usize::from(excess > 0.0)];
        let length = (self.variables[leaving].value - target) / pivot;
        gain += step * pivot * length;
        if step != 0.0 {
            vectors
                .entries
                .iter()
                .for_each(|&(index, entry)| self.variables[index as usize].reduced_cost -= step * entry);
        }

        let (Vectors { duals: inverse, column, .. }, reciprocal) = (vectors, pivot.recip());
        for ((&basic, &entry), &product) in self.basis.iter().zip(&*column).zip(&*inverse) {
            if entry.abs() > ZERO {
                let (variable, ratio) = (&mut self.variables[basic as usize], entry * reciprocal);
                variable.value -= length * entry;
                variable.weight = (f64::from(variable.weight) + ratio * (ratio * norm - 2.0 * product))
                    .max(LEAST_WEIGHT) as f32;
            }
        }
        let old = &mut self.variables[leaving];
        (old.value, old.reduced_cost, old.place) =
            (target, -step, if excess > 0.0 { Place::Upper } else { Place::Lower });
        let new = &mut self.variables[entering];
        (new.value, new.reduced_cost, new.place) = (new.value + length, 0.0, Place::Basic);
        new.weight = (norm / (pivot * pivot)).max(LEAST_WEIGHT) as f32;
        self.basis[row] = entering as u32;
        self.factors.update(row, column);
        Some(gain)
    }

    /// Moves the variables in `flips` to their other bounds, and returns the gain of the objective.
    fn flip(&mut self, Vectors { flips, other, .. }: &mut Vectors) -> f64 {
        if flips.is_empty() {
            return 0.0;
        }
        let (change, mut gain) = (zeroed(other, self.height()), 0.0);
        for &index in &*flips {
            let variable = &mut self.variables[index as usize];
            let is_lower = variable.place == Place::Lower;
            let distance = variable.bounds[usize::from(is_lower)] - variable.value;
            variable.value = variable.bounds[usize::from(is_lower)];
            variable.place = if is_lower { Place::Upper } else { Place::Lower };
            gain += distance * variable.reduced_cost;
            self.add_column(change, distance, index as usize);
        }
        self.factors.solve(change);
        self.basis
            .iter()
            .zip(change)
            .for_each(|(&basic, change)| self.variables[basic as usize].value -= *change);
        gain
    }
}
