//! The little dense linear algebra that the optimiser needs, on matrices stored by rows.

/// This much is taken off the diagonal to cover underflow, and the cap keeps the effect of underflow that small.
const UNDERFLOW: f64 = 1e-150;
const LARGEST_DIAGONAL: f64 = 1e100;

/// Summed in eight strands, which the compiler can keep in vector registers.
#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_runs, a_rest), (b_runs, b_rest)) = (a.as_chunks::<8>(), b[..a.len()].as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_runs.iter().zip(b_runs) {
        for strand in 0..8 {
            sums[strand] += a[strand] * b[strand];
        }
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    ((sums[0] + sums[4]) + (sums[1] + sums[5])) + ((sums[2] + sums[6]) + (sums[3] + sums[7])) + rest
}

/// target += factor·source
#[inline(always)]
pub(crate) fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    if factor != 0.0 {
        target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
    }
}

/// Replaces the lower triangle of a symmetric matrix by its Cholesky factor; false if a pivot is not positive.
pub(crate) fn cholesky(matrix: &mut [f64], size: usize) -> bool {
    for row in 0..size {
        let (above, rest) = matrix.split_at_mut(row * size);
        for (column, earlier) in above.chunks_exact(size).enumerate() {
            rest[column] = (rest[column] - dot(&rest[..column], earlier)) / earlier[column];
        }
        let pivot = rest[row] - dot(&rest[..row], rest);
        if !(pivot > 0.0 && pivot.is_finite()) {
            return false;
        }
        rest[row] = pivot.sqrt();
    }
    true
}

/// Whether a symmetric matrix is proved positive semidefinite. The lower triangle is read, and destroyed.
///
/// A Cholesky factorisation that runs to its end is exact for a matrix that differs in each entry by at most
/// γ·√(aᵢᵢ·aⱼⱼ), with γ a little over (n + 1)·2⁻⁵³ (Demmel; Rump). Taking n·γ·aᵢᵢ off the diagonal covers that.
pub(crate) fn proves_semidefinite(matrix: &mut [f64], size: usize) -> bool {
    let shrink = 1.0 - ((size + 2) * (size + 2)) as f64 * f64::EPSILON;
    for diagonal in matrix.iter_mut().step_by(size + 1) {
        *diagonal = diagonal.min(LARGEST_DIAGONAL) * shrink - UNDERFLOW;
    }
    cholesky(matrix, size)
}
