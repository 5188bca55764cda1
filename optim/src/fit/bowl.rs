//! A quadratic on a box: its least value, and the part of the box in which it stays below a ceiling.

use tahr_ctc::Empty;
use tahr_interval::Interval;

use crate::dense::{add_multiple, cholesky, dot, proves_semidefinite};

/// The least shift of the diagonal that is tried, as a share of the largest entry, and how often the logarithm of the
/// right one is bisected. That finds it to within a factor of two.
const LEAST_SHIFT: f64 = 1e-13;
const BISECTIONS: usize = 6;
/// Keeps a factorisation in floats going where a matrix is singular, or has a row of zeros.
const NUDGE: f64 = 1e-14;
const TINY: f64 = 1e-140;
/// In the choice of directions to narrow along, each side of the box counts as this share of the room below the ceiling.
const WEIGHT_OF_A_SIDE: f64 = 0.5;

/// dᵀ·matrix·d + slope·d + constant on the box `range`, for some slope and constant in their enclosures.
#[derive(Clone, Debug)]
pub(super) struct Bowl {
    /// Symmetric, and stored by rows.
    pub(super) matrix: Vec<f64>,
    pub(super) slope: Vec<Interval>,
    pub(super) constant: Interval,
    pub(super) range: Vec<Interval>,
}

/// A convex bowl, seen from a point near its bottom.
pub(super) struct Bottom {
    bowl: Bowl,
    pub(super) point: Vec<f64>,
    gradient: Vec<Interval>,
    /// No value on the box is lower.
    pub(super) bound: f64,
}

/// Encloses a·b. A float sum of n products errs by less than n·ε·Σ|aᵢ·bᵢ|, and by next to nothing for underflow.
fn enclose_dot(a: &[f64], b: &[f64]) -> Interval {
    let (sum, size) =
        a.iter().zip(b).fold((0.0, 0.0), |(sum, size), (a, b)| (sum + a * b, size + (a * b).abs()));
    let error = (a.len() + 2) as f64 * f64::EPSILON * size + f64::MIN_POSITIVE;
    if error.is_finite() { Interval::new(sum - error, sum + error) } else { Interval::ENTIRE }
}

/// Solves L·Lᵀ·x = b in place.
fn solve(factor: &[f64], b: &mut [f64]) {
    let size = b.len();
    for row in 0..size {
        b[row] = (b[row] - dot(&b[..row], &factor[row * size..])) / factor[row * size + row];
    }
    for row in (0..size).rev() {
        b[row] /= factor[row * size + row];
        let (above, rest) = b.split_at_mut(row);
        add_multiple(above, -rest[0], &factor[row * size..]);
    }
}

/// Moves `point` to about the minimum of dᵀ·matrix·d + slope·d on `range`, by an active-set method in floats.
pub(super) fn descend(matrix: &[f64], slope: &[f64], range: &[Interval], point: &mut [f64]) {
    let size = point.len();
    let downhill = |point: &[f64], j: usize| -0.5 * slope[j] - dot(point, &matrix[j * size..]);
    let is_blocked = |point: &[f64], j: usize| {
        point[j] == if downhill(point, j) > 0.0 { range[j].hi() } else { range[j].lo() }
    };
    let mut free: Vec<usize> = (0..size).filter(|&j| !is_blocked(point, j)).collect();
    let (mut factor, mut step) = (Vec::with_capacity(size * size), Vec::with_capacity(size));
    for _ in 0..4 * size {
        factor.clear();
        free.iter().for_each(|&j| factor.extend(free.iter().map(|&k| matrix[j * size + k])));
        factor.iter_mut().step_by(free.len() + 1).for_each(|entry| *entry += NUDGE * entry.abs() + TINY);
        step.clear();
        step.extend(free.iter().map(|&j| downhill(point, j)));
        if !cholesky(&mut factor, free.len()) {
            return;
        }
        solve(&factor, &mut step);
        if !step.iter().all(|step| step.is_finite()) {
            return;
        }
        let end =
            |place: usize| if step[place] > 0.0 { range[free[place]].hi() } else { range[free[place]].lo() };
        let lengths =
            (0..free.len()).map(|place| (place, ((end(place) - point[free[place]]) / step[place]).abs()));
        let stop = lengths.filter(|(_, length)| *length < 1.0).min_by(|a, b| a.1.total_cmp(&b.1));
        for (&j, step) in free.iter().zip(&step) {
            point[j] = range[j].clamp(point[j] + stop.map_or(1.0, |stop| stop.1) * step);
        }
        if let Some((place, _)) = stop {
            point[free[place]] = end(place);
            free.remove(place);
            continue;
        }
        let gain = |j: usize| downhill(point, j).powi(2) / (matrix[j * size + j].abs() + TINY);
        let released = (0..size).filter(|j| !free.contains(j) && !is_blocked(point, *j));
        let Some(best) = released.max_by(|&a, &b| gain(a).total_cmp(&gain(b))) else { return };
        free.push(best);
    }
}

impl Bowl {
    /// Lowers it until it is proved convex: shift·(d − lo)·(d − hi) is at most zero on the box.
    fn convexify(&mut self) -> Option<()> {
        let size = self.range.len();
        self.matrix.iter().all(|entry| entry.is_finite()).then_some(())?;
        let largest = self.matrix.iter().fold(TINY, |most, entry| entry.abs().max(most));
        let shifted = |shift: f64, matrix: &mut [f64]| {
            matrix
                .iter_mut()
                .step_by(size + 1)
                .for_each(|entry| *entry = (Interval::point(*entry) + shift).lo());
        };
        let mut trial = self.matrix.clone();
        let mut suffices = |shift: f64| {
            trial.copy_from_slice(&self.matrix);
            shifted(shift, &mut trial);
            proves_semidefinite(&mut trial, size)
        };
        if !suffices(0.0) {
            let (mut short, mut enough, mut proved) =
                (LEAST_SHIFT * largest, 4.0 * size as f64 * largest, None);
            for _ in 0..BISECTIONS {
                match short.sqrt() * enough.sqrt() {
                    middle if suffices(middle) => (enough, proved) = (middle, Some(middle)),
                    middle => short = middle,
                }
            }
            let shift = proved?;
            shifted(shift, &mut self.matrix);
            for (slope, range) in self.slope.iter_mut().zip(&self.range) {
                let [lo, hi] = range.ends();
                *slope -= shift * (lo + hi);
                self.constant += shift * lo * hi;
            }
        }
        Some(())
    }

    /// Minimises from `point`, which is in the box. A convex function lies above its tangent plane at any point.
    pub(super) fn bottom(mut self, mut point: Vec<f64>) -> Option<Bottom> {
        self.slope.iter().all(|slope| !slope.is_empty() && slope.is_bounded()).then_some(())?;
        self.convexify()?;
        let middle: Vec<_> = self.slope.iter().map(|slope| slope.mid()).collect();
        descend(&self.matrix, &middle, &self.range, &mut point);
        let (mut bound, mut gradient) = (self.constant, self.slope.clone());
        for (j, row) in self.matrix.chunks_exact(point.len()).enumerate() {
            let half = enclose_dot(row, &point);
            gradient[j] += half + half;
            bound += point[j] * (half + self.slope[j]) + gradient[j] * (self.range[j] - point[j]);
        }
        bound.lo().is_finite().then(|| Bottom { bowl: self, point, gradient, bound: bound.lo() })
    }
}

impl Bottom {
    /// A box around the points at which the bowl is at most `ceiling`.
    ///
    /// With δ = d − point and A the matrix, δᵀAδ + Σ (gⱼ·δⱼ − its least value) is at most the room above the bound, and
    /// no term is negative. For any v, then, (Av)·δ is within √(vᵀAv·room) of zero (Cauchy and Schwarz).
    pub(super) fn below(self, ceiling: f64) -> Result<Vec<Interval>, Empty> {
        let Self { bowl: Bowl { mut matrix, range, .. }, point, gradient, bound } = self;
        if bound > ceiling {
            return Err(Empty);
        }
        let (size, room) = (point.len(), (Interval::point(ceiling) - bound).hi());
        if !room.is_finite() {
            return Ok(range);
        }
        let mut steps: Vec<_> = range.iter().zip(&point).map(|(&range, &at)| range - at).collect();
        for (j, step) in steps.iter_mut().enumerate() {
            // On a face that the gradient presses against, g·δ ≥ |g|·δ²/reach.
            if (gradient[j] * *step).lo() >= 0.0 && gradient[j].mig() > 0.0 {
                let pressure = Interval::point(gradient[j].mig());
                let reach = (room / pressure).hi().min(step.mag());
                *step = step.intersection(Interval::new(-reach, reach));
                let stiffer = (pressure / reach + matrix[j * size + j]).lo();
                if stiffer.is_finite() {
                    matrix[j * size + j] = stiffer;
                }
            }
        }
        let mut factor = matrix.clone();
        for (entry, step) in factor.iter_mut().step_by(size + 1).zip(&steps) {
            *entry += WEIGHT_OF_A_SIDE * room / (step.mag().powi(2) + TINY) + NUDGE * *entry + TINY;
        }
        if cholesky(&mut factor, size) {
            let (mut direction, mut image) = (vec![0.0; size], vec![Interval::ZERO; size]);
            for j in 0..size {
                direction.fill(0.0);
                direction[j] = 1.0;
                solve(&factor, &mut direction);
                // Floats tell first whether the proof is worth making.
                let floats = matrix.chunks_exact(size).map(|row| dot(row, &direction));
                let (mut square, mut spread) = (0.0, 0.0);
                for (k, entry) in floats.enumerate() {
                    square += entry * direction[k];
                    spread +=
                        if k == j { -entry * steps[k].mag() } else { 0.5 * entry.abs() * steps[k].width() };
                }
                if (square * room).sqrt() + 0.5 * spread
                    < 0.5 * steps[j].mag() * dot(&direction, &matrix[j * size..])
                {
                    image
                        .iter_mut()
                        .zip(matrix.chunks_exact(size))
                        .for_each(|(entry, row)| *entry = enclose_dot(row, &direction));
                    let square: Interval = image.iter().zip(&direction).map(|(&entry, &v)| entry * v).sum();
                    let others: Interval = (0..size).filter(|&k| k != j).map(|k| image[k] * steps[k]).sum();
                    let reach = (square * room).sqrt().hi();
                    if reach.is_finite() {
                        steps[j] =
                            Empty::check(steps[j].mul_rev(image[j], Interval::new(-reach, reach) - others))?;
                    }
                }
            }
        }
        Ok(steps.iter().zip(point).map(|(&step, at)| step + at).collect())
    }
}
