//! Proving, by curvature, that nothing near a local optimum is much better than it.

use tahr_ctc::Hints;
use tahr_expr::{Hessians, System, VectorFunction};
use tahr_interval::{Interval, IntervalBox};

use crate::LocalOptimum;
use crate::dense::proves_semidefinite;
use crate::problem::Rows;

/// The penalties on leaving the active rows that are tried, in units of the largest curvature. A mild one loses
/// less on a wide box, and a stiff one convexifies more.
const STIFFNESSES: [f64; 2] = [30.0, 3000.0];
/// The rows and the sides may use up this share of the surplus. The rest is left for rounding.
const SHARE_OF_SURPLUS: f64 = 0.9;
/// Keeps the products of a weight finite.
const LARGEST_WEIGHT: f64 = 1e100;

/// A lower bound on the objective from the Lagrangian's Taylor form at a local optimum c.
///
/// With bᵢ the bound that multiplier λᵢ belongs to, and the slack sᵢ = |gᵢ − bᵢ|, every feasible x = c + d has
///
/// f(x) = L(x) + Σ |λᵢ|·sᵢ, where L = f + Σ λᵢ·(gᵢ − bᵢ), and L(x) ∈ L(c) + ∇L(c)·d + ½·dᵀHd.
///
/// H need not be semidefinite. Each slack is bounded, so its term is at least a multiple of its square, which
/// adds curvature across the constraint; and a linear term on a bounded side does the same along an axis. If
/// the total is semidefinite, the bound is L(c) less some small change. That closes a convex problem in one
/// cell, and removes the cluster of cells that linear bounds leave around any regular minimum.
#[derive(Clone, Debug)]
pub struct SecondOrder {
    function: VectorFunction,
    hessians: Hessians,
    ranges: Vec<Interval>,
    centre: IntervalBox,
    region: IntervalBox,
    /// The greatest |dⱼ|, or 1 for an unbounded side. The matrices are for u = d / radius.
    radii: Vec<f64>,
    gradient: Vec<Interval>,
    hessian: Vec<Interval>,
    matrix: Vec<Interval>,
    floats: Vec<f64>,
    slopes: Vec<(usize, Interval)>,
}

impl SecondOrder {
    /// For minimising the objective of `system`.
    pub fn new(system: &System) -> Self {
        let Rows { exprs, bounds } = Rows::of(system);
        Self {
            function: VectorFunction::new(system.dimension(), exprs.clone()),
            hessians: Hessians::new(exprs),
            ranges: bounds.iter().map(|bounds| bounds.outer()).collect(),
            centre: IntervalBox::default(),
            region: IntervalBox::default(),
            radii: Vec::new(),
            gradient: Vec::new(),
            hessian: Vec::new(),
            matrix: Vec::new(),
            floats: Vec::new(),
            slopes: Vec::new(),
        }
    }

    /// Whether it is proved that no feasible point of the box `x` has an objective below `level`.
    /// `optimum` is only a guess, and may lie outside the box.
    pub fn refutes(&mut self, x: &[Interval], optimum: &LocalOptimum, level: f64, hints: Hints) -> bool {
        let size = x.len();
        self.centre.assign(x);
        self.centre.iter_mut().zip(&optimum.point).for_each(|(centre, &x)| *centre = x.into());
        self.region.assign(x);
        self.region.hull_with(&self.centre);
        self.radii.clear();
        let radii = self.region.iter().zip(self.centre.iter()).map(|(&side, &centre)| (side - centre).mag());
        self.radii.extend(radii.map(|radius| if radius == f64::INFINITY { 1.0 } else { radius }));
        let is_sound = optimum.multipliers.len() == self.ranges.len()
            && optimum.multipliers[0] == 1.0
            && optimum.point.len() == size;
        hints.spend(2 * self.function.cost());
        let Some(at_centre) = (is_sound && self.radii.iter().all(|radius| radius.is_finite()))
            .then(|| self.expand(&optimum.multipliers))
            .flatten()
        else {
            return false;
        };
        let surplus = (at_centre - level).lo();
        self.hessian.clear();
        self.hessian.resize(size * size, Interval::ZERO);
        hints.spend(if surplus > 0.0 { self.hessians.cost() } else { 0 });
        if !(surplus > 0.0 && self.hessians.add_to(&mut self.hessian, &optimum.multipliers, &self.region)) {
            return false;
        }
        let mut curvature = 0.0_f64;
        for (place, entry) in self.hessian.iter_mut().enumerate().filter(|(_, entry)| entry.mag() != 0.0) {
            *entry = entry.scale(self.radii[place / size].into()).scale(self.radii[place % size].into());
            curvature = curvature.max(entry.mag());
        }
        let stiffnesses = if self.ranges.len() > 1 { &STIFFNESSES[..] } else { &[0.0] };
        curvature.is_finite()
            && stiffnesses.iter().any(|stiffness| {
                hints.spend(3 * self.function.cost() + size * size * (100 + size) / 48);
                self.matrix.clone_from(&self.hessian);
                let share = SHARE_OF_SURPLUS * surplus / (size + self.ranges.len()) as f64;
                let loss = self.add_slacks(&optimum.multipliers, stiffness * curvature, share)
                    + self.add_linear_terms(share);
                loss.hi() < surplus && self.is_semidefinite()
            })
    }

    /// The bound of a constraint that its multiplier belongs to.
    fn bound(&self, row: usize, multiplier: f64) -> Interval {
        let range = self.ranges[row];
        Interval::point(if multiplier > 0.0 || (multiplier == 0.0 && range.hi().is_finite()) {
            range.hi()
        } else {
            range.lo()
        })
    }

    /// Leaves ∇L(c) in `self.gradient`, and returns L(c).
    fn expand(&mut self, multipliers: &[f64]) -> Option<Interval> {
        self.gradient.clear();
        self.gradient.resize(self.centre.len(), Interval::ZERO);
        let mut value = Interval::ZERO;
        for (row, &multiplier) in multipliers.iter().enumerate().filter(|(_, multiplier)| **multiplier != 0.0)
        {
            let bound = if row == 0 { Interval::ZERO } else { self.bound(row, multiplier) };
            value += (self.function.enclose(row, &self.centre).0 - bound) * multiplier;
            for (variable, partial) in self.function.partials(row, &self.centre)? {
                self.gradient[variable] += partial * multiplier;
            }
        }
        Some(value)
    }

    /// Adds the curvature that the slacks give, and returns what that costs.
    ///
    /// With S the greatest slack, |λ|·s ≥ ρ·s² − max(0, ρS² − |λ|S). And ±s = e + (a + δ)·u, where e is the value
    /// at c and a ± δ encloses the gradient, so s² ≥ (a·u)²/3 − e² − (δ·u)², and (δ·u)² ≤ Σδ · Σ δⱼ·uⱼ².
    fn add_slacks(&mut self, multipliers: &[f64], stiffness: f64, share: f64) -> Interval {
        let (size, mut loss) = (self.radii.len(), Interval::ZERO);
        for (row, &multiplier) in multipliers.iter().enumerate().skip(1) {
            if multiplier == 0.0 && !self.ranges[row].is_bounded() {
                continue;
            }
            let bound = self.bound(row, multiplier);
            let slack =
                (self.function.enclose(row, &self.region).0.intersection(self.ranges[row]) - bound).mag();
            let at_centre = self.function.enclose(row, &self.centre).0 - bound;
            let Some(partials) = self.function.partials(row, &self.region) else { continue };
            self.slopes.clear();
            self.slopes
                .extend(partials.map(|(variable, partial)| (variable, partial * self.radii[variable])));
            let norm: f64 = self.slopes.iter().map(|(_, slope)| slope.mag().powi(2)).sum();
            let affordable = multiplier.abs() / slack + 0.5 * share / slack.powi(2);
            let rho = (stiffness / norm).min(affordable).min(0.5 * share / at_centre.mag().powi(2));
            if !(rho.is_normal() && norm.is_finite() && slack.is_finite()) {
                continue;
            }
            let rho = Interval::point(rho);
            loss += ((rho * slack - multiplier.abs()) * slack).max(Interval::ZERO) + rho * at_centre.sqr();
            let spread = |slope: Interval| Interval::point((slope - slope.mid()).mag());
            let total_spread: Interval = self.slopes.iter().map(|&(_, slope)| spread(slope)).sum();
            for &(i, slope) in &self.slopes {
                self.matrix[i * size + i] -= 2.0 * rho * total_spread * spread(slope);
                let weight = 2.0 * rho / 3.0 * slope.mid();
                self.slopes
                    .iter()
                    .for_each(|&(j, other)| self.matrix[i * size + j] += weight.scale(other.mid().into()));
            }
        }
        loss
    }

    /// Adds to each diagonal entry the greatest σ for which r·u − σ·u²/2 stays above −`share` on the side,
    /// r being the gradient. Returns how far below zero those terms can go.
    fn add_linear_terms(&mut self, share: f64) -> Interval {
        let (size, mut loss) = (self.radii.len(), Interval::ZERO);
        for variable in 0..size {
            if self.radii[variable] == 0.0 {
                self.matrix[variable * size + variable] += Interval::ONE;
                continue;
            }
            let side = (self.region[variable] - self.centre[variable]) / self.radii[variable];
            let slope = self.gradient[variable] * self.radii[variable];
            // On each side of zero, with t = |u| ∈ [0, T], the term is at least r·t − σ·t²/2.
            let halves =
                [(side.hi(), slope.lo()), (-side.lo(), -slope.hi())].into_iter().filter(|half| half.0 > 0.0);
            let greatest = |(reach, r): (f64, f64)| {
                if r * reach < -2.0 * share {
                    -r * r / (2.0 * share)
                } else if reach == f64::INFINITY {
                    0.0
                } else {
                    2.0 * (share + r * reach) / reach.powi(2)
                }
            };
            if !slope.is_bounded() {
                return Interval::ENTIRE;
            }
            let sigma = Interval::point(halves.clone().map(greatest).fold(LARGEST_WEIGHT, f64::min));
            if sigma.is_empty() {
                return Interval::ENTIRE;
            }
            let least = |(reach, r): (f64, f64)| match (Interval::point(reach), Interval::point(r)) {
                // Without an end, σ ≤ 0, and the least is at the vertex. If σ underflowed, there is none.
                (_, r) if reach == f64::INFINITY && r.lo() >= 0.0 => Interval::ZERO,
                (_, r) if reach == f64::INFINITY && sigma.hi() < 0.0 => r.sqr() / (2.0 * sigma),
                _ if reach == f64::INFINITY => Interval::ENTIRE,
                (t, r) if sigma.hi() < 0.0 && r.hi() < 0.0 && !(r - sigma * t).hi().is_sign_negative() => {
                    r.sqr() / (2.0 * sigma)
                }
                (t, r) => (r - 0.5 * sigma * t) * t,
            };
            loss -= halves.map(least).fold(Interval::ZERO, Interval::min);
            self.matrix[variable * size + variable] += sigma;
        }
        loss
    }

    /// Every symmetric matrix of the enclosure exceeds its middle, less each row's radii on the diagonal.
    fn is_semidefinite(&mut self) -> bool {
        let size = self.radii.len();
        self.floats.clear();
        self.floats.resize(size * size, 0.0);
        for row in 0..size {
            for column in 0..row {
                let entry = self.matrix[row * size + column].intersection(self.matrix[column * size + row]);
                let radius = Interval::point((entry - entry.mid()).mag());
                self.floats[row * size + column] = entry.mid();
                if radius != Interval::ZERO {
                    self.matrix[row * size + row] -= radius;
                    self.matrix[column * size + column] -= radius;
                }
            }
        }
        (0..size).all(|row| {
            self.floats[row * size + row] = self.matrix[row * size + row].lo();
            self.floats[row * size + row] > 0.0
        }) && proves_semidefinite(&mut self.floats, size)
    }
}
