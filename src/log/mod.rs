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

mod catalog;
mod codec;
mod directory;
mod error;
mod format;
mod frame;
mod head;
mod manifest;
mod policy;
mod reader;
mod record;
mod recover;
mod repair;
mod segment;
mod snapshot;
mod storage;
#[cfg(test)]
mod tests;
mod writer;

use std::path::Path;

use directory::Directory;
pub use error::StorageError;
pub(crate) use reader::History;
pub(crate) use record::Record;
pub(crate) use repair::RepairReport;
pub(crate) use writer::Log;

use crate::store::{Graph, Journal};

type Result<T, E = StorageError> = std::result::Result<T, E>;

/// Names and JSON queries, in the order of first definition.
type Views = Vec<(String, String)>;

/// What a directory holds at some point of its history.
#[derive(Debug)]
pub(crate) struct State {
    pub(crate) graph: Graph,
    pub(crate) views: Views,
}

impl State {
    fn apply(&mut self, record: &Record) {
        match record {
            Record::Events(events) => self.graph.apply_all(events, &mut Journal::default()),
            Record::Directed => _ = self.graph.make_directed(),
            _ => record.update_views(&mut self.views),
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LogOptions {
    /// Events between snapshots; by default chosen from the size of the graph.
    pub(crate) snapshot_every: Option<u64>,
    /// The most bytes of history to keep behind the newest snapshot; by default all.
    pub(crate) retain: Option<u64>,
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
pub(crate) fn repair(damaged: &Path, into: &Path) -> Result<RepairReport> {
    repair::salvage(&Directory::on_disk(damaged), &Directory::on_disk(into))
}
