use std::fmt;

use tahr_expr::Constraint;
use tahr_interval::Interval;

use crate::footprint::sorted;
use crate::{Contractor, Empty, ForwardBackward, Hints};

/// A constraint of a [`Decomposition`](crate::Decomposition).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Primitive {
    /// A variable is the result of one operation, or lies in a range, or is an integer.
    ///
    /// Two things are left larger. An operation that may be undefined stays inside the branch of `chi` that
    /// guards it, since a variable for it would have to have a value. And a constraint of any other kind stays
    /// whole.
    Constraint(Constraint),
    /// The variables with these indices are equal.
    AllEqual(Vec<usize>),
}

impl Primitive {
    /// Its domain reduction operator, on the extended box.
    pub fn contractor(&self) -> Box<dyn Contractor> {
        match self {
            Self::Constraint(constraint) => ForwardBackward::new(constraint).boxed(),
            Self::AllEqual(variables) => AllEqual(sorted(variables.iter().copied())).boxed(),
        }
    }
}

impl fmt::Display for Primitive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constraint(constraint) => constraint.fmt(f),
            Self::AllEqual(variables) => write!(f, "allEq{variables:?}"),
        }
    }
}

#[derive(Clone, Debug)]
struct AllEqual(Vec<usize>);

impl Contractor for AllEqual {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        hints.spend(self.0.len());
        let common =
            self.0.iter().fold(Interval::ENTIRE, |common, &variable| common.intersection(x[variable]));
        self.0.iter().for_each(|&variable| x[variable] = common);
        Empty::check(common).map(drop)
    }

    fn inputs(&self) -> Option<&[usize]> {
        Some(&self.0)
    }

    fn outputs(&self) -> Option<&[usize]> {
        self.inputs()
    }

    fn is_idempotent(&self) -> bool {
        true
    }
}
