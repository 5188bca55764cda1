//! What the solver proves of each kind of system.

mod common;

use std::f64::consts::{PI, SQRT_2};

use common::{assert_roots, classes, covers, solve, system};
use tahr_ctc::hc4;
use tahr_expr::System;
use tahr_paver::LargestFirst;
use tahr_solver::{Class, Search, SearchError, Solver, Status, Stop};

#[test]
fn roots_come_once_in_order_and_to_full_precision() {
    let roots = solve("x in [-9,9]; y in [-9,9]", "x^2 = 2; y^3 = y");
    assert_roots(&roots, &[-SQRT_2, SQRT_2].map(|x| [-1.0, 0.0, 1.0].map(|y| [x, y])).concat());
}

#[test]
fn a_root_on_a_split_point_or_a_domain_bound_is_certified_once() {
    assert_roots(&solve("x in [0,20]", "x*(x-9)*(x-20) = 0"), &[[0.0], [9.0], [20.0]]);
}

#[test]
fn roots_closer_than_the_precision_are_never_certified_as_one() {
    let solutions = solve("x in [0,3]", "(x-1)*(x-1.0000001) = 0");
    assert!(covers(&solutions, &[1.0]) && covers(&solutions, &[1.0000001]));
    assert!(solutions.of(Class::Solution).all(|root| root.region.width() < 1e-7));
}

#[test]
fn poles_and_jumps_lose_no_root_and_invent_none() {
    let tangent = solve("x in [-1,7]", "tan(x) = 0");
    assert_eq!(tangent.count(Class::Solution), 3);
    assert!([0.0, PI, 2.0 * PI].iter().all(|&x| covers(&tangent, &[x])));
    assert_eq!(solve("x in [-3,3]", "x + sign(x) = 0.5").count(Class::Solution), 0);
    assert_eq!(solve("x in [-3,3]", "x + 0/x = 0").count(Class::Solution), 0);
}

#[test]
fn an_undecided_side_condition_makes_a_boundary_box() {
    assert_eq!(classes(&solve("x in [0,2]", "x^2 = 2; x^4 <= 4")), [Class::Boundary]);
    assert_eq!(classes(&solve("x in [pi,4]", "sin(x) = 0")), [Class::Boundary]);
    assert_eq!(solve("x in [0,2]", "x^2 = 1; x < 1").status, Status::Infeasible);
}

#[test]
fn a_multiple_root_is_one_small_unknown_box() {
    for precision in [1e-3, 1e-6] {
        let system = system("x in [-5,5]; y in [-5,5]", "x^3 - 3*x^2 + 3*x = 1; y^2 = 2*x*y - x^2");
        let solutions = Solver::new(&system).precision(precision).run().unwrap();
        assert_eq!(classes(&solutions), [Class::Unknown]);
        assert!(covers(&solutions, &[1.0, 1.0]) && solutions.boxes[0].region.width() < 0.05);
    }
}

#[test]
fn a_curve_of_singular_roots_is_not_merged_into_one_box() {
    let solutions = solve("x in [0,1]; y in [0,1]", "x*(x - y) = y - x; exp(x - y) = 1");
    assert!(
        solutions
            .boxes
            .iter()
            .all(|enclosure| enclosure.class == Class::Unknown && enclosure.region.width() <= 1e-3)
    );
    assert!(covers(&solutions, &[0.3, 0.3]));
}

#[test]
fn an_over_determined_system_certifies_only_what_holds_exactly() {
    assert_roots(&solve("x in [-9,9]; y in [-9,9]", "x + y = 3; x*y = 2; y = x^2 + 1"), &[[1.0, 2.0]]);
    let inexact = solve("x in [0,9]", "x^2 = 2; 2*ln(x) = ln(2)");
    assert!(classes(&inexact) == [Class::Unknown] && covers(&inexact, &[SQRT_2]));
    assert_eq!(solve("x in [0,9]", "x^2 = 2; x^4 = 4.0000001").status, Status::Infeasible);
}

#[test]
fn integer_variables_come_out_exact() {
    let triples = solve(
        "a in [1,15]; b in [1,15]; c in [1,15]",
        "integer(a); integer(b); integer(c); a^2+b^2 = c^2; a < b",
    );
    assert_roots(&triples, &[[3.0, 4.0, 5.0], [5.0, 12.0, 13.0], [6.0, 8.0, 10.0], [9.0, 12.0, 15.0]]);
    assert_roots(
        &solve("n in [0,2]; x in [0,9]", "integer(n); x^2 = 1 + n/2*n*n/4"),
        &[[0.0, 1.0], [1.0, 1.125_f64.sqrt()], [2.0, SQRT_2]],
    );
}

#[test]
fn a_curve_is_certified_piece_by_piece() {
    let circle = solve("x in [-2,2]; y in [-2,2]", "x^2 + y^2 = 1");
    assert!(circle.boxes.len() < 100 && circle.boxes.iter().all(|piece| piece.class == Class::Solution));
    assert!((0..100).map(f64::from).all(|angle| covers(&circle, &[angle.cos(), angle.sin()])));
    for piece in &circle.boxes {
        let [parameter] = piece.parameters[..] else { panic!("a curve has one parameter") };
        let (given, other) = (piece.region[parameter], piece.region[1 - parameter]);
        for value in [given.lo(), given.mid(), given.hi()] {
            let root = (1.0 - value * value).sqrt();
            assert!(other.inflate(1e-12).contains(root) != other.inflate(1e-12).contains(-root));
        }
    }
}

#[test]
fn inequalities_give_inner_boxes_only_where_they_are_defined() {
    let solutions = solve("x in [-3,3]", "sqrt(x^2 - 1) <= 2");
    let inner: f64 = solutions.of(Class::Inner).map(|inner| inner.region.width()).sum();
    assert!((0.0..0.01).contains(&(2.0 * (5.0_f64.sqrt() - 1.0) - inner)));
    assert!(solutions.of(Class::Inner).all(|inner| inner.region[0].mig() >= 1.0));
}

#[test]
fn an_inner_box_stays_inside_a_decimal_domain() {
    let solutions = solve("x in [0.1,1]", "x >= 0");
    assert_eq!(classes(&solutions), [Class::Inner, Class::Boundary]);
    assert_eq!(solutions.boxes[0].region[0].lo(), 0.1);
}

#[test]
fn an_uncertain_constant_gives_one_box_for_all_its_values() {
    let solutions = solve("x in [0,9]", "x^2 = [3.9,4.1]");
    assert_eq!(classes(&solutions), [Class::Solution]);
    assert!(covers(&solutions, &[3.9_f64.sqrt()]) && covers(&solutions, &[4.1_f64.sqrt()]));
}

#[test]
fn a_constant_blurred_by_rounding_gives_one_box() {
    let solutions = solve("x in [-99,99]", "x = 100000000000000007 - 100000000000000000");
    assert!(classes(&solutions) == [Class::Solution] && covers(&solutions, &[7.0]));
}

fn many_roots() -> System {
    system("x in [-20,20]; y in [-20,20]; z in [-20,20]", "sin(x)*y = sin(y); cos(y+z) = z/9; sin(3*x) = x/7")
}

#[test]
fn threads_and_strategies_give_the_same_roots_in_the_same_order() {
    let system = many_roots();
    let on = |threads| Solver::new(&system).precision(1e-8).search(Search::default().threads(threads));
    let reference = on(1).run().unwrap();
    assert!(reference.count(Class::Solution) > 50);
    assert_eq!(on(1).run().unwrap().boxes, reference.boxes);
    for other in [on(4), on(1).contractor(hc4(&system)).bisector(LargestFirst)] {
        let other = other.run().unwrap();
        assert_eq!(classes(&other), classes(&reference));
        assert!(other.boxes.iter().zip(&reference.boxes).all(|(a, b)| a.region.intersects(&b.region)));
    }
}

#[test]
fn a_stopped_search_still_covers_every_root() {
    let system = many_roots();
    let partial = Solver::new(&system).search(Search::default().threads(1).max_solutions(5)).run().unwrap();
    assert_eq!((partial.status, partial.count(Class::Solution)), (Status::Stopped(Stop::SolutionLimit), 5));
    for root in Solver::new(&system).run().unwrap().of(Class::Solution) {
        assert!(partial.boxes.iter().any(|enclosure| enclosure.region.intersects(&root.region)));
    }
}

#[test]
fn senseless_settings_are_errors() {
    let line = system("x", "x = 1");
    assert!(matches!(Solver::new(&line).precision(f64::NAN).run(), Err(SearchError::Setting(_))));
    assert!(matches!(Solver::new(&line).contractor(hc4(&many_roots())).run(), Err(SearchError::Setting(_))));
}

#[test]
fn a_limit_on_boxes_counts_those_of_every_class() {
    let text = "variables x in [-2,2]; y in [-2,2]; constraints (x^2 + y^2 - 1)^2 <= 0; end";
    let circle = tahr_model::parse("test", text).unwrap().into_system();
    let partial = Solver::new(&circle).search(Search::default().threads(1).max_boxes(50)).run().unwrap();
    assert_eq!((partial.status, partial.count(Class::Unknown)), (Status::Stopped(Stop::BoxLimit), 50));
}
