use tahr_ctc::LeadingTerms;

use super::*;

fn left_of(system: &System) -> Result<IntervalBox, Empty> {
    contracted(LeadingTerms::new(system), system.domain())
}

/// The enclosure of a function of x, read from the variable y that equals it.
fn range(domain: impl Into<Interval>, function: impl FnOnce(&Expr) -> Expr) -> Interval {
    left_of(&system([domain.into(), Interval::ENTIRE], |[x, y]| [function(&x).equals(y)])).unwrap()[1]
}

#[test]
fn the_far_field_is_cut_off_and_the_roots_stay() {
    type Function = fn(&Expr) -> Expr;
    let cases: [(Function, f64); 7] = [
        (|x| x.powi(3) - 40.0 * x.sqr() + x - 40.0, 40.0),
        (|x| x / (x.sqr() + 4.0) - 0.25, 2.0),
        (|x| (x - 2.0).abs() - (x + 2.0).abs() - 2.0, -1.0),
        (|x| (x.sqr() + 9.0).sqrt() - x - 1.0, 4.0),
        (|x| (-0.3 * x).exp() - (-0.7 * x).exp(), 0.0),
        (|x| x.cosh() - x.powi(6) - 1.0, 0.0),
        (|x| x * x.atan() - 2.0 * x.abs(), 0.0),
    ];
    for (function, root) in cases {
        let system = system([..], |[x]| [function(&x).equals(0.0)]);
        let side = left_of(&system).unwrap()[0];
        assert!(side.contains(root) && side.mag() <= 1e3, "{side} for {}", system.constraints()[0]);
    }
}

#[test]
fn roots_without_end_are_all_kept() {
    let waves = system([..], |[x]| [(&x * x.sin()).equals(1.0)]);
    assert_eq!(left_of(&waves).unwrap()[0], Interval::ENTIRE);
    let parabola = system([.., ..], |[x, y]| [(x.sqr() - &x * 3.0).equals(y)]);
    assert_eq!(left_of(&parabola).unwrap(), parabola.domain());
}

#[test]
fn directions_are_refuted_by_different_relations_and_with_weights() {
    let square_root_of_i =
        system([.., ..], |[x, y]| [(x.sqr() - y.sqr()).equals(0.0), (2.0 * x * y).equals(1.0)]);
    assert!(left_of(&square_root_of_i).unwrap().width() <= 60.0);
    let unbalanced =
        system([.., ..], |[x, y]| [(x.powi(6) - 5.0 * x.powi(4) + &x * &y + y.sqr()).at_most(1.0)]);
    assert!(left_of(&unbalanced).unwrap().width() <= 1e5);
}

#[test]
fn quotients_are_enclosed_across_zero_over_zero() {
    assert_close(&[range(-1e-3..=1e-3, |x| x.sin() / x)], [1.0..=1.0], 1e-6);
    assert_close(&[range(-1e-3..=1e-3, |x| (1.0 - x.cos()) / x.sqr())], [0.5..=0.5], 1e-6);
    assert_close(&[range(0.999..=1.001, |x| x.ln() / (x - 1.0))], [1.0..=1.0], 1e-3);
    assert_close(&[range(-1e-3..=1e-3, |x| x / (x.exp() - 1.0))], [1.0..=1.0], 1e-3);
}

#[test]
fn further_functions_have_their_limits_at_zero() {
    let near = || -1e-4..=1e-4;
    assert_close(&[range(near(), |x| 2.0 * x.besselj(1) / x)], [1.0..=1.0], 1e-6);
    assert_close(&[range(near(), |x| x * x.cot())], [1.0..=1.0], 1e-6);
    assert_close(&[range(near(), |x| x.coth() - 1.0 / x)], [0.0..=0.0], 1e-3);
    assert_close(&[range(near(), |x| x * x.gamma())], [1.0..=1.0], 1e-3);
    assert_close(&[range(near(), |x| x.expm1() / x.log1p())], [1.0..=1.0], 1e-3);
    assert_close(&[range(near(), |x| x.lambertw() / x)], [1.0..=1.0], 1e-3);
    assert_close(&[range(0.0..=1e-4, |x| x * x.besselk(1))], [1.0..=1.0], 1e-6);
    assert_close(&[range(0.0..=1e-4, |x| x * x.bessely(-1) * Expr::pi())], [2.0..=2.0], 1e-6);
    assert_close(&[range(0.0..=1e-4, |x| x.besselk(0) + x.ln())], [0.11593..=0.11593], 1e-5);
}

#[test]
fn further_functions_have_their_growth() {
    type Function = fn(&Expr) -> Expr;
    let cases: [(Function, f64); 8] = [
        (|x| x.log10() - x + 1.0, 1.0),
        (|x| x.gamma() - x.sqr() + 1.0, 5.0),
        (|x| x.lambertw() - x, 0.0),
        (|x| x.hypot(3.0) - x - 1.0, 4.0),
        (|x| x.cbrt() - 0.25 * x, 8.0),
        (|x| x.erfc() - (-x).exp(), 0.0),
        (|x| x.besseli(0) - x.powi(4) - 1.0, 0.0),
        (|x| x.sqrt() * x.besselj(0) - x, 0.0),
    ];
    for (function, root) in cases {
        let system = system([0.0..], |[x]| [function(&x).equals(0.0)]);
        let side = left_of(&system).unwrap()[0];
        assert!(side.contains(root) && side.mag() <= 1e3, "{side} for {}", system.constraints()[0]);
    }
}

#[test]
fn growth_beyond_every_exponential_cancels() {
    let cases: [fn(&Expr) -> Expr; 3] = [
        |x| (x + 0.5).gamma() / x.gamma() - 5.0,
        |x| x.sqr().exp() * x.erfc() - 0.0225,
        |x| x.gamma().ln() - 2.0 * x - 5.0,
    ];
    for function in cases {
        let system = system([1.0..], |[x]| [function(&x).equals(0.0)]);
        let side = left_of(&system).unwrap()[0];
        assert!(side.contains(25.0) && side.mag() <= 1e3, "{side} for {}", system.constraints()[0]);
    }
}

#[test]
fn a_pole_at_an_edge_has_its_sign_and_its_limit() {
    assert!(range(0.0..=0.5, |r| r.powi(-12) - 2.0 * r.powi(-6)).lo() > 3000.0);
    assert_close(&[range(0.0..=1e-3, |x| x * (x / 2.0).ln())], [-0.0077..=0.0], 1e-4);
    assert_close(&[range(0.0..=1e-3, |x| x.pow(x))], [0.993..=1.0], 1e-3);
}

#[test]
fn a_value_at_the_pole_itself_is_kept() {
    let patched = range(0.0..=1e-3, |x| x.chi(7.0, x.sin() / x));
    assert!(patched.contains(7.0) && patched.contains(0.9999999));
}
