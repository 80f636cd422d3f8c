//! The data directory: a write-ahead log and snapshots. `docs/storage.md` has the format.
//!
//! Invariants:
//! - A *position* counts bytes of log since the directory was made. A segment is named by the
//!   position where it starts, a snapshot by the position whose state it holds.
//! - The manifest lists the segments. It names a file only once that is durable, a segment takes
//!   records only once it is listed, and a file is removed only once a durable manifest can do
//!   without it.
//! - A snapshot gets its name only when it is durable and so is the log up to its position.
//! - Hence a crash can spoil nothing but the unsynced end of an unsealed log's last segment.
//! - A frame is found whole or not at all, so records that belong together share one.
//! - A writer replaces the manifest before it adds to the log. That one rename is the whole migration
//!   from format 1, whose files stay as they are.

mod catalog;
mod codec;
mod directory;
mod error;
mod format;
mod frame;
mod head;
mod manifest;
mod metadata;
mod policy;
mod reader;
mod record;
mod recover;
mod repair;
mod segment;
mod snapshot;
mod state;
mod storage;
#[cfg(test)]
mod tests;
mod trim;
mod writer;

use std::path::Path;

#[cfg(feature = "cluster")]
pub(crate) use codec::COMPACT;
use directory::Directory;
pub use error::StorageError;
pub(crate) use metadata::{Settings, StoredView, suspends};
pub(crate) use policy::LogOptions;
pub(crate) use reader::History;
pub(crate) use record::Record;
#[cfg(feature = "cluster")]
pub(crate) use record::{put_event, take_event};
pub(crate) use repair::RepairReport;
pub(crate) use state::State;
pub(crate) use trim::Trimmed;
pub(crate) use writer::Log;

use crate::time::Time;

type Result<T, E = StorageError> = std::result::Result<T, E>;

/// Makes the directory itself, durably, if it is absent.
pub(crate) fn make(directory: &Path) -> Result<()> {
    Directory::on_disk(directory).make()
}

/// The directory's newest state. Writes nothing, and works beside a running engine.
pub(crate) fn load(directory: &Path) -> Result<State> {
    let recovery = recover::beside_writer(&Directory::on_disk(directory), recover::newest)?;
    recovery.announce("ignored");
    Ok(recovery.state)
}

/// The oldest state that the directory retains, and all that followed it. Writes nothing.
pub(crate) fn history(directory: &Path) -> Result<(State, History)> {
    recover::beside_writer(&Directory::on_disk(directory), recover::oldest)
}

/// Copies all that can be read of `damaged`, which stays as it is, into the new directory `into`.
/// Events with a time after `latest` are left out.
pub(crate) fn repair(damaged: &Path, into: &Path, latest: Option<Time>) -> Result<RepairReport> {
    repair::salvage(&Directory::on_disk(damaged), &Directory::on_disk(into), latest)
}

/// Gives up all history but `retain` bytes, and keeps the newest state. No engine may be running.
pub(crate) fn trim(directory: &Path, retain: u64) -> Result<Trimmed> {
    trim::trim(&Directory::on_disk(directory), retain)
}
