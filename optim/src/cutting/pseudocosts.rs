//! What splitting each variable has gained so far, for each unit of infeasibility that it removed.

use super::heritage::Branch;

#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    sum: f64,
    count: u32,
}

impl Mean {
    fn get(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / f64::from(self.count))
    }
}

#[derive(Debug)]
pub(super) struct Pseudocosts {
    /// Down and up, for each variable, and then over all variables.
    means: Vec<[Mean; 2]>,
}

impl Pseudocosts {
    pub(super) fn new(variables: usize) -> Self {
        Self { means: vec![Default::default(); variables + 1] }
    }

    pub(super) fn record(&mut self, branch: Branch, gain: f64) {
        let rate = gain.max(0.0) / branch.distance;
        for place in [branch.variable, self.means.len() - 1].into_iter().filter(|_| rate.is_finite()) {
            let mean = &mut self.means[place][usize::from(branch.is_up)];
            (mean.sum, mean.count) = (mean.sum + rate, mean.count.saturating_add(1));
        }
    }

    pub(super) fn expected_gain(&self, branch: Branch) -> f64 {
        let mean = |place: usize| self.means[place][usize::from(branch.is_up)].get();
        branch.distance * mean(branch.variable).or(mean(self.means.len() - 1)).unwrap_or(1.0)
    }

    pub(super) fn count(&self, branch: Branch) -> u32 {
        self.means[branch.variable][usize::from(branch.is_up)].count
    }
}
