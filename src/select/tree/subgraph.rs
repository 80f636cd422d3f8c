//! A cluster's own graph, numbered from 0, as the bisections take it.

use crate::algo::flow::Network;
use crate::store::NodeId;

pub(super) struct Subgraph {
    /// The graph's id of each node.
    pub(super) nodes: Vec<NodeId>,
    /// Where each node's arcs begin, and where the last one's end.
    pub(super) starts: Vec<usize>,
    /// The other end, and the weight as a share of the heaviest in the graph.
    pub(super) arcs: Vec<(u32, f32)>,
    /// The vector along which its parent was cut, if it is nearly all of that. Otherwise empty.
    pub(super) inherited: Vec<f64>,
}

/// A piece inherits the vector of a cut if it lacks at most one in so many of the nodes.
const HEIR_LACKS: usize = 8;

/// The side of each node, and the vector that was swept to find them, if one was.
pub(super) struct Cut {
    pub(super) sides: Vec<bool>,
    pub(super) vector: Vec<f64>,
}

impl From<Vec<bool>> for Cut {
    fn from(sides: Vec<bool>) -> Self {
        Self { sides, vector: Vec::new() }
    }
}

impl Subgraph {
    pub(super) fn whole(network: &Network) -> Self {
        let nodes: Vec<NodeId> = (0..network.node_count() as NodeId).collect();
        let heaviest = nodes.iter().flat_map(|&node| network.neighbors(node)).map(|arc| arc.1).max().unwrap_or(1);
        let (mut starts, mut arcs) = (vec![0], Vec::new());
        for &node in &nodes {
            arcs.extend(network.neighbors(node).map(|(other, weight)| (other, weight as f32 / heaviest as f32)));
            starts.push(arcs.len());
        }
        Self { nodes, starts, arcs, inherited: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn arcs_of(&self, node: usize) -> &[(u32, f32)] {
        &self.arcs[self.starts[node]..self.starts[node + 1]]
    }

    /// The connected pieces on either side of a cut, each numbered in breadth-first order.
    pub(super) fn pieces(&self, Cut { sides, vector }: &Cut) -> [Vec<Self>; 2] {
        let mut pieces = [Vec::new(), Vec::new()];
        let mut places = vec![u32::MAX; self.len()];
        for start in 0..self.len() {
            if places[start] != u32::MAX {
                continue;
            }
            places[start] = 0;
            let (mut order, mut starts, mut arcs) = (vec![start], vec![0], Vec::new());
            while let Some(&node) = order.get(starts.len() - 1) {
                for &(other, weight) in self.arcs_of(node).iter().filter(|arc| sides[arc.0 as usize] == sides[start]) {
                    if places[other as usize] == u32::MAX {
                        places[other as usize] = order.len() as u32;
                        order.push(other as usize);
                    }
                    arcs.push((places[other as usize], weight));
                }
                starts.push(arcs.len());
            }
            let inherits = !vector.is_empty() && (self.len() - order.len()) * HEIR_LACKS <= self.len();
            let inherited = if inherits { order.iter().map(|&node| vector[node]).collect() } else { Vec::new() };
            let nodes = order.into_iter().map(|node| self.nodes[node]).collect();
            pieces[usize::from(sides[start])].push(Self { nodes, starts, arcs, inherited });
        }
        pieces
    }
}
