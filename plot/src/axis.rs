//! The part of a variable's line that is in view, and its round ticks.

use tahr_interval::Interval;

/// The ends are finite and differ. Sums are taken on halves, which cannot overflow.
#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    lo: f64,
    hi: f64,
}

impl Axis {
    /// Ticks closer than this share of their size would need too many digits.
    const FINEST: f64 = 1e-11;
    const NARROWEST: f64 = 1e-290;

    /// Shows `range`, or its surroundings if it is too thin to have ticks.
    pub(super) fn exactly(range: Interval) -> Self {
        let axis = Self { lo: range.lo(), hi: range.hi() };
        match axis.radius() > Self::NARROWEST.max(Self::FINEST * range.mag()) {
            true => axis,
            false if range.mag() > Self::NARROWEST => axis.with_radius(0.1 * range.mag()),
            false => axis.with_radius(1.0),
        }
    }

    /// Shows every finite bound with a margin, which is wide where a side goes on for ever.
    pub(super) fn around(sides: impl Iterator<Item = Interval>) -> Self {
        let (mut finite, mut all) = (Interval::EMPTY, Interval::EMPTY);
        for side in sides {
            finite = finite.hull(Interval::point(side.lo())).hull(Interval::point(side.hi()));
            all = all.hull(side);
        }
        let axis = Self::exactly(if finite.is_empty() { Interval::ZERO } else { finite });
        let margin = |end: f64| axis.radius() * if end.is_infinite() { 0.5 } else { 0.08 };
        Self::clamped(axis.lo - margin(all.lo()), axis.hi + margin(all.hi()))
    }

    fn clamped(lo: f64, hi: f64) -> Self {
        Self { lo: lo.max(f64::MIN), hi: hi.min(f64::MAX) }
    }

    pub(super) fn radius(self) -> f64 {
        self.hi / 2.0 - self.lo / 2.0
    }

    pub(super) fn with_radius(self, radius: f64) -> Self {
        let middle = self.lo / 2.0 + self.hi / 2.0;
        Self::clamped(middle - radius, middle + radius)
    }

    /// From 0 at the low end to 1 at the high end.
    pub(super) fn share(self, value: f64) -> f64 {
        (value.clamp(self.lo, self.hi) / 2.0 - self.lo / 2.0) / self.radius()
    }

    pub(super) fn shows(self, side: Interval) -> bool {
        side.lo() <= self.hi && side.hi() >= self.lo
    }

    /// At most `most` + 1 multiples of 1, 2 or 5 times a power of ten, each with its label.
    pub(super) fn ticks(self, most: usize) -> Vec<(f64, String)> {
        let least_step = self.radius() / most as f64 * 2.0;
        let power = least_step.log10().floor() as i32;
        let (digit, power) = [(1, power), (2, power), (5, power)]
            .into_iter()
            .find(|&(digit, power)| decimal(digit, power) >= least_step)
            .unwrap_or((1, power + 1));
        let step = decimal(digit, power);
        let is_plain = (1e-3..1e6).contains(&self.lo.abs().max(self.hi.abs()));
        let label = |value: f64| match is_plain || value == 0.0 {
            true => format!("{value:.0$}", if is_plain { (-power).max(0) as usize } else { 0 }),
            false => format!("{value:e}"),
        };
        ((self.lo / step).floor() as i64..=(self.hi / step).ceil() as i64)
            .map(|multiple| decimal(multiple * digit, power))
            .filter(|value| (self.lo..=self.hi).contains(value))
            .map(|value| (value, label(value)))
            .collect()
    }
}

/// The double nearest to `digits` × 10^`power`, which prints as those digits; a product might not.
fn decimal(digits: i64, power: i32) -> f64 {
    format!("{digits}e{power}").parse().unwrap_or(f64::NAN)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis) -> Vec<String> {
        axis.ticks(6).into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round() {
        let between = |lo, hi| labels(Axis::exactly(Interval::new(lo, hi)));
        assert_eq!(between(-7.0, 7.0), ["-5", "0", "5"]);
        assert_eq!(between(0.0, 0.3), ["0.00", "0.05", "0.10", "0.15", "0.20", "0.25", "0.30"]);
        assert_eq!(between(-1e-9, 3.1e-9), ["-1e-9", "0", "1e-9", "2e-9", "3e-9"]);
    }

    #[test]
    fn any_side_is_in_view_with_distinct_ticks() {
        let ends =
            [f64::NEG_INFINITY, f64::MIN, -1.0, 0.0, 5e-324, 1e-200, 1.0, 1.0 + 1e-15, 1.0 + 1e-10, f64::MAX];
        let sides = ends.iter().flat_map(|&lo| ends.map(|hi| Interval::new(lo, hi)));
        for side in sides.flat_map(|side| [side, -side]).filter(|side| !side.is_empty()) {
            let axis = Axis::around([side].into_iter());
            assert!(axis.shows(side) && (0.0..=1.0).contains(&axis.share(side.hi())), "{side:?} in {axis:?}");
            let labels = labels(axis);
            assert!((2..=7).contains(&labels.len()) && labels[0] != labels[1], "{labels:?} for {side:?}");
        }
    }
}
