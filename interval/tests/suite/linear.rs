//! Matrices and Gauss-Seidel, on integer systems whose solutions are known exactly.

use std::process::Command;

use fastrand::Rng;
use tahr_interval::simd::Kernel;
use tahr_interval::{GaussSeidel, Interval, IntervalMatrix, Sweep};

use crate::samples::{Samples, case_count};

const SIZES: [usize; 9] = [1, 2, 3, 5, 7, 8, 9, 16, 17];

fn sizes() -> impl Iterator<Item = usize> {
    SIZES.into_iter().cycle().take(case_count())
}

fn integers(rng: &mut Rng, count: usize) -> Vec<f64> {
    let density = rng.f64() + 0.2;
    (0..count).map(|_| if rng.f64() < density { rng.i8(-9..=9).into() } else { 0.0 }).collect()
}

fn integer_matrix(rng: &mut Rng, size: usize) -> Vec<Vec<f64>> {
    let mut rows: Vec<_> = (0..size).map(|_| integers(rng, size)).collect();
    let dominance = [0.0, 20.0, 200.0][rng.usize(..3)];
    rows.iter_mut().enumerate().for_each(|(index, row)| row[index] += dominance);
    rng.shuffle(&mut rows);
    rows
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Intervals around `values`, seldom centred, and now and then huge or unbounded.
fn blur(samples: &mut Samples, values: &[f64], radius: f64) -> Vec<Interval> {
    let blur_one = |&x: &f64| match samples.0.usize(..4 * values.len().pow(2)) {
        0 => samples.around(x.into()),
        turn if turn % 2 == 0 => x + Interval::new(0.0, radius * samples.0.f64()),
        _ => x - Interval::new(0.0, radius * samples.0.f64()),
    };
    values.iter().map(blur_one).collect()
}

fn blur_matrix(samples: &mut Samples, rows: &[Vec<f64>]) -> IntervalMatrix {
    let radius = [0.0, 1e-14, 1e-3, 1.0][samples.0.usize(..4)];
    let entries: Vec<_> = rows.iter().map(|row| blur(samples, row, radius)).collect();
    let mut matrix = IntervalMatrix::zeros(rows.len(), rows.len());
    for (row, entries) in entries.iter().enumerate() {
        for (column, &entry) in entries.iter().enumerate().filter(|(_, entry)| **entry != Interval::ZERO) {
            matrix.set(row, column, entry);
        }
    }
    matrix
}

fn holds(x: &[Interval], point: &[f64]) -> bool {
    x.iter().zip(point).all(|(side, &value)| side.contains(value))
}

#[test]
fn gauss_seidel_loses_no_solution() {
    let (mut samples, mut method, mut proofs) = (Samples::new(), GaussSeidel::default(), 0);
    for size in sizes() {
        let (rows, solution) = (integer_matrix(&mut samples.0, size), integers(&mut samples.0, size));
        let b: Vec<f64> = rows.iter().map(|row| dot(row, &solution)).collect();
        let (a, b) = (blur_matrix(&mut samples, &rows), blur(&mut samples, &b, 1e-9));
        method.precondition(&a);
        for sweep in [GaussSeidel::sweep, GaussSeidel::sweep_freely] {
            let mut x = blur(&mut samples, &solution, 10.0);
            for _ in 0..3 {
                assert!(sweep(&mut method, &b, &mut x) != Sweep::Empty && holds(&x, &solution), "{a:?}");
            }
            // This box may miss the solution, and then nothing is proved.
            let guess = blur(&mut samples, &solution, 1.0);
            let mut x: Vec<_> = guess.iter().map(|side| Interval::point(side.mid()).inflate(0.45)).collect();
            if sweep(&mut method, &b, &mut x) == Sweep::Interior {
                assert!(holds(&x, &solution) && method.proves_regular(), "{a:?}");
                proofs += 1;
            }
        }
    }
    assert!(proofs > case_count() / 20, "only {proofs} proofs");
}

#[test]
fn gauss_seidel_proves_nothing_around_a_singular_matrix() {
    let (mut samples, mut method) = (Samples::new(), GaussSeidel::default());
    for size in sizes() {
        let (mut rows, mut null) = (integer_matrix(&mut samples.0, size), integers(&mut samples.0, size));
        let column = samples.0.usize(..size);
        null[column] = 1.0;
        rows.iter_mut().for_each(|row| row[column] -= dot(row, &null));
        let a = blur_matrix(&mut samples, &rows);
        method.precondition(&a);
        assert!(!method.proves_regular(), "{a:?}");
        let b = vec![Interval::ZERO; size];
        let mut x: Vec<_> = b.iter().map(|&zero| samples.around(zero.inflate(1.0))).collect();
        for _ in 0..4 {
            assert_eq!(method.sweep_freely(&b, &mut x), Sweep::Enclosed, "{a:?}");
            x.iter_mut().for_each(|side| *side = side.inflate(0.1));
        }
    }
}

#[test]
fn gauss_seidel_proves_nothing_without_a_preconditioner() {
    let mut method = GaussSeidel::default();
    assert!(!method.proves_regular());
    for (rows, columns) in [(2, 2), (1, 2)] {
        assert!(method.precondition(&IntervalMatrix::from_fn(1, 1, |_, _| Interval::ONE)));
        assert!(method.proves_regular());
        assert!(!method.precondition(&IntervalMatrix::from_fn(rows, columns, |_, _| Interval::ONE)));
        assert!(!method.proves_regular());
    }
    assert!(method.precondition(&IntervalMatrix::zeros(0, 0)) && method.proves_regular());
}

#[test]
fn gauss_seidel_discards_a_box_without_a_solution() {
    let mut method = GaussSeidel::default();
    assert!(method.precondition(&IntervalMatrix::from_fn(9, 9, |i, j| f64::from(u8::from(i >= j)).into())));
    assert_eq!(method.sweep(&[Interval::ONE; 9], &mut [Interval::new(0.5, 2.0); 9]), Sweep::Empty);
}

/// The method takes its kernel from the environment, once, so each kernel needs a process.
#[test]
fn linear_systems_pass_on_the_other_kernels() {
    for kernel in Kernel::available().filter(|&kernel| kernel != Kernel::current()) {
        let mut tests = Command::new(std::env::current_exe().unwrap());
        let output = tests.arg("linear::gauss_seidel").env(Kernel::VARIABLE, kernel.name()).output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success() && !report.contains("running 0 tests"), "{kernel}: {report}");
    }
}

#[test]
fn a_matrix_keeps_entries_set_in_any_order() {
    let mut rng = Samples::new().0;
    for size in SIZES {
        let (entries, vector) = (integers(&mut rng, size), integers(&mut rng, size));
        let (mut matrix, mut order) = (IntervalMatrix::zeros(2, size), Vec::from_iter(0..size));
        rng.shuffle(&mut order);
        order.iter().for_each(|&column| matrix.set(1, column, entries[column].into()));
        assert!((0..size).all(|column| matrix.get(1, column) == entries[column].into()));
        assert!(
            matrix.row(1).map(|(column, _)| column).eq((0..size).filter(|&column| entries[column] != 0.0))
        );
        let product = matrix.mul_vector(&Vec::from_iter(vector.iter().map(|&x| Interval::point(x))));
        assert_eq!(product, [Interval::ZERO, dot(&entries, &vector).into()]);
        matrix.clear();
        assert_eq!(matrix.row(1).count(), 0);
    }
}

#[test]
#[should_panic(expected = "column 3 of a matrix with 3")]
fn the_padding_of_a_row_is_out_of_reach() {
    IntervalMatrix::zeros(1, 3).set(0, 3, Interval::ONE);
}

#[test]
fn a_product_has_the_bounds_of_the_plain_sums() {
    let mut samples = Samples::new();
    for size in SIZES {
        let a = IntervalMatrix::from_fn(3, size, |_, _| samples.interval());
        let b = IntervalMatrix::from_fn(size, size + 2, |_, _| samples.interval());
        let product = a.mul_matrix(&b);
        for row in 0..3 {
            assert!(product.row(row).all(|(column, _)| column < size + 2));
            for column in 0..size + 2 {
                let plain: Interval = (0..size).map(|inner| a.get(row, inner) * b.get(inner, column)).sum();
                assert_eq!(product.get(row, column), plain);
            }
        }
    }
}

#[test]
fn a_verified_solution_holds_the_exact_one() {
    let (mut rng, mut solved) = (Rng::with_seed(7), 0);
    for size in SIZES.repeat(20) {
        let (rows, x) = (integer_matrix(&mut rng, size), integers(&mut rng, size));
        let radius = [0.0, 1e-9, 0.1][rng.usize(..3)];
        let mut around = |value| Interval::point(value) + Interval::new(-rng.f64(), rng.f64()) * radius;
        let a = IntervalMatrix::from_fn(size, size, |row, column| around(rows[row][column]));
        let b = IntervalMatrix::from_fn(size, 1, |row, _| dot(&rows[row], &x).into());
        let Some((solution, inverse)) = a.solve(&b).zip(a.inverse()) else { continue };
        let identity = inverse.mul_matrix(&a);
        for (row, &x) in x.iter().enumerate() {
            assert!(solution.get(row, 0).contains(x));
            assert!(radius > 0.0 || solution.get(row, 0).width() < 1e-9);
            assert!((0..size).all(|column| identity.get(row, column).contains(f64::from(row == column))));
        }
        solved += 1;
    }
    assert!(solved > 120, "only {solved} of 180");
}

#[test]
fn a_matrix_that_may_be_singular_has_no_inverse() {
    let ones = |last| IntervalMatrix::from_fn(2, 2, |i, j| if i + j == 2 { last } else { Interval::ONE });
    for last in [Interval::ONE, Interval::new(0.5, 9.0), Interval::ENTIRE, Interval::EMPTY] {
        assert!(ones(last).inverse().is_none());
    }
    assert!(ones(Interval::new(1.5, 9.0)).inverse().is_some());
    assert!(IntervalMatrix::zeros(2, 3).inverse().is_none());
}
