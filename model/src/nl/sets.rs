//! Special ordered sets, as the suffixes `sosno` and `ref` give them.
//!
//! The variables with one number form a set. If that number is positive, at most one of them is not zero. If it is
//! negative, at most two are, and those are neighbours in the order of their weights.

use std::collections::BTreeMap;

use tahr_expr::{Constraint, Expr};

#[derive(Default)]
pub(super) struct OrderedSets {
    /// By variable. Zero stands for no set.
    pub(super) numbers: BTreeMap<usize, f64>,
    pub(super) weights: BTreeMap<usize, f64>,
}

impl OrderedSets {
    /// Each set's number, with its variables in order.
    fn sets(&self) -> Vec<(f64, Vec<usize>)> {
        // Adding zero turns −0 into 0.
        let weight = |variable: &usize| self.weights.get(variable).map_or(0.0, |weight| weight + 0.0);
        let mut members: Vec<_> = self.numbers.iter().filter(|member| *member.1 != 0.0).collect();
        members.sort_by(|a, b| a.1.total_cmp(b.1).then(weight(a.0).total_cmp(&weight(b.0))));
        let sets = members.chunk_by(|a, b| a.1 == b.1);
        sets.map(|set| (*set[0].1, set.iter().map(|member| *member.0).collect())).collect()
    }

    /// About how many comparisons the constraints have.
    pub(super) fn size(&self) -> usize {
        let size =
            |(number, set): &(f64, Vec<usize>)| if *number > 0.0 { set.len() } else { set.len().pow(2) };
        self.sets().iter().map(size).sum()
    }

    pub(super) fn constraints(&self, variables: &[Expr]) -> Vec<Constraint> {
        let at_most_one = |set: &[usize]| {
            Constraint::at_least(set.len() - 1, set.iter().map(|&member| variables[member].equals(0.0)))
        };
        let mut constraints = Vec::new();
        for (number, set) in self.sets().into_iter().filter(|(_, set)| set.len() > 1) {
            if number > 0.0 {
                constraints.push(at_most_one(&set));
            } else {
                let apart =
                    (2..set.len()).flat_map(|later| (0..later - 1).map(move |earlier| [earlier, later]));
                constraints.extend(apart.map(|pair| at_most_one(&pair.map(|place| set[place]))));
            }
        }
        constraints
    }
}
