//! Sequential quadratic programming with exact second derivatives.

use std::sync::Arc;

use tahr_ctc::Hints;
use tahr_expr::{Hessians, System, Tape, Workspace};
use tahr_interval::Interval;
use tahr_interval::simd::Mask;

use super::qp::{Qp, Row};
use crate::dense::{cholesky, dot};
use crate::problem::Rows;

/// The search ends after this many setbacks. A short step counts as two, and one that goes nowhere as three.
const MOST_SETBACKS: usize = 8;
const SHORT_STEP: f64 = 0.01;
/// A step or a unit below this is rounding error, and so is a predicted gain below this share of the objective.
const NEGLIGIBLE_STEP: f64 = 1e-12;
const NEGLIGIBLE_GAIN: f64 = 1e-15;
/// An objective is taken to be at least this large, so that one of zero can be flat too.
const LEAST_OBJECTIVE: f64 = 1e-6;
/// Near a solution a full step may raise the merit and still be right (Maratos). So many such steps are taken, if
/// they are this short.
const MOST_UPHILL_STEPS: usize = 6;
const LONGEST_UPHILL_STEP: f64 = 1e-2;
/// The line search shortens the step by this factor, down to this share.
const BACKTRACKING: f64 = 0.3;
const SHORTEST_STEP: f64 = 1e-6;
/// The damping starts at this share of the slope, and never falls below that one.
const FIRST_DAMPING: f64 = 0.3;
const LEAST_DAMPING: f64 = 1e-7;
/// It falls by this factor after a full step, and grows by at most that one after a short one.
const DAMPING_RELIEF: f64 = 0.1;
const MOST_DAMPING_GROWTH: f64 = 100.0;
/// While the Hessian is indefinite it grows by this factor, from at least this share of the curvature.
const INDEFINITE_GROWTH: f64 = 4.0;
const INDEFINITE_FLOOR: f64 = 1e-6;
const MOST_FACTORISATIONS: usize = 40;
/// The penalty on leaving an active row, in units of the largest curvature, which it must outweigh.
const ACTIVE_STIFFNESS: f64 = 10.0;
/// A scaled row with less room than this is an equation.
const EQUATION_WIDTH: f64 = 1e-6;
/// The rounding error of a row, as a share of the size of its terms: some ten ulps.
const NOISE: f64 = 2e-15;
/// The QP is never asked to be more exact than this share of the noise, nor on a bound than half an ulp.
const LEAST_TOLERANCE: f64 = 0.1;
const BOUND_TOLERANCE: f64 = 1e-16;
/// Keeps the scaling of a constant row finite.
const LEAST_NORM: f64 = 1e-30;
/// A scaled violation that more caution may still remove.
const NEAR_MISS: f64 = 1e-8;
/// Inconsistent rows are asked for this share of their violation, up to so many times.
const RELAXATION: f64 = 0.2;
const MOST_RELAXATIONS: usize = 3;
/// The ℓ₁ merit is exact if each penalty exceeds its multiplier. An inactive row still has a small one.
const PENALTY_MARGIN: f64 = 1.5;
const LEAST_PENALTY: f64 = 1e-6;

/// Where a local search ended.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LocalOptimum {
    /// A value for each variable.
    pub point: Vec<f64>,
    /// 1 for the objective, and then the multiplier of each relation: positive at an upper bound.
    pub multipliers: Vec<f64>,
}

/// A local minimiser for the objective, equations and inequalities of a system.
///
/// It aims a few rounding errors inside each inequality, so that intervals can prove its point feasible.
#[derive(Clone, Debug)]
pub struct Sqp {
    tapes: Arc<[Tape]>,
    ranges: Arc<[Interval]>,
    hessians: Hessians,
    workspace: Workspace<f64>,
    state: LocalOptimum,
    /// The variables that are not fixed, which alone the QP has, and the place of each variable among them.
    free: Vec<usize>,
    places: Vec<Option<usize>>,
    /// The size of a typical step in each of those.
    units: Vec<f64>,
    /// For each row, at the current point: its value, what the QP divides it by, and the range aimed at.
    values: Vec<f64>,
    norms: Vec<f64>,
    targets: Vec<[f64; 2]>,
    penalties: Vec<f64>,
    gradient: Vec<f64>,
    /// The row and the variables of each second derivative, and its value.
    pattern: Vec<(usize, [usize; 2])>,
    second: Vec<f64>,
    factor: Vec<f64>,
    /// What is added to the Hessian's diagonal, in place of a trust region.
    damping: f64,
    qp: Qp,
}

const ONE_LANE: Mask = Mask::first(1);
const MOST_ITERATIONS: usize = 200;
/// Beyond this the dense algebra costs too much.
const MOST_VARIABLES: usize = 600;

impl Sqp {
    /// Prepares to minimise the objective of `system` as it is written, whatever its sense.
    pub fn new(system: &System) -> Self {
        let rows = Rows::of(system);
        Self {
            tapes: rows.exprs.iter().map(Tape::new).collect(),
            ranges: rows.targets(),
            hessians: Hessians::new(rows.exprs),
            workspace: Workspace::default(),
            state: LocalOptimum::default(),
            free: Vec::new(),
            places: Vec::new(),
            units: Vec::new(),
            values: Vec::new(),
            norms: Vec::new(),
            targets: Vec::new(),
            penalties: Vec::new(),
            gradient: Vec::new(),
            pattern: Vec::new(),
            second: Vec::new(),
            factor: Vec::new(),
            damping: 0.0,
            qp: Qp::default(),
        }
    }

    /// Descends from `start` within the box `region`. `caution`, from 1 up, scales the margin inside
    /// inequalities. Returns the last point, which is feasible and optimal only if all went well.
    pub fn minimize(
        &mut self,
        start: &[f64],
        region: &[Interval],
        caution: f64,
        hints: Hints,
    ) -> &LocalOptimum {
        self.state.point.clear();
        self.state.point.extend(region.iter().zip(start).map(|(side, &x)| side.clamp(x)));
        for vector in [&mut self.state.multipliers, &mut self.penalties] {
            vector.clear();
            vector.resize(self.tapes.len(), 0.0);
        }
        (self.state.multipliers[0], self.damping) = (1.0, f64::NAN);
        let (mut setbacks, mut uphill_steps) = (0, 0);
        self.free.clear();
        self.free.extend((0..region.len()).filter(|&variable| !region[variable].is_point()));
        self.places.clear();
        self.places.resize(region.len(), None);
        self.free.iter().enumerate().for_each(|(place, &variable)| self.places[variable] = Some(place));
        for _ in 0..if (1..=MOST_VARIABLES).contains(&self.free.len()) { MOST_ITERATIONS } else { 0 } {
            if hints.is_interrupted() || setbacks > MOST_SETBACKS || !self.linearise(region, caution, hints) {
                break;
            }
            let Some(is_consistent) = self.solve_subproblem(hints) else { break };
            let stride = self.qp.solution.iter().fold(0.0, |longest, step| step.abs().max(longest));
            let is_feasible = self
                .qp
                .rows
                .iter()
                .all(|row| row.bounds[0] <= row.tolerance && -row.tolerance <= row.bounds[1]);
            let is_flat = dot(&self.gradient, &self.qp.solution).abs()
                < NEGLIGIBLE_GAIN * self.values[0].abs().max(LEAST_OBJECTIVE);
            if is_feasible && (stride < NEGLIGIBLE_STEP || is_flat) {
                break;
            }
            let may_climb = stride < LONGEST_UPHILL_STEP && uphill_steps < MOST_UPHILL_STEPS;
            let length = self.search_line(region, may_climb, &mut uphill_steps, hints);
            setbacks += usize::from(length < SHORT_STEP) * 2
                + usize::from(!is_consistent)
                + usize::from(stride < NEGLIGIBLE_STEP) * 3;
            self.damping *=
                if length == 1.0 { DAMPING_RELIEF } else { (2.0 / length).min(MOST_DAMPING_GROWTH) };
        }
        &self.state
    }

    /// Whether the last point that was linearised missed no constraint by more than a hair.
    pub(crate) fn is_nearly_feasible(&self) -> bool {
        self.qp.rows.iter().all(|row| row.bounds[0] < NEAR_MISS && -NEAR_MISS < row.bounds[1])
    }

    /// Fills in the values, the gradient and the QP's rows at the current point, in scaled variables.
    fn linearise(&mut self, region: &[Interval], caution: f64, hints: Hints) -> bool {
        let Self { state: LocalOptimum { point, .. }, qp, units, free, places, .. } = self;
        units.clear();
        units.extend(
            free.iter().map(|&it| point[it].abs().max(1.0).min(region[it].extent()).max(NEGLIGIBLE_STEP)),
        );
        [&mut self.values, &mut self.norms, &mut self.gradient].into_iter().for_each(Vec::clear);
        self.gradient.resize(free.len(), 0.0);
        self.targets.clear();
        qp.terms.clear();
        qp.rows.clear();
        for (tape, range) in self.tapes.iter().zip(&*self.ranges) {
            hints.spend(2 * tape.cost());
            let evaluation = tape.forward::<f64>(&mut self.workspace, ONE_LANE, point);
            let (value, Some(gradient)) = (evaluation.value(), evaluation.gradient()) else { return false };
            let (start, mut size, mut norm) = (qp.terms.len(), value.abs(), LEAST_NORM);
            for (variable, partial) in gradient.entries() {
                let term = places[variable].map(|place| (place, partial * units[place]));
                qp.terms.extend(term);
                size += (partial * point[variable]).abs();
                norm = norm.max(term.map_or(0.0, |term| term.1.abs()));
            }
            if self.values.is_empty() {
                qp.terms.iter().for_each(|&(variable, partial)| self.gradient[variable] = partial);
            }
            qp.terms[start..].iter_mut().for_each(|term| term.1 /= norm);
            let noise = NOISE * caution * (size + norm);
            let margin = (2.0 * noise).min(0.5 * range.extent());
            let target = [range.lo() + margin, range.hi() - margin];
            let tolerance = noise.min(0.5 * margin).max(LEAST_TOLERANCE * noise / caution) / norm;
            // No step can change a row whose variables are all fixed.
            let is_fixed = start == qp.terms.len();
            qp.rows.push(Row {
                terms: start..qp.terms.len(),
                bounds: if is_fixed {
                    [f64::NEG_INFINITY, f64::INFINITY]
                } else {
                    target.map(|bound| (bound - value) / norm)
                },
                tolerance,
            });
            self.values.push(value);
            self.norms.push(norm);
            self.targets.push(if is_fixed { [f64::NEG_INFINITY, f64::INFINITY] } else { target });
        }
        for (place, &variable) in free.iter().enumerate() {
            let side = region[variable];
            let bounds = [side.lo(), side.hi()].map(|bound| (bound - point[variable]) / units[place]);
            qp.rows.push(Row {
                terms: qp.terms.len()..qp.terms.len() + 1,
                bounds,
                tolerance: BOUND_TOLERANCE,
            });
            qp.terms.push((place, 1.0));
        }
        self.norms.iter().all(|norm| norm.is_finite())
    }

    /// Solves the QP, asking for less of the violated rows if they are inconsistent. Tells whether they
    /// were consistent, and updates the multipliers.
    fn solve_subproblem(&mut self, hints: Hints) -> Option<bool> {
        let gradient = self.convexify(hints)?;
        let attempt = (0..=MOST_RELAXATIONS).find(|&attempt| {
            for row in self.qp.rows.iter_mut().filter(|_| attempt > 0) {
                row.bounds = [
                    row.bounds[0].min(RELAXATION * row.bounds[0]),
                    row.bounds[1].max(RELAXATION * row.bounds[1]),
                ];
            }
            let is_solved = self.qp.solve(&self.factor, &gradient);
            hints.spend(self.qp.work);
            is_solved
        })?;
        self.state.multipliers[1..].fill(0.0);
        for (row, multiplier) in self.qp.multipliers().filter(|active| active.0 < self.tapes.len()) {
            self.state.multipliers[row] = multiplier / self.norms[row];
        }
        for (penalty, multiplier) in self.penalties.iter_mut().zip(&self.state.multipliers) {
            *penalty = (PENALTY_MARGIN * multiplier.abs()).max(0.5 * (*penalty + multiplier.abs()));
        }
        Some(attempt == 0)
    }

    /// Factors the Lagrangian's Hessian, made positive definite, and returns the gradient that goes with it.
    ///
    /// Only the curvature along the active constraints matters at a solution. So a penalty on leaving them
    /// is tried first, which does not change the step, and only then more damping, which does.
    fn convexify(&mut self, hints: Hints) -> Option<Vec<f64>> {
        let size = self.units.len();
        if self.pattern.is_empty() {
            self.pattern.extend(self.hessians.pattern());
        }
        hints.spend(self.hessians.update(&self.state.point, &mut self.second) + size * size / 4);
        let mut matrix = vec![0.0; size * size];
        for (&(row, [a, b]), value) in self.pattern.iter().zip(&self.second) {
            if let (Some(a), Some(b)) = (self.places[a], self.places[b]) {
                matrix[a.max(b) * size + a.min(b)] +=
                    self.state.multipliers[row] * value * self.units[a] * self.units[b];
            }
        }
        let curvature = matrix.iter().fold(0.0, |largest, entry| entry.abs().max(largest));
        let slope = self.norms[0].max(NEGLIGIBLE_STEP * curvature);
        self.damping = if self.damping.is_nan() {
            FIRST_DAMPING * slope
        } else {
            self.damping.max(LEAST_DAMPING * slope)
        };
        let mut gradient = self.gradient.clone();
        for attempt in 0..MOST_FACTORISATIONS {
            self.factor.clone_from(&matrix);
            self.factor.iter_mut().step_by(size + 1).for_each(|diagonal| *diagonal += self.damping);
            hints.spend(size * size * (8 + size) / 48);
            if cholesky(&mut self.factor, size) {
                return Some(gradient);
            } else if attempt > 0 {
                self.damping = (INDEFINITE_GROWTH * self.damping).max(INDEFINITE_FLOOR * curvature);
                continue;
            }
            for (index, row) in self.qp.rows.iter().enumerate().skip(1) {
                let bound = match self.state.multipliers.get(index) {
                    Some(&multiplier) if multiplier != 0.0 => row.bounds[usize::from(multiplier > 0.0)],
                    _ if row.bounds[1] - row.bounds[0] < EQUATION_WIDTH => row.bounds[0],
                    None if row.bounds.iter().any(|bound| bound.abs() < NEGLIGIBLE_STEP) => 0.0,
                    _ => continue,
                };
                let terms = &self.qp.terms[row.terms.clone()];
                for &(i, a) in terms {
                    gradient[i] -= ACTIVE_STIFFNESS * curvature * a * bound;
                    terms
                        .iter()
                        .for_each(|&(j, b)| matrix[i * size + j] += ACTIVE_STIFFNESS * curvature * a * b);
                }
            }
        }
        None
    }

    /// Backtracks along the QP's step until the ℓ₁ merit falls. Returns the share of the step taken.
    fn search_line(
        &mut self,
        region: &[Interval],
        may_climb: bool,
        uphill_steps: &mut usize,
        hints: Hints,
    ) -> f64 {
        let excess = |value: f64, [lo, hi]: [f64; 2]| (lo - value).max(value - hi).max(0.0);
        let term = |row: usize, value: f64| match row {
            0 => value,
            _ if value.is_finite() => {
                (self.penalties[row] + LEAST_PENALTY * self.norms[0] / self.norms[row])
                    * excess(value, self.targets[row])
            }
            _ => f64::NAN,
        };
        let merit: f64 = self.values.iter().enumerate().map(|(row, &value)| term(row, value)).sum();
        let (mut trial, mut length) = (self.state.point.clone(), 1.0);
        while length > SHORTEST_STEP {
            for ((&variable, step), unit) in self.free.iter().zip(&self.qp.solution).zip(&self.units) {
                trial[variable] = region[variable].clamp(self.state.point[variable] + length * step * unit);
            }
            let value = |(row, tape): (usize, &Tape)| {
                hints.spend(tape.cost());
                term(row, tape.forward::<f64>(&mut self.workspace, ONE_LANE, &trial).value())
            };
            let new_merit: f64 = self.tapes.iter().enumerate().map(value).sum();
            if new_merit.is_finite() && (new_merit < merit || may_climb) {
                *uphill_steps += usize::from(new_merit >= merit);
                self.state.point = trial;
                break;
            }
            length *= BACKTRACKING;
        }
        length
    }
}
