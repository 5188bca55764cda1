//! Second derivatives: the gradient sweep run on dual numbers, with one direction in each lane.

use std::sync::Arc;

use tahr_interval::simd::{Job, Kernel, LANES, Lanes, Mask, Simd};
use tahr_interval::{Interval, Number};

use crate::dual::Dual;
use crate::{Expr, Op, Tape, Workspace};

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
    /// For each, whether it is a product of two variables or the square of one.
    is_quadratic: Arc<[bool]>,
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
                let is_quadratic = matches!(term.op(), Op::Mul | Op::Powi(2))
                    && term.args().iter().all(|arg| arg.as_variable().is_some());
                ((row, weight.constant().unwrap_or(Interval::ENTIRE), Tape::new(&term)), is_quadratic)
            })
        });
        let (summands, is_quadratic): (Vec<_>, Vec<_>) = summands.unzip();
        Self { summands: summands.into(), is_quadratic: is_quadratic.into(), workspace: Workspace::default() }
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

    /// The expression and the two variables of each value that [`update`](Self::update) gives. One pair may come for
    /// several summands, but only in one order.
    #[doc(hidden)]
    pub fn pattern(&self) -> impl Iterator<Item = (usize, [usize; 2])> {
        self.summands.iter().flat_map(|(row, _, tape)| {
            let variables: Vec<usize> = tape.nonlinear_variables().collect();
            let pairs =
                (0..variables.len()).flat_map(|later| (0..=later).map(move |earlier| [later, earlier]));
            pairs.map(move |pair| (*row, pair.map(|place| variables[place])))
        })
    }

    /// Guesses the second derivatives at a point, and returns the work. Unless `values` is empty it must be from an
    /// earlier call, since those that are constant are kept. One that does not exist is zero.
    #[doc(hidden)]
    pub fn update(&mut self, point: &[f64], values: &mut Vec<f64>) -> usize {
        Kernel::current().run(Update { hessians: self, point, values })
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
        let Self { hessians: Hessians { summands, workspace, .. }, matrix, weights, x } = self;
        for (row, factor, tape) in summands.iter().filter(|summand| weights[summand.0] != 0.0) {
            let (factor, variables) = (
                Interval::<K::One>::splat(*factor).scale(weights[*row].into()).store(),
                tape.variable_indices(),
            );
            for directions in tape.nonlinear().chunks(LANES) {
                let partials = sweep::<K>(tape, directions, |variable| x[variable], workspace)?;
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

/// The gradient on a box, with its derivative in one of the `directions` in each lane.
#[inline(always)]
fn sweep<'a, K: Simd>(
    tape: &'a Tape,
    directions: &[usize],
    side: impl Fn(usize) -> Interval,
    workspace: &'a mut Workspace<[Lanes; 2]>,
) -> Option<&'a [[Lanes; 2]]> {
    let inputs = tape.inputs::<Dual<K::Many>>(workspace);
    for (input, &variable) in inputs.iter_mut().zip(tape.variable_indices()) {
        *input = Dual::<K::Many>::constant(side(variable)).store();
    }
    for (lane, &place) in directions.iter().enumerate() {
        inputs[place][1].set_lane(lane, Interval::ONE);
    }
    Some(tape.forward_from_inputs::<Dual<K::Many>>(workspace, Mask::ALL).gradient()?.partials())
}

struct Update<'a> {
    hessians: &'a mut Hessians,
    point: &'a [f64],
    values: &'a mut Vec<f64>,
}

impl Job for Update<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<K: Simd>(self) -> usize {
        let Self { hessians: Hessians { summands, is_quadratic, workspace }, point, values } = self;
        let (mut start, mut work) = (0, summands.len());
        for ((_, factor, tape), is_quadratic) in summands.iter().zip(&**is_quadratic) {
            let places = tape.nonlinear();
            let end = start + places.len() * (places.len() + 1) / 2;
            let is_known = *is_quadratic && values.len() >= end;
            values.resize(values.len().max(end), 0.0);
            for (chunk, directions) in places.chunks(LANES).enumerate().filter(|_| !is_known) {
                work += 20 + 5 * tape.cost();
                let partials = sweep::<K>(tape, directions, |variable| point[variable].into(), workspace);
                for (lane, later) in (chunk * LANES..).take(directions.len()).enumerate() {
                    for (earlier, &place) in places[..=later].iter().enumerate() {
                        let value =
                            partials.map_or(0.0, |partials| partials[place][1].lane(lane).lo() * factor.lo());
                        values[start + later * (later + 1) / 2 + earlier] =
                            if value.is_finite() { value } else { 0.0 };
                    }
                }
            }
            start = end;
        }
        work
    }
}
