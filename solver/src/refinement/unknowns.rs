//! The box of a root, split into what is known exactly and what is to be refined.

use tahr_expr::Expr;
use tahr_interval::Interval;

use crate::precise::{Expansion, Jet, Precise};

/// Enough for a double.
const BITS: i64 = 128;

enum Coordinate {
    Exact(Precise),
    /// With its place among the unknowns.
    Unknown(usize),
}

/// The sides of a box that are not points.
pub(super) struct Unknowns {
    coordinates: Vec<Coordinate>,
    pub(super) sides: Vec<Precise>,
    pub(super) centre: Vec<Precise>,
}

impl Unknowns {
    /// `None` unless the box is bounded.
    pub(super) fn of(region: &[Interval]) -> Option<Self> {
        let (mut coordinates, mut sides) = (Vec::new(), Vec::new());
        for &side in region {
            let precise = Precise::of(side, BITS)?;
            if side.is_point() {
                coordinates.push(Coordinate::Exact(precise));
            } else {
                coordinates.push(Coordinate::Unknown(sides.len()));
                sides.push(precise);
            }
        }
        Some(Self { coordinates, centre: sides.iter().map(Precise::mid).collect(), sides })
    }

    pub(super) fn len(&self) -> usize {
        self.sides.len()
    }

    /// The jet of an expression in the unknowns, where they have the values `x`.
    pub(super) fn jet(&self, expansion: &Expansion, expr: &Expr, x: &[Precise]) -> Option<Jet> {
        expansion.of(expr, &|variable| {
            Some(match self.coordinates.get(variable)? {
                Coordinate::Exact(value) => expansion.constant(value),
                &Coordinate::Unknown(place) => expansion.variable(place, &x[place]),
            })
        })
    }

    /// All the coordinates, with `x` for the unknowns.
    pub(super) fn completed(&self, x: &[Precise]) -> Vec<Precise> {
        let value = |coordinate: &Coordinate| match coordinate {
            Coordinate::Exact(value) => value.clone(),
            &Coordinate::Unknown(place) => x[place].clone(),
        };
        self.coordinates.iter().map(value).collect()
    }

    /// The point of a side that is nearest to the point `x`.
    pub(super) fn clamped(&self, place: usize, x: Precise) -> Precise {
        let [lo, hi] = self.sides[place].ends();
        // Rounding keeps the sign of a difference, unless it makes it unknown.
        match ((&x - &lo).is_positive(), (&hi - &x).is_positive()) {
            (false, _) => lo,
            (_, false) => hi,
            _ => x,
        }
    }
}
