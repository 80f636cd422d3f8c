//! Reading the log's records in order, and telling a torn tail from damage.

use std::collections::VecDeque;
use std::path::PathBuf;

use super::directory::{Directory, Name};
use super::frame::{Found, Frames};
use super::manifest::{Extent, Manifest, Scan};
use super::record::{Entry, Record};
use super::{Result, StorageError};

/// So many segments are opened at the outset, and stay readable if a running engine retires them.
/// Each costs a file descriptor.
const OPEN_AHEAD: usize = 64;

/// Bytes at the log's end that were never synced and are not whole.
#[derive(Debug)]
pub(super) struct TornTail {
    path: PathBuf,
    bytes: u64,
    seq: u64,
}

impl TornTail {
    /// `fate` is what was done with the bytes.
    pub(super) fn announce(&self, fate: &str) {
        let Self { path, bytes, seq } = self;
        tracing::warn!("{}: {fate} {bytes} bytes of an unfinished write after event {seq}", path.display());
    }
}

/// Whether the broken bytes at the reader's position may be an unfinished write. They may not if
/// the segment was complete, if they lie before `durable`, or if a later frame vouches for them.
pub(super) fn is_torn(frames: &mut Frames, extent: Extent, durable: u64) -> Result<bool> {
    Ok(extent.end.is_none() && frames.position() >= durable && !frames.is_vouched_for()?)
}

/// Checks that a segment is there and as long as it must be.
pub(super) fn check_size(directory: &Directory, extent: Extent, durable: u64) -> Result<()> {
    let name = Name::Segment(extent.start);
    let (size, expected) = (directory.size(name)?, extent.end.unwrap_or(durable) - extent.start);
    if size < expected {
        Err(directory.damaged(name, format!("it is cut short, to {size} of {expected} bytes")))
    } else if size > expected && extent.end.is_some() {
        Err(directory.damaged(name, format!("it has {size} bytes, but was closed with {expected}")))
    } else {
        Ok(())
    }
}

/// The records after some state. It ends after its first error.
pub(crate) struct History {
    directory: Directory,
    id: u64,
    durable: u64,
    /// The segment being read, and those after it.
    segments: VecDeque<(Extent, Option<Frames>)>,
    /// Just past the last frame that was read.
    position: u64,
    seq: u64,
    /// What is left of the last frame.
    unread: std::vec::IntoIter<Record>,
    torn: Option<TornTail>,
}

impl History {
    /// The log from `position` on. [`Self::after`] has to say how many events came before.
    pub(super) fn open(directory: &Directory, scan: &Scan, position: u64) -> Result<Self> {
        let (id, durable) = (scan.manifest.head.id, scan.durable());
        if scan.manifest.layout.sealed && durable > scan.manifest.head.position {
            return Err(directory.damaged(Name::Manifest, format!("it is older than {}", Name::Snapshot(durable))));
        }
        let mut segments = VecDeque::new();
        for extent in scan.manifest.extents().filter(|extent| extent.end.is_none_or(|end| end > position)) {
            check_size(directory, extent, durable)?;
            let frames = (segments.len() < OPEN_AHEAD).then(|| open_segment(directory, id, extent, position));
            segments.push_back((extent, frames.transpose()?));
        }
        Ok(Self {
            directory: directory.clone(),
            id,
            durable,
            segments,
            position,
            seq: 0,
            unread: Default::default(),
            torn: None,
        })
    }

    pub(super) fn after(self, seq: u64) -> Self {
        Self { seq, ..self }
    }

    /// Once all is read: where the intact log ends, and what lies beyond.
    pub(super) fn into_end(self) -> (u64, Option<TornTail>) {
        (self.position, self.torn)
    }

    pub(super) fn read(&mut self) -> Result<Option<Record>> {
        while self.unread.len() == 0
            && let Some((extent, slot)) = self.segments.front_mut()
        {
            let frames = match slot {
                Some(frames) => frames,
                None => slot.insert(open_late(&self.directory, self.id, *extent)?),
            };
            let found = frames.read()?;
            self.position = frames.position();
            match found {
                Found::Frame => {
                    let entry = Entry::decode(frames.payload(), frames.format)
                        .ok_or_else(|| frames.senseless("is no record"))?;
                    if entry.seq != self.seq {
                        return Err(frames.senseless(&format!("follows event {}, not {}", entry.seq, self.seq)));
                    }
                    self.seq = entry.next_seq();
                    self.unread = entry.records.into_iter();
                }
                Found::End => _ = self.segments.pop_front(),
                Found::Broken(error) => {
                    if !is_torn(frames, *extent, self.durable)? {
                        return Err(error);
                    }
                    let path = self.directory.path_of(Name::Segment(extent.start));
                    self.torn = Some(TornTail { path, bytes: frames.end() - self.position, seq: self.seq });
                    self.segments.clear();
                }
            }
        }
        Ok(self.unread.next())
    }
}

fn open_segment(directory: &Directory, id: u64, extent: Extent, position: u64) -> Result<Frames> {
    let mut frames = Frames::open(directory, Name::Segment(extent.start), id)?;
    frames.head()?;
    frames.seek(position);
    Ok(frames)
}

/// Opens a segment that was there at the outset, when a running engine may have retired it since.
fn open_late(directory: &Directory, id: u64, extent: Extent) -> Result<Frames> {
    open_segment(directory, id, extent, 0).map_err(|error| {
        if Manifest::read(directory).is_ok_and(|now| !now.layout.segments.contains(&extent.start)) {
            let cause = std::io::Error::other("the engine's --retain removed it before it was read; read a copy");
            return StorageError::Io { path: directory.path_of(Name::Segment(extent.start)), error: cause };
        }
        error
    })
}

impl Iterator for History {
    type Item = Result<Record>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = self.read();
        if next.is_err() {
            self.segments.clear();
        }
        self.torn.take().inspect(|torn| torn.announce("ignored"));
        next.transpose()
    }
}
