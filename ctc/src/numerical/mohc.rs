//! Monotonic hull consistency (Araya, Trombettoni and Neveu, *Exploiting monotonicity in interval constraint
//! propagation*).

use tahr_expr::{Constraint, System};
use tahr_interval::Interval;

use super::condition::{Condition, Extreme, Monotone, as_range, newton_step};
use crate::footprint::same_variables_as;
use crate::{Contractor, Empty, ForwardBackward, Hints, Propagation};

/// The τ and the precision that Araya, Trombettoni and Neveu recommend.
const TAU: f64 = 0.99;
const PRECISION: f64 = 0.03;

/// Forward-backward on one constraint, made sharper by the repeated variables in which it is monotone.
///
/// With those at their bounds, MinMaxRevise narrows the other variables, and MonotonicBoxNarrow then narrows
/// each of them. If the expression is monotone in all its repeated variables, the result is the hull of the
/// solutions, to the [precision](Self::precision).
#[derive(Clone, Debug)]
pub struct MohcRevise {
    revise: ForwardBackward,
    condition: Condition,
    limits: Vec<Limit>,
    tau: f64,
    precision: f64,
}

/// One finite end of the constraint's range, which one extreme of the function must reach.
#[derive(Clone, Debug)]
struct Limit {
    extreme: Extreme,
    range: Interval,
    revise: ForwardBackward,
}

/// Mohc: propagation over [`MohcRevise`] for all the constraints of a system.
pub fn mohc(system: &System) -> Propagation<MohcRevise> {
    Propagation::new(system.constraints().iter().map(MohcRevise::new))
}

impl MohcRevise {
    /// Ends a dichotomy whatever the precision, and on an unbounded side.
    const MOST_PROBES: usize = 64;

    /// The contractor for one constraint, with τ = 0.99 and a precision of 3%.
    pub fn new(constraint: &Constraint) -> Self {
        let condition = Condition::new(constraint);
        let (expr, bounds) = as_range(constraint);
        let halves: [(_, Interval); 2] = [
            (Extreme::Least, (..=bounds.outer().hi()).into()),
            (Extreme::Greatest, (bounds.outer().lo()..).into()),
        ];
        let limits = halves
            .into_iter()
            .filter(|&(_, range)| range != Interval::ENTIRE && condition.has_repeated_variable())
            .map(|(extreme, range)| Limit {
                extreme,
                range,
                revise: ForwardBackward::new(&expr.within(range)),
            })
            .collect();
        Self { revise: ForwardBackward::new(constraint), condition, limits, tau: TAU, precision: PRECISION }
    }

    /// Sets τ: monotonicity is used on a box where it makes the enclosure of the values narrower than τ times
    /// the natural one. Zero gives plain forward-backward, and a number above one uses it wherever it holds.
    #[must_use]
    pub fn tau(self, tau: f64) -> Self {
        Self { tau, ..self }
    }

    /// Sets to what share of its side's width the bound of a monotone variable is sought.
    #[must_use]
    pub fn precision(self, precision: f64) -> Self {
        Self { precision, ..self }
    }

    /// Whether monotonicity is proved on `x`, and worth using.
    fn pays(&mut self, x: &[Interval], hints: Hints) -> Result<bool, Empty> {
        let Some(monotonic) = self.condition.monotonic(x, hints) else { return Ok(false) };
        self.condition.test(monotonic)?;
        let natural = self.condition.natural(x, hints);
        Ok(!natural.is_bounded() || monotonic.extent() < self.tau * natural.extent())
    }

    /// Half of MinMaxRevise. If f(x, y) reaches the limit then so does f(corner, y), which narrows y.
    fn narrow_others(&mut self, x: &mut [Interval], limit: usize, hints: Hints) -> Result<(), Empty> {
        let (condition, limit) = (&mut self.condition, &mut self.limits[limit]);
        condition.move_to_corner(x, limit.extreme);
        limit.revise.contract(&mut condition.probe, hints)?;
        for &variable in condition.variables() {
            if condition.monotone.binary_search_by_key(&variable, |monotone| monotone.variable).is_err() {
                x[variable] = condition.probe[variable];
            }
        }
        condition.move_to_corner(x, limit.extreme);
        Ok(())
    }

    /// MonotonicBoxNarrow on the bound of one variable that is away from the corner, where the probe is.
    fn narrow_bound(
        &mut self,
        mut side: Interval,
        monotone: Monotone,
        limit: usize,
        hints: Hints,
    ) -> Result<Interval, Empty> {
        let Limit { extreme, range, .. } = self.limits[limit];
        let (is_lower, corner) = (monotone.is_at_top(extreme), self.condition.probe[monotone.variable]);
        let enough = if side.is_bounded() { self.precision * side.extent() } else { 0.0 };
        let bound = if is_lower { side.lo() } else { side.hi() };
        // Only the Newton step removes points; `search` just says where to take it.
        let (mut search, mut point) = (side, if bound.is_finite() { bound } else { side.mid() });
        for _ in 0..Self::MOST_PROBES {
            self.condition.probe[monotone.variable] = point.into();
            let value = self.condition.at_probe(hints);
            side = newton_step(side, point, value, monotone.slope, range)?;
            if value.intersects(range) {
                search = search.intersection(if is_lower { (..=point).into() } else { (point..).into() });
            }
            search = search.intersection(side);
            if search.is_empty() || search.extent() <= enough || search.mid() == point {
                break;
            }
            point = search.mid();
        }
        self.condition.probe[monotone.variable] = corner;
        Ok(side)
    }
}

impl Contractor for MohcRevise {
    same_variables_as!(revise);

    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.revise.contract(x, hints)?;
        if self.limits.is_empty() || self.tau <= 0.0 || !self.pays(x, hints)? {
            return Ok(());
        }
        for limit in 0..self.limits.len() {
            self.narrow_others(x, limit, hints)?;
            for place in (0..self.condition.monotone.len()).take_while(|_| !hints.is_interrupted()) {
                let monotone = self.condition.monotone[place];
                x[monotone.variable] = self.narrow_bound(x[monotone.variable], monotone, limit, hints)?;
            }
        }
        Ok(())
    }

    fn is_idempotent(&self) -> bool {
        self.limits.is_empty() && self.revise.is_idempotent()
    }
}
