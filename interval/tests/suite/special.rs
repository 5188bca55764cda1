//! The special functions against images that mpmath computed, and the values that users expect to be exact.

use tahr_interval::{Function, Interval, Operator};

const INFINITY: f64 = f64::INFINITY;

fn image(name: &str, order: i32, x: Interval) -> Interval {
    match Function::ALL.iter().find(|function| function.name() == name) {
        Some(&function) => x.apply(function),
        None => {
            let operator =
                Operator::ALL.iter().find(|operator| operator.name() == name).expect("a known name");
            Interval::point(order.into()).combine(*operator, x)
        }
    }
}

/// The error beyond four ulps that the manual allows, which shows only beside a zero.
fn absolute_allowance(name: &str, order: i32, x: Interval) -> f64 {
    match name {
        "besselj" | "bessely" if x.mag() > f64::from(order.abs()) => {
            (if x.mag() > 1e11 { 1e-14 } else { 1e-17 }) / x.mig().max(1.0).sqrt()
        }
        "lgamma" | "digamma" => 1e-27,
        _ => 0.0,
    }
}

pub fn check(name: &str, order: i32, x: Interval, tightest: Interval) {
    let found = image(name, order, x);
    let allowed = (0..4).fold(tightest, |y, _| Interval::new(y.lo().next_down(), y.hi().next_up()));
    let allowed = allowed.inflate(absolute_allowance(name, order, x));
    assert!(
        tightest.is_subset(found),
        "{name} of order {order} on {x:?} is {found:?}, and misses {tightest:?}"
    );
    assert!(found.is_subset(allowed), "{name} of order {order} on {x:?} is {found:?}, far from {tightest:?}");
}

/// `special.py` writes the table. `TAHR_TABLE` names a longer one.
#[test]
fn images_are_nearly_those_of_mpmath() {
    let longer = std::env::var("TAHR_TABLE").map(|path| std::fs::read_to_string(path).expect("a table"));
    for line in longer.as_deref().unwrap_or(include_str!("special.txt")).lines() {
        let (name, numbers) = line.split_once(' ').unwrap();
        let numbers: Vec<f64> = numbers.split(' ').map(|number| number.parse().unwrap()).collect();
        let [order, lo, hi, least, greatest] = numbers[..] else { panic!("a short line: {line}") };
        let (order, x, tightest) = (order as i32, Interval::new(lo, hi), Interval::new(least, greatest));
        check(name, order, x, tightest);
    }
}

#[test]
fn whole_values_are_exact() {
    let at = Interval::point;
    for (value, expected) in [
        (at(1000.0).log10(), 3.0),
        (at(1e22).log10(), 22.0),
        (at(0.125).log2(), -3.0),
        (at(5e-324).log2(), -1074.0),
        (at(-27.0).cbrt(), -3.0),
        (at(0.125).cbrt(), 0.5),
        (at(5.0).gamma(), 24.0),
        (at(23.0).gamma(), 1124000727777607680000.0),
        (at(2.0).lgamma(), 0.0),
        (at(3.0).hypot(at(-4.0)), 5.0),
        (at(1e300).hypot(at(0.0)), 1e300),
        (at(-2.5).round(), -3.0),
        (at(0.5_f64.next_down()).round(), 0.0),
        (at(-7.0).modulo(at(3.0)), 2.0),
        (at(7.0).modulo(at(-3.0)), -2.0),
        (at(1e300).modulo(at(2.0)), 0.0),
        (at(0.0).besselj(0), 1.0),
        (at(0.0).besseli(-3), 0.0),
        (at(0.0).lambertw(), 0.0),
        (at(0.0).erfc(), 1.0),
        (at(0.0).sech(), 1.0),
    ] {
        assert_eq!(value, at(expected));
    }
    assert!(!at(1e23).log10().is_point() && !at(1e15 + 0.125).log10().is_point());
}

#[test]
fn poles_and_infinite_ends_give_their_limits() {
    let on = Interval::new;
    for (found, expected) in [
        (on(0.0, 1.0).gamma(), on(1.0, INFINITY)),
        (on(-1.0, 0.0).gamma(), on(-INFINITY, -3.5446436111550055)),
        (on(-0.5, 0.5).gamma(), Interval::ENTIRE),
        (on(1.0, INFINITY).gamma(), on(0.8856031944108887, INFINITY)),
        (on(-2.0, 9.0).lgamma(), on(-0.1214862905358496, INFINITY)),
        (on(-INFINITY, -1.0).lgamma(), Interval::ENTIRE),
        (on(0.0, 1.0).digamma(), on(-INFINITY, -0.5772156649015329)),
        (on(-INFINITY, INFINITY).polygamma(1), Interval::NON_NEGATIVE),
        (on(0.0, INFINITY).polygamma(2), Interval::NON_POSITIVE),
        (Interval::ENTIRE.lambertw(), on(-1.0, INFINITY)),
        (Interval::ENTIRE.besselj(0), on(-0.402759395702553, 1.0)),
        (Interval::ENTIRE.besselj(-1), on(-0.5818652242815964, 0.5818652242815964)),
        (Interval::ENTIRE.bessely(0), on(-INFINITY, 0.5207864124022675)),
        (Interval::ENTIRE.besseli(0), on(1.0, INFINITY)),
        (Interval::ENTIRE.besselk(3), Interval::NON_NEGATIVE),
        (on(0.0, 3.0).csc(), on(1.0, INFINITY)),
        (on(-1.0, 0.0).cot(), on(-INFINITY, -0.6420926159343306)),
        (on(2.0, 4.0).sec(), on(-2.402997961722381, -1.0)),
        (on(0.0, INFINITY).coth(), on(1.0, INFINITY)),
        (Interval::ENTIRE.sech(), on(0.0, 1.0)),
        (on(4.0, 5.0).modulo(on(3.0, 3.5)), on(0.5, 2.0)),
        (on(5.0, 6.0).modulo(on(3.0, 3.0)), on(0.0, 3.0)),
    ] {
        assert!(
            found.is_subset(expected.inflate(4e-15)) && expected.is_subset(found.inflate(4e-15)),
            "{found:?} is not {expected:?}"
        );
    }
    let pole = Interval::point(-3.0);
    assert!(
        [pole.gamma(), pole.lgamma(), pole.polygamma(4), pole.besselk(0), pole.lambertw()]
            .iter()
            .all(|x| x.is_empty())
    );
}

#[test]
fn orders_beyond_the_limit_are_still_enclosed() {
    let (x, limit) = (Interval::point(1000.0), Operator::MAX_ORDER);
    assert!(x.besselj(limit).width() < 1e-16);
    assert_eq!(x.besselj(i32::MIN), Interval::new(-1.0, 1.0));
    assert_eq!(x.besselk(2 * limit), Interval::NON_NEGATIVE);
    assert!(Interval::point(0.5).combine(Operator::BesselJ, x).is_empty());
}

/// The outermost solutions are behind poles and extrema.
#[test]
fn reverses_reach_the_outermost_solutions() {
    let (on, zero) = (Interval::new, Interval::ZERO);
    for (found, expected) in [
        (on(-3.5, 6.0).apply_rev(Function::Gamma, 3.0.into()), on(-3.052241143697665, 3.405869986309567)),
        (on(-3.0, 0.25).apply_rev(Function::Gamma, 3.0.into()), on(-1.7811879714567207, -1.3398019935818786)),
        (
            on(0.0, 13.0).combine_rev_second(Operator::BesselJ, zero, zero),
            on(2.404825557695773, 11.791534439014281),
        ),
        (Interval::ENTIRE.apply_rev(Function::Erf, 0.5.into()), 0.4769362762044699.into()),
        (on(0.0, INFINITY).apply_rev(Function::Digamma, zero), 1.4616321449683622.into()),
    ] {
        assert!(
            found.is_subset(expected.inflate(1e-14)) && expected.is_subset(found.inflate(5e-16)),
            "{found:?} is not {expected:?}"
        );
    }
}
