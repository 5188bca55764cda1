//! The default strategy is a composition of public parts.

use tahr_ctc::{Contractor, LeadingTerms, Stats, Throttle, acid, hc4};
use tahr_expr::System;
use tahr_lp::{Affine, Lifted, LinearProgram};
use tahr_optim::{
    Bounding, Disjuncts, DualBound, FarField, FirstOrder, Heuristic, InnerBox, InnerLinear, LocalSearch,
    Logarithms, Optimizer, Probing, Problem, Rationed, Rescaling, Search, SecondOrder, Stage, Status, Tuning,
};

fn stages(Problem { simplified, extended, .. }: &Problem) -> Vec<Box<dyn Stage>> {
    let shaving = acid(hc4(extended).ratio(0.2).resolution(0.03)).smear(extended);
    let contractor = hc4(extended)
        .then(FirstOrder::new(simplified).throttled(Throttle::default()))
        .then(shaving.throttled(Throttle::new(0.03, 5.0)));
    let far = [
        Logarithms::new(extended).map(|it| (it.boxed(), Default::default())),
        Rescaling::new(simplified).map(|it| (it.boxed(), [(); 2].map(|()| Throttle::new(0.01, 300.0)))),
        Some(LeadingTerms::new(extended))
            .filter(LeadingTerms::is_needed)
            .map(|it| (it.boxed(), [Throttle::new(0.001, 0.1).debt(2000.0), Throttle::new(0.01, 10.0)])),
    ];
    let tuning = &Tuning::default();
    let lp = |program, share| {
        Box::new(Rationed::new(
            "lp",
            Bounding::new(extended, program, tuning),
            Throttle::new(0.05, share),
            tuning,
        ))
    };
    let mut stages: Vec<Box<dyn Stage>> = vec![
        Box::new(contractor),
        Box::new(FarField::new(far.into_iter().flatten())),
        Box::new(Rationed::new("second", SecondOrder::new(simplified), Throttle::new(0.02, 20.0), tuning)),
        lp(LinearProgram::new(Affine::new(extended)), 100.0),
        lp(LinearProgram::new(Lifted::new(extended)), 3.0),
    ];
    if let Some(stage) = DualBound::new(simplified) {
        stages.push(Box::new(Rationed::new("dual", stage, Throttle::new(0.005, 3.0), tuning)));
    }
    stages
}

fn heuristics(system: &System) -> Vec<(Box<dyn Heuristic>, Throttle)> {
    let all: [(Option<Box<dyn Heuristic>>, f64); 5] = [
        (Some(Box::new(Probing::default())), 0.03),
        (Some(Box::new(LocalSearch::new(system))), 0.05),
        (Disjuncts::new(system).map(|it| Box::new(it) as _), 0.05),
        (Some(Box::new(InnerBox::new(system))), 0.005),
        (Some(Box::new(InnerLinear::new(system))), 0.005),
    ];
    all.into_iter().filter_map(|(heuristic, share)| Some((heuristic?, Throttle::new(share, 2.0)))).collect()
}

#[test]
fn the_default_rebuilt_from_outside_explores_the_same_cells() {
    let models = [
        "variables x in [-5, 5]; y in [-5, 5]; z in [-5, 5]; w in [-5, 5];
         minimize x*y*z - sin(3*x*w) + y*w*cos(2*z) + x*z/(6 + y);
         constraints x^2 + y^2 + z*w = 9; x*y - z^2 + w <= 1; end",
        "variables x; y; z; minimize x^4 + y^4 + z^4 - 3*x*y*z - x*y + z;",
        "variables x; y; minimize (x - y)^2 + x - y; constraints x + 2*y >= 1; end",
    ];
    let (mut cells, stats) = (0, Stats::default());
    for text in models {
        let system = tahr_model::parse("stages", text).unwrap().into_system();
        let plain = || Optimizer::new(&system).relative_gap(1e-6).search(Search::default().threads(1));
        let default = plain().stats(&stats).run().unwrap();
        let own = plain().stages(stages).rationed_heuristics(heuristics).run().unwrap();
        assert_eq!(default.status, Status::Optimal, "{text}");
        assert_eq!(
            (own.cells, own.lower, own.upper),
            (default.cells, default.lower, default.upper),
            "{text}"
        );
        cells += default.cells;
    }
    assert!(cells > 50, "{cells}");
    for stage in
        ["first-order", "shaving", "leading-terms", "second-order", "affine-lp", "lifted-lp", "duality"]
    {
        assert!(stats.tallies().iter().any(|tally| tally.name == stage && tally.calls > 0), "{stage}");
    }
}

const _: () = {
    const fn is_shareable<T: Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    is_shareable::<LocalSearch>();
};
