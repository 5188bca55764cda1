//! The default strategy is a composition of public parts, and each of its techniques can be switched off.

use tahr_ctc::{
    Composition, Contractor, Curve, Extended, ForwardBackward, LeadingTerms, Propagation, Smear, SmearKind,
    Stats, Throttle, acid, hc4, newton,
};
use tahr_expr::{Lifting, System};
use tahr_lp::{Affine, PolytopeHull, XTaylor};
use tahr_solver::{Class, Magnifier, Search, Solutions, Solver, Subdivision, Technique};

/// It has a pole, a curve, a shared subexpression and equations that combine, so that every stage has work.
fn system() -> System {
    let text = "variables x in [-9, 9]; y in [-9, 9]; z in [-9, 9]; w in [-9, 9]; constraints
        sin(3*x*y) + z*w*y + x^3 - 4*x = 1/(z - 0.3);
        sin(3*x*y) + z*w*y + cos(5*w) = x;
        y*z - w^2 + sin(4*z) = x*w - 2;
        x^2 + y^2 + z^2 + w^2 + x*z = 30; end";
    tahr_model::parse("stages", text).unwrap().into_system()
}

fn run(solver: Solver) -> Solutions {
    solver.search(Search::default().threads(1)).run().unwrap()
}

fn redundant(system: &System) -> System {
    let further = [system.sparse_combinations(), system.separable_consequences()].concat();
    system.to_builder().constraints(further).build().unwrap()
}

fn by_hand(written: &System) -> Composition {
    let (system, size) = (written.tighten(), written.dimension());
    let lifted = Lifting::of_shared(&redundant(&system)).system().clone();
    let shaving = acid(hc4(&lifted).ratio(0.2).resolution(0.03)).variables(0..size).smear(&system);
    let first = hc4(&lifted).ratio(0.05).then(shaving.throttled(Throttle::default()));

    let cleared = system.to_builder().constraints(system.cleared_equations()).build().unwrap();
    let singularities = hc4(&cleared).then(LeadingTerms::new(&cleared));

    let lifting = Lifting::of_curves(&system);
    let curves = (size..).zip(lifting.definitions()).filter_map(|(variable, it)| Curve::new(variable, it));
    let revises =
        lifting.system().constraints().iter().map(|constraint| ForwardBackward::new(constraint).boxed());
    let curves = Propagation::new(curves.map(Contractor::boxed).chain(revises)).ratio(0.05);

    let x_newton = |hull: PolytopeHull, share: f64| {
        let throttle = Throttle::new(share / 500.0, share).debt(size.pow(3) as f64);
        hull.then(hc4(&system).ratio(0.05)).fixpoint(0.2).throttled(throttle).boxed()
    };
    Composition::new([
        Extended::new(first, size, lifted.dimension()).boxed(),
        singularities.throttled(Throttle::new(0.005, 5.0).debt(100.0 * size.pow(3) as f64)).boxed(),
        Extended::new(curves, size, lifting.system().dimension()).throttled(Throttle::default()).boxed(),
        newton(&system).throttled(Throttle::default()).boxed(),
        x_newton(PolytopeHull::new(Affine::new(&system)), 15.0),
        x_newton(PolytopeHull::new(XTaylor::new(&system)), 1.0),
        Magnifier::new(written).boxed(),
    ])
}

#[test]
fn the_default_rebuilt_from_outside_explores_the_same_cells() {
    let system = system();
    let smear = |kind| Smear::new(&system.tighten(), kind);
    let own = Solver::new(&system).contractor(by_hand(&system)).bisector(smear(SmearKind::Curvature));
    // Guesses change no split, but their work earns the throttled stages credit.
    let (default, own) =
        (Solver::new(&system).without(Technique::Multistart), own.rival(smear(SmearKind::Sum)));
    let lanes = Subdivision::new(&redundant(&system.tighten()));
    let pairs =
        [[default.clone(), own.clone().subdivision(lanes)], [default.without(Technique::Subdivision), own]];
    for [default, own] in pairs.map(|pair| pair.map(run)) {
        assert!(default.cells > 100 && default.count(Class::Solution) > 2, "{} cells", default.cells);
        assert_eq!((own.cells, own.boxes), (default.cells, default.boxes));
    }
}

#[test]
fn a_stage_that_is_switched_off_does_not_run_and_loses_no_root() {
    let system = system();
    let strong = || Solver::new(&system).without(Technique::Subdivision);
    let default = run(strong());
    let has_run = |technique: Technique, off: Option<Technique>| {
        let stats = Stats::default();
        let solutions = run(off.into_iter().fold(strong().stats(&stats), Solver::without));
        assert_eq!(solutions.count(Class::Solution), default.count(Class::Solution), "{off:?}");
        stats.tallies().iter().any(|tally| tally.name == technique.name() && tally.calls > 0)
    };
    for stage in
        [Technique::Curves, Technique::Shaving, Technique::Newton, Technique::AffineLp, Technique::TaylorLp]
    {
        assert!(has_run(stage, None) && !has_run(stage, Some(stage)), "{stage:?}");
    }
    for rewriting in [Technique::Scheduling, Technique::Combinations, Technique::Lifting] {
        let other = run(strong().without(rewriting));
        assert!(other.cells != default.cells && other.boxes.len() == default.boxes.len(), "{rewriting:?}");
    }
}

#[test]
fn a_technique_that_is_switched_off_leaves_its_kind_of_model_undecided() {
    let cases = [
        (Technique::LeadingTerms, "x in [-9, 9]; constraints (1 - cos(x))/x^2 = 0.3"),
        (Technique::Clearing, "x in [-500, 500]; constraints exp(-(x - 100)^2) = exp(-(x + 20)^2)"),
        (Technique::Elimination, "x; y; constraints x^2 - 2*y^2 = 1; x - sqrt(2)*y = 0.3"),
        (Technique::Magnifier, "x in [720, 723]; constraints cos(x)*cosh(x) = 1"),
    ];
    for (technique, text) in cases {
        let system = tahr_model::parse("kind", format!("variables {text}; end")).unwrap().into_system();
        // The magnifier would stand in for the others.
        let both =
            [Solver::new(&system), Solver::new(&system).without(technique).without(Technique::Magnifier)];
        let [with, without] = both.map(|solver| run(solver).count(Class::Unknown));
        assert!(with == 0 && without > 0, "{technique:?}");
    }
}

#[test]
fn factoring_can_be_switched_off() {
    let text = "variables x in [-9, 9]; y in [-9, 9]; z in [-9, 9]; constraints
        x*y + x*z + x*y*z = 1; y*z - y*x + y = 2; z*x*y - z*y - z*x = 3; end";
    let system = tahr_model::parse("products", text).unwrap().into_system();
    let plain = || {
        Solver::new(&system)
            .without(Technique::Shaving)
            .without(Technique::AffineLp)
            .without(Technique::Subdivision)
    };
    let [with, without] = [plain(), plain().without(Technique::Factoring)].map(run);
    assert!(with.cells != without.cells && with.boxes.len() == without.boxes.len());
}
