//! The nodes at which data is collected, or from which it spreads.

use crate::schedule::Options;
use crate::schedule::network::{Hubs, Vertex, vertex_of};
use crate::store::Graph;

#[derive(Debug)]
pub(crate) struct Terminals {
    /// Those that the graph has, ascending.
    pub(crate) vertices: Vec<Vertex>,
    /// The terminals, as hubs for free.
    pub(crate) as_hubs: Hubs,
    pub(crate) reach: usize,
}

impl Terminals {
    pub(crate) fn find(options: &Options, graph: &Graph) -> Self {
        let mut vertices: Vec<Vertex> =
            options.terminal.iter().filter_map(|name| graph.find_node(name)).map(vertex_of).collect();
        vertices.sort_unstable();
        vertices.dedup();
        Self { as_hubs: Hubs::free(&vertices), vertices, reach: options.reach }
    }

    pub(crate) fn contains(&self, vertex: Vertex) -> bool {
        self.as_hubs.contains(vertex)
    }
}
