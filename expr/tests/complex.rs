//! Complex expressions against `num-complex`, on their branch cuts, and at the edges of their domains.

use num_complex::Complex64;
use tahr_expr::interval::{Function, Interval};
use tahr_expr::{Complex, Expr, Tape, variables};

/// The value at a point, if both parts are proved defined. Either both are, or neither has a value.
fn at(z: &Complex, point: Complex64) -> Option<Complex64> {
    let [(re, of_re), (im, of_im)] =
        [z.re(), z.im()].map(|part| Tape::new(part).enclose(&[point.re, point.im].map(Interval::point)));
    assert_eq!(of_re.is_defined(), of_im.is_defined(), "{z} at {point}");
    of_re.is_defined().then(|| Complex64::new(re.mid(), im.mid()))
}

#[track_caller]
fn assert_close(actual: Option<Complex64>, expected: Complex64, what: impl std::fmt::Debug) {
    let is_close = actual.is_some_and(|actual| (actual - expected).norm() <= 1e-11 * (1.0 + expected.norm()));
    assert!(is_close, "{what:?}: {actual:?}, not {expected}");
}

fn grid() -> impl Iterator<Item = Complex64> {
    let sides = [-2.7, -0.6, 0.3, 1.9];
    sides.into_iter().flat_map(move |x| sides.map(|y| Complex64::new(x, y)))
}

type Reference = fn(Complex64) -> Complex64;

const FUNCTIONS: &[(Function, Reference)] = &[
    (Function::Sqrt, Complex64::sqrt),
    (Function::Exp, Complex64::exp),
    (Function::Ln, Complex64::ln),
    (Function::Sin, Complex64::sin),
    (Function::Cos, Complex64::cos),
    (Function::Tan, Complex64::tan),
    (Function::Sinh, Complex64::sinh),
    (Function::Cosh, Complex64::cosh),
    (Function::Tanh, Complex64::tanh),
    (Function::Asin, Complex64::asin),
    (Function::Acos, Complex64::acos),
    (Function::Atan, Complex64::atan),
    (Function::Asinh, Complex64::asinh),
    (Function::Acosh, Complex64::acosh),
    (Function::Atanh, Complex64::atanh),
    (Function::Sinc, |z| z.sin() / z),
    (Function::Log10, Complex64::log10),
    (Function::Log2, Complex64::log2),
    (Function::Log1p, |z| (1.0 + z).ln()),
    (Function::Expm1, |z| z.exp() - 1.0),
    (Function::Cot, |z| 1.0 / z.tan()),
    (Function::Coth, |z| 1.0 / z.tanh()),
    (Function::Sec, |z| 1.0 / z.cos()),
    (Function::Csc, |z| 1.0 / z.sin()),
    (Function::Sech, |z| 1.0 / z.cosh()),
    (Function::Abs, |z| z.norm().into()),
];

#[test]
fn functions_have_their_principal_values_and_are_smooth_off_their_cuts() {
    let z = Complex::variable(0, "z");
    for &(function, reference) in FUNCTIONS {
        let value = z.apply(function).unwrap();
        for point in grid() {
            assert_close(at(&value, point), reference(point), (function, point));
        }
        // The box crosses the real axis, or the imaginary one for those that are cut along the real.
        let around = |x: f64| Interval::new(x - 0.01, x + 0.01);
        let x = [around(if function == Function::Acosh { 1.5 } else { 0.5 }), around(0.0)];
        assert!([value.re(), value.im()].iter().all(|part| Tape::new(part).enclose(&x).1.is_continuous()));
    }
    assert!(z.apply(Function::Floor).is_none());
}

#[test]
fn arithmetic_is_right_whichever_parts_are_zero() {
    let [x, y] = variables(["re(z)", "im(z)"]);
    let forms: [(Complex, Reference); 6] = [
        (Complex::new(&x, &y), |z| z),
        (Complex::new(&x, &y).conj(), |z| z.conj()),
        (x.clone().into(), |z| z.re.into()),
        (Complex::new(0.0, &y), |z| Complex64::new(0.0, z.im)),
        (Complex::new(2.0, -1.5), |_| Complex64::new(2.0, -1.5)),
        (x.powi(-1).into(), |z| (1.0 / z.re).into()),
    ];
    for point in grid() {
        for (a, of_a) in &forms {
            let u = of_a(point);
            assert_close(at(&a.sqrt(), point), u.sqrt(), (a, point));
            assert_close(at(&a.ln(), point), u.ln(), (a, point));
            for n in [-3, -1, 0, 1, 2, 7] {
                assert_close(at(&a.pow(f64::from(n)), point), u.powi(n), (a, n, point));
            }
            for (b, of_b) in &forms {
                let v = of_b(point);
                let cases =
                    [(a + b, u + v), (a - b, u - v), (a * b, u * v), (a / b, u / v), (a.pow(b), u.powc(v))];
                for (index, (actual, expected)) in cases.into_iter().enumerate() {
                    assert_close(at(&actual, point), expected, (a, b, index, point));
                }
            }
        }
    }
}

#[test]
fn a_cut_belongs_to_its_upper_side_and_is_a_jump() {
    let z = Complex::variable(0, "z");
    assert_close(at(&z.sqrt(), (-4.0).into()), Complex64::new(0.0, 2.0), "sqrt");
    assert_close(at(&z.ln(), (-1.0).into()), Complex64::new(0.0, std::f64::consts::PI), "ln");
    assert_close(at(&z.pow(Expr::from(1.0) / 3.0), (-8.0).into()), Complex64::new(1.0, 3f64.sqrt()), "pow");
    let across = [Interval::new(-5.0, -3.0), Interval::new(-0.1, 0.1)];
    assert!(!Tape::new(z.sqrt().im()).enclose(&across).1.is_continuous());
}

#[test]
fn domains_are_kept() {
    let (z, zero) = (Complex::variable(0, "z"), Complex64::new(0.0, 0.0));
    assert_eq!(at(&z.sqrt(), zero), Some(zero));
    assert_eq!(at(&z.pow(Complex::new(2.0, 1.0)), zero), Some(zero));
    let partial = Complex::from((z.re() - 1.0).sqrt());
    let undefined = [
        z.ln(),
        z.powi(-2),
        z.pow(Complex::i()),
        Complex::from(z.re()).ln(),
        0.0 * z.ln(),
        z.ln().powi(0),
        &partial + Complex::i(),
        &partial * Complex::i(),
        (0.0 * &partial).exp(),
        Complex::new(1.0, partial.re()).exp(),
        z.pow(0.0 * &partial + 2.0),
    ];
    for (index, value) in undefined.iter().enumerate() {
        assert_eq!(at(value, zero), None, "{index}");
    }
}

#[test]
fn an_equation_that_is_real_stays_one() {
    let z = Complex::variable(0, "z");
    assert_eq!(z.equals(1.0).len(), 2);
    assert_eq!((&z * z.conj()).equals(1.0).len(), 1);
}
