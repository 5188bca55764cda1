//! The contractor for x' = v.

use std::ops::Range;

use tahr_ctc::Empty;
use tahr_interval::Interval;
use tahr_interval::simd::{Job, Kernel, Simd};

use super::error::{Result, narrow};
use super::{Tube, TubeVector};

impl Tube {
    /// Keeps the trajectories that are the integral of one in `derivative`, plus a constant.
    ///
    /// One call goes forward and backward, and leaves the tightest gates and envelopes that the derivative's
    /// envelopes allow.
    pub fn contract_derivative(&mut self, derivative: &Self) -> Result {
        self.grid.check_same(&derivative.grid)?;
        self.contract_slices(derivative, 0..self.grid.slices())
    }

    pub(super) fn contract_slices(&mut self, derivative: &Self, slices: Range<usize>) -> Result {
        Ok(Kernel::current().run(Propagate { x: self, v: derivative, slices })?)
    }
}

impl TubeVector {
    /// [`Tube::contract_derivative`] for each component.
    pub fn contract_derivative(&mut self, derivative: &Self) -> Result {
        self.check_alike(derivative)?;
        self.0.iter_mut().zip(&derivative.0).try_for_each(|(x, v)| x.contract_derivative(v))
    }
}

/// Each gate waits for the one before, so this has no use for lanes. It is a job for the fused multiply-add.
struct Propagate<'a> {
    x: &'a mut Tube,
    v: &'a Tube,
    slices: Range<usize>,
}

impl Job for Propagate<'_> {
    type Output = std::result::Result<(), Empty>;

    #[inline(always)]
    fn run<K: Simd>(self) -> Self::Output {
        let Self { x: Tube { grid, gates, envelopes, .. }, v, slices } = self;
        for k in slices.clone() {
            // The trajectory is continuous, so an envelope holds its two gates.
            narrow(&mut gates[k], envelopes[k])?;
            let reached = gates[k] + grid.duration(k) * v.mean(k);
            narrow(&mut gates[k + 1], reached.intersection(envelopes[k]))?;
        }
        for k in slices.rev() {
            let duration = grid.duration(k);
            let origin = gates[k + 1] - duration * v.mean(k);
            narrow(&mut gates[k], origin)?;
            narrow(&mut envelopes[k], envelope_between([gates[k], gates[k + 1]], v.envelopes[k], duration))?;
        }
        Ok(())
    }
}

/// Encloses the functions that go from one gate to the next in `duration`, with a derivative in `slope`.
#[inline(always)]
pub(super) fn envelope_between([from, to]: [Interval; 2], slope: Interval, duration: Interval) -> Interval {
    if slope.lo() >= 0.0 || slope.hi() <= 0.0 {
        return from.hull(to);
    }
    let reach = Interval::ZERO.hull(duration) * slope;
    let cones = (from + reach).intersection(to - reach);
    // With slopes in [−q, p], x(s) ≤ a + p·s and x(s) ≤ b + q·(h − s). Their mean with weights q and p is
    // free of s: x ≤ a + p·(b − a + q·h)/(p + q). The bound below is its mirror image.
    let ([a_lo, a_hi], [b_lo, b_hi], [minus_q, p]) = (from.ends(), to.ends(), slope.ends());
    let (q, total) = (-minus_q, p - minus_q);
    let peak = a_hi + p / total * (b_hi - a_hi + q * duration);
    let trough = a_lo + q / total * (b_lo - a_lo - p * duration);
    // An infinite end makes these NaN, which `max` and `min` pass over.
    Interval::new(cones.lo().max(trough.lo()), cones.hi().min(peak.hi()))
}
