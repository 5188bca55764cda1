//! How much a contraction gained, by which loops decide to go on.

use tahr_interval::Interval;
use tahr_interval::simd::{Flags, Float, Job, Kernel, Pack, Simd};

use crate::target::Target;

/// Only an unbounded side has an extent above this.
const HUGE_EXTENT: f64 = 1e299;
/// A smaller loss is not followed up, or a root at zero would be chased into the subnormal numbers.
const NEGLIGIBLE: f64 = 1e-30;

/// What stands for the width of a side. That of a half-line halves each time its bound passes a power of two
/// between 2⁻³² and 2⁶⁴, so a bound that creeps toward infinity is followed for fewer than 200 steps.
fn size(side: Interval) -> f64 {
    const OCTAVES: i32 = 96;
    if side.is_bounded() {
        return side.extent();
    }
    let reach = if side.lo().is_finite() { -side.lo() } else { side.hi() };
    let exponent = (reach.abs().to_bits() >> 52) as i32 - 1023;
    let octave = (exponent + 32).clamp(0, OCTAVES);
    side.extent() * 0.5_f64.powi(if reach > 0.0 { OCTAVES - octave } else { OCTAVES + octave })
}

/// The [`size`] of a variable in each live lane.
#[inline(always)]
fn sizes<K: Simd>(target: &(impl Target + ?Sized), variable: usize) -> K::Many {
    #[cold]
    #[inline(never)]
    fn one_by_one(target: &(impl Target + ?Sized), variable: usize) -> Pack {
        Pack(std::array::from_fn(|lane| size(target.side(variable, lane))))
    }
    let extents = target.extent::<K>(variable);
    let are_huge = K::Many::splat(HUGE_EXTENT).below(extents).mask() & target.live();
    if are_huge.any() { K::Many::load(&one_by_one(target, variable)) } else { extents }
}

/// Whether a side lost more than the share `ratio` of its [`size`].
pub(crate) fn has_shrunk(before: Interval, now: Interval, ratio: f64) -> bool {
    size(now) < (1.0 - ratio) * size(before) - NEGLIGIBLE
}

/// The widths that the variables had, to tell which have shrunk by more than a share since.
#[derive(Clone, Debug, Default)]
pub(crate) struct Widths {
    extents: Vec<Pack>,
    shrunk: Vec<usize>,
    /// For each variable, the least loss that counts.
    floors: Vec<f64>,
    /// That loss as a share of the recorded width.
    pub(crate) resolution: f64,
}

impl Widths {
    #[inline(always)]
    pub(crate) fn record_in<K: Simd>(&mut self, target: &(impl Target + ?Sized)) {
        self.extents.resize(target.dimension(), Pack::default());
        self.floors.resize(target.dimension(), 0.0);
        let lane = target.live().lanes().next().unwrap_or(0);
        for (variable, (extent, floor)) in self.extents.iter_mut().zip(&mut self.floors).enumerate() {
            *extent = sizes::<K>(target, variable).store();
            *floor = -NEGLIGIBLE - self.resolution * extent.0[lane].min(1.0);
        }
    }

    /// Whether the variable lost more than the share `ratio` in some live lane. Its width is then recorded
    /// anew, as it is in any case unless small losses are to `accumulate`.
    #[inline(always)]
    pub(crate) fn has_shrunk<K: Simd>(
        &mut self,
        target: &(impl Target + ?Sized),
        variable: usize,
        ratio: f64,
        accumulate: bool,
    ) -> bool {
        let (before, now) = (K::Many::load(&self.extents[variable]), sizes::<K>(target, variable));
        let threshold = before.mul_add(K::Many::splat(1.0 - ratio), K::Many::splat(self.floors[variable]));
        let has_shrunk = (now.below(threshold).mask() & target.live()).any();
        if has_shrunk | !accumulate {
            self.extents[variable] = now.store();
        }
        has_shrunk
    }

    pub(crate) fn record(&mut self, target: &(impl Target + ?Sized)) {
        Kernel::current().run(Survey { widths: self, target, ratio: None });
    }

    /// The variables that lost more than the share `ratio` since the last record, which this renews.
    pub(crate) fn shrunk(&mut self, target: &(impl Target + ?Sized), ratio: f64) -> &[usize] {
        Kernel::current().run(Survey { widths: self, target, ratio: Some(ratio) });
        &self.shrunk
    }
}

struct Survey<'a, T: ?Sized> {
    widths: &'a mut Widths,
    target: &'a T,
    ratio: Option<f64>,
}

impl<T: Target + ?Sized> Job for Survey<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<K: Simd>(self) {
        let Some(ratio) = self.ratio else { return self.widths.record_in::<K>(self.target) };
        self.widths.shrunk.clear();
        for variable in 0..self.target.dimension() {
            if self.widths.has_shrunk::<K>(self.target, variable, ratio, false) {
                self.widths.shrunk.push(variable);
            }
        }
    }
}

/// The mean share of its width that each side lost: the `gainRatio` of Neveu, Trombettoni and Araya.
pub(crate) fn mean_gain(
    before: impl ExactSizeIterator<Item = Interval>,
    after: impl Iterator<Item = Interval>,
) -> f64 {
    let count = before.len().max(1) as f64;
    let gain = |(before, after): (Interval, Interval)| {
        if before.extent() > 0.0 { 1.0 - after.extent() / before.extent() } else { 0.0 }
    };
    before.zip(after).map(gain).sum::<f64>() / count
}
