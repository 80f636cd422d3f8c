//! An interval for each node, with the edits that every method shares and the means to undo them.
//!
//! Invariant: `total` is the sum of the spans. Whether all contacts are covered is the caller's
//! business; [`Cover::trim`] never uncovers one.

use crate::store::NodeId;
use crate::timeline::instance::{Contact, Incidence, Instance, Interval, Row, Total, total_span};

/// A row look-up costs about as much as passing so many incidences.
pub(crate) const LOOKUP_WORK: u64 = 24;

#[derive(Clone, Debug, Default)]
pub(crate) struct Cover {
    intervals: Vec<Interval>,
    total: Total,
    /// The intervals that edits replaced, oldest first; one for a node since the last checkpoint.
    trail: Vec<(NodeId, Interval)>,
    /// Where in the trail each node was last written. May be stale.
    written_at: Vec<u32>,
    checkpoint: usize,
    /// Incidences looked at so far: the measure of effort.
    pub(crate) work: u64,
}

impl Cover {
    pub(crate) fn new(intervals: Vec<Interval>) -> Self {
        Self { total: total_span(&intervals), written_at: vec![0; intervals.len()], intervals, ..Self::default() }
    }

    /// The intervals, extended to any contact that they miss and then trimmed, the sparsest node first.
    pub(crate) fn completed(instance: &Instance, intervals: Vec<Interval>) -> Self {
        let mut cover = Self::new(intervals);
        instance.contacts.iter().for_each(|&contact| cover.extend_cheaper(&instance.rows, contact));
        let rate = |row: &Row| row.len() as f64 / (row.range().span() as f64 + 1.0);
        let mut order: Vec<(f64, NodeId)> = instance.nodes().map(|(node, row)| (rate(row), node)).collect();
        order.sort_by(|one, other| one.0.total_cmp(&other.0));
        order.into_iter().for_each(|(_, node)| cover.trim(&instance.rows, node));
        cover.commit();
        cover
    }

    #[inline]
    pub(crate) fn of(&self, node: NodeId) -> Interval {
        self.intervals[node as usize]
    }

    pub(crate) fn intervals(&self) -> &[Interval] {
        &self.intervals
    }

    pub(crate) fn into_intervals(self) -> Vec<Interval> {
        self.intervals
    }

    pub(crate) fn total(&self) -> Total {
        self.total
    }

    pub(crate) fn grow_to(&mut self, nodes: usize) {
        self.intervals.resize(nodes, Interval::EMPTY);
        self.written_at.resize(nodes, 0);
    }

    #[inline]
    pub(crate) fn set(&mut self, node: NodeId, interval: Interval) {
        let old = self.replace(node, interval);
        let at = self.written_at[node as usize] as usize;
        if at < self.checkpoint || self.trail.get(at).is_none_or(|entry| entry.0 != node) {
            self.written_at[node as usize] = self.trail.len() as u32;
            self.trail.push((node, old));
        }
    }

    #[inline]
    fn replace(&mut self, node: NodeId, interval: Interval) -> Interval {
        let old = std::mem::replace(&mut self.intervals[node as usize], interval);
        self.total += Total::from(interval.span() - old.span());
        old
    }

    /// A position in the trail to which [`Self::undo`] can return.
    pub(crate) fn checkpoint(&mut self) -> usize {
        self.checkpoint = self.trail.len();
        self.checkpoint
    }

    pub(crate) fn undo(&mut self, checkpoint: usize) {
        while self.trail.len() > checkpoint
            && let Some((node, old)) = self.trail.pop()
        {
            self.replace(node, old);
        }
        self.checkpoint = checkpoint;
    }

    pub(crate) fn trail(&self) -> &[(NodeId, Interval)] {
        &self.trail
    }

    /// Forgets the trail.
    pub(crate) fn commit(&mut self) {
        self.trail.clear();
        self.checkpoint = 0;
    }

    /// Whether the other end leaves this incidence to the row's own node.
    #[inline]
    pub(crate) fn is_left(&self, incidence: &Incidence) -> bool {
        !self.of(incidence.other).contains(incidence.time)
    }

    /// Shrinks the node's interval to the incidences that no one else covers.
    pub(crate) fn trim(&mut self, rows: &[Row], node: NodeId) {
        let old = self.of(node);
        let held = rows[node as usize].during(old);
        let (trimmed, kept) = match held.iter().position(|incidence| self.is_left(incidence)) {
            None => (Interval::EMPTY, 0),
            Some(first) => {
                let last = held.iter().rposition(|incidence| self.is_left(incidence)).unwrap_or(first);
                (Interval { start: held[first].time, end: held[last].time }, last - first)
            }
        };
        self.work += LOOKUP_WORK + (held.len() - kept) as u64;
        if trimmed != old {
            self.set(node, trimmed);
        }
    }

    /// Covers the contact, if need be, by the end whose span grows less.
    pub(crate) fn extend_cheaper(&mut self, rows: &[Row], contact: Contact) {
        // On a tie, the node with fewer contacts has less use for its free instant.
        self.extend_by(contact, |node, old, new| (new.span() - old.span(), rows[node as usize].len()));
    }

    /// Covers the contact, if need be, by the end at the lower `cost` of node, old and new interval.
    pub(crate) fn extend_by<K: Ord>(&mut self, contact: Contact, cost: impl Fn(NodeId, Interval, Interval) -> K) {
        if !contact.is_covered(&self.intervals) {
            let [one, other] = contact.ends;
            let node =
                std::cmp::min_by_key(one, other, |&end| cost(end, self.of(end), self.of(end).with(contact.time)));
            self.set(node, self.of(node).with(contact.time));
        }
    }
}
