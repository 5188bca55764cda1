//! Tubes hold the trajectories that they should, are tight, and refuse bad input.

use proptest::prelude::*;
use tahr_ode::ctc::ForwardBackward;
use tahr_ode::expr::{Expr, variables};
use tahr_ode::interval::Interval;
use tahr_ode::tube::{Between, Dynamics, Grid, Tube, TubeError, TubeVector};

type Outcome = Result<(), TubeError>;

/// Covers the error of the floating-point references.
const SLACK: f64 = 1e-7;

fn holds(enclosure: Interval, value: f64) -> bool {
    enclosure.inflate(SLACK * (1.0 + value.abs())).contains(value)
}

#[track_caller]
fn assert_near(found: Interval, lo: f64, hi: f64) {
    let expected = Interval::new(lo, hi);
    assert!(expected.is_subset(found) && found.is_subset(expected.inflate(1e-9)), "{found} for {expected}");
}

/// The times and states of Runge-Kutta steps over [0, end]. The input is `input(k)` during step k.
fn simulate<const N: usize>(
    field: impl Fn([f64; N], f64, f64) -> [f64; N],
    input: impl Fn(usize) -> f64,
    start: [f64; N],
    end: f64,
    steps: usize,
) -> Vec<(f64, [f64; N])> {
    let h = end / steps as f64;
    let moved = |x: [f64; N], by: f64, slope: [f64; N]| std::array::from_fn(|i| x[i] + by * slope[i]);
    let mut path = vec![(0.0, start)];
    for k in 0..steps {
        let ((t, x), u) = (path[k], input(k));
        let a = field(x, u, t);
        let b = field(moved(x, h / 2.0, a), u, t + h / 2.0);
        let c = field(moved(x, h / 2.0, b), u, t + h / 2.0);
        let d = field(moved(x, h, c), u, t + h);
        let slope = std::array::from_fn(|i| a[i] + 2.0 * (b[i] + c[i]) + d[i]);
        path.push((end * (k + 1) as f64 / steps as f64, moved(x, h / 6.0, slope)));
    }
    path
}

#[track_caller]
fn assert_holds_path<const N: usize>(x: &TubeVector, path: &[(f64, [f64; N])]) {
    for (time, point) in path {
        let found = x.at(*time).unwrap();
        assert!(found.iter().zip(point).all(|(&side, &x)| holds(side, x)), "{point:?} at {time}: {found}");
    }
}

/// The input that is ±1 and changes its sign at each of these steps.
fn bang_bang(switches: &[usize]) -> impl Fn(usize) -> f64 {
    |step| if switches.iter().filter(|&&switch| switch <= step).count() % 2 == 0 { 1.0 } else { -1.0 }
}

#[test]
fn localisation_holds_the_path_in_less_than_codacs_volume() -> Outcome {
    let motion = |_, _, t: f64| {
        let (heading, speed) = (0.2 * t + (0.5 * t).sin(), 1.0 + 0.3 * (0.7 * t).cos());
        [speed * heading.cos(), speed * heading.sin()]
    };
    let truth = simulate(motion, |_| 0.0, [0.0; 2], 30.0, 15_000);
    let ([t], [a, b]) = (variables(["t"]), variables(["a", "b"]));
    let ring = |(k, [east, north]): (usize, [f64; 2])| {
        let (time, [x, y]) = truth[1000 * k];
        let range = Interval::point((100.0 * (x - east).hypot(y - north)).round()).inflate(5.0) / 100.0;
        (time, ForwardBackward::new(&((&a - east).sqr() + (&b - north).sqr()).within(range.sqr())))
    };
    let beacons = [[0.0, 14.0], [-10.0, 2.0], [8.0, 0.0]];
    let mut rings: Vec<_> = (1..=15).zip(beacons.into_iter().cycle()).map(ring).collect();
    for (slices, doubt, ranges, volume) in [
        (3840, 0.0, 0, 25.745),
        (3840, 0.0, 15, 2.173),
        (3840, 2.0, 15, 2.285),
        (3840, 50.0, 15, 2.285),
        (30_720, 0.0, 15, 2.032),
    ] {
        let grid = Grid::uniform(0.0..=30.0, slices)?;
        let heading = 0.2 * &t + (0.5 * &t).sin() + Interval::new(-0.02, 0.02);
        let speed = 1.0 + 0.3 * (0.7 * &t).cos() + Interval::new(-0.02, 0.02);
        let component = |share: Expr| Tube::from_formula(&grid, &(&speed * share));
        let velocity = TubeVector::new([component(heading.cos())?, component(heading.sin())?])?;
        let mut path = TubeVector::unknown(&grid, 2)?;
        path.narrow_at(0.0, [-doubt..=doubt, -doubt..=doubt])?;
        path.fixpoint(1e-3, |path| {
            rings[..ranges].iter_mut().try_for_each(|(time, ring)| path.contract_at(*time, ring))?;
            path.contract_derivative(&velocity)
        })?;
        assert_holds_path(&path, &truth);
        assert!(path.volume() <= volume, "{} for {volume}", path.volume());
    }
    Ok(())
}

#[test]
fn formulas_are_tight_and_survive_kinks_jumps_and_poles() -> Outcome {
    let ([t], grid) = (variables(["t"]), Grid::uniform(0.0..=3.0, 13)?);
    type Exact = fn(f64) -> f64;
    let cases: [(Expr, Exact); 6] = [
        (&t * (2.0 - &t), |t| t * (2.0 - t)),
        ((5.0 * &t).sin() - t.sqrt(), |t| (5.0 * t).sin() - t.sqrt()),
        ((&t - 1.0).abs() - &t * 0.5, |t| (t - 1.0).abs() - t * 0.5),
        ((&t - 1.1).chi(&t, &t - 4.0), |t| if t <= 1.1 { t } else { t - 4.0 }),
        (1.0 / (&t - 1.2345), |t| 1.0 / (t - 1.2345)),
        (2.5.into(), |_| 2.5),
    ];
    for (formula, exact) in cases {
        let path: Vec<_> = (0..=900).map(|k| f64::from(k) / 300.0).map(|t| (t, [exact(t)])).collect();
        assert_holds_path(&Tube::from_formula(&grid, &formula)?.into(), &path);
    }
    let parabola = Tube::from_formula(&Grid::uniform(0.0..=1.0, 2)?, &(&t * (2.0 - &t)))?;
    assert_near(parabola.envelopes()[0], 0.0, 0.75);
    // Two errors with the same bounds are not one error.
    let error = || Expr::from(Interval::new(-1.0, 1.0));
    assert_near(Tube::from_formula(&grid, &(error() - error()))?.at(1.0)?, -2.0, 2.0);
    Ok(())
}

#[test]
fn arithmetic_evaluation_and_inversion() -> Outcome {
    let grid = Grid::uniform(0.0..=4.0, 4)?;
    let (time, two) = (Tube::time(&grid), Tube::constant(&grid, 2.0)?);
    let x = (1.0 - &(&(&time * &two)? / 4.0)?)?;
    assert_near(x.at(1.0)?, 0.5, 0.5);
    assert_near((-&x).at(1.5..=3.0)?, -0.5, 0.5);
    assert_eq!(x.volume(), 2.0);
    let [a, t] = variables(["a", "t"]);
    let bowl = Tube::from_expr(&(t - a).abs(), &[&two])?;
    assert_eq!(bowl.invert(1.5..)?, [Interval::new(0.0, 1.0), Interval::new(3.0, 4.0)]);
    assert_eq!(bowl.invert(5.0)?, []);
    let pair = TubeVector::from_exprs(&variables(["a", "t"]), &[&two])?;
    assert_eq!(pair.into_components(), [two, time]);
    Ok(())
}

#[test]
fn samples_follow_their_assumption() -> Outcome {
    let (grid, samples) = (Grid::uniform(0.0..=2.0, 4)?, [(0.0, 0.0), (1.0, 2.0), (2.0, 2.0)]);
    let held = Tube::from_samples(&grid, samples, Between::Hold)?;
    assert_near(held.integral(0.0, 2.0)?, 2.0, 2.0);
    assert_near(held.at(1.0)?, 2.0, 2.0);
    let line = Tube::from_samples(&grid, samples, Between::Linear { error: 0.25 })?;
    assert_near(line.at(0.5)?, 0.75, 1.25);
    assert_near(line.at(0.7)?, 0.75, 2.25);
    let coarse = Grid::uniform(0.0..=3.0, 3)?;
    let bounded = Tube::from_samples(&coarse, samples, Between::Lipschitz { rate: 2.0 })?;
    assert_near(bounded.at(1.5)?, 1.0, 3.0);
    assert_near(bounded.at(3.0)?, 0.0, 4.0);
    let vague = [(Interval::ZERO, 0.0), (Interval::new(0.9, 1.1), 1.0)];
    assert_near(Tube::from_samples(&grid, vague, Between::Hold)?.at(1.0)?, 0.0, 1.0);
    Ok(())
}

#[test]
fn derivatives_and_integrals_are_optimal() -> Outcome {
    let grid = Grid::uniform(0.0..=4.0, 1)?;
    let mut x = Tube::unknown(&grid);
    x.narrow_at(0.0, 0.0)?;
    x.narrow_at(4.0, 0.0)?;
    x.contract_derivative(&Tube::constant(&grid, -1.0..=3.0)?)?;
    assert_near(x.envelopes()[0], -3.0, 3.0);
    assert_eq!(x.contract_derivative(&Tube::constant(&grid, 1.0..)?), Err(TubeError::Empty));

    let v = Tube::constant(&Grid::uniform(0.0..=8.0, 5)?, 1.0..=2.0)?;
    assert_near(v.integral(5.0..=6.0, 7.0..=8.0)?, 1.0, 6.0);
    assert_near(v.integral(7.0, 2.0)?, -10.0, -5.0);
    assert_near(v.integral(1.0..=4.0, 3.0..=5.0)?, -2.0, 8.0);
    assert_near(v.integral(8.0, 8.0)?, 0.0, 0.0);
    assert_near(v.primitive()?.at(8.0)?, 8.0, 16.0);
    Ok(())
}

#[test]
fn integrals_of_a_formula_are_of_second_order() -> Outcome {
    let [t] = variables(["t"]);
    for slices in [1, 7, 100] {
        let grid = Grid::uniform(0.0..=2.0, slices)?;
        for (formula, exact) in [(t.exp(), 2.0_f64.exp_m1()), ((&t - 1.0).abs(), 1.0), (t.sqr(), 8.0 / 3.0)] {
            let v = Tube::from_formula(&grid, &formula)?;
            for found in [v.integral(0.0, 2.0)?, v.primitive()?.at(2.0)?, (-&v).integral(2.0, 0.0)?] {
                assert!(holds(found, exact) && found.width() < 20.0 / (slices * slices) as f64, "{found}");
            }
            let blurred = v.inflate(1.0)?.integral(0.0, 2.0)?;
            assert!(holds(blurred, exact - 2.0) && holds(blurred, exact + 2.0));
        }
    }
    Ok(())
}

#[test]
fn an_observation_narrows_its_time_its_value_and_the_tube() -> Outcome {
    let grid = Grid::uniform(0.0..=10.0, 10)?;
    let v = Tube::constant(&grid, 1.0..=2.0)?;
    let mut x = v.primitive()?;
    let seen = x.contract_observation(&v, 4.5..=9.0, ..=5.5)?;
    assert_near(seen.time, 4.5, 5.5);
    assert_near(seen.value, 4.5, 5.5);
    x.contract_derivative(&v)?;
    assert_near(x.at(10.0)?, 10.0, 16.5);
    assert_eq!(x.contract_observation(&v, 1.0..=2.0, 7.0), Err(TubeError::Empty));

    let mut x = Tube::unknown(&grid);
    x.contract_observation(&v, "0.1".parse::<Interval>().unwrap(), 0.0)?;
    assert_near(x.at(1.0)?, 0.9, 1.8);
    x.contract_observation(&v, 10.0, 12.0)?;
    assert_near(x.at(9.0)?, 10.0, 11.0);
    Ok(())
}

#[test]
fn contractors_apply_along_a_tube_and_between_gates() -> Outcome {
    let ([a, t], grid) = (variables(["a", "t"]), Grid::uniform(0.0..=11.0, 11)?);
    let mut x = TubeVector::new([Tube::unknown(&grid), Tube::time(&grid)])?;
    x.contract_along(&mut ForwardBackward::new(&a.abs().at_most(&t)))?;
    assert_near(x[0].at(10.5)?, -11.0, 11.0);
    assert_near(x[0].at(3.0)?, -3.0, 3.0);
    let v = TubeVector::new([Tube::constant(&grid, 0.0..=1.0)?, Tube::constant(&grid, 1.0)?])?;
    let seen = x.contract_observation_by(&v, 0.0..=5.5, &mut ForwardBackward::new(&a.equals(4.5)))?;
    assert_near(seen.time, 4.5, 5.5);
    assert_eq!(x.contract_along(&mut ForwardBackward::new(&a.at_least(1.0))), Err(TubeError::Empty));
    Ok(())
}

/// The tube from `start` under inputs within ±`bound`.
fn reach(fields: &[Expr], start: &[Interval], bound: f64, grid: &Grid) -> Result<TubeVector, TubeError> {
    let mut x = TubeVector::unknown(grid, start.len())?;
    x.narrow_at(0.0, start)?;
    Dynamics::new(fields.to_vec())
        .with_inputs(1)
        .forward(&mut x, &[&Tube::constant(grid, -bound..=bound)?])?;
    Ok(x)
}

#[test]
fn stable_systems_stay_narrow() -> Outcome {
    let ([x, u], grid) = (variables(["x", "u"]), Grid::uniform(0.0..=40.0, 800)?);
    // Each can reach ±1 and no further: a plain lag, a stiff one, and one from a box too wide for a centre.
    for field in [&u - &x, 50.0 * (&u - &x), &u - x.powi(3)] {
        let end = reach(&[field], &[Interval::new(-3.0, 3.0)], 1.0, &grid)?[0].at(40.0)?;
        assert!(holds(end, -1.0) && holds(end, 1.0) && end.mag() < 1.35, "{end}");
    }
    let [x, v, u] = variables(["x", "v", "u"]);
    let spring =
        reach(&[v.clone(), u - x - 0.5 * v], &[Interval::new(0.9, 1.1), Interval::ZERO], 0.01, &grid)?;
    assert!(spring.at(40.0)?.width() < 0.3, "{}", spring.at(40.0)?);
    Ok(())
}

#[test]
fn an_input_is_not_taken_for_a_constant() -> Outcome {
    // Each constant input gives x(2) = 0, and sign(1 − t) gives 1.
    let [_, u, t] = variables(["x", "u", "t"]);
    for slices in [1, 3, 100] {
        let x = reach(&[&u * (1.0 - &t)], &[Interval::ZERO], 1.0, &Grid::uniform(0.0..=2.0, slices)?)?;
        assert!(Interval::new(-1.0, 1.0).is_subset(x[0].at(2.0)?));
    }
    Ok(())
}

#[test]
fn a_failed_step_proves_nothing() -> Outcome {
    let ([x], grid) = (variables(["x"]), Grid::uniform(0.0..=2.0, 40)?);
    let blow_up = reach(&[x.sqr()], &[Interval::ONE], 0.0, &grid)?;
    assert!(blow_up[0].at(0.5)?.contains(2.0) && blow_up[0].at(0.5)?.width() < 0.1);
    assert_eq!(blow_up[0].at(1.5)?.hi(), f64::INFINITY);
    // Both 0 and t² leave the origin.
    let fork = reach(&[2.0 * x.sqrt()], &[Interval::ZERO], 0.0, &grid)?;
    assert!(Interval::new(0.0, 4.0).is_subset(fork[0].at(2.0)?));
    Ok(())
}

#[test]
fn an_equation_runs_both_ways_from_a_decimal_time() -> Outcome {
    let ([x], grid) = (variables(["x"]), Grid::uniform(0.0..=1.0, 128)?);
    let (decay, mut x) = (Dynamics::new([-x]), TubeVector::unknown(&grid, 1)?);
    decay.narrow_at(&mut x, &[], "0.3".parse::<Interval>().unwrap(), [1.0])?;
    decay.contract(&mut x, &[])?;
    for time in [0.0_f64, 0.5, 1.0] {
        let value = x[0].at(time)?;
        assert!(value.contains((0.3 - time).exp()) && value.width() < 1e-3, "{value}");
    }
    Ok(())
}

#[test]
fn bad_input_is_named() -> Outcome {
    #[track_caller]
    fn fails<T: std::fmt::Debug>(result: Result<T, TubeError>, words: &str) {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    fails(Grid::uniform(0.0..=1.0, 0), "not 0");
    fails(Grid::uniform(0.0..=1.0, usize::MAX), "10000000 slices");
    fails(Grid::uniform(0.0..=f64::NAN, 4), "span");
    fails(Grid::from_times([]), "not 0");
    fails(Grid::from_times([0.0, 2.0, 1.0]), "index 2");
    fails(Grid::from_times([0.0, f64::NAN]), "index 1");
    let (grid, [a, b]) = (Grid::uniform(0.0..=1.0, 4)?, variables(["a", "b"]));
    let (mut x, other) = (Tube::unknown(&grid), Tube::unknown(&grid.with_gates([0.3, 0.5])?));
    assert_eq!(other.grid().times(), [0.0, 0.25, 0.3, 0.5, 0.75, 1.0]);
    fails(&x + &other, "different grids");
    fails(x.contract_derivative(&other), "different grids");
    fails(&x * f64::NAN, "NaN");
    fails(x.at(f64::NAN), "NaN");
    fails(x.at(0.5..=1.5), "not within");
    fails(x.narrow_at(0.3, 1.0), "no gate");
    fails(x.narrow_at(0.5, f64::NAN), "NaN");
    fails(x.inflate(-1.0), "zero or more");
    fails(x.fixpoint(f64::NAN, |_| Ok(())), "ratio");
    fails(Tube::from_parts(&grid, vec![], vec![]), "one gate");
    fails(Tube::from_formula(&grid, &b), "index 1");
    fails(Tube::from_formula(&grid, &(&a - 0.5).sqrt()), "no value");
    fails(Tube::from_samples(&grid, [(0.5, 1.0)], Between::Hold), "cover");
    fails(Tube::from_samples(&grid, [(0.0, f64::NAN)], Between::Hold), "index 0");
    fails(Tube::from_samples(&grid, [(0.0, 0.0), (1.0, 9.0)], Between::Lipschitz { rate: 1.0 }), "index 1");
    fails(TubeVector::unknown(&grid, 0), "at least one");
    let mut x = TubeVector::from(x);
    fails(x.narrow_at(0.0, [1.0, 2.0]), "found 2");
    fails(x.contract_along(&mut ForwardBackward::new(&b.equals(0.0))), "index 1");
    fails(Dynamics::new([a.clone(), b]).contract(&mut x, &[]), "expected 2");
    fails(Dynamics::new([a.clone()]).with_inputs(1).contract(&mut x, &[]), "the inputs");
    fails(Dynamics::new([a]).contract(&mut x, &[&other]), "different grids");
    fails(TubeVector::unknown(x.grid(), usize::MAX), "the dimension");
    fails(Grid::uniform(-1e308..=1e308, 2), "the span");
    Ok(())
}

#[test]
fn an_instant_without_a_rate_is_no_contradiction() -> Outcome {
    let (grid, [x, t]) = (Grid::from_times([1.0, 1.0 + f64::EPSILON])?, variables(["x", "t"]));
    let mut path = TubeVector::unknown(&grid, 1)?;
    path.narrow_at(1.0, [1.0])?;
    Dynamics::new([-1e17 * x + (1.0 / (t - 1.0)).sin()]).forward(&mut path, &[])?;
    assert!(path[0].at(1.0 + f64::EPSILON)?.contains((-1e17 * f64::EPSILON).exp()));
    Ok(())
}

const STEPS: usize = 2000;

/// The path of `field` under a switching input stays in the tube that is told of it at one vague time.
fn check_equation(
    exprs: [Expr; 2],
    field: impl Fn([f64; 2], f64, f64) -> [f64; 2],
    (switches, slices, seen, bound): &(Vec<usize>, usize, usize, f64),
) -> Outcome {
    let signs = bang_bang(switches);
    let path = simulate(field, |step| bound * signs(step), [0.8, -0.3], 2.0, STEPS);
    let grid = Grid::uniform(0.0..=2.0, *slices)?;
    let (input, dynamics) = (Tube::constant(&grid, -bound..=*bound)?, Dynamics::new(exprs).with_inputs(1));
    let (mut x, (time, point)) = (TubeVector::unknown(&grid, 2)?, path[*seen]);
    let time = Interval::new(path[seen - seen % 3].0, time);
    dynamics.narrow_at(&mut x, &[&input], time, point.map(|x| Interval::point(x).inflate(1e-4)))?;
    dynamics.contract(&mut x, &[&input])?;
    assert!(x.at(time)?.iter().all(|side| side.is_bounded()) || *slices < 20);
    assert_holds_path(&x, &path);
    x.narrow_at(2.0, path[STEPS].1.map(|x| Interval::point(x).inflate(1e-4)))?;
    dynamics.contract(&mut x, &[&input])?;
    assert_holds_path(&x, &path);
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(32))]

    #[test]
    fn equations_hold_switching_inputs(
        case in (prop::collection::vec(0..STEPS, 0..9), 1..60_usize, 0..=STEPS, 0.0..0.5),
        [a, b, c, d] in prop::array::uniform4(-2.0..2.0_f64),
    ) {
        let [x, y, u, t] = variables(["x", "y", "u", "t"]);
        let linear = [a * &x + b * &y + &u, c * &x + d * &y - &u * &t];
        check_equation(linear, |[x, y], u, t| [a * x + b * y + u, c * x + d * y - u * t], &case)?;
        let pendulum = [y.clone(), (a + &u) * x.sin() - 0.2 * &y + (b * &t).cos()];
        check_equation(pendulum, |[x, y], u, t| [y, (a + u) * x.sin() - 0.2 * y + (b * t).cos()], &case)?;
        let drag = [&y * u.cos(), &u - &y * y.abs() + c * &x];
        check_equation(drag, |[x, y], u, _| [y * u.cos(), u - y * y.abs() + c * x], &case)?;
    }

    #[test]
    fn observations_and_integrals_hold_switching_inputs(
        switches in prop::collection::vec(0..STEPS, 0..9),
        slices in 1..40_usize,
        drift in -1.5..1.5_f64,
        mut steps in prop::array::uniform3(0..=STEPS),
        mut others in prop::array::uniform3(0..=STEPS),
    ) {
        let path = simulate(|_, u, t| [u + drift * t], bang_bang(&switches), [0.0], 2.0, STEPS);
        let ([t], grid) = (variables(["t"]), Grid::uniform(0.0..=2.0, slices)?);
        let v = Tube::from_formula(&grid, &(drift * t))?.inflate(1.0)?;
        let [(from, (instant, [early])), (to, (_, [late]))] = [&mut steps, &mut others].map(|steps| {
            steps.sort_unstable();
            (Interval::new(path[steps[0]].0, path[steps[2]].0), path[steps[1]])
        });
        prop_assert!(holds(v.integral(from, to)?, late - early));
        prop_assert!(holds(v.integral(instant, to)?, late - early));

        let mut x = v.primitive()?;
        let seen = x.contract_observation(&v, from, Interval::point(early).inflate(1e-9))?;
        prop_assert!(holds(seen.time, instant) && holds(seen.value, early));
        x.contract_observation(&v, path[others[1]].0, Interval::point(late).inflate(1e-9))?;
        x.contract_derivative(&v)?;
        prop_assert!(x.invert(Interval::point(early).inflate(1e-9))?.iter().any(|time| time.contains(instant)));
        assert_holds_path(&x.into(), &path);

        let samples = path.iter().step_by(125).map(|&(t, [x])| (Interval::point(t).inflate(1e-3), x));
        assert_holds_path(&Tube::from_samples(&grid, samples, Between::Lipschitz { rate: 4.0 })?.into(), &path);
        let samples = path.iter().step_by(125).map(|&(t, [x])| (t, x));
        assert_holds_path(&Tube::from_samples(&grid, samples, Between::Linear { error: 0.07 })?.into(), &path);
    }
}
