//! Whom a list reaches, kept current while edges only come.

use crate::store::{ChangeSet, NodeId};
use crate::summarize::instance::{Audience, Instance, Marks};

#[derive(Clone)]
pub(crate) struct Reach {
    /// Ascending.
    pub(super) list: Vec<NodeId>,
    pub(crate) nodes: Marks,
    /// How many of those each group has.
    pub(crate) by_group: Vec<usize>,
}

impl Reach {
    pub(super) fn new(instance: Instance, list: &[NodeId]) -> Self {
        let Instance { graph, groups, options, .. } = instance;
        let nodes = Audience::new(graph, options).reached(graph, list.iter().copied());
        let mut by_group = vec![0; groups.names.len()];
        nodes.ids().iter().filter_map(|&node| groups.of(node)).for_each(|group| by_group[group] += 1);
        Self { list: list.to_vec(), nodes, by_group }
    }

    /// Costs the changes, unless one of them may take a node out of the reach or out of its group.
    pub(super) fn follow(mut self, instance: Instance, changes: &ChangeSet) -> Self {
        let Instance { graph, groups, options, .. } = instance;
        let (audience, list) = (Audience::new(graph, options), &self.list);
        let is_listed = |node: NodeId| list.binary_search(&node).is_ok();
        let may_count = |node: NodeId| self.nodes.contains(node) || audience != Audience::EVERYONE;
        if changes.removed_edges.iter().any(|edge| is_listed(edge.src) || is_listed(edge.dst))
            || changes.edited_nodes.iter().any(may_count)
        {
            return Self::new(instance, list);
        }
        self.by_group.resize(groups.names.len(), 0);
        for edge in changes.added_edges.iter().filter_map(|edge| graph.edge(edge)) {
            let ways = [(edge.src, edge.dst), (edge.dst, edge.src)];
            for &(listener, speaker) in &ways[..if graph.is_directed() { 1 } else { 2 }] {
                if is_listed(speaker) && audience.contains(graph, listener) && self.nodes.insert(listener) {
                    groups.of(listener).into_iter().for_each(|group| self.by_group[group] += 1);
                }
            }
        }
        self
    }
}
