//! The constraints as they are near one point: an `or` of which one alternative is left is that alternative.

use tahr_ctc::{Contractor, Hints, Separator};
use tahr_expr::{Constraint, Form, System};
use tahr_interval::{Interval, IntervalBox};

/// On a box where no alternative in `refuted` can hold, the problem's constraints are equivalent to `constraints`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Case {
    pub(super) constraints: Vec<Constraint>,
    pub(super) refuted: Vec<Constraint>,
}

impl Case {
    /// The case of the box `x`.
    pub(super) fn of(system: &System, x: &[Interval], hints: Hints) -> Self {
        let mut case = Self::default();
        system.constraints().iter().for_each(|constraint| case.add(constraint, x, hints));
        case
    }

    fn add(&mut self, constraint: &Constraint, x: &[Interval], hints: Hints) {
        if let Some(Form::AtLeast(count, parts)) = constraint.as_logic().map(|logic| logic.form()) {
            let (refuted, left): (Vec<_>, Vec<_>) =
                parts.iter().partition(|part| *count < parts.len() && fails_on(part, x, hints));
            if left.len() == *count {
                self.refuted.extend(refuted.into_iter().cloned());
                return left.into_iter().for_each(|part| self.add(part, x, hints));
            }
        }
        self.constraints.push(constraint.clone());
    }
}

/// The work of making a separator, which is several times that of using it.
const WORK_OF_A_SEPARATOR: usize = 500;

/// Whether the constraint is proved to hold at no point of `x`.
pub(super) fn fails_on(constraint: &Constraint, x: &[Interval], hints: Hints) -> bool {
    hints.spend(WORK_OF_A_SEPARATOR);
    Separator::of(constraint).outer.contract(&mut IntervalBox::from(x), hints).is_err()
}

/// Whether it is proved to hold at every point of `x`.
pub(super) fn holds_on(constraint: &Constraint, x: &[Interval], hints: Hints) -> bool {
    hints.spend(WORK_OF_A_SEPARATOR);
    Separator::of(constraint).inner.contract(&mut IntervalBox::from(x), hints).is_err()
}
