//! The directed graphs on which the dual ascent runs: the network itself, or one copy of it for each round.

use crate::algo::shortest_paths::shortest_paths;
use crate::schedule::network::{Network, ROOT, Vertex};

/// Arcs that point away from the root, listed by their heads. The root is node 0.
pub(super) struct Digraph {
    /// Where each node's arcs begin, and where the last one's end.
    first: Vec<usize>,
    pub(super) tails: Vec<u32>,
    pub(super) costs: Vec<f64>,
    layers: u32,
}

impl Digraph {
    pub(super) fn flat(network: Network) -> Self {
        let mut digraph = Self::with_capacity(network.size() as usize, 1);
        (0..network.vertex_bound() as Vertex).for_each(|vertex| digraph.add_node(network.links(vertex)));
        digraph
    }

    /// A node for each vertex at each depth up to `rounds`, which stands for any lesser depth too. The trees that
    /// keep to the deadline are the arborescences of this graph (Gouveia, Simonetti and Uchoa).
    pub(super) fn layered(network: Network, rounds: u32) -> Self {
        let steps = |vertex| network.links(vertex).map(move |(next, _)| (next, f64::from(vertex != ROOT)));
        let least = shortest_paths(network.vertex_bound(), [ROOT], steps).distance;
        let mut digraph = Self::with_capacity(0, rounds + 1);
        let node = |vertex: Vertex, depth: u32| vertex * (rounds + 1) + depth;
        for (vertex, depth) in
            (0..network.vertex_bound() as Vertex).flat_map(|vertex| (0..=rounds).map(move |depth| (vertex, depth)))
        {
            let tail = |(above, cost): (Vertex, f64)| match above {
                _ if vertex == ROOT => None,
                ROOT => (depth == 0).then_some((0, cost)),
                _ => (least[above as usize] < f64::from(depth)).then(|| (node(above, depth - 1), cost)),
            };
            digraph.add_node(network.links(vertex).chain([(vertex, 0.0)]).filter_map(tail));
        }
        digraph
    }

    fn with_capacity(arcs: usize, layers: u32) -> Self {
        Self { first: vec![0], tails: Vec::with_capacity(arcs), costs: Vec::with_capacity(arcs), layers }
    }

    fn add_node(&mut self, arcs: impl Iterator<Item = (u32, f64)>) {
        for (tail, cost) in arcs {
            self.tails.push(tail);
            self.costs.push(cost);
        }
        self.first.push(self.tails.len());
    }

    pub(super) fn node_count(&self) -> usize {
        self.first.len() - 1
    }

    /// The node that a tree reaches if it holds the vertex.
    pub(super) fn node_of(&self, vertex: Vertex) -> u32 {
        (vertex + 1) * self.layers - 1
    }

    pub(super) fn arcs_into(&self, node: u32) -> std::ops::Range<usize> {
        self.first[node as usize]..self.first[node as usize + 1]
    }
}
