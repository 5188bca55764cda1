//! Several tubes on one grid.

use std::ops::Index;

use tahr_expr::Expr;
use tahr_interval::{Interval, IntervalBox};

use super::error::{Result, TubeError, check_dimension, given};
use super::{Grid, Tube, scalar};

/// One tube for each component of a vector, all on one grid. `x[i]` is a component.
#[derive(Clone, Debug, PartialEq)]
pub struct TubeVector(pub(super) Vec<Tube>);

impl TubeVector {
    /// The vector of these components, of which there must be at least one.
    pub fn new(components: impl IntoIterator<Item = Tube>) -> Result<Self> {
        let components: Vec<Tube> = components.into_iter().collect();
        common_grid(&components)?;
        Ok(Self(components))
    }

    /// All trajectories with `dimension` components, which may have ten times [`Grid::MAX_SLICES`] slices together.
    pub fn unknown(grid: &Grid, dimension: usize) -> Result<Self> {
        if dimension.saturating_mul(grid.slices()) > 10 * Grid::MAX_SLICES {
            let expected = "at most 100,000,000 when multiplied by the slices";
            return Err(TubeError::Invalid { argument: "the dimension", expected });
        }
        Self::new(vec![Tube::unknown(grid); dimension])
    }

    /// One component for each expression, as in [`Tube::from_expr`].
    pub fn from_exprs(exprs: &[Expr], tubes: &[&Tube]) -> Result<Self> {
        Self::new(exprs.iter().map(|expr| Tube::from_expr(expr, tubes)).collect::<Result<Vec<_>>>()?)
    }

    /// The times at which the tubes are cut.
    pub fn grid(&self) -> &Grid {
        &self.0[0].grid
    }

    /// The tube of each component.
    pub fn components(&self) -> &[Tube] {
        &self.0
    }

    /// The tube of each component.
    pub fn into_components(self) -> Vec<Tube> {
        self.0
    }

    /// Encloses the values at a time, or at all the times of an interval.
    pub fn at(&self, time: impl Into<Interval>) -> Result<IntervalBox> {
        let time = time.into();
        self.0.iter().map(|tube| tube.at(time)).collect()
    }

    /// The sum over the slices of the duration times all the widths. It is a measure of size, and is rounded.
    pub fn volume(&self) -> f64 {
        scalar::volume(&self.0)
    }

    /// Keeps the trajectories that are in `region` at `time`, which must be a time of the grid.
    pub fn narrow_at(&mut self, time: f64, region: impl Into<IntervalBox>) -> Result {
        let region = self.given_box(region)?;
        self.0.iter_mut().zip(&region).try_for_each(|(tube, &side)| tube.narrow_at(time, side))
    }

    /// Keeps the trajectories that are in `other` too.
    pub fn intersect_with(&mut self, other: &Self) -> Result {
        self.check_alike(other)?;
        self.0.iter_mut().zip(&other.0).try_for_each(|(tube, other)| tube.intersect_with(other))
    }

    pub(super) fn check_alike(&self, other: &Self) -> Result {
        check_dimension(self.0.len(), other.0.len())?;
        self.grid().check_same(other.grid())
    }

    /// A value that the user gave for the vector.
    pub(super) fn given_box(&self, region: impl Into<IntervalBox>) -> Result<IntervalBox> {
        let region = region.into();
        check_dimension(self.0.len(), region.len())?;
        region.iter().map(|&side| given("a value", side)).collect()
    }
}

pub(super) fn common_grid<'a>(tubes: impl IntoIterator<Item = &'a Tube>) -> Result<&'a Grid> {
    let mut grids = tubes.into_iter().map(Tube::grid);
    let none = TubeError::Invalid { argument: "the number of tubes", expected: "at least one" };
    let first = grids.next().ok_or(none)?;
    grids.try_for_each(|grid| first.check_same(grid))?;
    Ok(first)
}

impl From<Tube> for TubeVector {
    fn from(tube: Tube) -> Self {
        Self(vec![tube])
    }
}

impl Index<usize> for TubeVector {
    type Output = Tube;

    fn index(&self, component: usize) -> &Tube {
        &self.0[component]
    }
}
