//! How far a partition has been read, and that as a checkpoint.

use serde::{Deserialize, Serialize};

use crate::json;
use crate::store::Checkpoint;

/// Tells a record from the one at its offset in a topic that was deleted and made again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct RecordId {
    pub(super) offset: i64,
    pub(super) timestamp: i64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cursor {
    /// The offset to read next.
    pub(super) next: i64,
    /// The last record that was read. It is fetched again at each assignment, to see that it is still the same.
    pub(super) last: Option<RecordId>,
    /// Whether a checkpoint says all of the above.
    pub(super) is_stored: bool,
    /// The partition has other records than those that were read.
    pub(super) is_replaced: bool,
    pub(super) has_reached_end: bool,
}

impl Cursor {
    pub(super) fn at(next: i64) -> Self {
        Self { next, ..Self::default() }
    }

    pub(super) fn restore(checkpoint: &Checkpoint) -> Self {
        let last = serde_json::from_str(&checkpoint.detail).ok().flatten();
        Self { last, is_stored: true, ..Self::at(checkpoint.offset as i64) }
    }

    /// Whether the record is yet to be read.
    #[inline]
    pub(super) fn admits(&mut self, record: RecordId) -> bool {
        self.is_replaced |= self.last.is_some_and(|last| last.offset == record.offset && last != record);
        record.offset >= self.next && !self.is_replaced
    }

    #[inline]
    pub(super) fn pass(&mut self, record: RecordId) {
        (self.next, self.last, self.is_stored) = (record.offset + 1, Some(record), false);
    }

    pub(super) fn checkpoint(&self, source: String) -> Checkpoint {
        Checkpoint { source, offset: self.next as u64, detail: json::line(&self.last) }
    }
}
