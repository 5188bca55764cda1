//! A convex quadratic as a sum of squares of linear forms, each of which gets its own tangents.

use tahr_expr::{Expr, Op};
use tahr_interval::Interval;

/// The squares have up to half the square of this many terms.
const MOST_VARIABLES: usize = 300;
/// This share of the diagonal is held back, to outweigh the rounding of the factors.
const RESERVE: f64 = 1e-11;
/// A pivot below this share of its original size is taken for zero.
const SINGULAR: f64 = 1e-9;

/// The two variables of a product or a square.
fn factors(term: &Expr) -> Option<[usize; 2]> {
    match (term.op(), term.args()) {
        (Op::Mul, [a, b]) => Some([a.as_variable()?, b.as_variable()?]),
        (Op::Powi(2), [a]) => Some([a.as_variable()?; 2]),
        _ => None,
    }
}

/// An expression that is at most sign·Σ weight·term on the box `x`, and equals it but for rounding. `None` unless the
/// products of variables make a convex function.
pub(super) fn as_squares(summands: &[(Expr, Expr)], sign: f64, x: &[Interval]) -> Option<Expr> {
    let crossed = summands.iter().filter_map(|(_, term)| factors(term)).filter(|[a, b]| a != b);
    let mut variables: Vec<usize> = crossed.flatten().collect();
    variables.sort_unstable();
    variables.dedup();
    let size = Some(variables.len()).filter(|size| (1..=MOST_VARIABLES).contains(size))?;
    let (mut matrix, mut names, mut rest) = (vec![Interval::ZERO; size * size], vec![None; size], Vec::new());
    for (weight, term) in summands {
        match factors(term).map(|pair| pair.map(|variable| variables.binary_search(&variable))) {
            Some([Ok(a), Ok(b)]) => {
                let half = weight.constant()? * (0.5 * sign);
                matrix[a * size + b] += half;
                matrix[b * size + a] += half;
                (names[a], names[b]) = (term.args().first().cloned(), term.args().last().cloned());
            }
            _ => rest.push(sign * weight * term),
        }
    }
    let reach: Vec<Interval> = variables.iter().map(|&variable| x[variable].sqr()).collect();
    let (vectors, least) = [RESERVE, 0.0].into_iter().find_map(|reserve| {
        let vectors = factored(&matrix, size, reserve)?;
        let least = least_remainder(matrix.clone(), &vectors, &reach)?;
        Some((vectors, least))
    })?;
    let square = |vector: &Vec<f64>| {
        let terms = vector.iter().zip(names.iter().flatten()).filter(|term| *term.0 != 0.0);
        terms.map(|(&weight, name)| weight * name).sum::<Expr>().sqr()
    };
    Some(vectors.iter().map(square).chain(rest).sum::<Expr>() + least)
}

/// Vectors v with Σ v·vᵀ near the matrix: Cholesky's method, with the largest pivot first.
fn factored(matrix: &[Interval], size: usize, reserve: f64) -> Option<Vec<Vec<f64>>> {
    let mut rest: Vec<f64> = matrix.iter().map(|entry| entry.mid()).collect();
    let diagonal: Vec<f64> = rest.iter().copied().step_by(size + 1).collect();
    diagonal.iter().all(|entry| entry.is_normal() && *entry > 0.0).then_some(())?;
    rest.iter_mut().step_by(size + 1).for_each(|entry| *entry *= 1.0 - reserve);
    let (mut vectors, mut open): (_, Vec<usize>) = (Vec::new(), (0..size).collect());
    let is_left = |rest: &[f64], index: usize| rest[index * (size + 1)] > SINGULAR * diagonal[index];
    while let Some(&pivot) = open
        .iter()
        .filter(|&&index| is_left(&rest, index))
        .max_by(|&&a, &&b| rest[a * (size + 1)].total_cmp(&rest[b * (size + 1)]))
    {
        let (mut vector, root) = (vec![0.0; size], rest[pivot * (size + 1)].sqrt());
        open.iter().for_each(|&index| vector[index] = rest[pivot * size + index] / root);
        open.retain(|&index| index != pivot);
        for &row in open.iter().filter(|&&row| vector[row] != 0.0) {
            open.iter().for_each(|&column| rest[row * size + column] -= vector[row] * vector[column]);
        }
        vectors.push(vector);
    }
    let is_negligible =
        |a: usize, b: usize| rest[a * size + b].abs() <= SINGULAR * (diagonal[a] * diagonal[b]).sqrt();
    let is_complete = open.iter().all(|&a| open.iter().all(|&b| is_negligible(a, b)));
    (is_complete && (reserve == 0.0 || open.is_empty())).then_some(vectors)
}

/// A finite lower bound on xᵀRx, where R is the matrix less Σ v·vᵀ, and `reach` encloses each xᵢ².
///
/// For any s > 0, 2·|xᵢ·xⱼ| ≤ (sᵢ/sⱼ)·xᵢ² + (sⱼ/sᵢ)·xⱼ², so xᵀRx ≥ Σ (Rᵢᵢ − Σ |Rᵢⱼ|·sᵢ/sⱼ)·xᵢ².
fn least_remainder(mut matrix: Vec<Interval>, vectors: &[Vec<f64>], reach: &[Interval]) -> Option<f64> {
    let size = reach.len();
    let scales: Vec<f64> = matrix.iter().step_by(size + 1).map(|entry| entry.mid().sqrt()).collect();
    for vector in vectors {
        let support: Vec<usize> = (0..size).filter(|&index| vector[index] != 0.0).collect();
        for (place, &row) in support.iter().enumerate() {
            for &column in &support[..=place] {
                matrix[row * size + column] -= Interval::point(vector[row]) * vector[column];
            }
        }
    }
    let term = |row: usize| {
        let other = |column: usize| matrix[row.max(column) * size + row.min(column)].abs() / scales[column];
        let others: Interval = (0..size).filter(|&column| column != row).map(other).sum();
        Interval::point((matrix[row * (size + 1)] - others * scales[row]).lo().min(0.0)) * reach[row]
    };
    Some((0..size).map(term).sum::<Interval>().lo()).filter(|least| least.is_finite())
}
