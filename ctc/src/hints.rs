//! What a caller may tell a contractor.

use std::num::NonZero;

use crate::Meter;

/// What the caller knows or wants. Ignoring any of it is always sound.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hints<'a> {
    impact: Option<&'a [usize]>,
    scope: Option<&'a [usize]>,
    meter: Option<&'a Meter>,
    /// The reading of the meter at which to give up.
    limit: Option<NonZero<u64>>,
}

impl<'a> Hints<'a> {
    /// The only variables that shrank since the contractor last left this box; `None` if any may have.
    #[inline]
    pub fn impact(self) -> Option<&'a [usize]> {
        self.impact
    }

    /// The only variables that the caller wants narrowed; `None` for all.
    #[inline]
    pub fn scope(self) -> Option<&'a [usize]> {
        self.scope
    }

    /// The same hints with another [`impact`](Self::impact).
    #[inline]
    #[must_use]
    pub fn with_impact(self, impact: Option<&'a [usize]>) -> Self {
        Self { impact, ..self }
    }

    /// The same hints with another [`scope`](Self::scope).
    #[inline]
    #[must_use]
    pub fn with_scope(self, scope: Option<&'a [usize]>) -> Self {
        Self { scope, ..self }
    }

    /// The hints for a contractor whose earlier results were not kept, or that has other variables.
    #[inline]
    pub(crate) fn afresh(self) -> Self {
        Self { impact: None, scope: None, ..self }
    }

    /// The same hints with a meter, which counts work and can cut a contraction short.
    #[inline]
    #[must_use]
    pub fn with_meter(self, meter: &'a Meter) -> Self {
        Self { meter: Some(meter), ..self }
    }

    /// Counts work, in units of about one interval operation.
    #[inline]
    pub fn spend(self, work: usize) {
        if let Some(meter) = self.meter {
            meter.spend(work);
        }
    }

    /// The work counted so far, or zero without a meter.
    #[inline]
    pub fn work(self) -> u64 {
        self.meter.map_or(0, Meter::work)
    }

    /// Whether a long loop should return now, with the box as it stands.
    #[inline]
    pub fn is_interrupted(self) -> bool {
        !self.affords(0) || self.meter.is_some_and(Meter::is_interrupted)
    }

    /// The same hints, which report an interruption after at most `work` more.
    #[must_use]
    pub fn with_allowance(self, work: u64) -> Self {
        let limit = NonZero::<u64>::MIN.saturating_add(self.work().saturating_add(work));
        Self { limit: Some(self.limit.map_or(limit, |outer| outer.min(limit))), ..self }
    }

    /// Whether a step of this much work, which cannot be cut short, fits in the allowance.
    #[inline]
    pub(crate) fn affords(self, work: usize) -> bool {
        self.limit.is_none_or(|limit| self.work() + (work as u64) < limit.get())
    }
}
