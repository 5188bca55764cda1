//! Boxes: one interval for each variable.

use std::fmt;
use std::ops::{Deref, DerefMut};

use crate::Interval;

/// A Cartesian product of intervals. It dereferences to a slice, which is what most functions take.
///
/// So `is_empty` says that there is no side; the test for the empty set is [`has_no_point`](Self::has_no_point).
///
/// ```
/// use tahr_interval::IntervalBox;
///
/// let x = IntervalBox::from([0.0..=1.0, -2.0..=2.0]);
/// assert_eq!((x.width(), x.volume().hi()), (4.0, 4.0));
/// assert!(x.contains(&[0.5, -2.0]));
/// ```
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct IntervalBox(Vec<Interval>);

impl IntervalBox {
    /// Whether the box has no point, because one of its sides has none.
    pub fn has_no_point(&self) -> bool {
        self.iter().any(|side| side.is_empty())
    }

    /// The width of the widest side.
    pub fn width(&self) -> f64 {
        self.iter().map(|side| side.width()).fold(0.0, f64::max)
    }

    /// Encloses the product of the widths.
    pub fn volume(&self) -> Interval {
        if self.has_no_point() {
            return Interval::ZERO;
        }
        let width = |side: &Interval| match side.is_bounded() {
            true => Interval::point(side.hi) - side.lo,
            false => Interval::new(f64::MAX, f64::INFINITY),
        };
        self.iter().map(width).product()
    }

    /// The [`mid`](Interval::mid) of each side.
    pub fn mid(&self) -> Vec<f64> {
        self.iter().map(|side| side.mid()).collect()
    }

    /// Whether `point` has the box's dimension and lies in it.
    pub fn contains(&self, point: &[f64]) -> bool {
        self.len() == point.len() && self.iter().zip(point).all(|(side, &x)| side.contains(x))
    }

    /// Whether each side lies in the same side of `other`.
    pub fn is_subset(&self, other: &[Interval]) -> bool {
        self.len() == other.len() && self.iter().zip(other).all(|(a, &b)| a.is_subset(b))
    }

    /// Whether the two boxes share a point.
    pub fn intersects(&self, other: &[Interval]) -> bool {
        self.len() == other.len() && self.iter().zip(other).all(|(a, &b)| a.intersects(b))
    }

    /// Narrows each side to the same side of `other`.
    pub fn intersect_with(&mut self, other: &[Interval]) {
        self.iter_mut().zip(other).for_each(|(a, &b)| *a = a.intersection(b));
    }

    /// Widens each side to hold the same side of `other`.
    pub fn hull_with(&mut self, other: &[Interval]) {
        self.iter_mut().zip(other).for_each(|(a, &b)| *a = a.hull(b));
    }

    /// Becomes a copy of `other`, in the memory that it already has.
    pub fn assign(&mut self, other: &[Interval]) {
        self.0.clear();
        self.0.extend_from_slice(other);
    }
}

impl Clone for IntervalBox {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }

    fn clone_from(&mut self, source: &Self) {
        self.assign(source);
    }
}

impl Deref for IntervalBox {
    type Target = [Interval];

    #[inline(always)]
    fn deref(&self) -> &[Interval] {
        &self.0
    }
}

impl DerefMut for IntervalBox {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Interval] {
        &mut self.0
    }
}

impl<T: Into<Interval>> FromIterator<T> for IntervalBox {
    fn from_iter<I: IntoIterator<Item = T>>(sides: I) -> Self {
        Self(sides.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Interval>, const N: usize> From<[T; N]> for IntervalBox {
    fn from(sides: [T; N]) -> Self {
        sides.into_iter().collect()
    }
}

impl From<Vec<Interval>> for IntervalBox {
    fn from(sides: Vec<Interval>) -> Self {
        Self(sides)
    }
}

impl From<&[Interval]> for IntervalBox {
    fn from(sides: &[Interval]) -> Self {
        Self(sides.to_vec())
    }
}

impl From<IntervalBox> for Vec<Interval> {
    fn from(x: IntervalBox) -> Self {
        x.0
    }
}

impl<'a> IntoIterator for &'a IntervalBox {
    type Item = &'a Interval;
    type IntoIter = std::slice::Iter<'a, Interval>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl fmt::Display for IntervalBox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, side) in self.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { " × " })?;
            side.fmt(f)?;
        }
        Ok(())
    }
}
