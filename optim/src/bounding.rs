//! The linear program of a cell: a bound on the objective, tighter sides, a guess, and multipliers.

use tahr_ctc::{Empty, Hints, Throttle};
use tahr_expr::{System, Tape};
use tahr_interval::Interval;
use tahr_lp::{Goal, LinearProgram};

/// The optimum of a cell's last LP.
#[derive(Clone, Debug, Default)]
pub(crate) struct Relaxed {
    /// Empty if no LP was solved.
    pub(crate) point: Vec<f64>,
    /// One for each constraint of the extended system. Without a point, they are those of an LP that seemed to have
    /// none, or empty.
    pub(crate) multipliers: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Bounding {
    program: LinearProgram,
    /// The variables that occur in a nonlinear term. Narrowing the others would not tighten the relaxation.
    nonlinear: Vec<usize>,
    hull_throttle: Throttle,
    /// Rations the search for bounds on unbounded columns, if there is to be one.
    recession_throttle: Option<Throttle>,
    constraints: usize,
}

impl Bounding {
    const MOST_ROUNDS_OF_CUTS: usize = 12;

    pub(crate) fn new(extended: &System, program: LinearProgram, confines: bool) -> Self {
        let mut nonlinear = Vec::new();
        extended
            .relations()
            .for_each(|relation| nonlinear.extend(Tape::new(relation.expr()).nonlinear_variables()));
        nonlinear.sort_unstable();
        nonlinear.dedup();
        Self {
            program,
            nonlinear,
            hull_throttle: Throttle::new(0.03, 10.0),
            recession_throttle: confines.then(Throttle::default),
            constraints: extended.constraints().len(),
        }
    }

    /// Narrows the box `x`, whose last side is the objective. `anchor` is a point at which to be tight.
    pub(crate) fn contract(
        &mut self,
        x: &mut [Interval],
        anchor: Option<&[f64]>,
        relaxed: &mut Relaxed,
        hints: Hints,
    ) -> Result<(), Empty> {
        self.program.build(x, hints)?;
        if let Some(anchor) = anchor {
            self.program.touch(anchor, hints);
        }
        let level = x.len() - 1;
        let mut is_solved = self.raise_objective(level, relaxed, hints)?;
        if self.is_spoilt(level, is_solved) && self.confine(hints)? {
            is_solved = self.raise_objective(level, relaxed, hints)?;
        }
        self.program.narrow(x)?;
        if !is_solved {
            return Ok(());
        }
        self.hull_throttle.run(x, hints, |x, hints| {
            self.program.tighten_all(self.nonlinear.iter().copied(), hints)?;
            self.program.narrow(x)
        })
    }

    /// Whether the last answer claims much more than it proved, and an unbounded column may be why.
    fn is_spoilt(&self, level: usize, is_solved: bool) -> bool {
        /// The relative shortfall that rounding does not explain.
        const SHORTFALL: f64 = 1e-4;
        let (bounds, answer) = (self.program.polytope().bounds(), self.program.answer());
        let claim = answer.point()[level];
        answer.duals().iter().any(|&dual| dual != 0.0)
            && (!is_solved || claim - bounds[level].lo() > SHORTFALL * claim.abs().max(SHORTFALL))
            && !bounds.iter().all(|side| side.is_bounded())
    }

    fn confine(&mut self, hints: Hints) -> Result<bool, Empty> {
        let Some(throttle) = &mut self.recession_throttle else { return Ok(false) };
        if !throttle.allows(hints) {
            return Ok(false);
        }
        let outcome = self.program.confine(hints);
        throttle.record(if outcome == Ok(false) { 0.0 } else { 1.0 }, hints);
        outcome
    }

    /// Reads the multipliers of the constraints off the last answer.
    fn read_multipliers(&self, multipliers: &mut Vec<f64>) {
        multipliers.clear();
        multipliers.resize(self.constraints, 0.0);
        for (row, dual) in self.program.polytope().rows().zip(self.program.answer().duals()) {
            if let Some(multiplier) = row.constraint.and_then(|constraint| multipliers.get_mut(constraint)) {
                *multiplier -= dual;
            }
        }
    }

    /// Minimises the objective, with rounds of cuts while they close a good share of what is left.
    fn raise_objective(&mut self, level: usize, relaxed: &mut Relaxed, hints: Hints) -> Result<bool, Empty> {
        let mut last = f64::NEG_INFINITY;
        for round in 0..=Self::MOST_ROUNDS_OF_CUTS {
            if self.program.tighten(Goal::Minimize(level), hints)?.is_none() {
                if relaxed.point.is_empty() {
                    self.read_multipliers(&mut relaxed.multipliers);
                }
                return Ok(false);
            }
            let (polytope, answer) = (self.program.polytope(), self.program.answer());
            relaxed.point.clear();
            relaxed.point.extend_from_slice(&answer.point()[..level]);
            self.read_multipliers(&mut relaxed.multipliers);
            let side = polytope.bounds()[level];
            let has_paid = side.lo() - std::mem::replace(&mut last, side.lo()) > 0.1 * side.extent();
            if round == Self::MOST_ROUNDS_OF_CUTS || !has_paid || !self.program.cut(hints) {
                break;
            }
        }
        Ok(true)
    }
}
