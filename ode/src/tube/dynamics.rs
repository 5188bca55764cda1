//! The contractor for x' = f(x, u, t).

use tahr_expr::{Expr, VectorFunction};
use tahr_interval::{Interval, IntervalBox};

use super::error::{Result, TubeError, check_dimension, check_variables, narrow};
use super::step::{Field, State};
use super::{Tube, TubeVector};

/// A differential equation x' = f(x, u, t) whose inputs u are tubes, as a contractor of the tube x.
///
/// The variables of f are the states, then the inputs, and then time. Inputs and uncertain constants may do
/// anything within their bounds, and f may have kinks and jumps. A trajectory must meet the equation at almost
/// every instant of the grid, so one that slides along a jump of f is none. Where a step cannot be proved, as
/// near a blow-up, the tube keeps the bounds that it had.
#[derive(Clone, Debug)]
pub struct Dynamics {
    derivatives: Vec<Expr>,
    inputs: usize,
}

impl Dynamics {
    /// The equation with these right-hand sides, one for each state.
    pub fn new(derivatives: impl IntoIterator<Item = Expr>) -> Self {
        Self { derivatives: derivatives.into_iter().collect(), inputs: 0 }
    }

    /// So many of its variables are inputs. Each call must give as many tubes, lest one be taken for time.
    #[must_use]
    pub fn with_inputs(self, inputs: usize) -> Self {
        Self { inputs, ..self }
    }

    /// [`forward`](Self::forward), and then [`backward`](Self::backward).
    pub fn contract(&self, x: &mut TubeVector, inputs: &[&Tube]) -> Result {
        self.forward(x, inputs)?;
        self.backward(x, inputs)
    }

    /// Narrows `x` at each time by what is known of earlier times.
    pub fn forward(&self, x: &mut TubeVector, inputs: &[&Tube]) -> Result {
        self.sweep(x, inputs, (0..x.grid().slices()).map(|k| [k, k + 1]))
    }

    /// Narrows `x` at each time by what is known of later times.
    pub fn backward(&self, x: &mut TubeVector, inputs: &[&Tube]) -> Result {
        self.sweep(x, inputs, (0..x.grid().slices()).rev().map(|k| [k + 1, k]))
    }

    /// Keeps the solutions that are in `region` at some instant of `time`, which need not be a gate. Only the
    /// slices around `time` shrink. It works on an unbounded tube, which gives no derivative to observe with.
    pub fn narrow_at(
        &self,
        x: &mut TubeVector,
        inputs: &[&Tube],
        time: impl Into<Interval>,
        region: impl Into<IntervalBox>,
    ) -> Result {
        let (mut function, grid) = (self.compile(x, inputs)?, x.grid().clone());
        let (time, mut region) = (grid.within(time)?, x.given_box(region)?);
        region.iter_mut().zip(&x.at(time)?).try_for_each(|(side, &known)| narrow(side, known))?;
        let slices = grid.slices_around(time);
        let span = grid.slice(slices.start).hull(grid.slice(slices.end - 1));
        let tubes = x.0.iter().chain(inputs.iter().copied());
        let arguments = tubes.map(|tube| tube.at(span)).chain([Ok(span)]).collect::<Result<_>>()?;
        let mut field = Field { function: &mut function, limits: x.at(span)?.into(), arguments };
        let during = field.a_priori(&region, span - time)?;
        for (i, tube) in x.0.iter_mut().enumerate() {
            for gate in slices.start..=slices.end {
                narrow(&mut tube.gates[gate], region[i] + (grid.times()[gate] - time) * during.slopes[i])?;
            }
            tube.envelopes[slices.clone()].iter_mut().try_for_each(|part| narrow(part, during.states[i]))?;
        }
        Ok(())
    }

    fn compile(&self, x: &TubeVector, inputs: &[&Tube]) -> Result<VectorFunction> {
        check_dimension(self.derivatives.len(), x.0.len())?;
        inputs.iter().try_for_each(|input| x.grid().check_same(&input.grid))?;
        if inputs.len() != self.inputs {
            return Err(TubeError::Invalid {
                argument: "the inputs",
                expected: "as many as `with_inputs` has declared",
            });
        }
        let count = x.0.len() + inputs.len() + 1;
        self.derivatives.iter().try_for_each(|expr| check_variables(&expr.variable_indices(), count))?;
        Ok(VectorFunction::new(count, self.derivatives.iter().cloned()))
    }

    /// Crosses slices, each given by the gate to leave and the gate to reach.
    fn sweep(&self, x: &mut TubeVector, inputs: &[&Tube], steps: impl Iterator<Item = [usize; 2]>) -> Result {
        let (mut function, grid) = (self.compile(x, inputs)?, x.grid().clone());
        let gates = |x: &TubeVector, gate: usize| x.0.iter().map(|tube| tube.gates[gate]).collect::<Vec<_>>();
        let mut carried: Option<State> = None;
        for [from, to] in steps {
            let k = from.min(to);
            for tube in &mut x.0 {
                // A solution is continuous, so a gate lies in the envelopes on both of its sides.
                for gate in [from, to] {
                    for slice in gate.saturating_sub(1)..grid.slices().min(gate + 1) {
                        narrow(&mut tube.gates[gate], tube.envelopes[slice])?;
                    }
                }
            }
            let state = carried.get_or_insert_with(|| State::new(gates(x, from)));
            let limits: Vec<_> = x.0.iter().map(|tube| tube.envelopes[k]).collect();
            let rest = inputs.iter().map(|input| input.envelopes[k]).chain([grid.slice(k)]);
            let arguments = limits.iter().copied().chain(rest).collect();
            let mut field = Field { function: &mut function, limits, arguments };
            let envelopes =
                field.cross(state, [from, to].map(|gate| grid.times()[gate]), &gates(x, to), 0)?;
            for ((tube, envelope), &side) in x.0.iter_mut().zip(envelopes).zip(&state.sides) {
                (tube.envelopes[k], tube.gates[to]) = (envelope, side);
            }
        }
        Ok(())
    }
}
