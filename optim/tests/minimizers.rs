//! Covers of all global minimisers, against points that are worked out by hand.

use std::f64::consts::{E, FRAC_1_SQRT_2, PI, SQRT_2, TAU};

use tahr_expr::System;
use tahr_optim::{Class, Enclosure, Optimizer, Optimum, Search, Status, Stop};

fn system(text: &str) -> System {
    tahr_model::parse("test", text).unwrap().into_system()
}

fn exact(system: &System) -> Optimizer<'_> {
    Optimizer::new(system).thickness(0.0).search(Search::default().threads(1)).minimizers()
}

fn boxes(optimum: &Optimum) -> &[Enclosure] {
    optimum.minimizers.as_deref().unwrap()
}

/// The points are doubles, a few roundings away from the true ones.
fn holds(enclosure: &Enclosure, point: &[f64]) -> bool {
    enclosure.region.iter().zip(point).all(|(side, &x)| side.inflate(1e-15 * x.abs()).contains(x))
}

#[track_caller]
fn assert_certified(optimum: &Optimum, points: &[&[f64]]) {
    assert!(optimum.status == Status::Optimal && boxes(optimum).len() == points.len(), "{optimum:?}");
    for (enclosure, point) in boxes(optimum).iter().zip(points) {
        let is_sharp = enclosure.region.iter().all(|side| side.width() <= 1e-11 * side.mag());
        assert!(
            enclosure.class == Class::Solution && is_sharp && holds(enclosure, point),
            "{point:?}: {enclosure:?}"
        );
    }
}

#[track_caller]
fn assert_all_certified(cases: &[(&str, &[&[f64]])]) {
    for (text, points) in cases {
        assert_certified(&exact(&system(text)).run().unwrap(), points);
    }
}

const BRANIN: &str = "variables x in [-5, 10]; y in [0, 15];
    minimize (y - 5.1/(4*pi^2)*x^2 + 5/pi*x - 6)^2 + 10*(1 - 1/(8*pi))*cos(x) + 10;";
const BRANIN_POINTS: [&[f64]; 3] = [&[-PI, 12.275], &[PI, 2.275], &[3.0 * PI, 2.475]];

#[test]
fn ties_are_all_certified_and_near_ties_are_discarded() {
    assert_all_certified(&[
        (BRANIN, &BRANIN_POINTS),
        ("variables x in [-1, 13]; maximize cos(x - 1);", &[&[1.0], &[1.0 + TAU]]),
        ("variables x; minimize (x^2 - 1)^2 + 1e-12*(x - 1)^2 + 1;", &[&[1.0]]),
        ("variables x; minimize ((x - 1)*(x - 1.000001))^2;", &[&[1.0], &[1.000001]]),
        ("variables a in [0, 1e9]; b in [0, 1e-6]; minimize (a*b - 6)^2 + (1e8*b - 2)^2;", &[&[3e8, 2e-8]]),
    ]);
}

#[test]
fn minimisers_on_bounds_and_on_constraints_are_certified() {
    let radius = (165.0 / PI).cbrt();
    assert_all_certified(&[
        ("variables x in [-0.3, 0.3]; y; minimize (y - x)^2 - x^2;", &[&[-0.3, -0.3], &[0.3, 0.3]]),
        ("variables x in [0, 1]; y in [0, 1]; minimize x^2*(1 + y) + (y - 0.3)^2;", &[&[0.0, 0.3]]),
        ("variables x in [0.3, 0.3]; y; minimize exp(y) - y/x;", &[&[0.3, -(0.3_f64.ln())]]),
        (
            "variables x; y; maximize x*y; constraints x^2 + y^2 <= 1; end",
            &[&[-FRAC_1_SQRT_2; 2], &[FRAC_1_SQRT_2; 2]],
        ),
        (
            "variables a in [0, oo]; b in [0, oo]; maximize 3*a + 5*b; constraints b <= 6; 3*a + 2*b <= 19; end",
            &[&[7.0 / 3.0, 6.0]],
        ),
        (
            "variables r in [0, oo]; h in [0, oo]; minimize r^2 + r*h; constraints pi*r^2*h = 330; end",
            &[&[radius, 2.0 * radius]],
        ),
        (
            "variables x; y; minimize x^2 + y^2; constraints or(x + y >= 2, x - y <= -2); end",
            &[&[-1.0, 1.0], &[1.0, 1.0]],
        ),
    ]);
}

#[test]
fn integers_are_fixed_in_a_certificate() {
    assert_all_certified(&[
        (
            "variables n; x; minimize (n - 2.5)^2 + (3*x - n)^2; constraints integer(n); end",
            &[&[2.0, 2.0 / 3.0], &[3.0, 1.0]],
        ),
        (
            "variables n in [0, 9]; minimize (floor(n/2) - 2)^2; constraints integer(n); end",
            &[&[4.0], &[5.0]],
        ),
        // Switching u off leaves x no room, and the decimals tie.
        (
            "variables x in [0, 9]; u in [0, 1]; minimize 2*u - x/9; constraints x <= 9*u; integer(u); end",
            &[&[0.0, 0.0]],
        ),
        (
            "variables a in [0, 1]; b in [0, 1]; maximize a + b;
             constraints 0.1*a + 0.2*b <= 0.3; integer(a); integer(b); end",
            &[&[1.0, 1.0]],
        ),
    ]);
}

#[test]
fn the_basin_of_a_convex_problem_is_its_whole_domain() {
    // The nearest point of this simplex to (0.1, 0.2, …, 1.2) has xᵢ = max(0, i/10 − 0.825).
    let system = system(
        "variables x[12] in [0, 1]; minimize sum(i=1:12, (x(i) - i/10)^2); constraints sum(i=1:12, x(i)) = 0.9; end",
    );
    let optimum = exact(&system).search(Search::default().threads(1).max_cells(5)).run().unwrap();
    let [only] = boxes(&optimum) else { panic!("{optimum:?}") };
    let point: Vec<f64> = (1..=12).map(|i| f64::from((100 * i - 825).max(0)) / 1000.0).collect();
    assert!(only.class == Class::Solution && holds(only, &point), "{only:?}");
}

#[test]
fn a_tolerance_moves_the_minimiser_that_is_covered() {
    let circle = system("variables x in [0, 9]; minimize x; constraints x^2 = 2; end");
    assert_certified(&exact(&circle).run().unwrap(), &[&[SQRT_2]]);
    assert_certified(&exact(&circle).thickness(1e-8).run().unwrap(), &[&[(2.0 - 1e-8_f64).sqrt()]]);
    let outside = system("variables x in [0, 9]; minimize x; constraints x^2 >= 2; end");
    assert_certified(&exact(&outside).widening(0.5).run().unwrap(), &[&[1.5_f64.sqrt()]]);
}

#[test]
fn the_minimisers_of_independent_pieces_combine() {
    let points: [&[f64]; 4] =
        [&[-1.0, 1.0 / E, -2.0], &[-1.0, 1.0 / E, 2.0], &[1.0, 1.0 / E, -2.0], &[1.0, 1.0 / E, 2.0]];
    let mut optimum =
        exact(&system("variables x; y in [0, 9]; z; minimize (x^2 - 1)^2 + y*ln(y) + (z^2 - 4)^2;"))
            .run()
            .unwrap();
    optimum
        .minimizers
        .as_mut()
        .unwrap()
        .sort_by_key(|it| (it.region[0].mid() > 0.0, it.region[2].mid() > 0.0));
    assert_certified(&optimum, &points);

    let many = exact(&system("variables x[30]; minimize sum(i=1:30, (x(i)^2 - 1)^2);")).run().unwrap();
    let corner: Vec<f64> = (0..30).map(|i| if i % 3 == 0 { 1.0 } else { -1.0 }).collect();
    assert!(boxes(&many).len() <= 1000 && boxes(&many).iter().any(|it| holds(it, &corner)));
}

#[test]
fn an_irregular_minimiser_gets_one_small_box_without_a_certificate() {
    for (text, point, width) in [
        ("variables x; y; minimize abs(x - 0.3) + abs(x + y - 1);", [0.3, 0.7], 1e-12),
        ("variables x; y; minimize (x - 1)^4 + (x - y)^2;", [1.0, 1.0], 1e-3),
    ] {
        let optimum = exact(&system(text)).run().unwrap();
        let [only] = boxes(&optimum) else { panic!("{optimum:?}") };
        assert!(
            only.class == Class::Unknown && holds(only, &point) && only.region.width() < width,
            "{only:?}"
        );
    }
}

#[test]
fn a_continuum_ends_in_a_few_boxes_that_follow_it() {
    let optimum = exact(&system("variables x; y; minimize (x^2 + y^2 - 1)^2;")).run().unwrap();
    let is_covered = |point: &[f64]| boxes(&optimum).iter().any(|it| holds(it, point));
    assert!(optimum.status == Status::Optimal && boxes(&optimum).len() <= 256);
    assert!(boxes(&optimum).iter().all(|it| it.class == Class::Unknown));
    assert!((0..999).map(f64::from).all(|angle| is_covered(&[angle.cos(), angle.sin()])));
    assert!(!is_covered(&[0.0, 0.0]) && !is_covered(&[0.9, 0.9]));
}

#[test]
fn nothing_is_certified_where_there_is_no_minimiser() {
    let infeasible = exact(&system("variables x; minimize x; constraints x^2 <= -1; end")).run().unwrap();
    assert!(infeasible.status == Status::Infeasible && boxes(&infeasible).is_empty());
    for text in ["variables x; minimize x^3;", "variables x in [-1, 1]; minimize x; constraints x > 0; end"] {
        let optimum = exact(&system(text)).run().unwrap();
        assert!(boxes(&optimum).iter().all(|it| it.class == Class::Unknown), "{optimum:?}");
    }
}

#[test]
fn a_search_that_is_stopped_again_and_again_covers_and_finishes() {
    let system = system(BRANIN);
    let step = || exact(&system).search(Search::default().threads(1).max_cells(2));
    let mut optimum = step().run().unwrap();
    assert_eq!(optimum.status, Status::Stopped(Stop::CellLimit));
    for _ in 0..200 {
        assert!(BRANIN_POINTS.iter().all(|point| boxes(&optimum).iter().any(|it| holds(it, point))));
        if optimum.status == Status::Optimal {
            break;
        }
        assert!(boxes(&optimum).iter().any(|it| it.class == Class::Pending));
        let optimizer = step().minimizers_in(boxes(&optimum).iter().map(|it| it.region.clone()));
        let point = optimum.point.map(|point| point.mid());
        optimum = optimizer.run_from(optimum.frontier, point.as_deref()).unwrap();
    }
    assert_certified(&optimum, &BRANIN_POINTS);
}

#[test]
fn threads_certify_each_minimiser_once() {
    // Both cosines are 1 where x + y and x − y are multiples of 2π: at 7² + 6² points.
    let system = system("variables x in [-20, 20]; y in [-20, 20]; maximize cos(x + y) + cos(x - y);");
    let optimum = exact(&system).search(Search::default().threads(4)).run().unwrap();
    assert!(boxes(&optimum).len() == 85 && boxes(&optimum).iter().all(|it| it.class == Class::Solution));
}
