//! The algebraic laws of intervals. A case that fails is shrunk to a small one.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tahr_interval::{Function, Interval};

fn end() -> impl Strategy<Value = f64> {
    let special = vec![0.0, 1.0, -1.0, f64::MIN_POSITIVE, f64::MAX, f64::INFINITY, f64::NEG_INFINITY];
    prop_oneof![3 => -10.0..10.0, 1 => any::<f64>(), 1 => prop::sample::select(special)]
}

fn interval() -> impl Strategy<Value = Interval> {
    let between = (end(), end()).prop_map(|(a, b)| Interval::new(a.min(b), a.max(b)));
    prop_oneof![9 => between, 1 => Just(Interval::EMPTY)]
}

fn is_same(a: Interval, b: Interval) -> bool {
    a.is_subset(b) && b.is_subset(a)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1788),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn hull_and_intersection_form_a_lattice(a in interval(), b in interval(), c in interval()) {
        prop_assert!(is_same(a.hull(b), b.hull(a)) && is_same(a.intersection(b), b.intersection(a)));
        prop_assert!(is_same(a.hull(b).hull(c), a.hull(b.hull(c))));
        prop_assert!(is_same(a.intersection(b).intersection(c), a.intersection(b.intersection(c))));
        prop_assert!(is_same(a.hull(a.intersection(b)), a) && is_same(a.intersection(a.hull(b)), a));
    }

    #[test]
    fn sums_and_products_commute_and_respect_signs(a in interval(), b in interval()) {
        prop_assert!(is_same(a + b, b + a) && is_same(a * b, b * a));
        prop_assert!(is_same(-(a + b), -a - b) && is_same(-a * b, -(a * b)));
        prop_assert!(is_same(a + Interval::ZERO, a) && a.is_subset(a * Interval::ONE));
    }

    #[test]
    fn a_wider_argument_gives_a_wider_value(a in interval(), more in interval(), b in interval()) {
        let wider = a.hull(more);
        prop_assert!((a + b).is_subset(wider + b) && (a * b).is_subset(wider * b));
        prop_assert!((a / b).is_subset(wider / b) && (b / a).is_subset(b / wider));
    }

    #[test]
    fn an_operation_and_its_inverse_lose_nothing(a in interval(), b in interval()) {
        prop_assume!(!b.is_empty());
        prop_assert!(a.is_subset(a + b - b));
        prop_assert!(is_same(a.mul_rev(b, a * b), a));
    }

    /// The table of properties must agree with what the enclosures say.
    #[test]
    fn a_function_is_as_regular_as_it_claims(x in interval(), function in prop::sample::select(Function::ALL)) {
        prop_assume!(!x.is_empty());
        let value = x.apply(function);
        let regularity = function.regularity(x, value);
        prop_assert!(regularity.is_defined() || !function.is_total());
        prop_assert!(regularity.is_continuous() == regularity.is_defined() || !function.is_continuous());
        prop_assert!(!regularity.is_defined() || is_same(x.apply_rev(function, value), x));
    }
}
