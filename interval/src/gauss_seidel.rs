//! The preconditioned interval Gauss-Seidel method for square linear systems.

use crate::inverse::Inverse;
use crate::simd::{Float, Job, Kernel, LANES, Lanes, Simd};
use crate::{Interval, IntervalMatrix, Number};

/// What one sweep found about the systems Ax = b, with A and b in their intervals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sweep {
    /// None has a solution in the box.
    Empty,
    /// The box still holds all the solutions that it held.
    Enclosed,
    /// Moreover the method mapped the box strictly inside itself. So every A is regular, and every system
    /// has its solution in the box (Hansen and Sengupta; Neumaier, *Interval Methods for Systems of
    /// Equations*, theorem 4.4.5).
    Interior,
}

/// Encloses the solutions of interval linear systems. It keeps its memory from call to call.
///
/// ```
/// use tahr_interval::{GaussSeidel, Interval, IntervalMatrix, Sweep};
///
/// let entries = [[4.0..=4.1, 1.0..=1.0], [1.0..=1.0, 3.0..=3.1]];
/// let a = IntervalMatrix::from_fn(2, 2, |row, column| entries[row][column].clone().into());
/// let (b, mut x) = ([Interval::point(5.0), Interval::point(4.0)], [Interval::new(-9.0, 9.0); 2]);
///
/// let mut method = GaussSeidel::default();
/// assert!(method.precondition(&a));
/// assert_eq!(method.sweep(&b, &mut x), Sweep::Interior);
/// assert!(x.iter().all(|side| side.contains(1.0) && side.width() < 0.5));
/// ```
#[derive(Clone, Debug, Default)]
pub struct GaussSeidel {
    /// C, close to the inverse of the middle of A.
    inverse: Inverse,
    /// CA by rows, with zeros in place of its diagonal.
    off_diagonal: Vec<Lanes>,
    diagonal: Vec<Interval>,
    /// Whether the last preconditioning succeeded, without which the fields above mean nothing.
    is_ready: bool,
    /// The vectors of a sweep, in lanes.
    right_side: Vec<Lanes>,
    unknowns: Vec<Lanes>,
    work: usize,
}

impl GaussSeidel {
    /// Multiplies the square `matrix` by an approximate inverse of its midpoint, for the sweeps that follow.
    /// Returns false if the midpoint is singular; sweeps then change nothing.
    pub fn precondition(&mut self, matrix: &IntervalMatrix) -> bool {
        self.diagonal.clear();
        self.is_ready =
            matrix.rows() == matrix.columns() && Kernel::current().run(Precondition { method: self, matrix });
        self.is_ready
    }

    /// Narrows `x` around the solutions that it holds of Ax = `b`.
    pub fn sweep(&mut self, b: &[Interval], x: &mut [Interval]) -> Sweep {
        Kernel::current().run(Pass { method: self, b, x, keeps_inside: true })
    }

    /// Replaces `x` by its image under one sweep that does not intersect with `x`, so the box may move or
    /// grow. Iterating this, with inflation, finds a box for which the result is [`Sweep::Interior`].
    pub fn sweep_freely(&mut self, b: &[Interval], x: &mut [Interval]) -> Sweep {
        Kernel::current().run(Pass { method: self, b, x, keeps_inside: false })
    }

    /// Whether every matrix in A is proved regular.
    ///
    /// It looks for u > 0 with |off-diagonal|·u < |diagonal|·u, which makes CA an H-matrix.
    pub fn proves_regular(&mut self) -> bool {
        self.shrinking_box().is_some()
    }

    /// A box around zero that a sweep of Ax = 0 maps strictly inside itself.
    pub(crate) fn shrinking_box(&mut self) -> Option<Vec<Interval>> {
        let zeros = vec![Interval::ZERO; self.diagonal.len()];
        let mut u = vec![Interval::new(-1.0, 1.0); zeros.len()];
        let mut before = u.clone();
        let is_found = (0..8).any(|_| {
            // A sweep from Ax = 0 is a step of the power method for the best u, kept positive.
            before.copy_from_slice(&u);
            let outcome = self.sweep_freely(&zeros, &mut u);
            u.iter_mut()
                .zip(&before)
                .for_each(|(u, before)| *u = u.inflate(1e-3 * u.mag() + 1e-8 * before.mag()));
            outcome == Sweep::Interior
        });
        is_found.then_some(before)
    }

    /// Roughly how many lane operations the last preconditioning took.
    pub fn work(&self) -> usize {
        self.work
    }
}

struct Precondition<'a> {
    method: &'a mut GaussSeidel,
    matrix: &'a IntervalMatrix,
}

impl Job for Precondition<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<K: Simd>(self) -> bool {
        let Self { method, matrix } = self;
        let (size, packs) = (matrix.rows(), matrix.rows().div_ceil(LANES));
        let Some(work) = method.inverse.compute::<K::Many>(matrix) else { return false };
        method.work = work;
        method.off_diagonal.clear();
        method.off_diagonal.resize(size * packs, Lanes::splat(Interval::ZERO));
        for (row, product) in method.off_diagonal.chunks_exact_mut(packs.max(1)).enumerate() {
            for (k, &weight) in method.inverse.row(row).iter().flat_map(|pack| &pack.0).enumerate() {
                if !weight.is_finite() {
                    return false;
                }
                if weight != 0.0 {
                    method.work += matrix.runs(k).len();
                    for run in matrix.runs(k) {
                        let term = times_point(Interval::load(&run.entries), K::Many::splat(weight));
                        product[run.index] = (Interval::load(&product[run.index]) + term).store();
                    }
                }
            }
            method.diagonal.push(product[row / LANES].lane(row % LANES));
            product[row / LANES].set_lane(row % LANES, Interval::ZERO);
        }
        true
    }
}

/// The product with a finite, nonzero double.
#[inline(always)]
fn times_point<F: Float>(x: Interval<F>, factor: F) -> Interval<F> {
    let is_negative = factor.below(F::splat(0.0));
    Interval {
        lo: F::select(is_negative, x.hi, x.lo).mul_down(factor),
        hi: F::select(is_negative, x.lo, x.hi).mul_up(factor),
    }
}

struct Pass<'a> {
    method: &'a mut GaussSeidel,
    b: &'a [Interval],
    x: &'a mut [Interval],
    keeps_inside: bool,
}

impl Job for Pass<'_> {
    type Output = Sweep;

    #[inline(always)]
    fn run<K: Simd>(self) -> Sweep {
        let Self { method, b, x, keeps_inside } = self;
        if !method.is_ready || method.diagonal.len() != x.len() || b.len() != x.len() {
            return Sweep::Enclosed;
        }
        spread(b, &mut method.right_side);
        spread(x, &mut method.unknowns);
        let packs = method.unknowns.len();
        let mut is_interior = true;
        for (row, side) in x.iter_mut().enumerate() {
            // (CA)_ii·x_i = (Cb)_i - Σ (CA)_ij·x_j over j ≠ i.
            let mut terms = Interval::<K::Many>::splat(Interval::ZERO);
            for (pack, weights) in method.inverse.row(row).iter().enumerate() {
                let weights = K::Many::load(weights);
                terms += Interval { lo: weights, hi: weights } * Interval::load(&method.right_side[pack]);
                terms -= Interval::load(&method.off_diagonal[row * packs + pack])
                    * Interval::load(&method.unknowns[pack]);
            }
            let rest = sum_of_lanes::<K::One>(&terms.store());
            let diagonal = Interval::<K::One>::load(&method.diagonal[row]);
            let image = Interval::splat(Interval::ENTIRE).mul_rev(diagonal, rest).store();
            is_interior &= image.is_strictly_inside(*side) && !method.diagonal[row].contains(0.0);
            *side = if keeps_inside { Interval::load(side).mul_rev(diagonal, rest).store() } else { image };
            if side.is_empty() {
                return Sweep::Empty;
            }
            method.unknowns[row / LANES].set_lane(row % LANES, *side);
        }
        if is_interior { Sweep::Interior } else { Sweep::Enclosed }
    }
}

#[inline(always)]
fn spread(vector: &[Interval], lanes: &mut Vec<Lanes>) {
    lanes.clear();
    lanes.extend(
        vector.chunks(LANES).map(|run| Lanes::from_fn(|lane| *run.get(lane).unwrap_or(&Interval::ZERO))),
    );
}

#[inline(always)]
fn sum_of_lanes<F: Float<Stored = f64>>(lanes: &Lanes) -> Interval<F> {
    let mut sums = [Interval::<F>::splat(Interval::ZERO); LANES / 2];
    for (lane, sum) in sums.iter_mut().enumerate() {
        *sum = Interval::load(&lanes.lane(lane)) + Interval::load(&lanes.lane(lane + LANES / 2));
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}
