//! When to take a snapshot, and which snapshots and how much log to keep.

use crate::store::Graph;

/// Fewer events than this replay in a fraction of a second.
const LEAST_EVENTS: u64 = 1 << 20;
/// The same in bytes, for a log of huge events or of refreshes.
const LEAST_BYTES: u64 = 64 << 20;
/// The log grows by this many times the last snapshot before the next, which keeps the cost of
/// snapshots a small, constant share of each event's.
const SPACING: u64 = 4;
/// With a limit on history, it is given up in so many steps: more overshoot the limit less, in more files.
const SEGMENTS_RETAINED: u64 = 4;
/// Replaying an event costs about as much as writing this many nodes or edges to a snapshot.
const REPLAY_COST: u64 = 8;
/// A closing snapshot saves the next start nothing noticeable for fewer events than this.
const LEAST_CLOSING_EVENTS: u64 = 4096;
/// The least and the most. Small segments let history go in finer steps, but each costs three syncs.
const SEGMENT_SIZES: (u64, u64) = (4 << 10, 64 << 20);

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LogOptions {
    /// Events between snapshots; by default chosen from the size of the graph.
    pub(crate) snapshot_every: Option<u64>,
    /// The most bytes of history to keep behind the newest snapshot; by default all.
    pub(crate) retain: Option<u64>,
}

impl LogOptions {
    /// The size at which a segment is closed. History is given up a segment at a time.
    pub(super) fn segment_size(&self) -> u64 {
        let (least, most) = SEGMENT_SIZES;
        self.retain.map_or(most, |retain| (retain / SEGMENTS_RETAINED).clamp(least, most))
    }
}

/// Roughly what a snapshot costs, counted in what one event can add.
fn weight(graph: &Graph) -> u64 {
    (graph.node_bound() + graph.edge_bound().max(graph.contact_count())) as u64
}

/// The last snapshot that was begun, from which the next is timed.
pub(super) struct SnapshotSchedule {
    pub(super) options: LogOptions,
    seq: u64,
    position: u64,
    weight: u64,
    pub(super) bytes: u64,
}

impl SnapshotSchedule {
    /// Times the next snapshot from one of `seq` events at `position`, which has grown into `graph`.
    pub(super) fn new(options: LogOptions, seq: u64, position: u64, graph: &Graph) -> Self {
        Self { options, seq, position, weight: weight(graph).min(seq), bytes: 0 }
    }

    pub(super) fn restart(&mut self, position: u64, graph: &Graph) {
        (self.seq, self.position, self.weight) = (graph.seq(), position, weight(graph));
    }

    pub(super) fn is_due(&self, seq: u64, position: u64) -> bool {
        let (events, bytes) = (seq - self.seq, position - self.position);
        let is_due = match self.options.snapshot_every {
            Some(every) => events >= every.max(1),
            None => events >= LEAST_EVENTS.max(SPACING * self.weight) || bytes >= LEAST_BYTES.max(SPACING * self.bytes),
        };
        // Only a snapshot lets history go, but one is not worth less log than its own size.
        is_due || self.options.retain.is_some_and(|retain| bytes >= (retain / 2).max(self.bytes).max(SEGMENT_SIZES.0))
    }

    /// Whether a snapshot at a clean exit costs less than it saves the next start.
    pub(super) fn pays_at_close(&self, position: u64, graph: &Graph) -> bool {
        self.is_due(graph.seq(), position)
            || graph.seq() - self.seq >= LEAST_CLOSING_EVENTS.max(weight(graph) / REPLAY_COST)
    }
}

/// The new base of the history, and those of the ascending `snapshots` to keep.
///
/// The base moves to the oldest snapshot within `retain` bytes of the newest. Kept are the base,
/// the two newest, and later candidates for the base, half of `retain` apart.
pub(super) fn keep(base: u64, snapshots: &[u64], retain: Option<u64>) -> (u64, Vec<u64>) {
    let (retain, newest) = (retain.unwrap_or(u64::MAX), snapshots.last().copied().unwrap_or(base));
    let is_within = |position: &u64| newest - position <= retain;
    let base = [base].iter().chain(snapshots).copied().find(is_within).unwrap_or(newest);
    let mut candidate = base;
    let kept = snapshots.iter().enumerate().filter(|&(_, &position)| position >= base).filter(|&(index, &position)| {
        let is_candidate = position == base || position - candidate >= retain / 2;
        if is_candidate {
            candidate = position;
        }
        is_candidate || index + 2 >= snapshots.len()
    });
    (base, kept.map(|(_, &position)| position).collect())
}
