//! The one writer of a data directory.

use std::io;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use super::catalog::Catalog;
use super::directory::{Directory, Name};
use super::head::Head;
use super::manifest::{Extent, Layout, Manifest, Scan, is_ours, is_unused};
use super::policy::SnapshotSchedule;
use super::reader::check_size;
use super::record::{Record, encode_mark};
use super::segment::Segment;
use super::storage::Guard;
use super::{LogOptions, Result, State, StorageError, Views, recover, snapshot};
use crate::store::Graph;

/// The one writer of a data directory. After any error, every later call fails too.
pub(crate) struct Log {
    catalog: Arc<Catalog>,
    segment: Segment,
    pub(super) segment_size: u64,
    /// The count and settings after the last record. Its position is not kept up.
    head: Head,
    views: Views,
    /// Whether a record, and not merely a mark, has come since the last sync.
    is_dirty: bool,
    pub(super) schedule: SnapshotSchedule,
    /// Yields the snapshot's size.
    snapshot: Option<JoinHandle<Option<u64>>>,
    failure: Option<(PathBuf, io::ErrorKind, String)>,
    _lock: Guard,
}

impl Log {
    /// Locks and recovers the directory. One that is absent or empty is set up, durably, with the
    /// direction and window of the empty graph `fresh`.
    pub(crate) fn open(directory: &Path, fresh: Graph, options: LogOptions) -> Result<(Self, State)> {
        Self::open_in(&Directory::on_disk(directory), fresh, options)
    }

    pub(super) fn open_in(directory: &Directory, fresh: Graph, options: LogOptions) -> Result<(Self, State)> {
        directory.make()?;
        // Before the lock, whose file must not be left in somebody else's directory.
        let listing = directory.list()?;
        if !is_unused(directory, &listing) && !is_ours(directory, &listing) && !listing.has(Name::Repairing) {
            return Err(StorageError::Occupied { path: directory.path() });
        }
        let lock = directory.lock()?;
        if is_unused(directory, &directory.list()?) {
            let state = State { graph: fresh, views: Views::new() };
            return Ok((Self::create(directory, lock, &state, options)?, state));
        }
        Self::resume(directory, lock, options)
    }

    /// Sets up an unused directory whose history starts with `state`.
    pub(super) fn create(directory: &Directory, lock: Guard, state: &State, options: LogOptions) -> Result<Self> {
        let first = Head::first(&state.graph);
        let segment = Segment::create(directory, &first)?;
        let head = Head { position: segment.end(), ..first };
        let mut layout = Layout { sealed: false, base: 0, segments: vec![0] };
        if head.seq > 0 || !state.views.is_empty() {
            snapshot::write(directory, &head, &state.graph, &state.views)?;
            layout.base = head.position;
        }
        let manifest = Manifest { head, layout };
        manifest.write(directory)?;
        let schedule = SnapshotSchedule::new(options, head.seq, head.position, &state.graph);
        Ok(Self::new(Catalog::new(directory, manifest, options.retain), segment, head, state, schedule, lock))
    }

    fn resume(directory: &Directory, lock: Guard, options: LogOptions) -> Result<(Self, State)> {
        let scan = Scan::take(directory)?;
        let recovery = recover::newest(directory, &scan)?;
        let Scan { listing, mut manifest } = scan;
        // First, as it may be what fills the disk.
        if listing.has(Name::SnapshotDraft) {
            directory.remove(Name::SnapshotDraft)?;
        }
        let graph = &recovery.state.graph;
        let head = Head { position: recovery.end, seq: graph.seq(), directed: graph.is_directed(), ..manifest.head };
        let last = manifest.last_segment();
        let segment = match check_size(directory, Extent { start: last, end: None }, head.position) {
            Ok(()) => Segment::resume(directory, last, &head)?,
            // A snapshot has stood in for the end of a sealed log.
            Err(StorageError::Missing { .. } | StorageError::Damaged { .. }) if manifest.layout.sealed => {
                manifest.layout.segments.push(head.position);
                Segment::create(directory, &head)?
            }
            Err(error) => return Err(error),
        };
        (manifest.head, manifest.layout.sealed) = (Head { position: segment.end(), ..head }, false);
        manifest.write(directory)?;
        recovery.announce("cut off");
        let is_leftover = |name: &&Name| match **name {
            Name::Segment(start) => start > last && start != segment.start(),
            // It was found damaged.
            Name::Snapshot(position) => position > recovery.from,
            _ => false,
        };
        listing.names.iter().filter(is_leftover).try_for_each(|&name| directory.remove(name))?;
        let catalog = Catalog::new(directory, manifest, options.retain);
        catalog.prune(head);
        let mut schedule = SnapshotSchedule::new(options, recovery.from_seq, recovery.from, graph);
        schedule.bytes = directory.size(Name::Snapshot(recovery.from)).unwrap_or(0);
        Ok((Self::new(catalog, segment, head, &recovery.state, schedule, lock), recovery.state))
    }

    fn new(
        catalog: Catalog,
        segment: Segment,
        head: Head,
        state: &State,
        schedule: SnapshotSchedule,
        lock: Guard,
    ) -> Self {
        Self {
            catalog: Arc::new(catalog),
            segment,
            segment_size: schedule.options.segment_size(),
            head,
            views: state.views.clone(),
            is_dirty: false,
            schedule,
            snapshot: None,
            failure: None,
            _lock: lock,
        }
    }

    /// Adds a record, which need not be on disk before the next [`Self::sync`].
    pub(crate) fn append(&mut self, record: &Record) -> Result<()> {
        self.guarded(|log| {
            if log.segment.end() - log.segment.start() >= log.segment_size {
                log.roll()?;
            }
            log.is_dirty = true;
            let mut done = 0;
            loop {
                log.segment.push(|out| record.encode(log.head.seq, &mut done, out))?;
                if done == record.event_count() {
                    break;
                }
            }
            log.head.seq += done as u64;
            log.head.directed |= matches!(record, Record::Directed);
            record.update_views(&mut log.views);
            Ok(())
        })
    }

    /// Makes all records durable. Free if they already are.
    pub(crate) fn sync(&mut self) -> Result<()> {
        self.guarded(|log| {
            if !std::mem::take(&mut log.is_dirty) {
                return Ok(());
            }
            log.segment.sync()?;
            // Without a frame to vouch for them, damage to the last records would pass for a torn write.
            log.segment.push(|out| encode_mark(log.head.seq, out))?;
            log.segment.flush()
        })
    }

    /// Starts a snapshot on a thread of its own if one is due and none is under way. `graph` must
    /// reflect exactly the records appended so far. Called after every batch, so cheap otherwise.
    pub(crate) fn snapshot_if_due(&mut self, graph: impl Deref<Target = Graph> + Send + 'static) -> Result<()> {
        self.guarded(|_| Ok(()))?;
        debug_assert_eq!(graph.seq(), self.head.seq);
        if self.snapshot.as_ref().is_some_and(|thread| !thread.is_finished()) {
            return Ok(());
        }
        self.await_snapshot();
        if !self.schedule.is_due(self.head.seq, self.segment.end()) {
            return Ok(());
        }
        self.sync()?;
        let head = self.durable_head();
        self.schedule.restart(head.position, &graph);
        let (catalog, views) = (self.catalog.clone(), self.views.clone());
        let thread = thread::Builder::new().name("snapshot".into());
        let started = thread.spawn(move || catalog.add_snapshot(head, graph, &views));
        self.snapshot = started.inspect_err(|error| tracing::warn!("no snapshot was taken: {error}")).ok();
        Ok(())
    }

    /// Ends cleanly: waits for a snapshot, seals the log, and writes a last snapshot if that pays.
    pub(crate) fn close(mut self, graph: &Arc<Graph>) -> Result<()> {
        self.guarded(|log| log.segment.sync())?;
        self.await_snapshot();
        let head = self.durable_head();
        self.catalog.commit(head, |layout| layout.sealed = true)?;
        if graph.seq() == head.seq && self.schedule.pays_at_close(head.position, graph) {
            self.catalog.add_snapshot(head, graph.as_ref(), &self.views);
        }
        Ok(())
    }

    pub(super) fn await_snapshot(&mut self) {
        if let Some(Ok(Some(bytes))) = self.snapshot.take().map(JoinHandle::join) {
            self.schedule.bytes = bytes;
        }
    }

    /// The log's durable end, when no record lies beyond it.
    fn durable_head(&self) -> Head {
        Head { position: self.segment.synced(), ..self.head }
    }

    /// Closes the segment and starts the next.
    fn roll(&mut self) -> Result<()> {
        self.segment.sync()?;
        let next = self.durable_head();
        self.segment = Segment::create(&self.catalog.directory, &next)?;
        self.catalog.commit(self.durable_head(), |layout| layout.segments.push(next.position))
    }

    /// Runs `step` unless an earlier one has failed, in which case nothing says what is on disk.
    fn guarded(&mut self, step: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if let Some((path, kind, cause)) = &self.failure {
            return Err(StorageError::Io { path: path.clone(), error: io::Error::new(*kind, cause.as_str()) });
        }
        step(self).inspect_err(|error| {
            self.failure = Some(match error {
                StorageError::Io { path, error } => (path.clone(), error.kind(), error.to_string()),
                other => (self.catalog.directory.path(), io::ErrorKind::Other, other.to_string()),
            });
        })
    }
}

/// The lock must outlast the snapshot's thread.
impl Drop for Log {
    fn drop(&mut self) {
        self.await_snapshot();
    }
}
