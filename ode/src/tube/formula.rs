//! Tubes from expressions, eight slices at a time.

use tahr_expr::{Expr, Tape, Workspace};
use tahr_interval::simd::{Job, Kernel, LANES, Lanes, Mask, Simd};
use tahr_interval::{Interval, Number};

use super::derivative::envelope_between;
use super::error::{Result, TubeError, check_variables};
use super::vector::common_grid;
use super::{Grid, Tube};

impl Tube {
    /// The tube of a formula whose one variable, at index 0, is time.
    ///
    /// Where the formula is proved monotonic on a slice, the envelope is exact but for rounding. The tube
    /// also keeps the formula's mean over each slice, which makes its integrals of second order.
    ///
    /// An uncertain constant may vary in time. Only the values that the formula has are enclosed, so a signal that
    /// takes others where it has none may be lost. It is an error if a gate or a whole slice is proved to have none.
    pub fn from_formula(grid: &Grid, formula: &Expr) -> Result<Self> {
        let mut sweeper = Sweeper::new(formula, 1)?;
        let mut tube = sweeper.tube(&[&Self::time(grid)])?;
        let mut means = tube.envelopes.clone();
        for first in (0..grid.slices()).step_by(LANES) {
            sweeper.sides[0] = Lanes::from_fn(|lane| grid.slice((first + lane).min(grid.slices() - 1)));
            let (slopes, continuous) = sweeper.slopes(Mask::first(grid.slices() - first));
            for lane in continuous.lanes() {
                let k = first + lane;
                let gates = [tube.gates[k], tube.gates[k + 1]];
                let between = envelope_between(gates, slopes.lane(lane), grid.duration(k));
                tube.envelopes[k] = tube.envelopes[k].intersection(between);
                // With slopes in [m, M], the formula is within (M − m)·s·(h − s)/h of its chord at s.
                let sag = (slopes.lane(lane) - slopes.lane(lane)) * grid.duration(k) / 6.0;
                means[k] = (gates[0] + gates[1]) * 0.5 + sag;
            }
        }
        tube.means = Some(means);
        Ok(tube)
    }

    /// The tube of an expression whose variable `i` is `tubes[i]`. The variable after those is time.
    pub fn from_expr(expr: &Expr, tubes: &[&Self]) -> Result<Self> {
        let grid = common_grid(tubes.iter().copied())?;
        let mut sweeper = Sweeper::new(expr, tubes.len() + 1)?;
        match sweeper.tape.variable_indices().contains(&tubes.len()) {
            true => sweeper.tube(&[tubes, &[&Self::time(grid)]].concat()),
            false => sweeper.tube(tubes),
        }
    }
}

/// The eight parts from `first` on. The last one repeats where there are fewer.
pub(super) fn gather(parts: &[Interval], first: usize) -> Lanes {
    Lanes::from_fn(|lane| parts[(first + lane).min(parts.len() - 1)])
}

struct Sweeper {
    tape: Tape,
    sides: Vec<Lanes>,
    workspace: Workspace<Lanes>,
}

impl Sweeper {
    fn new(expr: &Expr, variables: usize) -> Result<Self> {
        check_variables(&expr.variable_indices(), variables)?;
        let sides = vec![Lanes::splat(Interval::ZERO); variables];
        Ok(Self { tape: Tape::new(expr), sides, workspace: Workspace::default() })
    }

    fn tube(&mut self, tubes: &[&Tube]) -> Result<Tube> {
        let grid = tubes[0].grid.clone();
        let gates = self.values(tubes, Tube::gates);
        if let Some(k) = gates.iter().position(|gate| gate.is_empty()) {
            return Err(TubeError::Undefined { time: grid.times()[k].into() });
        }
        let envelopes = self.values(tubes, Tube::envelopes);
        if let Some(k) = envelopes.iter().position(|envelope| envelope.is_empty()) {
            return Err(TubeError::Undefined { time: grid.slice(k) });
        }
        Ok(Tube::new(&grid, gates, envelopes))
    }

    fn values(&mut self, tubes: &[&Tube], parts: fn(&Tube) -> &[Interval]) -> Vec<Interval> {
        let count = parts(tubes[0]).len();
        let mut values = Vec::with_capacity(count);
        for first in (0..count).step_by(LANES) {
            for &variable in self.tape.variable_indices() {
                self.sides[variable] = gather(parts(tubes[variable]), first);
            }
            let live = Mask::first(count - first);
            let (value, _) = Kernel::current().run(Sweep { sweeper: self, live, wants_slope: false });
            values.extend(live.lanes().map(|lane| value.lane(lane)));
        }
        values
    }

    /// The slopes in the only variable, and the lanes among `live` that have one.
    fn slopes(&mut self, mut live: Mask) -> (Lanes, Mask) {
        loop {
            // A gradient needs all its lanes continuous, so a second sweep leaves out the others.
            let (slopes, continuous) =
                Kernel::current().run(Sweep { sweeper: self, live, wants_slope: true });
            if continuous == live || !continuous.any() {
                return (slopes, continuous);
            }
            live = continuous;
        }
    }
}

/// Gives the value or the slope, and the lanes in which the expression is continuous.
struct Sweep<'a> {
    sweeper: &'a mut Sweeper,
    live: Mask,
    wants_slope: bool,
}

impl Job for Sweep<'_> {
    type Output = (Lanes, Mask);

    #[inline(always)]
    fn run<K: Simd>(self) -> (Lanes, Mask) {
        let Self { sweeper: Sweeper { tape, sides, workspace }, live, wants_slope } = self;
        let mut evaluation = tape.forward::<Interval<K::Many>>(workspace, live, sides);
        let continuous = evaluation.regularity().continuous() & live;
        if !wants_slope {
            return (evaluation.value().store(), continuous);
        }
        let slope = match evaluation.gradient() {
            Some(gradient) => gradient.partials().first().copied().unwrap_or(Lanes::splat(Interval::ZERO)),
            None => Lanes::splat(Interval::ENTIRE),
        };
        (slope, continuous)
    }
}
