//! What a change set means for paths: which it breaks, and by which steps it could make new ones.

use hashbrown::HashSet;

use crate::path::instance::{Direction, Instance, Route, links};
use crate::store::{ChangeSet, Contact, Edge, Graph, NodeId};
use crate::time::Time;

/// What some paths are made of.
#[derive(Default)]
pub(super) struct Hops {
    pub(super) nodes: HashSet<NodeId>,
    /// Both ends, and the bits of the length.
    edges: HashSet<(NodeId, NodeId, u64)>,
    contacts: HashSet<(NodeId, NodeId, Time)>,
}

impl Hops {
    pub(super) fn of<'a>(routes: impl IntoIterator<Item = &'a Route>) -> Self {
        let mut all = Self::default();
        for Route { nodes, hops, times } in routes {
            all.nodes.extend(nodes);
            all.edges.extend(nodes.windows(2).zip(hops).map(|(pair, length)| (pair[0], pair[1], length.to_bits())));
            all.contacts.extend(nodes.windows(2).zip(times).map(|(pair, &time)| (pair[0], pair[1], time)));
        }
        all
    }

    /// Whether one of these edges or contacts may have been among them.
    pub(super) fn lose(&self, graph: &Graph, edges: &[Edge], contacts: &[Contact]) -> bool {
        let has_edge = |edge: &Edge| {
            orientations(graph, edge.src, edge.dst)
                .any(|(from, to)| self.edges.contains(&(from, to, edge.weight.to_bits())))
        };
        let has_contact = |contact: &Contact| {
            orientations(graph, contact.src, contact.dst)
                .any(|(from, to)| self.contacts.contains(&(from, to, contact.time)))
        };
        edges.iter().any(has_edge) || contacts.iter().any(has_contact)
    }
}

pub(super) fn orientations(graph: &Graph, src: NodeId, dst: NodeId) -> impl Iterator<Item = (NodeId, NodeId)> + use<> {
    [(src, dst), (dst, src)].into_iter().take(if graph.is_directed() { 1 } else { 2 })
}

/// Whether a path of at most `cutoff` could take the edge.
pub(super) fn is_near(graph: &Graph, instance: &Instance, edge: Edge, cutoff: f64) -> bool {
    orientations(graph, edge.src, edge.dst).any(|(from, to)| instance.through_step(from, to, edge.weight) <= cutoff)
}

/// Whether a path of at most `cutoff` could take the contact, coming by an earlier one and leaving by a
/// later one. On a feed in order of time, that leaves little but contacts with the target.
pub(super) fn is_near_in_time(graph: &Graph, instance: &Instance, contact: Contact, cutoff: f64) -> bool {
    let is_earlier = |edge| graph.times(edge).next().is_some_and(|first| first < contact.time);
    let is_later = |edge| graph.times(edge).next_back().is_some_and(|last| last > contact.time);
    orientations(graph, contact.src, contact.dst).any(|(from, to)| {
        let goes_on = || {
            Some(contact.time) < graph.now() && links(graph, to, Direction::Forward).any(|link| is_later(link.edge()))
        };
        instance.through_step(from, to, graph.weight(contact.edge)) <= cutoff
            && (to == instance.target || goes_on())
            && (from == instance.source || links(graph, from, Direction::Backward).any(|link| is_earlier(link.edge())))
    })
}

/// The edges that are gone and those that are new. A reweighted edge is gone, and new too if it is lighter.
pub(super) fn edge_changes(graph: &Graph, changes: &ChangeSet) -> (Vec<Edge>, Vec<Edge>) {
    let mut lost = changes.removed_edges.clone();
    let mut gained: Vec<Edge> = changes.added_edges.iter().filter_map(|id| graph.edge(id)).collect();
    for (&id, &weight) in &changes.reweighted_edges {
        let Some(edge) = graph.edge(id).filter(|edge| edge.weight != weight) else { continue };
        lost.push(Edge { weight, ..edge });
        if edge.weight < weight {
            gained.push(edge);
        }
    }
    (lost, gained)
}
