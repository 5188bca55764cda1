//! The layout of a picture: a frame with the boxes, its axes, and a legend on the right.

use tahr_interval::Interval;
use tahr_paver::Class;

use super::PlotError;
use super::axis::Axis;
use super::canvas::{Anchor, Canvas, FONT_SIZE, Paint, Rectangle};
use super::colour::{Colour, palette};
use super::layer::Layer;
use super::view::{Kind, Settings, View};

const GAP: f64 = 8.0;
const LINE: f64 = 1.6 * FONT_SIZE;
/// From the middle of a line of text down to its baseline.
const BASELINE: f64 = 0.35 * FONT_SIZE;
/// The size of the square that marks an isolated point.
const MARKER: f64 = 7.0;

pub(super) struct Figure<'a> {
    view: View<'a>,
    title: Option<&'a str>,
    axes: [Axis; 2],
    ticks: [Vec<(f64, String)>; 2],
    frame: Rectangle,
    legend: Vec<String>,
    notes: Vec<&'static str>,
}

impl<'a> Figure<'a> {
    pub(super) fn new(view: View<'a>, settings: &'a Settings) -> Self {
        let rectangles = || view.layers.iter().flat_map(Layer::items);
        let mut axes = [0, 1].map(|side| {
            settings.ranges[side].map_or_else(|| Axis::around(rectangles().map(|x| x[side])), Axis::exactly)
        });
        let (width, height) = match view.kind {
            Kind::Line => (600.0, 2.0 * LINE * view.layers.len().max(1) as f64),
            Kind::Envelope => (600.0, 380.0),
            Kind::Plane | Kind::Projection => {
                // Where it costs little room, one scale serves both axes, so that a circle looks round.
                let [across, up] = axes.map(Axis::radius);
                if settings.ranges == [None; 2] && (0.6..1.0 / 0.6).contains(&(across / up)) {
                    axes = axes.map(|axis| axis.with_radius(across.max(up)));
                }
                (520.0, 520.0)
            }
        };
        let vertical = if view.kind == Kind::Line { Vec::new() } else { axes[1].ticks(10) };
        let room_for_a_label = widest(axes[0].ticks(10).iter().map(|(_, label)| label)) + 2.0 * GAP;
        let horizontal = axes[0].ticks(((width / room_for_a_label) as usize).clamp(3, 10));
        let left =
            (widest(vertical.iter().map(|(_, label)| label)) + LINE + 2.0 * GAP).max(room_for_a_label / 2.0);
        let top = if settings.title.is_some() { 2.0 * LINE } else { LINE };

        let notes = [
            (view.layers.is_empty(), "no box: the set is empty"),
            (view.kind == Kind::Projection, "projected on two variables"),
            (rectangles().any(|[x, y]| !(x.is_bounded() && y.is_bounded())), "some boxes are unbounded"),
        ];
        let entry = |layer: &Layer<_>| {
            format!(
                "{} ({} {})",
                shortened(&layer.name, 32),
                layer.count,
                if layer.count == 1 { "box" } else { "boxes" }
            )
        };
        Self {
            title: settings.title.as_deref(),
            axes,
            ticks: [horizontal, vertical],
            frame: Rectangle { left: left.round(), top: top.round(), width, height: height.round() },
            legend: view.layers.iter().map(entry).collect(),
            notes: notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect(),
            view,
        }
    }

    pub(super) fn render<C: Canvas>(&self) -> Result<C::File, PlotError> {
        let legend_width = (LINE + widest(&self.legend)).max(widest(&self.notes));
        let size = [self.frame.right() + legend_width + 3.0 * GAP, self.frame.bottom() + 2.5 * LINE];
        let mut canvas = C::new(size.map(f64::ceil))?;
        let colours = palette(&self.view.layers.iter().map(Layer::class).collect::<Vec<_>>());
        self.draw_axes(&mut canvas);
        self.draw_layers(&mut canvas, &colours)?;
        self.draw_legend(&mut canvas, &colours);
        canvas.finish()
    }

    fn x(&self, value: f64) -> f64 {
        self.frame.left + self.frame.width * self.axes[0].share(value)
    }

    fn y(&self, value: f64) -> f64 {
        self.frame.bottom() - self.frame.height * self.axes[1].share(value)
    }

    fn draw_axes(&self, canvas: &mut impl Canvas) {
        let frame = self.frame;
        let mut rule = |left, top, width, height, colour: Colour| {
            canvas.rectangle(Rectangle { left, top, width, height }.at_least(1.0), colour.into());
        };
        for &(value, _) in &self.ticks[0] {
            rule(self.x(value), frame.top, 0.0, frame.height, Colour::GRID);
            rule(self.x(value), frame.bottom(), 0.0, GAP / 2.0, Colour::INK);
        }
        for &(value, _) in &self.ticks[1] {
            rule(frame.left, self.y(value), frame.width, 0.0, Colour::GRID);
            rule(frame.left - GAP / 2.0, self.y(value), GAP / 2.0, 0.0, Colour::INK);
        }
        rule(frame.left, frame.top, 0.0, frame.height, Colour::INK);
        rule(frame.left, frame.bottom(), frame.width, 0.0, Colour::INK);

        for (value, label) in &self.ticks[0] {
            canvas.text(label, [self.x(*value), frame.bottom() + LINE], Anchor::Middle);
        }
        for (value, label) in &self.ticks[1] {
            canvas.text(label, [frame.left - GAP, self.y(*value) + BASELINE], Anchor::End);
        }
        let middle = frame.left + frame.width / 2.0;
        let [across, up] = self.view.labels.map(|label| shortened(label, 48));
        canvas.text(&across, [middle, frame.bottom() + 2.0 * LINE], Anchor::Middle);
        canvas.text(&up, [LINE, frame.top + frame.height / 2.0], Anchor::Upward);
        if let Some(title) = self.title {
            canvas.text(&shortened(title, 72), [middle, frame.top - 2.0 * GAP], Anchor::Middle);
        }
    }

    fn draw_layers(&self, canvas: &mut impl Canvas, colours: &[Colour]) -> Result<(), PlotError> {
        let hides = matches!(self.view.kind, Kind::Projection | Kind::Envelope);
        let mut layers: Vec<_> = self
            .view
            .layers
            .iter()
            .zip(colours)
            .map(|(layer, &fill)| (layer, fill, self.is_dust(layer)))
            .collect();
        // Thin undecided boxes must not vanish under their neighbours; but in a projection they would cover
        // the inner ones, whose shadow is proved to be in that of the set.
        layers.sort_by_key(|&(layer, _, is_dust)| match layer.class() {
            Some(Class::Solution) => 5,
            _ if is_dust => 4,
            Some(Class::Inner) if hides => 3,
            Some(Class::Unknown | Class::Boundary) => 2,
            Some(Class::Pending) => 1,
            _ => 0,
        });
        for (layer, fill, is_dust) in layers {
            let (least_size, is_outlined) = match layer.class() {
                _ if is_dust => (MARKER, true),
                None | Some(Class::Inner) => (0.5, self.view.kind == Kind::Plane),
                Some(Class::Pending) => (2.0, true),
                _ => (2.0, false),
            };
            let paint = if is_outlined { outlined(fill) } else { fill.into() };
            canvas.rectangles(self.placed(layer).map(|rectangle| rectangle.at_least(least_size)), paint)?;
        }
        Ok(())
    }

    /// The rectangles of a layer that are in view, cut to the frame.
    fn placed(&self, layer: &Layer<'a, [Interval; 2]>) -> impl Iterator<Item = Rectangle> {
        layer.items().filter(|&[x, y]| self.axes[0].shows(x) && self.axes[1].shows(y)).map(|[x, y]| {
            let (left, top) = (self.x(x.lo()), self.y(y.hi()));
            Rectangle { left, top, width: self.x(x.hi()) - left, height: self.y(y.lo()) - top }
        })
    }

    /// Whether a layer is a few specks, which need markers to be seen at all.
    fn is_dust(&self, layer: &Layer<'a, [Interval; 2]>) -> bool {
        // Many undecided specks are the edge of a set, which markers would smear.
        let most_markers = if layer.class() == Some(Class::Solution) { 1000 } else { 50 };
        let is_speck = |rectangle: Rectangle| rectangle.width.max(rectangle.height) < 2.0;
        layer.count <= most_markers && self.placed(layer).all(is_speck)
    }

    fn draw_legend(&self, canvas: &mut impl Canvas, colours: &[Colour]) {
        let left = self.frame.right() + 2.0 * GAP;
        let mut middles = (0..).map(|line| self.frame.top + LINE * (f64::from(line) + 0.5));
        for ((entry, &fill), middle) in self.legend.iter().zip(colours).zip(&mut middles) {
            let swatch =
                Rectangle { left, top: middle - FONT_SIZE / 2.0, width: FONT_SIZE, height: FONT_SIZE };
            canvas.rectangle(swatch, outlined(fill));
            canvas.text(entry, [left + LINE, middle + BASELINE], Anchor::Start);
        }
        for (note, middle) in self.notes.iter().zip(middles) {
            canvas.text(note, [left, middle + BASELINE], Anchor::Start);
        }
    }
}

fn outlined(fill: Colour) -> Paint {
    Paint { fill, outline: Some(fill.towards(Colour::INK, 0.2)) }
}

/// An estimate, since the viewer of an SVG file chooses the font.
fn widest(texts: impl IntoIterator<Item = impl AsRef<str>>) -> f64 {
    let letters = texts.into_iter().map(|text| text.as_ref().chars().count()).max();
    0.6 * FONT_SIZE * letters.unwrap_or(0) as f64
}

fn shortened(text: &str, most_letters: usize) -> String {
    text.char_indices().nth(most_letters).map_or_else(|| text.into(), |(end, _)| format!("{}…", &text[..end]))
}
