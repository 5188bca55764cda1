//! The contractors that see more than one constraint at a time: shaving and Newton.

use tahr_ctc::{
    Contractor, Curve, Effort, Empty, Hints, Lazy, Meter, Shaving, Stats, Throttle, acid, hc4, newton,
    three_bcid,
};
use tahr_expr::{Constraint, Expr, System, variables};
use tahr_interval::{Interval, IntervalBox};

fn system<const N: usize>(
    domain: Interval,
    constraints: impl FnOnce([Expr; 2]) -> [Constraint; N],
) -> System {
    let xy = variables(["x", "y"]);
    System::builder().variables(&xy, domain).constraints(constraints(xy.clone())).build().unwrap()
}

fn contracted(mut contractor: impl Contractor, system: &System) -> Result<IntervalBox, Empty> {
    let mut x = system.domain();
    contractor.contract(&mut x, Hints::default()).map(|()| x)
}

/// Two lines that cross at the origin. Each alone touches every side of a square, so HC4 gains nothing.
fn cross() -> System {
    system(Interval::new(-1.0, 1.0), |[x, y]| [(&x + &y).equals(0.0), (x - y).equals(0.0)])
}

#[test]
fn shaving_narrows_where_propagation_cannot() {
    let system = cross();
    assert_eq!(contracted(hc4(&system), &system), Ok(system.domain()));
    for slices in [2, 3, 8, 10, 37] {
        let shaved = contracted(three_bcid(hc4(&system)).slices(slices), &system).unwrap();
        assert!(shaved.contains(&[0.0, 0.0]) && shaved.width() < 0.7, "{slices} slices leave {shaved}");
    }
}

#[test]
fn shaving_keeps_the_solutions_between_its_surviving_ends() {
    let system = system(Interval::new(-10.0, 10.0), |[x, y]| {
        [x.within(-9.9..=9.9), y.equals((&x - 0.3).sqr() / 20.0)]
    });
    let shaved = contracted(Shaving::new(hc4(&system), Effort::Count(1)).slices(40), &system).unwrap();
    assert!(shaved.contains(&[0.3, 0.0]) && shaved[1].hi() < 5.3);
}

#[test]
fn shaving_one_variable_narrows_the_others_and_obeys_the_scope() {
    let (system, stats) = (cross(), Stats::default());
    let mut region = system.domain();
    three_bcid(stats.watch("", hc4(&system)))
        .contract(&mut region, Hints::default().with_scope(Some(&[1])))
        .unwrap();
    assert_eq!((region[0], stats.tallies()[0].calls), (Interval::ZERO, 8));
}

#[test]
fn acid_learns_to_stop_where_shaving_gains_nothing() {
    let (system, stats) = (system(Interval::new(0.0, 1.0), |[x, y]| [x.equals(y)]), Stats::default());
    let mut shaving = acid(stats.watch("", hc4(&system))).smear(&system);
    let mut calls_after = |count| {
        (0..count).for_each(|_| shaving.contract(&mut system.domain(), Hints::default()).unwrap());
        stats.tallies()[0].calls
    };
    assert_eq!(calls_after(50), 50 * 2 * 8);
    assert_eq!(calls_after(950), 50 * 2 * 8);
    assert!(calls_after(1) > 50 * 2 * 8, "it learns again in the next cycle");
}

#[test]
fn newton_converges_on_a_regular_root_and_refutes_a_box_without_one() {
    let circle_and_line = |[x, y]: [Expr; 2]| [(x.sqr() + y.sqr()).equals(2.0), x.equals(y)];
    let near = system(Interval::new(0.5, 1.7), circle_and_line);
    let root = contracted(newton(&near), &near).unwrap();
    assert!(root.contains(&[1.0, 1.0]) && root.width() < 1e-15);
    let far = system(Interval::new(2.0, 3.0), circle_and_line);
    assert_eq!(contracted(newton(&far), &far), Err(Empty));
}

#[test]
fn newton_leaves_alone_a_box_with_a_jump_or_a_pole() {
    let jump = system(Interval::new(-5.0, 5.0), |[x, y]| [(&x - 2.0 * x.sign()).equals(0.5), y.equals(0.0)]);
    let pole = system(Interval::new(0.0, 5.0), |[x, y]| [x.tan().equals(1.0), y.equals(0.0)]);
    for system in [jump, pole] {
        assert_eq!(contracted(newton(&system), &system), Ok(system.domain()));
    }
}

#[test]
fn a_curve_is_exact_where_it_is_monotone() {
    let [x, _] = variables(["x", "y"]);
    let mut curve = Curve::new(1, &(x.exp() - &x)).unwrap();
    let mut region = [Interval::new(1.0, 2.0), Interval::ENTIRE];
    curve.contract(&mut region, Hints::default()).unwrap();
    let exact = (Interval::ONE.exp() - 1.0).hull(Interval::point(2.0).exp() - 2.0);
    assert!(region[1].is_subset(exact.inflate(1e-14)) && exact.is_subset(region[1].inflate(1e-14)));

    let mut region = [Interval::new(-0.5, 9.0), Interval::point(std::f64::consts::E - 1.0).inflate(1e-15)];
    curve.fixpoint(0.1).contract(&mut region, Hints::default()).unwrap();
    assert!(region[0].contains(1.0) && region[0].width() < 1e-13);
}

#[test]
fn sparse_newton_converges_from_a_wide_box_on_an_m_matrix() {
    let x: Vec<_> = (0..300).map(|index| Expr::variable(index, "x")).collect();
    let equation = |i: usize| {
        let neighbours: Expr = [i.wrapping_sub(1), i + 1].iter().filter_map(|&j| x.get(j)).sum();
        (2.0 * &x[i] - neighbours + 1e-5 * (&x[i] + 1.0).powi(3)).equals(0.0)
    };
    let system =
        System::builder().variables(&x, -100.0..=100.0).constraints((0..300).map(equation)).build().unwrap();
    assert!(contracted(newton(&system), &system).unwrap().width() < 1e-10);
}

/// Costs ten times what surrounds it, and empties every box or none.
#[derive(Clone)]
struct Costly(Result<(), Empty>);

impl Contractor for Costly {
    fn contract(&mut self, _: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        hints.spend(1000);
        self.0
    }
}

#[test]
fn a_throttle_runs_what_pays_and_rations_what_does_not() {
    let calls = |outcome| {
        let (stats, meter) = (Stats::default(), Meter::default());
        let (mut stage, hints) = (
            stats.watch("", Costly(outcome)).throttled(Throttle::default()),
            Hints::default().with_meter(&meter),
        );
        for _ in 0..100_000 {
            hints.spend(100);
            let _ = stage.contract(&mut [Interval::new(0.0, 1.0)], hints);
        }
        stats.tallies()[0].calls
    };
    assert!(calls(Err(Empty)) > 99_000);
    assert!((250..400).contains(&calls(Ok(()))));
}

#[test]
fn a_lazy_contractor_is_built_only_when_called() {
    let unused = Lazy::<Costly>::new(|| panic!("built without a call"));
    assert_eq!(Costly(Err(Empty)).then(unused).contract(&mut [Interval::ONE], Hints::default()), Err(Empty));
    assert_eq!(Lazy::new(|| Costly(Err(Empty))).contract(&mut [Interval::ONE], Hints::default()), Err(Empty));
}
