//! One proved step after another.
//!
//! Let X hold the states at the time t, and let B hold Σ xₖ(X)·[0, h]ᵏ for k up to the order p, with a margin. If
//! the remainder xₚ₊₁(B)·[0, h]ᵖ⁺¹ is within that margin, no path reaches the edge of B before t + h. So all exist
//! that long, and Taylor's formula holds with that remainder (Corliss and Rihm). The mean-value theorem carries the
//! errors through its polynomial, whose Jacobian is enclosed on a box that holds the centre too.

use tahr_interval::simd::{Float, Job, Kernel, LANES, Pack, Simd};
use tahr_interval::{Interval, IntervalBox};

use crate::algebra::{Algebra, Ball, Balls, Cell, Jets, Monomials, UNIT, padded};
use crate::program::{HIGHEST_ORDER, Operation, Program};
use crate::series::Series;
use crate::set::Set;
use crate::{Obstacle, Ode, Slice};

/// The remainder of a step may be this share of the states, which is well below their rounding.
const ACCURACY: f64 = 2e-18;
/// For a wide set, it may be this share of the width.
const SHARE_OF_WIDTH: f64 = 1e-7;
/// A state counts as at least this share of its greatest size so far, and as this large.
const LEAST_SHARE: f64 = 1e-3;
const LEAST_SIZE: f64 = 1e-120;
const LOWEST_ORDER: usize = 4;
/// The margin of B, in units of the tolerance.
const MARGIN: f64 = 4.0;
/// A step that the remainder cuts to less than this share is tried again, since its B was needlessly large.
const WORTH_RETRYING: f64 = 0.4;
const MOST_GROWTH: f64 = 4.0;
/// A step is not tried below this share of the time, or of the span.
const SHORTEST_STEP: [f64; 2] = [1e-14, 1e-30];
/// A state that has grown so many times when the steps give out is taken to blow up.
const BLOWN_UP: f64 = 1e4;
/// A step has so few bits that its first powers are exact.
const STEP_BITS: i32 = 6;

/// The paths from one box of inputs.
pub(crate) struct Path<'a> {
    rates: &'a Program,
    inputs: Vec<Ball>,
    pub(crate) set: Set<'a>,
    pub(crate) time: Interval,
    /// The step to try next.
    length: f64,
    shortest: f64,
    first_size: f64,
    /// The greatest size of each state so far.
    peaks: Vec<f64>,
    /// Over X, and over B.
    jets: Series<Cell>,
    bounds: Series<Ball>,
    /// For each state, its polynomial over each eighth of the step.
    eighths: Vec<[Pack; 2]>,
    remainders: Vec<Ball>,
    jacobian: Vec<Ball>,
}

/// The settings of one attempt.
struct Attempt {
    order: usize,
    /// The unit of time in the series: a power of two near the step.
    scale: f64,
    tolerances: Vec<f64>,
}

impl<'a> Path<'a> {
    pub(crate) fn new(ode: &'a Ode, inputs: &[Interval], monomials: &'a Monomials) -> Self {
        let (states, rates, [first, last]) = (ode.dimension(), &ode.programs()[1], ode.span());
        let set = Set::new(ode.programs(), inputs, monomials);
        Self {
            rates,
            inputs: inputs.iter().map(|&values| values.into()).collect(),
            first_size: (0..states).map(|state| set.side(state).mag()).fold(1.0, f64::max),
            peaks: (0..states).map(|state| set.side(state).mag().max(LEAST_SIZE)).collect(),
            set,
            time: first,
            length: (last - first).hi() / LANES as f64,
            shortest: (SHORTEST_STEP[1] * (last - first).hi()).max(f64::MIN_POSITIVE),
            jets: Series::new(rates, Cell::count(states)),
            bounds: Series::new(rates, 1),
            eighths: vec![Default::default(); states],
            remainders: vec![Ball::ZERO; states],
            jacobian: vec![Ball::ZERO; states * states],
        }
    }

    fn states(&self) -> usize {
        self.eighths.len()
    }

    pub(crate) fn sides(&self) -> IntervalBox {
        (0..self.states()).map(|state| self.set.side(state)).collect()
    }

    /// Takes a step toward `goal`, which lies ahead, and tells whether it got there. `slices` gets so many `parts` of it.
    pub(crate) fn step(
        &mut self,
        goal: Interval,
        parts: usize,
        slices: &mut Vec<Slice>,
    ) -> Result<bool, Obstacle> {
        let (mut attempt, rest) = (self.attempt(), goal - self.time);
        let (mut length, mut is_expanded) = (self.length.min(rest.hi()), false);
        let allowed = loop {
            if !is_expanded {
                attempt.scale = length.log2().round().exp2();
                self.set.expand(self.rates, self.time.into(), attempt.order, attempt.scale);
                Kernel::current().run(Expand(self, &attempt));
            }
            let allowed = self.allowed_length(&attempt, length).filter(|_| self.is_finite(attempt.order));
            match allowed {
                Some(allowed) if allowed >= WORTH_RETRYING * length => break allowed,
                Some(allowed) => length = (allowed.sqrt() * length.sqrt()).clamp(length / 16.0, length / 2.0),
                None => length /= 4.0,
            }
            if length < self.shortest.max(SHORTEST_STEP[0] * self.time.mag()) {
                return Err(self.obstacle());
            }
            is_expanded = length > attempt.scale / 64.0;
        };
        let longest = allowed.min(length);
        self.length = (allowed.sqrt() * length.sqrt())
            .min(MOST_GROWTH * length)
            .max(if length == rest.hi() { self.length } else { 0.0 });
        let arrives = longest >= rest.hi();
        let end =
            if arrives { goal } else { Interval::point(self.end_within(longest.min(0.75 * rest.lo()))) };
        let step = (end - self.time).intersection(Interval::NON_NEGATIVE);
        if !(step.hi() > 0.0 && step.hi() <= longest) || (!arrives && end.lo() <= self.time.hi()) {
            return Err(self.obstacle());
        }
        self.advance(&attempt, step);
        self.record(&attempt, [self.time.lo(), end.hi()], step.hi(), parts, slices);
        self.time = end;
        (0..self.states())
            .for_each(|state| self.peaks[state] = self.peaks[state].max(self.set.side(state).mag()));
        if self.sides().iter().all(|side| side.is_bounded()) { Ok(arrives) } else { Err(Obstacle::BlowUp) }
    }

    /// A double at most `length` ahead, and a multiple of a power of two, so that the step is exact and short in bits.
    fn end_within(&self, length: f64) -> f64 {
        let grain = (length.log2().floor() - f64::from(STEP_BITS)).exp2();
        let step = (length / grain).floor() * grain;
        (self.time + step).lo()
    }

    /// The greatest width of a polynomial and of an error, each as a share of its state's greatest size.
    pub(crate) fn widths(&self) -> [f64; 2] {
        self.peaks.iter().enumerate().filter(|(_, peak)| **peak > LEAST_SIZE).fold(
            [0.0; 2],
            |[spread, error], (state, peak)| {
                let own = [2.0 * self.set.coefficient(state, 0).rad, self.set.errors.hull()[state].width()];
                [f64::max(spread, own[0] / peak), f64::max(error, own[1] / peak)]
            },
        )
    }

    /// The order p at which the work for a given accuracy is least is near −ln(accuracy)/2.
    fn attempt(&self) -> Attempt {
        // Errors that are already there make further accuracy useless.
        let [spread, error] = self.widths();
        let accuracy = (SHARE_OF_WIDTH * spread.max(SHARE_OF_WIDTH * error)).clamp(ACCURACY, SHARE_OF_WIDTH);
        let order = ((-0.5 * accuracy.ln()).ceil() as usize).clamp(LOWEST_ORDER, HIGHEST_ORDER - 1);
        let largest = self.peaks.iter().fold(0.0_f64, |largest, &peak| largest.max(peak));
        let tolerance = |(state, &peak): (usize, &f64)| {
            // A state that is zero but for rounding has no size of its own.
            let side = self.set.coefficient(state, 0);
            let size = if side.mid.abs() <= self.set.errors.hull()[state].width() {
                peak.max(largest.min(1.0))
            } else {
                peak
            };
            accuracy * side.mag().max(LEAST_SHARE * size)
        };
        Attempt { order, scale: 1.0, tolerances: self.peaks.iter().enumerate().map(tolerance).collect() }
    }

    /// Whether the centre's series has an enclosure.
    fn is_finite(&self, order: usize) -> bool {
        (0..self.states()).all(|state| self.set.coefficient(state, order).is_finite())
    }

    /// The longest step whose remainder is within the tolerance, as the remainder over a step of `length` shows. Any
    /// that is at most both is proved.
    fn allowed_length(&mut self, attempt: &Attempt, length: f64) -> Option<f64> {
        let Attempt { order, scale, tolerances } = attempt;
        Kernel::current().run(Enclose(self, *order, length / scale));
        let (states, time) = (self.states(), self.time + Interval::new(0.0, length));
        let mut margins = Vec::with_capacity(states);
        for (state, [mids, rads]) in self.eighths.iter().enumerate() {
            let side = (0..LANES).map(|lane| Ball { mid: mids.0[lane], rad: rads.0[lane] }.interval());
            let side = side.fold(Interval::EMPTY, Interval::hull);
            // A state that starts at zero takes its size from the step.
            let tolerance = tolerances[state].max(ACCURACY * side.mag());
            margins.push(tolerance);
            self.bounds.at_mut(state, 0)[0] = side.inflate(MARGIN * tolerance).into();
        }
        for (slot, &input) in (states..).zip(&self.inputs) {
            self.bounds.at_mut(slot, 0)[0] = input;
        }
        let clock = self.rates.inputs - 1;
        (self.bounds.at_mut(clock, 0)[0], self.bounds.at_mut(clock, 1)[0]) =
            (time.into(), Ball::point(*scale));
        self.bounds.expand(&Balls, self.rates, order + 1, *scale);
        let mut ratio: f64 = 0.0;
        for (state, tolerance) in margins.into_iter().enumerate() {
            // A function that is flat shows a jump in its value alone.
            if !(0..=order + 1).all(|k| self.bounds.at(state, k)[0].is_finite()) {
                return None;
            }
            self.remainders[state] = self.bounds.at(state, order + 1)[0];
            ratio = ratio.max(self.remainders[state].mag() / tolerance);
        }
        // The margin is several tolerances, which leaves room for the rounding here.
        Some(scale * ratio.powf(-1.0 / (order + 1) as f64))
    }

    fn advance(&mut self, attempt: &Attempt, step: Interval) {
        let (step, mut power) = (step / attempt.scale, Interval::ONE);
        let mut powers = [Ball::ZERO; HIGHEST_ORDER + 1];
        for entry in &mut powers[..=attempt.order + 1] {
            (*entry, power) = (power.into(), power * step);
        }
        let (powers, last) = (&powers[..=attempt.order], powers[attempt.order + 1]);
        self.remainders.iter_mut().for_each(|it| *it = Ball::dot([(*it, last)].into_iter()));
        let mut fresh = self.remainders.clone();
        self.set.advance(powers, &mut fresh);
        Kernel::current().run(Differentiate(self, powers));
        self.set.errors.advance(&self.jacobian, &fresh);
    }

    /// The slices of the step that was just taken, which began in `times[0]` and has this length.
    fn record(
        &mut self,
        attempt: &Attempt,
        times: [f64; 2],
        length: f64,
        parts: usize,
        slices: &mut Vec<Slice>,
    ) {
        if parts == 0 {
            return;
        }
        Kernel::current().run(Enclose(self, attempt.order, length / attempt.scale));
        let cut = |part: usize| match part {
            _ if part == parts => times[1],
            _ => (times[0] + length * part as f64 / parts as f64).min(times[1]),
        };
        for part in 0..parts {
            let time = Interval::new(cut(part), cut(part + 1));
            // The eighths that these times may fall in.
            let shares = (time - self.time) / length * LANES as f64;
            let lanes =
                (shares.lo().max(0.0) as usize).min(LANES - 1)..(shares.hi().ceil() as usize).clamp(1, LANES);
            let side = |([mids, rads], remainder): (&[Pack; 2], &Ball)| {
                let first = lanes.start.min(lanes.end - 1);
                let sides =
                    (first..lanes.end).map(|lane| Ball { mid: mids.0[lane], rad: rads.0[lane] }.interval());
                sides.fold(Interval::EMPTY, Interval::hull) + remainder.interval().hull(Interval::ZERO)
            };
            slices
                .push(Slice { time, region: self.eighths.iter().zip(&self.remainders).map(side).collect() });
        }
    }

    /// Why no step is possible.
    fn obstacle(&self) -> Obstacle {
        let [spread, error] = self.widths();
        let centre =
            (0..self.states()).map(|state| self.set.coefficient(state, 0).mid.abs()).fold(0.0, f64::max);
        let has_grown = centre > BLOWN_UP * self.first_size;
        // A function that has no enclosure of a moderate argument.
        let culprit = |value: &dyn Fn(usize) -> Ball| {
            let mut slots = (self.rates.inputs..).zip(&self.rates.instructions);
            slots.find(|(slot, instruction)| match instruction.operation {
                Operation::Call(_, argument, _) | Operation::Chi([argument, ..]) => {
                    let (argument, largest) = (value(argument), if has_grown { 1.0 } else { f64::MAX });
                    argument.mid.abs() - argument.rad < largest && !value(*slot).is_finite()
                }
                _ => false,
            })
        };
        match culprit(&|slot| Cell::value(self.jets.at(slot, 0)))
            .or_else(|| culprit(&|slot| self.bounds.at(slot, 0)[0]))
        {
            _ if !has_grown && error > spread.max(LEAST_SHARE) => Obstacle::TooWide,
            Some((_, instruction)) => Obstacle::NotSmooth(instruction.source.to_string()),
            None => Obstacle::BlowUp,
        }
    }
}

/// The series over X, with its derivatives by the states.
struct Expand<'p, 'a>(&'p mut Path<'a>, &'p Attempt);

impl Job for Expand<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Simd>(self) {
        let Self(path, attempt) = self;
        let (states, clock) = (path.states(), path.rates.inputs - 1);
        for state in 0..states {
            let errors = path.set.errors.hull()[state].hull(Interval::ZERO);
            let side = path.set.coefficient(state, 0).interval() + errors;
            Cell::seed(path.jets.at_mut(state, 0), side.into(), Some(state));
        }
        for (slot, &input) in (states..).zip(&path.inputs) {
            Cell::seed(path.jets.at_mut(slot, 0), input, None);
        }
        Cell::seed(path.jets.at_mut(clock, 0), path.time.into(), None);
        Cell::seed(path.jets.at_mut(clock, 1), Ball::point(attempt.scale), None);
        path.jets.expand(&Jets::<K::Many>::new(states), path.rates, attempt.order, attempt.scale);
    }
}

/// The Jacobian of the polynomial, for these powers of the step.
struct Differentiate<'p, 'a>(&'p mut Path<'a>, &'p [Ball]);

impl Job for Differentiate<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Simd>(self) {
        let Self(Path { jets, jacobian, eighths, .. }, powers) = self;
        let (algebra, states) = (Jets::<K::Many>::new(eighths.len()), eighths.len());
        let mut row = vec![Cell::default(); algebra.size()];
        for (state, entries) in jacobian.chunks_mut(states).enumerate() {
            algebra.sum(
                Ball::ZERO,
                powers.iter().enumerate().map(|(k, &power)| (power, jets.at(state, k))),
                &mut row,
            );
            entries.iter_mut().enumerate().for_each(|(by, entry)| *entry = Cell::derivative(&row, by));
        }
    }
}

/// The polynomial over X, up to an order, on each eighth of a step, by Horner's rule.
struct Enclose<'p, 'a>(&'p mut Path<'a>, usize, f64);

impl Job for Enclose<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Simd>(self) {
        let Self(Path { jets, eighths, .. }, order, step) = self;
        let (half, splat) = (step / (2 * LANES) as f64, K::Many::splat);
        let middles = K::Many::load(&Pack(std::array::from_fn(|lane| (2 * lane + 1) as f64 * half)));
        let (reach, rounding) = (splat(padded(half)), splat(UNIT));
        for (state, eighth) in eighths.iter_mut().enumerate() {
            let (mut mid, mut rad) = (splat(0.0), splat(0.0));
            for k in (0..=order).rev() {
                let (coefficient, old) = (Cell::value(jets.at(state, k)), mid);
                mid = old.mul_add(middles, splat(coefficient.mid));
                rad = rad * (middles + reach)
                    + old.abs() * reach
                    + splat(coefficient.rad)
                    + rounding * mid.abs();
            }
            *eighth = [mid.store(), Pack(rad.store().0.map(padded))];
        }
    }
}
