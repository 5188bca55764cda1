//! One constraint as a function and a range, with the enclosures that the contractors share.

use tahr_expr::{Bounds, Constraint, Expr, VectorFunction};
use tahr_interval::{Interval, IntervalBox};

use super::nodes::repeated_variables;
use crate::{Empty, Hints};

/// An expression that lies in a range wherever the constraint holds.
pub(super) fn as_range(constraint: &Constraint) -> (Expr, Bounds) {
    match constraint {
        Constraint::Relation(relation) => (relation.expr().clone(), relation.bounds()),
        other => (other.residual().unwrap_or_else(|| 0.0.into()), Interval::ZERO.into()),
    }
}

/// The points t of `side` with `value` + d·(t − `centre`) in `range` for some d in `slope`.
pub(super) fn newton_step(
    side: Interval,
    centre: f64,
    value: Interval,
    slope: Interval,
    range: Interval,
) -> Result<Interval, Empty> {
    Empty::check(side.intersection(centre + (side - centre).mul_rev(slope, range - value)))
}

/// The least or the greatest value of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Extreme {
    Least,
    Greatest,
}

/// A variable whose partial derivative keeps its sign on a box.
#[derive(Clone, Copy, Debug)]
pub(super) struct Monotone {
    pub(super) variable: usize,
    pub(super) slope: Interval,
}

impl Monotone {
    /// Whether it is at the variable's upper bound that the function takes this extreme.
    pub(super) fn is_at_top(self, extreme: Extreme) -> bool {
        (self.slope.lo() >= 0.0) == (extreme == Extreme::Greatest)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Condition {
    function: VectorFunction,
    variables: Vec<usize>,
    pub(super) bounds: Bounds,
    repeated: Vec<usize>,
    /// The repeated variables that [`monotonic`](Self::monotonic) last proved monotone, in increasing order.
    pub(super) monotone: Vec<Monotone>,
    /// A centre or a corner. Only the sides of the function's variables mean anything.
    pub(super) probe: IntervalBox,
}

impl Condition {
    pub(super) fn new(constraint: &Constraint) -> Self {
        let (expr, bounds) = as_range(constraint);
        let dimension = expr.variable_indices().last().map_or(0, |last| last + 1);
        let repeated = repeated_variables(&expr);
        let function = VectorFunction::new(dimension, [expr]);
        Self {
            variables: function.tapes()[0].variable_indices().to_vec(),
            function,
            bounds,
            monotone: Vec::with_capacity(repeated.len()),
            repeated,
            probe: vec![Interval::ENTIRE; dimension].into(),
        }
    }

    pub(super) fn variables(&self) -> &[usize] {
        &self.variables
    }

    pub(super) fn has_repeated_variable(&self) -> bool {
        !self.repeated.is_empty()
    }

    /// `Err` if none of the values is in the range.
    pub(super) fn test(&self, values: Interval) -> Result<(), Empty> {
        if self.bounds.may_meet(values) { Ok(()) } else { Err(Empty) }
    }

    pub(super) fn natural(&mut self, x: &[Interval], hints: Hints) -> Interval {
        hints.spend(self.function.cost());
        self.function.enclose(0, x).0
    }

    pub(super) fn at_probe(&mut self, hints: Hints) -> Interval {
        hints.spend(self.function.cost());
        self.function.enclose(0, &self.probe).0
    }

    /// The partial derivatives, in the order of the variables, if the function is continuous on `x`.
    pub(super) fn gradient(&mut self, x: &[Interval], hints: Hints) -> Option<&[Interval]> {
        hints.spend(2 * self.function.cost());
        self.function.gradient(0, x)
    }

    /// f(x) = f(c) + S·(x − c), with Hansen's slopes, if the function is continuous on `x`.
    pub(super) fn centred(&mut self, x: &[Interval], hints: Hints) -> Option<Interval> {
        for &variable in &self.variables {
            self.probe[variable] = x[variable].mid().into();
        }
        hints.spend(3 * self.function.cost());
        let (value, slopes) = self.function.hansen_row(0, x, &self.probe)?;
        Some(
            value
                + slopes
                    .map(|(variable, slope)| slope * (x[variable] - self.probe[variable]))
                    .sum::<Interval>(),
        )
    }

    /// The values between the two extreme corners, if the function is continuous on `x` and monotone in some
    /// repeated variable.
    pub(super) fn monotonic(&mut self, x: &[Interval], hints: Hints) -> Option<Interval> {
        self.monotone.clear();
        hints.spend(2 * self.function.cost());
        for (&variable, &slope) in self.variables.iter().zip(self.function.gradient(0, x)?) {
            if (slope.lo() >= 0.0 || slope.hi() <= 0.0) && self.repeated.binary_search(&variable).is_ok() {
                self.monotone.push(Monotone { variable, slope });
            }
        }
        if self.monotone.is_empty() {
            return None;
        }
        let [least, greatest] = [Extreme::Least, Extreme::Greatest].map(|extreme| {
            self.move_to_corner(x, extreme);
            self.at_probe(hints)
        });
        Some(Interval::new(least.lo(), greatest.hi()))
    }

    /// Makes the probe `x`, with each monotone variable at the bound where the extreme is, if that is finite.
    pub(super) fn move_to_corner(&mut self, x: &[Interval], extreme: Extreme) {
        for &variable in &self.variables {
            self.probe[variable] = x[variable];
        }
        for monotone in &self.monotone {
            let side = x[monotone.variable];
            let bound = if monotone.is_at_top(extreme) { side.hi() } else { side.lo() };
            if bound.is_finite() {
                self.probe[monotone.variable] = bound.into();
            }
        }
    }
}
