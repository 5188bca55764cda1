use std::sync::{Arc, Mutex, PoisonError};

use tahr_ctc::{Contractor, ForwardBackward, Hints, Propagation};
use tahr_expr::System;
use tahr_interval::{Interval, IntervalBox};

use crate::problem::integer_variables;
use crate::{Heuristic, InteriorPoint, LocalOptimum, Offer, Site, Sqp};

/// A point that just fails its proof is sought again, with margins that are this many times as wide.
const GREAT_CAUTION: f64 = 1e3;
/// Up to this many free variables the dense solver is the faster, and the more exact.
const MOST_DENSE: usize = 50;
/// Up to this many, it takes over a point of the sparse one that misses no scaled row by more than this.
const MOST_POLISHED: usize = 300;
const NEARLY_FEASIBLE: f64 = 1e-5;
/// What is narrower than this is so only by tolerances, such as a thickened equation.
const NARROW: f64 = 1e-6;

/// Runs a local solver from the site's guess, with the integer variables fixed: by turns within the site, and over the
/// whole domain. It is the [`Sqp`] for few variables, and otherwise the [`InteriorPoint`].
#[derive(Clone, Debug)]
pub struct LocalSearch {
    system: Arc<System>,
    /// Each of these is made at its first use. The propagations are with the tolerances of the rows, and without.
    sqp: Option<Sqp>,
    interior: Option<InteriorPoint>,
    propagations: Propagations,
    /// By how much the system's inequalities are wider than the user wrote them.
    widening: f64,
    domain: IntervalBox,
    integers: Vec<usize>,
    region: IntervalBox,
    calls: u64,
}

/// The lock is never contended. It lets a [`LocalSearch`] be `Sync` and unwind-safe, which a contractor need not be.
#[derive(Debug, Default)]
struct Propagations(Mutex<Option<[Box<dyn Contractor>; 2]>>);

impl Clone for Propagations {
    fn clone(&self) -> Self {
        Self(self.0.lock().unwrap_or_else(PoisonError::into_inner).clone().into())
    }
}

impl LocalSearch {
    /// For the objective and the constraints of `system`.
    pub fn new(system: &System) -> Self {
        let (domain, integers) = (system.domain(), integer_variables(system));
        Self {
            system: Arc::new(system.clone()),
            sqp: None,
            interior: None,
            propagations: Propagations::default(),
            widening: 0.0,
            region: domain.clone(),
            domain,
            integers,
            calls: 0,
        }
    }

    pub(crate) fn widened_by(self, widening: f64) -> Self {
        Self { widening, ..self }
    }

    /// Descends from `start`, in `region` or else in the domain, and offers the result. If it cannot be
    /// proved feasible, it goes on with a wider margin. `None` if the integers leave no point.
    pub(crate) fn descend(
        &mut self,
        start: &[f64],
        region: Option<&[Interval]>,
        offer: &mut dyn FnMut(&[f64]) -> Offer,
        hints: Hints,
    ) -> Option<LocalOptimum> {
        self.region.assign(region.unwrap_or(&self.domain));
        for &variable in &self.integers {
            self.region[variable] = self.region[variable].clamp(start[variable].round()).into();
        }
        if !self.integers.is_empty() || self.region.len() > MOST_DENSE {
            self.propagate(hints)?;
        }
        let free = self.region.iter().filter(|side| !side.is_point()).count();
        let mut interior = None;
        if free > MOST_DENSE {
            let solver = self.interior.get_or_insert_with(|| InteriorPoint::new(&self.system));
            let optimum = interior.insert(solver.minimize(start, &self.region, hints));
            let verdict = offer(&optimum.point);
            if verdict != Offer::Unproved || free > MOST_POLISHED || solver.violation > NEARLY_FEASIBLE {
                return interior;
            }
        }
        let start = interior.as_ref().map_or(start, |optimum| &optimum.point);
        let sqp = self.sqp.get_or_insert_with(|| Sqp::new(&self.system));
        let mut optimum = sqp.minimize(start, &self.region, 1.0, hints).clone();
        if offer(&optimum.point) == Offer::Unproved && sqp.is_nearly_feasible() {
            optimum = sqp.minimize(&optimum.point, &self.region, GREAT_CAUTION, hints).clone();
            offer(&optimum.point);
        }
        Some(optimum)
    }

    /// `None` if propagation refutes the region. In a large problem it also fixes the variables that it leaves no room,
    /// and gives the others bounds that keep them defined.
    fn propagate(&mut self, hints: Hints) -> Option<()> {
        let (system, widening, hints) =
            (&self.system, self.widening, hints.with_impact(None).with_scope(None));
        let propagations = self.propagations.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        let [loose, nominal] = propagations.get_or_insert_with(|| {
            let nominal = |range: Interval| match range.extent() < NARROW {
                true => range.mid().into(),
                false => Interval::new(range.lo() + widening, range.hi() - widening)
                    .hull(range.clamp(range.mid()).into()),
            };
            [&(|range| range) as &dyn Fn(Interval) -> Interval, &nominal].map(|range| {
                let rows = system
                    .relations()
                    .map(|row| ForwardBackward::new(&row.expr().within(range(row.bounds().outer()))));
                Propagation::new(rows).boxed()
            })
        });
        if self.region.len() > MOST_DENSE {
            // A side that tolerances have shaped would hold a point at the very edge of what they allow.
            let values: Vec<Interval> = self.integers.iter().map(|&variable| self.region[variable]).collect();
            for (side, domain) in self.region.iter_mut().zip(self.domain.iter()) {
                *side = side.inflate(NARROW * side.mig().max(1.0)).intersection(*domain);
            }
            self.integers.iter().zip(values).for_each(|(&variable, value)| self.region[variable] = value);
            let mut implied = self.region.clone();
            if nominal.contract(&mut implied, hints).is_ok() {
                for (side, &implied) in self.region.iter_mut().zip(implied.iter()) {
                    *side = match implied.extent() > NARROW * NARROW * implied.mig().max(1.0) {
                        true => side.intersection(implied.inflate(NARROW * implied.mig())),
                        false => implied.simplest().into(),
                    };
                }
                return Some(());
            }
        }
        loose.contract(&mut self.region.clone(), hints).ok()
    }
}

impl Heuristic for LocalSearch {
    fn search(&mut self, site: Site, offer: &mut dyn FnMut(&[f64]) -> Offer, hints: Hints) {
        self.calls += 1;
        self.descend(site.guess, (self.calls % 2 == 1).then_some(site.region), offer, hints);
    }
}
