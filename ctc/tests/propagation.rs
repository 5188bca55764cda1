//! Forward-backward and propagation, with the worked examples of the papers.

use tahr_ctc::{
    Batch, Composition, Contractor, Empty, ForwardBackward, Hints, Interrupt, Meter, Propagation, Stats, hc4,
};
use tahr_expr::{Constraint, Expr, System, variables};
use tahr_interval::simd::{LANES, Mask};
use tahr_interval::{Interval, IntervalBox};

fn contracted(mut contractor: impl Contractor, x: impl Into<IntervalBox>) -> Result<IntervalBox, Empty> {
    let mut x = x.into();
    contractor.contract(&mut x, Hints::default()).map(|()| x)
}

/// The discrete boundary value problem of Moré, Garbow and Hillstrom: each equation has three variables.
fn boundary_value(size: usize) -> System {
    let x: Vec<_> = (0..size).map(|index| Expr::variable(index, &format!("x{index}"))).collect();
    let h = 1.0 / (size + 1) as f64;
    let equations = (0..size).map(|i| {
        let neighbours: Expr = [i.wrapping_sub(1), i + 1].iter().filter_map(|&j| x.get(j)).sum();
        (2.0 * &x[i] - neighbours + 0.5 * h * h * (&x[i] + ((i + 1) as f64 * h + 1.0)).powi(3)).equals(0.0)
    });
    System::builder().variables(&x, -100.0..=100.0).constraints(equations).build().unwrap()
}

/// Benhamou, Goualard, Granvilliers and Puget, example 3.2.
#[test]
fn hc4_revise_on_the_papers_example() {
    let [x, y, z] = variables(["x", "y", "z"]);
    let revise = ForwardBackward::new(&(2.0 * x).equals(z - y.sqr()));
    assert_eq!(
        contracted(revise, [0.0..=20.0, -10.0..=10.0, 0.0..=16.0]),
        Ok([0.0..=8.0, -4.0..=4.0, 0.0..=16.0].into())
    );
}

#[test]
fn integrality_rounds_inward() {
    let [n] = variables(["n"]);
    assert_eq!(contracted(ForwardBackward::new(&n.integer()), [-0.5..=3.9]), Ok([0.0..=3.0].into()));
    assert_eq!(contracted(ForwardBackward::new(&(2.0 * &n).integer()), [0.1..=1.4]), Ok([0.5..=1.0].into()));
    assert_eq!(contracted(ForwardBackward::new(&n.integer()), [0.1..=0.9]), Err(Empty));
}

#[test]
fn propagation_needs_far_fewer_calls_than_a_fixpoint_on_a_sparse_system() {
    let (system, stats) = (boundary_value(100), Stats::default());
    let parts = |name| {
        system
            .constraints()
            .iter()
            .map(|constraint| stats.watch(name, ForwardBackward::new(constraint)))
            .collect::<Vec<_>>()
    };
    let by_fixpoint =
        contracted(Composition::new(parts("fixpoint")).fixpoint(1e-3), system.domain()).unwrap();
    let by_propagation =
        contracted(Propagation::new(parts("propagation")).ratio(1e-3), system.domain()).unwrap();
    let [fixpoint, propagation] = &stats.tallies()[..] else { panic!("two names were watched") };
    assert!(2 * propagation.calls < fixpoint.calls, "{} against {}", propagation.calls, fixpoint.calls);
    assert!(by_fixpoint[0].width() < 150.0);
    assert!(by_fixpoint.iter().zip(by_propagation.iter()).all(|(a, b)| b.width() < 1.3 * a.width()));
}

#[test]
fn an_impact_wakes_only_its_readers() {
    let (system, stats) = (boundary_value(100), Stats::default());
    let parts =
        system.constraints().iter().map(|constraint| stats.watch("", ForwardBackward::new(constraint)));
    Propagation::new(parts)
        .contract(&mut system.domain(), Hints::default().with_impact(Some(&[50])))
        .unwrap();
    assert_eq!(stats.tallies()[0].calls, 3);
}

#[test]
fn a_composition_tells_later_parts_what_earlier_ones_narrowed() {
    let [x, y, z] = variables(["x", "y", "z"]);
    let second = Propagation::new([ForwardBackward::new(&z.equals(&y))]);
    let mut region = IntervalBox::from([0.0..=1.0, 0.0..=9.0, 0.0..=9.0]);
    ForwardBackward::new(&y.equals(&x))
        .then(second)
        .contract(&mut region, Hints::default().with_impact(Some(&[0])))
        .unwrap();
    assert_eq!(region[2], Interval::new(0.0, 1.0));
}

#[test]
fn small_losses_add_up_only_with_accumulate() {
    let [x, y] = variables(["x", "y"]);
    let constraints = [y.equals(&x), x.at_most(94.0), x.at_least(6.0)];
    let propagation = Propagation::new(constraints.iter().map(ForwardBackward::new)).ratio(0.1);
    let y_after = |contractor| contracted(contractor, [0.0..=100.0, 0.0..=100.0]).unwrap()[1];
    assert_eq!(y_after(propagation.clone()), Interval::new(0.0, 100.0));
    assert_eq!(y_after(propagation.accumulate(true)), Interval::new(6.0, 94.0));
}

/// Makes the first variable positive, and gives no hints.
#[derive(Clone)]
struct Positive;

impl Contractor for Positive {
    fn contract(&mut self, x: &mut [Interval], _: Hints) -> Result<(), Empty> {
        x[0] = Empty::check(x[0].intersection(Interval::NON_NEGATIVE))?;
        Ok(())
    }
}

#[test]
fn a_users_contractor_propagates_in_a_batch() {
    let [x, y] = variables(["x", "y"]);
    let mut propagation =
        Propagation::new([ForwardBackward::new(&y.equals(2.0 * x)).boxed(), Positive.boxed()]);
    let mut batch = Batch::default();
    batch.fill(&[Interval::ENTIRE; 2], Mask::ALL);
    (0..LANES).for_each(|lane| batch.sides_mut()[0].set_lane(lane, Interval::new(-9.0, lane as f64 - 2.0)));
    propagation.contract_batch(&mut batch, Hints::default());
    assert_eq!(batch.live(), !Mask::first(2));
    assert_eq!(batch.lane(5).collect::<Vec<_>>(), [Interval::new(0.0, 3.0), Interval::new(0.0, 6.0)]);
}

#[test]
fn an_interrupt_ends_a_propagation_that_would_take_for_ever() {
    let [x, y] = variables(["x", "y"]);
    let creeping = [x.at_least(&y + 1e-13), y.at_least(&x)];
    let system = System::builder().variables([&x, &y], 0.0..=1.0).constraints(creeping).build().unwrap();
    let interrupt = Interrupt::default();
    interrupt.raise();
    let (meter, mut region) = (Meter::new(interrupt, None), system.domain());
    assert_eq!(hc4(&system).ratio(0.0).contract(&mut region, Hints::default().with_meter(&meter)), Ok(()));
    assert!(region.width() > 0.99);
}

fn on_half_lines(constraints: impl Fn([Expr; 3]) -> Vec<Constraint>) -> System {
    let x = variables(["x", "y", "z"]);
    System::builder().variables(&x, 0.0..).constraints(constraints(x.clone())).build().unwrap()
}

#[test]
fn the_bound_of_a_half_line_wakes_its_readers() {
    let system = on_half_lines(|[x, y, z]| vec![z.at_least(&y + 1.0), y.at_least(&x + 1.0), x.at_least(1.0)]);
    let expected = IntervalBox::from([1.0.., 2.0.., 3.0..]);
    assert_eq!(contracted(hc4(&system), system.domain()).as_ref(), Ok(&expected));

    let mut batch = Batch::default();
    batch.fill(&system.domain(), Mask::ALL);
    hc4(&system).contract_batch(&mut batch, Hints::default());
    assert_eq!(batch.lane(LANES - 1).collect::<IntervalBox>(), expected);
}

#[test]
fn a_bound_is_not_chased_to_infinity() {
    for factor in [1.0, 1.02, 2.0] {
        let system = on_half_lines(|[x, y, _]| vec![y.at_least(factor * &x + 1.0), x.at_least(&y)]);
        let stats = Stats::default();
        let parts = system.constraints().iter().map(|c| stats.watch("", ForwardBackward::new(c)));
        assert!(contracted(Propagation::new(parts).ratio(0.0), system.domain()).is_ok());
        assert!(stats.tallies()[0].calls < 400, "{factor}");
    }
}
