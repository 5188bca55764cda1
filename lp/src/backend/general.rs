//! The adapter to general LP solvers, through good_lp.

use good_lp::{
    Expression, ProblemVariables, ResolutionError, Solution, Solver, SolverModel, Variable, WithTimeLimit,
    variable,
};
use tahr_ctc::Hints;

use super::scaled::Scaled;
use crate::{Answer, Goal, LpSolver, LpStatus, Polytope};

/// No scaled row can reach this size, and HiGHS still takes it for finite.
const LARGEST_BOUND: f64 = 1e14;
/// A solver cannot be interrupted, so this bounds the wait for one that stalls.
const SECONDS_FOR_ONE_LP: f64 = 0.4;

/// A general sparse solver: microlp, which is pure Rust, or HiGHS with the feature `highs`.
///
/// Each solve builds the problem anew, twice: not every solver reports duals, so the dual LP is solved too.
/// An LP that takes over 0.4 s fails, so a run that meets one may not repeat.
#[derive(Clone, Debug, Default)]
pub struct GoodLp {
    engine: Engine,
    scaled: Scaled,
}

#[derive(Clone, Copy, Debug, Default)]
enum Engine {
    #[default]
    Microlp,
    #[cfg(feature = "highs")]
    Highs,
}

impl GoodLp {
    /// The pure-Rust solver microlp.
    pub fn microlp() -> Self {
        Self::default()
    }

    /// The HiGHS solver.
    #[cfg(feature = "highs")]
    pub fn highs() -> Self {
        Self { engine: Engine::Highs, ..Self::default() }
    }
}

impl LpSolver for GoodLp {
    fn restart(&mut self) {
        self.scaled.clear();
    }

    fn solve(&mut self, polytope: &Polytope, goal: Goal, answer: &mut Answer, hints: Hints) -> LpStatus {
        self.scaled.update(polytope);
        let size = self.scaled.columns.len() + self.scaled.rows.len();
        hints.spend(10_000 + size * self.scaled.term_count());
        let status = match self.engine {
            Engine::Microlp => solve_with(good_lp::microlp, &self.scaled, goal, answer),
            #[cfg(feature = "highs")]
            Engine::Highs => solve_with(good_lp::highs, &self.scaled, goal, answer),
        };
        self.scaled.unscale(goal, answer);
        status
    }
}

/// HiGHS takes a huge bound for infinite, and then refuses a row such as 0 ≤ −∞.
fn moderate(bounds: [f64; 2]) -> [f64; 2] {
    bounds.map(|bound| if bound.is_finite() { bound.clamp(-LARGEST_BOUND, LARGEST_BOUND) } else { bound })
}

fn solve_with(
    solver: impl Solver<Model: WithTimeLimit + SolverModel<Error = ResolutionError>> + Copy,
    lp: &Scaled,
    goal: Goal,
    answer: &mut Answer,
) -> LpStatus {
    let outcome = match primal(solver, lp, goal, answer.point_mut()) {
        Ok(()) => dual(solver, lp, Some(goal), answer.duals_mut()).map(|()| LpStatus::Optimal),
        Err(ResolutionError::Infeasible) => {
            dual(solver, lp, None, answer.duals_mut()).map(|()| LpStatus::Infeasible)
        }
        Err(error) => Err(error),
    };
    outcome.unwrap_or(LpStatus::Failed)
}

fn primal<S: Solver<Model: WithTimeLimit>>(
    solver: S,
    lp: &Scaled,
    goal: Goal,
    point: &mut [f64],
) -> Result<(), <S::Model as SolverModel>::Error> {
    let mut problem = ProblemVariables::new();
    let columns: Vec<_> = lp
        .columns
        .iter()
        .map(|column| problem.add(variable().min(column.bounds[0]).max(column.bounds[1])))
        .collect();
    let mut model = problem
        .minimise(goal.sign() * columns[goal.column()])
        .using(solver)
        .with_time_limit(SECONDS_FOR_ONE_LP);
    for (index, row) in lp.rows.iter().enumerate() {
        let activity: Expression =
            lp.terms(index).iter().map(|&(column, coefficient)| coefficient * columns[column]).sum();
        let [lo, hi] = moderate(row.bounds);
        for side in
            [lo.is_finite().then(|| activity.clone().geq(lo)), hi.is_finite().then(|| activity.leq(hi))]
                .into_iter()
                .flatten()
        {
            model.add_constraint(side);
        }
    }
    let solution = model.solve()?;
    point.iter_mut().zip(columns).for_each(|(value, column)| *value = solution.value(column));
    Ok(())
}

/// Maximises Σ lo·y⁺ − hi·y⁻ over the rows and the bounds, subject to their combination by y⁺ − y⁻ being the
/// objective. Without a goal it is zero, and with y bounded the result is a ray that shows infeasibility.
fn dual<S: Solver<Model: WithTimeLimit>>(
    solver: S,
    lp: &Scaled,
    goal: Option<Goal>,
    duals: &mut [f64],
) -> Result<(), <S::Model as SolverModel>::Error> {
    let (mut problem, mut objective) = (ProblemVariables::new(), Expression::default());
    let mut combination = vec![Expression::default(); lp.columns.len()];
    let mut multipliers = |bounds: [f64; 2], terms: &[(usize, f64)]| -> Vec<(f64, Variable)> {
        let sides = [1.0, -1.0].into_iter().zip(bounds).filter(|(_, bound)| bound.is_finite());
        let multiplier = |(sign, bound): (f64, f64)| {
            let y = problem.add(if goal.is_some() { variable().min(0) } else { variable().min(0).max(1) });
            objective.add_mul(sign * bound, y);
            terms
                .iter()
                .for_each(|&(column, coefficient)| combination[column].add_mul(sign * coefficient, y));
            (sign, y)
        };
        sides.map(multiplier).collect()
    };
    let rows: Vec<_> = lp
        .rows
        .iter()
        .enumerate()
        .map(|(index, row)| multipliers(moderate(row.bounds), lp.terms(index)))
        .collect();
    for (index, column) in lp.columns.iter().enumerate() {
        multipliers(column.bounds, &[(index, 1.0)]);
    }
    let mut model = problem.maximise(objective).using(solver).with_time_limit(SECONDS_FOR_ONE_LP);
    for (column, total) in combination.into_iter().enumerate() {
        model.add_constraint(total.eq(goal.filter(|goal| goal.column() == column).map_or(0.0, Goal::sign)));
    }
    let solution = model.solve()?;
    for (dual, sides) in duals.iter_mut().zip(rows) {
        *dual = sides.into_iter().map(|(sign, y)| sign * solution.value(y)).sum();
    }
    Ok(())
}
