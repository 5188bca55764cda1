//! Looking for a feasible point by rounding one integer after another, with the program solved after each.

use tahr_ctc::Hints;

use super::heritage::Branch;
use super::{Node, candidates};

/// The pivots of one solve in a dive.
const MOST_PIVOTS: usize = 500;
/// So many roundings may fail, and be turned the other way.
const MOST_FAILURES: usize = 8;

/// How a dive picks its next rounding.
#[derive(Clone, Copy, Debug)]
pub(super) enum Rule {
    /// The one that fewest rows oppose.
    Locks,
    /// Upward, for the integer that is nearest to it. That settles most in an assignment.
    Up,
    /// Toward the best point, or else the nearest integer.
    Guided,
}

impl Rule {
    pub(super) const ALL: [Self; 3] = [Self::Up, Self::Guided, Self::Locks];
}

impl Node<'_, '_> {
    /// Leaves the program as it was.
    pub(super) fn dive(&mut self, rule: Rule, hints: Hints) {
        let (start, guide) = (self.program.checkpoint(hints), self.evidence.finder.best_point());
        let mut failures = 0;
        while failures <= MOST_FAILURES && !hints.is_interrupted() {
            let cost = |branch: &Branch| match (rule, &guide) {
                (Rule::Locks, _) => {
                    self.root.locks[branch.variable][usize::from(branch.is_up)] as f64 + branch.distance
                }
                (Rule::Up, _) => branch.distance + f64::from(!branch.is_up),
                (Rule::Guided, Some(guide)) => {
                    branch.distance + f64::from(!branch.side.contains(guide[branch.variable]))
                }
                (Rule::Guided, None) => branch.distance,
            };
            let all = candidates::discrete(self.program, &self.root.exclusions)
                .into_iter()
                .flat_map(|[a, b]| [[a, b], [b, a]]);
            let Some(branches) = all.min_by(|a, b| cost(&a[0]).total_cmp(&cost(&b[0]))) else {
                self.descend(hints);
                break;
            };
            let mut before = Some(self.program.checkpoint(hints));
            let has_moved = branches.iter().any(|branch| {
                let narrowed = self.program.restrict([(branch.variable, branch.side)], hints);
                let is_solved = narrowed.and_then(|()| self.program.bound(1, MOST_PIVOTS, hints)) == Ok(true);
                if let Some(before) = before.take_if(|_| !is_solved) {
                    self.program.restore(before);
                    failures += 1;
                }
                is_solved
            });
            if !has_moved {
                break;
            }
        }
        self.program.restore(start);
    }
}
