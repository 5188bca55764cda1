//! Bounds for a large sparse system, from the triangular factors of a linear relaxation.

use tahr_expr::{System, VectorFunction};
use tahr_interval::{Elimination, Interval, IntervalBox, IntervalMatrix};

use crate::{Contractor, Empty, Hints};

/// Another pass follows one that takes this share off the sum of the widths.
const RATIO: f64 = 0.1;
/// The work of factoring and of substituting, for each entry of the factors.
const WORK_PER_ENTRY: usize = 12;
/// A relaxation that gains nothing rests for up to this many passes.
const LONGEST_REST: u32 = 8;

/// Does for a banded system what a polytope hull does for a small one, in a time that grows as its size.
///
/// Let each entry of a matrix J be one end of the range of that slope on the box. Then f(x) − J·x is monotone in every
/// variable, and its values at two corners give its exact range. So J·x lies in a known box at every root. Elimination
/// from the first equation down, and again from the last one up, turns this into rows that carry a bound from one end of
/// the system to the other in one sweep. Unlike [`Newton`](crate::Newton), it needs no regular Jacobian on the box.
///
/// ```
/// use tahr_ctc::expr::{Expr, System};
/// use tahr_ctc::{Contractor, Hints, SparseFactors};
///
/// // u″ = u³ − 1 on 500 points, with u = 0 at both ends.
/// let u: Vec<_> = (0..500).map(|i| Expr::variable(i, &format!("u{i}"))).collect();
/// let at = |i: usize| u.get(i).cloned().unwrap_or(0.0.into());
/// let equation = |i: usize| (at(i.wrapping_sub(1)) - 2.0 * at(i) + at(i + 1)).equals(4e-6 * (at(i).powi(3) - 1.0));
/// let system = System::builder().variables(&u, 0.0..=2.0).constraints((0..500).map(equation)).build()?;
/// let mut region = system.domain();
/// SparseFactors::new(&system).contract(&mut region, Hints::default())?;
/// assert!(region.width() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SparseFactors {
    function: VectorFunction,
    matrix: IntervalMatrix,
    ranges: Vec<Interval>,
    factors: Elimination,
    slopes: Vec<(usize, Interval)>,
    corner: IntervalBox,
    /// For the lower and the upper slopes: how many passes to skip, and how many after the next that gains nothing.
    rests: [(u32, u32); 2],
}

impl SparseFactors {
    /// The contractor for the equations of `system`.
    pub fn new(system: &System) -> Self {
        let function = VectorFunction::new(system.dimension(), system.equations());
        Self {
            matrix: IntervalMatrix::zeros(function.tapes().len(), system.dimension()),
            ranges: vec![Interval::ENTIRE; function.tapes().len()],
            function,
            factors: Elimination::default(),
            slopes: Vec::new(),
            corner: system.domain(),
            rests: Default::default(),
        }
    }

    /// Sets one row of J, and returns the range of that row of J·x at the roots.
    fn relax(&mut self, row: usize, x: &[Interval], takes_lower: bool) -> Option<Interval> {
        self.slopes.clear();
        self.slopes.extend(self.function.partials(row, x)?);
        // Equations that differ in sign alone must take the same end. In a discretised operator, the slopes that are
        // constant are those of the neighbours.
        let constant: f64 =
            self.slopes.iter().filter(|slope| slope.1.is_point()).map(|slope| slope.1.lo()).sum();
        let takes_lower = takes_lower == (constant >= 0.0);
        for (variable, slope) in &mut self.slopes {
            *slope = Interval::point(if takes_lower { slope.lo() } else { slope.hi() });
            if slope.is_empty() || !x[*variable].is_bounded() {
                return None;
            }
        }
        let mut range = Interval::EMPTY;
        for end in 0..2 {
            self.slopes.iter().for_each(|&(variable, _)| self.corner[variable] = x[variable].ends()[end]);
            let linear: Interval =
                self.slopes.iter().map(|&(variable, slope)| slope * self.corner[variable]).sum();
            let rest = linear - self.function.enclose(row, &self.corner).0;
            range = range.hull(if rest.is_empty() { Interval::ENTIRE } else { rest });
        }
        self.slopes.iter().for_each(|&(variable, slope)| self.matrix.set(row, variable, slope));
        Some(range)
    }

    fn pass(&mut self, x: &mut [Interval], takes_lower: bool, hints: Hints) -> Result<(), Empty> {
        hints.spend(6 * self.function.cost());
        for row in 0..self.ranges.len() {
            self.ranges[row] = self.relax(row, x, takes_lower).unwrap_or(Interval::ENTIRE);
        }
        for is_reversed in [false, true] {
            let is_possible = self.factors.narrow(&self.matrix, is_reversed, &self.ranges, x);
            hints.spend(WORK_PER_ENTRY * self.factors.work());
            if !is_possible {
                return Err(Empty);
            }
        }
        Ok(())
    }
}

impl Contractor for SparseFactors {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        if x.len() != self.corner.len() {
            return Ok(());
        }
        let total = |x: &[Interval]| x.iter().map(|side| side.extent()).sum::<f64>();
        let (mut width, mut goes_on) = (total(x), true);
        while std::mem::take(&mut goes_on) && !hints.is_interrupted() {
            for side in 0..2 {
                if self.rests[side].0 > self.rests[1 - side].0 {
                    self.rests[side].0 -= 1;
                    continue;
                }
                self.pass(x, side == 0, hints).inspect_err(|_| self.rests[side] = (0, 0))?;
                let before = std::mem::replace(&mut width, total(x));
                let has_paid = width < (1.0 - RATIO) * before;
                let rest = if has_paid { 0 } else { (self.rests[side].1 + 1).min(LONGEST_REST) };
                self.rests[side] = (rest, rest);
                goes_on |= has_paid;
            }
        }
        Ok(())
    }
}
