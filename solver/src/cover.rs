//! Boxes that cover the solutions in a cell, as a search below it leaves them.

use tahr_ctc::Empty;
use tahr_interval::{Interval, IntervalBox};

/// A stack of boxes of one dimension, each with its fraction of the search of the cell.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pieces {
    sides: Vec<Interval>,
    fractions: Vec<f64>,
}

impl Pieces {
    pub(crate) fn len(&self) -> usize {
        self.fractions.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.fractions.is_empty()
    }

    pub(crate) fn clear(&mut self) {
        self.sides.clear();
        self.fractions.clear();
    }

    /// Returns the new box, for changes.
    #[inline(always)]
    pub(crate) fn push(&mut self, x: impl IntoIterator<Item = Interval>, fraction: f64) -> &mut [Interval] {
        let start = self.sides.len();
        self.sides.extend(x);
        self.fractions.push(fraction);
        &mut self.sides[start..]
    }

    /// Takes off the newest box, which has `dimension` sides.
    #[inline(always)]
    pub(crate) fn pop(&mut self, dimension: usize) -> Option<(impl Iterator<Item = Interval>, f64)> {
        let fraction = self.fractions.pop()?;
        Some((self.sides.drain(self.sides.len() - dimension..), fraction))
    }

    pub(crate) fn extend<'a>(&mut self, boxes: impl IntoIterator<Item = (&'a [Interval], f64)>) {
        boxes.into_iter().for_each(|(x, fraction)| _ = self.push(x.iter().copied(), fraction));
    }

    /// Takes off up to `count` boxes, in their order.
    pub(crate) fn take_newest(&mut self, count: usize, dimension: usize) -> Self {
        let kept = self.len().saturating_sub(count);
        Self { sides: self.sides.split_off(kept * dimension), fractions: self.fractions.split_off(kept) }
    }

    pub(crate) fn hull(&self) -> IntervalBox {
        let mut hull: IntervalBox = self.iter().next().map(|first| first.0.into()).unwrap_or_default();
        self.iter().for_each(|(x, _)| hull.hull_with(x));
        hull
    }

    /// The oldest first.
    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = (&[Interval], f64)> {
        let dimension = self.sides.len() / self.len().max(1);
        self.sides.chunks_exact(dimension.max(1)).zip(self.fractions.iter().copied())
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Cover {
    /// The boxes that have converged, or that are at the precision.
    pub(crate) small: Pieces,
    /// Those that the search did not get to, the largest first.
    pub(crate) open: Pieces,
    /// The nodes of the search.
    pub(crate) cells: u64,
}

impl Cover {
    /// Starts with these boxes open.
    pub(crate) fn start<'a>(&mut self, boxes: impl IntoIterator<Item = (&'a [Interval], f64)>) {
        self.small.clear();
        self.open.clear();
        self.open.extend(boxes);
        self.cells = 0;
    }

    /// Replaces `x` by the hull of all the boxes.
    pub(crate) fn hull(&self, x: &mut [Interval]) -> Result<(), Empty> {
        x.fill(Interval::EMPTY);
        for (piece, _) in self.small.iter().chain(self.open.iter()) {
            x.iter_mut().zip(piece).for_each(|(hull, &side)| *hull = hull.hull(side));
        }
        Empty::check(x[0]).map(drop)
    }

    /// Each box with its fraction and whether it is small, in the order for a stack.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = (&[Interval], f64, bool)> {
        let open = self.open.iter().map(|(x, fraction)| (x, fraction, false));
        open.chain(self.small.iter().map(|(x, fraction)| (x, fraction, true)))
    }

    /// The nodes that are not among the boxes.
    pub(crate) fn finished_cells(&self) -> u64 {
        self.cells.saturating_sub((self.open.len() + self.small.len()) as u64)
    }
}
