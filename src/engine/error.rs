//! What can go wrong in a running engine.

use std::sync::Arc;

use crate::{EventError, SolveError, StorageError};

/// Each view has a thread, and may hold a copy of the graph.
pub(super) const MAX_VIEWS: usize = 64;
pub(crate) const MAX_VIEW_NAME: usize = 64;

/// Why an [`Engine`](super::Engine) could not do what was asked.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum EngineError {
    /// The event is invalid.
    #[error(transparent)]
    Event(#[from] EventError),
    /// The view's options are invalid.
    #[error(transparent)]
    Query(#[from] SolveError),
    /// The data directory failed. The engine has stopped, and what it acknowledged is safe.
    #[error(transparent)]
    Storage(Arc<StorageError>),
    /// The direction or window asked for is not that of the graph.
    #[error("{0}")]
    Settings(String),
    /// The text cannot name a view.
    #[error("{0:?} cannot name a view: use up to {MAX_VIEW_NAME} letters, digits, hyphens and underscores")]
    ViewName(String),
    /// There is no view of this name.
    #[error("there is no view {0:?}")]
    NoSuchView(String),
    /// The engine has as many views as it may.
    #[error("an engine has at most {MAX_VIEWS} views: drop one first")]
    TooManyViews,
    /// The operating system would not start a thread.
    #[error("cannot start a thread: {0}")]
    Thread(Arc<std::io::Error>),
    /// The engine was closed.
    #[error("the engine has stopped")]
    Stopped,
}

impl From<StorageError> for EngineError {
    fn from(error: StorageError) -> Self {
        Self::Storage(Arc::new(error))
    }
}

pub(super) fn spawn<T: Send + 'static>(
    name: String,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<std::thread::JoinHandle<T>, EngineError> {
    std::thread::Builder::new().name(name).spawn(work).map_err(|error| EngineError::Thread(Arc::new(error)))
}
