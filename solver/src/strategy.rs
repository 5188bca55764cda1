//! The default contractor and bisectors, made of public parts.

use std::sync::Arc;

use tahr_ctc::{
    Composition, Contractor, Curve, Extended, ForwardBackward, Identity, Lazy, Propagation, Smear, SmearKind,
    Throttle, acid, hc4, newton,
};
use tahr_expr::{Lifting, System};
use tahr_lp::{Affine, PolytopeHull, XTaylor};

use crate::tournament::Tournament;
use crate::{Technique, Tuning};

/// The contractor that [`Solver`](crate::Solver) uses unless it is given another.
///
/// After presolve it runs HC4 and ACID, propagation over curves, interval Newton, and the polytope hull of the
/// affine and of the X-Taylor relaxation. All but HC4 run only as often as they pay.
pub fn default_contractor(system: &System, tuning: &Tuning) -> Box<dyn Contractor> {
    presolved_contractor(presolved(system, tuning), tuning)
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

pub(crate) fn presolved_contractor(system: System, tuning: &Tuning) -> Box<dyn Contractor> {
    let system = Arc::new(system);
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
        tuning.stage(Technique::Curves, Throttle::default(), || curves(&system)),
        tuning.stage(Technique::Newton, Throttle::default(), || newton(&system)),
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
