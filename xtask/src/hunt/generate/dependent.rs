//! Conditions that follow from the equations, and ones that miss by too little for doubles to see.

use super::super::census::{Candidate, Census, exact};
use super::{Condition, DECIMALS, Generator, Model, Term};

impl Generator<'_> {
    /// Adds a combination of the equations. If it misses, nothing solves the model.
    pub(super) fn add_dependent(&mut self, model: &mut Model) {
        let sides = |condition: &Condition| match condition {
            Condition::Compare(left, "=", right) => Some([left.clone(), right.clone()]),
            _ => None,
        };
        let equations: Vec<_> = model.conditions.iter().filter_map(sides).collect();
        if equations.is_empty() {
            return;
        }
        let (is_linear, [mut left, mut right]) = (!self.random.one_in(3), self.random.among(&equations));
        for _ in 0..self.random.below(3) {
            let decimal = Term::Decimal(self.random.among(&DECIMALS).into());
            let weight = if is_linear { decimal } else { self.defined_term().0 };
            let [term, value] = self.random.among(&equations);
            left = left.with("+", weight.clone().with("*", term));
            right = right.with("+", weight.with("*", value));
        }
        let tenths = |digits: &str, term: Term| Term::Decimal(digits.into()).with("*", term);
        let is_nonzero =
            is_linear && right.at(&self.planted).is_ok_and(|value| value.0 > 0.0 || value.1 < 0.0);
        let gap = Term::Decimal(self.random.among(&["1e-20", "1e-90", "1e-400"]).into());
        let (condition, holds) = match self.random.below(12) {
            0 => (Condition::Compare(left, "=", right.with("+", gap)), false),
            1 if is_nonzero => {
                let other = tenths("0.3000000000000000000001", right);
                (Condition::Compare(tenths("0.3", left), "=", other), false)
            }
            2 => (Condition::Compare(left, ">=", right.with("+", gap)), false),
            3 => (Condition::Compare(left, self.random.among(&["<", ">"]), right), false),
            4 => (Condition::Compare(left, "<", right.with("+", gap)), true),
            5 => (Condition::Compare(left, self.random.among(&["<=", ">="]), right), true),
            _ => (Condition::Compare(tenths("0.3", left), "=", tenths("0.3", right)), true),
        };
        if !holds {
            let is_root = sides(&condition).is_none();
            let point = std::mem::take(&mut model.planted).into_iter().filter_map(exact).collect();
            let candidates = vec![Candidate { point, is_root, is_solution: false }];
            model.census = Some(Census { candidates, has_every_root: !is_root });
        }
        model.conditions.insert(self.random.below(model.conditions.len() + 1), condition);
    }
}
