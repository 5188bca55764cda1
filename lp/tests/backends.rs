//! The back ends against each other, and the proof that stands between them and a result.

use fastrand::Rng;
use tahr_ctc::{Contractor, Empty, Hints};
use tahr_interval::{Interval, IntervalBox};
use tahr_lp::{
    Answer, Fixed, Goal, GoodLp, LinearProgram, LpSolver, LpStatus, Polytope, PolytopeHull, Simplex,
    SparseSimplex,
};

fn hull(rows: &Fixed, solver: impl LpSolver + 'static, x: &IntervalBox) -> Result<IntervalBox, Empty> {
    let mut x = x.clone();
    PolytopeHull::new(rows.clone()).lp_solver(solver).contract(&mut x, Hints::default()).map(|()| x)
}

fn other_solvers() -> Vec<Box<dyn LpSolver>> {
    vec![
        Box::new(SparseSimplex::default()),
        Box::new(GoodLp::microlp()),
        #[cfg(feature = "highs")]
        Box::new(GoodLp::highs()),
    ]
}

#[test]
fn the_polytope_example_of_ibexs_manual() {
    let (rows, square) =
        (Fixed::default().row([1.0, 1.0], ..=0.0).row([1.0, -1.0], ..=0.0), [-1.0..=1.0, -1.0..=1.0].into());
    let expected = Ok(IntervalBox::from([-1.0..=0.0, -1.0..=1.0]));
    assert_eq!(hull(&rows, Simplex::default(), &square), expected);
    for solver in other_solvers() {
        assert_eq!(hull(&rows, solver, &square), expected);
    }
}

/// Small integers throughout, so that rows repeat, vanish and meet in the planted point, all exactly.
/// With `shift`, rows move off the point, and the program is often infeasible.
fn random_program(random: &mut Rng, shift: bool) -> (Fixed, IntervalBox, Vec<f64>) {
    let point: Vec<f64> = (0..random.usize(1..12)).map(|_| random.i8(-3..=3).into()).collect();
    let x = point.iter().map(|&x| x - f64::from(random.u8(0..4))..=x + f64::from(random.u8(0..4))).collect();
    let mut rows = Fixed::default();
    for _ in 0..random.usize(0..3 * point.len()) {
        let row: Vec<f64> =
            point.iter().map(|_| if random.bool() { random.i8(-3..=3).into() } else { 0.0 }).collect();
        let at_point = row.iter().zip(&point).map(|(a, x)| a * x).sum::<f64>()
            - if shift { random.i8(0..3).into() } else { 0.0 };
        let range = match random.u8(0..6) {
            0 => Interval::point(at_point),
            1 => Interval::new(at_point - 1.0, at_point + 2.0),
            2 => (at_point - 1.0..).into(),
            _ => (..=at_point).into(),
        };
        rows = rows.row(row, range);
    }
    (rows, x, point)
}

/// Each bound as it is proved by an LP of its own, from the last basis if the back end keeps one.
fn bounds(rows: &Fixed, solver: impl LpSolver + 'static, x: &IntervalBox) -> Result<Vec<Interval>, Empty> {
    let mut program = LinearProgram::new(rows.clone()).lp_solver(solver);
    program.build(x, Hints::default())?;
    for goal in (0..x.len()).flat_map(|column| [Goal::Minimize(column), Goal::Maximize(column)]) {
        assert!(program.tighten(goal, Hints::default())?.is_some(), "{goal:?} failed on {rows:?}");
    }
    Ok(program.polytope().bounds().to_vec())
}

#[test]
fn the_back_ends_agree_on_random_programs() {
    let (mut random, mut infeasible) = (Rng::with_seed(1), 0);
    for case in 0..600 {
        let (rows, x, point) = random_program(&mut random, case % 2 == 1);
        let dense = bounds(&rows, Simplex::default(), &x);
        assert!(case % 2 == 1 || IntervalBox::from(dense.clone().unwrap()).contains(&point));
        infeasible += usize::from(dense.is_err());
        for solver in other_solvers() {
            match (&dense, bounds(&rows, solver, &x)) {
                (Ok(dense), Ok(general)) => {
                    let is_close = |(a, b): (&Interval, Interval)| {
                        (a.lo() - b.lo()).abs() + (a.hi() - b.hi()).abs() < 1e-6
                    };
                    assert!(
                        dense.iter().zip(general.clone()).all(is_close),
                        "case {case}: {dense:?} against {general:?}"
                    );
                }
                (dense, general) => assert_eq!(dense.is_err(), general.is_err(), "case {case}"),
            }
        }
    }
    assert!((100..280).contains(&infeasible), "{infeasible} infeasible programs");
}

/// Claims anything, with duals and points of any size.
#[derive(Clone)]
struct Liar(Rng);

impl LpSolver for Liar {
    fn solve(&mut self, polytope: &Polytope, goal: Goal, answer: &mut Answer, hints: Hints) -> LpStatus {
        Simplex::default().solve(polytope, goal, answer, hints);
        let random = &mut self.0;
        let mut distort = |value: &mut f64| {
            let lies = [
                *value,
                *value * 1.001,
                -*value,
                random.f64() - 0.5,
                1e308,
                -1e-320,
                f64::NAN,
                f64::INFINITY,
            ];
            *value = lies[random.usize(..lies.len()).min(random.usize(..lies.len()))];
        };
        answer.duals_mut().iter_mut().for_each(&mut distort);
        answer.point_mut().iter_mut().for_each(&mut distort);
        [LpStatus::Optimal, LpStatus::Infeasible, LpStatus::Failed][random.usize(..3)]
    }
}

#[test]
fn a_back_end_that_lies_loses_no_point() {
    let (mut random, mut narrowed) = (Rng::with_seed(2), 0);
    for _ in 0..3000 {
        let (rows, x, point) = random_program(&mut random, false);
        let result = hull(&rows, Liar(random.fork()), &x).expect("the program is feasible");
        assert!(result.contains(&point));
        narrowed += usize::from(result != x);
    }
    assert!(narrowed > 300, "even lies prove something, but only {narrowed} did");
}

#[test]
fn unbounded_and_tiny_boxes_are_handled() {
    let rows = Fixed::default().row([1.0, 1.0], 2.0..=4.0).row([1.0, -1.0], 0.0);
    assert_eq!(
        hull(&rows, Simplex::default(), &[Interval::ENTIRE; 2].into()),
        Ok([1.0..=2.0, 1.0..=2.0].into())
    );
    let tiny =
        hull(&rows, Simplex::default(), &[1.0 - 1e-9..=1.0 + 1e-9, 1.0 - 1e-9..=1.0 + 1e-9].into()).unwrap();
    assert!(tiny.contains(&[1.0, 1.0]) && tiny.width() < 1.01e-9);
}
