//! Rewritings that keep every solution and prune better.

use tahr_expr::{Expr, Hessians, Lifting, Polynomial, System, Tape, variables};
use tahr_interval::Interval;

fn range(expr: &Expr, x: &[Interval]) -> Interval {
    Tape::new(expr).enclose(x).0
}

fn decimal(text: &str) -> Expr {
    Expr::decimal(text).unwrap()
}

#[test]
fn fractions_cancel_exactly() {
    let [x] = variables(["x"]);
    let sum = decimal("0.1") * &x + decimal("2e-1") * &x - &x * 3.0 / 10.0 + &x / 3.0 * 3.0;
    assert_eq!(sum.simplify(), x);
}

#[test]
fn tightening_gives_the_exact_range_where_repeats_can_be_removed() {
    let [x, y] = variables(["x", "y"]);
    let region = [Interval::new(0.5, 2.0), Interval::new(-3.0, 1.0)];
    let cases = [
        (x.sqr() - 2.0 * &x, -1.0..=0.0),
        (&x * &y + 3.0 * &x, 0.0..=8.0),
        (3.0 * y.sin() - 4.0 * y.cos(), -5.0..=3.0 * (-3.0_f64).sin() - 4.0 * (-3.0_f64).cos()),
        (10.0 / &x - &y / &x, 4.5..=26.0),
    ];
    for (expr, exact) in cases {
        let (exact, tight) = (Interval::from(exact), range(&expr.tighten(), &region));
        assert!(
            exact.is_subset(tight.inflate(1e-14)) && tight.is_subset(exact.inflate(1e-13)),
            "{expr} gives {tight}"
        );
        assert!(range(&expr, &region).width() > 1.05 * exact.width());
    }
}

#[test]
fn multiplying_out_cancels_what_a_derivative_leaves() {
    let [x] = variables(["x"]);
    let second = Polynomial::new(&(&x * x.ln()).derivative(0).derivative(0));
    assert_eq!(second.to_expr().to_string(), "1/x");
}

#[test]
fn two_spheres_give_their_plane() {
    let [x, y] = variables(["x", "y"]);
    let spheres =
        [(x.sqr() + y.sqr() + &x * &y).equals(4.0), ((&x - 1.0).sqr() + y.sqr() + &x * &y).equals(4.0)];
    let system = System::builder().variables([&x, &y], ..).constraints(spheres).build().unwrap();
    let [plane] = &system.sparse_combinations()[..] else { panic!("one equation gets simpler") };
    let residual = plane.residual().unwrap();
    assert_eq!((residual.variable_indices(), range(&residual, &[0.5.into()])), (vec![0], Interval::ZERO));
}

#[test]
fn lifting_names_curves_but_nothing_under_a_branch() {
    let [x, y] = variables(["x", "y"]);
    let of =
        |constraints| System::builder().variables([&x, &y], ..).constraints(constraints).build().unwrap();
    let curves = Lifting::of_curves(&of(vec![(x.exp() + &y - x.powi(3)).equals(0.0)]));
    assert_eq!(curves.definitions(), [x.exp() - x.powi(3)]);
    let guarded = of(vec![x.chi(1.0, x.ln()).equals(&y), x.chi(2.0, x.ln() * &y).equals(2.0)]);
    assert!(Lifting::of_shared(&guarded).definitions().is_empty());
}

#[test]
fn a_hessian_is_unbounded_at_a_kink_and_absent_at_a_jump() {
    let [x] = variables(["x"]);
    let hessian = |expr: Expr, side: Interval| {
        let mut matrix = [Interval::ZERO];
        Hessians::new([expr]).add_to(&mut matrix, &[2.0], &[side]).then_some(matrix[0])
    };
    assert_eq!(hessian(x.powi(3) + x.abs(), Interval::new(1.0, 2.0)), Some(Interval::new(12.0, 24.0)));
    assert_eq!(hessian(x.abs(), Interval::new(0.0, 2.0)), Some(Interval::ENTIRE));
    assert_eq!(hessian(x.floor(), Interval::new(0.5, 2.0)), None);
}
