//! The default contractor and bisectors, made of public parts.

use std::sync::Arc;

use tahr_ctc::{
    Composition, Contractor, Curve, Extended, ForwardBackward, Identity, Lazy, LeadingTerms, Propagation,
    Smear, SmearKind, Throttle, acid, hc4, newton,
};
use tahr_expr::exact::cleared;
use tahr_expr::{Expr, Lifting, Op, System, Tape};
use tahr_interval::Function;
use tahr_lp::{Affine, PolytopeHull, XTaylor};

use crate::horizon::is_huge;
use crate::recentring::Recentring;
use crate::technique::Switches;
use crate::tournament::Tournament;
use crate::{Technique, Tuning};

/// The contractor that [`Solver`](crate::Solver) uses unless it is given another.
///
/// After presolve it runs HC4 and ACID, the leading terms and the cleared equations where there is a pole or a far
/// variable, propagation over curves, interval Newton, and the polytope hull of the
/// affine and of the X-Taylor relaxation. All but HC4 run only as often as they pay.
pub fn default_contractor(system: &System, tuning: &Tuning) -> Box<dyn Contractor> {
    presolved_contractor(presolved(system, tuning), None, tuning)
}

/// Relative smears suit a system in which a few variables determine the others, and absolute ones a system in
/// which all must become narrow.
pub(crate) fn default_bisectors(system: &System, tuning: &Tuning) -> Tournament {
    let smear = Smear::new(system, SmearKind::Curvature);
    let rival = tuning.uses(Technique::Tournament).then(|| Box::new(Smear::new(system, SmearKind::Sum)) as _);
    Tournament::new(Box::new(smear), rival)
}

pub(crate) fn presolved(system: &System, tuning: &Tuning) -> System {
    if tuning.uses(Technique::Factoring) { system.tighten() } else { system.simplify() }
}

/// The system with one more equation for each that can be [cleared] and may have a pole or an underflow.
pub(crate) fn with_cleared_equations(system: &System, switches: Switches) -> System {
    let domain = system.domain();
    let is_singular = |residual: &Expr| {
        let has_exponential =
            residual.fold(|node, below| below.contains(&true) || *node.op() == Op::Apply(Function::Exp));
        has_exponential
            || domain.iter().any(|&side| is_huge(side)) && !residual.is_total()
            || !Tape::new(residual).enclose(&domain).1.is_defined()
    };
    let residuals = system.relations().filter_map(|relation| relation.residual());
    let singular = residuals.filter(|residual| switches.uses(Technique::Clearing) && is_singular(residual));
    let equations =
        singular.filter_map(|residual| cleared(system, &residual)).map(|expr| expr.tighten().equals(0.0));
    system.with_constraints(system.constraints().iter().cloned().chain(equations))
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
        let always = [hc4(&written).boxed(), near_singularities(&written.simplify(), switches).boxed()];
        Composition::new(always.into_iter().chain(recentring))
    };
    Lazy::new(make).boxed()
}

/// `independent` is the system without its dependent equations, if it has any.
pub(crate) fn presolved_contractor(
    system: System,
    independent: Option<&System>,
    tuning: &Tuning,
) -> Box<dyn Contractor> {
    let system = Arc::new(system);
    let singular = LeadingTerms::new(&system).is_needed().then(|| {
        let (system, switches) = (Arc::clone(&system), tuning.switches());
        let stage = Lazy::new(move || near_singularities(&system, switches));
        tuning.watched("singularities", stage).throttled(tuning.throttle(Throttle::new(0.005, 5.0))).boxed()
    });
    let x_newton = |technique, share, hull: fn(&System) -> PolytopeHull| {
        // A hull's cost grows with the cube of the dimension, so on a large system it waits for its turn.
        let throttle = Throttle::new(share / 500.0, share).debt(system.dimension().pow(3) as f64);
        let (system, solver) = (Arc::clone(&system), tuning.back_end());
        tuning.stage(technique, throttle, || {
            Lazy::new(move || {
                hull(&system).lp_solver(solver.clone()).then(hc4(&system).ratio(0.05)).fixpoint(0.2)
            })
        })
    };
    let stages = [
        Some(propagation_and_shaving(&system, tuning)),
        singular,
        tuning.stage(Technique::Curves, Throttle::default(), || curves(&system)),
        tuning.stage(Technique::Newton, Throttle::default(), || newton(independent.unwrap_or(&system))),
        x_newton(Technique::AffineLp, 15.0, |system| PolytopeHull::new(Affine::new(system))),
        x_newton(Technique::TaylorLp, 1.0, |system| PolytopeHull::new(XTaylor::new(system))),
    ];
    Composition::new(stages.into_iter().flatten()).boxed()
}

/// HC4 and ACID see one constraint at a time, so they gain from redundant constraints and shared variables.
fn propagation_and_shaving(system: &System, tuning: &Tuning) -> Box<dyn Contractor> {
    let combinations =
        if tuning.uses(Technique::Combinations) { system.sparse_combinations() } else { Vec::new() };
    let mut redundant =
        system.to_builder().constraints(combinations).build().unwrap_or_else(|_| system.clone());
    if tuning.uses(Technique::Lifting) {
        redundant = Lifting::of_shared(&redundant).system().clone();
    }
    tracing::info!(
        constraints = redundant.constraints().len(),
        variables = redundant.dimension(),
        "presolved"
    );

    let (propagation, dimension) = (hc4(&redundant), system.dimension());
    let shaving = tuning.stage(Technique::Shaving, Throttle::default(), || {
        acid(propagation.clone().ratio(0.2).resolution(0.03)).variables(0..dimension).smear(system)
    });
    let both = Composition::new([tuning.watched("hc4", propagation.ratio(0.05))].into_iter().chain(shaving));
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
        Propagation::new(curves.chain(revises)).ratio(0.05),
        system.dimension(),
        lifting.system().dimension(),
    )
    .boxed()
}
