//! The sweeps over a tape, in each kind of number.

use tahr_expr::{AffineForm, Expr, Hessians, Tape, VectorFunction, Workspace, variables};
use tahr_interval::simd::{Job, Kernel, LANES, Lanes, Mask, Pack, Simd};
use tahr_interval::{Interval, IntervalBox};

fn revise(expr: &Expr, range: Interval, x: impl Into<IntervalBox>) -> Option<IntervalBox> {
    let (tape, mut x) = (Tape::new(expr), x.into());
    let live = tape
        .forward::<Interval>(&mut Workspace::default(), Mask::first(1), &x)
        .backward(range)
        .write_to(&mut x);
    live.any().then_some(x)
}

#[test]
fn regularity_tells_defined_from_continuous() {
    let [x] = variables(["x"]);
    let cases = [
        (x.sqrt(), 0.0..=1.0, (true, true)),
        (x.sqrt(), -1.0..=1.0, (false, false)),
        (x.ln(), 0.0..=1.0, (false, false)),
        ((1.0 / &x).atan(), -1.0..=1.0, (false, false)),
        (x.tan(), 1.0..=2.0, (false, false)),
        (x.floor(), 1.0..=1.5, (true, false)),
        (x.floor(), 1.25..=1.5, (true, true)),
        (x.chi(1.0, x.ln()), -2.0..=-1.0, (true, true)),
        (x.chi(1.0, x.sqr()), -2.0..=1.0, (true, false)),
        (x.chi(1.0, x.ln()) + x.ln().sin(), -2.0..=-1.0, (false, false)),
    ];
    for (expr, side, expected) in cases {
        let regularity = Tape::new(&expr).enclose(&[side.clone().into()]).1;
        assert_eq!((regularity.is_defined(), regularity.is_continuous()), expected, "{expr} on {side:?}");
    }
}

#[test]
fn backward_removes_points_outside_the_domain() {
    let [x] = variables(["x"]);
    assert_eq!(revise(&(0.0 * (&x - 1.0).sqrt()), Interval::ENTIRE, [-5.0..=5.0]), Some([1.0..=5.0].into()));
    assert_eq!(revise(&(&x + Expr::from(1.0) / 0.0), Interval::ENTIRE, [-5.0..=5.0]), None);
}

#[test]
fn backward_leaves_alone_a_branch_that_may_not_be_taken() {
    let [x] = variables(["x"]);
    let guarded = x.chi(&x + 2.0, x.sqrt() - 1.0);
    assert_eq!(revise(&guarded, Interval::ZERO, [-5.0..=5.0]), Some([-5.0..=5.0].into()));
    assert_eq!(revise(&guarded, Interval::ZERO, [-5.0..=0.0]), Some([-2.0].into()));
    assert_eq!(revise(&guarded, Interval::ZERO, [0.5..=5.0]), Some([1.0].into()));
}

#[test]
fn backward_bounds_the_one_unbounded_term_of_a_sum() {
    let [x, y, z] = variables(["x", "y", "z"]);
    let sides = [Interval::new(0.0, 1.0), Interval::ENTIRE, Interval::new(1.0, 2.0)];
    assert_eq!(revise(&(x + 2.0 * y - z), Interval::ZERO, sides).unwrap()[1], Interval::new(0.0, 1.0));
}

#[test]
fn a_kink_gives_the_whole_generalised_gradient() {
    let [x, y] = variables(["x", "y"]);
    let mut f = VectorFunction::new(2, [x.abs(), x.max(&y), x.sqrt()]);
    let jacobian = f.jacobian(&IntervalBox::from([0.0..=1.0, -1.0..=0.0])).unwrap();
    assert_eq!(jacobian.get(0, 0), Interval::new(-1.0, 1.0));
    assert_eq!([jacobian.get(1, 0), jacobian.get(1, 1)], [Interval::new(0.0, 1.0); 2]);
    assert_eq!(jacobian.get(2, 0), Interval::from(0.5..));
}

#[test]
fn a_kink_of_hypot_has_no_bounded_hessian() {
    let [x, y] = variables(["x", "y"]);
    let hessian = |region: [Interval; 2]| {
        let mut matrix = [Interval::ZERO; 4];
        assert!(Hessians::new([x.hypot(&y)]).add_to(&mut matrix, &[1.0], &region));
        matrix
    };
    for (found, expected) in hessian([3.0.into(), 4.0.into()]).into_iter().zip([16.0, -12.0, -12.0, 9.0]) {
        assert!((found * 125.0).contains(expected) && found.width() < 1e-15);
    }
    assert!(!hessian([(0.0..=1.0).into(), Interval::ZERO])[0].is_bounded());
}

/// In each lane a box of another width, some of which hold a kink, a jump or a pole.
#[test]
fn affine_forms_hold_the_graphs_of_operators_and_shrink_quadratically() {
    let [x, y, z] = variables(["x", "y", "z"]);
    let radius = |lane: usize| 4.0 / 5_f64.powi(lane as i32);
    let sides = [1.3, 0.4].map(|centre| Lanes::from_fn(|lane| Interval::point(centre).inflate(radius(lane))));
    let of_one = [x.hypot(0.0), Expr::from(2.0).hypot(&x), x.modulo(1.0), Expr::from(3.0).modulo(&x)];
    let members = [x.besselj(1), x.bessely(0), x.besseli(-2), x.besselk(1), x.polygamma(1)];
    for expr in of_one.into_iter().chain(members).chain([x.hypot(&y), x.modulo(&y)]) {
        let (tape, mut workspace, mut form) =
            (Tape::new(&(&expr + &y - &z)), Workspace::default(), AffineForm::default());
        let inputs = [sides[0], sides[1], Lanes::splat(Interval::new(-1e3, 1e3))];
        let _ = tape
            .forward::<Interval<Pack>>(&mut workspace, Mask::ALL, &inputs)
            .backward(Lanes::splat(Interval::ZERO));
        tape.linearise::<Pack>(&workspace, Mask::ALL, &mut form);
        assert!(form.error.0[LANES - 1] < 1e-6, "{expr}");
        for (lane, step) in (0..LANES).flat_map(|lane| (0..81).map(move |step| (lane, step))) {
            let at =
                |centre: f64, step: i32| Interval::point(centre + radius(lane) * f64::from(step - 4) / 4.001);
            let (a, b) = (at(1.3, step % 9), at(0.4, step / 9));
            let value = Tape::new(&expr).enclose(&[a, b]).0 + b;
            let terms = form.terms().zip([a, b, value]).map(|((slope, _), x)| slope.0[lane] * x);
            let residual = terms.sum::<Interval>() + form.constant.0[lane];
            let is_cut_off = value.mag() < 1e3 && residual.mig() > form.error.0[lane];
            assert!(!is_cut_off, "{expr} at {a}, {b} in lane {lane}");
        }
    }
}

#[test]
fn an_undefined_branch_that_is_not_taken_does_not_spoil_the_gradient() {
    let [x] = variables(["x"]);
    let mut f = VectorFunction::new(1, [x.chi(3.0 * &x, x.ln() * &x)]);
    assert_eq!(f.gradient(0, &[Interval::new(-2.0, -1.0)]), Some(&[Interval::point(3.0)][..]));
    assert_eq!(f.gradient(0, &[Interval::new(-2.0, 1.0)]), None);
}

#[test]
fn hansen_frees_one_more_variable_in_each_column() {
    let x: Vec<_> = (0..11).map(|index| Expr::variable(index, "x")).collect();
    let mut f = VectorFunction::new(11, [x[..10].iter().product::<Expr>() + 5.0 * &x[10]]);
    let expansion = f.hansen(&[Interval::new(1.0, 2.0); 11], &[Interval::ONE; 11]).unwrap();
    assert_eq!(expansion.at_centre, [Interval::point(6.0)]);
    for column in 0..10 {
        assert_eq!(expansion.slopes.get(0, column), Interval::new(1.0, f64::from(1 << column)));
    }
    assert_eq!(expansion.slopes.get(0, 10), Interval::point(5.0));
}

#[test]
fn floats_get_the_value_and_the_gradient() {
    let [x, y] = variables(["x", "y"]);
    let (tape, mut workspace) = (Tape::new(&(x.sqr() * &y + x.sqrt())), Workspace::default());
    let evaluation = tape.forward::<f64>(&mut workspace, Mask::first(1), &[4.0, 3.0]);
    assert_eq!(evaluation.value(), 50.0);
    assert_eq!(evaluation.gradient().unwrap().partials(), [24.25, 16.0]);
    assert!(!tape.forward::<f64>(&mut workspace, Mask::first(1), &[-4.0, 3.0]).regularity().is_defined());
}

struct ReviseLanes<'a>(&'a Tape, &'a mut [Lanes]);

impl Job for ReviseLanes<'_> {
    type Output = Mask;

    #[inline(always)]
    fn run<K: Simd>(self) -> Mask {
        let mut workspace = Workspace::default();
        let evaluation = self.0.forward::<Interval<K::Many>>(&mut workspace, Mask::ALL, self.1);
        evaluation.backward(Interval::splat(Interval::ZERO)).write_to(self.1)
    }
}

#[test]
fn each_lane_of_each_kernel_agrees_with_one_box() {
    let [x, y] = variables(["x", "y"]);
    let expr = x.powi(3) * y.exp() - 2.0 * (&x + 1.0).sqrt() + &y / 4.0;
    let slice = |lane: usize| [Interval::new(lane as f64 - 4.0, lane as f64 - 3.0), Interval::new(-1.0, 1.0)];
    for kernel in Kernel::available() {
        let mut sides = [0, 1].map(|variable| Lanes::from_fn(|lane| slice(lane)[variable]));
        let live = kernel.run(ReviseLanes(&Tape::new(&expr), &mut sides));
        assert!(live.any() && live != Mask::ALL);
        for lane in 0..LANES {
            let narrowed = live.has(lane).then(|| sides.map(|side| side.lane(lane)).into());
            assert_eq!(narrowed, revise(&expr, Interval::ZERO, slice(lane)), "lane {lane} of {kernel}");
        }
    }
}
