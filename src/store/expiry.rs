//! What leaves the graph as its time moves on.

use std::time::Duration;

use super::node_window::NodeWindow;
use super::window::Window;
use super::{Change, Contact, Graph, Journal, NodeId};
use crate::time::{Time, micros};

impl Graph {
    /// Times at or before this many microseconds have expired.
    #[inline]
    pub(super) fn cutoff(&self) -> Option<i64> {
        Some(self.window.as_ref()?.cutoff(self.now?))
    }

    pub(super) fn set_window(&mut self, micros: i64) {
        let mut queue = Window { micros, ..Window::default() };
        self.contacts().for_each(|contact| queue.enqueue(contact.time, contact.edge));
        self.window = Some(queue);
        self.expire_edges(&mut Journal::default());
        self.expire_nodes(&mut Journal::default());
    }

    pub(super) fn expire_edges(&mut self, journal: &mut Journal) {
        let Some(cutoff) = self.cutoff() else { return };
        while let Some(edge) = self.window.as_mut().and_then(|window| window.pop_due(cutoff)) {
            self.prefetch_expiry();
            let record = self.edges.records[edge as usize];
            let [src, dst] = record.ends;
            while let Some(time) = self.edges.pop_time_until(edge, cutoff) {
                journal.record(Change::ContactRemoved(Contact { time, src, dst, edge }));
            }
            if !record.lasting && self.edges.time_count(edge) == 0 {
                self.remove_edge(edge, journal);
            }
        }
    }

    /// Sets, changes or ends the node window. Under a new one, all nodes count as named just now.
    /// Views must start over afterwards.
    pub(crate) fn set_node_window(&mut self, span: Option<Duration>) {
        match (span.map(micros), &mut self.node_window) {
            (None, window) => *window = None,
            (Some(micros), Some(window)) => window.micros = micros,
            (Some(micros), window @ None) => {
                *window = Some(NodeWindow::new(micros));
                self.name_all_nodes();
            }
        }
        self.expire_nodes(&mut Journal::default());
    }

    pub(super) fn name_all_nodes(&mut self) {
        if let Some(window) = &mut self.node_window {
            window.named_at = vec![self.now.map_or(0, Time::as_micros); self.names.bound()];
        }
        self.requeue_nodes();
    }

    pub(super) fn requeue_nodes(&mut self) {
        if let Some(mut window) = self.node_window.take() {
            window.requeue(self.node_ids().filter(|&node| self.may_expire(node)));
            self.node_window = Some(window);
        }
    }

    fn may_expire(&self, node: NodeId) -> bool {
        self.links(node).is_empty() && self.has_node(node) && !self.lasting_nodes.contains(node)
    }

    /// Notes that the event just applied named these nodes.
    pub(super) fn note_named(&mut self, nodes: impl IntoIterator<Item = NodeId>) {
        let Some(window) = &mut self.node_window else { return };
        for node in nodes {
            window.note_named(node, self.now);
            if self.adjacency.links(node).is_empty() {
                window.enqueue(node);
            }
        }
    }

    pub(super) fn expire_nodes(&mut self, journal: &mut Journal) {
        while let Some(node) = self.node_window.as_mut().zip(self.now).and_then(|(window, now)| window.pop_due(now)) {
            if self.may_expire(node) {
                self.remove_node(node, journal);
            }
        }
    }

    /// Nothing leaves the graph before its time has reached this many microseconds.
    pub(crate) fn next_expiry(&self) -> Option<i64> {
        let edges = self.window.as_ref().and_then(Window::next_due);
        edges.into_iter().chain(self.node_window.as_ref().and_then(NodeWindow::next_due)).min()
    }

    /// Takes back all timestamps after `limit`, and sets the graph's time to the greatest that is left.
    /// Says whether there was anything to take back. Views must start over afterwards.
    pub(crate) fn forget_times_after(&mut self, limit: Time) -> bool {
        if self.now <= Some(limit) {
            return false;
        }
        let is_affected = |id| self.times(id).next_back() > Some(limit);
        for edge in self.edge_list().filter(|edge| is_affected(edge.id)).collect::<Vec<_>>() {
            let kept: Vec<Time> = self.times(edge.id).filter(|&time| time <= limit).collect();
            while self.edges.pop_time_until(edge.id, i64::MAX).is_some() {}
            kept.iter().for_each(|&time| _ = self.edges.add_time(edge.id, time));
            if kept.is_empty() && !self.is_lasting(edge.id) {
                self.remove_edge(edge.id, &mut Journal::default());
            }
        }
        self.now = self.contacts().map(|contact| contact.time).max();
        self.name_all_nodes();
        if let Some(window) = &self.window {
            self.set_window(window.micros);
        }
        true
    }
}
