//! A canvas that becomes an SVG file.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::PlotError;
use super::bitmap::Bitmap;
use super::canvas::{Anchor, Canvas, FONT_SIZE, Paint, Rectangle};
use super::colour::Colour;

/// A layer with more rectangles than this is embedded as an image, whose size is bounded by its pixels.
const MOST_SHAPES: usize = 5000;

pub(super) struct Svg {
    size: [f64; 2],
    elements: Vec<String>,
}

impl Svg {
    fn path(&mut self, rectangles: &[Rectangle], paint: Paint) {
        let round = |length: f64| (length * 100.0).round() / 100.0;
        let outline = |rectangle: &Rectangle| {
            let [left, top, right, bottom] =
                [rectangle.left, rectangle.top, rectangle.right(), rectangle.bottom()].map(round);
            format!("M{left} {top}H{right}V{bottom}H{left}z")
        };
        let stroke = paint.outline.map_or(String::new(), |colour| format!(r#" stroke="{colour}""#));
        let outlines: String = rectangles.iter().map(outline).collect();
        self.elements.push(format!(r#"<path fill="{}"{stroke} d="{outlines}"/>"#, paint.fill));
    }
}

impl Canvas for Svg {
    type File = String;

    fn new(size @ [width, height]: [f64; 2]) -> Result<Self, PlotError> {
        let opening = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Ubuntu, Helvetica, Arial, DejaVu Sans, sans-serif" font-size="{FONT_SIZE}" fill="{}" stroke-width="0.6">"#,
            Colour::INK
        );
        let mut svg = Self { size, elements: vec![opening] };
        svg.rectangle(Rectangle { left: 0.0, top: 0.0, width, height }, Colour::PAPER.into());
        Ok(svg)
    }

    fn rectangle(&mut self, rectangle: Rectangle, paint: Paint) {
        self.path(&[rectangle], paint);
    }

    fn rectangles(
        &mut self,
        mut rectangles: impl Iterator<Item = Rectangle>,
        paint: Paint,
    ) -> Result<(), PlotError> {
        let first: Vec<_> = rectangles.by_ref().take(MOST_SHAPES + 1).collect();
        if first.len() <= MOST_SHAPES {
            self.path(&first, paint);
            return Ok(());
        }
        let mut image = Bitmap::new(self.size)?;
        image.is_paper_transparent = true;
        image.rectangles(first.into_iter().chain(rectangles), paint)?;
        let ([width, height], data) = (self.size, BASE64_STANDARD.encode(image.finish()?));
        self.elements.push(format!(
            r#"<image width="{width}" height="{height}" href="data:image/png;base64,{data}"/>"#
        ));
        Ok(())
    }

    fn text(&mut self, text: &str, [x, y]: [f64; 2], anchor: Anchor) {
        let placement = match anchor {
            Anchor::Start => String::new(),
            Anchor::Middle => r#" text-anchor="middle""#.into(),
            Anchor::End => r#" text-anchor="end""#.into(),
            Anchor::Upward => format!(r#" text-anchor="middle" transform="rotate(-90 {x:.1} {y:.1})""#),
        };
        self.elements.push(format!(r#"<text x="{x:.1}" y="{y:.1}"{placement}>{}</text>"#, escaped(text)));
    }

    fn finish(self) -> Result<String, PlotError> {
        Ok(self.elements.join("\n") + "\n</svg>\n")
    }
}

/// XML has no way to write most control characters, so they are replaced.
fn escaped(text: &str) -> String {
    let is_illegal = |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(is_illegal, "\u{fffd}")
}
