//! Residuals between parallel planes, and the quadratics that lie below the sum of their squares.
//!
//! If r is within e of ℓ, then r² ≥ (|ℓ| − e)₊², which is convex. For any θ in [0, 1), that in turn is at least
//! θ·ℓ² − θ·e²/(1 − θ), and the two touch where |ℓ| = e/(1 − θ).

use tahr_interval::Interval;
use tahr_interval::simd::{Float, Job, Kernel, Pack, Simd};

use super::bowl::{Bowl, descend};

/// The greatest θ. It keeps 1 − θ from vanishing, and costs as little of the bound.
const HIGHEST_WEIGHT: f64 = 1.0 - 1e-12;
/// Covers underflow in the sums, whose factors are below [`LARGEST`].
const UNDERFLOW: f64 = 1e-150;
pub(super) const LARGEST: f64 = 1e100;
/// In Newton's method, a row that is within its error of zero keeps this much weight, which holds it there.
const DAMPING: f64 = 0.02;
const MOST_STEPS: usize = 6;
const MOST_HALVINGS: usize = 4;
/// A step that gains less than this share of the value is the last.
const LEAST_GAIN: f64 = 0.01;

/// For each row, |residual| ≥ |slopes·d + offset| − error. A row of zeros says nothing.
#[derive(Debug, Default)]
pub(super) struct Planes {
    size: usize,
    /// For each block of rows: the slopes, the offset and the error.
    packs: Vec<Pack>,
}

/// How the rows are weighted in a sum of squares.
#[derive(Clone, Copy)]
enum Weights<'a> {
    One,
    /// As in the Hessian of Σ (|ℓ| − e)₊² at this point, with each offset moved by its error.
    Newton(&'a [f64]),
    /// With the θ that touches at this point, or so far beyond the error as a row may go that has this much room.
    Touching(&'a [f64], f64),
}

impl Planes {
    /// Starts again, with so many parameters. Room for all the `blocks` is made at once, since growing wastes as much again.
    pub(super) fn clear(&mut self, size: usize, blocks: usize) {
        self.size = size;
        self.packs.clear();
        self.packs.reserve_exact(blocks * (size + 2));
    }

    /// Adds a block of zeros, for the caller to fill.
    #[inline(always)]
    pub(super) fn push(&mut self) -> &mut [Pack] {
        let start = self.packs.len();
        self.packs.resize(start + self.size + 2, Pack::default());
        &mut self.packs[start..]
    }

    fn blocks(&self) -> std::slice::ChunksExact<'_, Pack> {
        self.packs.chunks_exact(self.size + 2)
    }

    #[inline(always)]
    pub(super) fn blocks_mut(&mut self) -> std::slice::ChunksExactMut<'_, Pack> {
        self.packs.chunks_exact_mut(self.size + 2)
    }

    /// The work of one quadratic and its minimum.
    pub(super) fn cost(&self) -> usize {
        (self.packs.len() / 8 + self.size * self.size / 2) * (self.size + 8)
    }

    /// A matrix M with zᵀMz ≤ Σ weight·ℓ² for z = (d, 1), and a bound on Σ weight·e²/(1 − weight), or for a weight of
    /// one on Σ e².
    ///
    /// An entry in floats errs by at most γ·√(Mⱼⱼ·Mₖₖ), which (size + 1)·γ·Mⱼⱼ off the diagonal covers.
    fn gram(&self, weights: Weights) -> (Vec<f64>, f64) {
        let (sums, side) = (Kernel::current().run(Gram { planes: self, weights }), self.size + 1);
        let rounding = (self.blocks().len() + 16) as f64 * f64::EPSILON;
        let total = |place: usize| sums[place].0.iter().sum::<f64>();
        let mut matrix = vec![0.0; side * side];
        for j in 0..side {
            for k in 0..=j {
                let entry = total(j * (j + 1) / 2 + k);
                (matrix[j * side + k], matrix[k * side + j]) = (entry, entry);
            }
            matrix[j * side + j] = matrix[j * side + j] * (1.0 - side as f64 * rounding) - UNDERFLOW;
        }
        (matrix, total(sums.len() - 1) * (1.0 + rounding) + UNDERFLOW)
    }

    /// The parts of such a matrix: quadratic, linear and constant.
    fn parts(&self, matrix: &[f64]) -> (Vec<f64>, Vec<f64>, f64) {
        let rows = matrix.chunks_exact(self.size + 1).take(self.size);
        let quadratic = rows.clone().flat_map(|row| &row[..self.size]).copied().collect();
        (quadratic, rows.map(|row| 2.0 * row[self.size]).collect(), matrix[matrix.len() - 1])
    }

    /// The matrix, the slope and the constant of a quadratic below Σ ℓ², and a bound on Σ e².
    pub(super) fn squares(&self) -> ((Vec<f64>, Vec<f64>), f64, f64) {
        let (matrix, errors) = self.gram(Weights::One);
        let (matrix, slope, constant) = self.parts(&matrix);
        ((matrix, slope), constant, errors)
    }

    /// Estimates Σ (|ℓ| − e)₊² at a point.
    fn value(&self, point: &[f64]) -> f64 {
        Kernel::current().run(Value { planes: self, point })
    }

    /// Guesses where Σ (|ℓ| − e)₊² + slope·d is least on `range`. Returns that point, its value, and the steps taken.
    pub(super) fn minimise(&self, slope: &[f64], range: &[Interval]) -> (Vec<f64>, f64, usize) {
        let value_at = |point: &[f64]| self.value(point) + crate::dense::dot(slope, point);
        let mut point = vec![0.0; self.size];
        let mut value = value_at(&point);
        for steps in 1..=MOST_STEPS {
            let (matrix, mut linear, _) = self.parts(&self.gram(Weights::Newton(&point)).0);
            crate::dense::add_multiple(&mut linear, 1.0, slope);
            let (mut next, before) = (point.clone(), value);
            descend(&matrix, &linear, range, &mut next);
            for _ in 0..=MOST_HALVINGS {
                let reached = value_at(&next);
                if reached < value {
                    (point, value) = (next, reached);
                    break;
                }
                next.iter_mut().zip(&point).for_each(|(next, from)| *next = 0.5 * (*next + from));
            }
            if before - value <= LEAST_GAIN * value.abs() {
                return (point, value, steps);
            }
        }
        (point, value, MOST_STEPS)
    }

    /// A quadratic below the sum of squares. It is tight near `point` if `room` is zero. Otherwise it gives up about so
    /// much for each row, to be steeper around that point.
    pub(super) fn bowl(&self, point: &[f64], room: f64, range: &[Interval]) -> Bowl {
        let (matrix, loss) = self.gram(Weights::Touching(point, room));
        let (matrix, slope, constant) = self.parts(&matrix);
        let slope = slope.into_iter().map(Interval::point).collect();
        Bowl { matrix, slope, constant: Interval::point(constant) - loss, range: range.to_vec() }
    }
}

/// The middle plane of a block at a point.
#[inline(always)]
pub(super) fn height<F: Float<Stored = Pack>>(block: &[Pack], point: &[f64]) -> F {
    let mut sum = F::load(&block[point.len()]);
    for (slope, &d) in block.iter().zip(point) {
        sum = F::load(slope).mul_add(F::splat(d), sum);
    }
    sum
}

struct Value<'a> {
    planes: &'a Planes,
    point: &'a [f64],
}

impl Job for Value<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<K: Simd>(self) -> f64 {
        let (zero, mut sum) = (K::Many::splat(0.0), K::Many::splat(0.0));
        for block in self.planes.blocks() {
            let error = K::Many::load(&block[self.planes.size + 1]);
            let excess = (height::<K::Many>(block, self.point).abs() - error).greater(zero);
            sum = excess.mul_add(excess, sum);
        }
        sum.store().0.iter().sum()
    }
}

/// Gives the lower triangle by rows, and then the sum over the errors.
struct Gram<'a> {
    planes: &'a Planes,
    weights: Weights<'a>,
}

impl Job for Gram<'_> {
    type Output = Vec<Pack>;

    #[inline(always)]
    fn run<K: Simd>(self) -> Vec<Pack> {
        let (size, splat) = (self.planes.size, K::Many::splat);
        let mut sums = vec![Pack::default(); (size + 1) * (size + 2) / 2];
        let (zero, one, mut loss) = (splat(0.0), splat(1.0), splat(0.0));
        for block in self.planes.blocks() {
            let (mut offset, error) = (K::Many::load(&block[size]), K::Many::load(&block[size + 1]));
            let weight = match self.weights {
                Weights::One => {
                    loss = error.mul_add(error, loss);
                    one
                }
                Weights::Newton(point) => {
                    let height = height::<K::Many>(block, point);
                    offset = offset - height.lesser(error).greater(-error);
                    K::Many::select(error.below(height.abs()), one, splat(DAMPING))
                }
                Weights::Touching(point, room) => {
                    let spare = splat(room) / (splat(room.sqrt() + UNDERFLOW) + error);
                    let excess = (height::<K::Many>(block, point).abs() - error).greater(spare);
                    // A NaN becomes zero.
                    let weight = (excess / (excess + error)).greater(zero).lesser(splat(HIGHEST_WEIGHT));
                    loss = loss + weight * error * error / (one - weight);
                    weight
                }
            };
            let mut rest = &mut sums[..];
            for j in 0..=size {
                let own = if j < size { K::Many::load(&block[j]) } else { offset };
                let (weighted, row);
                (weighted, (row, rest)) = (weight * own, rest.split_at_mut(j + 1));
                for (sum, other) in row[..j].iter_mut().zip(block) {
                    *sum = weighted.mul_add(K::Many::load(other), K::Many::load(sum)).store();
                }
                row[j] = weighted.mul_add(own, K::Many::load(&row[j])).store();
            }
        }
        sums.push(loss.store());
        sums
    }
}
