//! The intervals as last reported, ranked by each node's longest, and the changes since.
//!
//! Names are kept here because a removed node's id has lost its name by the time it is reported.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::event::Text;
use crate::store::{Graph, NodeId};
use crate::timeline::instance::Intervals;
use crate::timeline::solution::Changes;

#[derive(Default)]
pub(super) struct Reported<I> {
    /// By node id; `None` for a node without an interval.
    entries: Vec<Option<(Text, I)>>,
    ranking: BTreeSet<(Reverse<i64>, NodeId)>,
    /// For each name that was written since the last report, its intervals then and now.
    edits: BTreeMap<Text, [I; 2]>,
}

impl<I: Intervals> Reported<I> {
    pub(super) fn active(&self) -> usize {
        self.ranking.len()
    }

    pub(super) fn longest_first(&self) -> impl Iterator<Item = NodeId> {
        self.ranking.iter().map(|&(_, node)| node)
    }

    pub(super) fn write(&mut self, graph: &Graph, node: NodeId, intervals: &I) {
        self.entries.resize(self.entries.len().max(node as usize + 1), None);
        if self.entries[node as usize].as_ref().map_or(&[][..], |entry| entry.1.list()) == intervals.list() {
            return;
        }
        self.erase(node);
        if !intervals.list().is_empty() {
            let name = Text::from(graph.name(node));
            self.edits.entry(name.clone()).or_default()[1] = intervals.clone();
            self.ranking.insert((Reverse(intervals.longest()), node));
            self.entries[node as usize] = Some((name, intervals.clone()));
        }
    }

    pub(super) fn erase(&mut self, node: NodeId) {
        if let Some((name, old)) = self.entries.get_mut(node as usize).and_then(Option::take) {
            self.ranking.remove(&(Reverse(old.longest()), node));
            self.edits.entry(name).or_insert([old, I::default()])[1] = I::default();
        }
    }

    pub(super) fn erase_all(&mut self) {
        (0..self.entries.len() as NodeId).for_each(|node| self.erase(node));
    }

    /// The net changes since the last call, in order of name.
    pub(super) fn report(&mut self) -> Changes {
        let mut changes = Changes::default();
        for (name, [then, now]) in std::mem::take(&mut self.edits) {
            match (then.list().is_empty(), now.list().is_empty()) {
                (true, false) => changes.entered.push(name.into()),
                (false, true) => changes.left.push(name.into()),
                _ => changes.adjusted += usize::from(then != now),
            }
        }
        changes
    }
}
