//! What can be wrong with a data directory.

use std::io;
use std::path::PathBuf;

use super::format::VERSION;

const WAY_OUT: &str = "restore the directory from a backup, or salvage it with `equigraph repair`";
const FULL_DISK: &str = "; make room, or give up history with `equigraph trim`";

fn is_full(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded)
}

/// Why a data directory cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StorageError {
    /// The operating system refused.
    #[error("{}: {error}{}", path.display(), if is_full(error) { FULL_DISK } else { "" })]
    #[non_exhaustive]
    Io {
        /// The file or directory.
        path: PathBuf,
        /// The cause.
        error: io::Error,
    },
    /// Another engine is writing to the directory.
    #[error("{} is in use by another engine; stop that one, or choose another directory", path.display())]
    #[non_exhaustive]
    Locked {
        /// The directory.
        path: PathBuf,
    },
    /// The directory to be read was not made by an engine.
    #[error("{} is not an equigraph data directory", path.display())]
    #[non_exhaustive]
    Foreign {
        /// The directory.
        path: PathBuf,
    },
    /// A new data directory was to be made among other files.
    #[error("{} already holds other files; a new data directory must be absent or empty", path.display())]
    #[non_exhaustive]
    Occupied {
        /// The directory.
        path: PathBuf,
    },
    /// A file that is needed is gone.
    #[error("{} is missing; {WAY_OUT}", path.display())]
    #[non_exhaustive]
    Missing {
        /// The file.
        path: PathBuf,
    },
    /// A file that is needed is not as it was written.
    #[error("{} is damaged: {cause}; {WAY_OUT}", path.display())]
    #[non_exhaustive]
    Damaged {
        /// The file.
        path: PathBuf,
        /// What is wrong with it, and where.
        cause: String,
    },
    /// The directory is the output of a repair that did not run to its end.
    #[error("{} is from a repair that did not finish; delete it and repair again", path.display())]
    #[non_exhaustive]
    Unfinished {
        /// The directory.
        path: PathBuf,
    },
    /// There was no room for the snapshot that would let the log go.
    #[error(
        "the disk of {} has no room for a new snapshot, and all history before the last one is gone already; \
         free a little other space, or move the directory to a larger disk and trim it there",
        path.display()
    )]
    #[non_exhaustive]
    NoRoom {
        /// The directory.
        path: PathBuf,
    },
    /// A later release wrote the file.
    #[error("{} has format {version}, newer than this release's format {VERSION}; upgrade equigraph", path.display())]
    #[non_exhaustive]
    Newer {
        /// The file.
        path: PathBuf,
        /// The version of its format.
        version: u16,
    },
}

impl StorageError {
    /// The file and its fault without the advice, for notices about damage that was overcome.
    pub(super) fn fault(&self) -> String {
        match self {
            Self::Missing { path } => format!("{} is missing", path.display()),
            Self::Damaged { path, cause } => format!("{} is damaged: {cause}", path.display()),
            other => other.to_string(),
        }
    }

    pub(super) fn is_full_disk(&self) -> bool {
        matches!(self, Self::Io { error, .. } if is_full(error))
    }

    /// Whether the fault lies in one file's content, so that other files may make up for it.
    pub(super) fn is_damage(&self) -> bool {
        match self {
            // Only repair gives up data, and it must not do so for want of a permission.
            Self::Io { error, .. } => error.kind() != io::ErrorKind::PermissionDenied,
            other => matches!(other, Self::Missing { .. } | Self::Damaged { .. }),
        }
    }
}
