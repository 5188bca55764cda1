//! Each relaxation keeps every solution, and is as tight as its theory says.

use fastrand::Rng;
use tahr_ctc::{Contractor, Hints};
use tahr_expr::{Constraint, Expr, System, Tape, variables};
use tahr_interval::{Function, Interval, IntervalBox};
use tahr_lp::{
    Affine, Answer, Goal, InnerTaylor, Lifted, LinearProgram, LpSolver, LpStatus, Polytope, PolytopeHull,
    Relaxation, Simplex, XTaylor,
};

fn system(constraints: impl IntoIterator<Item = Constraint>) -> System {
    System::builder().variables(&variables(["x", "y", "z"]), ..).constraints(constraints).build().unwrap()
}

fn programs(system: &System) -> [LinearProgram; 4] {
    let both =
        XTaylor::new(system).and(Lifted::new(system)).and(Affine::new(system)).and(Lifted::new(system));
    [
        LinearProgram::new(XTaylor::new(system)),
        LinearProgram::new(Affine::new(system)),
        LinearProgram::new(Lifted::new(system)),
        LinearProgram::new(both),
    ]
}

/// The range of z that a program proves, after some rounds of cuts.
fn range_of_z(program: &mut LinearProgram, x: &[Interval], rounds: usize) -> Interval {
    let hints = Hints::default();
    let outcome = program.build(x, hints).and_then(|()| {
        program.touch(&[x[0].mid(), x[1].mid(), 0.0], hints);
        for goal in [Goal::Minimize(2), Goal::Maximize(2)] {
            for _ in 0..=rounds {
                program.tighten(goal, hints)?;
                program.cut(hints);
            }
        }
        Ok(program.polytope().bounds()[2])
    });
    outcome.unwrap_or(Interval::EMPTY)
}

#[test]
fn no_relaxation_cuts_off_a_point_of_a_graph() {
    let [x, y, z] = variables(["x", "y", "z"]);
    let unary = Function::ALL
        .iter()
        .flat_map(|&f| [x.apply(f) - 0.3 * &x, (&x + &y).apply(f) * &y, &x * x.sqr().apply(f) + &y]);
    let others = [
        &x / &y,
        x.pow(&y),
        x.atan2(&y),
        x.min(&y),
        x.max(y.sqr()),
        x.chi(y.ln(), &y * &x),
        y.chi(1.0, y.ln().sqr()),
        x.powi(-3) + x.powi(5),
        x.hypot(&y),
        x.hypot(0.0) - y.hypot(0.5),
        x.modulo(&y),
        x.modulo(-0.75) + &y,
        (3.0 * &x).besselj(-1) + y.bessely(0),
        x.besseli(3) * y.besselk(1),
        x.polygamma(1) - y.polygamma(2),
    ];
    let mut random = Rng::with_seed(3);
    for expr in unary.chain(others) {
        let (tape, mut programs) = (Tape::new(&expr), programs(&system([z.equals(&expr)])));
        for _ in 0..60 {
            let mut side =
                || Interval::point(f64::from(random.i8(-8..8)) / 4.0).inflate(4.0 * random.f64().powi(4));
            let region = [side(), side(), Interval::new(-1e4, 1e4)];
            let ranges = programs.each_mut().map(|program| range_of_z(program, &region, 2));
            for _ in 0..30 {
                let point = region
                    .map(|side| side.clamp(side.lo() + (1.2 * random.f64() - 0.1) * side.width()).into());
                let (value, regularity) = tape.enclose(&point);
                let is_solution = regularity.is_defined() && value.is_subset(region[2]);
                assert!(
                    !is_solution || ranges.iter().all(|range| range.intersects(value)),
                    "{expr} at {point:?} is {value}, not in {ranges:?}"
                );
            }
        }
    }
}

#[test]
fn the_error_shrinks_with_the_square_of_the_width() {
    let [x, y, z] = variables(["x", "y", "z"]);
    // The gradient is zero at (1, 1), so natural evaluation errs in proportion to the width.
    let expr = (&x * &y).ln() + 1.0 / &x + (&y - 1.0).exp() - 2.0 * &y;
    for mut program in programs(&system([z.equals(expr)])) {
        let side = Interval::ONE.inflate(1e-3);
        let range = range_of_z(&mut program, &[side, side, Interval::new(-9.0, 9.0)], 0);
        assert!(range.contains(0.0) && range.width() < 5e-5, "{range}");
    }
}

#[test]
fn cuts_make_the_lifted_relaxation_exact_for_a_convex_function() {
    let [x, y, z] = variables(["x", "y", "z"]);
    let entropy = &x * x.ln() + &y * y.ln();
    let mut program = LinearProgram::new(Lifted::new(&system([z.equals(entropy), (x + y).equals(1.0)])));
    let range = range_of_z(&mut program, &IntervalBox::from([1e-6..=7.0, 1e-6..=0.9, -9.0..=9.0]), 30);
    assert!((0.0..1e-6).contains(&(0.5_f64.ln() - range.lo())), "{range}");
}

#[test]
fn a_shared_product_links_the_constraints_of_the_lifted_relaxation() {
    let [x, y, z] = variables(["x", "y", "z"]);
    let system = system([(&x * &y + &z).equals(1.0), (&y * &x - &z).equals(0.0)]);
    let mut region = IntervalBox::from([-9.0..=9.0, -9.0..=9.0, -9.0..=9.0]);
    PolytopeHull::new(Lifted::new(&system)).contract(&mut region, Hints::default()).unwrap();
    assert_eq!(region[2], Interval::point(0.5));
}

#[test]
fn the_inner_form_holds_only_feasible_points() {
    let [x, y, _] = variables(["x", "y", "z"]);
    let disc: Expr = x.sqr() + y.sqr();
    let mut inner = InnerTaylor::new(&system([disc.within(0.5..=1.0)]));
    let (region, mut found) = (IntervalBox::from([0.5..=0.8, 0.5..=0.8, 0.0..=0.0]), 0);
    for goal in [Goal::Minimize(0), Goal::Maximize(0), Goal::Minimize(1), Goal::Maximize(1)].repeat(5) {
        let mut polytope = Polytope::default();
        polytope.reset(&region);
        assert!(inner.restrict(&region, &mut polytope, Hints::default()));
        let mut answer = Answer::default();
        answer.reset(&polytope);
        if Simplex::default().solve(&polytope, goal, &mut answer, Hints::default()) == LpStatus::Optimal {
            let radius = answer.point()[0].hypot(answer.point()[1]).powi(2);
            assert!((0.5 - 1e-9..1.0 + 1e-9).contains(&radius));
            found += 1;
        }
    }
    assert!(found > 10);
}

#[test]
fn there_is_no_cut_before_an_answer() {
    let [x, _, z] = variables(["x", "y", "z"]);
    let mut program = LinearProgram::new(Lifted::new(&system([z.equals(x.exp())])));
    program.build(&[Interval::new(0.0, 2.0); 3], Hints::default()).unwrap();
    assert!(!program.cut(Hints::default()));
}

#[test]
fn free_columns_get_finite_bounds_only_where_the_rows_confine_them() {
    let [x, y, z] = variables(["x", "y", "z"]);
    let tenth = Expr::decimal("0.1").unwrap();
    // A triangle in x and y, with a half line of z above each point.
    let rows =
        [(&x + &tenth * &y).at_least(-1.1), (&y - &tenth * &x).at_least(-0.9), (&x + &y).at_most(10.0)];
    let (system, hints) = (system(rows.into_iter().chain([(&z - &x).at_least(0.0)])), Hints::default());
    let mut program = LinearProgram::new(Affine::new(&system));
    let mut region = system.domain();
    program.build(&region, hints).unwrap();
    assert_eq!(program.confine(hints), Ok(true));
    program.narrow(&mut region).unwrap();
    assert!(region[0].mag() < 1e3 && region[1].mag() < 1e3, "{region:?}");
    for corner in [[-1.0, -1.0, 1e300], [9.9, 0.1, 9.9], [-2.33, 12.33, 0.0]] {
        assert!(region.contains(&corner), "{region:?}");
    }
}
