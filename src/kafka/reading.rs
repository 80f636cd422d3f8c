//! Which of a topic's records are read.

use crate::time::Time;

/// The partitions whose number leaves this index when divided by `of`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Share {
    pub(crate) index: usize,
    pub(crate) of: usize,
}

impl Share {
    pub(crate) const ALL: Self = Self { index: 0, of: 1 };

    /// Those among so many.
    pub(super) fn partitions(self, count: i32) -> impl Iterator<Item = i32> {
        (0..count).skip(self.index).step_by(self.of)
    }
}

impl Default for Share {
    fn default() -> Self {
        Self::ALL
    }
}

/// Where a topic without checkpoints starts. A partition that is added later is read whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Start {
    #[default]
    Oldest,
    End,
    /// At each partition's first record whose Kafka timestamp is this or later.
    At(Time),
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reading {
    pub(crate) share: Share,
    pub(crate) start: Start,
    /// Where a partition no longer has its next offset, warn and go on at its oldest record, rather than fail.
    pub(crate) skips_gaps: bool,
    /// End once each partition has been read as far as it reached at the start.
    pub(crate) until_end: bool,
}
