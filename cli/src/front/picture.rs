//! The flags that ask for a picture, and the [`Plot`] that they mean.

use std::path::{Path, PathBuf};

use tahr_interval::Interval;
use tahr_plot::{Format, Plot};
use tahr_run::{check_writable, replace};

use crate::front::failure::Failure;

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct PlotArgs {
    /// A saved result, what --json printed, a COV file, or - for standard input
    pub(crate) result: PathBuf,
    /// The picture to write, FILE.svg or FILE.png
    #[arg(id = "plot", short = 'o', long = "output", value_name = "FILE")]
    pub(crate) output: PathBuf,
    #[command(flatten)]
    pub(crate) view: ViewArgs,
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Picture")]
pub(crate) struct PictureArgs {
    /// Draw the result in FILE.svg or FILE.png
    #[arg(long, value_name = "FILE")]
    pub(crate) plot: Option<PathBuf>,
    #[command(flatten)]
    view: ViewArgs,
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Picture")]
#[group(requires = "plot")]
pub(crate) struct ViewArgs {
    /// The variable along the horizontal axis [default: the first]
    #[arg(short, long, value_name = "NAME")]
    x_axis: Option<String>,
    /// The variable along the vertical axis [default: the second]
    #[arg(short, long, value_name = "NAME")]
    y_axis: Option<String>,
    /// Draw the bounds of each entry of this vector against time
    #[arg(long, value_name = "NAME", conflicts_with_all = ["x_axis", "y_axis"])]
    envelope: Option<String>,
    /// The times of that vector's first and last entries [default: their indices]
    #[arg(long, value_name = "FIRST,LAST", requires = "envelope", value_parser = range, allow_hyphen_values = true)]
    time: Option<Interval>,
    /// The part of the horizontal axis to show [default: every finite bound]
    #[arg(long, value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true)]
    x_range: Option<Interval>,
    /// The part of the vertical axis to show [default: every finite bound]
    #[arg(long, value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true)]
    y_range: Option<Interval>,
    /// A line above the picture
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
}

impl PictureArgs {
    /// Refuses now what would otherwise fail only after the search.
    pub(crate) fn check(&self, names: Vec<&str>) -> Result<(), Failure> {
        let Some(path) = &self.plot else { return Ok(()) };
        self.view.apply(Plot::blank(names)).check()?;
        check_destination(path)
    }

    pub(crate) fn has_axes(&self) -> bool {
        self.view.x_axis.is_some() || self.view.y_axis.is_some()
    }

    /// Saves the picture, if one was asked for. `plot` gets the names of the variables.
    pub(crate) fn draw<'a>(
        &self,
        names: Vec<&str>,
        plot: impl FnOnce(Vec<&str>) -> Plot<'a>,
    ) -> Result<(), Failure> {
        let Some(path) = &self.plot else { return Ok(()) };
        self.view.save(plot(names), path)
    }
}

pub(crate) fn check_destination(path: &Path) -> Result<(), Failure> {
    Format::of(path)?;
    Ok(check_writable(path)?)
}

impl ViewArgs {
    pub(crate) fn save(&self, plot: Plot, path: &Path) -> Result<(), Failure> {
        let bytes = self.apply(plot).encoded(Format::of(path)?)?;
        Ok(replace(path, &|out| out.write_all(&bytes))?)
    }

    fn apply<'a>(&self, mut plot: Plot<'a>) -> Plot<'a> {
        plot = self.x_axis.iter().fold(plot, Plot::x_axis);
        plot = self.y_axis.iter().fold(plot, Plot::y_axis);
        plot = self.envelope.iter().fold(plot, Plot::envelope);
        plot = self.time.into_iter().fold(plot, Plot::time);
        plot = self.x_range.into_iter().fold(plot, Plot::x_range);
        plot = self.y_range.into_iter().fold(plot, Plot::y_range);
        self.title.iter().fold(plot, Plot::title)
    }
}

fn range(text: &str) -> Result<Interval, String> {
    text.split_once(',')
        .and_then(|(low, high)| Some(Interval::new(low.trim().parse().ok()?, high.trim().parse().ok()?)))
        .filter(|range| !range.is_empty())
        .ok_or_else(|| "expected two numbers in increasing order, such as -1,2.5".into())
}
