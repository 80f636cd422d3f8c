//! A connected component as a graph of its own, numbered from 0.

use crate::algo::flow::Network;
use crate::store::NodeId;

pub(super) struct Component {
    /// The graph's id of each node, ascending.
    pub(super) nodes: Vec<NodeId>,
    /// Where each node's arcs begin, and where the last one's end.
    starts: Vec<usize>,
    arcs: Vec<(u32, f64)>,
}

impl Component {
    /// The components that hold one of the `wanted` nodes.
    pub(super) fn all_with(network: &Network, wanted: impl Fn(NodeId) -> bool) -> Vec<Self> {
        let mut pieces = network.pieces(&(0..network.node_count() as NodeId).collect::<Vec<_>>());
        pieces.retain(|piece| piece.iter().any(|&node| wanted(node)));
        let mut places = vec![0; network.node_count()];
        let renumber = |mut nodes: Vec<NodeId>| {
            nodes.sort_unstable();
            nodes.iter().zip(0..).for_each(|(&node, place)| places[node as usize] = place);
            let (mut starts, mut arcs) = (vec![0], Vec::new());
            for &node in &nodes {
                let start = arcs.len();
                arcs.extend(network.neighbors(node).map(|(other, weight)| (places[other as usize], weight as f64)));
                // A view's lists are in order of arrival, which must not show in its sums.
                arcs[start..].sort_unstable_by_key(|arc| arc.0);
                starts.push(arcs.len());
            }
            Self { nodes, starts, arcs }
        };
        pieces.into_iter().map(renumber).collect()
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Nodes and arcs together: the cost of one pass.
    pub(super) fn size(&self) -> u64 {
        (self.nodes.len() + self.arcs.len()) as u64
    }

    /// Each neighbour, with the weight of the edge.
    pub(super) fn arcs(&self, node: usize) -> impl ExactSizeIterator<Item = (usize, f64)> {
        self.arcs[self.starts[node]..self.starts[node + 1]].iter().map(|&(other, weight)| (other as usize, weight))
    }

    pub(super) fn degree(&self, node: usize) -> f64 {
        self.arcs(node).map(|(_, weight)| weight).sum()
    }
}
