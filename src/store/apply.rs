//! Applying events to the store.

use super::interner::Probe;
use super::{Change, Contact, EdgeId, Graph, Journal, LabelId, NO_LABEL, NodeId};
use crate::event::{EdgeEvent, EdgeRemoval, Event, NodeEvent};

impl Graph {
    /// Makes the graph directed, as a file's format may demand. Fails once there are edges.
    pub(crate) fn make_directed(&mut self) -> bool {
        self.edges.directed |= self.edge_count() == 0;
        self.edges.directed
    }

    pub(super) fn apply_one(&mut self, event: &Event, journal: &mut Journal) {
        let had_time = self.now.is_some();
        match event {
            Event::Edge(edge) => {
                let ends = [self.touch(&edge.src, journal), self.touch(&edge.dst, journal)];
                self.add_edge(edge, ends, journal);
                self.note_named(ends);
            }
            Event::Node(node) => self.edit_node(node, journal),
            Event::RemoveEdge(removal) => self.remove_named_edge(removal, journal),
            Event::RemoveNode(removal) => {
                if let Some(node) = self.names.find(&removal.id) {
                    self.remove_node(node, journal);
                }
            }
            Event::Tick(tick) => {
                self.now = self.now.max(Some(tick.time));
                self.dated |= tick.dated;
                self.expire_edges(journal);
            }
        }
        // An edge counts itself, as the pipeline adds it by another way.
        self.seq += u64::from(!matches!(event, Event::Edge(_)));
        if self.node_window.is_some() && self.now.is_some() {
            if !had_time {
                self.name_all_nodes();
            }
            self.expire_nodes(journal);
        }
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
        if let Some(window) = &mut self.node_window {
            window.note_named(node, self.now);
        }
        journal.record(Change::NodeAdded(node));
        node
    }

    fn edit_node(&mut self, event: &NodeEvent, journal: &mut Journal) {
        let node = self.touch(&event.id, journal);
        let mut edited = false;
        if let Some(text) = &event.label {
            let label = self.labels.intern(text, self.edges.len(), drop);
            edited = self.set_node_label(node, label);
        }
        for (name, value) in &event.attrs {
            edited |= self.attributes.set(node, name, value.as_deref(), self.edges.len());
        }
        if event.lasting {
            self.lasting_nodes.insert(node);
        }
        self.note_named([node]);
        if edited {
            journal.record(Change::NodeEdited(node));
        }
    }

    /// Says whether that changed it.
    fn set_node_label(&mut self, node: NodeId, label: LabelId) -> bool {
        let old = std::mem::replace(&mut self.node_labels[node as usize], label);
        if label != NO_LABEL {
            self.labels.add_user(label);
        }
        if old != NO_LABEL {
            self.labels.remove_user(old);
        }
        old != label
    }

    pub(super) fn remove_node(&mut self, node: NodeId, journal: &mut Journal) {
        while let Some(link) = self.links(node).last() {
            self.remove_edge(link.edge(), journal);
        }
        self.attributes.clear(node);
        self.set_node_label(node, NO_LABEL);
        self.lasting_nodes.remove(node);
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
            let label = if event.label.is_empty() {
                NO_LABEL
            } else {
                self.labels.intern(&event.label, self.edges.len(), drop)
            };
            let known = self.look_up([src, dst], label);
            is_repeat = known.is_some();
            let edge = match known {
                Some(edge) => edge,
                None => self.insert_edge([src, dst], label, journal),
            };
            self.update_edge(edge, event, journal);
        }
        if self.window.is_some() {
            self.expire_edges(journal);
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

    fn remove_named_edge(&mut self, removal: &EdgeRemoval, journal: &mut Journal) {
        let ends = [&removal.src, &removal.dst].map(|name| self.names.find(name));
        if let ([Some(src), Some(dst)], Some(label)) = (ends, self.labels.texts.find(&removal.label))
            && let Some(edge) = self.look_up([src, dst], label)
        {
            self.remove_edge(edge, journal);
        }
        self.note_named(ends.into_iter().flatten());
    }

    pub(super) fn remove_edge(&mut self, id: EdgeId, journal: &mut Journal) {
        let Some(edge) = self.edges.get(id) else { return };
        if journal.records_contacts {
            self.contacts_of(edge).for_each(|contact| journal.record(Change::ContactRemoved(contact)));
        }
        let record = self.edges.records[id as usize];
        for (node, position) in record.ends.into_iter().zip(record.positions) {
            if let Some(moved) = self.adjacency.swap_remove(node, position) {
                self.edges.records[moved.edge() as usize].positions[moved.side()] = position;
            }
            if let Some(window) = &mut self.node_window
                && self.adjacency.links(node).is_empty()
            {
                window.enqueue(node);
            }
        }
        if edge.label != NO_LABEL {
            self.labels.remove_user(edge.label);
        }
        self.edges.remove(id);
        journal.record(Change::EdgeRemoved(edge));
    }
}
