//! Paths of the graph, and the steps that they are made of.

use crate::store::{Graph, Link, NodeId};
use crate::time::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// The links that a path can take from the node.
#[inline]
pub(crate) fn links(graph: &Graph, node: NodeId, direction: Direction) -> impl Iterator<Item = Link> {
    let links = graph.links(node).iter().copied();
    links.filter(move |link| !graph.is_directed() || link.is_outgoing() == (direction == Direction::Forward))
}

/// The nodes one step away, with the step's length. Parallel edges each give a step.
#[inline]
pub(crate) fn steps(graph: &Graph, node: NodeId, direction: Direction) -> impl Iterator<Item = (NodeId, f64)> {
    links(graph, node, direction).map(|link| (link.node, graph.weight(link.edge())))
}

/// One way to make a path's first hops in order of time.
#[derive(Clone, Copy)]
struct Arrival {
    time: Option<Time>,
    length: f64,
    hop: f64,
    /// Its place among the arrivals at the node before.
    previous: usize,
}

/// A path of the graph.
#[derive(Clone, Debug)]
pub(crate) struct Route {
    pub(crate) nodes: Vec<NodeId>,
    /// The length of the lightest edge from each node to the next.
    pub(crate) hops: Vec<f64>,
    /// When each hop is made. Empty unless the path is timed, and then only edges with that time count.
    pub(crate) times: Vec<Time>,
}

impl Route {
    /// `None` if an edge is missing, or if the path is `timed` and no contacts are in order.
    pub(crate) fn along(graph: &Graph, nodes: Vec<NodeId>, timed: bool) -> Option<Self> {
        if timed {
            return Self::in_time_order(graph, nodes);
        }
        let hop = |pair: &[NodeId]| {
            let parallel = steps(graph, pair[0], Direction::Forward).filter(|&(next, _)| next == pair[1]);
            parallel.map(|(_, length)| length).reduce(f64::min)
        };
        Some(Self { hops: nodes.windows(2).map(hop).collect::<Option<_>>()?, nodes, times: Vec::new() })
    }

    /// The shortest way along the nodes, and of those the earliest. Among parallel edges a lighter one
    /// may be later, so each node keeps every arrival that no earlier one is as short as.
    fn in_time_order(graph: &Graph, nodes: Vec<NodeId>) -> Option<Self> {
        let mut arrivals = vec![vec![Arrival { time: None, length: 0.0, hop: 0.0, previous: 0 }]];
        for pair in nodes.windows(2) {
            let mut next = Vec::new();
            for link in links(graph, pair[0], Direction::Forward).filter(|link| link.node == pair[1]) {
                let hop = graph.weight(link.edge());
                for (previous, before) in arrivals.last()?.iter().enumerate() {
                    let time = graph.times(link.edge()).find(|&time| Some(time) > before.time);
                    next.extend(time.map(|_| Arrival { time, length: before.length + hop, hop, previous }));
                }
            }
            next.sort_by(|one, other| {
                one.time.cmp(&other.time).then(one.length.total_cmp(&other.length)).then(one.hop.total_cmp(&other.hop))
            });
            next.dedup_by(|later, earlier| later.length >= earlier.length);
            arrivals.push(next);
        }
        let (mut at, mut hops, mut times) = (arrivals.last()?.len().checked_sub(1)?, Vec::new(), Vec::new());
        for own in arrivals[1..].iter().rev() {
            hops.push(own[at].hop);
            times.extend(own[at].time);
            at = own[at].previous;
        }
        hops.reverse();
        times.reverse();
        Some(Self { nodes, hops, times })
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
