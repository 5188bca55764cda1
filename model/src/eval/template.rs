//! The body of a function that a model defines, as a flat list of steps.

use std::ops::RangeInclusive;
use std::rc::Rc;

use tahr_expr::Op;

use super::range::Range;
use super::scalar::Scalar;
use super::value::Shape;

pub(super) struct Template {
    pub(super) parameters: Vec<Shape>,
    pub(super) steps: Vec<Step>,
    pub(super) shape: Shape,
    /// The step that gives each entry of the result.
    pub(super) results: Vec<usize>,
}

pub(super) enum Step {
    /// An entry of the arguments, counted through all of them.
    Argument(usize),
    Constant(Scalar),
    /// An interval written in the body: a new uncertain value at each call.
    Interval(Rc<Range>),
    /// An operation on earlier steps.
    Apply(Op, Box<[usize]>),
}

impl Template {
    pub(super) fn arity(&self) -> RangeInclusive<usize> {
        self.parameters.len()..=self.parameters.len()
    }
}
