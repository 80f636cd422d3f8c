//! The shortest path whose contacts are in order of time, by one scan over them. O(c log c).

use crate::store::{Graph, NodeId};

/// A path from the source, as its last node and the label of the rest.
#[derive(Clone, Copy)]
struct Label {
    length: f64,
    node: NodeId,
    parent: Option<usize>,
}

/// The nodes of such a path. A node is only ever reached again by a shorter way, so it is simple.
pub(super) fn shortest(graph: &Graph, source: NodeId, target: NodeId) -> Option<Vec<NodeId>> {
    let mut contacts: Vec<_> = graph.contacts().collect();
    contacts.sort_unstable();
    let mut labels = vec![Label { length: 0.0, node: source, parent: None }];
    let mut best: Vec<Option<usize>> = vec![None; graph.node_bound()];
    best[source as usize] = Some(0);
    let mut reached = Vec::new();
    for together in contacts.chunk_by(|one, other| one.time == other.time) {
        for contact in together {
            let ways = [(contact.src, contact.dst), (contact.dst, contact.src)];
            for (from, node) in ways.into_iter().take(if graph.is_directed() { 1 } else { 2 }) {
                let parent = best[from as usize];
                reached.extend(parent.map(|at| Label {
                    length: labels[at].length + graph.weight(contact.edge),
                    node,
                    parent,
                }));
            }
        }
        // Only now, since a path cannot take two contacts at one time.
        for label in reached.drain(..) {
            if best[label.node as usize].is_none_or(|known| label.length < labels[known].length) {
                best[label.node as usize] = Some(labels.len());
                labels.push(label);
            }
        }
    }
    let backwards = std::iter::successors(Some(best[target as usize]?), |&at| labels[at].parent);
    let mut nodes: Vec<NodeId> = backwards.map(|at| labels[at].node).collect();
    nodes.reverse();
    Some(nodes)
}
