//! Taylor forms at a corner of the box (Araya, Trombettoni and Neveu, *A contractor based on convex interval
//! Taylor*).
//!
//! At a corner c each xⱼ − cⱼ has a known sign, so one end of each slope gives a linear function below f on
//! the whole box, and the other end one above it.

use tahr_ctc::{Empty, Hints};
use tahr_expr::{Bounds, Constraint, System, VectorFunction};
use tahr_interval::{Interval, IntervalBox};

use crate::{Polytope, Relaxation};

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Below,
    Above,
}

#[derive(Clone, Debug)]
struct Corners {
    function: VectorFunction,
    /// For each value of the function, its constraint's index and range.
    relations: Vec<(usize, Bounds)>,
    corner: IntervalBox,
    slopes: Vec<(usize, Interval)>,
    /// The state of a xorshift generator: corners vary from call to call, but runs repeat.
    random: u64,
}

impl Corners {
    fn new(system: &System) -> Self {
        let relations =
            system.constraints().iter().enumerate().filter_map(|(index, constraint)| match constraint {
                Constraint::Relation(relation) => Some((index, relation.bounds())),
                _ => None,
            });
        Self {
            function: VectorFunction::new(
                system.dimension(),
                system.relations().map(|relation| relation.expr().clone()),
            ),
            relations: relations.collect(),
            corner: IntervalBox::default(),
            slopes: Vec::new(),
            random: 0x9e37_79b9_7f4a_7c15,
        }
    }

    /// Chooses a corner, by the bits of `pattern` where a side has two finite bounds.
    fn choose(&mut self, x: &[Interval], pattern: u64) {
        self.corner.assign(x);
        for (variable, side) in self.corner.iter_mut().enumerate() {
            let end = if pattern >> (variable % 64) & 1 == 0 { side.lo() } else { side.hi() };
            let finite = [end, side.lo(), side.hi(), 0.0].into_iter().find(|end| end.is_finite());
            *side = finite.unwrap_or(0.0).into();
        }
    }

    fn next_pattern(&mut self) -> u64 {
        self.random ^= self.random << 13;
        self.random ^= self.random >> 7;
        self.random ^= self.random << 17;
        self.random
    }

    /// Leaves the slopes at the corner in `self.slopes`, and returns the value there.
    fn expand(&mut self, row: usize, x: &[Interval], hints: Hints) -> Option<Interval> {
        hints.spend(3 * self.function.tapes()[row].cost());
        let (value, slopes) = self.function.hansen_row(row, x, &self.corner)?;
        self.slopes.clear();
        self.slopes.extend(slopes);
        Some(value)
    }

    /// The coefficients a and an enclosure of the constant b, with a·x + b on one side of f.
    fn bound(
        &self,
        side: Side,
        value: Interval,
        x: &[Interval],
    ) -> (impl Iterator<Item = (usize, Interval)>, Interval) {
        let terms = self.slopes.iter().map(move |&(variable, slope)| match self.corner[variable].lo() {
            at if at == x[variable].lo() => {
                (variable, if side == Side::Below { slope.lo() } else { slope.hi() }.into())
            }
            at if at == x[variable].hi() => {
                (variable, if side == Side::Below { slope.hi() } else { slope.lo() }.into())
            }
            _ => (variable, slope),
        });
        (terms.clone(), value - self.at_corner(terms))
    }

    fn at_corner(&self, terms: impl Iterator<Item = (usize, Interval)>) -> Interval {
        terms.map(|(variable, slope)| slope * self.corner[variable]).sum()
    }
}

/// The X-Taylor relaxation: for each side of each constraint, a row at a corner and one at the opposite.
#[derive(Clone, Debug)]
pub struct XTaylor(Corners);

impl XTaylor {
    /// Relaxes the equations and inequalities of `system`.
    pub fn new(system: &System) -> Self {
        Self(Corners::new(system))
    }
}

impl Relaxation for XTaylor {
    fn relax(&mut self, x: &[Interval], polytope: &mut Polytope, hints: Hints) -> Result<(), Empty> {
        let corners = &mut self.0;
        let pattern = corners.next_pattern();
        for (pattern, is_first) in [(pattern, true), (!pattern, false)] {
            corners.choose(x, pattern);
            for row in 0..corners.relations.len() {
                let (constraint, range) = (Some(corners.relations[row].0), corners.relations[row].1.outer());
                let is_linear = corners.function.tapes()[row].is_linear();
                if is_linear && !is_first {
                    continue;
                }
                let Some(value) = corners.expand(row, x, hints) else { continue };
                if is_linear {
                    let terms = corners.slopes.iter().copied();
                    let constant = value - corners.at_corner(terms.clone());
                    polytope.add_row_of(constraint, terms, range - constant);
                    continue;
                }
                for (side, range) in
                    [(Side::Below, (..=range.hi()).into()), (Side::Above, Interval::from(range.lo()..))]
                {
                    let (terms, constant) = corners.bound(side, value, x);
                    polytope.add_row_of(constraint, terms, range - constant);
                }
            }
        }
        Ok(())
    }
}

/// The inner X-Taylor form: rows whose points satisfy the constraints, for finding feasible points.
///
/// It is no [`Relaxation`], since it cuts solutions off. Rounding in an LP may leave its point just outside,
/// so the point still needs a proof.
#[derive(Clone, Debug)]
pub struct InnerTaylor(Corners);

impl InnerTaylor {
    /// Restricts the equations and inequalities of `system`.
    pub fn new(system: &System) -> Self {
        Self(Corners::new(system))
    }

    /// Adds rows for the box `x`. Returns false if some constraint has no such form there.
    pub fn restrict(&mut self, x: &[Interval], polytope: &mut Polytope, hints: Hints) -> bool {
        let corners = &mut self.0;
        let pattern = corners.next_pattern();
        corners.choose(x, pattern);
        (0..corners.relations.len()).all(|row| {
            let (range, Some(value)) = (corners.relations[row].1.inner(), corners.expand(row, x, hints))
            else {
                return false;
            };
            let mut add = |side, limit: f64| {
                let (terms, constant) = corners.bound(side, value, x);
                let room = limit - constant;
                limit.is_infinite()
                    || polytope.add_row(
                        terms,
                        if side == Side::Above { (..=room.lo()).into() } else { Interval::from(room.hi()..) },
                    )
            };
            add(Side::Above, range.hi()) && add(Side::Below, range.lo())
        })
    }
}
