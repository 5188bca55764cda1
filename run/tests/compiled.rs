//! A compiled model answers as the model with its values written in.

use tahr_ctc::Hints;
use tahr_expr::{Constraint, Expr, System, variables};
use tahr_interval::Interval;
use tahr_run::{Compiled, Limits, Solve};
use tahr_solver::{Class, Solver};

fn compiled(make: impl Fn([&Expr; 4]) -> Vec<Constraint>) -> Compiled {
    let [x, y, a, b] = variables(["x", "y", "a", "b"]);
    let builder = System::builder().variables([&x, &y], -4.0..=4.0).variables([&a, &b], ..);
    Compiled::new(&builder.constraints(make([&x, &y, &a, &b])).minimize(&x + &y).build().unwrap(), [&a, &b])
        .unwrap()
}

#[test]
fn the_roots_are_those_of_the_general_solver() {
    let models = [
        compiled(|[x, y, a, b]| vec![(x.sqr() + y.sqr()).equals(a.sqr()), y.equals(b * x + 1.0)]),
        compiled(|[x, y, a, b]| vec![(a * x).sin().equals(y), (x * y).equals(b / 4.0), x.above(b)]),
        compiled(|[x, y, a, b]| vec![(x - a).sqrt().equals(y), (a / x).equals(b + y)]),
        compiled(|[x, y, a, b]| vec![x.pow(a).equals(4.0), y.equals(b * x)]),
    ];
    // Round values put roots on bounds, on poles and on each other.
    let grid = [-2.0, -0.3, 0.0, 1.0, 2.0, 2.7, 4.0];
    let rows = Vec::from_iter(grid.iter().flat_map(|&a| grid.map(|b| [a, b].map(Interval::point))));
    let (mut brief, mut limits) = (0, Limits::default());
    limits.threads = 2;
    for mut model in models {
        let answers = model.run_each(&Solve::default(), &rows, &limits).unwrap();
        for (values, answer) in rows.iter().zip(answers) {
            let general = Solver::new(&model.bind(values).unwrap()).run().unwrap();
            assert_eq!(answer.count(Class::Solution), general.count(Class::Solution), "{model:?} {values:?}");
            assert_eq!(answer.status, general.status);
            for (one, other) in answer.of(Class::Solution).zip(general.of(Class::Solution)) {
                assert!(one.region.intersects(&other.region) && one.parameters == other.parameters);
            }
            brief += usize::from(model.run_briefly(&Solve::default(), values, &limits).unwrap().is_some());
        }
    }
    assert!(brief > 100, "{brief}");
}

#[test]
fn an_exponent_that_comes_as_an_integer_takes_negative_bases() {
    let mut model = compiled(|[x, y, a, b]| vec![x.pow(a).equals(4.0), y.equals(b)]);
    assert_eq!(model.solve(&[2.0.into(), 0.0.into()]).unwrap().count(Class::Solution), 2);
}

#[test]
fn an_interval_is_an_uncertain_value_in_every_search() {
    let values = [Interval::new(1.9, 2.1), 0.0.into()];
    let mut model = compiled(|[x, y, a, b]| vec![x.sqr().equals(a), y.equals(b)]);
    let roots = model.solve(&values).unwrap();
    assert!(
        [1.9_f64, 2.1].iter().all(|a| roots.boxes.iter().any(|one| one.region.contains(&[a.sqrt(), 0.0])))
    );

    let mut disc = compiled(|[x, y, a, b]| vec![(x.sqr() + (y - b).sqr()).at_most(a)]);
    let optimum = disc.optimize(&[2.0.into(), 1.0.into()]).unwrap();
    assert!(optimum.lower <= -1.0 && -1.0 <= optimum.upper && optimum.upper < -0.99);
    let area = disc.pave(&values).unwrap().volume();
    assert!((values[0] * Interval::PI).is_subset(area));

    let mut x = [Interval::new(1.0, 9.0), Interval::ENTIRE];
    disc.contract(&[4.0.into(), 0.0.into()], &mut x, Hints::default()).unwrap().unwrap();
    assert!(x[0] == Interval::new(1.0, 2.0) && x[1].mag() < 1.74);
    assert!(disc.contract(&[0.5.into(), 0.0.into()], &mut x, Hints::default()).unwrap().is_err());
}

#[test]
fn wrong_values_are_refused() {
    let mut model = compiled(|[x, y, a, b]| vec![x.equals(a), y.equals(b)]);
    assert!(model.solve(&[1.0.into()]).unwrap_err().to_string().contains("2 parameters"));
    assert!(model.solve(&[1.0.into(), Interval::EMPTY]).unwrap_err().to_string().contains("`b`"));
    let [a, x] = variables(["a", "x"]);
    assert!(Compiled::new(&System::builder().variables([&a, &x], ..).build().unwrap(), [&a]).is_err());
}
