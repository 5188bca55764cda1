//! Least squares: an objective that sums the squares of one formula over rows of data.
//!
//! The formula is compiled once, and each lane takes a row. Every bound then has the same three steps: enclose each
//! residual between parallel [planes](planes), sum those into one quadratic that lies below the objective, and
//! minimise that [bowl](bowl) over the box.

mod bowl;
mod contractor;
mod formula;
mod frame;
mod isolation;
mod linearisation;
mod marquardt;
mod planes;
mod recognition;
mod second_order;
mod splitting;
mod stage;
mod sums;
mod sweeps;
mod taylor;

pub use contractor::LeastSquares;
pub use marquardt::Marquardt;
pub(crate) use stage::Fitting;
pub(crate) use sums::Sums;
use tahr_ctc::Empty;
use tahr_expr::{Expr, Op, Sense, System, Workspace};
use tahr_interval::Interval;
use tahr_interval::simd::Lanes;

use self::formula::{FIRST_COLUMN, Formula, input};
use self::recognition::Terms;
use crate::deferred::LARGE;

/// A cell's work grows with the cube of the parameters, and a search over more of them seldom ends.
const MOST_PARAMETERS: usize = 24;
/// With fewer rows for each formula than this, the squares are equations of their own, and no table of data.
const LEAST_ROWS_OF_A_FORMULA: usize = 2;

/// The objective of a minimisation, as Σ residual² and perhaps one more term. It has the same value and the same
/// domain of definition as the objective, on the variables' domains.
#[derive(Debug)]
pub(crate) struct Fit {
    /// The variables that occur in it, in increasing order. They are its parameters.
    variables: Vec<usize>,
    domain: Vec<Interval>,
    /// The one that is not squared comes first.
    formulas: Vec<Formula>,
    /// About how many nodes the objective has.
    pub(crate) nodes: usize,
}

impl Fit {
    /// `None` unless the system minimises such a sum, with more rows than parameters.
    pub(crate) fn of(system: &System) -> Option<Self> {
        let objective = system.objective().filter(|objective| objective.sense == Sense::Minimize)?;
        let Terms { tables, others, constant } = Terms::of(&objective.expr, &system.domain())?;
        let rows: usize = tables.iter().map(|table| table.weights.len()).sum();
        (rows > 0 && rows >= LEAST_ROWS_OF_A_FORMULA * (tables.len() + others.len())).then_some(())?;
        let in_squares = tables.iter().flat_map(|table| table.tokens.iter().flatten());
        let mut variables: Vec<usize> = in_squares
            .filter_map(|(op, _)| if let Op::Variable(index, _) = op { Some(*index) } else { None })
            .chain(others.iter().flat_map(|(_, other)| other.variable_indices()))
            .collect();
        variables.sort_unstable();
        variables.dedup();
        (!variables.is_empty() && variables.len() <= MOST_PARAMETERS && variables.len() < rows)
            .then_some(())?;

        let side = |&index: &usize| Some(system.variables().get(index)?.domain().outer());
        let domain: Vec<_> = variables.iter().map(side).collect::<Option<_>>()?;
        let renumbered = |node: &Expr| variables.binary_search(&node.as_variable()?).ok().map(input);
        let extras = others.iter().map(|(weight, other)| Expr::from(*weight) * other.substitute(renumbered));
        let constant = constant.filter(|constant| *constant != Interval::ZERO).map(Expr::from);
        let extra =
            extras.chain(constant).reduce(|a, b| a + b).map(|sum| Some(Formula::of_extra(&sum, &domain)));
        let squares = tables.iter().map(|table| Formula::of_squares(table, &variables, &domain));
        let formulas = extra.into_iter().chain(squares).collect::<Option<_>>()?;
        let nodes = tables.iter().map(|table| table.tokens.len() * table.weights.len()).sum();
        Some(Self { variables, domain, formulas, nodes })
    }

    /// Whether a part that compiles all its rows should not be made without need.
    pub(crate) fn is_large(&self) -> bool {
        self.nodes > LARGE
    }

    /// Each formula with each of its blocks of rows.
    #[inline(always)]
    fn blocks(&self) -> impl Iterator<Item = (&Formula, usize)> {
        self.formulas.iter().flat_map(|formula| (0..formula.blocks()).map(move |block| (formula, block)))
    }

    fn size(&self) -> usize {
        self.variables.len()
    }

    fn squares(&self) -> impl Iterator<Item = &Formula> {
        self.formulas.iter().filter(|formula| formula.is_squared)
    }

    fn block_count(&self) -> usize {
        self.formulas.iter().map(Formula::blocks).sum()
    }

    fn rows(&self) -> usize {
        self.squares().map(|formula| formula.rows).sum()
    }

    /// The work of one forward sweep over all rows.
    pub(crate) fn cost(&self) -> usize {
        self.formulas.iter().map(|formula| formula.blocks() * formula.tape.cost()).sum()
    }

    /// The parameters' sides of a box of the system.
    fn parameters(&self, x: &[Interval]) -> Vec<Interval> {
        self.variables.iter().map(|&variable| x[variable]).collect()
    }

    /// Sets the inputs of the tapes to the parameters `x` in every lane.
    fn set_inputs(&self, inputs: &mut Vec<Lanes>, x: impl Iterator<Item = Interval>) {
        let columns = self.formulas.iter().map(|formula| formula.columns).max().unwrap_or(0);
        inputs.clear();
        inputs.extend(x.chain(std::iter::repeat_n(Interval::ZERO, FIRST_COLUMN + columns)).map(Lanes::splat));
    }
}

/// Raises the objective's side to a lower bound.
fn raise(level: &mut Interval, bound: f64) -> Result<(), Empty> {
    *level = Empty::check(Interval::new(level.lo().max(bound), level.hi()))?;
    Ok(())
}

/// The memory of the sweeps.
#[derive(Clone, Debug, Default)]
struct Scratch {
    workspace: Workspace<Lanes>,
    inputs: Vec<Lanes>,
}
