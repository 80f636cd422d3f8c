//! The manifest, which says what the log consists of, and a directory's standing by it.

use std::io::Read;

use serde::{Deserialize, Serialize};

use super::codec::COMPACT;
use super::directory::{Directory, Listing, Name};
use super::format::MAGIC;
use super::frame::{FrameBuffer, Frames};
use super::head::{HEAD_SIZE, Head};
use super::{Result, StorageError};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Manifest {
    /// A point up to which the log is durable; its end, if it is sealed.
    pub(super) head: Head,
    pub(super) layout: Layout,
}

/// Part of the format: the order of the fields must never change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Layout {
    pub(super) sealed: bool,
    /// Where the history starts: at a snapshot's position, or at 0 with an empty graph.
    pub(super) base: u64,
    /// Where each segment starts, ascending. Each ends where the next starts. Never empty.
    pub(super) segments: Vec<u64>,
}

impl Layout {
    /// Lets the history start at `base`, without the segments that end by then.
    pub(super) fn start_at(&mut self, base: u64) {
        self.base = base;
        self.segments.drain(..self.segments.partition_point(|&start| start <= base) - 1);
    }
}

/// A segment's place in the log.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    pub(super) start: u64,
    /// Unknown for the last segment of an unsealed log.
    pub(super) end: Option<u64>,
}

impl Manifest {
    pub(super) fn read(directory: &Directory) -> Result<Self> {
        let mut frames = Frames::open(directory, Name::Manifest, 0)?;
        let head = frames.head()?;
        frames.require()?;
        let is_sound = |Layout { base, segments, .. }: &Layout| {
            segments.first().is_some_and(|first| first <= base)
                && segments.iter().chain([&head.position]).is_sorted_by(|a, b| a.saturating_add(HEAD_SIZE) <= **b)
                && *base <= head.position
        };
        let layout = COMPACT.whole(frames.payload()).filter(is_sound);
        Ok(Self { head, layout: layout.ok_or_else(|| frames.senseless("is no list of segments"))? })
    }

    pub(super) fn write(&self, directory: &Directory) -> Result<()> {
        directory.publish(Name::ManifestDraft, Name::Manifest, |sink| {
            let mut buffer = FrameBuffer::with_head(&self.head, Name::Manifest);
            buffer.push(0, |out| COMPACT.put(out, &self.layout))?;
            sink.append(buffer.bytes())
        })
    }

    pub(super) fn last_segment(&self) -> u64 {
        self.layout.segments.last().copied().unwrap_or(0)
    }

    pub(super) fn extents(&self) -> impl Iterator<Item = Extent> {
        let Layout { sealed, segments, .. } = &self.layout;
        let ends = segments.iter().skip(1).map(|&next| Some(next)).chain([sealed.then_some(self.head.position)]);
        segments.iter().zip(ends).map(|(&start, end)| Extent { start, end })
    }
}

/// Whether the directory holds no more than an interrupted first start can leave.
pub(super) fn is_unused(directory: &Directory, listing: &Listing) -> bool {
    let is_harmless = |&name: &Name| match name {
        Name::Lock | Name::ManifestDraft => true,
        Name::Segment(0) => directory.size(name).is_ok_and(|size| size <= HEAD_SIZE),
        _ => false,
    };
    !listing.has_other_files && listing.names.iter().all(is_harmless)
}

/// Whether an engine has used the directory, however little is left of its work.
pub(super) fn is_ours(directory: &Directory, listing: &Listing) -> bool {
    let has_our_manifest = || {
        let mut magic = [0; MAGIC.len()];
        directory.read(Name::Manifest).is_ok_and(|mut file| file.read_exact(&mut magic).is_ok()) && magic == *MAGIC
    };
    listing.names.iter().any(|name| name.position().is_some()) || has_our_manifest()
}

/// A directory's files and manifest, seen at about one moment.
#[derive(Debug, PartialEq)]
pub(super) struct Scan {
    pub(super) listing: Listing,
    pub(super) manifest: Manifest,
}

impl Scan {
    pub(super) fn take(directory: &Directory) -> Result<Self> {
        // In this order, so that the manifest covers every listed snapshot even beside a writer.
        let listing = directory.list()?;
        if listing.has(Name::Repairing) {
            return Err(StorageError::Unfinished { path: directory.path() });
        }
        if !is_ours(directory, &listing) {
            return Err(StorageError::Foreign { path: directory.path() });
        }
        let manifest = Manifest::read(directory)?;
        let unlisted = listing.segments().filter(|&start| start > manifest.last_segment()).map(Name::Segment);
        for name in unlisted {
            // A running engine may have listed and used the segment just now.
            if directory.size(name).is_ok_and(|size| size > HEAD_SIZE) && Manifest::read(directory)? == manifest {
                return Err(directory.damaged(Name::Manifest, format!("it is older than {name}")));
            }
        }
        Ok(Self { listing, manifest })
    }

    /// The positions of the snapshots within the history, ascending.
    pub(super) fn snapshots(&self) -> impl Iterator<Item = u64> {
        self.listing.snapshots().filter(|&position| position >= self.manifest.layout.base.max(1))
    }

    /// How far the log is known to have been durable, without reading it.
    pub(super) fn durable(&self) -> u64 {
        self.snapshots().fold(self.manifest.head.position, u64::max)
    }
}
