use tahr_expr::Constraint;
use tahr_interval::Interval;

use super::condition::{Condition, newton_step};
use crate::progress::has_shrunk;
use crate::{Contractor, Empty, Hints};

/// The interval Newton method on one constraint, for one variable at a time with the others as intervals.
///
/// It treats the variables in the [scope](Hints::scope), or else all. Where the expression is not proved
/// defined and continuous it is only the [evaluation test](crate::EvaluationTest).
#[derive(Clone, Debug)]
pub struct UnivariateNewton {
    condition: Condition,
}

impl UnivariateNewton {
    /// Another step follows one that takes this share off the side.
    const RATIO: f64 = 0.2;

    /// The contractor for an equation or an inequality. It ignores a constraint that is neither a relation
    /// nor `integer`.
    pub fn new(constraint: &Constraint) -> Self {
        Self { condition: Condition::new(constraint) }
    }

    fn test(&mut self, x: &[Interval], hints: Hints) -> Result<(), Empty> {
        let values = self.condition.natural(x, hints);
        self.condition.test(values)
    }

    /// Iterates on the variable at this place among those of the constraint.
    fn narrow(&mut self, x: &mut [Interval], place: usize, hints: Hints) -> Result<(), Empty> {
        let variable = self.condition.variables()[place];
        while !hints.is_interrupted()
            && let Some(slope) = self.condition.gradient(x, hints).map(|partials| partials[place])
        {
            let (side, centre) = (x[variable], x[variable].mid());
            x[variable] = centre.into();
            let value = self.condition.natural(x, hints);
            x[variable] = newton_step(side, centre, value, slope, self.condition.bounds.outer())?;
            if x[variable] != side {
                self.test(x, hints)?;
            }
            if !has_shrunk(side, x[variable], Self::RATIO) {
                break;
            }
        }
        Ok(())
    }
}

impl Contractor for UnivariateNewton {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.test(x, hints)?;
        for place in 0..self.condition.variables().len() {
            if hints.scope().is_none_or(|scope| scope.contains(&self.condition.variables()[place])) {
                self.narrow(x, place, hints)?;
            }
        }
        Ok(())
    }

    fn inputs(&self) -> Option<&[usize]> {
        Some(self.condition.variables())
    }

    fn outputs(&self) -> Option<&[usize]> {
        self.inputs()
    }
}
