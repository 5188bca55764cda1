//! The ways in which a run ends, and their exit statuses.

use std::process::ExitCode;

use tahr_paver::SearchError;
use tahr_plot::PlotError;
use tahr_run::ReadError;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Ending {
    Finished,
    Stopped,
    #[cfg(feature = "inari")]
    Refuted,
    #[cfg(feature = "inari")]
    Unproved,
}

impl Ending {
    pub(crate) fn status(self) -> ExitCode {
        match self {
            Self::Finished => ExitCode::SUCCESS,
            Self::Stopped => ExitCode::from(3),
            #[cfg(feature = "inari")]
            Self::Refuted => ExitCode::from(4),
            #[cfg(feature = "inari")]
            Self::Unproved => ExitCode::from(5),
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error("error: {0}")]
    System(String),
    #[error("error: {0}")]
    Usage(String),
    #[error("{0}")]
    Model(tahr_model::Diagnostic),
}

impl Failure {
    pub(crate) fn status(&self) -> ExitCode {
        ExitCode::from(if matches!(self, Self::System(_)) { 1 } else { 2 })
    }
}

impl From<tahr_model::Error> for Failure {
    fn from(error: tahr_model::Error) -> Self {
        match error {
            tahr_model::Error::Invalid(diagnostic) => Self::Model(diagnostic),
            error => Self::System(error.to_string()),
        }
    }
}

impl From<SearchError> for Failure {
    fn from(error: SearchError) -> Self {
        match error {
            SearchError::Setting(message) => Self::Usage(message),
            error => Self::System(error.to_string()),
        }
    }
}

impl From<tahr_run::Error> for Failure {
    fn from(error: tahr_run::Error) -> Self {
        match error {
            tahr_run::Error::Unsuitable(message) | tahr_run::Error::Mismatch(message) => Self::Usage(message),
            tahr_run::Error::Model(error) => error.into(),
            tahr_run::Error::Search(error) => error.into(),
            error => Self::System(error.to_string()),
        }
    }
}

impl From<std::io::Error> for Failure {
    /// For an error that names its file.
    fn from(error: std::io::Error) -> Self {
        Self::System(error.to_string())
    }
}

impl From<PlotError> for Failure {
    fn from(error: PlotError) -> Self {
        match error {
            PlotError::Setting(message) => Self::Usage(message),
            error => Self::System(error.to_string()),
        }
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        match error {
            ReadError::Invalid { .. } => Self::Usage(error.to_string()),
            error => Self::System(error.to_string()),
        }
    }
}
