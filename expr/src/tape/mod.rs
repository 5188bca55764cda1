//! An expression as a flat list of steps, and the sweeps over it.
//!
//! The sweeps are generic over the number type and always inlined, so the caller's
//! [`Job`](tahr_interval::simd::Job) picks the instructions once, outside them.

mod affine;
mod backward;
mod chord;
mod compile;
mod forward;
mod gradient;

use tahr_interval::simd::Mask;
use tahr_interval::{Function, Interval, Number, Operator, Regularity};

pub use affine::AffineForm;
pub use backward::Narrowed;
pub use forward::Evaluation;
pub use gradient::Gradient;

/// A compiled [`Expr`](crate::Expr).
///
/// Each distinct subexpression has one slot: first the variables that occur, then the steps.
#[derive(Clone, Debug)]
pub struct Tape {
    variables: Vec<usize>,
    steps: Vec<Step>,
    terms: Vec<Term>,
    /// The slots of the steps that may be undefined or may jump.
    irregular: Vec<Slot>,
    /// For each slot, whether the value is needed whichever branches are taken.
    always_needed: Vec<bool>,
    has_branches: bool,
    is_tree: bool,
    /// The places in `variables` of those whose partial derivative is not constant.
    nonlinear: Vec<usize>,
    root: Slot,
    cost: usize,
}

type Slot = u32;

#[derive(Clone, Copy, Debug)]
enum Step {
    /// `constant` plus the terms `first..end`.
    Sum {
        constant: Interval,
        first: u32,
        end: u32,
    },
    Mul(Slot, Slot),
    Div(Slot, Slot),
    Sqr(Slot),
    Powi(Slot, i32),
    Apply(Function, Slot),
    Combine(Operator, Slot, Slot),
    Chi(Slot, Slot, Slot),
}

#[derive(Clone, Copy, Debug)]
struct Term {
    slot: Slot,
    weight: Weight,
}

#[derive(Clone, Copy, Debug)]
enum Weight {
    Plus,
    Minus,
    Times { factor: Interval, reciprocal: Interval },
}

impl Weight {
    #[inline(always)]
    fn apply<N: Number>(&self, x: N) -> N {
        match self {
            Self::Plus => x,
            Self::Minus => -x,
            Self::Times { factor, .. } => x.times(*factor),
        }
    }
}

/// The memory of a sweep, for values stored as `S`. One serves any number of tapes, and once it has grown
/// to the longest, sweeps allocate nothing.
#[derive(Clone, Debug)]
pub struct Workspace<S> {
    values: Vec<S>,
    /// For each term of a sum, the sum of what comes before it.
    prefixes: Vec<S>,
    adjoints: Vec<S>,
    /// For each slot, the lanes in which it was narrowed, or in which it is needed.
    marks: Vec<Mask>,
}

impl<S> Default for Workspace<S> {
    fn default() -> Self {
        Self { values: Vec::new(), prefixes: Vec::new(), adjoints: Vec::new(), marks: Vec::new() }
    }
}

impl Tape {
    /// The indices of the variables that occur, in increasing order.
    #[inline(always)]
    pub fn variable_indices(&self) -> &[usize] {
        &self.variables
    }

    /// Whether every partial derivative is a constant.
    pub fn is_linear(&self) -> bool {
        self.nonlinear.is_empty()
    }

    /// The indices of the variables whose partial derivative is not a constant.
    pub fn nonlinear_variables(&self) -> impl Iterator<Item = usize> {
        self.nonlinear.iter().map(|&place| self.variables[place])
    }

    /// Whether no variable occurs twice. The sweeps are then exact but for rounding and gaps.
    #[inline(always)]
    pub fn is_tree(&self) -> bool {
        self.is_tree
    }

    /// A rough count of the operations in one forward sweep.
    #[inline(always)]
    pub fn cost(&self) -> usize {
        self.cost
    }

    /// Encloses the values on the box `x`, and tells whether they exist and are continuous on all of it.
    /// A loop should keep a [`Workspace`] and call [`forward`](Self::forward).
    pub fn enclose(&self, x: &[Interval]) -> (Interval, Regularity) {
        let mut workspace = Workspace::default();
        let mut evaluation = self.forward::<Interval>(&mut workspace, Mask::first(1), x);
        (evaluation.value(), evaluation.regularity())
    }

    pub(crate) fn nonlinear(&self) -> &[usize] {
        &self.nonlinear
    }

    #[inline(always)]
    fn slots(&self) -> usize {
        self.variables.len() + self.steps.len()
    }

    #[inline(always)]
    fn terms(&self, first: u32, end: u32) -> &[Term] {
        &self.terms[first as usize..end as usize]
    }

    #[inline(always)]
    fn is_constant(&self, slot: Slot) -> bool {
        let step = self.steps.get((slot as usize).wrapping_sub(self.variables.len()));
        matches!(step, Some(Step::Sum { first, end, .. }) if first == end)
    }

    /// The slots that a step reads.
    fn operands(&self, step: Step) -> impl Iterator<Item = Slot> {
        let (fixed, terms) = match step {
            Step::Sum { first, end, .. } => ([None; 3], self.terms(first, end)),
            Step::Sqr(a) | Step::Powi(a, _) | Step::Apply(_, a) => ([Some(a), None, None], &[][..]),
            Step::Mul(a, b) | Step::Div(a, b) | Step::Combine(_, a, b) => ([Some(a), Some(b), None], &[][..]),
            Step::Chi(a, b, c) => ([a, b, c].map(Some), &[][..]),
        };
        fixed.into_iter().flatten().chain(terms.iter().map(|term| term.slot))
    }
}

#[inline(always)]
fn read<N: Number>(values: &[N::Stored], slot: Slot) -> N {
    N::load(&values[slot as usize])
}
