//! Guessing the values of the parameters at which a family is nearest to failing.

use tahr_ctc::Hints;
use tahr_expr::Workspace;
use tahr_interval::simd::Mask;

use super::Family;

/// A step that finds nothing higher shrinks by this factor. Unlike a half, it never comes back to a point.
const SHRINKING: f64 = 0.4;
/// The nodes of the grid along each parameter, for one, two and three of them.
const NODES: [usize; 3] = [129, 25, 9];
/// How many of the grid's local maxima are climbed, highest first.
const MOST_PEAKS: usize = 16;
/// A climb ends when its step is this share of the grid's. Near a smooth peak, the error is the square of that.
const FINEST_STEP: f64 = 1e-5;
/// A climb along a ridge could take very many steps.
const MOST_STEPS: usize = 60;

impl Family {
    /// A grid with `nodes` along each parameter, the first of which varies fastest.
    pub(super) fn grid(&self, nodes: usize) -> impl Iterator<Item = Vec<f64>> {
        (0..nodes.pow(self.ranges.len() as u32)).map(move |index| {
            let value = |place: usize| {
                let share = (index / nodes.pow(place as u32) % nodes) as f64 / (nodes - 1) as f64;
                let range = self.ranges[place].inner();
                range.clamp((1.0 - share) * range.lo() + share * range.hi())
            };
            (0..self.ranges.len()).map(value).collect()
        })
    }

    /// Local maxima of g(x, ·), each with its height above the limit. Where g has no value, that is infinite.
    pub(super) fn peaks(&self, x: &[f64], hints: Hints) -> Vec<(Vec<f64>, f64)> {
        let (tape, mut workspace, mut point) = (&self.function.tapes()[0], Workspace::default(), x.to_vec());
        let mut height = |t: &[f64]| {
            hints.spend(tape.cost());
            point.splice(x.len().., t.iter().copied());
            let value = tape.forward::<f64>(&mut workspace, Mask::first(1), &point).value();
            if value.is_nan() { f64::INFINITY } else { value - self.limit[0] }
        };
        let nodes = NODES[self.ranges.len() - 1];
        let grid: Vec<_> = self.grid(nodes).map(|t| (height(&t), t)).collect();
        let is_peak = |&index: &usize| {
            (0..self.ranges.len()).map(|place| nodes.pow(place as u32)).all(|stride| {
                let node = index / stride % nodes;
                (node == 0 || grid[index - stride].0 < grid[index].0)
                    && (node == nodes - 1 || grid[index + stride].0 <= grid[index].0)
            })
        };
        let mut peaks: Vec<usize> = (0..grid.len()).filter(is_peak).collect();
        peaks.sort_by(|&a, &b| grid[b].0.total_cmp(&grid[a].0));
        let climb = |index: usize| {
            let ((mut best, mut t), mut share) = (grid[index].clone(), 0.5);
            for _ in 0..MOST_STEPS {
                let before = best;
                for (place, sign) in (0..t.len()).flat_map(|place| [(place, 1.0), (place, -1.0)]) {
                    let (range, old) = (self.ranges[place].inner(), t[place]);
                    t[place] = range.clamp(old + sign * share * range.extent() / (nodes - 1) as f64);
                    match height(&t) {
                        higher if higher > best => best = higher,
                        _ => t[place] = old,
                    }
                }
                share *= if best > before { 1.0 } else { SHRINKING };
                if share < FINEST_STEP {
                    break;
                }
            }
            (t, best)
        };
        peaks.into_iter().take(MOST_PEAKS).map(climb).collect()
    }

    /// How fast g changes with x there: its largest partial derivative, or 1 if it has none.
    pub(super) fn steepness(&self, x: &[f64], t: &[f64]) -> f64 {
        let (point, mut workspace) = ([x, t].concat(), Workspace::default());
        let evaluation = self.function.tapes()[0].forward::<f64>(&mut workspace, Mask::first(1), &point);
        let largest = evaluation.gradient().map(|gradient| {
            gradient
                .entries()
                .filter(|entry| entry.0 < x.len())
                .map(|entry| entry.1.abs())
                .fold(0.0, f64::max)
        });
        largest.filter(|largest| largest.is_finite()).unwrap_or(1.0)
    }
}
