//! Models as people write them: without bounds, with poles, with redundant equations, and with floods to avoid.

mod common;

use std::f64::consts::{PI, SQRT_2};

use common::{assert_roots, classes, covers, solve, system};
use tahr_ctc::Hints;
use tahr_solver::{Class, Reason, Search, Solutions, Solver, Status, Technique, Witness};

#[track_caller]
fn assert_exactly(count: usize, variables: &str, constraints: &str) -> Solutions {
    let solutions = solve(variables, constraints);
    assert_eq!(classes(&solutions), vec![Class::Solution; count], "{constraints}: {solutions:?}");
    solutions
}

fn is_near(solutions: &Solutions, point: &[f64]) -> bool {
    let holds = |region: &[tahr_interval::Interval]| {
        region.iter().zip(point).all(|(side, &x)| side.inflate(1e-9).contains(x))
    };
    solutions.boxes.iter().any(|enclosure| holds(&enclosure.region))
}

fn reasons(solutions: &Solutions) -> Vec<Reason> {
    assert_eq!(solutions.status, Status::Complete);
    let mut reasons: Vec<_> =
        solutions.of(Class::Unknown).map(|enclosure| enclosure.reason.unwrap()).collect();
    reasons.dedup();
    reasons
}

#[test]
fn polynomials_and_quotients_without_bounds_have_exactly_their_roots() {
    assert_roots(&solve("x", "x^3 - 2*x^2 = 9"), &[[3.0]]);
    assert_roots(&solve("x", "5*x/(4 + x^2) = 1"), &[[1.0], [4.0]]);
    assert_roots(&solve("x in [-1e200, 1e200]", "x^3 - 1e15*x^2 + x = 1e15"), &[[1e15]]);
    assert_roots(&solve("x; y", "x^2 - 4*y^2 = 9; x - 2*y = 1"), &[[5.0, 2.0]]);
    assert_exactly(9, "x; y", "4*x*(x^2+y-11) + 2*(x+y^2-7) = 0; 2*(x^2+y-11) + 4*y*(x+y^2-7) = 0");
    assert_exactly(6, "x; y; z; l", "2*x + y = l*x; x + 3*y + z = l*y; y + 5*z = l*z; x^2+y^2+z^2 = 1");
}

#[test]
fn growth_decides_transcendental_equations_without_bounds() {
    assert!(covers(&assert_exactly(3, "x", "2^x = x^2"), &[4.0]));
    assert!(covers(&assert_exactly(2, "x", "exp(2*x-6) - exp(x-3) = 2*(x - 3)"), &[3.0]));
    assert_roots(
        &solve("x; y", "sqrt((x-14)^2 + y^2) - sqrt(x^2 + y^2) = 2; x + y = 17; y > 11"),
        &[[5.0, 12.0]],
    );
}

#[test]
fn a_large_linear_system_needs_no_bounds() {
    let rows = "for i=1:40; sum(j=1:40, sin(i*i*j*j*j + i)*(x(j) - j)) = 0; end";
    assert!(covers(&assert_exactly(1, "x[40]", rows), &(1..=40).map(f64::from).collect::<Vec<_>>()));
}

#[test]
fn endless_roots_are_complete_within_a_radius() {
    for threads in [1, 3] {
        let waves = system("x", "sin(x) = 0.5");
        let solutions = Solver::new(&waves).search(Search::default().threads(threads)).run().unwrap();
        assert_eq!(reasons(&solutions), [Reason::Far]);
        let radius =
            solutions.of(Class::Unknown).map(|far| far.region[0].mig()).fold(f64::INFINITY, f64::min);
        let roots = (-9000..9000)
            .flat_map(|turn| [1.0, 5.0].map(|sixths| (f64::from(turn) * 12.0 + sixths) * PI / 6.0));
        assert!(radius >= 40.0 && solutions.count(Class::Unknown) == 2);
        assert!(roots.clone().all(|root| is_near(&solutions, &[root])));
        assert!(solutions.count(Class::Solution) >= roots.filter(|root| root.abs() < radius - 1.0).count());
    }
}

#[test]
fn roots_near_the_origin_come_first_and_a_stop_loses_none() {
    let waves = system("x", "cos(x) = 0");
    let first = Solver::new(&waves).search(Search::default().threads(1).max_solutions(2)).run().unwrap();
    assert!(first.of(Class::Solution).all(|root| root.region[0].mag() < 2.0));
    assert!(is_near(&first, &[1000.5 * PI]) && is_near(&first, &[-7.5 * PI]));
}

#[test]
fn overflow_and_underflow_hide_no_root() {
    assert_exactly(63, "x in [700, 900]", "cos(x)*cosh(x) + 1 = 0");
    assert_exactly(32, "x in [750, 850]", "sin(x)*cosh(x) = cos(x)*sinh(x)");
    assert_exactly(2, "t in [0, 1e5]", "exp(-0.1*t) - 3*exp(-0.4*t) + 2.2*exp(-0.9*t) = 0");
    assert_roots(&solve("x in [-500, 500]", "exp(-(x - 100)^2) = exp(-(x + 20)^2)"), &[[40.0]]);
}

#[test]
fn poles_and_holes_leave_no_box() {
    assert_exactly(2, "x in [-20, 20]", "(1 - cos(x))/x^2 = 0.3");
    assert_exactly(1, "x", "x*exp(x)/(exp(x) - 1) = 5");
    assert_exactly(1, "r in [-0.5, oo]", "200000*r/(1 - (1 + r)^(-360)) = 1200");
    assert_exactly(1, "t in [0, 200]", "(110 - t)/ln((150 - t)/40) = 55");
    assert_exactly(1, "x in [0, 1]", "sin(x - 0.3)/(x^2 - 0.09) = 1");
    assert_exactly(0, "x", "(x^2 - 0.01)/(x - 0.1) = 0.2");
    assert_exactly(0, "x in [-9, 9]", "(x + 4)*sqrt(x)/sqrt(x) = 0");
    assert_exactly(0, "x; y", "(x + y)^2 - x^2 - 2*x*y > y^2");
}

#[test]
fn dependent_equations_are_certified() {
    let cycle = "-1.1*a/(0.1+a) + 0.9*b/(0.2+b) = 0; 1.1*a/(a+0.1) - 0.9*b/(b+0.2) = 0; a + b = 1";
    assert_exactly(1, "a in [0, oo]; b in [0, oo]", cycle);
    assert_roots(&solve("x in [0, 9]", "x^2 = 2; x^4 = 4"), &[[SQRT_2]]);
    assert_exactly(0, "x; y", "x + 2*y = 3; 0.1*x + 0.2*y = 0.30000000000000001");
    // The dependent equation is undefined at the negative root.
    assert_roots(&solve("x in [-9, 9]", "x^2 = 2; x^2 + 0*ln(x) = 2"), &[[SQRT_2]]);
    let at_a_pole = solve("x in [1.1, 1.9]", "x^2 = 2; (x^2 - 2)*tan(pi*x^2/4) = 0");
    assert_eq!(classes(&at_a_pole), [Class::Unknown]);
    let line = solve("x in [0, 1]; y in [0, 9]", "x + 2*y = 3; 0.1*x + 0.2*y = 0.3");
    assert!(line.boxes.iter().all(|piece| piece.class == Class::Solution && piece.parameters.len() == 1));
}

#[test]
fn a_root_exactly_on_a_bound_is_decided() {
    let species = "x*(2 - x^2 - 0.5*y) = 0; y*(3 - y^2 - 0.4*x) = 0";
    assert!(covers(&assert_exactly(4, "x in [0, oo]; y in [0, oo]", species), &[SQRT_2, 0.0]));
    assert_exactly(1, "x in [0.3, 1]; y in [0, 9]", "x + y^2 = 2.3; y^2 = 2");
    assert_exactly(1, "x in [0, 9]", "3*x = 1; 6*x <= 2");
    assert_exactly(0, "x in [0, 9]", "x^2 = 0.01; x < 0.1");
    assert_eq!(solve("x in [0.3, 1]", "x = 0.3 - 1e-40").count(Class::Solution), 0);
}

#[test]
fn integers_under_decimals_are_exact() {
    let coins = "integer(q); integer(d); 0.25*q + 0.1*d = ";
    assert_exactly(6, "q in [0, oo]; d in [0, oo]", &format!("{coins} 2.7"));
    assert_eq!(
        solve("q in [0, 20]; d in [0, 30]", &format!("{coins} 2.7 + 1e-30")).count(Class::Solution),
        0
    );
}

#[test]
fn roots_under_a_disjunction_are_certified_once() {
    assert_roots(&solve("x in [-5, 5]", "or(x^2 = 2, x^3 = 8, x = 9)"), &[[-SQRT_2], [SQRT_2], [2.0]]);
    assert_roots(&solve("x in [0, 5]", "or(x^2 = 2, x^4 = 4)"), &[[SQRT_2]]);
    let kkt = "2*(x - 2) + m = 0; 2*(y - 1) + m = 0; x + y <= 2; or(m = 0, x + y = 2)";
    assert_roots(&solve("x; y; m in [0, oo]", kkt), &[[1.5, 0.5, 1.0]]);
    assert_exactly(3, "x in [-5, 5]; y in [-5, 5]", "atleast(2, x = 1, y = 2, x + y = 4)");
    // Two roots in one ulp, and a root at the end of a range, are not one solution.
    assert_eq!(solve("x in [0, 5]", "or(x = 0.1, x = 0.1 + 1e-30)").count(Class::Solution), 0);
    assert_eq!(solve("x in [0, 5]", "or(x^2 = 2, x^2 >= 2)").count(Class::Solution), 0);
}

#[test]
fn ill_conditioned_roots_are_certified_in_high_precision() {
    let triple = "x^3 - 3*x^2 + 3*x - 1 = 1e-12*(x - 1)";
    assert_roots(&solve("x in [0, 3]", triple), &[[0.999999], [1.0], [1.000001]]);
    let hilbert = assert_exactly(1, "x[12]", "for i=1:12; sum(j=1:12, (x(j) - 1)/(i + j - 1)) = 0; end");
    assert!(covers(&hilbert, &[1.0; 12]));
}

#[test]
fn each_doubt_has_its_reason() {
    let reason = |variables, constraints| reasons(&solve(variables, constraints));
    assert_eq!(reason("x in [0, 3]", "x^2 - 2*sqrt(2)*x + 2 = 0"), [Reason::Singular]);
    assert_eq!(reason("x in [0, 9]", "x^2 = 2; 2*ln(x) = ln(2)"), [Reason::Overdetermined]);
    assert_eq!(
        reason("x in [-1, 1]; y in [-1, 1]", "x*y/(x^2 + y^2) = 0.3; x = y^2 + y/7"),
        [Reason::Undefined]
    );
    assert_eq!(reason("x in [0, 9]", "or(x = 2, x^2 > 10)"), [Reason::Precision]);
    assert_eq!(reason("x in [0, 9]", "x = [0.9, 1.1]; x = [1.05, 1.5]"), [Reason::Uncertain]);
    assert_eq!(reason("x in [-9, 9]", "x^2 = [-1, 4]"), [Reason::Uncertain]);
    assert_eq!(reason("x in [0, 2]; y in [0, 2]", "x^2 + y^2 <= 1"), [Reason::Precision]);
}

#[test]
fn a_surface_of_singular_roots_ends_and_spares_the_regular_one() {
    let sphere = "r = x^2 + y^2 + z^2 - 25; x*r = 0; y*r = 0; (z - 1)*r = 0";
    let solutions = solve("x in [-9, 9]; y in [-9, 9]; z in [-9, 9]", sphere);
    assert!(reasons(&solutions) == [Reason::Singular] && solutions.boxes.len() < 15_000);
    assert!(
        solutions.boxes[0].class == Class::Solution && solutions.boxes[0].region.contains(&[0.0, 0.0, 1.0])
    );
    for point in [[3.0, 4.0, 0.0], [0.0, -3.0, 4.0], [-4.0, 0.0, -3.0], [5.0, 0.0, 0.0]] {
        assert!(covers(&solutions, &point));
    }
}

#[test]
fn a_tangent_is_cleared_like_any_other_quotient() {
    let angles = [[PI / 6.0], [5.0 * PI / 6.0]];
    let solutions = assert_exactly(2, "x in [0, 6]", "tan(x)*cos(x) = 0.5");
    assert!(angles.iter().all(|angle| is_near(&solutions, angle)));
    // Both sides have a pole at 3π/2.
    assert_exactly(1, "x in [2, 7]", "tan(x) = 1/cos(x) + 2");
}

#[test]
fn crowding_roots_and_flat_tails_end() {
    let crowd = solve("x in [-1, 1]", "sin(1/x) = 0.5");
    assert!(reasons(&crowd) == [Reason::Undefined] && covers(&crowd, &[1e-12]));
    assert_eq!(reasons(&solve("x", "atan(x) = pi/2")), [Reason::Far]);
    assert_eq!(reasons(&solve("x in [1e15, 1e18]", "atan(x) = pi/2")), [Reason::Singular]);
}

#[test]
fn wide_uncertain_constants_give_a_few_boxes() {
    let solutions = solve("x in [-9, 9]; y in [-9, 9]", "x^2 + y^2 = [1, 4]; y = [0.5, 3]*x^2 - [0, 2]");
    assert!(reasons(&solutions) == [Reason::Uncertain] && solutions.boxes.len() <= 4);
    assert!([[1.0, 1.0], [0.0, -2.0], [-1.5, 0.0]].iter().all(|point| covers(&solutions, point)));
    assert!(!covers(&solutions, &[3.0, 0.0]));
}

#[test]
fn a_witness_is_found_at_a_tie_and_under_a_disjunction() {
    let is_proved = |constraints, point: [f64; 2]| {
        Witness::new(&system("x in [0, 1]; y in [0, 1]", constraints))
            .near(&point, Hints::default())
            .is_some()
    };
    assert!(is_proved("0.1*x + 0.2*y <= 0.3", [1.0, 1.0]) && !is_proved("0.1*x + 0.2*y < 0.3", [1.0, 1.0]));
    assert!(is_proved("3*x <= 1; 3*x >= 1", [1.0 / 3.0, 0.123]));
    assert!(is_proved("or(x^2 + y^2 = 0.7, x > 2)", [0.5, 0.45_f64.sqrt()]));
    assert!(is_proved("x^2 + y^2 = 0.7; 0.1*x^2 + 0.1*y^2 = 0.07", [0.5, 0.45_f64.sqrt()]));
    assert!(!is_proved("0.1*x + 0.2*y <= 0.3 - 1e-30", [1.0, 1.0]));
}

#[test]
fn every_technique_can_be_switched_off_without_losing_a_root() {
    let system = system("x; y in [-9, 9]", "x/(1 + x^2) = 0.4; sin(y)/y = sin(x)/x; y > 0");
    for &technique in Technique::ALL {
        let solutions = Solver::new(&system).without(technique).run().unwrap();
        assert!(covers(&solutions, &[0.5, 0.5]) && covers(&solutions, &[2.0, 2.0]), "{technique:?}");
        assert_eq!(solutions.count(Class::Solution), 2, "{technique:?}");
    }
}
