//! Verified solutions of square linear systems, with no box to start from.

use crate::{Elimination, GaussSeidel, Interval, IntervalMatrix, Sweep};

/// Sweeps go on while some side loses this share of its width.
const LEAST_GAIN: f64 = 1e-3;
/// They converge slowly only for a matrix that is nearly too wide to be proved regular.
const MOST_SWEEPS: usize = 100;
/// The factor by which a box grows until a sweep maps it into itself. The sweeps that follow take the excess back.
const GROWTH: f64 = 4.0;

impl IntervalMatrix {
    /// Encloses the solution X of AX = B for every A in this matrix and every B in `right`, and so proves each A
    /// regular. It is `None` if that proof fails, if the sizes do not fit, or if an entry is empty.
    ///
    /// ```
    /// use tahr_interval::{Interval, IntervalMatrix};
    ///
    /// let a = IntervalMatrix::from_fn(2, 2, |row, column| Interval::point([[4.0, 1.0], [1.0, 3.0]][row][column]));
    /// let x = a.solve(&IntervalMatrix::from_fn(2, 1, |_, _| Interval::point(11.0))).unwrap();
    /// assert!(x.get(0, 0).contains(2.0) && x.get(0, 0).width() < 1e-14);
    /// ```
    pub fn solve(&self, right: &Self) -> Option<Self> {
        let size = self.rows();
        let has_empty = |matrix: &Self| (0..size).any(|row| matrix.row(row).any(|entry| entry.1.is_empty()));
        if self.columns() != size || right.rows() != size || has_empty(self) || has_empty(right) {
            return None;
        }
        // Each method succeeds on matrices where the other fails, and each may be the tighter.
        let mut preconditioned = Preconditioned::new(self);
        let mut elimination = Elimination::default();
        if !elimination.factor(self) && preconditioned.is_none() {
            return None;
        }
        let solutions: Vec<Vec<Interval>> = (0..right.columns())
            .map(|column| {
                let b: Vec<_> = (0..size).map(|row| right.get(row, column)).collect();
                let mut x = elimination.solve(&b).to_vec();
                if let Some(other) = preconditioned.as_mut().and_then(|method| method.solve(&b)) {
                    x.iter_mut().zip(other).for_each(|(x, other)| *x = x.intersection(other));
                }
                x
            })
            .collect();
        Some(Self::from_fn(size, right.columns(), |row, column| solutions[column][row]))
    }

    /// Encloses the inverse of every matrix in this one, or is `None` as [`solve`](Self::solve) is.
    pub fn inverse(&self) -> Option<Self> {
        let mut identity = Self::zeros(self.rows(), self.rows());
        (0..self.rows()).for_each(|place| identity.set(place, place, Interval::ONE));
        self.solve(&identity)
    }
}

/// Gauss-Seidel on a matrix that it has proved regular.
struct Preconditioned {
    method: GaussSeidel,
    /// A sweep maps any large enough multiple of this box into itself, whatever the right side.
    shape: Vec<Interval>,
}

impl Preconditioned {
    fn new(matrix: &IntervalMatrix) -> Option<Self> {
        let mut method = GaussSeidel::default();
        let shape = method.precondition(matrix).then(|| method.shrinking_box())??;
        Some(Self { method, shape })
    }

    /// It is `None` if the solutions are beyond the range of doubles.
    fn solve(&mut self, b: &[Interval]) -> Option<Vec<Interval>> {
        let mut x = vec![Interval::ZERO; b.len()];
        self.method.sweep_freely(b, &mut x);
        let ratios = x.iter().zip(&self.shape).map(|(x, side)| x.mag() / side.mag());
        let mut scale = ratios.fold(f64::MIN_POSITIVE, f64::max);
        loop {
            scale = Some(GROWTH * scale).filter(|scale| scale.is_finite())?;
            x.iter_mut().zip(&self.shape).for_each(|(x, &side)| *x = side * scale);
            if self.method.sweep_freely(b, &mut x) == Sweep::Interior {
                break;
            }
        }
        for _ in 0..MOST_SWEEPS {
            let widths: Vec<_> = x.iter().map(|side| side.width()).collect();
            self.method.sweep(b, &mut x);
            if x.iter().zip(widths).all(|(side, before)| side.width() >= (1.0 - LEAST_GAIN) * before) {
                break;
            }
        }
        Some(x)
    }
}
