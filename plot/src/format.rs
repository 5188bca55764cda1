//! The kinds of picture file.

use std::path::Path;

use super::PlotError;

/// A kind of picture file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Vector graphics.
    Svg,
    /// A bitmap.
    Png,
}

impl Format {
    /// The format that a file's extension names.
    pub fn of(path: &Path) -> Result<Self, PlotError> {
        match path.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("svg") => Ok(Self::Svg),
            Some(extension) if extension.eq_ignore_ascii_case("png") => Ok(Self::Png),
            _ => {
                Err(PlotError::Setting(format!("the picture `{}` must end in .svg or .png", path.display())))
            }
        }
    }
}
