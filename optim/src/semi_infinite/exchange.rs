//! The exchange method: solve with some instances of each family, add those that fail, and repeat.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tahr_ctc::Hints;
use tahr_expr::{Constraint, Expr, System, Tape};
use tahr_interval::Interval;

use super::Family;
use crate::incumbent::Incumbent;
use crate::problem::objective;
use crate::{Heuristic, LocalOptimum, LocalSearch, Offer, Site};

/// The first instances lie on a grid with this many nodes along each parameter, for one, two and three of them.
const FIRST_NODES: [usize; 3] = [9, 3, 2];
/// The most instances that the bounds use. Each is a row in every LP.
const MOST_SAMPLES: usize = 600;
/// The rounds of one exchange. One that converges needs about ten.
const MOST_ROUNDS: usize = 30;
/// The share of the gap that a point gives away, so that its feasibility can be proved.
const SHARE_OF_GAP: f64 = 0.1;
/// The deepest margin, relative to the point. It matters where the objective hardly depends on the instances.
const DEEPEST: f64 = 1e-5;
/// The work of compiling one instance.
const WORK_OF_A_ROW: usize = 1500;

/// A family's inequality at one value of its parameters. Every feasible point satisfies it.
#[derive(Clone, Debug)]
struct Sample {
    family: usize,
    t: Vec<f64>,
    expr: Expr,
}

/// The instances that all threads bound with. They only grow.
#[derive(Debug)]
pub(crate) struct Samples {
    pub(crate) families: Vec<Family>,
    shared: Mutex<Vec<Sample>>,
}

impl Samples {
    pub(crate) fn new(families: Vec<Family>) -> Self {
        let mut samples = Vec::new();
        for (index, family) in families.iter().enumerate() {
            family
                .grid(FIRST_NODES[family.ranges.len() - 1])
                .for_each(|t| add(&mut samples, &families, index, t));
        }
        Self { families, shared: samples.into() }
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Sample>> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn count(&self) -> usize {
        self.lock().len()
    }

    pub(crate) fn constraints(&self) -> Vec<Constraint> {
        self.lock()
            .iter()
            .map(|sample| sample.expr.within(..=self.families[sample.family].limit[1]))
            .collect()
    }
}

/// Adds an instance, unless it is there already or has no variable.
fn add(samples: &mut Vec<Sample>, families: &[Family], family: usize, t: Vec<f64>) {
    if !samples.iter().any(|sample| sample.family == family && sample.t == t) {
        let expr = families[family].at(&t);
        samples.extend((!expr.variable_indices().is_empty()).then_some(Sample { family, t, expr }));
    }
}

/// Looks for a local optimum of the semi-infinite program, a little inside its feasible set, and shares the instances
/// that are active there.
#[derive(Clone)]
pub(crate) struct Exchange {
    /// Without instances.
    system: Arc<System>,
    objective: Arc<Tape>,
    samples: Arc<Samples>,
    incumbent: Arc<Incumbent>,
    calls: u64,
}

impl Exchange {
    pub(crate) fn new(system: &System, samples: Arc<Samples>, incumbent: Arc<Incumbent>) -> Self {
        let objective = Arc::new(Tape::new(&objective(system)));
        Self { system: Arc::new(system.clone()), objective, samples, incumbent, calls: 0 }
    }

    /// A local optimum under the instances, each moved inward by about `depth` in the variables.
    fn solve(
        &self,
        samples: &[Sample],
        start: &[f64],
        region: Option<&[Interval]>,
        depth: f64,
        hints: Hints,
    ) -> Option<(LocalSearch, LocalOptimum)> {
        let row = |sample: &Sample| {
            let family = &self.samples.families[sample.family];
            sample.expr.within(..=family.limit[0] - depth * family.steepness(start, &sample.t))
        };
        hints.spend(WORK_OF_A_ROW * (samples.len() + self.system.constraints().len()));
        let mut local =
            LocalSearch::new(&self.system.to_builder().constraints(samples.iter().map(row)).build().ok()?);
        let optimum = local.descend(start, region, &mut |_| Offer::NoBetter, hints)?;
        Some((local, optimum))
    }

    /// Makes the instances with a multiplier, and the newest ones, known to the bounds.
    fn share(&self, samples: &[Sample], multipliers: &[f64]) {
        let (mut shared, families) = (self.samples.lock(), &self.samples.families);
        for (_, sample) in samples.iter().enumerate().filter(|(row, _)| multipliers.get(*row) != Some(&0.0)) {
            if shared.len() < MOST_SAMPLES {
                add(&mut shared, families, sample.family, sample.t.clone());
            }
        }
    }
}

impl Heuristic for Exchange {
    fn search(&mut self, site: Site, offer: &mut dyn FnMut(&[f64]) -> Offer, hints: Hints) {
        self.calls += 1;
        let (region, families) =
            (self.calls.is_multiple_of(2).then_some(site.region), &self.samples.families);
        let (mut samples, mut multipliers) = (self.samples.lock().clone(), Vec::new());
        let (mut point, mut depth) = (site.guess.to_vec(), 0.0);
        for _ in (0..MOST_ROUNDS).take_while(|_| !hints.is_interrupted()) {
            let Some((mut local, optimum)) = self.solve(&samples, &point, region, depth, hints) else {
                break;
            };
            multipliers = optimum.multipliers[optimum.multipliers.len() - samples.len()..].to_vec();
            point = optimum.point;
            let thin: Vec<Interval> = point.iter().map(|&x| x.into()).collect();
            let value = self.objective.enclose(&thin).0.mid();
            let price = |(sample, multiplier): (&Sample, &f64)| {
                multiplier.abs() * families[sample.family].steepness(&point, &sample.t)
            };
            let price: f64 = samples.iter().zip(&multipliers).map(price).sum();
            if !value.is_finite() || value - price * depth >= self.incumbent.cutoff() {
                break;
            }
            for (index, family) in families.iter().enumerate() {
                let is_too_high =
                    |(t, height): &(Vec<f64>, f64)| *height > -0.5 * depth * family.steepness(&point, t);
                let peaks = family.peaks(&point, hints).into_iter().filter(is_too_high);
                peaks.for_each(|(t, _)| add(&mut samples, families, index, t));
            }
            let size = point.iter().fold(1.0, |size, x| x.abs().max(size));
            let affordable = (SHARE_OF_GAP * self.incumbent.gap().below(value) / price).min(DEEPEST * size);
            let is_settled = depth > 0.0 && depth <= 2.0 * affordable;
            if samples.len() == multipliers.len() && (is_settled || affordable == 0.0) {
                local.descend(&point, region, offer, hints);
                // A peak may be too narrow for the grid, but not for the proof.
                for (index, family) in families.iter().enumerate().filter(|_| value < self.incumbent.cutoff())
                {
                    family
                        .clone()
                        .prove(&thin, hints)
                        .err()
                        .into_iter()
                        .for_each(|t| add(&mut samples, families, index, t));
                }
                if samples.len() == multipliers.len() {
                    break;
                }
            }
            depth = affordable;
        }
        self.share(&samples, &multipliers);
    }
}
