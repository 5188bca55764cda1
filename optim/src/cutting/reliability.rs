//! Reliability branching (Achterberg, Koch and Martin): a split is tried out until its pseudocosts can be trusted.

use tahr_ctc::{Empty, Hints};

use super::heritage::{Branch, Split};
use super::{Node, lock};

/// A pseudocost is trusted after so many trials.
const RELIABLE: u32 = 3;
/// Trials end when so many in a row have found no better split.
const LOOKAHEAD: usize = 6;
/// The pivots of one solve in a trial.
const MOST_PIVOTS: usize = 30;
/// A gain counts as at least this share of the gap, so that the other branch's gain still matters in their product.
const LEAST_GAIN: f64 = 1e-6;

/// What came of choosing.
pub(super) enum Choice {
    Split(Split),
    /// A trial refuted one branch, so the cell is now the other.
    Narrowed,
    None,
}

impl Node<'_, '_> {
    pub(super) fn choose(
        &mut self,
        candidates: Vec<[Branch; 2]>,
        may_try: bool,
        hints: Hints,
    ) -> Result<Choice, Empty> {
        let (value, gap) = (self.value(), self.gap());
        let score =
            |gains: [f64; 2]| gains.map(|gain| gain.clamp(LEAST_GAIN * gap, gap)).iter().product::<f64>();
        let costs = lock(&self.root.pseudocosts);
        let rate = |branches: [Branch; 2]| {
            let gains = branches.map(|branch| costs.expected_gain(branch));
            (score(gains), gains, branches, branches.iter().all(|&branch| costs.count(branch) >= RELIABLE))
        };
        let mut rated: Vec<_> = candidates.into_iter().map(rate).collect();
        drop(costs);
        hints.spend(10 * rated.len());
        rated.sort_by(|a, b| b.0.total_cmp(&a.0).then(b.2[0].distance.total_cmp(&a.2[0].distance)));
        let (mut best, mut misses) = (None::<(f64, [f64; 2], [Branch; 2])>, 0);
        for (_, mut gains, mut branches, is_reliable) in rated {
            if !is_reliable && may_try && !hints.is_interrupted() {
                let outcomes = branches.map(|branch| self.try_out(branch, hints));
                for side in 0..2 {
                    if outcomes[side].is_err() {
                        let Branch { variable, side, .. } = branches[1 - side];
                        self.program.restrict([(variable, side)], hints)?;
                        return outcomes[0].or(outcomes[1]).map(|_| Choice::Narrowed);
                    }
                    (gains[side], branches[side].bound) = outcomes[side]?;
                }
            }
            misses += 1;
            if best.is_none_or(|best| score(gains) > best.0) {
                (best, misses) = (Some((score(gains), gains, branches)), 0);
            } else if misses >= LOOKAHEAD {
                break;
            }
        }
        let Some((_, gains, mut branches)) = best else { return Ok(Choice::None) };
        // The branch that loses less is the likelier to hold a good point.
        if gains[1] <= gains[0] {
            branches.reverse();
        }
        Ok(Choice::Split(Split { branches, value }))
    }

    /// The gain in a branch, and the bound that is proved there.
    fn try_out(&mut self, branch: Branch, hints: Hints) -> Result<(f64, f64), Empty> {
        let (value, gap, checkpoint) = (self.value(), self.gap(), self.program.checkpoint(hints));
        let narrowed = self.program.restrict([(branch.variable, branch.side)], hints);
        let outcome = narrowed.and_then(|()| self.program.bound(1, MOST_PIVOTS, hints));
        let outcome = outcome.map(|_| ((self.value() - value).min(gap), self.level().lo()));
        self.program.restore(checkpoint);
        lock(&self.root.pseudocosts).record(branch, outcome.map_or(gap, |outcome| outcome.0));
        outcome
    }
}
