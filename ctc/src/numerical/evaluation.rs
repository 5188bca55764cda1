use tahr_expr::{Constraint, Expr};
use tahr_interval::Interval;

use super::condition::Condition;
use crate::{Contractor, Empty, Hints};

/// How an [`EvaluationTest`] encloses the values of an expression on a box.
///
/// The forms that use derivatives come on top of the natural one, and only where the expression is proved
/// defined and continuous on the whole box.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// Interval arithmetic on the expression as it is written.
    #[default]
    Natural,
    /// The value at the centre, plus slopes times offsets. Its excess shrinks with the square of the width.
    Centred,
    /// With each variable in which the expression is monotone at one bound, and then at the other.
    Monotonic,
}

impl Form {
    /// Encloses the values of `expr` on the box `x`. Panics if `x` lacks a variable that occurs.
    pub fn enclose(self, expr: &Expr, x: &[Interval]) -> Interval {
        let (mut condition, hints) = (Condition::new(&expr.within(Interval::ENTIRE)), Hints::default());
        let natural = condition.natural(x, hints);
        self.sharper(&mut condition, x, hints).map_or(natural, |values| values.intersection(natural))
    }

    fn sharper(self, condition: &mut Condition, x: &[Interval], hints: Hints) -> Option<Interval> {
        match self {
            Self::Centred => condition.centred(x, hints),
            Self::Monotonic if condition.has_repeated_variable() => condition.monotonic(x, hints),
            Self::Monotonic | Self::Natural => None,
        }
    }
}

/// Empties a box on which an enclosure of a constraint's expression misses its range, and otherwise leaves
/// it alone.
///
/// ```
/// use tahr_ctc::{Contractor, Empty, EvaluationTest, Form, Hints};
/// use tahr_ctc::expr::variables;
/// use tahr_ctc::interval::Interval;
///
/// let [x] = variables(["x"]);
/// let mut test = EvaluationTest::new(&(x.sqr() - &x).equals(1.5));
/// let mut region = [Interval::new(2.0, 3.0)];
/// assert_eq!(test.contract(&mut region, Hints::default()), Ok(()));
/// assert_eq!(test.form(Form::Monotonic).contract(&mut region, Hints::default()), Err(Empty));
/// ```
#[derive(Clone, Debug)]
pub struct EvaluationTest {
    condition: Condition,
    form: Form,
}

impl EvaluationTest {
    /// The test with the natural form. A constraint that is neither a relation nor `integer` always passes.
    pub fn new(constraint: &Constraint) -> Self {
        Self { condition: Condition::new(constraint), form: Form::default() }
    }

    /// Sets the form.
    #[must_use]
    pub fn form(self, form: Form) -> Self {
        Self { form, ..self }
    }
}

impl Contractor for EvaluationTest {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        let natural = self.condition.natural(x, hints);
        self.condition.test(natural)?;
        let sharper = self.form.sharper(&mut self.condition, x, hints);
        sharper.map_or(Ok(()), |values| self.condition.test(values.intersection(natural)))
    }

    fn inputs(&self) -> Option<&[usize]> {
        Some(self.condition.variables())
    }

    fn outputs(&self) -> Option<&[usize]> {
        Some(&[])
    }

    fn is_idempotent(&self) -> bool {
        true
    }
}
