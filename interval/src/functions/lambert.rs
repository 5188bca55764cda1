//! The principal branch of Lambert's W.

use crate::Interval;

/// From the first double above −1/e.
pub(super) const DOMAIN: Interval = Interval::new(-0.367_879_441_171_442_3, f64::INFINITY);

pub(super) fn image(x: Interval) -> Interval {
    Interval::new(-1.0, x.hi).unless(x.hi < DOMAIN.lo)
}
