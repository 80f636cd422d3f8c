//! A data directory's files by name, with errors that carry their path.

use std::fmt;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::format::COUNT_LIMIT;
use super::storage::{Disk, Guard, Sink, Source, Storage};
use super::{Result, StorageError};

/// A file of ours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Name {
    Lock,
    Manifest,
    ManifestDraft,
    SnapshotDraft,
    /// Present while a repair is filling the directory.
    Repairing,
    Segment(u64),
    Snapshot(u64),
}

impl Name {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let digits = text.split_once('.').map_or("", |(stem, _)| stem);
        let position = digits.parse().ok().filter(|&position| position < COUNT_LIMIT);
        let numbered = position.into_iter().flat_map(|position| [Self::Segment(position), Self::Snapshot(position)]);
        let fixed = [Self::Lock, Self::Manifest, Self::ManifestDraft, Self::SnapshotDraft, Self::Repairing];
        numbered.chain(fixed).find(|name| name.to_string() == text)
    }

    pub(super) fn position(self) -> Option<u64> {
        match self {
            Self::Segment(position) | Self::Snapshot(position) => Some(position),
            _ => None,
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Lock => out.write_str("lock"),
            Self::Manifest => out.write_str("manifest"),
            Self::ManifestDraft => out.write_str("manifest.tmp"),
            Self::SnapshotDraft => out.write_str("snapshot.tmp"),
            Self::Repairing => out.write_str("repairing"),
            Self::Segment(position) => write!(out, "{position:016}.wal"),
            Self::Snapshot(position) => write!(out, "{position:016}.snapshot"),
        }
    }
}

/// What a directory held when it was listed.
#[derive(Debug, PartialEq)]
pub(super) struct Listing {
    /// Ascending.
    pub(super) names: Vec<Name>,
    pub(super) has_other_files: bool,
}

impl Listing {
    pub(super) fn has(&self, name: Name) -> bool {
        self.names.binary_search(&name).is_ok()
    }

    pub(super) fn segments(&self) -> impl Iterator<Item = u64> {
        self.names.iter().filter(|name| matches!(name, Name::Segment(_))).filter_map(|name| name.position())
    }

    pub(super) fn snapshots(&self) -> impl Iterator<Item = u64> {
        self.names.iter().filter(|name| matches!(name, Name::Snapshot(_))).filter_map(|name| name.position())
    }
}

#[derive(Clone)]
pub(super) struct Directory {
    path: Arc<Path>,
    storage: Arc<dyn Storage>,
}

impl Directory {
    pub(super) fn new(path: &Path, storage: impl Storage + 'static) -> Self {
        Self { path: path.into(), storage: Arc::new(storage) }
    }

    pub(super) fn on_disk(path: &Path) -> Self {
        Self::new(path, Disk(path.into()))
    }

    pub(super) fn path(&self) -> PathBuf {
        self.path.to_path_buf()
    }

    pub(super) fn path_of(&self, name: Name) -> PathBuf {
        self.path.join(name.to_string())
    }

    pub(super) fn failed(&self, name: Name, error: io::Error) -> StorageError {
        StorageError::Io { path: self.path_of(name), error }
    }

    pub(super) fn damaged(&self, name: Name, cause: impl Into<String>) -> StorageError {
        StorageError::Damaged { path: self.path_of(name), cause: cause.into() }
    }

    fn unreadable(&self, name: Name, error: io::Error) -> StorageError {
        match error.kind() {
            ErrorKind::NotFound => StorageError::Missing { path: self.path_of(name) },
            _ => self.failed(name, error),
        }
    }

    fn failed_itself(&self, error: io::Error) -> StorageError {
        StorageError::Io { path: self.path(), error }
    }

    pub(super) fn make(&self) -> Result<()> {
        self.storage.make().map_err(|error| self.failed_itself(error))
    }

    pub(super) fn list(&self) -> Result<Listing> {
        let mut entries = self.storage.list().map_err(|error| self.failed_itself(error))?;
        // The root of a file system is empty for our purpose.
        entries.retain(|entry| entry != "lost+found");
        let mut names: Vec<Name> = entries.iter().filter_map(|entry| Name::parse(entry)).collect();
        names.sort_unstable();
        Ok(Listing { has_other_files: names.len() < entries.len(), names })
    }

    pub(super) fn lock(&self) -> Result<Guard> {
        self.storage.lock(&Name::Lock.to_string()).map_err(|error| match error.kind() {
            ErrorKind::WouldBlock => StorageError::Locked { path: self.path() },
            _ => self.failed(Name::Lock, error),
        })
    }

    pub(super) fn size(&self, name: Name) -> Result<u64> {
        self.storage.size(&name.to_string()).map_err(|error| self.unreadable(name, error))
    }

    pub(super) fn read(&self, name: Name) -> Result<Box<dyn Source>> {
        self.storage.read(&name.to_string()).map_err(|error| self.unreadable(name, error))
    }

    /// Opens the file for appending after its first `keep` bytes, and creates it if need be.
    pub(super) fn write(&self, name: Name, keep: u64) -> Result<Box<dyn Sink>> {
        let opened = self.storage.append(&name.to_string()).and_then(|mut sink| sink.truncate(keep).map(|()| sink));
        opened.map_err(|error| self.failed(name, error))
    }

    pub(super) fn remove(&self, name: Name) -> Result<()> {
        self.storage.remove(&name.to_string()).map_err(|error| self.failed(name, error))
    }

    pub(super) fn sync(&self) -> Result<()> {
        self.storage.sync().map_err(|error| self.failed_itself(error))
    }

    /// Writes a file atomically and durably, by way of `draft`.
    pub(super) fn publish(
        &self,
        draft: Name,
        name: Name,
        fill: impl FnOnce(&mut dyn Sink) -> io::Result<()>,
    ) -> Result<()> {
        let mut sink = self.write(draft, 0)?;
        let written = fill(sink.as_mut()).and_then(|()| sink.sync());
        drop(sink);
        if let Err(error) = written.and_then(|()| self.storage.rename(&draft.to_string(), &name.to_string())) {
            // Gives a full disk its space back. Should this fail too, the next start removes the draft.
            _ = self.remove(draft);
            return Err(self.failed(name, error));
        }
        self.sync()
    }
}
