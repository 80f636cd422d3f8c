//! The one writer of a data directory.

use std::io;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use super::catalog::{Catalog, retire};
use super::directory::{Directory, Name};
use super::format::VERSION;
use super::head::Head;
use super::manifest::{Extent, Layout, Manifest, Scan, is_ours, is_unused};
use super::metadata::Metadata;
use super::policy::SnapshotSchedule;
use super::reader::check_size;
use super::record::{Record, encode_group, encode_mark};
use super::segment::Segment;
use super::storage::Guard;
use super::{LogOptions, Result, State, StorageError, recover, snapshot};
use crate::store::Graph;

/// The one writer of a data directory. After any error, every later call fails too.
pub(crate) struct Log {
    catalog: Arc<Catalog>,
    segment: Segment,
    pub(super) segment_size: u64,
    /// The count and settings after the last record. Its position is not kept up.
    head: Head,
    metadata: Metadata,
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
            let state = State::new(fresh);
            return Ok((Self::create(directory, lock, &state, options)?, state));
        }
        Self::resume(directory, lock, options)
    }

    /// As [`Self::open`], for a directory that must have been set up already.
    pub(crate) fn open_existing(directory: &Path) -> Result<(Self, State)> {
        Self::open_existing_in(&Directory::on_disk(directory), LogOptions::default())
    }

    pub(super) fn open_existing_in(directory: &Directory, options: LogOptions) -> Result<(Self, State)> {
        // Before the lock, whose file must not be left in somebody else's directory.
        Scan::take(directory)?;
        Self::resume(directory, directory.lock()?, options)
    }

    /// Sets up an unused directory whose history starts with `state`.
    pub(super) fn create(directory: &Directory, lock: Guard, state: &State, options: LogOptions) -> Result<Self> {
        let first = Head::first(&state.graph);
        let segment = Segment::create(directory, &first)?;
        let head = Head { position: segment.end(), ..first };
        let mut layout = Layout { sealed: false, base: 0, segments: vec![0] };
        if !state.is_blank() {
            snapshot::write(directory, &head, &state.graph, &state.metadata)?;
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
        let head = Head {
            position: recovery.end,
            seq: graph.seq(),
            directed: graph.is_directed(),
            format: VERSION,
            ..manifest.head
        };
        let (last, old_format) = (manifest.last_segment(), manifest.head.format);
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
        match manifest.write(directory) {
            // Only a full disk makes files go before the manifest does without them. A crash in between costs
            // a notice: the snapshot that was just read stands in for them.
            Err(error) if error.is_full_disk() && options.retain.is_some() => {
                directory.sync()?;
                let unwanted = retire(&mut manifest.layout, &listing, recovery.from, options.retain);
                unwanted.into_iter().try_for_each(|name| directory.remove(name))?;
                manifest.write(directory)?;
            }
            written => written?,
        }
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
        if old_format < VERSION {
            let path = directory.path();
            tracing::info!("{} now has format {VERSION}, which earlier releases do not open", path.display());
        }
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
            metadata: state.metadata.clone(),
            is_dirty: false,
            schedule,
            snapshot: None,
            failure: None,
            _lock: lock,
        }
    }

    /// Adds a record, which need not be on disk before the next [`Self::sync`]. A crash may keep only the
    /// first part of a large batch of events.
    pub(crate) fn append(&mut self, record: &Record) -> Result<()> {
        self.append_frames(std::slice::from_ref(record), |segment, seq| {
            let mut done = 0;
            loop {
                segment.push(|out| record.encode(seq, &mut done, out))?;
                if done == record.event_count() {
                    return Ok(());
                }
            }
        })
    }

    /// Adds records of which a crash keeps all or none.
    pub(crate) fn append_together(&mut self, records: &[Record]) -> Result<()> {
        self.append_frames(records, |segment, seq| segment.push(|out| encode_group(seq, records, out)))
    }

    fn append_frames(&mut self, records: &[Record], push: impl FnOnce(&mut Segment, u64) -> Result<()>) -> Result<()> {
        self.guarded(|log| {
            if log.segment.end() - log.segment.start() >= log.segment_size {
                log.roll()?;
            }
            log.is_dirty = true;
            push(&mut log.segment, log.head.seq)?;
            for record in records {
                log.head.seq += record.event_count() as u64;
                log.head.directed |= matches!(record, Record::Directed);
                log.metadata.apply(record);
            }
            Ok(())
        })
    }

    /// Hands all records to the operating system, after which they outlast the process, but not a power cut.
    pub(crate) fn flush(&mut self) -> Result<()> {
        self.guarded(|log| log.segment.flush())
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
        let (catalog, metadata) = (self.catalog.clone(), self.metadata.clone());
        let thread = thread::Builder::new().name("snapshot".into());
        let started = thread.spawn(move || catalog.add_snapshot(head, graph, &metadata));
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
            self.catalog.add_snapshot(head, graph.as_ref(), &self.metadata);
        }
        Ok(())
    }

    /// Takes a snapshot at the start of a new segment, so that all the log before it can go.
    pub(super) fn cut(&mut self, graph: &Graph) -> Result<()> {
        self.guarded(Self::roll)?;
        let head = self.durable_head();
        snapshot::write(&self.catalog.directory, &head, graph, &self.metadata)?;
        self.schedule.restart(head.position, graph);
        self.catalog.prune(head);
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
