//! The product of two interval matrices.

use crate::matrix::Run;
use crate::simd::{Float, Job, Kernel, LANES, Lanes, Pack, Simd};
use crate::{Interval, IntervalMatrix, Number};

impl IntervalMatrix {
    /// Encloses the product with another matrix, whose rows must be as many as the columns of this one.
    ///
    /// Each entry has the bounds of the plain sum of products, so a product of integers stays exact.
    ///
    /// ```
    /// use tahr_interval::{Interval, IntervalMatrix};
    ///
    /// let a = IntervalMatrix::from_fn(2, 2, |row, column| Interval::new(row as f64, 1.0 + column as f64));
    /// assert_eq!(a.mul_matrix(&a).get(1, 1), Interval::new(1.0, 6.0));
    /// ```
    #[must_use]
    pub fn mul_matrix(&self, right: &Self) -> Self {
        assert_eq!(self.columns(), right.rows(), "the inner sizes of a product");
        Kernel::current().run(Product { left: self, right })
    }
}

struct Product<'a> {
    left: &'a IntervalMatrix,
    right: &'a IntervalMatrix,
}

impl Job for Product<'_> {
    type Output = IntervalMatrix;

    /// A row of the product is a weighted sum of the rows on the right, so the lanes need no shuffling.
    #[inline(always)]
    fn run<K: Simd>(self) -> IntervalMatrix {
        let Self { left, right } = self;
        let (zero, columns) = (Lanes::splat(Interval::ZERO), right.columns());
        let (mut sums, mut rows) = (vec![zero; columns.div_ceil(LANES)], Vec::with_capacity(left.rows()));
        for row in 0..left.rows() {
            sums.fill(zero);
            for weights in left.runs(row) {
                let first = weights.index * LANES;
                for inner in first..right.rows().min(first + LANES) {
                    let weight = weights.entries.lane(inner - first);
                    add_multiple::<K::Many>(&mut sums, weight, right.runs(inner));
                }
            }
            // An empty weight has emptied the lanes beyond the last column too.
            for column in columns..sums.len() * LANES {
                sums[column / LANES].set_lane(column % LANES, Interval::ZERO);
            }
            let runs = sums.iter().enumerate().map(|(index, &entries)| Run { index, entries });
            let is_needed = |run: &Run| (0..LANES).any(|lane| run.entries.lane(lane) != Interval::ZERO);
            rows.push(runs.filter(is_needed).collect());
        }
        IntervalMatrix::from_runs(columns, rows)
    }
}

/// Adds `weight` times a row to `sums`. The weight's sign says which ends can give the bounds, for the whole row.
#[inline(always)]
fn add_multiple<F: Float<Stored = Pack>>(sums: &mut [Lanes], weight: Interval, row: &[Run]) {
    macro_rules! add {
        ($x:ident => $term:expr) => {
            for run in row {
                let $x = Interval::<F>::load(&run.entries);
                sums[run.index] = (Interval::load(&sums[run.index]) + $term).store();
            }
        };
    }
    if weight.lo > 0.0 {
        add!(x => x.scale(weight));
    } else if weight.hi < 0.0 {
        add!(x => (-x).scale(-weight));
    } else if weight.lo < 0.0 && weight.hi > 0.0 && weight.is_bounded() {
        // For a < 0 < b, [a,b]·[c,d] = [min(ad, bc), max(ac, bd)], and no product is 0·∞.
        let (a, b) = (F::splat(weight.lo), F::splat(weight.hi));
        add!(x => Interval {
            lo: a.mul_down(x.hi).lesser(b.mul_down(x.lo)),
            hi: a.mul_up(x.lo).greater(b.mul_up(x.hi)),
        });
    } else {
        add!(x => x * Interval::splat(weight));
    }
}
