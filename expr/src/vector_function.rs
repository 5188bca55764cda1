//! Several expressions as one function, with its Jacobian and Hansen matrices.

use std::sync::Arc;

use tahr_interval::simd::{Job, Kernel, LANES, Lanes, Mask, Simd};
use tahr_interval::{Interval, IntervalMatrix, Number, Regularity};

use crate::{Expr, Tape, Workspace};

const ONE_LANE: Mask = Mask::first(1);

/// A function from n variables to m values, with the memory that its sweeps need. Clones share the tapes.
///
/// ```
/// use tahr_expr::interval::Interval;
/// use tahr_expr::{VectorFunction, variables};
///
/// let [x, y] = variables(["x", "y"]);
/// let mut f = VectorFunction::new(2, [&x * &y, x.ln()]);
/// let jacobian = f.jacobian(&[Interval::new(1.0, 2.0), Interval::new(3.0, 4.0)]).unwrap();
/// assert_eq!(jacobian.get(1, 0), Interval::new(0.5, 1.0));
///
/// // No derivative without a proof of continuity.
/// assert!(f.jacobian(&[Interval::new(0.0, 2.0), Interval::new(3.0, 4.0)]).is_none());
/// ```
#[derive(Clone, Debug)]
pub struct VectorFunction {
    tapes: Arc<[Tape]>,
    cost: usize,
    values: Vec<Interval>,
    slopes: Vec<Interval>,
    matrix: IntervalMatrix,
    one: Workspace<Interval>,
    many: Workspace<Lanes>,
}

/// A first-order enclosure around a centre c: for each x in the box, f(x) = f(c) + S·(x − c) for some S in
/// `slopes`. Slopes can prove that a root exists, but not that it is unique.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Expansion<'a> {
    /// Encloses f(c).
    pub at_centre: &'a [Interval],
    /// One row for each value, one column for each variable.
    pub slopes: &'a IntervalMatrix,
}

impl VectorFunction {
    /// Compiles expressions in the variables below `dimension`.
    pub fn new(dimension: usize, exprs: impl IntoIterator<Item = Expr>) -> Self {
        let tapes: Arc<[Tape]> = exprs.into_iter().map(|expr| Tape::new(&expr)).collect();
        Self {
            values: vec![Interval::EMPTY; tapes.len()],
            matrix: IntervalMatrix::zeros(tapes.len(), dimension),
            cost: tapes.iter().map(Tape::cost).sum(),
            tapes,
            slopes: Vec::new(),
            one: Workspace::default(),
            many: Workspace::default(),
        }
    }

    /// The tape of each value.
    pub fn tapes(&self) -> &[Tape] {
        &self.tapes
    }

    /// A rough count of the operations in one evaluation.
    pub fn cost(&self) -> usize {
        self.cost
    }

    /// Encloses one value on the box `x`.
    pub fn enclose(&mut self, row: usize, x: &[Interval]) -> (Interval, Regularity) {
        Kernel::current().run(Enclose { tape: &self.tapes[row], workspace: &mut self.one, x })
    }

    /// Encloses the gradient of one value on the box `x`, in the order of its tape's variables, if that
    /// value is proved defined and continuous there.
    pub fn gradient(&mut self, row: usize, x: &[Interval]) -> Option<&[Interval]> {
        Kernel::current().run(Differentiate { tape: &self.tapes[row], workspace: &mut self.one, x })
    }

    /// The same as [`gradient`](Self::gradient), with each variable's index.
    pub fn partials<'a>(
        &'a mut self,
        row: usize,
        x: &[Interval],
    ) -> Option<impl Iterator<Item = (usize, Interval)> + Clone + use<'a>> {
        let tape = &self.tapes[row];
        let partials = Kernel::current().run(Differentiate { tape, workspace: &mut self.one, x })?;
        Some(tape.variable_indices().iter().copied().zip(partials.iter().copied()))
    }

    /// Encloses the Jacobian on the box `x`, if every value is proved defined and continuous there.
    pub fn jacobian(&mut self, x: &[Interval]) -> Option<&IntervalMatrix> {
        for (row, tape) in self.tapes.iter().enumerate() {
            let partials = Kernel::current().run(Differentiate { tape, workspace: &mut self.one, x })?;
            for (&column, &partial) in tape.variable_indices().iter().zip(partials) {
                self.matrix.set(row, column, partial);
            }
        }
        Some(&self.matrix)
    }

    /// The expansion on `x` around each point of `centre`, with Hansen's matrix for slopes, if every value
    /// is proved defined and continuous on `x`. `centre` must lie in `x`.
    ///
    /// Column j is taken on the box whose variables after j are at the centre, so it is tighter than the
    /// Jacobian's. The lanes take eight such boxes at once.
    pub fn hansen(&mut self, x: &[Interval], centre: &[Interval]) -> Option<Expansion<'_>> {
        for (row, tape) in self.tapes.iter().enumerate() {
            let slopes = &mut self.slopes;
            self.values[row] =
                Kernel::current().run(Hansen { tape, workspace: &mut self.many, slopes, x, centre })?;
            for (&column, &slope) in tape.variable_indices().iter().zip(&self.slopes) {
                self.matrix.set(row, column, slope);
            }
        }
        Some(Expansion { at_centre: &self.values, slopes: &self.matrix })
    }

    /// One row of [`hansen`](Self::hansen): the value at the centre, and each variable with its slope.
    pub fn hansen_row<'a>(
        &'a mut self,
        row: usize,
        x: &[Interval],
        centre: &[Interval],
    ) -> Option<(Interval, impl Iterator<Item = (usize, Interval)> + Clone + use<'a>)> {
        let (tape, slopes) = (&self.tapes[row], &mut self.slopes);
        let value = Kernel::current().run(Hansen { tape, workspace: &mut self.many, slopes, x, centre })?;
        Some((value, tape.variable_indices().iter().copied().zip(self.slopes.iter().copied())))
    }
}

struct Enclose<'a> {
    tape: &'a Tape,
    workspace: &'a mut Workspace<Interval>,
    x: &'a [Interval],
}

impl Job for Enclose<'_> {
    type Output = (Interval, Regularity);

    #[inline(always)]
    fn run<K: Simd>(self) -> Self::Output {
        let mut evaluation = self.tape.forward::<Interval<K::One>>(self.workspace, ONE_LANE, self.x);
        (evaluation.value().store(), evaluation.regularity())
    }
}

struct Differentiate<'a, 'x> {
    tape: &'a Tape,
    workspace: &'a mut Workspace<Interval>,
    x: &'x [Interval],
}

impl<'a> Job for Differentiate<'a, '_> {
    type Output = Option<&'a [Interval]>;

    #[inline(always)]
    fn run<K: Simd>(self) -> Self::Output {
        Some(self.tape.forward::<Interval<K::One>>(self.workspace, ONE_LANE, self.x).gradient()?.partials())
    }
}

struct Hansen<'a> {
    tape: &'a Tape,
    workspace: &'a mut Workspace<Lanes>,
    slopes: &'a mut Vec<Interval>,
    x: &'a [Interval],
    centre: &'a [Interval],
}

impl Job for Hansen<'_> {
    /// The value at the centre.
    type Output = Option<Interval>;

    #[inline(always)]
    fn run<K: Simd>(self) -> Option<Interval> {
        // Box 0 is the centre. Box k frees the first k nonlinear variables, so the last proves continuity;
        // the other variables have the same constant slope in every box.
        let Self { tape, workspace, slopes, x, centre } = self;
        let (variables, nonlinear) = (tape.variable_indices(), tape.nonlinear());
        debug_assert!(variables.iter().all(|&variable| centre[variable].is_subset(x[variable])));
        let mut at_centre = Interval::EMPTY;
        for first in (0..=nonlinear.len()).step_by(LANES) {
            let inputs = tape.inputs::<Interval<K::Many>>(workspace);
            for (input, &variable) in inputs.iter_mut().zip(variables) {
                *input = Interval::<K::Many>::splat(centre[variable]).store();
            }
            for (rank, &place) in nonlinear.iter().enumerate() {
                let (fixed, free) = (Interval::load(&inputs[place]), Interval::splat(x[variables[place]]));
                inputs[place] =
                    Interval::<K::Many>::select(Mask::first((rank + 1).saturating_sub(first)), fixed, free)
                        .store();
            }
            let live = Mask::first(nonlinear.len() + 1 - first);
            let evaluation = tape.forward_from_inputs::<Interval<K::Many>>(workspace, live);
            let value = evaluation.value().store();
            let partials = evaluation.gradient()?.partials();
            if first == 0 {
                at_centre = value.lane(0);
                slopes.clear();
                slopes.extend(partials.iter().map(|partial| partial.lane(0)));
            }
            for lane in live.lanes().filter(|lane| first + lane > 0) {
                let place = nonlinear[first + lane - 1];
                slopes[place] = partials[place].lane(lane);
            }
        }
        Some(at_centre)
    }
}
