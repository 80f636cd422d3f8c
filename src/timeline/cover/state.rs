//! Intervals for each node, with the means to undo edits to them.
//!
//! Invariant: `total` is the sum of their costs, which are their spans unless the allowance has a free
//! span. Whether all contacts are covered is the caller's business; [`Cover::trim`] never uncovers one.

use super::edit::{Allowance, Editable};
use crate::store::NodeId;
use crate::timeline::instance::{Contact, Incidence, Instance, Interval, Row, Total};

#[derive(Clone, Debug)]
pub(crate) struct Cover<I = Interval> {
    intervals: Vec<I>,
    allowance: Allowance,
    total: Total,
    /// The intervals that edits replaced, oldest first; once for a node since the last checkpoint.
    trail: Vec<(NodeId, I)>,
    /// Where in the trail each node was last written. May be stale.
    written_at: Vec<u32>,
    checkpoint: usize,
    /// Incidences looked at so far: the measure of effort.
    pub(crate) work: u64,
}

impl Cover {
    /// [`Self::complete`], for one interval a node.
    pub(crate) fn completed(instance: &Instance, intervals: Vec<Interval>) -> Self {
        Self::new(intervals, Allowance::ONE).complete(instance)
    }
}

impl<I: Editable> Cover<I> {
    pub(crate) fn new(intervals: Vec<I>, allowance: Allowance) -> Self {
        let total = intervals.iter().map(|own| Total::from(own.cost(allowance))).sum();
        let written_at = vec![0; intervals.len()];
        Self { intervals, allowance, total, trail: Vec::new(), written_at, checkpoint: 0, work: 0 }
    }

    /// Extends the intervals to any contact that they miss and then trims them, the sparsest node first.
    pub(crate) fn complete(mut self, instance: &Instance) -> Self {
        instance.contacts.iter().for_each(|&contact| self.extend_cheaper(&instance.rows, contact));
        let rate = |row: &Row| row.len() as f64 / (row.range().span() as f64 + 1.0);
        let mut order: Vec<(f64, NodeId)> = instance.nodes().map(|(node, row)| (rate(row), node)).collect();
        order.sort_by(|one, other| one.0.total_cmp(&other.0));
        order.into_iter().for_each(|(_, node)| self.trim(&instance.rows, node));
        self.commit();
        self
    }

    #[inline]
    pub(crate) fn of(&self, node: NodeId) -> &I {
        &self.intervals[node as usize]
    }

    pub(crate) fn intervals(&self) -> &[I] {
        &self.intervals
    }

    pub(crate) fn into_intervals(self) -> Vec<I> {
        self.intervals
    }

    pub(crate) fn allowance(&self) -> Allowance {
        self.allowance
    }

    pub(crate) fn total(&self) -> Total {
        self.total
    }

    pub(crate) fn grow_to(&mut self, nodes: usize) {
        self.intervals.resize_with(nodes, I::default);
        self.written_at.resize(nodes, 0);
    }

    #[inline]
    pub(crate) fn set(&mut self, node: NodeId, intervals: I) {
        let old = self.replace(node, intervals);
        if self.enters_trail(node) {
            self.trail.push((node, old));
        }
    }

    /// Has the node cover `time` too.
    #[inline]
    pub(crate) fn extend(&mut self, node: NodeId, time: i64) {
        if self.enters_trail(node) {
            self.trail.push((node, self.of(node).clone()));
        }
        let own = &mut self.intervals[node as usize];
        let before = own.cost(self.allowance);
        own.reach(time, self.allowance);
        self.total += Total::from(own.cost(self.allowance) - before);
        self.work += own.handling_work();
    }

    /// Whether this is the node's first edit since the checkpoint, which the caller must then push.
    #[inline]
    fn enters_trail(&mut self, node: NodeId) -> bool {
        let at = self.written_at[node as usize] as usize;
        let is_first = at < self.checkpoint || self.trail.get(at).is_none_or(|entry| entry.0 != node);
        if is_first {
            self.written_at[node as usize] = self.trail.len() as u32;
        }
        is_first
    }

    #[inline]
    fn replace(&mut self, node: NodeId, intervals: I) -> I {
        self.total += Total::from(intervals.cost(self.allowance) - self.of(node).cost(self.allowance));
        self.work += intervals.handling_work();
        std::mem::replace(&mut self.intervals[node as usize], intervals)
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

    pub(crate) fn trail(&self) -> &[(NodeId, I)] {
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
        !self.of(incidence.other).covers(incidence.time)
    }

    /// Shrinks the node's intervals to the incidences that no one else covers.
    pub(crate) fn trim(&mut self, rows: &[Row], node: NodeId) {
        self.trim_near(rows, node, Interval::ALWAYS);
    }

    /// [`Self::trim`], for the intervals that meet `near`.
    pub(crate) fn trim_near(&mut self, rows: &[Row], node: NodeId, near: Interval) {
        let (old, mut work) = (self.of(node), self.of(node).handling_work());
        let trimmed = old.trimmed(&rows[node as usize], near, self.allowance, |held| self.is_left(held), &mut work);
        if trimmed != *old {
            self.set(node, trimmed);
        }
        self.work += work;
    }

    /// Covers the contact, if need be, by the end whose cost grows less.
    pub(crate) fn extend_cheaper(&mut self, rows: &[Row], contact: Contact) {
        let allowance = self.allowance;
        // On a tie, the node with fewer contacts has less use for its free instants.
        self.extend_by(contact, |node, old, new| {
            (new.cost(allowance) - old.cost(allowance), rows[node as usize].len())
        });
    }

    /// Covers the contact, if need be, by the end at the lower `price` of node, old and new intervals.
    pub(crate) fn extend_by<K: Ord>(&mut self, contact: Contact, price: impl Fn(NodeId, &I, &I) -> K) {
        if !contact.is_covered(&self.intervals) {
            let [one, other] = contact.ends.map(|end| {
                let mut extended = self.of(end).clone();
                extended.reach(contact.time, self.allowance);
                (end, extended)
            });
            let (node, extended) = std::cmp::min_by_key(one, other, |(end, new)| price(*end, self.of(*end), new));
            self.set(node, extended);
        }
    }
}
