//! Each node's number of distinct neighbours, and the greatest such number among its neighbours.

use rayon::prelude::*;

use super::marks::Marks;
use crate::store::{ChangeSet, Graph, NodeId};

/// Fewer nodes are not worth another thread.
const NODES_PER_TASK: usize = 1 << 14;

#[derive(Debug, PartialEq)]
pub(crate) struct Degrees {
    own: Vec<u32>,
    best_neighbor: Vec<u32>,
}

/// What a change set did to the degrees.
#[derive(Default)]
pub(crate) struct DegreeChanges {
    /// The ends of the edges that came and went.
    pub(crate) ends: Marks,
    /// Nodes whose degree changed, with the old one.
    pub(crate) own: Vec<(NodeId, u32)>,
    /// Nodes whose best-connected neighbour went from one degree to another, perhaps in several steps.
    pub(crate) best_neighbor: Vec<(NodeId, [u32; 2])>,
}

fn count_neighbors(graph: &Graph, node: NodeId, seen: &mut Marks) -> u32 {
    // Without direction and labels, two nodes are joined by one edge at most.
    if !graph.is_directed() && !graph.has_edge_labels() {
        return graph.links(node).len() as u32;
    }
    seen.clear();
    seen.extend(graph.links(node).iter().map(|link| link.node));
    seen.len() as u32
}

impl Degrees {
    pub(crate) fn new(graph: &Graph) -> Self {
        let nodes = (0..graph.node_bound() as NodeId).into_par_iter().with_min_len(NODES_PER_TASK);
        let own = nodes.clone().map_init(Marks::default, |seen, node| count_neighbors(graph, node, seen)).collect();
        let mut degrees = Self { own, best_neighbor: Vec::new() };
        degrees.best_neighbor = nodes.map(|node| degrees.greatest_around(graph, node)).collect();
        degrees
    }

    /// For a kernel, which lacks the edges to count them by.
    #[cfg(feature = "cluster")]
    pub(crate) fn known(own: Vec<u32>, best_neighbor: Vec<u32>) -> Self {
        Self { own, best_neighbor }
    }

    #[inline]
    pub(crate) fn of(&self, node: NodeId) -> u32 {
        self.own[node as usize]
    }

    /// Whether no neighbour of `node` is better connected than `hub`.
    #[inline]
    pub(crate) fn is_hub(&self, hub: NodeId, node: NodeId) -> bool {
        self.of(hub) >= self.best_neighbor[node as usize]
    }

    /// Costs the links of the changed edges' ends, and of the nodes whose best neighbour lost an edge.
    pub(crate) fn follow(&mut self, graph: &Graph, changes: &ChangeSet) -> DegreeChanges {
        self.own.resize(graph.node_bound(), 0);
        self.best_neighbor.resize(graph.node_bound(), 0);
        let (mut moved, mut stale) = (DegreeChanges::default(), Marks::default());
        let added = changes.added_edges.iter().filter_map(|edge| graph.edge(edge));
        moved.ends.extend(added.chain(changes.removed_edges.iter().copied()).flat_map(|edge| [edge.src, edge.dst]));
        for &node in moved.ends.ids() {
            let old = std::mem::replace(&mut self.own[node as usize], count_neighbors(graph, node, &mut stale));
            moved.own.extend((old != self.of(node)).then_some((node, old)));
        }
        stale.clear();
        stale.extend(changes.removed_edges.iter().flat_map(|edge| [edge.src, edge.dst]));
        let mut offer = |node: NodeId, [old, new]: [u32; 2]| {
            let best = &mut self.best_neighbor[node as usize];
            if new > *best {
                moved.best_neighbor.push((node, [std::mem::replace(best, new), new]));
            } else if new < old && *best == old {
                stale.insert(node);
            }
        };
        for &(node, old) in &moved.own {
            let degrees = [old, self.own[node as usize]];
            graph.links(node).iter().for_each(|link| offer(link.node, degrees));
        }
        // An end that also lost an edge may have the degree that it had.
        for edge in changes.added_edges.iter().filter_map(|edge| graph.edge(edge)) {
            offer(edge.src, [self.own[edge.dst as usize]; 2]);
            offer(edge.dst, [self.own[edge.src as usize]; 2]);
        }
        for &node in stale.ids() {
            let new = self.greatest_around(graph, node);
            let old = std::mem::replace(&mut self.best_neighbor[node as usize], new);
            moved.best_neighbor.extend((old != new).then_some((node, [old, new])));
        }
        moved
    }

    fn greatest_around(&self, graph: &Graph, node: NodeId) -> u32 {
        graph.links(node).iter().map(|link| self.of(link.node)).max().unwrap_or(0)
    }
}
