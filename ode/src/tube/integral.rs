//! Integrals of a tube.

use tahr_interval::Interval;

use super::Tube;
use super::error::Result;

impl Tube {
    /// The tube of the integral from the grid's first time.
    pub fn primitive(&self) -> Result<Self> {
        let mut primitive = Self::unknown(&self.grid);
        primitive.gates[0] = Interval::ZERO;
        primitive.contract_derivative(self)?;
        Ok(primitive)
    }

    /// Encloses the integrals from any time in `from` to any time in `to`, as tightly as the envelopes
    /// allow. The two may overlap, or be in either order.
    pub fn integral(&self, from: impl Into<Interval>, to: impl Into<Interval>) -> Result<Interval> {
        let (from, to) = (self.grid.within(from)?, self.grid.within(to)?);
        Ok(self.integral_forward(from, to).hull(-self.integral_forward(to, from)))
    }

    /// The same for the pairs of times that are in increasing order. A difference of primitives would count
    /// the uncertainty before `from` twice.
    fn integral_forward(&self, from: Interval, to: Interval) -> Interval {
        let span = Interval::new(from.lo(), to.hi());
        if span.is_empty() {
            return Interval::EMPTY;
        }
        let mut cuts = self.grid.times()[self.grid.gates_in(span)].to_vec();
        cuts.extend([from.lo(), from.hi(), to.lo(), to.hi()].into_iter().filter(|&cut| span.contains(cut)));
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        // `running` holds the integrals from an earlier time of `from` to the present cut.
        let mut running = Interval::ZERO;
        let mut total = if from.intersects(to) { Interval::ZERO } else { Interval::EMPTY };
        let mut slice = self.grid.slices_in(span).start;
        for ends in cuts.windows(2) {
            slice += usize::from(ends[0] >= self.grid.times()[slice + 1]);
            let (duration, envelope) = (Interval::point(ends[1]) - ends[0], self.envelopes[slice]);
            let part = (duration * envelope).hull(Interval::ZERO);
            if ends[0] >= to.lo() {
                total = total.hull(running + part);
            }
            let is_whole = Interval::new(ends[0], ends[1]) == self.grid.slice(slice);
            running += duration * if is_whole { self.mean(slice) } else { envelope };
            if ends[1] <= from.hi() {
                running = running.hull(part);
            }
        }
        total.hull(running)
    }
}
