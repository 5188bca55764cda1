//! Pruning by the objective's gradient.

use tahr_ctc::{Contractor, Empty, Hints, Throttle};
use tahr_expr::{Bounds, Hessians, System, VectorFunction};
use tahr_interval::{Interval, IntervalBox, LinearFilter};

use crate::problem::{Rows, in_other_constraints};

/// Removes points that are not global minimisers, from boxes whose last side is the objective's value.
///
/// Call a variable *free* in a box if a small move of it, from any feasible point there, stays feasible:
/// every constraint that has it holds on a slightly larger box. Where the objective is continuous on that
/// larger box, a minimiser has a zero partial derivative in each free variable, unless that variable is on a
/// bound of its domain. The objective's mean value form is applied too.
#[derive(Clone, Debug)]
pub struct FirstOrder {
    function: VectorFunction,
    bounds: Vec<Bounds>,
    domains: Vec<Bounds>,
    never_free: Vec<bool>,
    hessians: Hessians,
    throttle: Throttle,
    is_free: Vec<bool>,
    larger: IntervalBox,
    centre: IntervalBox,
    offsets: IntervalBox,
    slopes: Vec<(usize, Interval)>,
    matrix: Vec<Interval>,
    filter: LinearFilter,
}

impl FirstOrder {
    /// For minimising the objective of `system`. Boxes have one more side than it has variables.
    pub fn new(system: &System) -> Self {
        let Rows { exprs, bounds } = Rows::of(system);
        let hessians = Hessians::new([exprs[0].clone()]);
        Self {
            throttle: Throttle::default().debt((hessians.cost() + system.dimension().pow(2)) as f64),
            hessians,
            function: VectorFunction::new(system.dimension(), exprs),
            bounds,
            domains: system.variables().iter().map(|variable| variable.domain()).collect(),
            never_free: in_other_constraints(system),
            is_free: Vec::new(),
            larger: IntervalBox::default(),
            centre: IntervalBox::default(),
            offsets: IntervalBox::default(),
            slopes: Vec::new(),
            matrix: Vec::new(),
            filter: LinearFilter::default(),
        }
    }

    /// Finds the free variables. Returns whether every constraint is continuous on the larger box.
    fn find_free(&mut self, hints: Hints) -> bool {
        self.is_free.clear();
        self.is_free.extend(self.never_free.iter().map(|never| !never));
        let mut is_continuous = !self.never_free.contains(&true);
        for row in 1..self.bounds.len() {
            if !self.is_free.contains(&true) {
                return false;
            }
            hints.spend(self.function.tapes()[row].cost());
            let (values, regularity) = self.function.enclose(row, &self.larger);
            is_continuous &= regularity.is_continuous();
            if !(regularity.is_defined() && self.bounds[row].holds(values)) {
                self.function.tapes()[row]
                    .variable_indices()
                    .iter()
                    .for_each(|&variable| self.is_free[variable] = false);
            }
        }
        is_continuous
    }

    /// Where the objective is strictly monotone in a free variable, only the domain's bound can be best.
    fn apply_monotonicity(&self, x: &mut [Interval]) -> Result<(), Empty> {
        for &(variable, slope) in
            self.slopes.iter().filter(|(variable, slope)| self.is_free[*variable] && slope.mig() > 0.0)
        {
            let (outer, inner) = (self.domains[variable].outer(), self.domains[variable].inner());
            let (end, bound) = match slope.lo() > 0.0 {
                true => (x[variable].lo(), Interval::new(outer.lo(), inner.lo())),
                false => (x[variable].hi(), Interval::new(inner.hi(), outer.hi())),
            };
            if end.is_finite() && !inner.is_empty() {
                x[variable] = Empty::check(x[variable].intersection(bound))?;
            }
        }
        Ok(())
    }

    /// ∂ⱼf(c) + Hⱼ·(x − c) = 0, and Hⱼⱼ ≥ 0, for each free variable j that is off its domain's bounds.
    fn apply_stationarity(&mut self, hints: Hints) -> Result<(), Empty> {
        let size = self.larger.len();
        self.matrix.clear();
        self.matrix.resize(size * size, Interval::ZERO);
        hints.spend(self.hessians.cost() + 2 * size * size);
        if !self.hessians.add_to(&mut self.matrix, &[1.0], &self.larger) {
            return Ok(());
        }
        for (variable, slope) in self.function.partials(0, &self.centre).into_iter().flatten() {
            let row = &self.matrix[variable * size..][..size];
            let is_inside = self.larger[variable].is_subset(self.domains[variable].inner());
            if self.is_free[variable]
                && is_inside
                && row.iter().all(|entry| entry.is_bounded())
                && (row[variable].hi() < 0.0
                    || !self.filter.narrow(row.iter().copied().enumerate(), -slope, &mut self.offsets))
            {
                return Err(Empty);
            }
        }
        Ok(())
    }

    fn narrow_to_offsets(&self, x: &mut [Interval]) -> Result<(), Empty> {
        for ((side, &centre), &offset) in x.iter_mut().zip(self.centre.iter()).zip(self.offsets.iter()) {
            *side = Empty::check(side.intersection(centre + offset))?;
        }
        Ok(())
    }
}

impl Contractor for FirstOrder {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        let level = self.domains.len();
        self.larger.assign(&x[..level]);
        self.larger
            .iter_mut()
            .for_each(|side| *side = Interval::new(side.lo().next_down(), side.hi().next_up()));
        hints.spend(3 * self.function.tapes()[0].cost() + 4 * level);
        let Some(slopes) = self.function.partials(0, &self.larger) else { return Ok(()) };
        self.slopes.clear();
        self.slopes.extend(slopes);
        let is_continuous = self.find_free(hints);
        self.apply_monotonicity(x)?;

        self.centre.assign(x);
        self.centre.iter_mut().for_each(|side| *side = side.mid().into());
        self.centre[level] = self.function.enclose(0, &self.centre).0.mid().into();
        self.offsets.assign(x);
        self.offsets.iter_mut().zip(self.centre.iter()).for_each(|(offset, &centre)| *offset -= centre);
        let residual = self.centre[level] - self.function.enclose(0, &self.centre).0;
        if !self.filter.narrow(
            self.slopes.iter().copied().chain([(level, -Interval::ONE)]),
            residual,
            &mut self.offsets,
        ) {
            return Err(Empty);
        }
        self.narrow_to_offsets(x)?;

        // A minimising sequence has a limit only in a bounded box, and the limit is feasible only if the
        // constraints are continuous.
        let is_compact = is_continuous && self.larger.iter().all(|side| side.is_bounded());
        if is_compact && self.is_free.contains(&true) && self.throttle.allows(hints) {
            let outcome = self.apply_stationarity(hints).and_then(|()| self.narrow_to_offsets(x));
            self.throttle.record(Throttle::benefit_of(&self.larger, outcome.as_ref().map(|()| &*x)), hints);
            outcome?;
        }
        Ok(())
    }
}
