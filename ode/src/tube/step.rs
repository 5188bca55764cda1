//! One validated step of x' = f(x, u, t), in which u may do anything within its bounds.
//!
//! Nothing here differentiates in u or t, and nothing needs a solution to exist or to be unique: each
//! enclosure holds every absolutely continuous x that meets the equation almost everywhere.

use tahr_ctc::Empty;
use tahr_expr::VectorFunction;
use tahr_interval::Interval;

use super::derivative::envelope_between;
use super::error::narrow;
use super::frame::{Frame, Matrix, difference, dot, identity, product};

/// How often an a priori enclosure is widened before its failing bounds are given up.
const WIDENINGS: usize = 6;
/// Each widening adds this share of the distance travelled, so that a contracting iteration overshoots.
const OVERSHOOT: f64 = 0.25;
/// A step is halved while it is longer than this share of the fastest time constant, beyond which the
/// remainder eats much of a stable system's decay.
const STIFFNESS: f64 = 0.25;
/// A slice is cut into at most 2⁸ steps, which bounds the work on a stiff problem or near a blow-up.
const MAX_HALVINGS: u32 = 8;

/// The equation during some span of time.
pub(super) struct Field<'a> {
    pub(super) function: &'a mut VectorFunction,
    /// What the states are known to stay in.
    pub(super) limits: Vec<Interval>,
    /// The function's arguments: the states, which each evaluation sets, then the inputs and the time.
    pub(super) arguments: Vec<Interval>,
}

/// The states at one time, which lie in both a box and a frame.
pub(super) struct State {
    pub(super) sides: Vec<Interval>,
    frame: Frame,
}

impl State {
    pub(super) fn new(sides: Vec<Interval>) -> Self {
        Self { frame: Frame::new(&sides), sides }
    }
}

/// What holds throughout a step.
pub(super) struct APriori {
    pub(super) states: Vec<Interval>,
    pub(super) slopes: Vec<Interval>,
    /// Whether some bound was given up.
    failed: bool,
}

impl Field<'_> {
    fn slope(&mut self, row: usize, x: &[Interval]) -> Interval {
        self.arguments[..x.len()].copy_from_slice(x);
        self.function.enclose(row, &self.arguments).0
    }

    fn slopes(&mut self, x: &[Interval]) -> Result<Vec<Interval>, Empty> {
        (0..x.len()).map(|row| Empty::check(self.slope(row, x))).collect()
    }

    /// ∂f/∂x, if f is continuous on `x`.
    fn jacobian(&mut self, x: &[Interval]) -> Option<Matrix> {
        self.arguments[..x.len()].copy_from_slice(x);
        let matrix = self.function.jacobian(&self.arguments)?;
        Some((0..x.len()).map(|i| (0..x.len()).map(|j| matrix.get(i, j)).collect()).collect())
    }

    /// Encloses the trajectories from `start`, which is within the limits, over the times `elapsed` ∋ 0.
    ///
    /// If start + elapsed·f(B) is strictly inside B, no trajectory can be the first to reach B's boundary. A
    /// bound for which that is never shown becomes infinite, so a failure proves nothing.
    pub(super) fn a_priori(&mut self, start: &[Interval], elapsed: Interval) -> Result<APriori, Empty> {
        let mut guess: Vec<_> = start.iter().map(|&side| widened(side, side)).collect();
        let mut round = 0;
        loop {
            let allowed: Vec<_> = guess.iter().zip(&self.limits).map(|(a, &b)| a.intersection(b)).collect();
            let slopes = self.slopes(&allowed)?;
            let mut states: Vec<_> =
                start.iter().zip(slopes).map(|(&x, slope)| x + elapsed * slope).collect();
            let mut is_proved = true;
            for (i, (guess, reached)) in guess.iter_mut().zip(&mut states).enumerate() {
                *reached = reached.intersection(self.limits[i]);
                let holds_below = guess.lo() < reached.lo() || guess.lo() == f64::NEG_INFINITY;
                let holds_above = reached.hi() < guess.hi() || guess.hi() == f64::INFINITY;
                is_proved &= holds_below && holds_above;
                let wider = if round < WIDENINGS { widened(*reached, start[i]) } else { Interval::ENTIRE };
                let lo = if holds_below { guess.lo() } else { wider.lo() };
                *guess = Interval::new(lo, if holds_above { guess.hi() } else { wider.hi() });
            }
            if is_proved {
                return Ok(APriori { slopes: self.slopes(&states)?, states, failed: round > WIDENINGS });
            }
            round += 1;
        }
    }

    /// Carries `state` from one time to another, earlier or later, at which it is known to be in `gate`.
    /// Returns the envelope of the way.
    pub(super) fn cross(
        &mut self,
        state: &mut State,
        [from, to]: [f64; 2],
        gate: &[Interval],
        halvings: u32,
    ) -> Result<Vec<Interval>, Empty> {
        let (step, time) = (Interval::point(to) - from, self.arguments.len() - 1);
        self.arguments[time] = Interval::point(from).hull(to.into());
        let during = self.a_priori(&state.sides, step.hull(Interval::ZERO))?;
        let jacobian = self.jacobian(&during.states);

        let rate = jacobian.as_ref().map_or(0.0, fastest_rate);
        let is_hard = during.failed || (rate.is_finite() && rate * step.mag() > STIFFNESS);
        // A state that has lost a bound would be halved to the limit in every later slice.
        let may_halve = !during.failed || state.sides.iter().all(|side| side.is_bounded());
        // A step of no length would take an instant at which f has no value for a contradiction.
        let middle = from.midpoint(to);
        if is_hard && may_halve && halvings < MAX_HALVINGS && middle != from && middle != to {
            let first = self.cross(state, [from, middle], &during.states, halvings + 1)?;
            let second = self.cross(state, [middle, to], gate, halvings + 1)?;
            return Ok(first.into_iter().zip(second).map(|(a, b)| a.hull(b)).collect());
        }

        let mut end = gate.to_vec();
        for (i, side) in end.iter_mut().enumerate() {
            narrow(side, (state.sides[i] + step * during.slopes[i]).intersection(during.states[i]))?;
        }
        state.frame = match jacobian {
            Some(jacobian) => self.mean_value(state, step, &during, &jacobian, &mut end)?,
            None => Frame::new(&end),
        };
        let envelope = |i: usize| {
            let gates = if from < to { [state.sides[i], end[i]] } else { [end[i], state.sides[i]] };
            Empty::check(envelope_between(gates, during.slopes[i], step.abs()).intersection(during.states[i]))
        };
        let envelopes = (0..end.len()).map(envelope).collect();
        state.sides = end;
        envelopes
    }

    /// Narrows `end`, and frames it.
    ///
    /// For a point c of the a priori box, y = x − c obeys y' = r + J·y at each instant, with some r in
    /// R = f(c, U, T) and some J of the Jacobian. And y(s) ∈ y(0) + s·F for the slopes F. Integrating gives
    ///
    /// - once: y(h) ∈ (I + h·J)·y(0) + h·R + (h²/2)·J·F;
    /// - twice: y(h) ∈ (I + h·J + (h²/2)·J·J)·y(0) + h·R + (h²/2)·J·R + (h³/6)·J·J·F.
    fn mean_value(
        &mut self,
        State { sides, frame }: &State,
        step: Interval,
        during: &APriori,
        jacobian: &Matrix,
        end: &mut [Interval],
    ) -> Result<Frame, Empty> {
        let (half_square, offsets) = (step.sqr() * 0.5, difference(sides, &frame.centre));
        let (mut map, mut shift) = (identity(sides.len()), frame.centre.clone());
        let (sixth_cube, squared) = (half_square * step / 3.0, product(jacobian, jacobian));
        let at_centre = self.slopes(&frame.centre)?;
        for (i, row) in jacobian.iter().enumerate() {
            for (j, entry) in map[i].iter_mut().enumerate() {
                *entry += step * row[j] + half_square * squared[i][j];
            }
            let remainder = sixth_cube * dot(&squared[i], &during.slopes);
            shift[i] += step * at_centre[i] + half_square * dot(row, &at_centre) + remainder;
            narrow(&mut end[i], shift[i] + dot(&map[i], &offsets))?;

            // The first form in one state, with the others as inputs and c on a face, keeps a wide box tight.
            let mut face = during.states.clone();
            let (gain, remainder) = (1.0 + step * row[i], half_square * row[i] * during.slopes[i]);
            for c in sides[i].ends().into_iter().filter(|c| !c.is_empty()) {
                face[i] = c;
                narrow(&mut end[i], c + gain * (sides[i] - c) + step * self.slope(i, &face) + remainder)?;
            }
        }
        frame.advance(&map, &shift, end)
    }
}

/// An interval with `reached`, which holds `start`, strictly inside it.
fn widened(reached: Interval, start: Interval) -> Interval {
    // `max` drops the NaN of an infinite bound.
    let travelled = (start.lo() - reached.lo()).max(reached.hi() - start.hi()).max(0.0);
    reached.inflate(OVERSHOOT * travelled + f64::MIN_POSITIVE)
}

/// A guess at the largest eigenvalue, which does not depend on the units of the states.
fn fastest_rate(jacobian: &Matrix) -> f64 {
    let pairs = (0..jacobian.len()).flat_map(|i| (0..=i).map(move |j| (i, j)));
    pairs.map(|(i, j)| jacobian[i][j].mag() * jacobian[j][i].mag()).fold(0.0, f64::max).sqrt()
}
