//! Pictures of pavings and solutions, as SVG and PNG.
//!
//! ```
//! use tahr_plot::Plot;
//! use tahr_plot::paver::{Paver, expr::variables};
//!
//! let [x, y] = variables(["x", "y"]);
//! let ring = (x.sqr() + y.sqr()).within(9.0..=36.0);
//! let paving = Paver::of(ring).precision(0.2).run([-7.0..=7.0, -7.0..=7.0])?;
//!
//! let svg = Plot::of_paving(&paving, ["x", "y"]).title("A ring").to_svg()?;
//! assert!(svg.contains(">A ring<"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// A `view` flattens the boxes into `layer`s of rectangles. A `figure` adds `axis` and legend, and draws it all on a
// `canvas`, which is an `svg` or a `bitmap`.

mod axis;
mod bitmap;
mod canvas;
mod colour;
mod figure;
mod format;
mod layer;
mod svg;
mod view;

use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use tahr_interval::Interval;
use tahr_paver::{Class, Paving};
use tahr_run::ResultFile;
use tahr_solver::Solutions;

use self::bitmap::Bitmap;
use self::figure::Figure;
pub use self::format::Format;
use self::layer::Layer;
use self::svg::Svg;
use self::view::Settings;
pub use {tahr_interval as interval, tahr_paver as paver, tahr_run as run, tahr_solver as solver};

/// A picture of a result, as SVG or PNG.
///
/// By default the boxes are projected on the first two variables. A box that would be too small to see is
/// drawn larger, and the size of the file does not grow with the number of boxes beyond a few thousand.
///
/// ```no_run
/// let result = tahr_plot::run::ResultFile::read("robot.json")?;
/// tahr_plot::Plot::of_file(&result).x_axis("speed").y_axis("heading").save("robot.png")?;
/// tahr_plot::Plot::of_file(&result).envelope("height").time(0.0..=10.0).save("height.svg")?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Plot<'a> {
    variables: Vec<String>,
    layers: Vec<Layer<'a, &'a [Interval]>>,
    settings: Settings,
}

/// Why there is no picture.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PlotError {
    /// A name, a range or the extension of the file makes no sense.
    #[error("{0}")]
    Setting(String),
    /// The file cannot be written.
    #[error("cannot write `{}`: {source}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// The font or the PNG encoder failed.
    #[error("cannot draw the picture: {0}")]
    Render(String),
}

impl<'a> Plot<'a> {
    /// Shows each subpaving in its own colour. `variables` names the sides of a box.
    pub fn of_paving(paving: &'a Paving, variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let layers = paving.subpavings.iter().map(|part| Layer::new(part.name(), || part.boxes()));
        Self::blank(variables).showing(layers)
    }

    /// Shows each class in its own colour. `variables` names the sides of a box.
    pub fn of_solutions(
        solutions: &'a Solutions,
        variables: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let layer =
            |&class: &Class| Layer::new(class.name(), move || solutions.of(class).map(|one| &*one.region));
        Self::blank(variables).showing(Class::ALL.iter().map(layer))
    }

    /// Gives the same picture as the paving or the solutions that were saved.
    pub fn of_file(result: &'a ResultFile) -> Self {
        let layers = result.lists().iter().map(|list| Layer::new(list.name(), || list.boxes()));
        Self::blank(result.variables()).showing(layers)
    }

    /// Shows no box. It serves to [check](Self::check) the settings before there is a result.
    pub fn blank(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let variables = variables.into_iter().map(Into::into).collect();
        Self { variables, layers: Vec::new(), settings: Settings::default() }
    }

    fn showing(self, layers: impl Iterator<Item = Layer<'a, &'a [Interval]>>) -> Self {
        Self { layers: layer::by_name(layers), ..self }
    }

    /// Chooses the variable along the horizontal axis.
    pub fn x_axis(mut self, variable: impl Into<String>) -> Self {
        self.settings.axes[0] = Some(variable.into());
        self
    }

    /// Chooses the variable along the vertical axis.
    pub fn y_axis(mut self, variable: impl Into<String>) -> Self {
        self.settings.axes[1] = Some(variable.into());
        self
    }

    /// In place of a projection, shows the bounds of `vector(1)`, `vector(2)` and so on against time.
    pub fn envelope(mut self, vector: impl Into<String>) -> Self {
        self.settings.envelope = Some(vector.into());
        self
    }

    /// Spreads the entries of an [envelope](Self::envelope) evenly over these times, and not over their indices.
    pub fn time(mut self, first_to_last: impl Into<Interval>) -> Self {
        self.settings.time = Some(first_to_last.into());
        self
    }

    /// Shows this part of the horizontal axis. By default every finite bound is in view.
    pub fn x_range(mut self, range: impl Into<Interval>) -> Self {
        self.settings.ranges[0] = Some(range.into());
        self
    }

    /// Shows this part of the vertical axis. By default every finite bound is in view.
    pub fn y_range(mut self, range: impl Into<Interval>) -> Self {
        self.settings.ranges[1] = Some(range.into());
        self
    }

    /// Puts a line above the picture.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.settings.title = Some(title.into());
        self
    }

    /// The text of an SVG file.
    pub fn to_svg(&self) -> Result<String, PlotError> {
        self.figure()?.render::<Svg>()
    }

    /// The bytes of a PNG file.
    pub fn to_png(&self) -> Result<Vec<u8>, PlotError> {
        self.figure()?.render::<Bitmap>()
    }

    /// Writes a file, whose extension is `svg` or `png`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), PlotError> {
        let path = path.as_ref();
        let bytes = self.encoded(Format::of(path)?)?;
        fs::write(path, bytes).map_err(|source| PlotError::Write { path: path.into(), source })
    }

    /// The bytes of a file in this format.
    pub fn encoded(&self, format: Format) -> Result<Vec<u8>, PlotError> {
        match format {
            Format::Svg => self.to_svg().map(String::into_bytes),
            Format::Png => self.to_png(),
        }
    }

    /// Whether the settings make sense for these variables.
    pub fn check(&self) -> Result<(), PlotError> {
        self.figure().map(drop)
    }

    fn figure(&self) -> Result<Figure<'_>, PlotError> {
        let view = self.settings.view(&self.variables, &self.layers).map_err(PlotError::Setting)?;
        Ok(Figure::new(view, &self.settings))
    }
}

impl fmt::Debug for Plot<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { variables, settings, .. } = self;
        f.debug_struct("Plot")
            .field("variables", variables)
            .field("settings", settings)
            .finish_non_exhaustive()
    }
}
