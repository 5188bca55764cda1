//! Second derivatives: the gradient sweep run on dual numbers, with one direction in each lane.

use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;

use tahr_interval::simd::{Flags, Float, Job, Kernel, LANES, Lanes, Mask, Pack, Simd};
use tahr_interval::{Function, Interval, Number, Operator, Real, SealedNumber};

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

/// A value, and its derivative in some direction.
#[derive(Clone, Copy)]
struct Dual<F>(Interval<F>, Interval<F>);

impl<F: Float> Dual<F> {
    /// The derivative of a step function of `self` that may jump at zero.
    #[inline(always)]
    fn unknown_at_zero(self) -> Interval<F> {
        let is_smooth = F::splat(0.0).below(self.0.mig()).mask();
        Interval::select(is_smooth, Interval::exactly(0.0), Interval::splat(Interval::ENTIRE) * self.1)
    }
}

macro_rules! dual_operator {
    ($($trait:ident :: $method:ident($a:ident, $b:ident) $body:block)*) => {$(
        impl<F: Float> $trait for Dual<F> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                F::outlined(#[inline(always)] move || $body)
            }
        }
    )*};
}

dual_operator! {
    Add::add(a, b) { Self(a.0 + b.0, a.1 + b.1) }
    Sub::sub(a, b) { Self(a.0 - b.0, a.1 - b.1) }
    Mul::mul(a, b) { Self(a.0 * b.0, a.1 * b.0 + a.0 * b.1) }
    Div::div(a, b) {
        let quotient = a.0 / b.0;
        Self(quotient, (a.1 - quotient.or_anything() * b.1) * b.0.powi(-1).or_anything())
    }
}

impl<F: Float> Neg for Dual<F> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

impl<F: Float> Real for Dual<F> {
    #[inline(always)]
    fn exactly(x: f64) -> Self {
        Self(Interval::exactly(x), Interval::exactly(0.0))
    }

    #[inline(always)]
    fn powi(self, exponent: i32) -> Self {
        F::outlined(
            #[inline(always)]
            move || {
                let lower_power = exponent.checked_sub(1).map_or(
                    Interval::splat(Interval::ENTIRE),
                    #[inline(always)]
                    |lower| self.0.powi(lower),
                );
                Self(
                    self.0.powi(exponent),
                    lower_power.or_anything().scale(f64::from(exponent).into()) * self.1,
                )
            },
        )
    }

    #[inline(always)]
    fn apply(self, function: Function) -> Self {
        F::outlined(
            #[inline(always)]
            move || {
                let value = self.0.apply(function);
                Self(value, self.0.slope(function, value).or_anything() * self.1)
            },
        )
    }

    #[inline(always)]
    fn combine(self, operator: Operator, other: Self) -> Self {
        F::outlined(
            #[inline(always)]
            move || {
                let value = self.0.combine(operator, other.0);
                let by_first = operator.derivative_first(self.0, other.0).or_anything() * self.1;
                Self(
                    value,
                    by_first + operator.derivative_second(self.0, other.0, value).or_anything() * other.1,
                )
            },
        )
    }

    #[inline(always)]
    fn chi(self, if_not_positive: Self, if_positive: Self) -> Self {
        F::outlined(
            #[inline(always)]
            move || {
                // At the switch, the branch that is taken says nothing of the slope.
                let slope = self.0.chi(if_not_positive.1, if_positive.1) + self.unknown_at_zero();
                Self(self.0.chi(if_not_positive.0, if_positive.0), slope)
            },
        )
    }

    #[inline(always)]
    fn pow_in_slope(self, exponent: Self) -> Self {
        Self(self.0.pow_in_slope(exponent.0), self.combine(Operator::Pow, exponent).1)
    }

    #[inline(always)]
    fn abs_slope(self) -> Self {
        F::outlined(
            #[inline(always)]
            move || Self(self.0.abs_slope(), self.unknown_at_zero()),
        )
    }
}

impl<F> SealedNumber for Dual<F> {}

#[rustfmt::skip]
impl<F: Float<Stored = Pack>> Number for Dual<F> {
    type Stored = [Lanes; 2];
    type Bound = F;

    #[inline(always)] fn load(stored: &[Lanes; 2]) -> Self { Self(Interval::load(&stored[0]), Interval::load(&stored[1])) }
    #[inline(always)] fn store(self) -> [Lanes; 2] { [self.0.store(), self.1.store()] }
    #[inline(always)] fn constant(value: Interval) -> Self { Self(Interval::splat(value), Interval::exactly(0.0)) }
    #[inline(always)] fn times(self, factor: Interval) -> Self { Self(self.0.scale(factor), self.1.scale(factor)) }
    #[inline(always)] fn enclosure(self) -> Interval<F> { self.0 }
    #[inline(always)] fn only_in(self, _: Mask) -> Self { self }
    #[inline(always)] fn or_anything(self) -> Self { Self(self.0.or_anything(), self.1.or_anything()) }
    #[inline(always)] fn slope(self, function: Function, value: Self) -> Self {
        F::outlined(#[inline(always)] move || function.derivative(self, value))
    }
}
