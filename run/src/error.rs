//! Why a run cannot start or go on.

use tahr_paver::SearchError;

/// Why a run cannot start or go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model does not suit the task, as one without an objective does not suit an optimisation.
    #[error("{0}")]
    Unsuitable(String),
    /// A saved result is of another model, task or thickness, or contradicts itself.
    #[error("{0}")]
    Mismatch(String),
    /// A named strategy cannot be made for this model.
    #[error(transparent)]
    Model(#[from] tahr_model::Error),
    /// The search refused its settings, or the system refused the search.
    #[error(transparent)]
    Search(#[from] SearchError),
    /// The search panicked.
    #[error("the search failed")]
    Failed,
}
