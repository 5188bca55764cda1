//! The kinds of picture file.

use std::path::Path;

use super::PlotError;

pub(crate) enum Format {
    Svg,
    Png,
}

impl Format {
    pub(crate) fn of(path: &Path) -> Result<Self, PlotError> {
        match path.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("svg") => Ok(Self::Svg),
            Some(extension) if extension.eq_ignore_ascii_case("png") => Ok(Self::Png),
            _ => {
                Err(PlotError::Setting(format!("the picture `{}` must end in .svg or .png", path.display())))
            }
        }
    }
}
