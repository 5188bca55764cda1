//! Exact algebra: values, dependence, elimination and clearing.

use tahr_expr::exact::{Algebra, BigRational, Ideal, Span, cleared, enclosure, round_number_in};
use tahr_expr::interval::Interval;
use tahr_expr::{Bounds, Expr, System, Tape, variables};

fn plane() -> (System, [Expr; 2]) {
    let [x, y] = variables(["x", "y"]);
    (System::builder().variables([&x, &y], ..).build().unwrap(), [x, y])
}

fn decimal(text: &str) -> Expr {
    Expr::decimal(text).unwrap()
}

fn fraction(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

#[test]
fn decimals_and_pinned_variables_are_exact() {
    let (system, [x, y]) = plane();
    let mut algebra = Algebra::pinned(&system, vec![Some(fraction(1, 3)), None]);
    let mut value = |expr: Expr| algebra.expand(&expr).as_constant();
    assert_eq!(value(decimal("0.3") * &x - decimal("0.1")), Some(fraction(0, 1)));
    assert_eq!(value((&x / 3.0).sqrt() + (3.0 * &x - 1.0) * y.exp()), Some(fraction(1, 3)));
    assert_ne!(value(decimal("0.30000000000000001") - decimal("0.3")), Some(fraction(0, 1)));
    assert_eq!(value(x.sqrt()), None);
}

#[test]
fn round_numbers_are_found_only_where_they_are_rare() {
    let around = |value: &BigRational| enclosure(value).inflate(1e-15);
    for value in [fraction(-26, 43), fraction(123_456_789, 1_000_000_000), fraction(7, 1), fraction(0, 1)] {
        assert_eq!(round_number_in(around(&value)), Some(value));
    }
    assert_eq!(round_number_in(Interval::point(2.0).sqrt().inflate(1e-15)), None);
}

#[test]
fn a_range_decides_its_own_ends() {
    let range = Bounds::from_ends(Some(&decimal("0.1")), Some(&Expr::pi())).unwrap();
    assert_eq!(range.has(&fraction(1, 10)), Some(true));
    assert_eq!(range.has(&(fraction(1, 10) - fraction(1, i64::MAX))), Some(false));
    assert_eq!(range.has(&fraction(3_141_592_653_589_793_238, 1_000_000_000_000_000_000)), None);
    assert_eq!(Bounds::from(0.0..).strict().has(&fraction(0, 1)), Some(false));
}

#[test]
fn dependence_is_exact_and_sees_through_spelling() {
    let (system, [x, y]) = plane();
    let (mut algebra, mut span) = (Algebra::new(&system), Span::default());
    let mut is_new = |expr: Expr| span.insert(algebra.expand(&expr));
    assert!(is_new(&x / (&y + 1.0) - decimal("0.1") * y.sin()));
    assert!(!is_new(y.sin() - 20.0 * &x / (2.0 + 2.0 * &y)));
    assert!(is_new(&x / (&y + 1.0) - 0.1 * y.sin()));
}

#[test]
fn elimination_leaves_one_variable() {
    let (system, [x, y]) = plane();
    let mut algebra = Algebra::new(&system);
    let equations = [&x * &y - 6.0, (&x + 1.0 / &y) * &y - y.sqr() - 3.0].map(|expr| algebra.expand(&expr));
    let eliminant = Ideal::new(&algebra, equations, 100_000).eliminant(0).unwrap();
    assert_eq!(algebra.to_expr(&eliminant).to_string(), "x^2 - 9");
}

#[test]
fn clearing_keeps_the_roots_and_drops_the_poles() {
    let (system, [x, y]) = plane();
    let text = |expr: Expr| cleared(&system, &expr).map(|expr| expr.to_string());
    assert_eq!(text((x.sqr() - 4.0) / (&x - 2.0) - 5.0).unwrap(), "x - 3");
    assert_eq!(text(x.sqr() - 2.0), None);
    assert_eq!(text(x.chi(&y, 1.0 / &x)), None);
    let bells = cleared(&system, &((-x.sqr()).exp() - (-(&x - 2.0).sqr()).exp())).unwrap();
    let at = |x: f64| Tape::new(&bells).enclose(&[x.into()]).0;
    assert!(at(1.0).contains(0.0) && at(1000.0).mig() > 0.5 && at(-1000.0).mig() > 0.5);
}
