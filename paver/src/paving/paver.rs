//! The builder, and the run from some boxes to a paving.

use std::time::{Duration, Instant};

use tahr_ctc::{Contractor, Separator, Stats};
use tahr_expr::{Bounds, Constraint, System, SystemError};
use tahr_interval::{Interval, IntervalBox};

use super::sieve::{Sieve, SortedBoxes};
use super::stage::Stage;
use super::subpaving::{Store, hull_of};
use crate::{Bisector, Cell, Class, LargestFirst, Paving, Search, SearchError, Subpaving, widths};

/// By default a surface gets about this many boxes, and a curve that many: enough for a picture.
const BOXES_OF_A_SURFACE: f64 = 1e4;
const BOXES_OF_A_CURVE: f64 = 1e3;

/// Covers a set with boxes, or sorts a box by the contractor that removes each part of it.
///
/// ```
/// use tahr_expr::variables;
/// use tahr_paver::{Class, Paver};
///
/// let [x, y] = variables(["x", "y"]);
/// let ring = (x.sqr() + y.sqr()).sqrt().within(3.0..=6.0);
/// let paving = Paver::of(ring).precision(0.01).run([-7.0..=7.0, -7.0..=7.0])?;
///
/// assert!(paving.volume().contains(27.0 * std::f64::consts::PI));
/// assert_eq!(paving.class_at(&[4.0, 0.0]), Some(Class::Inner));
/// assert_eq!(paving.components().len(), 1);
/// # Ok::<(), tahr_paver::SearchError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Paver {
    stages: Vec<(String, Stage)>,
    /// Of a system's variables.
    domains: Option<Vec<Bounds>>,
    is_too_deep: bool,
    bisector: Box<dyn Bisector>,
    precision: Option<f64>,
    own_precisions: Vec<(usize, f64)>,
    search: Search,
    stats: Option<Stats>,
    preparation: Duration,
}

impl From<Separator> for Paver {
    fn from(set: Separator) -> Self {
        Self::of_intersection([set])
    }
}

impl From<Constraint> for Paver {
    fn from(constraint: Constraint) -> Self {
        let is_too_deep = constraint.is_too_deep();
        let parts = constraint.into_conjuncts().map(|part| Separator::of(&part));
        Self { is_too_deep, ..Self::of_intersection(parts) }
    }
}

impl From<&System> for Paver {
    fn from(system: &System) -> Self {
        let domains = Some(system.variables().iter().map(|variable| variable.domain()).collect());
        Self { domains, ..Self::of_intersection(system.constraints().iter().map(Separator::of)) }
    }
}

impl Paver {
    /// Paves the set of a [`Constraint`], a [`System`] or a [`Separator`], with boxes that are
    /// [inner](Class::Inner), [unknown](Class::Unknown) or [pending](Class::Pending).
    ///
    /// Where a system's domain ends on a number that is no double, the last ulp of an inner box is
    /// [boundary](Class::Boundary).
    pub fn of(set: impl Into<Self>) -> Self {
        set.into()
    }

    /// The paver of Chabert and Jaulin: each box meets the contractors in order, what one removes joins the
    /// subpaving of its name, and what is left is split. No point of a subpaving, not even on a face, is in
    /// the set of its contractor.
    ///
    /// ```
    /// use tahr_ctc::ForwardBackward;
    /// use tahr_paver::Paver;
    ///
    /// let [x] = tahr_expr::variables(["x"]);
    /// let contractors = [("high", x.at_most(2.0)), ("low", x.at_least(1.0))];
    /// let paving = Paver::new(contractors.map(|(name, kept)| (name, ForwardBackward::new(&kept))))
    ///     .run([0.0..=3.0])?;
    /// assert_eq!(paving.locate(&[2.5]).map(|part| part.name()), Some("high"));
    /// assert_eq!(paving.locate(&[1.5]).map(|part| part.name()), Some("unknown"));
    /// # Ok::<(), tahr_paver::SearchError>(())
    /// ```
    pub fn new<C: Contractor + 'static>(
        contractors: impl IntoIterator<Item = (impl Into<String>, C)>,
    ) -> Self {
        Self::with_stages(contractors.into_iter().map(|(name, one)| (name.into(), Stage::Named(one.boxed()))))
    }

    fn of_intersection(parts: impl IntoIterator<Item = Separator>) -> Self {
        let start = Instant::now();
        let (outer, inner) = parts.into_iter().map(|part| (part.outer, part.inner)).unzip();
        let stages = [("outer".into(), Stage::Outer(outer)), ("inner".into(), Stage::Inner(inner))];
        Self { preparation: start.elapsed(), ..Self::with_stages(stages) }
    }

    fn with_stages(stages: impl IntoIterator<Item = (String, Stage)>) -> Self {
        Self {
            stages: stages.into_iter().collect(),
            domains: None,
            is_too_deep: false,
            bisector: Box::new(LargestFirst),
            precision: None,
            own_precisions: Vec::new(),
            search: Search::default(),
            stats: None,
            preparation: Duration::ZERO,
        }
    }

    /// Sets the width at which splitting stops. By default it is a share of the widest bounded side: a
    /// thousandth in the plane, a hundredth in space, and coarser in more dimensions.
    pub fn precision(self, precision: f64) -> Self {
        Self { precision: Some(precision), ..self }
    }

    /// Gives the variable with this index a precision of its own. Sides are then compared in units of their precisions.
    pub fn precision_of(mut self, variable: usize, precision: f64) -> Self {
        self.own_precisions.push((variable, precision));
        self
    }

    /// Replaces the default bisector, [`LargestFirst`].
    pub fn bisector(self, bisector: impl Bisector + 'static) -> Self {
        Self { bisector: Box::new(bisector), ..self }
    }

    /// Sets the order, the limits and the threads. A limit on [boxes](Search::max_boxes) bounds the memory.
    pub fn search(self, search: Search) -> Self {
        Self { search, ..self }
    }

    /// Tallies the contractors in `stats`.
    pub fn stats(self, stats: &Stats) -> Self {
        Self { stats: Some(stats.clone()), ..self }
    }

    /// Paves one box. For a system, only the part of it that is in the domain.
    pub fn run(self, region: impl Into<IntervalBox>) -> Result<Paving, SearchError> {
        self.run_from([region])
    }

    /// Paves several boxes that overlap at most on their faces, such as those that an earlier paving left
    /// pending or unknown.
    pub fn run_from(
        mut self,
        regions: impl IntoIterator<Item = impl Into<IntervalBox>>,
    ) -> Result<Paving, SearchError> {
        let start = Instant::now().checked_sub(self.preparation).unwrap_or_else(Instant::now);
        let mut regions: Vec<IntervalBox> = regions.into_iter().map(Into::into).collect();
        let dimension = self.check(&regions).map_err(SearchError::Setting)?;
        let rounded = |round: fn(Bounds) -> _| -> Option<IntervalBox> {
            Some(self.domains.as_ref()?.iter().copied().map(round).collect())
        };
        let (outer_domain, inner_domain) = (rounded(Bounds::outer), rounded(Bounds::inner));
        regions.retain_mut(|region| {
            outer_domain.iter().for_each(|domain| region.intersect_with(domain));
            !region.has_no_point()
        });
        let inner_domain = inner_domain.filter(|inner| Some(inner) != outer_domain.as_ref());
        let own = &self.own_precisions[..];
        let precision = self.precision.unwrap_or_else(|| default_precision(&regions, dimension, own));
        let own = if regions.is_empty() { &[][..] } else { own };
        let widths = widths(precision, own, dimension).map_err(SearchError::Setting)?;

        let stages = self.stages.iter().map(|(name, stage)| stage.clone().watched(name, self.stats.as_ref()));
        let sieve = Sieve::new(stages.collect(), self.bisector.clone(), widths, inner_domain);
        let search = std::mem::take(&mut self.search).started_at(start);
        let outcome = search.run(sieve, regions.into_iter().map(Cell::new))?;

        let mut pending = Store::default();
        outcome.pending.iter().for_each(|cell| pending.push(&cell.region));
        Ok(Paving {
            stop: outcome.stop,
            subpavings: self.subpavings(outcome.outputs, pending, dimension),
            precision,
            cells: outcome.cells,
            elapsed: start.elapsed(),
        })
    }

    fn subpavings(self, outputs: Vec<SortedBoxes>, pending: Store, dimension: usize) -> Vec<Subpaving> {
        let mut removed = vec![Store::default(); self.stages.len()];
        let (mut boundary, mut unknown) = (Store::default(), Store::default());
        for sorted in outputs {
            removed.iter_mut().zip(sorted.removed).for_each(|(all, more)| all.append(more));
            boundary.append(sorted.boundary);
            unknown.append(sorted.unknown);
        }
        let by_stage =
            self.stages.into_iter().zip(removed).filter_map(|((name, stage), store)| match stage {
                Stage::Named(_) => Some((name, None, store)),
                Stage::Outer(_) => None,
                Stage::Inner(_) => Some((name, Some(Class::Inner), store)),
            });
        let boundary = self.domains.map(|_| (Class::Boundary, boundary));
        let undecided = boundary.into_iter().chain([(Class::Unknown, unknown), (Class::Pending, pending)]);
        by_stage
            .chain(undecided.map(|(class, store)| (class.name().into(), Some(class), store)))
            .map(|(name, class, store)| Subpaving { name, class, dimension, store })
            .collect()
    }

    /// The dimension, if the settings make sense for these boxes.
    fn check(&self, regions: &[IntervalBox]) -> Result<usize, String> {
        if self.is_too_deep {
            return Err(SystemError::TooDeep.to_string());
        }
        let Some(first) = regions.first() else { return Ok(1) };
        let dimension = self.domains.as_ref().map_or(first.len(), Vec::len);
        if let Some(region) = regions.iter().find(|region| region.len() != dimension) {
            return Err(format!("a box has dimension {}, and not {dimension}", region.len()));
        }
        let contractors = self.stages.iter().flat_map(|(_, stage)| stage.contractors());
        match contractors.flat_map(|one| [one.inputs(), one.outputs()]).flatten().flatten().max() {
            _ if dimension == 0 => Err("the box has no side".into()),
            Some(last) if *last >= dimension => Err(format!(
                "a contractor uses variable {last}, but the box's are numbered below {dimension}"
            )),
            _ => Ok(dimension),
        }
    }
}

fn default_precision(regions: &[IntervalBox], dimension: usize, own: &[(usize, f64)]) -> f64 {
    const FOR_UNBOUNDED: f64 = 10.0;
    let mut hull = hull_of(regions.iter().map(|region| &**region)).unwrap_or_default();
    for (variable, _) in own {
        hull.get_mut(*variable).into_iter().for_each(|side| *side = Interval::ZERO);
    }
    let widest = hull.iter().filter(|side| side.is_bounded()).map(|side| side.extent()).fold(0.0, f64::max);
    let cuts = BOXES_OF_A_SURFACE.powf(1.0 / (dimension - 1) as f64).min(BOXES_OF_A_CURVE);
    (if widest > 0.0 { widest } else { FOR_UNBOUNDED }) / cuts
}
