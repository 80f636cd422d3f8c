//! Applying events to the store.

use super::interner::Probe;
use super::{Change, Contact, EdgeId, Graph, Journal, NO_LABEL, NodeId};
use crate::event::{EdgeEvent, EdgeRemoval, Event, NodeEvent};

impl Graph {
    /// Makes the graph directed, as a file's format may demand. Fails once there are edges.
    pub(crate) fn make_directed(&mut self) -> bool {
        self.edges.directed |= self.edge_count() == 0;
        self.edges.directed
    }

    pub(super) fn apply_one(&mut self, event: &Event, journal: &mut Journal) {
        match event {
            Event::Edge(edge) => {
                let ends = [self.touch(&edge.src, journal), self.touch(&edge.dst, journal)];
                self.add_edge(edge, ends, journal);
                return;
            }
            Event::Node(node) => self.edit_node(node, journal),
            Event::RemoveEdge(removal) => {
                if let Some(edge) = self.named_edge(removal) {
                    self.remove_edge(edge, journal);
                }
            }
            Event::RemoveNode(removal) => {
                if let Some(node) = self.names.find(&removal.id) {
                    self.remove_node(node, journal);
                }
            }
        }
        self.seq += 1;
    }

    /// The node of this name, created if need be.
    pub(super) fn touch(&mut self, name: &str, journal: &mut Journal) -> NodeId {
        self.touch_probed(name, self.names.probe(name), journal)
    }

    #[inline(always)]
    pub(super) fn touch_probed(&mut self, name: &str, probe: Probe, journal: &mut Journal) -> NodeId {
        self.names.find_probed(name, probe).unwrap_or_else(|| self.add_node(name, journal))
    }

    fn add_node(&mut self, name: &str, journal: &mut Journal) -> NodeId {
        let node = self.names.add(name);
        self.node_labels.resize(self.names.bound(), NO_LABEL);
        self.adjacency.grow_to(self.names.bound());
        journal.record(Change::NodeAdded(node));
        node
    }

    fn edit_node(&mut self, event: &NodeEvent, journal: &mut Journal) {
        let node = self.touch(&event.id, journal);
        let mut edited = false;
        if let Some(text) = &event.label {
            let (label, _) = self.labels.intern(text);
            edited = std::mem::replace(&mut self.node_labels[node as usize], label) != label;
        }
        for (name, value) in &event.attrs {
            edited |= self.attributes.set(node, name, value.as_deref());
        }
        if edited {
            journal.record(Change::NodeEdited(node));
        }
    }

    fn remove_node(&mut self, node: NodeId, journal: &mut Journal) {
        while let Some(link) = self.links(node).last() {
            self.remove_edge(link.edge(), journal);
        }
        self.attributes.clear(node);
        self.node_labels[node as usize] = NO_LABEL;
        self.names.release(node);
        journal.record(Change::NodeRemoved(node));
    }

    /// Says whether the edge was there already.
    #[inline(always)]
    pub(super) fn add_edge(&mut self, event: &EdgeEvent, [src, dst]: [NodeId; 2], journal: &mut Journal) -> bool {
        let mut is_repeat = false;
        self.seq += 1;
        self.now = self.now.max(event.time);
        self.dated |= event.dated;
        if src == dst {
            self.loops += 1;
        } else if event.time.zip(self.cutoff()).is_some_and(|(time, cutoff)| time.as_micros() <= cutoff) {
            self.late += 1;
        } else {
            let label = if event.label.is_empty() { NO_LABEL } else { self.labels.intern(&event.label).0 };
            let known = self.look_up([src, dst], label);
            is_repeat = known.is_some();
            let edge = match known {
                Some(edge) => edge,
                None => self.insert_edge([src, dst], label, journal),
            };
            self.update_edge(edge, event, journal);
        }
        if self.window.is_some() {
            self.expire(journal);
        }
        is_repeat
    }

    #[inline(always)]
    fn update_edge(&mut self, edge: EdgeId, event: &EdgeEvent, journal: &mut Journal) {
        if let Some(weight) = event.weight.filter(|&weight| weight != self.edges.weight(edge)) {
            journal.record(Change::EdgeReweighted { edge, old_weight: self.edges.weight(edge) });
            self.edges.set_weight(edge, weight);
        }
        let Some(time) = event.time else {
            self.edges.records[edge as usize].lasting = true;
            return;
        };
        if self.edges.add_time(edge, time) {
            let [src, dst] = self.edges.records[edge as usize].ends;
            journal.record(Change::ContactAdded(Contact { time, src, dst, edge }));
            if let Some(window) = &mut self.window {
                window.enqueue(time, edge);
            }
        }
    }

    fn named_edge(&self, removal: &EdgeRemoval) -> Option<EdgeId> {
        let ends = [self.names.find(&removal.src)?, self.names.find(&removal.dst)?];
        self.look_up(ends, self.labels.find(&removal.label)?)
    }

    fn remove_edge(&mut self, id: EdgeId, journal: &mut Journal) {
        let Some(edge) = self.edges.get(id) else { return };
        if journal.records_contacts {
            self.contacts_of(edge).for_each(|contact| journal.record(Change::ContactRemoved(contact)));
        }
        let record = self.edges.records[id as usize];
        for (node, position) in record.ends.into_iter().zip(record.positions) {
            if let Some(moved) = self.adjacency.swap_remove(node, position) {
                self.edges.records[moved.edge() as usize].positions[moved.side()] = position;
            }
        }
        self.edges.remove(id);
        journal.record(Change::EdgeRemoved(edge));
    }

    #[inline]
    fn cutoff(&self) -> Option<i64> {
        Some(self.window.as_ref()?.cutoff(self.now?))
    }

    pub(super) fn expire(&mut self, journal: &mut Journal) {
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
}
