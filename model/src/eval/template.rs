//! The body of a function that a model defines, as a flat list of steps.

use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use tahr_expr::Op;

use super::range::Range;
use super::scalar::Scalar;
use super::value::Shape;
use crate::syntax::Function;

/// A function of the model.
pub(super) struct Defined {
    pub(super) definition: Rc<Function>,
    pub(super) parameters: Vec<Shape>,
    /// It sees the names that were declared before this mark.
    pub(super) mark: usize,
    /// Its body, by which of its arguments are complex.
    pub(super) templates: RefCell<FxHashMap<Vec<bool>, Rc<Template>>>,
}

pub(super) struct Template {
    pub(super) steps: Vec<Step>,
    pub(super) shape: Shape,
    /// The steps that give each entry of the result, and its imaginary part if it is complex.
    pub(super) results: Vec<(usize, Option<usize>)>,
}

pub(super) enum Step {
    /// A real entry or a part of the arguments, counted through all of them.
    Argument(usize),
    Constant(Scalar),
    /// An interval written in the body: a new uncertain value at each call.
    Interval(Rc<Range>),
    /// An operation on earlier steps.
    Apply(Op, Box<[usize]>),
}

impl Defined {
    pub(super) fn arity(&self) -> RangeInclusive<usize> {
        self.parameters.len()..=self.parameters.len()
    }
}
