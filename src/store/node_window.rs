//! Letting nodes go that have no edge, and that no event has named for a while.
//!
//! Invariant: once the graph has a time, every node that could go is in the queue, under a time no later
//! than its last naming. Nodes leave in the order of that naming and then of their ids, whatever else
//! the queue holds, so a snapshot need not keep it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Duration;

use super::NodeId;
use crate::time::Time;

#[derive(Clone, Debug, Default)]
pub(super) struct NodeWindow {
    pub(super) micros: i64,
    /// For each slot, the graph's time when an event last named the node. Means nothing before the first time.
    pub(super) named_at: Vec<i64>,
    is_queued: Vec<bool>,
    queue: BinaryHeap<Reverse<(i64, NodeId)>>,
}

impl NodeWindow {
    pub(super) fn new(micros: i64) -> Self {
        Self { micros, ..Self::default() }
    }

    pub(super) fn span(&self) -> Duration {
        Duration::from_micros(self.micros as u64)
    }

    /// Starts the queue anew from `named_at`, with the nodes that could go.
    pub(super) fn requeue(&mut self, nodes: impl IntoIterator<Item = NodeId>) {
        self.queue.clear();
        self.is_queued = vec![false; self.named_at.len()];
        nodes.into_iter().for_each(|node| self.enqueue(node));
    }

    pub(super) fn note_named(&mut self, node: NodeId, now: Option<Time>) {
        if self.named_at.len() <= node as usize {
            self.named_at.resize(node as usize + 1, 0);
            self.is_queued.resize(node as usize + 1, false);
        }
        self.named_at[node as usize] = now.map_or(0, Time::as_micros);
    }

    /// For a node that has no edge.
    pub(super) fn enqueue(&mut self, node: NodeId) {
        if !std::mem::replace(&mut self.is_queued[node as usize], true) {
            self.queue.push(Reverse((self.named_at[node as usize], node)));
        }
    }

    /// No node goes before the graph's time has reached this.
    pub(super) fn next_due(&self) -> Option<i64> {
        self.queue.peek().map(|Reverse((time, _))| time.saturating_add(self.micros))
    }

    /// The next slot that was not named within the window. It may be vacant, or have edges again.
    pub(super) fn pop_due(&mut self, now: Time) -> Option<NodeId> {
        while self.next_due()? <= now.as_micros() {
            let Reverse((time, node)) = self.queue.pop()?;
            self.is_queued[node as usize] = false;
            if time == self.named_at[node as usize] {
                return Some(node);
            }
            self.enqueue(node);
        }
        None
    }
}
