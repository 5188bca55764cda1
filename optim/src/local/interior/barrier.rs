//! Newton's method on the barrier problem, with a filter line search (Wächter and Biegler).
//!
//! Each row is the equation c(x) − s − p + n = target. The slack s has the row's range, if that has any room. The
//! elastic variables p, n ≥ 0 have a high price, and make every linearisation consistent, so no restoration is needed.

use tahr_ctc::Hints;
use tahr_interval::Interval;

use super::ldl::Ldl;
use super::model::{Model, Row};
use super::pushed_inside;
use crate::LocalOptimum;

const MOST_ITERATIONS: usize = 150;
/// Factors with more entries cost more than a heuristic is worth.
const MOST_ENTRIES: usize = 5_000_000;
/// The price of leaving a scaled row, which caps its multiplier. It grows by this factor while a row is violated and its
/// multiplier is over this share of it.
const FIRST_PRICE: f64 = 30.0;
const PRICE_GROWTH: f64 = 30.0;
const LEANING: f64 = 0.5;
const HIGHEST_PRICE: f64 = 1e6;
/// The weight μ of the barrier starts here. It falls when the error is within this multiple of it, by this factor or to
/// this power.
const FIRST_WEIGHT: f64 = 1e-2;
const CENTRED: f64 = 10.0;
const DECLINE: (f64, f64) = (0.2, 1.5);
/// It falls in any case after so many iterations.
const PATIENCE: usize = 15;
/// It ends where the barrier costs this share of the objective, or of that size, but within these limits.
const ACCURACY: (f64, f64) = (1e-8, 1e-2);
const LAST_WEIGHT: [f64; 2] = [1e-13, 1e-9];
/// A range that is narrower than this, scaled or not, is aimed at in its middle.
const NO_ROOM: f64 = 1e-7;
/// What the diagonal always gains, and the least and the most that it gains against negative curvature.
const REGULARISATION: f64 = 1e-9;
const DAMPING: [f64; 2] = [1e-6, 1e10];
const DAMPING_GROWTH: f64 = 8.0;
/// A step goes at least this share of the way to a bound that blocks it.
const TO_BOUNDARY: f64 = 0.99;
/// A trial must beat each entry of the filter by this share of its violation.
const MARGIN: f64 = 1e-5;
const MOST_HALVINGS: usize = 12;
/// After so many line searches that found nothing, the search ends.
const MOST_SETBACKS: usize = 6;
/// A dual stays within this factor of μ over its distance.
const DUAL_SPREAD: f64 = 1e10;
/// Rounding moves the barrier function by up to this share.
const NOISE: f64 = 1e-13;

/// A scaled variable, a slack or an elastic variable.
#[derive(Clone, Copy, Debug)]
struct Unknown {
    value: f64,
    bounds: [f64; 2],
    /// The duals of the bounds.
    duals: [f64; 2],
    /// For all but a variable: its row, its coefficient there, and its price.
    part: Option<(usize, f64, f64)>,
    /// The slope of the barrier function, and Newton's step.
    slope: f64,
    step: f64,
}

impl Unknown {
    fn new(value: f64, bounds: [f64; 2], part: Option<(usize, f64, f64)>) -> Self {
        let mut unknown = Self { value, bounds, duals: [0.0; 2], part, slope: 0.0, step: 0.0 };
        unknown.duals = unknown.gaps(0.0).map(|gap| FIRST_WEIGHT / gap);
        unknown
    }

    /// The distances from the bounds, after this share of the step.
    fn gaps(&self, share: f64) -> [f64; 2] {
        let value = self.value + share * self.step;
        [value - self.bounds[0], self.bounds[1] - value]
    }

    fn stiffness(&self) -> f64 {
        let [below, above] = self.gaps(0.0);
        self.duals[0] / below + self.duals[1] / above + REGULARISATION
    }

    fn dual_steps(&self, weight: f64) -> [f64; 2] {
        let gaps = self.gaps(0.0);
        [0, 1].map(|end| {
            (weight - self.duals[end] * [self.step, -self.step][end]) / gaps[end] - self.duals[end]
        })
    }
}

pub(super) struct Barrier<'a, 'b> {
    model: &'a mut Model<'b>,
    ranges: &'a [Interval],
    /// The free variables come first.
    unknowns: Vec<Unknown>,
    /// For each row. The objective's multiplier is 1, and its other entries are idle.
    targets: Vec<f64>,
    multipliers: Vec<f64>,
    residuals: Vec<f64>,
    weight: f64,
    price: f64,
    damping: f64,
    /// The system in the variables and then the rows, whose first entries are its diagonal.
    pattern: Vec<[usize; 2]>,
    values: Vec<f64>,
    ldl: Ldl,
    solution: Vec<f64>,
    /// The violations and the values that a trial must beat.
    filter: Vec<[f64; 2]>,
}

impl<'a, 'b> Barrier<'a, 'b> {
    pub(super) fn new(
        model: &'a mut Model<'b>,
        region: &[Interval],
        ranges: &'a [Interval],
        hints: Hints,
    ) -> Option<Self> {
        let variable = |&(index, unit): &(usize, f64)| {
            Unknown::new(
                model.point[index] / unit,
                [region[index].lo() / unit, region[index].hi() / unit],
                None,
            )
        };
        let mut unknowns: Vec<Unknown> = model.free.iter().map(variable).collect();
        (!unknowns.is_empty() && model.evaluate(unknowns.iter().map(|it| it.value), true, hints))
            .then_some(())?;
        model.rescale();
        let (mut targets, price) = (vec![0.0; model.rows.len()], FIRST_PRICE);
        for (place, row) in model.rows.iter().enumerate().skip(1) {
            let range = ranges[row.index];
            let aim = if range.extent() * row.scale < NO_ROOM {
                targets[place] = range.mid() * row.scale;
                targets[place]
            } else {
                let bounds = [range.lo() * row.scale, range.hi() * row.scale];
                let value = pushed_inside(row.value * row.scale, Interval::new(bounds[0], bounds[1]));
                unknowns.push(Unknown::new(value, bounds, Some((place, -1.0, 0.0))));
                value
            };
            let elastic = |sign: f64| {
                let amount = (sign * (aim - row.value * row.scale)).max(0.0) + FIRST_WEIGHT / price;
                let unknown = Unknown::new(amount, [0.0, f64::INFINITY], Some((place, sign, price)));
                Unknown { duals: [price, 0.0], ..unknown }
            };
            unknowns.extend([-1.0, 1.0].map(elastic));
        }
        let (width, size) = (model.free.len(), model.free.len() + model.rows.len());
        let slopes =
            model.slopes.iter().filter(|slope| slope.0 > 0).map(|&(row, free, _)| [width + row, free]);
        let curvatures = model.curvatures.iter().map(|curvature| curvature.2);
        let pattern: Vec<_> = (0..size).map(|place| [place; 2]).chain(slopes).chain(curvatures).collect();
        let ldl = Ldl::new(size, &pattern, MOST_ENTRIES)?;
        hints.spend(10 * (pattern.len() + ldl.entry_count()));
        let mut multipliers = vec![0.0; targets.len()];
        multipliers[0] = 1.0;
        let (residuals, values, solution, filter) = Default::default();
        let (weight, damping) = (FIRST_WEIGHT, 0.0);
        Some(Self {
            model,
            ranges,
            unknowns,
            targets,
            multipliers,
            residuals,
            weight,
            price,
            damping,
            pattern,
            values,
            ldl,
            solution,
            filter,
        })
    }

    /// Leaves the best feasible point in `optimum`, or else the least infeasible, and returns its scaled violation.
    pub(super) fn descend(mut self, optimum: &mut LocalOptimum, hints: Hints) -> f64 {
        let (mut best, mut setbacks, mut age) = ((f64::INFINITY, 0.0), 0, 0);
        for _ in 0..MOST_ITERATIONS {
            let excess = |row: &Row| (row.value - self.ranges[row.index].clamp(row.value)).abs() * row.scale;
            let violation = self.model.rows.iter().map(excess).fold(0.0, f64::max);
            if (violation, self.model.rows[0].value) < best {
                best = (violation, self.model.rows[0].value);
                self.report(optimum);
            }
            let mut merit = self.merit(0.0);
            let last = self.last_weight();
            while (self.error() < CENTRED * self.weight || age > PATIENCE)
                && (self.weight > last || violation == 0.0 || age > PATIENCE / 2)
            {
                let is_leaning = self.multipliers.iter().any(|it| it.abs() > LEANING * self.price);
                if is_leaning && violation > self.weight && self.price < HIGHEST_PRICE {
                    self.raise_price();
                } else if self.weight <= last || (is_leaning && violation > self.weight.sqrt()) {
                    return best.0;
                } else {
                    self.weight = (DECLINE.0 * self.weight).min(self.weight.powf(DECLINE.1)).max(last);
                }
                self.filter.clear();
                (merit, age) = (self.merit(0.0), 0);
            }
            if hints.is_interrupted() || setbacks > MOST_SETBACKS || self.find_step(hints).is_none() {
                break;
            }
            let Some(has_gained) = self.search_line(merit, hints) else { break };
            (setbacks, age) = (setbacks + usize::from(!has_gained), age + 1);
        }
        best.0
    }

    fn raise_price(&mut self) {
        let rise = (PRICE_GROWTH - 1.0) * self.price;
        self.price += rise;
        for unknown in &mut self.unknowns {
            if let Some((_, _, price)) = unknown.part.as_mut().filter(|part| part.2 > 0.0) {
                *price += rise;
                unknown.duals[0] += rise;
            }
        }
    }

    fn report(&self, optimum: &mut LocalOptimum) {
        optimum.point.clone_from(&self.model.point);
        let rows = &self.model.rows;
        for (row, &multiplier) in rows.iter().zip(&self.multipliers).skip(1) {
            // The barrier gives a small multiplier to every row, which only an active one should keep.
            let range = self.ranges[row.index];
            let slack =
                (if multiplier > 0.0 { range.hi() - row.value } else { row.value - range.lo() }) * row.scale;
            optimum.multipliers[row.index] =
                if multiplier.abs() > slack { multiplier * row.scale / rows[0].scale } else { 0.0 };
        }
    }

    fn last_weight(&self) -> f64 {
        let objective = self.model.rows[0];
        let wanted = ACCURACY.0 * objective.value.abs().max(ACCURACY.1) * objective.scale
            / self.solution.len().max(1) as f64;
        wanted.clamp(LAST_WEIGHT[0], LAST_WEIGHT[1])
    }

    /// The violation and the barrier function after this share of the step, to which the model has been moved.
    fn merit(&mut self, share: f64) -> [f64; 2] {
        self.residuals.clear();
        self.residuals.extend(
            self.model.rows.iter().zip(&self.targets).map(|(row, target)| row.value * row.scale - target),
        );
        let mut value = std::mem::take(&mut self.residuals[0]);
        // A logarithm is slow, so it is taken of products.
        let (mut product, mut logarithm) = (1.0, 0.0);
        for unknown in &self.unknowns {
            if let Some((row, coefficient, price)) = unknown.part {
                let amount = unknown.value + share * unknown.step;
                self.residuals[row] += coefficient * amount;
                value += price * amount;
            }
            product *= unknown
                .gaps(share)
                .into_iter()
                .filter(|gap| gap.is_finite())
                .map(|gap| gap.max(0.0))
                .product::<f64>();
            if !(1e-200..1e200).contains(&product) {
                logarithm += std::mem::replace(&mut product, 1.0).ln();
            }
        }
        [
            self.residuals.iter().map(|residual| residual.abs()).sum(),
            value - self.weight * (logarithm + product.ln()),
        ]
    }

    /// Updates the slopes, and returns how far the point is from the barrier problem's optimum.
    fn error(&mut self) -> f64 {
        self.unknowns.iter_mut().for_each(|unknown| unknown.slope = unknown.part.map_or(0.0, |part| part.2));
        self.model
            .slopes
            .iter()
            .take_while(|slope| slope.0 == 0)
            .for_each(|&(_, free, slope)| self.unknowns[free].slope = slope);
        let (mut dual_error, mut error) =
            (0.0_f64, self.residuals.iter().fold(0.0, |most, it| it.abs().max(most)));
        let pulls = self.pulls();
        for (unknown, pull) in self.unknowns.iter_mut().zip(pulls) {
            let (gaps, price) = (unknown.gaps(0.0), unknown.part.map_or(0.0, |part| part.2));
            dual_error = dual_error
                .max((unknown.slope + pull - unknown.duals[0] + unknown.duals[1]).abs() / price.max(1.0));
            for (gap, dual) in gaps.into_iter().zip(unknown.duals).filter(|end| end.0.is_finite()) {
                error = error.max((gap * dual - self.weight).abs());
            }
            unknown.slope += self.weight / gaps[1] - self.weight / gaps[0];
        }
        let size = self.multipliers.iter().map(|it| it.abs()).sum::<f64>() / self.multipliers.len() as f64;
        error.max(dual_error / size.max(1.0))
    }

    /// Jᵀy, for each unknown.
    fn pulls(&self) -> Vec<f64> {
        let pull = |unknown: &Unknown| {
            unknown.part.map_or(0.0, |(row, coefficient, _)| coefficient * self.multipliers[row])
        };
        let mut pulls: Vec<f64> = self.unknowns.iter().map(pull).collect();
        for &(row, free, slope) in self.model.slopes.iter().filter(|slope| slope.0 > 0) {
            pulls[free] += slope * self.multipliers[row];
        }
        pulls
    }

    /// Solves Newton's equations, with the slacks and the elastic variables eliminated.
    fn find_step(&mut self, hints: Hints) -> Option<()> {
        let (width, pulls) = (self.model.free.len(), self.pulls());
        let mut side: Vec<f64> =
            std::iter::repeat_n(0.0, width).chain(self.residuals.iter().map(|it| -it)).collect();
        self.values.clear();
        self.values.resize(side.len(), -REGULARISATION);
        for (place, (unknown, pull)) in self.unknowns.iter().zip(&pulls).enumerate() {
            if let Some((row, coefficient, _)) = unknown.part {
                self.values[width + row] -= unknown.stiffness().recip();
                side[width + row] += coefficient * (unknown.slope + pull) / unknown.stiffness();
            } else {
                (self.values[place], side[place]) = (unknown.stiffness(), -unknown.slope - pull);
            }
        }
        self.values.extend(self.model.slopes.iter().filter(|slope| slope.0 > 0).map(|slope| slope.2));
        self.values.extend(self.model.curvature(&self.multipliers, hints));
        self.factor(hints)?;

        self.solution.clear();
        self.solution.resize(side.len(), 0.0);
        // The second pass refines the first.
        for _ in 0..2 {
            let mut rest = side.clone();
            for (&[a, b], value) in self.pattern.iter().zip(&self.values) {
                rest[a] -= value * self.solution[b];
                rest[b] -= if a == b { 0.0 } else { value * self.solution[a] };
            }
            self.ldl.solve(&mut rest);
            self.solution.iter_mut().zip(rest).for_each(|(x, correction)| *x += correction);
        }
        hints.spend(self.ldl.entry_count() + self.pattern.len() + 12 * self.unknowns.len());
        for (place, (unknown, pull)) in self.unknowns.iter_mut().zip(pulls).enumerate() {
            unknown.step = match unknown.part {
                Some((row, coefficient, _)) => {
                    -(unknown.slope + pull + coefficient * self.solution[width + row]) / unknown.stiffness()
                }
                None => self.solution[place],
            };
        }
        self.solution.iter().all(|x| x.is_finite()).then_some(())
    }

    /// Adds to the variables' diagonal until only the rows have negative pivots, which makes the step one of descent.
    fn factor(&mut self, hints: Hints) -> Option<()> {
        let (width, mut added) = (self.model.free.len(), 0.0);
        let mut damping =
            if self.damping < DAMPING[0] * DAMPING_GROWTH { 0.0 } else { self.damping / DAMPING_GROWTH };
        while damping < DAMPING[1] && !hints.is_interrupted() {
            self.values[..width].iter_mut().for_each(|value| *value += damping - added);
            hints.spend(self.ldl.operations / 4);
            if self.ldl.factor(&self.values) == Some(self.model.rows.len()) {
                self.damping = damping;
                return Some(());
            }
            (added, damping) = (damping, (damping * DAMPING_GROWTH).max(DAMPING[0]));
        }
        None
    }

    /// Takes a step, and tells whether the filter accepted it. `None` if no point along it is defined.
    fn search_line(&mut self, [violation, value]: [f64; 2], hints: Hints) -> Option<bool> {
        let reach = TO_BOUNDARY.max(1.0 - self.weight.sqrt());
        let limit = |length: f64, (amount, step): (f64, f64)| {
            if step < 0.0 { length.min(-reach * amount / step) } else { length }
        };
        let mut length = self
            .unknowns
            .iter()
            .flat_map(|it| it.gaps(0.0).into_iter().zip([it.step, -it.step]))
            .fold(1.0, limit);
        let dual_length = self
            .unknowns
            .iter()
            .flat_map(|it| it.duals.into_iter().zip(it.dual_steps(self.weight)))
            .fold(1.0, limit);
        let slope: f64 = self.unknowns.iter().map(|it| it.slope * it.step).sum();
        let mut is_accepted = false;
        for _ in 0..MOST_HALVINGS {
            if self.model.evaluate(self.unknowns.iter().map(|it| it.value + length * it.step), false, hints) {
                let [new_violation, new_value] = self.merit(length);
                let beats = |&[violation, value]: &[f64; 2]| {
                    new_violation < (1.0 - MARGIN) * violation
                        || new_value <= value - MARGIN * violation + NOISE * value.abs()
                };
                let is_sane = new_value.is_finite() && new_violation < CENTRED * violation.max(1.0);
                is_accepted = is_sane && beats(&[violation, value]) && self.filter.iter().all(beats);
                if is_accepted {
                    // A step that gains more than the violation is worth is plain descent, and bars nothing.
                    self.filter.extend(
                        (-length * slope < violation || new_value > value).then_some([violation, value]),
                    );
                    break;
                }
            }
            length *= 0.5;
        }
        if !is_accepted {
            self.filter.clear();
            self.damping = (self.damping.max(DAMPING[0]) * DAMPING_GROWTH.powi(4)).min(DAMPING[1]);
        }
        for unknown in &mut self.unknowns {
            let (steps, gaps) = (unknown.dual_steps(self.weight), unknown.gaps(length));
            for end in 0..2 {
                let centred = self.weight / gaps[end];
                unknown.duals[end] = (unknown.duals[end] + dual_length * steps[end])
                    .min(centred * DUAL_SPREAD)
                    .max(centred / DUAL_SPREAD);
            }
            unknown.value += length * std::mem::take(&mut unknown.step);
        }
        let steps = &self.solution[self.model.free.len()..];
        self.multipliers
            .iter_mut()
            .zip(steps)
            .skip(1)
            .for_each(|(multiplier, step)| *multiplier += length * step);
        self.model.evaluate(self.unknowns.iter().map(|it| it.value), true, hints).then_some(is_accepted)
    }
}
