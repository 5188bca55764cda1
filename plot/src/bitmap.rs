//! A canvas of pixels, which becomes a PNG file.

use std::ops::Range;

use ab_glyph::{Font, FontRef, ScaleFont, point};

use super::PlotError;
use super::canvas::{Anchor, Canvas, FONT_SIZE, Paint, Rectangle};
use super::colour::Colour;

/// Pixels for each CSS pixel, to look sharp on dense screens.
const DENSITY: f64 = 2.0;
/// The palette starts with this many steps from paper to ink, for the edges of letters.
const SHADES: u8 = 16;

pub(super) struct Bitmap {
    width: usize,
    height: usize,
    /// Places in the palette, row by row. Place 0 is untouched paper.
    pixels: Vec<u8>,
    palette: Vec<Colour>,
    font: FontRef<'static>,
    pub(super) is_paper_transparent: bool,
}

/// Columns, then rows.
type Block = [Range<usize>; 2];

impl Bitmap {
    /// A figure has two colours for each of its few layers, so the palette never fills.
    fn place_of(&mut self, colour: Colour) -> u8 {
        let known = self.palette.iter().position(|&other| other == colour);
        known.unwrap_or_else(|| {
            self.palette.push(colour);
            self.palette.len() - 1
        }) as u8
    }

    /// The nearest whole pixels, and at least one.
    fn block(&self, rectangle: Rectangle) -> Block {
        let span = |from: f64, to: f64, size: usize| {
            let start = ((from * DENSITY + 0.5) as usize).min(size - 1);
            start..((to * DENSITY + 0.5) as usize).clamp(start + 1, size)
        };
        [
            span(rectangle.left, rectangle.right(), self.width),
            span(rectangle.top, rectangle.bottom(), self.height),
        ]
    }

    fn fill(&mut self, [columns, rows]: Block, colour: Colour) {
        let place = self.place_of(colour);
        rows.for_each(|row| self.pixels[row * self.width..][columns.clone()].fill(place));
    }
}

/// A block without its outline. It may hold no pixel.
fn interior(block: &Block) -> Block {
    block.clone().map(|span| span.start + 1..(span.end - 1).max(span.start + 1))
}

/// How many blocks cover each pixel. Only corners are marked, so a large block costs no more than a small one.
struct Coverage {
    stride: usize,
    corners: Vec<i32>,
}

impl Coverage {
    fn new(width: usize, height: usize) -> Self {
        Self { stride: width + 1, corners: vec![0; (width + 1) * (height + 1)] }
    }

    fn add(&mut self, [columns, rows]: &Block) {
        for (row, sign) in [(rows.start, 1), (rows.end, -1)] {
            self.corners[row * self.stride + columns.start] += sign;
            self.corners[row * self.stride + columns.end] -= sign;
        }
    }

    /// Row by row: the sum of the corners above and to the left.
    fn counts(self) -> Vec<i32> {
        let mut above = vec![0; self.stride - 1];
        let mut counts = Vec::with_capacity(self.corners.len());
        for row in self.corners.chunks_exact(self.stride) {
            let mut left = 0;
            for (count, corner) in above.iter_mut().zip(row) {
                left += *corner;
                *count += left;
            }
            counts.extend_from_slice(&above);
        }
        counts
    }
}

fn failed(error: impl ToString) -> PlotError {
    PlotError::Render(error.to_string())
}

impl Canvas for Bitmap {
    type File = Vec<u8>;

    fn new(size: [f64; 2]) -> Result<Self, PlotError> {
        let [width, height] = size.map(|length| (length * DENSITY) as usize);
        let shade = |step| Colour::PAPER.towards(Colour::INK, f64::from(step) / f64::from(SHADES));
        Ok(Self {
            width,
            height,
            pixels: vec![0; width * height],
            palette: (0..=SHADES).map(shade).collect(),
            font: FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT).map_err(failed)?,
            is_paper_transparent: false,
        })
    }

    fn rectangle(&mut self, rectangle: Rectangle, paint: Paint) {
        let block = self.block(rectangle);
        self.fill(block.clone(), paint.outline.unwrap_or(paint.fill));
        self.fill(interior(&block), paint.fill);
    }

    fn rectangles(
        &mut self,
        rectangles: impl Iterator<Item = Rectangle>,
        paint: Paint,
    ) -> Result<(), PlotError> {
        let [mut whole, mut inside] = [(); 2].map(|()| Coverage::new(self.width, self.height));
        for block in rectangles.map(|rectangle| self.block(rectangle)) {
            whole.add(&block);
            inside.add(&interior(&block));
        }
        let [fill, outline] =
            [paint.fill, paint.outline.unwrap_or(paint.fill)].map(|colour| self.place_of(colour));
        for ((pixel, whole), inside) in self.pixels.iter_mut().zip(whole.counts()).zip(inside.counts()) {
            if whole > 0 {
                *pixel = if inside > 0 { fill } else { outline };
            }
        }
        Ok(())
    }

    fn text(&mut self, text: &str, place: [f64; 2], anchor: Anchor) {
        // The font's scale is the height of a line, which is more than its size.
        let font = self.font.as_scaled((1.15 * FONT_SIZE * DENSITY) as f32);
        let length: f32 = text.chars().map(|letter| font.h_advance(font.glyph_id(letter))).sum();
        let mut pen = match anchor {
            Anchor::Start => 0.0,
            Anchor::Middle | Anchor::Upward => -length / 2.0,
            Anchor::End => -length,
        };
        let [x, y] = place.map(|length| (length * DENSITY) as i64);
        for letter in text.chars() {
            let mut glyph = font.scaled_glyph(letter);
            glyph.position = point(pen, 0.0);
            pen += font.h_advance(glyph.id);
            let Some(outline) = font.outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|along, down, cover| {
                let (along, down) = (corner.x as i64 + i64::from(along), corner.y as i64 + i64::from(down));
                let (column, row) = match anchor {
                    Anchor::Upward => (x + down, y - along),
                    _ => (x + along, y + down),
                };
                if (0..self.width as i64).contains(&column) && (0..self.height as i64).contains(&row) {
                    let pixel = &mut self.pixels[row as usize * self.width + column as usize];
                    // The root gives weight to a light font.
                    *pixel = (*pixel).max((cover.min(1.0).sqrt() * f32::from(SHADES)) as u8);
                }
            });
        }
    }

    fn finish(self) -> Result<Vec<u8>, PlotError> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(self.palette.iter().flat_map(|colour| colour.0).collect::<Vec<_>>());
        encoder.set_filter(png::Filter::Up);
        if self.is_paper_transparent {
            encoder.set_trns(vec![0]);
        }
        let mut writer = encoder.write_header().map_err(failed)?;
        writer.write_image_data(&self.pixels).and_then(|()| writer.finish()).map_err(failed)?;
        Ok(file)
    }
}
