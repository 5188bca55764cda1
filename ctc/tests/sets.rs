//! The operators on sets: what each contracts, and that none loses a point.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI};

use tahr_ctc::{
    Batch, Contractor, Empty, Exists, Forall, ForwardBackward, Hints, Identity, Interrupt, Intersection,
    Inverse, Meter, Precision, Propagation, QIntersection, Resolution, Separator, Stats, Union,
};
use tahr_expr::{Bounds, Constraint, Expr, variables};
use tahr_interval::simd::{LANES, Mask};
use tahr_interval::{Interval, IntervalBox};

fn contracted(mut contractor: impl Contractor, x: impl Into<IntervalBox>) -> Result<IntervalBox, Empty> {
    let mut x = x.into();
    contractor.contract(&mut x, Hints::default()).map(|()| x)
}

fn revise(constraint: Constraint) -> ForwardBackward {
    ForwardBackward::new(&constraint)
}

fn assert_near(side: Interval, [lo, hi]: [f64; 2], slack: f64) {
    let exact = Interval::new(lo, hi);
    assert!(exact.is_subset(side) && side.is_subset(exact.inflate(slack)), "{side} for {exact}");
}

#[test]
fn the_elementary_contractors_keep_all_or_nothing() {
    let x = IntervalBox::from([0.0..=1.0, 0.0..=0.1]);
    assert_eq!(contracted(Identity, x.clone()), Ok(x.clone()));
    assert_eq!(contracted(Empty, x.clone()), Err(Empty));
    assert_eq!(contracted(Precision::new(0.5), x.clone()), Ok(x.clone()));
    assert_eq!(contracted(Precision::new(0.5).variables([1]), x.clone()), Err(Empty));
    assert_eq!(contracted(Precision::new(1.0), x), Err(Empty));
}

#[test]
fn the_parts_of_an_intersection_start_from_the_same_box() {
    let [x, y] = variables(["x", "y"]);
    let both = Intersection::new([x.at_most(1.0), y.at_most(&x)].map(revise));
    assert_eq!(contracted(both.clone(), [0.0..=9.0, 0.0..=9.0]), Ok([0.0..=1.0, 0.0..=9.0].into()));
    assert_eq!(contracted(both.fixpoint(0.0), [0.0..=9.0, 0.0..=9.0]), Ok([0.0..=1.0, 0.0..=1.0].into()));
}

#[test]
fn a_union_is_the_hull_and_its_iteration_goes_further() {
    let [x] = variables(["x"]);
    let either = Union::new([x.within(1.0..=2.0), x.within(4.0..=5.0), x.within(20.0..)].map(revise));
    assert_eq!(contracted(either.clone(), [0.0..=9.0]), Ok([1.0..=5.0].into()));
    assert_eq!(contracted(either, [2.5..=3.5]), Err(Empty));
    let slow = Union::new([x.equals(x.sqrt()), x.equals(x.sqrt() + 2.0)].map(revise));
    assert_near(contracted(slow.fixpoint(1e-9), [0.5..=100.0]).unwrap()[0], [1.0, 4.0], 1e-6);
}

#[test]
fn a_q_intersection_ignores_outliers() {
    let [x, y] = variables(["x", "y"]);
    let square = |a: f64, b: f64| revise(x.within(a..=a + 2.0)).then(revise(y.within(b..=b + 2.0)));
    let relaxed = |count| {
        let squares = [square(0.0, 0.0), square(1.0, 1.0), square(0.0, 7.0)];
        contracted(QIntersection::new(count, squares), [-9.0..=9.0, -9.0..=9.0])
    };
    assert_eq!(relaxed(0), Ok([-9.0..=9.0, -9.0..=9.0].into()));
    assert_eq!(relaxed(1), Ok([0.0..=3.0, 0.0..=9.0].into()));
    // The third square counts along x until y has ruled it out.
    assert_eq!(relaxed(2), Ok([1.0..=2.0, 1.0..=2.0].into()));
    assert_eq!((relaxed(3), relaxed(4)), (Err(Empty), Err(Empty)));
}

#[test]
fn a_nested_propagation_wakes_only_the_groups_that_are_touched() {
    let ([a, b, c, d], stats) = (variables(["a", "b", "c", "d"]), Stats::default());
    let group = |name, x: &Expr, y: &Expr| {
        stats.watch(name, Propagation::new([y.equals(x / 2.0), x.equals(y + 1.0)].map(revise)).ratio(0.0))
    };
    let mut nested = Propagation::new([group("first", &a, &b), group("second", &c, &d)]);
    let mut x = [Interval::new(-9.0, 9.0); 4];
    nested.contract(&mut x, Hints::default().with_impact(Some(&[0]))).unwrap();
    assert_near(x[0], [2.0, 2.0], 1e-12);
    assert_eq!(stats.tallies().iter().map(|tally| tally.calls).collect::<Vec<_>>(), [1, 0]);
    nested.contract(&mut x, Hints::default()).unwrap();
    assert_near(x[3], [1.0, 1.0], 1e-12);
}

/// From the manual of Ibex.
#[test]
fn the_inverse_of_a_quadrant_reaches_a_quarter_turn() {
    let ([x, y], [t]) = (variables(["x", "y"]), variables(["t"]));
    let inverse = Inverse::new(revise(x.at_least(0.0)).then(revise(y.at_least(0.0))), [t.cos(), t.sin()]);
    let first = contracted(inverse.clone(), [0.0..=6.25]).unwrap();
    assert_near(first[0], [0.0, PI], 1e-14);
    assert_near(contracted(inverse, first).unwrap()[0], [0.0, FRAC_PI_2], 1e-14);
}

/// From the manual of Ibex.
#[test]
fn exists_converges_with_its_precision() {
    let [x, y] = variables(["x", "y"]);
    let segment = revise((x.sqr() + (2.0 * &y - &y).sqr()).at_most(1.0)).then(revise(y.equals(&x)));
    let exists = Exists::new(segment, 1, -1.0..=1.0);
    assert_eq!((exists.inputs(), exists.outputs()), (Some(&[0][..]), Some(&[0][..])));
    for width in [1e-1, 1e-3, 1e-5, 1e-8] {
        let side =
            contracted(exists.clone().resolution(Resolution::Fixed(width)), [-10.0..=10.0]).unwrap()[0];
        assert_near(side, [-FRAC_1_SQRT_2, FRAC_1_SQRT_2], 3.0 * width);
    }
    let side = contracted(exists.resolution(Resolution::Adaptive(1e-9)), [-10.0..=10.0]).unwrap()[0];
    assert_near(side, [-FRAC_1_SQRT_2, FRAC_1_SQRT_2], 1e-7);
}

#[test]
fn forall_converges_and_hides_the_variable_of_its_parameter() {
    let [t, x] = variables(["t", "x"]);
    let above = Forall::new(revise(x.at_least(t.sin())), 0, 0.0..=3.0);
    for resolution in [Resolution::Fixed(1e-2), Resolution::Adaptive(1e-2)] {
        let narrowed = contracted(above.clone().resolution(resolution), [50.0..=60.0, -9.0..=2.0]).unwrap();
        assert_eq!(narrowed[0], Interval::new(50.0, 60.0));
        assert_near(narrowed[1], [1.0, 2.0], 1e-4);
    }
}

#[test]
fn quantifiers_respect_inexact_unbounded_and_empty_ranges() {
    let [x, t] = variables(["x", "t"]);
    let tenth: Interval = "0.1".parse().unwrap();
    let range = Bounds::between(Some(Interval::ZERO), Some(tenth));
    let lowest = contracted(Forall::new(revise(x.at_least(&t)), 1, range), [0.0..=1.0]).unwrap()[0].lo();
    let highest = contracted(Exists::new(revise(x.at_most(&t)), 1, range), [0.0..=1.0]).unwrap()[0].hi();
    assert_eq!(Interval::new(lowest, highest), tenth);

    let root = revise(x.equals(t.sqr()));
    let anywhere = Exists::new(root.clone(), 1, ..).resolution(Resolution::Fixed(0.1));
    assert_eq!(contracted(anywhere, [-5.0..=5.0]), Ok([0.0..=5.0].into()));
    assert_eq!(contracted(Forall::new(root.clone(), 1, 3.0..), [0.0..=1e9]), Err(Empty));
    assert_eq!(contracted(Exists::new(root.clone(), 1, Interval::EMPTY), [0.0..=1.0]), Err(Empty));
    assert_eq!(contracted(Forall::new(root, 1, Interval::EMPTY), [0.0..=1.0]), Ok([0.0..=1.0].into()));
}

#[test]
fn undefined_points_are_outside_a_constraint_and_its_negation() {
    let [x] = variables(["x"]);
    for constraint in [x.sqrt().at_most(9.0), !x.sqrt().above(9.0)] {
        let set = Separator::of(&constraint);
        assert_eq!(contracted(set.outer.clone(), [-4.0..=4.0]), Ok([0.0..=4.0].into()));
        assert!(Interval::new(-4.0, 0.0).is_subset(contracted(set.inner.clone(), [-4.0..=4.0]).unwrap()[0]));
        assert_eq!(contracted(set.inner.clone(), [0.0..=4.0]), Err(Empty));
        assert_eq!(contracted((!set).outer, [-4.0..=-1.0]), Ok([-4.0..=-1.0].into()));
    }
}

#[test]
fn an_equation_is_proved_by_a_change_of_sign_but_not_across_a_jump() {
    let [x, t] = variables(["x", "t"]);
    let is_proved = |value: Expr| {
        contracted(Separator::of(&x.equals(value).exists(&t, -1.0..=2.0)).inner, [0.2..=0.4]).is_err()
    };
    assert!(is_proved(t.powi(3)));
    assert!(!is_proved(t.floor()) && !is_proved(1.0 / &t));
}

type Membership = Box<dyn Fn(f64, f64) -> bool>;

/// Contractors on the plane, each with its set.
fn cases() -> Vec<(Box<dyn Contractor>, Membership)> {
    let [x, y, t] = variables(["x", "y", "t"]);
    let disc = |a: f64| ((&x - a).sqr() + y.sqr()).at_most(1.5);
    let discs = || [-1.0, 0.0, 1.0].map(disc).map(revise);
    let count = |x: f64, y: f64| [-1.0, 0.0, 1.0].iter().filter(|a| (x - *a).powi(2) + y * y <= 1.5).count();
    let moving = ((&x - &t).sqr() + y.sqr()).at_most(1.5);
    let near = |x: f64, y: f64| (x.abs() - 1.0).max(0.0).powi(2) + y * y <= 1.5;
    let far = |x: f64, y: f64| (x.abs() + 1.0).powi(2) + y * y <= 1.5;
    let mut cases: Vec<(_, Membership)> = vec![
        (Union::new(discs()).boxed(), Box::new(move |x, y| count(x, y) >= 1)),
        (QIntersection::new(2, discs()).boxed(), Box::new(move |x, y| count(x, y) >= 2)),
        (Intersection::new(discs()).boxed(), Box::new(move |x, y| count(x, y) == 3)),
        (
            Inverse::new(Union::new(discs()), [&x * &y, y.ln()]).boxed(),
            Box::new(move |x, y| count(x * y, y.ln()) >= 1),
        ),
        (Exists::new(revise(moving.clone()), 2, -1.0..=1.0).boxed(), Box::new(near)),
        (Forall::new(revise(moving.clone()), 2, -1.0..=1.0).boxed(), Box::new(far)),
    ];
    let mut separate = |constraint: Constraint, holds: fn(f64, f64) -> bool| {
        let set = Separator::of(&constraint);
        cases.push((set.outer, Box::new(holds)));
        cases.push((set.inner, Box::new(move |x, y| !holds(x, y))));
    };
    separate(moving.exists(&t, -1.0..=1.0), near);
    separate(moving.forall(&t, -1.0..=1.0), far);
    separate(x.equals(&t * &y).exists(&t, 1.0..=2.0), |x, y| (1.0..=2.0).contains(&(x / y)));
    separate((&x * &y - x.sin()).within(0.0..=1.0), |x, y| (0.0..=1.0).contains(&(x * y - x.sin())));
    separate(!((&x * &y).sqrt() - &x).at_most(0.5), |x, y| (x * y).sqrt() - x > 0.5);
    separate((x.floor() * &x).below(&y).or(y.ln().above(&x)), |x, y| x.floor() * x < y || y.ln() > x);
    separate(x.chi(&y, y.sqrt()).at_least(&x), |x, y| if x <= 0.0 { y >= x } else { y.sqrt() >= x });
    // Rows of one formula, in more than one group of lanes, and some of them undefined.
    let rows = (0..11)
        .map(f64::from)
        .map(|a| ((if a < 6.0 { &x } else { &y } - a / 4.0).sqrt() * a).within(0.5..=a + 1.0));
    separate(Constraint::at_least(4, rows), |x, y| {
        let holds =
            |a: &f64| (0.5..=a + 1.0).contains(&((if *a < 6.0 { x } else { y } - a / 4.0).sqrt() * a));
        (0..11).map(f64::from).filter(holds).count() >= 4
    });
    separate(!Constraint::at_least(2, [x.above(0.0), y.above(0.0), x.above(&y)]), |x, y| {
        [x > 0.0, y > 0.0, x > y].into_iter().filter(|holds| *holds).count() < 2
    });
    cases
}

/// Boxes of many sizes, scattered without a pattern.
fn scattered(seed: usize) -> IntervalBox {
    let side = |axis: f64| {
        let phase = seed as f64 * axis;
        Interval::point(2.5 * phase.sin()).inflate(0.01 + 2.0 * (1.7 * phase).cos().powi(4))
    };
    [side(12.9898), side(78.233)].into()
}

fn fill(batch: &mut Batch, boxes: &[IntervalBox]) {
    batch.fill(&boxes[0], Mask::ALL);
    for (variable, side) in batch.sides_mut().iter_mut().enumerate() {
        (0..LANES).for_each(|lane| side.set_lane(lane, boxes[lane][variable]));
    }
}

#[test]
fn no_point_is_lost_alone_in_a_batch_or_when_interrupted() {
    let interrupt = Interrupt::default();
    interrupt.raise();
    let (running, stopped) = (Meter::default(), Meter::new(interrupt, None));
    for (case, (mut contractor, holds)) in cases().into_iter().enumerate() {
        let (mut batch, mut shrunk, work) = (Batch::default(), 0, running.work());
        for round in 0..60 {
            let hints = Hints::default().with_meter(if round % 6 == 0 { &stopped } else { &running });
            let boxes: Vec<_> = (0..LANES).map(|lane| scattered(1 + round * LANES + lane)).collect();
            fill(&mut batch, &boxes);
            contractor.contract_batch(&mut batch, hints);
            for (lane, x) in boxes.iter().enumerate() {
                let mut alone = x.clone();
                let alone = contractor.contract(&mut alone, hints).ok().map(|()| alone);
                let in_lane: Option<IntervalBox> = batch.live().has(lane).then(|| batch.lane(lane).collect());
                let at = |axis: usize, step: usize| {
                    x[axis].lo() + x[axis].extent() * (0.001 + 0.0997 * step as f64)
                };
                for left in [alone, in_lane] {
                    assert!(left.as_ref().is_none_or(|left| left.is_subset(x) && !left.has_no_point()));
                    shrunk += usize::from(left.as_ref() != Some(x));
                    for point in (0..121).map(|index| [at(0, index / 11), at(1, index % 11)]) {
                        let is_kept = left.as_ref().is_some_and(|left| left.contains(&point));
                        assert!(is_kept || !holds(point[0], point[1]), "case {case} lost {point:?} of {x}");
                    }
                }
            }
        }
        assert!(shrunk > 0 && running.work() > work, "case {case} shrank {shrunk} boxes");
    }
}

#[test]
fn nested_quantifiers_do_no_work_once_interrupted() {
    let [x, s, t] = variables(["x", "s", "t"]);
    let mut set = Separator::of(&x.at_most(&s * &t).exists(&s, 0.0..=1.0).forall(&t, 0.0..=1.0));
    let interrupt = Interrupt::default();
    interrupt.raise();
    let meter = Meter::new(interrupt, None);
    for contractor in [&mut set.outer, &mut set.inner] {
        assert_eq!(contractor.contract(&mut [Interval::ENTIRE], Hints::default().with_meter(&meter)), Ok(()));
    }
    assert_eq!(meter.work(), 0);
}

#[test]
fn once_warm_no_operator_allocates() {
    let boxes: Vec<_> = (1..=10 * LANES).map(scattered).collect();
    for (case, (mut contractor, _)) in cases().into_iter().enumerate() {
        let (mut batch, mut alone) = (Batch::default(), IntervalBox::default());
        let mut contract_all = || {
            for group in boxes.chunks(LANES) {
                fill(&mut batch, group);
                contractor.contract_batch(&mut batch, Hints::default());
                alone.assign(&group[0]);
                let _ = contractor.contract(&mut alone, Hints::default());
            }
        };
        contract_all();
        assert_eq!(allocation_counter::measure(contract_all).count_total, 0, "case {case}");
    }
}
