//! Lines above and below any function g of one variable.
//!
//! One question serves all: for a slope α, what is the range of g(t) − α·t? It is answered from the values
//! and derivatives at eight nodes, one in each lane, and from the curvature between them.

use tahr_expr::{Expr, Op, Polynomial, Tape, Workspace};
use tahr_interval::simd::{Flags, Float, Job, Kernel, LANES, Lanes, Mask, Simd};
use tahr_interval::{Interval, Number};

use super::atoms::is_affine;

/// The width of the piece next to zero that is enclosed by its range alone.
const SLIVER: f64 = 1e-40;
const ONE_LANE: Mask = Mask::first(1);
/// Lane i also stands for the slice from node i to node i + 1.
const SLICES: Mask = Mask::first(LANES - 1);

/// A function of variable 0, with its formal first and second derivatives.
///
/// Where all three are continuous the formal derivatives are the true ones: they are so almost everywhere,
/// and continuity does the rest.
#[derive(Clone, Debug)]
pub(crate) struct Curve([Tape; 3]);

impl Curve {
    pub(crate) fn new(function: &Expr) -> Self {
        // Multiplying out cancels x·(1/x), without which x·ln x would not be seen to be convex.
        // One operation on a shifted argument has nothing to cancel, and a model may have thousands of those.
        let is_plain = function.args().iter().all(is_affine) && *function.op() != Op::Div;
        let derivative = |expr: &Expr| match is_plain {
            true => expr.derivative(0).simplify(),
            false => Polynomial::new(&expr.derivative(0)).factored(),
        };
        let first = derivative(function);
        Self([function, &first, &derivative(&first)].map(Tape::new))
    }

    pub(crate) fn cost(&self) -> usize {
        20 + self.0.iter().map(Tape::cost).sum::<usize>()
    }

    /// The value at `t` in floating point.
    pub(crate) fn guess(&self, t: f64, scratch: &mut Scratch) -> f64 {
        self.0[0].forward::<f64>(&mut scratch.float, ONE_LANE, &[t]).value()
    }

    /// Encloses the values on `side`.
    pub(crate) fn range(&self, side: Interval, scratch: &mut Scratch) -> Interval {
        Kernel::current().run(OnSide { tapes: &self.0[..1], side, scratch })[0]
    }

    /// Encloses the points of `side` whose value is in `range`.
    pub(crate) fn preimage(&self, side: Interval, range: Interval, scratch: &mut Scratch) -> Interval {
        let mut t = [side];
        let live =
            self.0[0].forward::<Interval>(&mut scratch.one, ONE_LANE, &t).backward(range).write_to(&mut t);
        if live.any() { t[0] } else { Interval::EMPTY }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Scratch {
    float: Workspace<f64>,
    one: Workspace<Interval>,
    many: Workspace<Lanes>,
}

/// What is known of a curve on one interval. Whatever is not known is the whole line.
#[derive(Clone, Debug)]
pub(crate) struct Envelope {
    /// The interval that was asked about, and the part of it that the rest speaks of.
    asked: Interval,
    side: Interval,
    /// What lies between the two, with the values there. It is empty unless a derivative has a pole at an end.
    sliver: [Interval; 2],
    /// g, g′ and g″ on the whole side.
    overall: [Interval; 3],
    /// The nodes, g and g′: at the left and at the right end of each slice.
    ends: [[Lanes; 3]; 2],
    /// g on each slice, and g″.
    values: Lanes,
    curvature: Lanes,
}

impl Default for Envelope {
    fn default() -> Self {
        let unknown = Lanes::splat(Interval::ENTIRE);
        Self {
            asked: Interval::EMPTY,
            side: Interval::EMPTY,
            sliver: [Interval::EMPTY; 2],
            overall: [Interval::ENTIRE; 3],
            ends: [[unknown; 3]; 2],
            values: unknown,
            curvature: unknown,
        }
    }
}

fn has_one_sign(x: Interval) -> bool {
    x.lo() >= 0.0 || x.hi() <= 0.0
}

impl Envelope {
    /// Surveys `curve` on `side`, unless that is what it did last.
    pub(crate) fn survey(&mut self, curve: &Curve, side: Interval, scratch: &mut Scratch) {
        if side == self.asked {
            return;
        }
        (self.asked, self.side, self.sliver) = (side, side, [Interval::EMPTY; 2]);
        self.overall = Kernel::current().run(OnSide { tapes: &curve.0, side, scratch });
        if side.lo() == 0.0 && side.hi() > 0.0 && self.overall[2] == Interval::ENTIRE {
            // A root or a logarithm bends one way, but for the point 0, where no derivative shows it.
            let rest = Interval::new(SLIVER * side.hi().min(1.0), side.hi());
            let overall = Kernel::current().run(OnSide { tapes: &curve.0, side: rest, scratch });
            if has_one_sign(overall[2]) {
                let sliver = Interval::new(0.0, rest.lo());
                (self.side, self.overall, self.sliver) =
                    (rest, overall, [sliver, curve.range(sliver, scratch)]);
            }
        }
        if side.is_bounded() {
            Kernel::current().run(Survey { envelope: self, curve, workspace: &mut scratch.many });
        }
    }

    /// Encloses g(t) − `slope`·t at the points of the side where g is defined.
    pub(crate) fn offsets(&self, slope: f64) -> Interval {
        let mut offsets = self.overall[0] - self.side.scale(slope.into());
        if self.side.is_bounded() {
            offsets = offsets.intersection(Kernel::current().run(Offsets { envelope: self, slope }));
        }
        self.with_sliver(slope, offsets)
    }

    fn with_sliver(&self, slope: f64, offsets: Interval) -> Interval {
        let [sliver, values] = self.sliver;
        if values.is_empty() { offsets } else { offsets.hull(values - sliver.scale(slope.into())) }
    }

    /// g, g′ and g″ on the whole interval, if they are continuous there.
    pub(crate) fn derivatives(&self) -> [Interval; 3] {
        if self.side == self.asked { self.overall } else { [Interval::ENTIRE; 3] }
    }

    /// True if the curve is proved convex on the side, but for a sliver, and false if concave.
    pub(crate) fn convexity(&self) -> Option<bool> {
        has_one_sign(self.overall[2]).then(|| self.overall[2].lo() >= 0.0)
    }

    /// The slope of the chord from node `first` to node `last`; NaN if there is none.
    pub(crate) fn chord(&self, first: usize, last: usize) -> f64 {
        let [nodes, values, _] = &self.ends[0];
        let rise = values.lane(last).lo() - values.lane(first).lo();
        if self.side.is_bounded() {
            rise / (nodes.lane(last).lo() - nodes.lane(first).lo())
        } else {
            f64::NAN
        }
    }

    /// The slopes whose lines make a first outline: tangents if the curve bends one way, otherwise chords.
    pub(crate) fn outline(&self) -> [f64; 4] {
        let tangent = |node| if self.side.is_bounded() { self.ends[0][2].lane(node).lo() } else { f64::NAN };
        if has_one_sign(self.overall[2]) {
            [self.chord(0, LANES - 1), tangent(0), tangent(LANES / 2), tangent(LANES - 1)]
        } else {
            [self.chord(0, LANES - 1), self.chord(0, 1), self.chord(3, 4), self.chord(LANES - 2, LANES - 1)]
        }
    }

    /// The slope and the offsets of the best known line that passes below the curve at `t`, or above it.
    pub(crate) fn support(
        &self,
        curve: &Curve,
        t: f64,
        from_below: bool,
        scratch: &mut Scratch,
    ) -> (f64, Interval) {
        let t = self.side.clamp(t);
        let bends_away = if from_below { self.overall[2].lo() >= 0.0 } else { self.overall[2].hi() <= 0.0 };
        if bends_away {
            // A convex g lies above g(t) + g′(t)·(x − t), and a concave one below.
            let [value, derivative, _] =
                Kernel::current().run(OnSide { tapes: &curve.0[..2], side: t.into(), scratch });
            let slope = derivative.mid();
            let touch = value - Interval::point(t) * slope + (derivative - slope) * (self.side - t);
            let offsets = if from_below { (touch.lo()..).into() } else { (..=touch.hi()).into() };
            return (slope, self.with_sliver(slope, offsets));
        }
        let [nodes, values, _] = &self.ends[0];
        let (mut slope, mut best) = (0.0, f64::INFINITY);
        for first in (0..LANES).filter(|&node| nodes.lane(node).lo() <= t) {
            for last in (first + 1..LANES).filter(|&node| nodes.lane(node).lo() >= t) {
                let height = values.lane(first).lo() + self.chord(first, last) * (t - nodes.lane(first).lo());
                let height = if from_below { height } else { -height };
                if height < best && height.is_finite() {
                    (slope, best) = (self.chord(first, last), height);
                }
            }
        }
        (slope, self.offsets(slope))
    }
}

/// Encloses the first few derivatives on one interval. One counts only if it and all before are continuous.
struct OnSide<'a> {
    tapes: &'a [Tape],
    side: Interval,
    scratch: &'a mut Scratch,
}

impl Job for OnSide<'_> {
    type Output = [Interval; 3];

    #[inline(always)]
    fn run<K: Simd>(self) -> [Interval; 3] {
        let (mut values, mut is_smooth) = ([Interval::ENTIRE; 3], true);
        for (order, tape) in self.tapes.iter().enumerate() {
            let mut evaluation =
                tape.forward::<Interval<K::One>>(&mut self.scratch.one, ONE_LANE, &[self.side]);
            is_smooth &= evaluation.regularity().is_continuous();
            if is_smooth || order == 0 {
                values[order] = evaluation.value().store();
            }
        }
        values
    }
}

struct Survey<'a> {
    envelope: &'a mut Envelope,
    curve: &'a Curve,
    workspace: &'a mut Workspace<Lanes>,
}

impl Survey<'_> {
    /// The lane form of [`OnSide`].
    #[inline(always)]
    fn derivatives<K: Simd>(&mut self, count: usize, live: Mask, t: Lanes) -> [Lanes; 3] {
        let unknown = Interval::<K::Many>::splat(Interval::ENTIRE);
        let (mut values, mut smooth) = ([unknown.store(); 3], live);
        for (order, tape) in self.curve.0[..count].iter().enumerate() {
            let mut evaluation = tape.forward::<Interval<K::Many>>(self.workspace, live, &[t]);
            smooth &= evaluation.regularity().continuous();
            values[order] =
                Interval::select(if order == 0 { live } else { smooth }, evaluation.value(), unknown).store();
        }
        values
    }
}

impl Job for Survey<'_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Simd>(mut self) {
        let (side, overall) = (self.envelope.side, self.envelope.overall);
        let step = side.hi() / (LANES - 1) as f64 - side.lo() / (LANES - 1) as f64;
        let node = |index: usize| {
            if index >= LANES - 1 { side.hi() } else { side.clamp(side.lo() + index as f64 * step) }
        };
        let nodes = Lanes::from_fn(|index| node(index).into());
        let slices = Lanes::from_fn(|index| Interval::new(node(index), node(index + 1)));
        let mut sampled = [[Lanes::splat(overall[0]), nodes, Lanes::splat(overall[2])]; 2];
        let passes = [(2, Mask::ALL, nodes), (3, SLICES, slices)];
        let pass_count = if has_one_sign(overall[2]) && overall[2].is_bounded() { 1 } else { 2 };
        for (sample, (count, live, t)) in sampled.iter_mut().zip(passes).take(pass_count) {
            *sample = self.derivatives::<K>(count, live, t);
        }
        let [[values, derivatives, _], [on_slices, _, curvature]] = sampled;
        let left = [nodes, Interval::<K::Many>::load(&values).or_anything().store(), derivatives];
        self.envelope.ends =
            [left, left.map(|lanes| Lanes::from_fn(|index| lanes.lane((index + 1).min(LANES - 1))))];
        (self.envelope.values, self.envelope.curvature) = (on_slices, curvature);
    }
}

struct Offsets<'a> {
    envelope: &'a Envelope,
    slope: f64,
}

impl Job for Offsets<'_> {
    type Output = Interval;

    #[inline(always)]
    fn run<K: Simd>(self) -> Interval {
        let Envelope { ends: [[a, at_a, slope_at_a], [b, at_b, slope_at_b]], values, curvature, .. } =
            self.envelope;
        let load = Interval::<K::Many>::load;
        let (a, b, curvature, slope) = (load(a), load(b), load(curvature), Interval::point(self.slope));
        let (zero, unknown) = (K::Many::splat(0.0), Interval::<K::Many>::splat(Interval::ENTIRE));
        let (left, right) = (load(at_a) - a.scale(slope), load(at_b) - b.scale(slope));
        let step = (b - a).hull(Interval::splat(Interval::ZERO));

        let by_range = load(values) - a.hull(b).scale(slope);
        // On [a, b] a function differs from its chord by −g″(ξ)·(t − a)(b − t)/2.
        let by_curvature = left.hull(right) - curvature * step.sqr().scale(0.125.into());
        // If g″ keeps its sign, g′ stays between its values at the ends.
        let bends_one_way = (zero.at_most(curvature.lo()) | curvature.hi().at_most(zero)).mask();
        let rise = Interval::select(
            bends_one_way,
            load(slope_at_a).hull(load(slope_at_b)) - Interval::splat(slope),
            unknown,
        ) * step;
        by_range
            .intersection(by_curvature)
            .intersection(left + rise)
            .intersection(right - rise)
            .store()
            .hull_of(SLICES)
    }
}
