//! The search that covers the global minimisers of a problem that does not fall into pieces.

use std::sync::Arc;

use tahr_ctc::Hints;
use tahr_interval::{Interval, IntervalBox};
use tahr_paver::{Class, Order, Search, SearchError, Stop};
use tahr_solver::{Enclosure, clusters};

use super::clouds::merged;
use super::explorer::{Coverer, Leftover};
use super::records::Records;
use crate::Optimizer;
use crate::explorer::root;
use crate::incumbent::Incumbent;
use crate::minimization::Part;

/// Of the boxes that a search resumes, those up to this wide, as a share of their size, may have had a certificate.
const THIN: f64 = 1e-6;

/// What the optimisation took, and the bounds that it gave in the user's sense.
#[derive(Clone, Copy, Debug)]
pub(super) struct Earlier {
    pub(super) cells: u64,
    pub(super) bounds: Interval,
}

/// What is known of the minimisers of one part.
#[derive(Clone, Debug)]
pub(super) struct Cover {
    pub(super) boxes: Vec<Enclosure>,
    /// At most the minimum. It is −∞ unless every box is certified.
    pub(super) lower: f64,
    /// The best point that is proved feasible.
    pub(super) point: Option<IntervalBox>,
    pub(super) stop: Option<Stop>,
    pub(super) cells: u64,
}

impl Optimizer<'_> {
    /// Covers the global minimisers of `part`, which all lie in the `roots`. `point` is a good one.
    pub(super) fn cover(
        &self,
        part: &Part,
        roots: &[IntervalBox],
        point: Option<Vec<f64>>,
        earlier: Earlier,
        search: &Search,
    ) -> Result<Cover, SearchError> {
        let incumbent = Arc::new(Incumbent::keeping_ties(self.gap));
        let records = Arc::new(Records::new(Arc::clone(&incumbent), roots.len(), earlier.cells));
        let mut explorer =
            Coverer::new(&self.task(part, &incumbent, search, None)?, &records, earlier.bounds)?;
        let meter = search.meter();
        let hints = Hints::default().with_meter(&meter);
        point.iter().for_each(|point| explorer.suggest(point));
        let best = point.iter().map(|point| point.iter().copied().collect::<IntervalBox>());
        let is_thin = |x: &IntervalBox| x.iter().all(|side| side.width() <= THIN * side.mig().max(1.0));
        for x in best.chain(roots.iter().filter(|x| is_thin(x)).cloned()) {
            if !records.is_known(&x) && !hints.is_interrupted() {
                explorer.attempt(&x, &x.mid(), hints);
            }
        }

        // Breadth first, so that wherever the search ends, it has refined all its boxes alike.
        let cells = roots.iter().map(|region| root(region, f64::NEG_INFINITY));
        let outcome = search.clone().order(Order::Breadth).run(explorer.clone(), cells)?;

        let is_open = |(region, bound): &Leftover| *bound < incumbent.cutoff() && !records.is_known(region);
        let open =
            |boxes: &[Leftover]| boxes.iter().filter(|it| is_open(it)).map(|it| it.0.clone()).collect();
        let leftovers = outcome.outputs.concat();
        let mut unknown = merged(open(&leftovers));
        // The throttle may have passed over a cloud.
        let is_new = |x: &&IntervalBox| !hints.is_interrupted() && explorer.attempt(x, &x.mid(), hints);
        if unknown.iter().filter(is_new).count() > 0 {
            unknown = merged(open(&leftovers));
        }
        let without_level = |x: &[Interval]| (x[..x.len() - 1].into(), x[x.len() - 1].lo());
        let pending: Vec<_> = outcome.pending.iter().map(|cell| without_level(&cell.region)).collect();
        let pending: Vec<_> = open(&pending);

        let certified = records.contenders();
        let least = certified.iter().map(|certificate| certificate.value.lo()).reduce(f64::min);
        let solutions = certified.into_iter().map(|it| Enclosure::new(Class::Solution, it.thin)).collect();
        let (is_settled, stop) =
            (unknown.is_empty() && pending.is_empty(), outcome.stop.filter(|_| !pending.is_empty()));
        let others = [(Class::Unknown, unknown), (Class::Pending, pending)]
            .into_iter()
            .flat_map(|(class, boxes)| boxes.into_iter().map(move |region| Enclosure::new(class, region)));
        Ok(Cover {
            boxes: clusters(solutions, 0.0).into_iter().flatten().chain(others).collect(),
            lower: least.filter(|_| is_settled).unwrap_or(f64::NEG_INFINITY),
            point: incumbent.best().point.take(),
            stop,
            cells: outcome.cells,
        })
    }
}
