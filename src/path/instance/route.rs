//! Paths of the graph, and the steps that they are made of.

use crate::store::{Graph, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// The nodes one step away, with the step's length. Parallel edges each give a step.
#[inline]
pub(crate) fn steps(graph: &Graph, node: NodeId, direction: Direction) -> impl Iterator<Item = (NodeId, f64)> {
    let links = graph.links(node).iter();
    links
        .filter(move |link| !graph.is_directed() || link.is_outgoing() == (direction == Direction::Forward))
        .map(|link| (link.node, graph.weight(link.edge())))
}

/// A path of the graph.
#[derive(Clone, Debug)]
pub(crate) struct Route {
    pub(crate) nodes: Vec<NodeId>,
    /// The length of the lightest edge from each node to the next.
    pub(crate) hops: Vec<f64>,
}

impl Route {
    /// `None` if an edge is missing.
    pub(crate) fn along(graph: &Graph, nodes: Vec<NodeId>) -> Option<Self> {
        let hop = |pair: &[NodeId]| {
            let parallel = steps(graph, pair[0], Direction::Forward).filter(|&(next, _)| next == pair[1]);
            parallel.map(|(_, length)| length).reduce(f64::min)
        };
        Some(Self { hops: nodes.windows(2).map(hop).collect::<Option<_>>()?, nodes })
    }

    /// The length up to each node.
    pub(crate) fn distances(&self) -> impl Iterator<Item = f64> {
        std::iter::once(&0.0).chain(&self.hops).scan(0.0, |sum, hop| {
            *sum += hop;
            Some(*sum)
        })
    }

    pub(crate) fn length(&self) -> f64 {
        self.hops.iter().fold(0.0, |sum, hop| sum + hop)
    }

    pub(crate) fn names(&self, graph: &Graph) -> Vec<String> {
        self.nodes.iter().map(|&node| graph.name(node).to_owned()).collect()
    }
}
