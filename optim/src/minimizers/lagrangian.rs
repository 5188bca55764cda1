//! The conditions of Karush, Kuhn and Tucker (KKT), for a guess of which constraints are active.

use tahr_ctc::Hints;
use tahr_expr::{Bounds, Hessians, System, VectorFunction};
use tahr_interval::{Interval, IntervalBox, IntervalMatrix};

use super::newton::only_root;
use crate::fit::Sums;
use crate::problem::Rows;

/// A relation, or a variable, that is at one end of its range.
#[derive(Clone, Copy, Debug)]
pub(super) struct Active {
    /// The row, where the objective is row 0, or else the variable.
    pub(super) index: usize,
    /// Encloses that end.
    pub(super) end: Interval,
    /// 1 at the upper end, −1 at the lower, and 0 for an exact equation.
    pub(super) sign: f64,
}

impl Active {
    /// `None` unless the range is known to have that end as one of its points.
    pub(super) fn new(index: usize, bounds: Bounds, is_upper: bool) -> Option<Self> {
        if let Some(value) = bounds.as_point() {
            return Some(Self { index, end: value.into(), sign: 0.0 });
        }
        let (outer, inner) = (bounds.outer(), bounds.inner());
        let (far, near, sign) =
            if is_upper { (outer.hi(), inner.hi(), 1.0) } else { (outer.lo(), inner.lo(), -1.0) };
        let is_closed = !inner.is_empty() && far.is_finite() && bounds.may_meet(far.into());
        is_closed.then(|| Self { index, end: Interval::point(far).hull(near.into()), sign })
    }

    /// Whether this multiplier proves that it is worth staying at the end (strict complementarity).
    pub(super) fn is_held_by(&self, multiplier: Interval) -> bool {
        self.sign == 0.0 || (!multiplier.is_empty() && (multiplier * self.sign).lo() > 0.0)
    }
}

/// Which rows and bounds are taken to be active. A variable that is neither free nor pinned has only one value.
#[derive(Clone, Debug, Default)]
pub(super) struct ActiveSet {
    pub(super) rows: Vec<Active>,
    pub(super) pinned: Vec<Active>,
    pub(super) free: Vec<usize>,
}

/// Encloses a point and its multipliers, one for each active row.
#[derive(Clone, Debug)]
pub(super) struct Stationary {
    pub(super) x: IntervalBox,
    pub(super) multipliers: Vec<Interval>,
}

/// L = f + Σ λᵢ·(gᵢ − bᵢ), over the active rows gᵢ and their ends bᵢ.
#[derive(Clone, Debug)]
pub(super) struct Lagrangian {
    pub(super) function: VectorFunction,
    pub(super) bounds: Vec<Bounds>,
    hessians: Hessians,
    /// For a large fit, these take the place of the objective, whose row is then zero.
    sums: Option<Sums>,
}

impl Lagrangian {
    pub(super) fn new(system: &System, sums: Option<Sums>) -> Self {
        let Rows { mut exprs, bounds } = Rows::of(system);
        if sums.is_some() {
            exprs[0] = 0.0.into();
        }
        Self {
            hessians: Hessians::new(exprs.clone()),
            function: VectorFunction::new(system.dimension(), exprs),
            bounds,
            sums,
        }
    }

    /// The objective on the box `x`, and whether it is proved defined there.
    pub(super) fn value(&mut self, x: &[Interval]) -> (Interval, bool) {
        let (value, regularity) = self.function.enclose(0, x);
        self.sums.as_mut().map_or((value, regularity.is_defined()), |sums| sums.enclose(x))
    }

    /// The gradient of one row on the box `x`, with an entry for every variable.
    pub(super) fn slopes(&mut self, row: usize, x: &[Interval], hints: Hints) -> Option<Vec<Interval>> {
        hints.spend(2 * self.function.tapes()[row].cost() + x.len());
        let mut slopes = vec![Interval::ZERO; x.len()];
        for (variable, partial) in self.function.partials(row, x)? {
            slopes[variable] = if partial.is_empty() { Interval::ENTIRE } else { partial };
        }
        Some(slopes)
    }

    /// Where nothing can move, nothing is asked of it, so the objective may jump there.
    pub(super) fn gradient(
        &mut self,
        set: &ActiveSet,
        at: &Stationary,
        hints: Hints,
    ) -> Option<Vec<Interval>> {
        if set.free.is_empty() && set.pinned.is_empty() {
            return Some(vec![Interval::ENTIRE; at.x.len()]);
        }
        let mut gradient = match &mut self.sums {
            Some(sums) => sums.gradient(&at.x, hints)?,
            None => self.slopes(0, &at.x, hints)?,
        };
        for (row, &multiplier) in set.rows.iter().zip(&at.multipliers) {
            let slopes = self.slopes(row.index, &at.x, hints)?;
            gradient.iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += multiplier * slope);
        }
        Some(gradient)
    }

    /// The Hessian in the free variables, stored by rows. It is bounded, so the gradient has no jump in them.
    pub(super) fn hessian(
        &mut self,
        set: &ActiveSet,
        at: &Stationary,
        hints: Hints,
    ) -> Option<Vec<Interval>> {
        let (size, free) = (at.x.len(), &set.free);
        let mut sum = vec![Interval::ZERO; free.len().pow(2)];
        if let Some(sums) = &mut self.sums {
            sum = sums.hessian(&at.x, free, hints)?;
        }
        let (mut weights, mut own) = (vec![0.0; self.bounds.len()], vec![Interval::ZERO; size * size]);
        let rows = set.rows.iter().map(|row| row.index).zip(at.multipliers.iter().copied());
        hints.spend(self.hessians.cost() + size * size);
        for (row, multiplier) in [(0, Interval::ONE)].into_iter().chain(rows) {
            if free.is_empty() || self.function.tapes()[row].nonlinear_variables().next().is_none() {
                continue;
            }
            hints.spend(size * size);
            own.fill(Interval::ZERO);
            weights[row] = 1.0;
            self.hessians.add_to(&mut own, &weights, &at.x).then_some(())?;
            weights[row] = 0.0;
            for (place, total) in sum.iter_mut().enumerate() {
                let entry = own[free[place / free.len()] * size + free[place % free.len()]];
                (entry.is_bounded() && !entry.is_empty()).then_some(())?;
                *total += multiplier * entry;
            }
        }
        Some(sum)
    }

    /// The Jacobian of the active rows in the free variables.
    fn jacobian(&mut self, set: &ActiveSet, x: &[Interval], hints: Hints) -> Option<Vec<Vec<Interval>>> {
        let in_free = |slopes: Vec<Interval>| set.free.iter().map(|&variable| slopes[variable]).collect();
        set.rows.iter().map(|row| self.slopes(row.index, x, hints).map(in_free)).collect()
    }

    /// ∂L/∂x for each free variable, and then gᵢ − bᵢ.
    fn residuals(&mut self, set: &ActiveSet, at: &Stationary, hints: Hints) -> Option<Vec<Interval>> {
        let gradient = self.gradient(set, at, hints)?;
        let rows = set.rows.iter().map(|row| self.function.enclose(row.index, &at.x).0 - row.end);
        Some(set.free.iter().map(|&variable| gradient[variable]).chain(rows).collect())
    }

    /// Encloses the one root of those residuals near `start`, which holds no other. The variables that are not free
    /// are parameters.
    pub(super) fn root(&mut self, set: &ActiveSet, start: &Stationary, hints: Hints) -> Option<Stationary> {
        let (free, size) = (set.free.len(), set.free.len() + set.rows.len());
        let unpacked = |z: &[Interval]| {
            let mut x = start.x.clone();
            set.free.iter().zip(z).for_each(|(&variable, &side)| x[variable] = side);
            Stationary { x, multipliers: z[free..].to_vec() }
        };
        let linearise = |centre: &[Interval], around: &[Interval]| {
            let around = unpacked(around);
            let (hessian, jacobian) =
                (self.hessian(set, &around, hints)?, self.jacobian(set, &around.x, hints)?);
            let entry = |i: usize, j: usize| match (i < free, j < free) {
                (true, true) => hessian[i * free + j],
                (true, false) => jacobian[j - free][i],
                (false, true) => jacobian[i - free][j],
                (false, false) => Interval::ZERO,
            };
            Some((self.residuals(set, &unpacked(centre), hints)?, IntervalMatrix::from_fn(size, size, entry)))
        };
        let unknowns = set.free.iter().map(|&variable| start.x[variable]);
        let packed: Vec<Interval> = unknowns.chain(start.multipliers.iter().copied()).collect();
        let root = only_root(&packed, linearise, hints)?;

        // If a round point of the box solves the equations exactly, it is the root. At a vertex the rows decide alone.
        let round = unpacked(&root.iter().map(|side| side.simplest().into()).collect::<Vec<Interval>>());
        let deciding = if set.rows.len() == free { free } else { 0 };
        let residuals = self.residuals(set, &round, hints)?;
        let is_exact = residuals[deciding..].iter().all(|residual| *residual == Interval::ZERO);
        let root = unpacked(&root);
        Some(if is_exact { Stationary { x: round.x, ..root } } else { root })
    }

    /// Encloses every λ for which ∇L vanishes in the free variables at some point of the box `near.x`, and proves that
    /// the active rows have independent gradients there.
    ///
    /// With J their Jacobian and C its middle, such a λ solves C·∇f + C·Jᵀ·λ = 0, and C·Jᵀ is proved regular.
    pub(super) fn multipliers(
        &mut self,
        set: &ActiveSet,
        near: &Stationary,
        hints: Hints,
    ) -> Option<Vec<Interval>> {
        let (jacobian, count) = (self.jacobian(set, &near.x, hints)?, set.rows.len());
        let times = |row: usize, vector: &[Interval]| -> Interval {
            jacobian[row].iter().zip(vector).map(|(slope, &entry)| entry * slope.mid()).sum()
        };
        let matrix = IntervalMatrix::from_fn(count, count, |i, j| times(i, &jacobian[j]));
        let linearise = |centre: &[Interval], _: &[Interval]| {
            let at = Stationary { x: near.x.clone(), multipliers: centre.to_vec() };
            let residuals = self.residuals(set, &at, hints)?;
            Some(((0..count).map(|row| times(row, &residuals)).collect(), matrix.clone()))
        };
        only_root(&near.multipliers, linearise, hints).map(|multipliers| multipliers.to_vec())
    }

    /// The multiplier of each pinned variable, −∂L/∂x, if it and that of each row are proved to have the right sign.
    pub(super) fn pressures(
        &mut self,
        set: &ActiveSet,
        at: &Stationary,
        hints: Hints,
    ) -> Option<Vec<Interval>> {
        let gradient = self.gradient(set, at, hints)?;
        let pressures: Vec<Interval> = set.pinned.iter().map(|pin| -gradient[pin.index]).collect();
        let mut all = set.rows.iter().zip(&at.multipliers).chain(set.pinned.iter().zip(&pressures));
        all.all(|(active, &multiplier)| active.is_held_by(multiplier)).then_some(pressures)
    }
}
