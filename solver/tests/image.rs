//! Images of sets, and pavings as sets.

use std::f64::consts::PI;

use tahr_ctc::Separator;
use tahr_expr::{Constraint, Expr, System, variables};
use tahr_interval::Interval;
use tahr_paver::{Class, Paver, Paving};
use tahr_solver::Image;

fn paved(image: &Image, precision: f64) -> Paving {
    Paver::of(image.separator()).precision(precision).run(image.bounds()).unwrap()
}

fn image_of(make: impl Fn([&Expr; 3]) -> (Vec<Constraint>, Vec<Expr>)) -> Image {
    let [x, y, z] = variables(["x", "y", "z"]);
    let (constraints, function) = make([&x, &y, &z]);
    let system = System::builder().variables([&x, &y, &z], -1.0..=1.0).constraints(constraints);
    Image::new(&system.build().unwrap(), function).unwrap()
}

#[track_caller]
fn assert_volume(paving: &Paving, exact: f64, doubt: f64) {
    assert!(paving.volume().contains(exact) && paving.volume().width() < doubt, "{}", paving.volume());
}

#[test]
fn images_have_their_known_volumes() {
    // The fold of a square: |v| ≤ 1 and 0 ≤ u − v ≤ 1.
    assert_volume(&paved(&image_of(|[x, y, _]| (vec![], vec![x.sqr() + y, y.clone()])), 0.03), 2.0, 0.5);
    // The shadow of a sphere.
    let sphere =
        image_of(|[x, y, z]| (vec![(x.sqr() + y.sqr() + z.sqr()).equals(1.0)], vec![x.clone(), 2.0 * y]));
    assert_volume(&paved(&sphere, 0.05), 2.0 * PI, 1.0);
    // A gap, where the function is undefined.
    let gap = image_of(|[x, _, _]| (vec![], vec![x + (x.sqr() - 0.25).sqrt()]));
    assert_volume(&paved(&gap, 0.001), 3.0_f64.sqrt(), 0.02);
    // No box in it is called inner, even if the undefined term cancels.
    let gap = image_of(|[x, _, _]| (vec![], vec![x + 0.0 * (x.sqr() - 0.25).sqrt()]));
    assert!((0.98..=1.0).contains(&paved(&gap, 0.001).volume().lo()));
    // A jump leaves out the values between.
    assert_volume(&paved(&image_of(|[x, y, _]| (vec![], vec![x * y + 3.0 * x.sign()])), 0.01), 4.0, 0.3);
}

#[test]
fn a_curve_has_no_inner_box_and_an_empty_set_no_box() {
    let curve = paved(&image_of(|[x, _, _]| (vec![], vec![x.clone(), x.powi(3)])), 0.05);
    assert!(curve.of(Class::Inner).next().is_none() && curve.class_at(&[0.5, 0.125]).is_some());
    assert_eq!(curve.class_at(&[0.5, 0.5]), None);
    assert!(paved(&image_of(|[x, _, _]| (vec![x.above(2.0)], vec![x.clone()])), 0.1).is_empty());
}

#[test]
fn a_paving_serves_as_its_set() {
    let [x, y] = variables(["x", "y"]);
    let plane = System::builder().variables([&x, &y], -2.0..=2.0).build().unwrap();
    let pave = |set: Separator| Paver::of(set).precision(0.02).run(plane.domain()).unwrap();
    let disc = pave(Separator::of(&(x.sqr() + y.sqr()).at_most(1.0))).separator().unwrap();
    assert_volume(&pave(disc.clone()), PI, 0.3);
    assert_volume(&pave(!disc.clone()), 16.0 - PI, 0.3);
    let sheared = Image::new(&plane, [&x + &y, 2.0 * &y]).unwrap().restricted_to(disc);
    assert_volume(&paved(&sheared, 0.05), 2.0 * PI, 1.5);

    // The faces of an inner box are in the set, and nothing beyond them is.
    let mut square = Paver::of(x.at_most(5.0)).run([0.0..=1.0, 0.0..=1.0]).unwrap().separator().unwrap();
    let mut beyond =
        |mut x: [Interval; 2]| square.inner.contract(&mut x, Default::default()).ok().map(|()| x);
    assert_eq!(beyond([1.0.into(), Interval::new(0.0, 1.0)]), None);
    assert_eq!(beyond([Interval::new(0.5, 3.0), 1.0.into()]), Some([Interval::new(1.0, 3.0), 1.0.into()]));
}
