//! Building, simplifying and differentiating expressions.

use tahr_expr::{Expr, System, SystemError, Tape, variables};
use tahr_interval::{Function, Interval};

fn at(expr: &Expr, point: &[f64]) -> Interval {
    Tape::new(expr).enclose(&point.iter().map(|&x| x.into()).collect::<Vec<_>>()).0
}

#[test]
fn equal_structures_are_one_node() {
    let [x, y] = variables(["x", "y"]);
    assert_eq!((&x + &y).sin(), (&x + &y).sin());
    assert_ne!(&x + &y, &y + &x);
    assert_eq!(Expr::decimal("0.1").unwrap(), Expr::decimal("0.1").unwrap());
    assert_eq!(Expr::decimal("0.5").unwrap(), Expr::from(0.5));
}

#[test]
fn constants_with_the_same_enclosure_stay_apart() {
    let [x] = variables(["x"]);
    let [a, b] = [(); 2].map(|()| Expr::from(Interval::new(0.0, 1.0)));
    assert!(at(&((&x + &a).sin() - (&x + b).sin()).simplify(), &[0.0]).contains(0.8));
    assert_eq!(((&x + &a).sin() - (&x + a).sin()).simplify(), Expr::from(0.0));

    let [near, nearer] = ["0.1", "0.10000000000000000001"].map(|text| Expr::decimal(text).unwrap());
    assert_eq!(near.constant(), nearer.constant());
    assert_ne!(((&x + near).sin() - (&x + nearer).sin()).simplify(), Expr::from(0.0));
}

#[test]
fn simplification_collects_terms_and_factors() {
    let [x, y] = variables(["x", "y"]);
    let cases = [
        (&x - &x + &y, "y"),
        (&x * &y + &y * &x, "2*(x*y)"),
        (&x * &x * &x, "x^3"),
        (-(-&x), "x"),
        ((2.0 * &x) / (&y + 0.0), "2*(x/y)"),
        ((&x + 1.0) / 2.0 - 0.5, "0.5*x"),
        (x.powi(0) + x.powi(1), "x + 1"),
        ((&x - &x).exp(), "1"),
    ];
    for (expr, simplified) in cases {
        assert_eq!(expr.simplify().to_string(), simplified);
    }
}

#[test]
fn simplification_keeps_domains() {
    let [x] = variables(["x"]);
    let undefined_at_zero = [
        &x / &x,
        0.0 * x.ln(),
        x.ln() - x.ln(),
        x.ln().powi(0),
        0.0 / &x,
        &x * x.powi(-1),
        (&x - &x) * x.ln(),
    ];
    for expr in undefined_at_zero {
        assert!(at(&expr.simplify(), &[0.0]).is_empty(), "{expr} became {}", expr.simplify());
        assert!(!at(&expr.simplify(), &[1.0]).is_empty(), "{expr}");
    }
}

#[test]
fn a_constant_that_may_be_undefined_proves_nothing() {
    let [x] = variables(["x"]);
    let doubtful = Expr::from(Interval::new(-1.0, 1.0)).sqrt();
    assert_eq!(doubtful.constant(), None);
    assert!(!Tape::new(&(&x + 0.0 * doubtful).simplify()).enclose(&[Interval::ONE]).1.is_defined());
}

#[test]
fn the_exponents_value_chooses_the_power() {
    let [x] = variables(["x"]);
    assert_eq!(at(&x.pow(Expr::from(4.0) / 2.0), &[-3.0]), 9.0.into());
    assert!(at(&x.pow(2.5), &[-3.0]).is_empty());
    assert_eq!(at(&x.pow(1e10 + 1.0), &[-1.0]), (-1.0).into());
    assert_eq!(at(&x.pow(0.0), &[0.0]), 1.0.into());
}

#[test]
fn symbolic_derivatives_match_difference_quotients() {
    let [x, y] = variables(["x", "y"]);
    let inner = |function| if function == Function::Acosh { &x * &y + 2.0 } else { &x * &y };
    let unary = Function::ALL.iter().map(|&function| inner(function).apply(function));
    let others = [
        &x / &y,
        &y / &x,
        x.pow(&y),
        y.pow(&x),
        x.atan2(&y),
        y.atan2(&x),
        x.min(&y),
        x.max(&y),
        x.powi(-3),
        x.chi(y.ln(), x.sqr()),
        x.hypot(&y),
        y.hypot(&x),
        x.modulo(&y),
        (3.0 * &y).modulo(-&x),
        x.besselj(0),
        x.bessely(-1),
        x.besseli(2),
        x.besselk(1) / 10.0,
        (&x + 1.0).polygamma(2),
    ];
    for expr in unary.chain(others) {
        let quotient = (at(&expr, &[0.600001, 0.7]).mid() - at(&expr, &[0.599999, 0.7]).mid()) / 2e-6;
        assert!((at(&expr.derivative(0), &[0.6, 0.7]).mid() - quotient).abs() < 1e-6, "{expr}");
    }
}

#[test]
fn symbolic_derivatives_have_no_zero_over_zero() {
    let [x] = variables(["x"]);
    assert_eq!(at(&x.lambertw().derivative(0), &[0.0]), 1.0.into());
    assert_eq!(at(&x.lambertw().derivative(0).derivative(0), &[0.0]), (-2.0).into());
    assert_eq!(at(&x.besselj(1).derivative(0), &[0.0]), 0.5.into());
    assert_eq!(at(&x.besseli(0).derivative(0).derivative(0), &[0.0]), 0.5.into());
    assert_eq!(x.digamma().derivative(0).derivative(0), x.polygamma(2));
}

#[test]
fn a_very_long_sum_needs_no_deep_stack() {
    let [x] = variables(["x"]);
    let sum: Expr = (0..200_000).map(|k| (&x + f64::from(k)).abs()).sum();
    assert_eq!(at(&sum.simplify(), &[1.0]), (200_000.0 * 200_001.0 / 2.0).into());
    assert_eq!(at(&sum.derivative(0), &[1.0]), 200_000.0.into());
    assert!(sum.to_string().ends_with("abs(x + 199999)"));
}

#[test]
fn a_faulty_system_names_its_fault() {
    let ([x, y], [u]) = (variables(["x", "y"]), variables(["u"]));
    let with_x = || System::builder().variable(&x, ..);
    assert_eq!(System::builder().build(), Err(SystemError::NoVariable));
    assert_eq!(with_x().constraint(y.equals(1.0)).build(), Err(SystemError::Undeclared("y".into())));
    assert_eq!(with_x().minimize(&u).build(), Err(SystemError::Undeclared("u".into())));
    assert_eq!(with_x().variable(&u, ..).build(), Err(SystemError::SameIndex("x".into(), "u".into(), 0)));
    assert_eq!(System::builder().variable(&y, ..).build(), Err(SystemError::MissingIndex(0)));
    assert_eq!(with_x().variable(&y, 2.0..=1.0).build(), Err(SystemError::EmptyDomain("y".into())));
    assert_eq!(with_x().variable(&-y, ..).build(), Err(SystemError::NotAVariable("-y".into())));
}
