//! The reverse-mode derivative sweep.

use tahr_interval::{Interval, Number};

use super::{Evaluation, Slot, Step, Workspace, read};

/// The partial derivatives of an expression that is proved defined and continuous on the box.
///
/// For intervals, f(x) − f(y) = g·(x − y) for some g in the enclosure, whichever x and y of the box. At a
/// kink of `abs`, `min` or `max` the enclosure holds the whole generalised gradient.
#[derive(Clone, Copy, Debug)]
pub struct Gradient<'a, S> {
    variables: &'a [usize],
    partials: &'a [S],
}

impl<'a, S> Gradient<'a, S> {
    /// The partial derivatives, in the order of [`Tape::variable_indices`](crate::Tape::variable_indices).
    #[inline(always)]
    pub fn partials(self) -> &'a [S] {
        self.partials
    }

    /// The index of each variable that occurs, with its partial derivative.
    #[inline(always)]
    pub fn entries(self) -> impl Iterator<Item = (usize, &'a S)> {
        self.variables.iter().copied().zip(self.partials)
    }
}

#[inline(always)]
fn accumulate<N: Number>(adjoints: &mut [N::Stored], slot: Slot, amount: N) {
    adjoints[slot as usize] = (read::<N>(adjoints, slot) + amount).store();
}

impl<'a, N: Number> Evaluation<'a, N> {
    /// The gradient, if the expression is proved defined and continuous in every live lane.
    ///
    /// It encloses the slopes between points of the box. On a single point where an inner slope is infinite, as that
    /// of `cbrt(x)^3` at 0, there are none, and it need not hold the derivative.
    #[inline(always)]
    pub fn gradient(mut self) -> Option<Gradient<'a, N::Stored>> {
        if !self.regularity().continuous().covers(self.live) {
            return None;
        }
        let Self { tape, workspace: Workspace { values, adjoints, .. }, live } = self;
        let (zero, one, inputs) = (N::exactly(0.0), N::exactly(1.0), tape.variables.len());
        if tape.has_branches {
            // A branch that is not taken may be undefined. Its adjoint is zero, and must stay so.
            for value in &mut values[..tape.slots()] {
                *value = N::load(value).or_anything().store();
            }
        }
        adjoints.clear();
        adjoints.resize(tape.slots(), zero.store());
        adjoints[tape.root as usize] = one.store();
        // A derivative's formula has no value where the slope is infinite, hence each `or_anything`.
        for (index, step) in tape.steps.iter().enumerate().rev() {
            let slot = (inputs + index) as Slot;
            let (adjoint, value) = (read::<N>(adjoints, slot), read::<N>(values, slot));
            match *step {
                Step::Sum { first, end, .. } => {
                    for term in tape.terms(first, end) {
                        accumulate(adjoints, term.slot, term.weight.apply(adjoint));
                    }
                }
                Step::Mul(a, b) => {
                    accumulate(adjoints, a, adjoint * read::<N>(values, b));
                    accumulate(adjoints, b, adjoint * read::<N>(values, a));
                }
                Step::Div(a, b) => {
                    let share = adjoint * (one / read::<N>(values, b)).or_anything();
                    accumulate(adjoints, a, share);
                    accumulate(adjoints, b, -(share * value));
                }
                Step::Sqr(a) => accumulate(adjoints, a, (adjoint + adjoint) * read::<N>(values, a)),
                Step::Powi(_, 0) => {}
                Step::Powi(a, exponent) => {
                    let x = read::<N>(values, a);
                    let lower_power = if exponent == i32::MIN { value / x } else { x.powi(exponent - 1) };
                    accumulate(
                        adjoints,
                        a,
                        adjoint * lower_power.or_anything().times(Interval::point(exponent.into())),
                    );
                }
                Step::Apply(function, a) => {
                    let slope = read::<N>(values, a).only_in(live).slope(function, value);
                    accumulate(adjoints, a, adjoint * slope.or_anything());
                }
                Step::Combine(operator, a, b) => {
                    let (first, second) = (read::<N>(values, a).only_in(live), read::<N>(values, b));
                    accumulate(adjoints, a, adjoint * operator.derivative_first(first, second).or_anything());
                    if !tape.is_constant(b) {
                        accumulate(
                            adjoints,
                            b,
                            adjoint * operator.derivative_second(first, second, value).or_anything(),
                        );
                    }
                }
                Step::Chi(condition, a, b) => {
                    accumulate(adjoints, a, read::<N>(values, condition).chi(adjoint, zero));
                    accumulate(adjoints, b, read::<N>(values, condition).chi(zero, adjoint));
                }
            }
        }
        Some(Gradient { variables: &tape.variables, partials: &adjoints[..inputs] })
    }
}
