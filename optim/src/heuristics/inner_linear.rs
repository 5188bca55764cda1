use tahr_ctc::Hints;
use tahr_expr::{System, VectorFunction};
use tahr_interval::Interval;
use tahr_lp::{Answer, Goal, InnerTaylor, LpSolver, LpStatus, Polytope, Simplex};

use crate::problem::objective;
use crate::{Heuristic, Offer, Site};

/// A thickened equation is two rows with little room between them, so a margin takes at most this share of it.
const SHARE_OF_ROOM: f64 = 0.25;

/// Minimises the objective's mean slope over the [inner linearisation](InnerTaylor) of the constraints.
#[derive(Clone, Debug)]
pub struct InnerLinear {
    inner: InnerTaylor,
    objective: VectorFunction,
    polytope: Polytope,
    simplex: Simplex,
    answer: Answer,
    /// The least width of the range of a relation.
    room: f64,
}

impl InnerLinear {
    /// For the objective and the relations of `system`.
    pub fn new(system: &System) -> Self {
        Self {
            inner: InnerTaylor::new(system),
            objective: VectorFunction::new(system.dimension(), [objective(system)]),
            polytope: Polytope::default(),
            simplex: Simplex::default(),
            answer: Answer::default(),
            room: system.relations().map(|row| row.bounds().outer().width()).fold(f64::INFINITY, f64::min),
        }
    }
}

impl InnerLinear {
    /// Solves the LP on the box `x`, with each row moved inward by `margin` times the size of its terms at `guess`, and
    /// offers its optimum.
    fn attempt(
        &mut self,
        x: &[Interval],
        guess: &[f64],
        margin: f64,
        offer: &mut dyn FnMut(&[f64]) -> Offer,
        hints: Hints,
    ) -> Option<Offer> {
        hints.spend(2 * self.objective.cost());
        self.polytope.reset(x);
        let slopes =
            self.objective.partials(0, x)?.map(|(variable, slope)| (variable, Interval::point(slope.mid())));
        let level =
            self.polytope.add_column(slopes.clone().map(|(variable, slope)| slope * x[variable]).sum());
        self.polytope.add_row(slopes.chain([(level, -Interval::ONE)]), 0.0);
        self.inner.restrict(x, &mut self.polytope, hints).then_some(())?;
        if margin > 0.0 {
            let most = SHARE_OF_ROOM * self.room;
            for row in self.polytope.clone().rows().skip(1) {
                let size = |&(column, rate): &(usize, Interval)| {
                    rate.mag() * guess.get(column).map_or(0.0, |x| 1.0 + x.abs())
                };
                let depth = (margin * row.terms.iter().map(size).sum::<f64>()).min(most);
                self.polytope
                    .add_row(row.terms.iter().copied(), row.range.lo() + depth..=row.range.hi() - depth);
            }
        }
        self.simplex.restart();
        self.answer.reset(&self.polytope);
        let status = self.simplex.solve(&self.polytope, Goal::Minimize(level), &mut self.answer, hints);
        (status == LpStatus::Optimal).then(|| offer(&self.answer.point()[..level]))
    }
}

impl Heuristic for InnerLinear {
    fn search(&mut self, Site { region, guess }: Site, offer: &mut dyn FnMut(&[f64]) -> Offer, hints: Hints) {
        /// The depth inside its rows at which the simplex's tolerances leave a vertex feasible.
        const MARGIN: f64 = 1e-8;
        if region.iter().all(|side| side.is_bounded()) {
            self.attempt(region, guess, 0.0, offer, hints);
            return;
        }
        // An unbounded box has no corners to expand at, so one around the guess stands in for it.
        let around =
            |(side, &x): (&Interval, &f64)| side.intersection(Interval::point(x).inflate(1.0 + x.abs()));
        let near: Vec<Interval> = region.iter().zip(guess).map(around).collect();
        if near.iter().all(|side| side.is_bounded()) {
            self.attempt(&near, guess, MARGIN, offer, hints);
        }
    }
}
