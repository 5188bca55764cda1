//! The linear program of a cell: a bound on the objective, tighter sides, a guess, and multipliers.

use tahr_ctc::{Empty, Hints, Throttle};
use tahr_expr::{System, Tape};
use tahr_interval::Interval;
use tahr_lp::{Goal, LinearProgram};
use tahr_solver::{Technique, Tuning};

use super::{Evidence, Relaxed, Stage};

/// Tightening the sides takes two programs for each, so it runs only while it pays.
const HULL: Throttle = Throttle::new(0.03, 10.0);
/// Another round of cuts follows one that closes this share of what is left.
const WORTHWHILE: f64 = 0.1;

/// A linear program, which bounds the objective, tightens the sides, and leaves its optimum as a guess.
#[derive(Clone, Debug)]
pub struct Bounding {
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

    /// `program` relaxes the `extended` system. It gets the LP back end of `tuning`.
    pub fn new(extended: &System, program: LinearProgram, tuning: &Tuning) -> Self {
        let mut nonlinear = Vec::new();
        extended
            .relations()
            .for_each(|relation| nonlinear.extend(Tape::new(relation.expr()).nonlinear_variables()));
        nonlinear.sort_unstable();
        nonlinear.dedup();
        Self {
            program: program.lp_solver(tuning.back_end()),
            nonlinear,
            hull_throttle: HULL,
            recession_throttle: tuning.uses(Technique::Recession).then(Throttle::default),
            constraints: extended.constraints().len(),
        }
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
            let has_paid = side.lo() - std::mem::replace(&mut last, side.lo()) > WORTHWHILE * side.extent();
            if round == Self::MOST_ROUNDS_OF_CUTS || !has_paid || !self.program.cut(hints) {
                break;
            }
        }
        Ok(true)
    }
}

impl Stage for Bounding {
    fn narrow(&mut self, x: &mut [Interval], evidence: &mut Evidence, hints: Hints) -> Result<(), Empty> {
        self.program.build(x, hints)?;
        if let Some(optimum) = evidence.optimum {
            self.program.touch(&optimum.point, hints);
        }
        let level = x.len() - 1;
        let mut is_solved = self.raise_objective(level, evidence.relaxed, hints)?;
        if self.is_spoilt(level, is_solved) && self.confine(hints)? {
            is_solved = self.raise_objective(level, evidence.relaxed, hints)?;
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
}
