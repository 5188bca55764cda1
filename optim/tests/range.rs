//! Ranges of expressions.

use tahr_expr::{Expr, System, variables};
use tahr_interval::Interval;
use tahr_optim::Range;

fn range(make: impl Fn([&Expr; 2]) -> Expr) -> Range {
    let [x, y] = variables(["x", "y"]);
    Range::new(&make([&x, &y]), &System::builder().variables([&x, &y], -1.0..=2.0).build().unwrap()).unwrap()
}

#[test]
fn an_enclosure_takes_the_best_form() {
    assert_eq!(range(|[x, y]| x * x + y * y).enclose(), Interval::new(0.0, 8.0));
    assert!(range(|[x, _]| x.powi(3) + 3.0 * x - x.sin()).enclose().hi() < 14.0 - 2f64.sin() + 1e-12);
    assert!(range(|[x, _]| 0.0 * (x - 3.0).ln()).enclose().is_empty());
}

#[test]
fn a_tolerance_is_met_or_said_not_to_be() {
    let uncertain = Expr::from(Interval::new(1.0, 2.0));
    for (range, exact) in [
        (range(|[x, y]| x * y - x.sqr()), Interval::new(-6.0, 1.0)),
        (range(|[x, _]| &uncertain * x - x), Interval::new(-1.0, 2.0)),
        (range(|[x, _]| x.sqrt() - x / 2.0), Interval::new(0.0, 0.5)),
    ] {
        let (values, is_tight) = range.within(1e-7).unwrap();
        assert!(is_tight && exact.is_subset(values) && values.is_subset(exact.inflate(1e-7)), "{values}");
    }
    assert_eq!(range(|[x, _]| 1.0 / x).within(1e-3).unwrap(), (Interval::ENTIRE, false));
    assert!(!range(|[x, _]| x.sin() * x).within(0.0).unwrap().1);
}
