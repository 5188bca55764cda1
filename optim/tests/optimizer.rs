//! What the optimiser proves of each kind of problem.

use tahr_ctc::{Contractor, Empty, Hints};
use tahr_expr::System;
use tahr_interval::{Interval, IntervalBox};
use tahr_lp::{GoodLp, Relaxation};
use tahr_optim::{
    FirstOrder, Frontier, Optimizer, Optimum, Search, SearchError, SecondOrder, Sqp, Status, Stop, Technique,
};

fn system(text: &str) -> System {
    tahr_model::parse("test", text).unwrap().into_system()
}

fn sharp(system: &System) -> Optimizer<'_> {
    Optimizer::new(system).relative_gap(1e-7).search(Search::default().threads(1).max_cells(50_000))
}

#[track_caller]
fn assert_optimum(optimum: &Optimum, value: f64) {
    // Thickened equations move an optimum by about their multipliers times 1e-8.
    let is_around = optimum.lower <= value + 1e-12
        && value - 1e-6 <= optimum.upper
        && optimum.upper - optimum.lower <= 1e-7 * value.abs().max(1.0);
    assert!(
        optimum.status == Status::Optimal && is_around && optimum.point.is_some(),
        "{optimum:?} for {value}"
    );
}

const HS71: &str = "variables x[4] in [1,5]; minimize x(1)*x(4)*(x(1)+x(2)+x(3)) + x(3);
    constraints x(1)*x(2)*x(3)*x(4) >= 25; x'*x = 40; end";
const CAMEL: &str =
    "variables x in [-3,3]; y in [-2,2]; minimize (4 - 2.1*x^2 + x^4/3)*x^2 + x*y + (4*y^2 - 4)*y^2;";

#[test]
fn known_optima_are_enclosed_with_each_technique_off() {
    let cases = [
        (HS71, 17.014017289156),
        (CAMEL, -1.031628453489877),
        ("variables x; y; minimize (x-1)^2 + 100*(y-x^2)^2 + 3;", 3.0),
        ("variables x in [-9,9]; y in [-9,9]; minimize abs(x-y) + max(x+y, 2-x-y);", 1.0),
        ("variables x in [-9,9]; minimize x + sqrt(x-2) + floor(x);", 4.0),
        ("variables x in [-1,1]; minimize x + x^1.5;", 0.0),
        ("variables x in [0.1,9]; y in [0,0.3]; minimize x - y;", -0.2),
        (
            "variables n in [0,99]; x in [0,9]; minimize (n-7.4)^2 + (x*n-10)^2; constraints integer(n); end",
            0.16,
        ),
        ("variables x in [-9,9]; minimize x^2; constraints or(x <= -2, x >= 3); end", 4.0),
    ];
    for (text, value) in cases {
        let system = system(text);
        assert_optimum(&sharp(&system).run().unwrap(), value);
        for &technique in Technique::ALL {
            let optimum = sharp(&system).relative_gap(1e-3).without(technique).run().unwrap();
            assert!(
                optimum.status == Status::Optimal
                    && optimum.lower <= value + 1e-12
                    && value - 1e-6 <= optimum.upper,
                "{text} without {technique:?}: {optimum:?}"
            );
        }
    }
}

#[test]
fn other_parts_and_threads_give_the_same_optimum() {
    let system = system(HS71);
    assert_optimum(&sharp(&system).search(Search::default().threads(4)).run().unwrap(), 17.014017289156);
    let optimizer =
        sharp(&system).relaxation(|system| tahr_lp::XTaylor::new(system).and(tahr_lp::Affine::new(system)));
    assert_optimum(
        &optimizer.lp_solver(GoodLp::microlp()).bisector(|_| tahr_paver::LargestFirst).run().unwrap(),
        17.014017289156,
    );
}

#[test]
fn a_maximum_has_its_point_at_the_lower_bound() {
    let optimum = sharp(&system("variables x in [0,3]; maximize x*exp(-x);")).run().unwrap();
    let x = optimum.point.as_ref().unwrap()[0];
    assert!(
        optimum.lower <= (x * (-x).exp()).lo()
            && (-1.0_f64).exp() <= optimum.upper
            && (x.lo() - 1.0).abs() < 1e-3
    );
}

#[test]
fn equations_are_thick_unless_they_are_to_be_exact() {
    let flat = system("variables x in [-2,3]; minimize x; constraints (x-1)^4 = 0; end");
    assert_optimum(&sharp(&flat).run().unwrap(), 0.99 + 5e-8);
    let circle = system("variables x; y; minimize x + y; constraints x^2 + y^2 = 1; end");
    let exact = sharp(&circle).thickness(0.0).run().unwrap();
    let point = exact.point.as_ref().unwrap();
    assert!(exact.status == Status::Optimal && exact.upper >= -std::f64::consts::SQRT_2);
    assert!((point[0].sqr() + point[1].sqr()).contains(1.0) && point.width() < 1e-14);
}

#[test]
fn each_way_of_having_no_optimum_has_its_status() {
    let status = |text: &str, thickness| sharp(&system(text)).thickness(thickness).run().unwrap().status;
    assert_eq!(status("variables x; minimize x; constraints x^2 <= -1; end", 1e-8), Status::Infeasible);
    assert_eq!(status("variables x in [-2,-1]; y in [0,1]; minimize ln(x) + y;", 1e-8), Status::Infeasible);
    for unbounded in [
        "variables x; minimize x;",
        "variables x in [0,1]; y in [0,1]; minimize ln(x*y);",
        "variables x in [0,oo]; maximize x^3 - x;",
    ] {
        assert_eq!(status(unbounded, 1e-8), Status::Unbounded, "{unbounded}");
    }
    assert_eq!(
        status("variables x in [0,2]; minimize x; constraints (x^2-2)^2 = 0; end", 0.0),
        Status::Undecided
    );
}

#[test]
fn an_infimum_that_is_not_attained_is_not_passed() {
    for text in [
        "variables x; minimize exp(x);",
        "variables x; y; minimize (x*y-1)^2 + x^2;",
        "variables x in [0,1]; minimize x; constraints x > 0; end",
    ] {
        assert!(sharp(&system(text)).run().unwrap().lower <= 0.0, "{text}");
    }
}

#[test]
fn independent_pieces_add_up() {
    let rastrigin = system(
        "variables x[40] in [-4,5]; minimize 400 + sum(i=1:40, (x(i) - i/40)^2 - 10*cos(2*pi*(x(i) - i/40)));",
    );
    let optimum = sharp(&rastrigin).run().unwrap();
    assert_optimum(&optimum, 0.0);
    assert!(
        optimum.point.unwrap().iter().zip(1..).all(|(x, i)| (x.mid() - f64::from(i) / 40.0).abs() < 1e-4)
    );
}

#[test]
fn a_convex_problem_closes_at_once() {
    let text =
        "variables x[12] in [-1e4,1e4]; minimize sum(i=1:12, sum(j=1:12, x(i)*x(j)/(1 + abs(i-j))) - i*x(i));
        constraints sum(i=1:12, x(i)) = 1; end";
    let optimum = sharp(&system(text)).run().unwrap();
    assert!(optimum.status == Status::Optimal && optimum.cells == 1, "{optimum:?}");
}

#[test]
fn a_stopped_search_has_valid_bounds_and_can_go_on() {
    let system = system(&CAMEL.replace("minimize ", "maximize 0 - (").replace("y^2;", "y^2);"));
    let briefly = || sharp(&system).search(Search::default().threads(1).max_cells(3));
    let mut optimum = briefly().run().unwrap();
    assert_eq!(optimum.status, Status::Stopped(Stop::CellLimit));
    while optimum.status != Status::Optimal {
        assert!(optimum.lower <= 1.0316284535 && 1.0316284534 <= optimum.upper);
        optimum =
            briefly().run_from(optimum.frontier, optimum.point.map(|point| point.mid()).as_deref()).unwrap();
    }
    assert!(optimum.lower <= 1.0316284535 && 1.0316284534 <= optimum.upper);
}

#[test]
fn at_the_memory_cap_the_search_dives_and_stays_valid() {
    let system =
        system("variables x[12] in [-9,9]; minimize sum(i=1:12, sum(j=1:i, sin(x(i) - x(j) + i*j)));");
    let open_cells = |bytes| {
        let search = Search::default().threads(1).max_cells(2000).max_memory(bytes);
        let optimum = sharp(&system).search(search).run().unwrap();
        assert!(optimum.status == Status::Stopped(Stop::CellLimit) && optimum.lower < optimum.upper);
        optimum.frontier.open.len()
    };
    let (capped, free) = (open_cells(10_000), open_cells(u64::MAX));
    assert!(capped < 150 && free > 500, "{capped} open cells with the cap, {free} without");
}

#[test]
fn a_short_constraint_does_not_claim_every_split() {
    for constraint in ["x(1) + x(2) <= 7", "x(1)^2 + x(2)^2 <= 31", "x(1) + x(2) = 1"] {
        let system = system(&format!(
            "variables x[5] in [-4,4]; minimize sum(i=1:4, sin(x(i)*x(i+1) + i)*cos(2*x(i+1) + x(i)))
                + sin(x(5)*x(1))*cos(2*x(2) + x(4)); constraints {constraint}; end"
        ));
        // Without an LP there are no multipliers to say which constraints matter.
        let optimizer = sharp(&system).relative_gap(1e-2).without(Technique::AffineLp);
        let optimum = optimizer.without(Technique::LiftedLp).run().unwrap();
        assert_eq!(optimum.status, Status::Optimal, "{constraint}");
    }
}

#[test]
fn senseless_settings_are_errors() {
    assert!(matches!(Optimizer::new(&system(CAMEL)).relative_gap(-1.0).run(), Err(SearchError::Setting(_))));
    assert!(matches!(
        Optimizer::new(&system("variables x; constraints x = 1; end")).run(),
        Err(SearchError::Setting(_))
    ));
}

#[test]
fn first_order_conditions_keep_only_possible_minimisers() {
    let system = system("variables x in [0,9]; y in [0,9]; minimize (x-1)^2 + y; constraints x <= 5; end");
    let contracted = |x: Interval| {
        let mut region = IntervalBox::from([x, Interval::new(0.0, 9.0), Interval::ENTIRE]);
        FirstOrder::new(&system).contract(&mut region, Hints::default()).map(|()| [region[0], region[1]])
    };
    assert_eq!(contracted(Interval::new(2.0, 3.0)), Err(Empty));
    assert_eq!(contracted(Interval::new(4.0, 6.0)), Ok([Interval::new(4.0, 6.0), Interval::ZERO]));
    let [x, _] = contracted(Interval::new(0.5, 3.0)).unwrap();
    assert!(x.contains(1.0) && x.width() < 1e-12);
}

#[test]
fn the_second_order_bound_holds_near_a_local_optimum_and_no_further() {
    // The Hessian is indefinite, and positive only along the constraint.
    let system =
        system("variables x in [-9,9]; y in [-9,9]; minimize -x*y - (x-y)^4/100; constraints x + y = 2; end");
    let optimum = Sqp::new(&system).minimize(&[1.5, 0.0], &system.domain(), 1.0, Hints::default()).clone();
    assert!(
        (optimum.point[0] - 1.0).abs() < 1e-8 && (optimum.multipliers[1] - 1.0).abs() < 1e-6,
        "{optimum:?}"
    );
    let refutes = |radius, level| {
        SecondOrder::new(&system).refutes(
            &[Interval::ONE.inflate(radius); 2],
            &optimum,
            level,
            Hints::default(),
        )
    };
    assert!(refutes(0.3, -1.0 - 1e-9));
    assert!(!refutes(0.3, -1.0 + 1e-9) && !refutes(8.0, -1.0 - 1e-9));
}

#[test]
fn searches_of_the_parts_of_a_frontier_merge_into_the_optimum() {
    for (sense, value) in [("minimize", -1.031_628_453_489_877), ("maximize -", 1.031_628_453_489_877)] {
        let system = system(&format!(
            "variables x in [-3,3]; y in [-2,2]; {sense} (4*x^2 - 2.1*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4);"
        ));
        let start = sharp(&system).search(Search::default().threads(1).max_cells(5)).run().unwrap();
        assert!(start.frontier.open.len() > 1);
        let parts = start.frontier.open.iter().map(|open| {
            let frontier = Frontier::new(vec![open.clone()], start.frontier.settled);
            sharp(&system).run_from(frontier, None).unwrap()
        });
        let mut parts: Vec<_> = parts.collect();
        let whole = sharp(&system).merge(parts.clone()).unwrap();
        assert!(whole.status == Status::Optimal && whole.lower <= value && value <= whole.upper, "{whole:?}");

        parts.extend([parts[0].clone(), start.clone()]);
        let with_open = sharp(&system).merge(parts).unwrap();
        assert!(matches!(with_open.status, Status::Stopped(_)) && with_open.point == whole.point);
        assert!(with_open.lower <= value && value <= with_open.upper);
    }
}

#[test]
fn a_variable_stays_unsplit_in_an_independent_piece() {
    let system = system(
        "variables x in [0,1]; u in [-9,9]; v in [-9,9]; minimize (x - 0.5)^2 + sin(u*v) + cos(3*u + v) + u*v/99;",
    );
    let only_hc4 = |unsplit: &[usize]| {
        let optimizer = sharp(&system).contractor(tahr_ctc::hc4).never_split(unsplit.iter().copied());
        optimizer.relative_gap(1e-2).run().unwrap()
    };
    assert_eq!(only_hc4(&[0]).status, Status::Optimal);
    let stuck = only_hc4(&[1, 2]);
    assert!(stuck.status == Status::Undecided && stuck.cells < 10, "{stuck:?}");
}

#[test]
fn a_convex_quadratic_needs_no_domain_and_another_ends() {
    assert_optimum(&sharp(&system("variables x; y; minimize (x-1)^2 + (y-2)^2 + x*y;")).run().unwrap(), 1.0);
    assert_optimum(
        &sharp(&system("variables x; y; minimize x^2 + y^2 + x*y - x;")).run().unwrap(),
        -1.0 / 3.0,
    );
    // The origin is a local minimum of each, but neither is bounded below.
    for goal in ["x^2 + y^2 + 2.000001*x*y", "x^2 + y^2 - 1e-30*x^2*y^2"] {
        let optimum = sharp(&system(&format!("variables x; y; minimize {goal};"))).run().unwrap();
        assert_eq!((optimum.status, optimum.lower), (Status::Unbounded, f64::NEG_INFINITY), "{goal}");
    }
}

#[test]
fn an_entropy_may_reach_down_to_zero() {
    let least = (-1.0_f64).exp();
    assert_optimum(&sharp(&system("variables x in [0,1]; minimize x*ln(x);")).run().unwrap(), -least);
    assert_optimum(&sharp(&system("variables x in [0,1]; minimize x^x;")).run().unwrap(), (-least).exp());
    let mixture = "variables x[3] in [0,1]; minimize sum(i=1:3, x(i)*(i + ln(x(i)))); constraints sum(i=1:3, x(i)) = 1; end";
    assert_optimum(&sharp(&system(mixture)).run().unwrap(), -(least + least.powi(2) + least.powi(3)).ln());
}
