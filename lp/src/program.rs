//! A relaxation and a back end, joined so that only proved bounds come out.

use tahr_ctc::{Empty, Hints};
use tahr_interval::Interval;

use crate::{Answer, Automatic, Goal, LpSolver, LpStatus, Polytope, Relaxation};

/// A side narrower than this share of its ends is below the back end's tolerances.
const NARROW: f64 = 1e-11;

/// The linear program that relaxes a system on one box after another. For each, [`build`](Self::build) comes
/// first, and [`narrow`](Self::narrow) collects what the calls between them proved.
#[derive(Clone, Debug)]
pub struct LinearProgram {
    relaxation: Box<dyn Relaxation>,
    solver: Box<dyn LpSolver>,
    polytope: Polytope,
    answer: Answer,
    /// Whether the answer is for this polytope, and not for an earlier one.
    has_answer: bool,
    goals: Vec<Goal>,
}

impl LinearProgram {
    /// A program on the [`Automatic`] back end.
    pub fn new(relaxation: impl Relaxation + 'static) -> Self {
        Self {
            relaxation: Box::new(relaxation),
            solver: Box::new(Automatic::default()),
            polytope: Polytope::default(),
            answer: Answer::default(),
            has_answer: false,
            goals: Vec::new(),
        }
    }

    /// Replaces the back end.
    #[must_use]
    pub fn lp_solver(self, solver: impl LpSolver + 'static) -> Self {
        Self { solver: Box::new(solver), ..self }
    }

    /// Relaxes the system on the box `x`.
    pub fn build(&mut self, x: &[Interval], hints: Hints) -> Result<(), Empty> {
        self.polytope.reset(x);
        self.relaxation.relax(x, &mut self.polytope, hints)?;
        self.solver.restart();
        self.has_answer = false;
        Ok(())
    }

    /// Solves for one bound, and narrows the polytope's bounds by what the answer proves. Returns the
    /// answer if the back end called it optimal; it is only a guess.
    pub fn tighten(&mut self, goal: Goal, hints: Hints) -> Result<Option<&Answer>, Empty> {
        self.answer.reset(&self.polytope);
        self.has_answer = true;
        let status = self.solver.solve(&self.polytope, goal, &mut self.answer, hints);
        if status != LpStatus::Failed {
            let used = self.polytope.rows().zip(self.answer.duals()).filter(|(_, dual)| **dual != 0.0);
            hints.spend(
                used.map(|(row, _)| row.terms.len()).sum::<usize>() + 2 * self.polytope.bounds().len(),
            );
            self.polytope.narrow_by(self.answer.duals())?;
        }
        Ok((status == LpStatus::Optimal).then_some(&self.answer))
    }

    /// Tightens both bounds of each column, skipping those that some LP's point has all but attained.
    pub fn tighten_all(
        &mut self,
        columns: impl IntoIterator<Item = usize>,
        hints: Hints,
    ) -> Result<(), Empty> {
        const ATTAINED: f64 = 1e-3;
        let bounds = self.polytope.bounds();
        let wide =
            columns.into_iter().filter(|&column| bounds[column].extent() > NARROW * bounds[column].mig());
        self.goals.clear();
        self.goals.extend(wide.flat_map(|column| [Goal::Minimize(column), Goal::Maximize(column)]));
        let (mut next, mut failures) = (0, 0);
        while next < self.goals.len() && failures < 2 && !hints.is_interrupted() {
            let goal = self.goals.swap_remove(std::mem::take(&mut next));
            if self.tighten(goal, hints)?.is_none() {
                failures += 1;
                continue;
            }
            // The nearest bound goes next, since it is likely the fewest pivots away (Achterberg).
            let distance = |goal| distance(goal, self.answer.point(), self.polytope.bounds());
            self.goals.retain(|&goal| distance(goal) > ATTAINED);
            let distances = self.goals.iter().map(|&goal| distance(goal)).enumerate();
            next = distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |nearest| nearest.0);
        }
        Ok(())
    }

    /// Gives finite bounds to the unbounded columns that the rows confine, without which an answer proves little.
    /// Tells whether there were any.
    pub fn confine(&mut self, hints: Hints) -> Result<bool, Empty> {
        let outcome = crate::recession::confine(&mut self.polytope, &mut *self.solver, hints);
        self.solver.restart();
        outcome
    }

    /// Asks the relaxation for rows that cut off the last answer's point, and tells whether it had any.
    pub fn cut(&mut self, hints: Hints) -> bool {
        let rows = self.polytope.rows().len();
        if self.has_answer {
            self.relaxation.cut(self.answer.point(), &mut self.polytope, hints);
        }
        self.polytope.rows().len() > rows
    }

    /// Asks the relaxation for rows that are tight at a point of the system's variables.
    pub fn touch(&mut self, point: &[f64], hints: Hints) {
        self.relaxation.touch(point, &mut self.polytope, hints);
    }

    /// The polytope, whose bounds hold everything proved since [`build`](Self::build).
    pub fn polytope(&self) -> &Polytope {
        &self.polytope
    }

    /// The back end's last answer.
    pub fn answer(&self) -> &Answer {
        &self.answer
    }

    /// Narrows the box `x` to the bounds proved since [`build`](Self::build).
    pub fn narrow(&self, x: &mut [Interval]) -> Result<(), Empty> {
        for (side, &bounds) in x.iter_mut().zip(self.polytope.bounds()) {
            *side = Empty::check(side.intersection(bounds))?;
        }
        Ok(())
    }
}

/// How far a point is from a goal's bound, as a share of the width.
pub(crate) fn distance(goal: Goal, point: &[f64], bounds: &[Interval]) -> f64 {
    let (side, x) = (bounds[goal.column()], point[goal.column()]);
    let gap = if goal.sign() > 0.0 { x - side.lo() } else { side.hi() - x };
    if side.is_bounded() { gap / side.extent().max(f64::MIN_POSITIVE) } else { gap }
}
