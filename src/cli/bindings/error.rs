//! The crate's errors, sorted by what a caller can do about them.

use std::io;

use crate::engine::EngineError;
use crate::input::ReadError;
use crate::log::StorageError;
use crate::problem::{Flaw, SolveError};
use crate::server::{IngestError, ServerError};

pub(super) type Result<T> = std::result::Result<T, Error>;

/// Why a call failed, in the command's words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    /// Bad input or a bad option.
    Invalid(String),
    /// A result breaks its problem's definition.
    Wrong(String),
    /// The operating system refused, with this `errno`.
    System(i32, String),
    /// The engine has stopped, or another has its data directory.
    Unavailable(String),
    /// A bug in this crate.
    Internal(String),
}

impl<E: Into<anyhow::Error>> From<E> for Error {
    fn from(error: E) -> Self {
        let error = error.into();
        let message = format!("{error:#}");
        let cause = origin(error.root_cause());
        if let Some(code) = cause.downcast_ref().and_then(io::Error::raw_os_error) {
            Self::System(code, message)
        } else if cause.is::<Flaw>() {
            Self::Wrong(message)
        } else if matches!(cause.downcast_ref(), Some(SolveError::Internal)) {
            Self::Internal(message)
        } else if matches!(cause.downcast_ref(), Some(EngineError::Stopped))
            || matches!(cause.downcast_ref(), Some(StorageError::Locked { .. }))
        {
            Self::Unavailable(message)
        } else {
            Self::Invalid(message)
        }
    }
}

/// These errors hold their cause without naming it as their source.
fn origin<'a>(error: &'a (dyn std::error::Error + 'static)) -> &'a (dyn std::error::Error + 'static) {
    macro_rules! unwrap {
        ($($outer:pat => $inner:expr),*) => {
            $(if let Some($outer) = error.downcast_ref() { return origin($inner); })*
        };
    }
    unwrap!(
        IngestError::Read(inner) => inner,
        IngestError::Engine(inner) => inner,
        EngineError::Storage(inner) => &**inner,
        EngineError::Thread(inner) => &**inner,
        StorageError::Io { error: inner, .. } => inner,
        ReadError::Io { error: inner, .. } => inner,
        ServerError::Bind { error: inner, .. } => inner
    );
    error
}
