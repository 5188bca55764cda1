//! The laws of contractors and of their operators. A case that fails is shrunk to a small one.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tahr_ctc::{
    Contractor, ForwardBackward, Hints, Intersection, QIntersection, Union, acid, hc4, mohc, newton,
};
use tahr_expr::{Constraint, System, variables};
use tahr_interval::{Interval, IntervalBox};

/// Small integers keep the value of a conic at a point exact.
fn small() -> impl Strategy<Value = f64> + Clone {
    (-5..=5).prop_map(f64::from)
}

/// A point, a box around it, and two conics through it.
fn problem() -> impl Strategy<Value = ([f64; 2], IntervalBox, [Constraint; 2])> {
    let (conics, margins) =
        (prop::array::uniform2(prop::array::uniform4(small())), prop::array::uniform4(0.0..9.0));
    (prop::array::uniform2(small()), conics, margins).prop_map(|([p, q], conics, [left, right, down, up])| {
        let [x, y] = variables(["x", "y"]);
        let conic = |[a, b, c, d]: [f64; 4]| {
            (a * x.sqr() + b * &x * &y + c * y.sqr() + d * &x)
                .equals(a * p * p + b * p * q + c * q * q + d * p)
        };
        ([p, q], IntervalBox::from([p - left..=p + right, q - down..=q + up]), conics.map(conic))
    })
}

fn image(mut contractor: impl Contractor, x: &IntervalBox) -> IntervalBox {
    let mut x = x.clone();
    contractor.contract(&mut x, Hints::default()).expect("the box holds a solution");
    x
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(2009),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_contractor_only_narrows_and_keeps_every_solution((point, x, conics) in problem()) {
        let system = System::builder().variables(&variables(["x", "y"]), ..).constraints(conics).build()?;
        let point: IntervalBox = point.into_iter().map(Interval::point).collect();
        for contractor in [hc4(&system).boxed(), mohc(&system).boxed(), acid(hc4(&system)).boxed(), newton(&system).boxed()] {
            let narrowed = image(contractor, &x);
            prop_assert!(point.is_subset(&narrowed) && narrowed.is_subset(&x));
        }
    }

    #[test]
    fn the_operators_are_ordered_by_strength((_, x, conics) in problem()) {
        let parts = || conics.each_ref().map(ForwardBackward::new);
        let [first, second] = parts();
        let (both, either) = (image(Intersection::new(parts()), &x), image(Union::new(parts()), &x));
        let (alone, in_turn) = (image(first.clone(), &x), image(first.then(second), &x));
        prop_assert!(in_turn.is_subset(&both) && both.is_subset(&alone) && alone.is_subset(&either));
        prop_assert_eq!(image(QIntersection::new(2, parts()), &x), both);
        prop_assert_eq!(image(QIntersection::new(1, parts()), &x), either);
    }

    #[test]
    fn a_smaller_box_has_a_smaller_image((point, x, [conic, _]) in problem()) {
        let half: IntervalBox = x.iter().zip(point).map(|(side, at)| Interval::new(side.lo(), at)).collect();
        let revise = || ForwardBackward::new(&conic);
        prop_assert!(image(revise(), &half).is_subset(&image(revise(), &x)));
    }
}
