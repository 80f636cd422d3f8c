//! The graph as the solvers see it: undirected, with one extra root above the hubs.
//!
//! A hub is a node from which enough terminals can be served, and its link to the root costs what
//! serving them does. Under `--reach 1` the hubs are the terminals, and those links are free. A plan
//! is then a tree that holds the root. A vertex's depth in it is the number of rounds that its data travels:
//! one for each edge, and the hub's delay for the link to the root.

pub(crate) mod forest;
pub(crate) mod timed_paths;
pub(crate) mod tree;

use crate::problem::SolveError;
use crate::store::{Edge, Graph, Link, NO_LABEL, NodeId};

/// A node's id plus one, or [`ROOT`].
pub(crate) type Vertex = u32;
/// Two vertices and the cost of the link between them.
pub(crate) type Arc = (Vertex, Vertex, f64);

pub(crate) const ROOT: Vertex = 0;
/// Sums of weights up to this stay far from overflow.
const HEAVIEST: f64 = 1e150;

pub(crate) fn vertex_of(node: NodeId) -> Vertex {
    node + 1
}

pub(crate) fn node_of(vertex: Vertex) -> NodeId {
    vertex - 1
}

/// The edge's weight, if it can be a cost.
pub(crate) fn checked_weight(graph: &Graph, edge: Edge) -> Result<f64, SolveError> {
    if (0.0..=HEAVIEST).contains(&edge.weight) {
        return Ok(edge.weight);
    }
    let fault = if edge.weight < 0.0 {
        format!(
            "{}, but an activation cannot cost less than 0: mend it, or skip the weights with --columns",
            edge.weight
        )
    } else {
        format!("{:e}, but an activation may cost at most {HEAVIEST:e}: scale the weights down", edge.weight)
    };
    let (src, dst) = (graph.name(edge.src), graph.name(edge.dst));
    Err(SolveError::Graph(format!("the edge from {src:?} to {dst:?} has the weight {fault}")))
}

/// The least weight, or infinity without edges. Refuses weights that cannot be costs.
pub(crate) fn lightest_weight(graph: &Graph) -> Result<f64, SolveError> {
    graph.edge_list().try_fold(f64::INFINITY, |least, edge| Ok(least.min(checked_weight(graph, edge)?)))
}

/// The links of the root.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hubs {
    down: Vec<(Vertex, f64)>,
    up: Vec<(Vertex, f64)>,
    /// The rounds that serving the terminals takes, where a deadline makes that matter.
    delays: Vec<u32>,
    /// By vertex, one more than its place in those lists; 0 for other vertices.
    place: Vec<u32>,
}

impl Hubs {
    pub(crate) fn free(vertices: &[Vertex]) -> Self {
        let mut hubs = Self::default();
        for &vertex in vertices {
            hubs.offer(vertex, 0.0);
        }
        hubs
    }

    /// Makes the vertex a hub at this cost, unless it already is one for no more.
    pub(crate) fn offer(&mut self, vertex: Vertex, cost: f64) -> bool {
        self.place.resize(self.place.len().max(vertex as usize + 1), 0);
        match self.place[vertex as usize] as usize {
            0 => {
                self.down.push((vertex, cost));
                self.up.push((ROOT, cost));
                self.delays.push(0);
                self.place[vertex as usize] = self.down.len() as u32;
            }
            place if cost < self.up[place - 1].1 => (self.down[place - 1].1, self.up[place - 1].1) = (cost, cost),
            _ => return false,
        }
        true
    }

    /// Makes a hub of a vertex that is none yet.
    pub(crate) fn add_delayed(&mut self, vertex: Vertex, cost: f64, delay: u32) {
        self.offer(vertex, cost);
        self.delays[self.place[vertex as usize] as usize - 1] = delay;
    }

    pub(crate) fn clear(&mut self) {
        self.down.drain(..).for_each(|(vertex, _)| self.place[vertex as usize] = 0);
        self.up.clear();
        self.delays.clear();
    }

    pub(crate) fn contains(&self, vertex: Vertex) -> bool {
        vertex != ROOT && !self.links(vertex).is_empty()
    }

    #[inline]
    fn links(&self, vertex: Vertex) -> &[(Vertex, f64)] {
        match self.place.get(vertex as usize) {
            _ if vertex == ROOT => &self.down,
            Some(&place) if place > 0 => &self.up[place as usize - 1..place as usize],
            _ => &[],
        }
    }
}

/// A limit on the depth of a tree.
#[derive(Clone, Copy)]
pub(crate) struct Deadline<'a> {
    pub(crate) rounds: u32,
    /// By vertex, a depth that it cannot be above in any tree; more than `rounds` if it is of no use.
    pub(crate) least_depths: &'a [u32],
}

impl Deadline<'_> {
    /// Whether the vertex could be in a tree with so many rounds below it.
    #[inline]
    pub(crate) fn allows(self, vertex: Vertex, height: u32) -> bool {
        let least = if vertex == ROOT { 0 } else { self.least_depths[vertex as usize] };
        least.saturating_add(height) <= self.rounds
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Network<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) hubs: &'a Hubs,
    /// No edge of the graph is lighter.
    pub(crate) lightest: f64,
    pub(crate) deadline: Option<Deadline<'a>>,
}

impl<'a> Network<'a> {
    /// The length for a vector indexed by vertex.
    pub(crate) fn vertex_bound(self) -> usize {
        self.graph.node_bound() + 1
    }

    /// A measure of the work of one pass over everything.
    pub(crate) fn size(self) -> u64 {
        (self.vertex_bound() + 2 * self.graph.edge_count()) as u64
    }

    /// No link that a search can still need is lighter. A sole hub is in every tree already.
    pub(crate) fn least_step(self) -> f64 {
        if self.hubs.down.len() > 1 || self.lightest.is_infinite() { 0.0 } else { self.lightest }
    }

    #[inline]
    fn edges_at(self, vertex: Vertex) -> &'a [Link] {
        if vertex == ROOT { &[] } else { self.graph.links(node_of(vertex)) }
    }

    /// Each neighbour with the cost of the link. Parallel edges repeat a neighbour.
    #[inline]
    pub(crate) fn links(self, vertex: Vertex) -> impl Iterator<Item = (Vertex, f64)> + 'a {
        let edges =
            self.edges_at(vertex).iter().map(move |link| (vertex_of(link.node), self.graph.weight(link.edge())));
        self.hubs.links(vertex).iter().copied().chain(edges)
    }

    /// How much deeper than its parent the child is.
    #[inline]
    pub(crate) fn rounds(self, child: Vertex, parent: Vertex) -> u32 {
        if parent == ROOT { self.hubs.delays[self.hubs.place[child as usize] as usize - 1] } else { 1 }
    }

    pub(crate) fn degree(self, vertex: Vertex) -> usize {
        self.edges_at(vertex).len() + self.hubs.links(vertex).len()
    }

    pub(crate) fn random_neighbor(self, vertex: Vertex, rng: &mut fastrand::Rng) -> Option<Vertex> {
        rng.choice(self.edges_at(vertex)).map(|link| vertex_of(link.node))
    }
}

/// The cost of the lightest edge between two nodes, if they have one.
pub(crate) fn link_cost(graph: &Graph, a: Vertex, b: Vertex) -> Option<f64> {
    let (a, b) = (node_of(a), node_of(b));
    if graph.has_edge_labels() {
        let (near, far) = if graph.links(a).len() <= graph.links(b).len() { (a, b) } else { (b, a) };
        let parallel = graph.links(near).iter().filter(|link| link.node == far);
        return parallel.map(|link| graph.weight(link.edge())).reduce(f64::min);
    }
    let back = if graph.is_directed() { graph.find_edge(b, a, NO_LABEL) } else { None };
    graph.find_edge(a, b, NO_LABEL).into_iter().chain(back).map(|edge| graph.weight(edge)).reduce(f64::min)
}

/// The other end of each of a node's edges.
pub(crate) fn neighbors(graph: &Graph, vertex: Vertex) -> impl Iterator<Item = Vertex> {
    graph.links(node_of(vertex)).iter().map(|link| vertex_of(link.node))
}
