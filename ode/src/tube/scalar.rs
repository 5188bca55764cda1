//! The tube of one real quantity: its parts, its values and its arithmetic.

use std::ops::{Add, Div, Mul, Neg, Sub};

use tahr_expr::{Expr, variables};
use tahr_interval::Interval;

use super::Grid;
use super::error::{Result, TubeError, given, narrow};

/// The real functions of time that stay in an envelope inside each slice, and pass each gate.
///
/// They may jump, until a derivative or an equation says otherwise. No gate or envelope is ever empty.
///
/// The operators `+ - * /` take a reference to a tube, with another, an interval or a double. They return a
/// `Result`, because grids may differ.
#[derive(Clone, Debug, PartialEq)]
pub struct Tube {
    pub(super) grid: Grid,
    pub(super) gates: Vec<Interval>,
    pub(super) envelopes: Vec<Interval>,
    /// The mean value over each slice, if a formula has told more of it than the envelopes do.
    pub(super) means: Option<Vec<Interval>>,
}

impl Tube {
    /// All functions of time.
    pub fn unknown(grid: &Grid) -> Self {
        Self::filled(grid, Interval::ENTIRE)
    }

    /// The functions that stay in `range`. They are free to vary within it.
    pub fn constant(grid: &Grid, range: impl Into<Interval>) -> Result<Self> {
        Ok(Self::filled(grid, given("the range of a tube", range)?))
    }

    /// Time itself.
    pub fn time(grid: &Grid) -> Self {
        let gates = grid.times().iter().map(|&time| Interval::point(time)).collect();
        Self::new(grid, gates, (0..grid.slices()).map(|k| grid.slice(k)).collect())
    }

    /// The tube with these [`gates`](Self::gates) and [`envelopes`](Self::envelopes).
    pub fn from_parts(grid: &Grid, gates: Vec<Interval>, envelopes: Vec<Interval>) -> Result<Self> {
        if gates.len() != grid.slices() + 1 || envelopes.len() != grid.slices() {
            let expected = "one gate for each time and one envelope for each slice";
            return Err(TubeError::Invalid { argument: "the parts of a tube", expected });
        }
        gates.iter().chain(&envelopes).try_for_each(|&part| given("each part of a tube", part).map(drop))?;
        Ok(Self::new(grid, gates, envelopes))
    }

    pub(super) fn new(grid: &Grid, gates: Vec<Interval>, envelopes: Vec<Interval>) -> Self {
        Self { grid: grid.clone(), gates, envelopes, means: None }
    }

    fn filled(grid: &Grid, range: Interval) -> Self {
        Self::new(grid, vec![range; grid.slices() + 1], vec![range; grid.slices()])
    }

    /// The times at which the tube is cut.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The values at each time of the grid.
    pub fn gates(&self) -> &[Interval] {
        &self.gates
    }

    /// The values strictly between each gate and the next.
    pub fn envelopes(&self) -> &[Interval] {
        &self.envelopes
    }

    /// Encloses the values at a time, or at all the times of an interval.
    pub fn at(&self, time: impl Into<Interval>) -> Result<Interval> {
        let time = self.grid.within(time)?;
        let (gates, slices) = (self.grid.gates_in(time), self.grid.slices_in(time));
        Ok(self.gates[gates].iter().chain(&self.envelopes[slices]).fold(Interval::EMPTY, |a, &b| a.hull(b)))
    }

    /// Disjoint intervals, in order, that hold every time at which the value may be in `range`.
    pub fn invert(&self, range: impl Into<Interval>) -> Result<Vec<Interval>> {
        let range = given("the range to invert", range)?;
        let mut times: Vec<Interval> = Vec::new();
        for (k, gate) in self.gates.iter().enumerate() {
            let time = match self.envelopes.get(k) {
                Some(envelope) if envelope.intersects(range) => self.grid.slice(k),
                _ if gate.intersects(range) => Interval::point(self.grid.times()[k]),
                _ => continue,
            };
            match times.last_mut() {
                Some(last) if last.intersects(time) => *last = last.hull(time),
                _ => times.push(time),
            }
        }
        Ok(times)
    }

    /// The sum over the slices of duration times width. It is a measure of size, and is rounded.
    pub fn volume(&self) -> f64 {
        volume(std::slice::from_ref(self))
    }

    /// Keeps the trajectories whose value is in `range` at `time`, which must be a time of the grid. For
    /// any other, see [`contract_observation`](Self::contract_observation).
    pub fn narrow_at(&mut self, time: f64, range: impl Into<Interval>) -> Result {
        Ok(narrow(&mut self.gates[self.grid.gate_at(time)?], given("a value", range)?)?)
    }

    /// Keeps the trajectories that are in `other` too.
    pub fn intersect_with(&mut self, other: &Self) -> Result {
        self.grid.check_same(&other.grid)?;
        Ok(self.parts_mut().zip(other.parts()).try_for_each(|(part, other)| narrow(part, other))?)
    }

    /// The tube with an error of up to `radius` added, which is free to vary in time.
    pub fn inflate(&self, radius: f64) -> Result<Self> {
        let error = error_bound("a radius", radius)?;
        let mut tube = self.clone();
        tube.parts_mut().for_each(|part| *part += error);
        Ok(tube)
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = Interval> {
        self.gates.iter().chain(&self.envelopes).copied()
    }

    /// Encloses the mean value over a slice. It is empty only if the tube has no trajectory.
    #[inline(always)]
    pub(super) fn mean(&self, slice: usize) -> Interval {
        let envelope = self.envelopes[slice];
        self.means.as_ref().map_or(envelope, |means| means[slice].intersection(envelope))
    }

    /// The gates, the envelopes, and then any means.
    fn parts_mut(&mut self) -> impl Iterator<Item = &mut Interval> {
        self.gates.iter_mut().chain(&mut self.envelopes).chain(self.means.iter_mut().flatten())
    }
}

/// `[-bound, bound]`.
pub(super) fn error_bound(argument: &'static str, bound: f64) -> Result<Interval> {
    given(argument, -bound..=bound).map_err(|_| TubeError::Invalid { argument, expected: "zero or more" })
}

/// That of one tube or more, on one grid.
pub(super) fn volume(tubes: &[Tube]) -> f64 {
    let of_slice = |(k, ends): (usize, &[f64])| {
        let section: f64 = tubes.iter().map(|tube| tube.envelopes[k].width()).product();
        // A flat slice has no volume even if it is unbounded, and `max` drops the NaN of 0·∞.
        (section * (ends[1] - ends[0])).max(0.0)
    };
    tubes[0].grid.times().windows(2).enumerate().map(of_slice).sum()
}

impl Neg for &Tube {
    type Output = Tube;

    fn neg(self) -> Tube {
        let mut tube = self.clone();
        tube.parts_mut().for_each(|part| *part = -*part);
        tube
    }
}

macro_rules! arithmetic {
    ($($trait:ident :: $method:ident),*) => {$(
        impl $trait for &Tube {
            type Output = Result<Tube>;

            fn $method(self, other: Self) -> Result<Tube> {
                let [a, b]: [Expr; 2] = variables(["a", "b"]);
                Tube::from_expr(&a.$method(b), &[self, other])
            }
        }

        arithmetic!(@ $trait::$method, f64);
        arithmetic!(@ $trait::$method, Interval);
    )*};
    (@ $trait:ident :: $method:ident, $number:ty) => {
        impl $trait<$number> for &Tube {
            type Output = Result<Tube>;

            fn $method(self, other: $number) -> Result<Tube> {
                self.$method(&Tube::filled(&self.grid, given("an operand", other)?))
            }
        }

        impl $trait<&Tube> for $number {
            type Output = Result<Tube>;

            fn $method(self, other: &Tube) -> Result<Tube> {
                (&Tube::filled(&other.grid, given("an operand", self)?)).$method(other)
            }
        }
    };
}

arithmetic!(Add::add, Sub::sub, Mul::mul, Div::div);
