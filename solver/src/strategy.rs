//! The default contractor and bisectors, made of public parts.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use tahr_ctc::{
    Composition, Contractor, Curve, Extended, ForwardBackward, Identity, Lazy, LeadingTerms, Newton,
    Propagation, Smear, SmearKind, SparseFactors, Throttle, acid, hc4,
};
use tahr_expr::exact::cleared_together;
use tahr_expr::{Lifting, System};
use tahr_lp::{Affine, PolytopeHull, XTaylor};
use tahr_paver::Bisector;

use crate::blocks::Blocks;
use crate::recentring::Recentring;
use crate::technique::Switches;
use crate::{Magnifier, Subdivision, Technique, Tuning, without_dependent_equations};

/// Propagation goes on while a side loses this share. Smaller gains cost more than the split that they save.
pub(crate) const RATIO: f64 = 0.05;
/// The same for what is repeated many times: on each slice of a shaving, and around a polytope hull.
const COARSE_RATIO: f64 = 0.2;
/// On a slice, a loss below this share of the starting width is ignored.
const SLICE_RESOLUTION: f64 = 0.03;
/// The work that a stage may spend when it settles every box, against all other work. X-Taylor seldom adds much to
/// the affine relaxation, and most cells are near no singularity.
const AFFINE_SHARE: f64 = 15.0;
const TAYLOR_SHARE: f64 = 1.0;
const SINGULAR_SHARE: f64 = 5.0;
/// When they settle nothing, they keep so many times less.
const HULL_IDLE_DIVISOR: f64 = 500.0;
const SINGULAR_IDLE_DIVISOR: f64 = 1000.0;
/// Each far variable has charts of its own in all the others, so a large system gives the cheaper stages a start of
/// this much work, times the cube of its dimension.
const SINGULAR_WAIT: f64 = 100.0;
/// From this many unknowns on, a polytope hull is dear, and the sparse factors come first.
const LARGE: usize = 65;
/// Of the systems with so many unknowns, the subdivision leaves to this contractor those that only shaving can solve. They
/// gain from more slices, each propagated less far, on fewer variables, and from shaving again after a great loss.
const MIDDLING: Range<usize> = 13..LARGE;
const FINE_SLICES: usize = 32;
const FINE_SLICE_RATIO: f64 = 0.3;
const FINE_LEAST_GAIN: f64 = 0.015;
const RESHAVING_RATIO: f64 = 0.8;

/// The contractor that [`Solver`](crate::Solver) uses unless it is given another.
///
/// After presolve it runs these stages in order. All but HC4 run only as often as they pay.
///
/// 1. In a system of more than 64 variables, the [`SparseFactors`].
/// 2. HC4 and ACID, with redundant equations and with shared subexpressions lifted.
/// 3. Where there is a pole or a far variable, the cleared equations and the [`LeadingTerms`].
/// 4. Propagation over curves.
/// 5. Interval Newton.
/// 6. The polytope hull of the affine relaxation, and that of the X-Taylor relaxation.
/// 7. The [`Magnifier`].
pub fn default_contractor(system: &System, tuning: &Tuning) -> Box<dyn Contractor> {
    let rewritten = Rewritten::new(presolved(system, tuning), tuning);
    presolved_contractor(&rewritten, Some(&without_dependent_equations(system)), system.dimension(), tuning)
}

/// The bisector and its rival. Relative smears suit a system in which a few variables determine the others, and
/// absolute ones a system in which all must become narrow.
pub(crate) fn default_bisectors(
    system: &System,
    tuning: &Tuning,
) -> (Box<dyn Bisector>, Option<Box<dyn Bisector>>) {
    let rival = tuning.uses(Technique::Tournament).then(|| Box::new(Smear::new(system, SmearKind::Sum)) as _);
    (Box::new(Smear::new(system, SmearKind::Curvature)), rival)
}

pub(crate) fn presolved(system: &System, tuning: &Tuning) -> System {
    if tuning.uses(Technique::Factoring) { system.tighten() } else { system.simplify() }
}

/// The forms of a system that serve for pruning.
#[derive(Clone)]
pub(crate) struct Rewritten {
    pub(crate) presolved: System,
    /// With further equations that follow from it. What sees one constraint at a time gains from them.
    pub(crate) redundant: System,
}

impl Rewritten {
    pub(crate) fn new(presolved: System, tuning: &Tuning) -> Self {
        let combinations = tuning.uses(Technique::Combinations).then(|| presolved.sparse_combinations());
        let consequences = tuning.uses(Technique::Consequences).then(|| presolved.separable_consequences());
        let further = combinations.into_iter().chain(consequences).flatten();
        Self {
            redundant: presolved.with_constraints(presolved.constraints().iter().cloned().chain(further)),
            presolved,
        }
    }
}

/// Makes the parts of the default strategy, each no sooner than it is needed: most small systems never meet the strong
/// contractor.
pub(crate) struct DefaultParts {
    presolved: System,
    /// As written, without the dependent equations.
    independent: System,
    rewritten: OnceLock<Rewritten>,
    tuning: Tuning,
}

impl DefaultParts {
    pub(crate) fn new(presolved: System, independent: &System, tuning: &Tuning) -> Self {
        Self {
            presolved,
            independent: independent.clone(),
            rewritten: OnceLock::new(),
            tuning: tuning.clone(),
        }
    }

    fn rewritten(&self) -> &Rewritten {
        self.rewritten.get_or_init(|| Rewritten::new(self.presolved.clone(), &self.tuning))
    }

    pub(crate) fn blocks(&self) -> Option<Blocks> {
        let Self { presolved: all, independent, tuning, .. } = self;
        if !tuning.uses(Technique::Blocks) {
            return None;
        }
        let has_dependence = independent.equations().count() < all.equations().count();
        Blocks::new(has_dependence.then(|| presolved(independent, tuning)).as_ref().unwrap_or(all), tuning)
    }

    pub(crate) fn subdivision(&self) -> Option<Subdivision> {
        let dimension = self.presolved.dimension();
        let is_square = self.presolved.equations().count() >= dimension;
        (self.tuning.uses(Technique::Subdivision) && is_square && Subdivision::suits(dimension))
            .then(|| Subdivision::new(&self.rewritten().redundant))
    }

    pub(crate) fn contractor(self) -> Box<dyn Contractor> {
        let unknowns = self.presolved.dimension();
        Lazy::new(move || {
            presolved_contractor(self.rewritten(), Some(&self.independent), unknowns, &self.tuning)
        })
        .boxed()
    }
}

/// `independent` is the system as written, without its dependent equations; a block has none. The variables after the
/// first `unknowns` are parameters.
pub(crate) fn presolved_contractor(
    rewritten: &Rewritten,
    independent: Option<&System>,
    unknowns: usize,
    tuning: &Tuning,
) -> Box<dyn Contractor> {
    let system = Arc::new(rewritten.presolved.clone());
    let square =
        independent.filter(|it| it.equations().count() < system.equations().count()).unwrap_or(&system);
    let is_large = unknowns >= LARGE && system.equations().count() >= unknowns;
    let stages = [
        is_large
            .then(|| {
                tuning.stage(Technique::SparseFactors, Throttle::default(), || SparseFactors::new(&system))
            })
            .flatten(),
        Some(propagation_and_shaving(&system, &rewritten.redundant, unknowns, tuning)),
        singularities(&system, tuning),
        tuning.stage(Technique::Curves, Throttle::default(), || {
            let system = Arc::clone(&system);
            Lazy::new(move || curves(&system))
        }),
        tuning.stage(Technique::Newton, Throttle::default(), || {
            Newton::new(square.constraints(), 0..unknowns).map_or(Identity.boxed(), Contractor::boxed)
        }),
        x_newton(
            Technique::AffineLp,
            AFFINE_SHARE,
            |system| PolytopeHull::new(Affine::new(system)),
            &system,
            tuning,
        ),
        x_newton(
            Technique::TaylorLp,
            TAYLOR_SHARE,
            |system| PolytopeHull::new(XTaylor::new(system)),
            &system,
            tuning,
        ),
        independent.filter(|_| tuning.uses(Technique::Magnifier)).map(|it| Magnifier::new(it).boxed()),
    ];
    Composition::new(stages.into_iter().flatten()).boxed()
}

fn propagation_and_shaving(
    system: &System,
    redundant: &System,
    unknowns: usize,
    tuning: &Tuning,
) -> Box<dyn Contractor> {
    let lifting = tuning.uses(Technique::Lifting).then(|| Lifting::of_shared(redundant));
    let redundant = lifting.as_ref().map_or(redundant, Lifting::system);
    tracing::info!(
        constraints = redundant.constraints().len(),
        variables = redundant.dimension(),
        "presolved"
    );

    let (propagation, dimension) = (hc4(redundant), system.dimension());
    let shaving = tuning.stage(Technique::Shaving, Throttle::default(), || {
        let inner = propagation.clone().resolution(SLICE_RESOLUTION);
        let shaving = |ratio| acid(inner.ratio(ratio)).variables(0..unknowns).smear(system);
        if MIDDLING.contains(&unknowns) {
            shaving(FINE_SLICE_RATIO)
                .slices(FINE_SLICES)
                .least_gain(FINE_LEAST_GAIN)
                .fixpoint(RESHAVING_RATIO)
                .boxed()
        } else {
            shaving(COARSE_RATIO).boxed()
        }
    });
    let both = Composition::new([tuning.watched("hc4", propagation.ratio(RATIO))].into_iter().chain(shaving));
    if redundant.dimension() > dimension {
        Extended::new(both, dimension, redundant.dimension()).boxed()
    } else {
        both.boxed()
    }
}

/// Propagation in which each function of one repeated variable has its own variable and contractor.
fn curves(system: &System) -> Box<dyn Contractor> {
    let lifting = Lifting::of_curves(system);
    if lifting.definitions().is_empty() {
        return Identity.boxed();
    }
    let definitions = (system.dimension()..).zip(lifting.definitions());
    let curves = definitions
        .filter_map(|(variable, definition)| Curve::new(variable, definition))
        .map(Contractor::boxed);
    let revises =
        lifting.system().constraints().iter().map(|constraint| ForwardBackward::new(constraint).boxed());
    Extended::new(
        Propagation::new(curves.chain(revises)).ratio(RATIO),
        system.dimension(),
        lifting.system().dimension(),
    )
    .boxed()
}

/// A polytope hull and HC4, to a fixpoint.
fn x_newton(
    technique: Technique,
    share: f64,
    hull: fn(&System) -> PolytopeHull,
    system: &Arc<System>,
    tuning: &Tuning,
) -> Option<Box<dyn Contractor>> {
    // A hull's cost grows with the cube of the dimension, so on a large system it waits for its turn.
    let throttle = Throttle::new(share / HULL_IDLE_DIVISOR, share).debt(system.dimension().pow(3) as f64);
    let (system, solver) = (Arc::clone(system), tuning.back_end());
    let make = move || {
        hull(&system).lp_solver(solver.clone()).then(hc4(&system).ratio(RATIO)).fixpoint(COARSE_RATIO)
    };
    tuning.stage(technique, throttle, || Lazy::new(make))
}

fn singularities(system: &Arc<System>, tuning: &Tuning) -> Option<Box<dyn Contractor>> {
    LeadingTerms::new(system).is_needed().then(|| {
        let (system, switches) = (Arc::clone(system), tuning.switches());
        let throttle = Throttle::new(SINGULAR_SHARE / SINGULAR_IDLE_DIVISOR, SINGULAR_SHARE);
        let throttle = tuning.throttle(throttle.debt(SINGULAR_WAIT * system.dimension().pow(3) as f64));
        tuning
            .watched("singularities", Lazy::new(move || near_singularities(&system, switches)))
            .throttled(throttle)
            .boxed()
    })
}

pub(crate) fn with_cleared_equations(system: &System, switches: Switches) -> System {
    let cleared = if switches.uses(Technique::Clearing) { system.cleared_equations() } else { Vec::new() };
    system.with_constraints(system.constraints().iter().cloned().chain(cleared))
}

/// The two parts of a complex equation stand next to each other.
fn with_cleared_pairs(written: &System, switches: Switches) -> System {
    let equations = Vec::from_iter(written.equations().filter(|_| switches.uses(Technique::Clearing)));
    let cleared = equations.windows(2).filter_map(|pair| cleared_together(written, [&pair[0], &pair[1]]));
    let further = cleared.flatten().map(|expr| expr.tighten().equals(0.0));
    written.with_constraints(written.constraints().iter().cloned().chain(further))
}

/// What settles a box at a pole, a 0/0 or an underflow, where plain intervals cannot.
fn near_singularities(system: &System, switches: Switches) -> Composition {
    let cleared = with_cleared_equations(system, switches);
    let has_more = cleared.constraints().len() > system.constraints().len();
    let leading_terms = switches.uses(Technique::LeadingTerms).then(|| LeadingTerms::new(&cleared).boxed());
    Composition::new(has_more.then(|| hc4(&cleared).boxed()).into_iter().chain(leading_terms))
}

/// What a box meets before it is reported as undecided, whatever the contractor and its throttles have done. Presolve
/// may have widened a domain, or traded a product for a difference, so the system as written has its say too.
pub(crate) fn last_resort(written: &System, tuning: &Tuning) -> Box<dyn Contractor> {
    let (written, switches) = (written.clone(), tuning.switches());
    let make = move || {
        let recentring = switches.uses(Technique::LeadingTerms).then(|| Recentring::new(&written).boxed());
        let propagation = hc4(&with_cleared_pairs(&written, switches));
        let always = [propagation.boxed(), near_singularities(&written.simplify(), switches).boxed()];
        Composition::new(always.into_iter().chain(recentring))
    };
    Lazy::new(make).boxed()
}
