//! The polytope hull on each LP back end, which is the basis of `Automatic`'s choice.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion};
use fastrand::Rng;
use tahr_ctc::{Contractor, Hints};
use tahr_interval::{Interval, IntervalBox};
use tahr_lp::{Fixed, GoodLp, LpSolver, PolytopeHull, Simplex, SparseSimplex};

/// Ten LPs at every size, so that the largest still ends.
const SCOPE: [usize; 5] = [0, 1, 2, 3, 4];

/// A slab around the origin for each variable, on that variable and `others` more, as an affine relaxation gives.
fn slabs(size: usize, others: usize) -> Fixed {
    let mut random = Rng::with_seed(7);
    (0..size).fold(Fixed::default(), |rows, own| {
        let mut row = vec![0.0; size];
        (0..others).for_each(|_| row[random.usize(..size)] = random.f64() - 0.5);
        row[own] = 1.0;
        rows.row(row, -0.05..=0.05)
    })
}

fn back_ends() -> Vec<(&'static str, Box<dyn LpSolver>)> {
    vec![
        ("simplex", Box::new(Simplex::default())),
        ("sparse", Box::new(SparseSimplex::default())),
        ("microlp", Box::new(GoodLp::microlp())),
        #[cfg(feature = "highs")]
        ("highs", Box::new(GoodLp::highs())),
    ]
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(500))
        .configure_from_args();
    for (density, sizes) in [("sparse", &[5, 20, 100, 300, 500][..]), ("dense", &[5, 20, 100])] {
        let mut group = criterion.benchmark_group(format!("hull/{density}"));
        for &size in sizes {
            let rows = slabs(size, if density == "dense" { size } else { 4 });
            for (name, solver) in back_ends() {
                let mut hull = PolytopeHull::new(rows.clone()).lp_solver(solver);
                group.bench_function(BenchmarkId::new(name, size), |bencher| {
                    bencher.iter(|| {
                        let mut x = IntervalBox::from(vec![Interval::new(-1.0, 1.0); size]);
                        hull.contract(&mut x, Hints::default().with_scope(Some(&SCOPE))).map(|()| x)
                    });
                });
            }
        }
    }
    criterion.final_summary();
}
