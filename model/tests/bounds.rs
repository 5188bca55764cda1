//! Domains and ranges are known from outside and from inside.

mod common;

use common::{error, system};
use tahr_expr::Bounds;
use tahr_interval::Interval;

const CONSTANTS: &str = "constants I = [0.1,0.7]; J = [1,2]; Y[2] = ([0,1]; [0.1,0.7]); F[2] = [0.1,0.7];";

fn decimal(text: &str) -> Interval {
    text.parse().unwrap()
}

/// The bounds of `range`, which are the same for a domain and for a constraint.
fn bounds(range: &str) -> Bounds {
    let system = system(format!("{CONSTANTS} variables x in {range}; constraints x in {range}; end"));
    assert_eq!(system.relations().next().unwrap().bounds(), system.variables()[0].domain());
    system.variables()[0].domain()
}

fn assert_tight(range: &str, lower: &str, upper: &str) {
    let (bounds, lower, upper) = (bounds(range), decimal(lower), decimal(upper));
    assert!(lower.hull(upper).is_subset(bounds.outer()), "{range}: {bounds:?}");
    assert!(bounds.inner().is_subset(Interval::new(lower.hi(), upper.lo())), "{range}: {bounds:?}");
    assert!(bounds.outer().is_subset(bounds.inner().inflate(1e-14)), "{range}: {bounds:?}");
}

#[test]
fn decimal_ends_are_rounded_both_ways() {
    for range in ["[0.1,0.7]", "I", "Y(2)", "F(2)", "[I,I]", "[inf(I),sup(I)]"] {
        assert_eq!(bounds(range), Bounds::between(Some(decimal("0.1")), Some(decimal("0.7"))), "{range}");
    }
}

#[test]
fn arithmetic_keeps_both_ends() {
    assert_tight("<0.4,0.3>", "0.1", "0.7");
    assert_tight("<(1;I),J>(2)", "-1.9", "2.7");
    assert_tight("2*I", "0.2", "1.4");
    assert_tight("1-I", "0.3", "0.9");
    assert_tight("-I*J", "-1.4", "-0.1");
    assert_tight("I/J + 1", "1.05", "1.7");
    assert_tight("(I-0.2)^2", "0", "0.25");
    assert_tight("sqrt([0.01,0.04])", "0.1", "0.2");
    assert_tight("[mid(I),1]", "0.4", "1");
}

#[test]
fn unknown_ends_claim_nothing() {
    for range in ["I-I", "J*(3-J)", "floor(J)", "sign([-1,1])", "chi([-1,1],0,5)", "[0.1+0.2,0.3]+J"] {
        assert!(bounds(range).inner().is_empty(), "{range}");
    }
    assert!(bounds("sin([0,3])").inner().is_subset(Interval::new(0.0, 1.0)));
}

#[test]
fn thin_ranges_are_not_reversed() {
    for (range, member) in
        [("[0.1,0.1]", "0.1"), ("0.1", "0.1"), ("[0.3,0.1+0.2]", "0.3"), ("<0.1,0>", "0.1")]
    {
        assert!(decimal(member).is_subset(bounds(range).outer()) && bounds(range).inner().is_empty());
    }
    assert_eq!(bounds("[2,2]").as_point(), Some(2.0));
}

#[test]
fn close_ends_are_ordered_exactly() {
    for range in [
        "[0.1,0.1]",
        "[pi,pi]",
        "[0.3,0.1+0.2]",
        "[0.1,0.10000000000000001]",
        "[3.14159265358979323,pi]",
        "[1e-401,1e-400]",
        "<sqrt(2),0>",
        "<pi,1e-30>",
        "floor(J)",
    ] {
        assert!(bounds(range).is_inhabited(), "{range}");
    }
    for range in [
        "[pi,3.141592653589793]",
        "[pi/2,3.14159265358979323/2]",
        "[1/3,0.33333333333333331]",
        "[-0.33333333333333331,-3^-1]",
        "[0.1+1e-30,0.1]",
    ] {
        for model in [
            format!("variables x in {range}; minimize x;"),
            format!("constants c = {range}; variables x; constraints x = c; end"),
            format!("variables x; constraints exists(t in {range}, x = t); end"),
        ] {
            assert!(error(&model).to_string().contains("reversed bounds"), "{model}");
        }
    }
    assert!(
        error("variables x in <1, 0.3-0.30000000000000001>; minimize x;").to_string().contains("negative")
    );
}

#[test]
fn ends_that_cannot_be_ordered_claim_no_member() {
    for range in ["[sqrt(2),1.41421356237309504]", "<1,sqrt(2)-1.41421356237309505>"] {
        assert!(!bounds(range).is_inhabited() && !bounds(range).outer().is_empty(), "{range}");
        for value in [range, "c", "f(0)", "g(0)"] {
            let system = system(format!(
                "constants c = {range}; variables x;
                 function f(a) return a + {range}; end function g(a) return a + c; end
                 constraints x = {value}; end"
            ));
            assert!(!system.simplify().relations().any(|relation| relation.expr().is_total()), "{value}");
        }
    }
}

#[test]
fn infinite_and_huge_ends() {
    assert_eq!(bounds("[-oo,+oo]"), Bounds::from(..));
    assert_eq!(bounds("1-0.5*[0,oo]"), Bounds::from(..=1.0));
    for range in ["[0,1e400]", "2*[0,1e400]", "[0,sup([0,1e400])]"] {
        assert_eq!(bounds(range).outer(), Interval::NON_NEGATIVE);
        assert_eq!(bounds(range).inner(), Interval::new(0.0, f64::MAX));
    }
    assert!(!bounds("1/[1,oo]").inner().contains(0.0));
}

#[test]
fn an_undefined_range_holds_nothing() {
    let system = system("variables x; constraints x in [2,1]; x in 1/0; end");
    assert!(system.relations().all(|relation| relation.bounds().outer().is_empty()));
}
