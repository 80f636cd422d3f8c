//! What every live timeline keeps: the contacts, their cover, its bound, and what was reported.

use super::bound::Bound;
use super::contacts::Contacts;
use super::reported::Reported;
use crate::store::{Graph, NodeId};
use crate::timeline::cover::{Allowance, Cover, Editable};
use crate::timeline::options::Objective;
use crate::timeline::solution::{LONGEST_LISTED, Overview, Solution};

pub(super) struct State<I> {
    pub(super) contacts: Contacts,
    pub(super) cover: Cover<I>,
    pub(super) bound: Bound,
    pub(super) reported: Reported<I>,
}

impl<I: Editable> State<I> {
    pub(super) fn new(most: usize) -> Self {
        let (contacts, bound, reported) = Default::default();
        Self { contacts, cover: Cover::new(Vec::new(), Allowance::of(most)), bound, reported }
    }

    /// Replaces the whole cover.
    pub(super) fn adopt(&mut self, graph: &Graph, intervals: Vec<I>) {
        self.reported.erase_all();
        (0..).zip(&intervals).for_each(|(node, own)| self.reported.write(graph, node, own));
        self.cover = Cover::new(intervals, self.cover.allowance());
    }

    /// Trims the intervals that were edited, which may end between contacts, and records them for the next report.
    pub(super) fn publish(&mut self, graph: &Graph) {
        let mut edited: Vec<NodeId> = self.cover.trail().iter().map(|&(node, _)| node).collect();
        edited.sort_unstable();
        edited.dedup();
        for node in edited {
            self.cover.trim(&self.contacts.rows, node);
            self.reported.write(graph, node, self.cover.of(node));
        }
        self.cover.commit();
    }

    /// The longest span that was published.
    pub(super) fn longest(&self) -> i64 {
        self.reported.longest_first().next().map_or(0, |node| self.cover.of(node).longest())
    }

    pub(super) fn solution(&self, graph: &Graph, objective: Objective, full: bool) -> Solution {
        let listed = self.reported.longest_first().take(LONGEST_LISTED);
        let overview = Overview {
            total: self.cover.total(),
            bound: self.bound.value(),
            active: self.reported.active(),
            longest: listed.map(|node| (node, self.cover.of(node).list())).collect(),
            untimed_edges: self.contacts.untimed_edges(graph),
        };
        let solution = Solution::without_intervals(graph, objective, &overview);
        if full { solution.with_intervals(graph, self.cover.intervals()) } else { solution }
    }
}
