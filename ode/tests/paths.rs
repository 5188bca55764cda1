//! Enclosures against solutions in closed form, and the ways in which an integration ends.

use std::time::Instant;

use tahr_expr::{Expr, Tape, variables};
use tahr_interval::{Function, Interval, Operator};
use tahr_ode::{Integrator, Obstacle, Ode, OdeBuilder, OdeError, Trajectory};

fn run(builder: OdeBuilder) -> Trajectory {
    Integrator::new(&builder.build().unwrap()).run()
}

/// `solution` is a function of time and of one parameter, which has `values`.
#[track_caller]
fn assert_holds(trajectory: &Trajectory, solution: &[Expr], values: Interval) {
    let tapes = Vec::from_iter(solution.iter().map(Tape::new));
    let ends = trajectory
        .slices
        .iter()
        .flat_map(|slice| [slice.time.lo(), slice.time.hi()].map(|t| (t.into(), &slice.region)));
    for (time, region) in ends.chain([(trajectory.time, &trajectory.last)]) {
        for value in [values.lo(), values.mid(), values.hi()] {
            for (tape, side) in tapes.iter().zip(region.iter()) {
                let exact = tape.enclose(&[time, value.into()]).0;
                assert!(
                    exact.intersects(*side),
                    "{solution:?} at {time} for {value}: {exact} is not in {side}"
                );
            }
        }
    }
}

/// With the rate φ′ + g(x) − g(φ), the solution is φ, and the recurrence of g counts at every order.
#[test]
fn every_smooth_function_has_its_recurrence() {
    let [t, p, x, y] = variables(["t", "p", "x", "y"]);
    let solution = [0.3 * (&t + &p).sin(), 0.2 * &p * (-&t).exp() + 1.0];
    type Case = Box<dyn Fn(&Expr, &Expr) -> Expr>;
    let mut cases: Vec<Case> = Vec::new();
    for &function in Function::ALL {
        let shift = if function == Function::Acosh { 2.0 } else { 0.5 };
        cases.push(Box::new(move |x, _| (0.25 * x + shift + 0.125).apply(function)));
    }
    for &operator in Operator::ALL {
        cases.push(Box::new(move |x, y| match operator.takes_order() {
            true => Expr::from(1.0).combine(operator, x + 2.0),
            false => (x + 2.0).combine(operator, y + 0.25),
        }));
    }
    for exponent in [-3.0, -1.5, 0.0, 0.3, 2.5, 7.0] {
        cases.push(Box::new(move |x, y| (0.5 * x + 1.0).pow(exponent) / y + 0.1 * x.powi(5)));
    }
    cases.push(Box::new(|x, y| y.chi((-y).sqrt(), x * y)));
    for g in &cases {
        let pull = g(&x, &y) - g(&solution[0], &solution[1]);
        for (values, excess) in [(Interval::point(0.5), 1e-10), (Interval::new(0.48, 0.52), 1e-3)] {
            let mut builder = Ode::builder(&t, 0.0, 1.0).parameter(&p, values);
            for (state, path) in [&x, &y].into_iter().zip(&solution) {
                let start = path.substitute(|node| (*node == t).then(|| 0.0.into()));
                builder = builder.state(state, start, path.derivative(0) + 0.5 * &pull);
            }
            let trajectory = run(builder);
            assert_eq!(trajectory.obstacle, None, "{pull}");
            assert_holds(&trajectory, &solution, values);
            let exact = Tape::new(&solution[1]).enclose(&[1.0.into(), values]).0;
            assert!(trajectory.last[1].width() < exact.width() + excess, "{pull}: {}", trajectory.last[1]);
        }
    }
}

#[test]
fn a_kink_or_a_jump_in_a_parameter_is_not_expanded_through() {
    let [t, p, x, y] = variables(["t", "p", "x", "y"]);
    let values = Interval::new(-1.0, 2.0);
    for g in [p.sign(), p.abs() - &p, p.max(0.0) - &p, p.floor(), p.round()] {
        let trajectory =
            run(Ode::builder(&t, 0.0, 1.0).parameter(&p, values).state(&x, 1.0, &g).state(&y, &g, 0.0));
        assert_eq!(trajectory.obstacle, None, "{g}");
        assert_holds(&trajectory, &[1.0 + &g * &t, g], values);
    }
}

#[test]
fn each_state_has_its_own_scale() {
    let [t, large, x] = variables(["t", "large", "x"]);
    let trajectory = run(Ode::builder(&t, 0.0, 1.0).state(&large, 1e20, 0.0).state(&x, 0.0, 1.0 - x.sqr()));
    assert!(trajectory.last[1].intersects(Interval::ONE.tanh()) && trajectory.last[1].width() < 1e-14);
}

#[test]
fn a_box_that_turns_is_not_wrapped() {
    let [t, p, x, y] = variables(["t", "p", "x", "y"]);
    let values = Interval::new(0.9, 1.1);
    let trajectory =
        run(Ode::builder(&t, 0.0, 200.0).parameter(&p, values).state(&x, &p, &y).state(&y, 0.0, -&x));
    assert_holds(&trajectory, &[&p * t.cos(), -&p * t.sin()], values);
    assert!(trajectory.last[0].width() < 0.2 * 200_f64.cos().abs() + 1e-3);
}

#[test]
fn wide_inputs_and_any_scale_of_time_are_followed() {
    let [t, p, x] = variables(["t", "p", "x"]);
    let values = Interval::new(0.05, 3.0);
    for rate in [1e-12, 1.0, 1e15] {
        let logistic = run(Ode::builder(&t, 0.0, 4.0 / rate).parameter(&p, values).state(
            &x,
            &p,
            rate * &x * (1.0 - &x),
        ));
        assert_holds(&logistic, &[1.0 / (1.0 + (1.0 / &p - 1.0) * (-rate * &t).exp())], values);
        assert!(logistic.obstacle.is_none() && logistic.last.width() < 0.3, "{:?}", logistic.last);
    }
    // A decimal time is enclosed, and a state may start at zero.
    let [first, last] = ["1000.1", "1000.4"].map(|time| Expr::decimal(time).unwrap());
    let clock = run(Ode::builder(&t, first, last).state(&x, 0.0, 1.0));
    assert!(clock.last[0].intersects("0.3".parse().unwrap()) && clock.last.width() < 1e-11);
}

#[test]
fn the_variational_equations_give_derivatives_over_a_box() {
    let [t, p, x] = variables(["t", "p", "x"]);
    let (values, solution) = (Interval::new(0.4, 0.5), &p / (1.0 + p.sqr() * &t));
    let ode = Ode::builder(&t, 0.0, 2.0).parameter(&p, values).state(&x, &p, -&p * x.sqr()).build().unwrap();
    let extended = ode.variational().unwrap();
    assert_eq!(extended.names(), ["x", "dx/dp"]);
    let trajectory = Integrator::new(&extended).run();
    assert_holds(&trajectory, &[solution.clone(), solution.derivative(1)], values);
    assert!(trajectory.obstacle.is_none() && trajectory.last[1].width() < 0.2);
}

#[test]
fn an_obstacle_is_named_with_the_time_that_was_reached() {
    let [t, x] = variables(["t", "x"]);
    let kink = |part: Expr| Obstacle::NotSmooth(part.to_string());
    for (start, rate, obstacle, time) in [
        (1.0, x.sqr(), Obstacle::BlowUp, 1.0),
        (1.0, -1.0 + 0.0 * x.abs(), kink(x.abs()), 1.0),
        (0.0, (&t - 0.5).chi(1.0, 2.0), kink((&t - 0.5).chi(1.0, 2.0)), 0.5),
        (0.5, 1.0 + x.floor(), kink(x.floor()), 0.5),
        (0.0, -1.0 - &x * x.abs(), kink(x.abs()), 0.0),
        // Many paths start here.
        (0.0, x.sqrt(), kink(x.sqrt()), 0.0),
        (0.0, 1.0 + 0.0 * (1.5 - &t).ln(), kink((1.5 - &t).ln()), 1.5),
    ] {
        let trajectory = run(Ode::builder(&t, 0.0, 2.0).state(&x, start, &rate));
        assert_eq!(trajectory.obstacle, Some(obstacle), "{rate}");
        assert!(
            trajectory.time.hi() <= time && trajectory.time.lo() > time - 1e-6,
            "{rate}: {}",
            trajectory.time
        );
    }
    let obstacle = |builder| run(builder).obstacle;
    assert_eq!(obstacle(Ode::builder(&t, 0.0, 1.0).state(&x, 1.0, -1e9 * (&x - 2.0))), Some(Obstacle::Stiff));
    assert_eq!(obstacle(Ode::builder(&t, 0.0, 1.0).state(&x, Interval::ENTIRE, 1.0)), Some(Obstacle::Start));
    assert!(obstacle(Ode::builder(&t, 0.0, 1e-300).state(&x, 0.0, x.abs())).is_some());
    let ode = Ode::builder(&t, 0.0, 1.0).state(&x, 1.0, &x).build().unwrap();
    assert_eq!(Integrator::new(&ode).deadline(Instant::now()).run().obstacle, Some(Obstacle::Stopped));
}

#[test]
fn a_path_ends_where_it_leaves_its_range() {
    let [t, p, x] = variables(["t", "p", "x"]);
    let growth = |values: Interval| {
        run(Ode::builder(&t, 0.0, 2.0).parameter(&p, values).state(&x, &p, x.sqr()).range(&x, 0.0..=2.0))
    };
    let inside = growth(Interval::new(0.1, 0.3));
    assert!(inside.obstacle.is_none() && inside.stays_in_range);
    let some = growth(Interval::new(0.1, 1.0));
    assert!(
        some.obstacle.is_none() && !some.stays_in_range && Interval::new(0.125, 2.0).is_subset(some.last[0])
    );
    let none = growth(Interval::new(0.9, 1.0));
    assert!(none.obstacle == Some(Obstacle::Left) && (1.0 / 0.9 - 0.5..0.8).contains(&none.time.lo()));
}

#[test]
fn a_problem_that_makes_no_sense_is_refused() {
    let [t, x, y] = variables(["t", "x", "y"]);
    let start = || Ode::builder(&t, 0.0, 1.0);
    for (builder, error) in [
        (Ode::builder(&t, 1.0, 1.0).state(&x, 0.0, 1.0), OdeError::Span),
        (Ode::builder(&t, -1e308, 1e308).state(&x, 0.0, 1.0), OdeError::Span),
        (start(), OdeError::Size),
        (start().state(&x, 0.0, &y), OdeError::Undeclared("y".into())),
        (start().state(&x, &t, 1.0), OdeError::Undeclared("t".into())),
        (start().state(&t, 0.0, 1.0), OdeError::Twice("t".into())),
        (start().state(&x, 0.0, 1.0).range(&y, 0.0..), OdeError::NotAState("y".into())),
    ] {
        assert_eq!(builder.build().unwrap_err(), error);
    }
}
