//! Finding a directory's newest and oldest state. Nothing here writes.

use super::directory::{Directory, Name};
use super::frame::Frames;
use super::manifest::Scan;
use super::reader::{History, TornTail, check_size};
use super::{Result, State, StorageError, snapshot};

/// How often a reader starts over when a running engine has changed the files under it. Each
/// attempt may read a whole snapshot.
const ATTEMPTS: usize = 16;

/// A directory's newest state, and what was learnt on the way.
pub(super) struct Recovery {
    pub(super) state: State,
    /// The position of the snapshot that served, or 0 if none did.
    pub(super) from: u64,
    /// The number of events in that snapshot.
    pub(super) from_seq: u64,
    /// Where the intact log ends.
    pub(super) end: u64,
    pub(super) torn: Option<TornTail>,
    /// Damage that other files made up for.
    pub(super) notices: Vec<String>,
}

impl Recovery {
    /// `fate` is what was done with a torn tail.
    pub(super) fn announce(&self, fate: &str) {
        self.notices.iter().for_each(|notice| tracing::warn!("{notice}"));
        self.torn.iter().for_each(|torn| torn.announce(fate));
    }
}

/// Runs `read` without the lock: a failure counts only if the files stood still meanwhile.
pub(super) fn beside_writer<T>(directory: &Directory, read: impl Fn(&Directory, &Scan) -> Result<T>) -> Result<T> {
    let mut scan = Scan::take(directory)?;
    for _ in 1..ATTEMPTS {
        let error = match read(directory, &scan) {
            Ok(value) => return Ok(value),
            Err(error) => error,
        };
        let stale = std::mem::replace(&mut scan, Scan::take(directory)?);
        if stale == scan {
            return Err(error);
        }
    }
    read(directory, &scan)
}

/// The state at `position`: a snapshot's, or at 0 the empty graph that the first segment describes.
fn state_at(directory: &Directory, id: u64, position: u64) -> Result<State> {
    match position {
        0 => Ok(Frames::open(directory, Name::Segment(0), id)?.head()?.empty_state()),
        _ => snapshot::read(directory, id, position),
    }
}

pub(super) fn oldest(directory: &Directory, scan: &Scan) -> Result<(State, History)> {
    let base = scan.manifest.layout.base;
    let history = History::open(directory, scan, base)?;
    let state = state_at(directory, scan.manifest.head.id, base)?;
    let history = history.after(state.graph.seq());
    Ok((state, history))
}

/// Replays the log onto the newest snapshot that is intact.
pub(super) fn newest(directory: &Directory, scan: &Scan) -> Result<Recovery> {
    let mut notices = Vec::new();
    let (mut state, from, mut history) = newest_start(directory, scan, &mut notices)?;
    let from_seq = state.graph.seq();
    for error in faults_before(directory, scan, from)? {
        notices.push(format!("{}; a later snapshot has its events, but they cannot be replayed", error.fault()));
    }
    while let Some(record) = history.read()? {
        state.apply(&record);
    }
    let (end, torn) = history.into_end();
    Ok(Recovery { state, from, from_seq, end, torn, notices })
}

fn newest_start(directory: &Directory, scan: &Scan, notices: &mut Vec<String>) -> Result<(State, u64, History)> {
    let base = scan.manifest.layout.base;
    let mut later: Vec<u64> = scan.snapshots().filter(|&position| position > base).collect();
    loop {
        let position = later.pop().unwrap_or(base);
        // The log first, lest a running engine retire it while the snapshot is read.
        let history = History::open(directory, scan, position)?;
        match state_at(directory, scan.manifest.head.id, position) {
            Ok(state) => {
                let history = history.after(state.graph.seq());
                return Ok((state, position, history));
            }
            // One that is missing was retired by a running engine, and there is a newer one to be found.
            Err(error) if position > base && error.is_damage() && !matches!(error, StorageError::Missing { .. }) => {
                notices.push(format!("{}; its events are read from the log instead", error.fault()));
            }
            Err(error) => return Err(error),
        }
    }
}

/// What names and sizes show to be wrong with the history that the snapshot at `position` has replaced.
fn faults_before(directory: &Directory, scan: &Scan, position: u64) -> Result<Vec<StorageError>> {
    let Scan { listing, manifest } = scan;
    let mut faults = Vec::new();
    for extent in manifest.extents().take_while(|extent| extent.end.is_some_and(|end| end <= position)) {
        let name = Name::Segment(extent.start);
        match check_size(directory, extent, position) {
            Ok(()) => {}
            // A running engine has just retired it.
            Err(StorageError::Missing { .. }) if listing.has(name) => {}
            // Bytes past the log's end may be records that the snapshot lacks.
            Err(error)
                if extent.start == manifest.last_segment()
                    && directory.size(name).is_ok_and(|size| extent.start + size > position) =>
            {
                return Err(error);
            }
            Err(error) => faults.push(error),
        }
    }
    let base = Name::Snapshot(manifest.layout.base);
    if (1..position).contains(&manifest.layout.base) && !listing.has(base) {
        faults.extend(directory.size(base).err());
    }
    Ok(faults)
}
