//! What a figure needs of a file format. Lengths are in CSS pixels, from the top left corner.

use super::PlotError;
use super::colour::Colour;

pub(super) const FONT_SIZE: f64 = 14.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Rectangle {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) width: f64,
    pub(super) height: f64,
}

impl Rectangle {
    pub(super) fn right(self) -> f64 {
        self.left + self.width
    }

    pub(super) fn bottom(self) -> f64 {
        self.top + self.height
    }

    /// Grown about its centre until no side is shorter than `size`.
    pub(super) fn at_least(self, size: f64) -> Self {
        let (width, height) = (self.width.max(size), self.height.max(size));
        let (left, top) = (self.left - (width - self.width) / 2.0, self.top - (height - self.height) / 2.0);
        Self { left, top, width, height }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Paint {
    pub(super) fill: Colour,
    pub(super) outline: Option<Colour>,
}

impl From<Colour> for Paint {
    fn from(fill: Colour) -> Self {
        Self { fill, outline: None }
    }
}

/// Which point of its baseline places a text.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
    /// The middle of a text that reads upward.
    Upward,
}

pub(super) trait Canvas: Sized {
    type File;

    /// Blank paper.
    fn new(size: [f64; 2]) -> Result<Self, PlotError>;

    fn rectangle(&mut self, rectangle: Rectangle, paint: Paint);

    /// Any number of rectangles, which may overlap.
    fn rectangles(
        &mut self,
        rectangles: impl Iterator<Item = Rectangle>,
        paint: Paint,
    ) -> Result<(), PlotError>;

    /// One line on blank paper.
    fn text(&mut self, text: &str, place: [f64; 2], anchor: Anchor);

    fn finish(self) -> Result<Self::File, PlotError>;
}
