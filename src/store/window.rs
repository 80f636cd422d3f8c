//! The queue of timestamps waiting to leave the sliding window.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::EdgeId;
use crate::time::Time;

/// An entry is only a reminder to look at an edge slot, so one left by a removed edge is harmless.
#[derive(Clone, Debug, Default)]
pub(super) struct Window {
    pub(super) micros: i64,
    /// Most streams are nearly sorted, and a queue is much cheaper than a heap.
    pub(super) in_order: VecDeque<(Time, EdgeId)>,
    pub(super) stragglers: BinaryHeap<Reverse<(Time, EdgeId)>>,
}

impl Window {
    /// Times at or before this many microseconds have expired.
    pub(super) fn cutoff(&self, now: Time) -> i64 {
        now.as_micros().saturating_sub(self.micros)
    }

    pub(super) fn enqueue(&mut self, time: Time, edge: EdgeId) {
        if self.in_order.back().is_none_or(|&(last, _)| last <= time) {
            self.in_order.push_back((time, edge));
        } else {
            self.stragglers.push(Reverse((time, edge)));
        }
    }

    /// No timestamp goes before the graph's time has reached this.
    pub(super) fn next_due(&self) -> Option<i64> {
        let oldest = self.in_order.front().into_iter().chain(self.stragglers.peek().map(|Reverse(entry)| entry)).min();
        oldest.map(|(time, _)| time.as_micros().saturating_add(self.micros))
    }

    pub(super) fn pop_due(&mut self, cutoff: i64) -> Option<EdgeId> {
        if let Some((_, edge)) = self.in_order.pop_front_if(|(time, _)| time.as_micros() <= cutoff) {
            return Some(edge);
        }
        let &Reverse((time, edge)) = self.stragglers.peek()?;
        (time.as_micros() <= cutoff).then(|| {
            self.stragglers.pop();
            edge
        })
    }
}
