//! The writer's side of the log, which an engine in memory does not have.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::frozen::SharedGraph;
use crate::log::{Log, Record, StorageError};
use crate::store::Graph;

/// Events that nobody asks to have acknowledged reach the disk within this time all the same:
/// what a power cut can lose against the number of `fsync`s.
const SYNC_AFTER: Duration = Duration::from_secs(1);

type Result<T = ()> = std::result::Result<T, StorageError>;

pub(super) struct Recorder {
    log: Option<Log>,
    unsynced_since: Option<Instant>,
    /// Records that wait to share a frame.
    group: Option<Vec<Record>>,
}

impl Recorder {
    pub(super) fn new(log: Option<Log>) -> Self {
        Self { log, unsynced_since: None, group: None }
    }

    pub(super) fn has_log(&self) -> bool {
        self.log.is_some()
    }

    pub(super) fn append(&mut self, record: Record) -> Result {
        match (&mut self.log, &mut self.group) {
            (None, _) => {}
            (Some(_), Some(group)) => group.push(record),
            (Some(log), None) => {
                log.append(&record)?;
                self.unsynced_since.get_or_insert_with(Instant::now);
            }
        }
        Ok(())
    }

    /// Appends a record that must be found again even if the process is killed right afterwards.
    pub(super) fn append_at_once(&mut self, record: Record) -> Result {
        self.append(record)?;
        self.log.as_mut().map_or(Ok(()), Log::flush)
    }

    /// A crash keeps all records from here to [`Self::end_group`], or none. No sync may come between.
    pub(super) fn begin_group(&mut self) {
        self.group = Some(Vec::new());
    }

    pub(super) fn end_group(&mut self) -> Result {
        let (Some(records), Some(log)) = (self.group.take(), &mut self.log) else { return Ok(()) };
        self.unsynced_since.get_or_insert_with(Instant::now);
        log.append_together(&records)?;
        log.flush()
    }

    pub(super) fn sync(&mut self) -> Result {
        debug_assert!(self.group.is_none());
        self.unsynced_since = None;
        self.log.as_mut().map_or(Ok(()), Log::sync)
    }

    /// When the log has to be synced, even if nobody asks.
    pub(super) fn sync_due(&self) -> Option<Instant> {
        self.unsynced_since.map(|since| since + SYNC_AFTER)
    }

    pub(super) fn snapshot_if_due(&mut self, store: &SharedGraph) -> Result {
        let log = self.log.as_mut().filter(|_| self.group.is_none());
        log.map_or(Ok(()), |log| log.snapshot_if_due(store.freeze()))
    }

    pub(super) fn close(&mut self, graph: &Arc<Graph>) -> Result {
        self.log.take().map_or(Ok(()), |log| log.close(graph))
    }
}
