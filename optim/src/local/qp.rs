//! Strictly convex quadratic programs, by the dual active-set method of Goldfarb and Idnani.

use std::ops::Range;

use tahr_interval::simd::{Job, Kernel, Simd};

use crate::dense::{add_multiple, dot};

/// A row depends on the active ones if it keeps this share of its squared length beside them.
const DEPENDENT: f64 = 1e-22;
/// A multiplier that falls more slowly than this is constant but for rounding.
const LEAST_RATE: f64 = 1e-13;

/// lo ≤ Σ coefficient·d ≤ hi, give or take the tolerance.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub(super) terms: Range<usize>,
    pub(super) bounds: [f64; 2],
    pub(super) tolerance: f64,
}

#[derive(Clone, Copy, Debug)]
struct Active {
    row: usize,
    /// 1 at the lower bound, −1 at the upper.
    sign: f64,
    multiplier: f64,
}

/// Minimises ½·dᵀHd + gᵀd subject to the rows.
#[derive(Clone, Debug, Default)]
pub(super) struct Qp {
    pub(super) terms: Vec<(usize, f64)>,
    pub(super) rows: Vec<Row>,
    pub(super) solution: Vec<f64>,
    pub(super) work: usize,
    /// By rows, the columns of J = L⁻ᵀQ: the first span the active normals, the others their null space.
    basis: Vec<f64>,
    /// By rows, the columns of the triangle R = JᵀN.
    triangle: Vec<f64>,
    active: Vec<Active>,
    is_active: Vec<bool>,
    /// The entering normal in the basis; the step in d; the rates at which the multipliers fall.
    normal: Vec<f64>,
    step: Vec<f64>,
    rates: Vec<f64>,
}

impl Qp {
    /// `factor` holds H's Cholesky factor L. Returns false if the rows seem inconsistent.
    pub(super) fn solve(&mut self, factor: &[f64], gradient: &[f64]) -> bool {
        Kernel::current().run(Solve { qp: self, factor, gradient })
    }

    /// The active rows, each with its multiplier: positive at an upper bound.
    pub(super) fn multipliers(&self) -> impl Iterator<Item = (usize, f64)> {
        self.active.iter().map(|active| (active.row, -active.sign * active.multiplier))
    }

    #[inline(always)]
    fn activity(&self, row: usize, vector: &[f64]) -> f64 {
        self.terms[self.rows[row].terms.clone()]
            .iter()
            .map(|&(column, coefficient)| coefficient * vector[column])
            .sum()
    }

    /// Starts from the unconstrained minimum −JJᵀg, with J = L⁻ᵀ.
    #[inline(always)]
    fn start(&mut self, factor: &[f64], gradient: &[f64]) {
        let size = gradient.len();
        for (vector, length) in [
            (&mut self.basis, size * size),
            (&mut self.triangle, size * size),
            (&mut self.solution, size),
            (&mut self.normal, size),
            (&mut self.step, size),
        ] {
            vector.clear();
            vector.resize(length, 0.0);
        }
        self.active.clear();
        self.is_active.clear();
        self.is_active.resize(self.rows.len(), false);
        for row in 0..size {
            let (above, rest) = self.basis.split_at_mut(row * size);
            let (own, scale) = (&mut rest[..=row], 1.0 / factor[row * size + row]);
            for (column, earlier) in above.chunks_exact(size).enumerate() {
                add_multiple(own, -scale * factor[row * size + column], &earlier[..=column]);
            }
            own[row] = scale;
            add_multiple(&mut self.solution, -dot(own, gradient), own);
        }
        self.work = 50 + size * size * (8 + size) / 32;
    }

    #[inline(always)]
    fn most_violated(&self) -> Option<Active> {
        let (mut worst, mut violation) = (None, 0.0);
        for (index, row) in self.rows.iter().enumerate().filter(|(index, _)| !self.is_active[*index]) {
            let activity = self.activity(index, &self.solution);
            let (below, above) = (row.bounds[0] - activity, activity - row.bounds[1]);
            if below.max(above) > row.tolerance.max(violation) {
                (worst, violation) = (
                    Some(Active {
                        row: index,
                        sign: if below > above { 1.0 } else { -1.0 },
                        multiplier: 0.0,
                    }),
                    below.max(above),
                );
            }
        }
        worst
    }

    /// Moves until `entering` holds, dropping each active row whose multiplier reaches zero on the way.
    #[inline(always)]
    fn enter(&mut self, mut entering: Active) -> bool {
        let size = self.solution.len();
        loop {
            let count = self.active.len();
            self.work += 20 + (self.terms.len() + size * size) / 4;
            for place in 0..size {
                self.normal[place] = entering.sign * self.activity(entering.row, &self.basis[place * size..]);
            }
            self.step.fill(0.0);
            for place in count..size {
                add_multiple(&mut self.step, self.normal[place], &self.basis[place * size..]);
            }
            self.rates.clear();
            self.rates.extend_from_slice(&self.normal[..count]);
            for place in (0..count).rev() {
                let rate = self.rates[place] / self.triangle[place * size + place];
                self.rates[place] = rate;
                add_multiple(&mut self.rates[..place], -rate, &self.triangle[place * size..]);
            }
            let curvature = dot(&self.normal[count..], &self.normal[count..]);
            let is_dependent = curvature <= DEPENDENT * dot(&self.normal, &self.normal);
            let bound = self.rows[entering.row].bounds[usize::from(entering.sign < 0.0)];
            let gap = entering.sign * (bound - self.activity(entering.row, &self.solution));
            let full = if is_dependent { f64::INFINITY } else { gap / curvature };
            let falling =
                self.active.iter().zip(&self.rates).enumerate().filter(|(_, (_, rate))| **rate > LEAST_RATE);
            let blocking = falling
                .map(|(place, (active, rate))| (place, active.multiplier.max(0.0) / rate))
                .min_by(|a, b| a.1.total_cmp(&b.1));
            let blocking = blocking.filter(|blocking| blocking.1 < full);
            let length = blocking.map_or(full, |blocking| blocking.1);
            if !length.is_finite() {
                return false;
            }
            add_multiple(&mut self.solution, if is_dependent { 0.0 } else { length }, &self.step);
            self.active
                .iter_mut()
                .zip(&self.rates)
                .for_each(|(active, rate)| active.multiplier -= length * rate);
            entering.multiplier += length;
            match blocking {
                Some((place, _)) => self.drop_active(place),
                None => break self.add_active(entering, curvature.sqrt()),
            }
        }
        true
    }

    /// A Householder reflection turns the null space so that only its first vector meets the new normal.
    #[inline(always)]
    fn add_active(&mut self, entering: Active, norm: f64) {
        let (size, count) = (self.solution.len(), self.active.len());
        let diagonal = -norm.copysign(self.normal[count]);
        self.triangle[count * size..][..count].copy_from_slice(&self.normal[..count]);
        self.triangle[count * size + count] = diagonal;
        add_multiple(&mut self.step, -diagonal, &self.basis[count * size..]);
        self.normal[count] -= diagonal;
        let scale = 1.0 / (diagonal * self.normal[count]);
        for place in count..size {
            add_multiple(&mut self.basis[place * size..][..size], scale * self.normal[place], &self.step);
        }
        self.is_active[entering.row] = true;
        self.active.push(entering);
    }

    /// Givens rotations make R triangular again after it loses a column.
    #[inline(always)]
    fn drop_active(&mut self, place: usize) {
        let (size, count) = (self.solution.len(), self.active.len() - 1);
        self.is_active[self.active.remove(place).row] = false;
        self.triangle.copy_within((place + 1) * size..(count + 1) * size, place * size);
        for first in place..count {
            let (a, b) = (self.triangle[first * size + first], self.triangle[first * size + first + 1]);
            let (cos, sin) = (a / a.hypot(b), b / a.hypot(b));
            let rotate = |a: f64, b: f64| (cos * a + sin * b, cos * b - sin * a);
            for column in self.triangle[first * size..count * size].chunks_exact_mut(size) {
                (column[first], column[first + 1]) = rotate(column[first], column[first + 1]);
            }
            let (one, other) = self.basis[first * size..].split_at_mut(size);
            one.iter_mut().zip(other).for_each(|(a, b)| (*a, *b) = rotate(*a, *b));
        }
    }
}

struct Solve<'a> {
    qp: &'a mut Qp,
    factor: &'a [f64],
    gradient: &'a [f64],
}

impl Job for Solve<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<K: Simd>(self) -> bool {
        self.qp.start(self.factor, self.gradient);
        for _ in 0..20 + 3 * self.qp.rows.len() {
            let Some(entering) = self.qp.most_violated() else {
                return self.qp.solution.iter().all(|x| x.is_finite());
            };
            if !self.qp.enter(entering) {
                break;
            }
        }
        false
    }
}
