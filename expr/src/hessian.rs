//! Second derivatives: the gradient sweep run on dual numbers, with one direction in each lane.

use std::sync::Arc;

use tahr_interval::simd::{Job, Kernel, LANES, Lanes, Mask, Simd};
use tahr_interval::{Interval, Number};

use crate::dual::Dual;
use crate::{Expr, Tape, Workspace};

/// Encloses weighted sums of the Hessians of some expressions. Clones share the tapes.
///
/// ```
/// use tahr_expr::interval::Interval;
/// use tahr_expr::{Hessians, variables};
///
/// let [x, y] = variables(["x", "y"]);
/// let mut matrix = [Interval::ZERO; 4];
/// let region = [Interval::new(1.0, 2.0), Interval::ONE];
/// assert!(Hessians::new([x.sqr() * &y + &y]).add_to(&mut matrix, &[1.0], &region));
/// assert_eq!(matrix, [2.0..=2.0, 2.0..=4.0, 2.0..=4.0, 0.0..=0.0].map(Interval::from));
/// ```
#[derive(Clone, Debug)]
pub struct Hessians {
    /// Each nonlinear summand with its expression's index. A sweep then needs only that summand's variables.
    summands: Arc<[(usize, Interval, Tape)]>,
    workspace: Workspace<[Lanes; 2]>,
}

impl Hessians {
    /// Compiles the expressions.
    pub fn new(exprs: impl IntoIterator<Item = Expr>) -> Self {
        let summands = exprs.into_iter().enumerate().flat_map(|(row, expr)| {
            let nonlinear = expr
                .summands()
                .into_iter()
                .filter(|(_, term)| term.as_variable().is_none() && term.constant().is_none());
            nonlinear.map(move |(weight, term)| {
                (row, weight.constant().unwrap_or(Interval::ENTIRE), Tape::new(&term))
            })
        });
        Self { summands: summands.collect(), workspace: Workspace::default() }
    }

    /// A rough count of the operations in one call.
    pub fn cost(&self) -> usize {
        self.summands
            .iter()
            .map(|(_, _, tape)| 20 + 10 * tape.cost() * tape.nonlinear().len().div_ceil(LANES))
            .sum()
    }

    /// Adds Σ weight·Hessian on the box `x` to a square matrix that is stored by rows. An entry is unbounded
    /// where the gradient may jump. Returns false, with the sum unfinished, unless every expression with a
    /// nonzero weight is proved defined and continuous on `x`.
    pub fn add_to(&mut self, matrix: &mut [Interval], weights: &[f64], x: &[Interval]) -> bool {
        Kernel::current().run(AddTo { hessians: self, matrix, weights, x }).is_some()
    }
}

struct AddTo<'a> {
    hessians: &'a mut Hessians,
    matrix: &'a mut [Interval],
    weights: &'a [f64],
    x: &'a [Interval],
}

impl Job for AddTo<'_> {
    type Output = Option<()>;

    #[inline(always)]
    fn run<K: Simd>(self) -> Option<()> {
        let Self { hessians: Hessians { summands, workspace }, matrix, weights, x } = self;
        for (row, factor, tape) in summands.iter().filter(|summand| weights[summand.0] != 0.0) {
            let (factor, variables) = (
                Interval::<K::One>::splat(*factor).scale(weights[*row].into()).store(),
                tape.variable_indices(),
            );
            for directions in tape.nonlinear().chunks(LANES) {
                let inputs = tape.inputs::<Dual<K::Many>>(workspace);
                for (input, &variable) in inputs.iter_mut().zip(variables) {
                    *input = Dual::<K::Many>::constant(x[variable]).store();
                }
                for (lane, &place) in directions.iter().enumerate() {
                    inputs[place][1].set_lane(lane, Interval::ONE);
                }
                let partials =
                    tape.forward_from_inputs::<Dual<K::Many>>(workspace, Mask::ALL).gradient()?.partials();
                for &place in tape.nonlinear() {
                    let entries =
                        Interval::<K::Many>::load(&partials[place][1]).or_anything().scale(factor).store();
                    for (lane, &direction) in directions.iter().enumerate() {
                        let entry = &mut matrix[variables[place] * x.len() + variables[direction]];
                        *entry =
                            (Interval::<K::One>::load(entry) + Interval::load(&entries.lane(lane))).store();
                    }
                }
            }
        }
        Some(())
    }
}
