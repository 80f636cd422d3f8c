//! Giving up history while no engine runs.

use std::sync::Arc;

use super::directory::{Directory, Name};
use super::head::HEAD_SIZE;
use super::policy::LogOptions;
use super::writer::Log;
use super::{Result, StorageError};

/// What [`super::trim()`] did.
#[derive(Debug)]
pub(crate) struct Trimmed {
    pub(crate) seq: u64,
    pub(crate) bytes_before: u64,
    pub(crate) bytes_after: u64,
}

/// Opening gives up what the snapshots cover already, even on a full disk. That makes room for a new one.
pub(super) fn trim(directory: &Directory, retain: u64) -> Result<Trimmed> {
    let explain = |error: StorageError| {
        if error.is_full_disk() { StorageError::NoRoom { path: directory.path() } } else { error }
    };
    let bytes_before = size(directory, |_| true)?;
    let options = LogOptions { retain: Some(retain), snapshot_every: None };
    let (mut log, state) = Log::open_existing_in(directory, options).map_err(explain)?;
    let graph = Arc::new(state.graph);
    if size(directory, |name| matches!(name, Name::Segment(_)))? > retain.max(HEAD_SIZE) {
        log.cut(&graph).map_err(explain)?;
    }
    log.close(&graph)?;
    Ok(Trimmed { seq: graph.seq(), bytes_before, bytes_after: size(directory, |_| true)? })
}

fn size(directory: &Directory, counts: impl Fn(Name) -> bool) -> Result<u64> {
    // A running engine may remove a file meanwhile, and is found out by its lock.
    let names = directory.list()?.names.into_iter().filter(|&name| counts(name));
    Ok(names.map(|name| directory.size(name).unwrap_or(0)).sum())
}
