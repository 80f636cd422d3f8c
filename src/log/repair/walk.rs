//! Walking through whatever is left of a log, over and past its damage.

use crate::log::directory::{Directory, Listing, Name};
use crate::log::frame::{Found, Frames};
use crate::log::head::{HEAD_SIZE, Head};
use crate::log::manifest::{Extent, Manifest, is_ours};
use crate::log::reader::is_torn;
use crate::log::record::Entry;
use crate::log::{Result, StorageError};

/// One step of a walk.
pub(super) enum WalkItem {
    Entry(Entry),
    /// The intact head of a segment.
    Head(Head),
    /// Log that cannot be read, from the step's position to `end`; empty if only a head is spoilt.
    Gap {
        end: u64,
        fault: String,
    },
}

/// What a damaged directory still says about itself.
pub(super) struct DamagedLog<'a> {
    pub(super) directory: &'a Directory,
    pub(super) manifest: Result<Manifest>,
    /// The latest intact head, for the directory's id and settings.
    pub(super) head: Head,
    pub(super) snapshots: Vec<u64>,
    extents: Vec<Extent>,
    /// The log was durable at least this far.
    durable: u64,
}

/// Sets damage apart from the errors that must stop a repair.
pub(super) fn tolerate<T>(result: Result<T>) -> Result<Result<T>> {
    match result {
        Err(error) if !error.is_damage() => Err(error),
        other => Ok(other),
    }
}

impl<'a> DamagedLog<'a> {
    pub(super) fn inspect(directory: &'a Directory, listing: &Listing) -> Result<Self> {
        if !is_ours(directory, listing) {
            return Err(StorageError::Foreign { path: directory.path() });
        }
        let manifest = tolerate(Manifest::read(directory))?;
        let head = latest_head(directory, listing)?;
        let known = manifest.as_ref().ok();
        let listed = known.map_or(&[][..], |manifest| &manifest.layout.segments);
        let mut starts: Vec<u64> = listing.segments().filter(|start| listed.last() < Some(start)).collect();
        // A crash can leave a next segment that was never used.
        starts.retain(|&start| start == 0 || !directory.size(Name::Segment(start)).is_ok_and(|size| size <= HEAD_SIZE));
        starts.splice(..0, listed.iter().copied());
        let base = known.map_or(0, |manifest| manifest.layout.base);
        let snapshots: Vec<u64> = listing.snapshots().filter(|&position| position >= base.max(1)).collect();
        let durable = snapshots.iter().copied().fold(known.map_or(0, |manifest| manifest.head.position), u64::max);
        let ends = starts.iter().skip(1).map(|&next| Some(next)).chain([None]);
        let extents = starts.iter().zip(ends).map(|(&start, end)| Extent { start, end }).collect();
        Ok(Self { directory, manifest, head, snapshots, extents, durable })
    }

    /// Where the oldest segment starts that is known of.
    pub(super) fn start(&self) -> u64 {
        self.extents.first().map_or(self.durable, |extent| extent.start)
    }

    /// Calls `visit` with all that lies at or after `from`, and its position.
    pub(super) fn walk(&self, from: u64, mut visit: impl FnMut(u64, WalkItem) -> Result<()>) -> Result<()> {
        for &extent in self.extents.iter().filter(|extent| extent.end.is_none_or(|end| end > from)) {
            let (start, end) = (extent.start.max(from), extent.end.unwrap_or(self.durable));
            match tolerate(Frames::open(self.directory, Name::Segment(extent.start), self.head.id))? {
                Ok(frames) => self.walk_segment(frames, extent, start, &mut visit)?,
                Err(_) if start >= end && self.is_sealed() => {}
                Err(error) => visit(start, WalkItem::Gap { end: end.max(start + 1), fault: error.fault() })?,
            }
        }
        Ok(())
    }

    pub(super) fn is_sealed(&self) -> bool {
        self.manifest.as_ref().is_ok_and(|manifest| manifest.layout.sealed)
    }

    fn walk_segment(
        &self,
        mut frames: Frames,
        extent: Extent,
        from: u64,
        visit: &mut impl FnMut(u64, WalkItem) -> Result<()>,
    ) -> Result<()> {
        if from == extent.start {
            let head = tolerate(frames.head())?;
            visit(from, head.map_or_else(|error| WalkItem::Gap { end: from, fault: error.fault() }, WalkItem::Head))?;
        }
        frames.seek(from);
        let end = extent.end.unwrap_or(self.durable);
        loop {
            let position = frames.position();
            let error = match tolerate(frames.read())? {
                Ok(Found::Frame) => {
                    let fault =
                        || WalkItem::Gap { end: frames.position(), fault: frames.senseless("is no record").fault() };
                    visit(
                        position,
                        Entry::decode(frames.payload(), frames.format).map_or_else(fault, WalkItem::Entry),
                    )?;
                    continue;
                }
                Ok(Found::End) if position >= end => return Ok(()),
                Ok(Found::End) if self.manifest.is_err() && extent.end.is_some() => {
                    StorageError::Missing { path: self.directory.path_of(Name::Segment(position)) }
                }
                Ok(Found::End) => frames.cut_short(),
                // The walk starts at a snapshot that the file no longer reaches.
                Ok(Found::Broken(_)) if position > frames.end() && position >= end && self.is_sealed() => return Ok(()),
                Ok(Found::Broken(error)) if position > frames.end() => error,
                Ok(Found::Broken(error)) => {
                    // Without a manifest the log may have been sealed, so nothing passes for torn.
                    if self.manifest.is_ok() && is_torn(&mut frames, extent, self.durable).unwrap_or(false) {
                        return Ok(());
                    }
                    error
                }
                Err(error) => error,
            };
            if !matches!(tolerate(frames.skip_to_header())?, Ok(Some(_))) {
                return visit(position, WalkItem::Gap { end: end.max(frames.end()), fault: error.fault() });
            }
            visit(position, WalkItem::Gap { end: frames.position(), fault: error.fault() })?;
        }
    }
}

/// The manifest's head or else the first intact one settles the id; the latest with that id is returned.
fn latest_head(directory: &Directory, listing: &Listing) -> Result<Head> {
    let mut latest: Option<Head> = None;
    for &name in listing.names.iter().filter(|name| **name == Name::Manifest || name.position().is_some()) {
        if let Ok(head) = tolerate(Frames::open(directory, name, 0).and_then(|mut frames| frames.any_head()))?
            && latest.is_none_or(|latest| head.id == latest.id && head.position > latest.position)
        {
            latest = Some(head);
        }
    }
    latest.ok_or_else(|| {
        let cause = std::io::Error::other("no file has an intact head, so nothing can be salvaged");
        StorageError::Io { path: directory.path(), error: cause }
    })
}
