//! The files that a writer has, shared between its own thread and the one that takes a snapshot.

use std::ops::Deref;

use parking_lot::Mutex;

use super::directory::{Directory, Listing, Name};
use super::head::Head;
use super::manifest::{Layout, Manifest};
use super::metadata::Metadata;
use super::{Result, policy, snapshot};
use crate::store::Graph;

pub(super) struct Catalog {
    pub(super) directory: Directory,
    retain: Option<u64>,
    /// Held while the manifest is written, and never across other disk work.
    manifest: Mutex<Manifest>,
}

impl Catalog {
    pub(super) fn new(directory: &Directory, manifest: Manifest, retain: Option<u64>) -> Self {
        Self { directory: directory.clone(), retain, manifest: Mutex::new(manifest) }
    }

    /// Records that the log is durable up to `head`, and a change of its layout.
    pub(super) fn commit(&self, head: Head, edit: impl FnOnce(&mut Layout)) -> Result<()> {
        let mut manifest = self.manifest.lock();
        let mut next = manifest.clone();
        // The snapshot's thread may bring an older point than the writer's has.
        if head.position >= next.head.position {
            next.head = head;
        }
        edit(&mut next.layout);
        next.write(&self.directory)?;
        *manifest = next;
        Ok(())
    }

    /// Takes the snapshot at `head`, up to which the log must be durable, and returns its size.
    /// A failure costs only a notice, as the log has everything.
    pub(super) fn add_snapshot(
        &self,
        head: Head,
        graph: impl Deref<Target = Graph>,
        metadata: &Metadata,
    ) -> Option<u64> {
        let written = snapshot::write(&self.directory, &head, graph, metadata);
        let size = written.inspect_err(|error| tracing::warn!("no snapshot was taken: {error}")).ok()?;
        self.prune(head);
        Some(size)
    }

    /// Removes the snapshots and segments that are no longer wanted. The newest snapshot must be
    /// durable, and the log up to `head`. What cannot be removed now is tried again next time.
    pub(super) fn prune(&self, head: Head) {
        if let Err(error) = self.try_prune(head) {
            tracing::warn!("old files were not removed: {error}");
        }
    }

    fn try_prune(&self, head: Head) -> Result<()> {
        let listing = self.directory.list()?;
        let mut layout = self.manifest.lock().layout.clone();
        let old_base = layout.base;
        let unwanted = retire(&mut layout, &listing, u64::MAX, self.retain);
        if layout.base != old_base {
            self.commit(head, |current| current.start_at(layout.base))?;
        }
        unwanted.into_iter().try_for_each(|name| self.directory.remove(name))
    }
}

/// Moves the layout's base on as far as `retain` asks, by the snapshots up to `newest`. Returns the files
/// that are then no longer wanted.
pub(super) fn retire(layout: &mut Layout, listing: &Listing, newest: u64, retain: Option<u64>) -> Vec<Name> {
    let snapshots: Vec<u64> =
        listing.snapshots().filter(|position| (layout.base..=newest).contains(position)).collect();
    let (base, kept) = policy::keep(layout.base, &snapshots, retain);
    layout.start_at(base);
    let segments = listing.segments().filter(|&start| start < layout.segments[0]).map(Name::Segment);
    let snapshots = listing.snapshots().filter(|position| *position <= newest && !kept.contains(position));
    segments.chain(snapshots.map(Name::Snapshot)).collect()
}
