//! Under a deadline and `--reach` above 1: the terminals that each node is fewest links from.
//!
//! A node can get through exactly if it has enough of them within the deadline. One breadth-first search
//! from all terminals finds them, in which a node passes on only the first `--reach` that it hears of.

use foldhash::HashMap;

use super::connectivity::UNREACHED;
use super::terminals::Terminals;
use crate::problem::{Search, SolveError};
use crate::schedule::network::{Arc, Vertex, node_of, vertex_of};
use crate::store::Graph;

/// The greatest product of `--reach` and the graph's size: memory against a refusal.
const MOST_WORK: u64 = 40_000_000;

/// The start of the cheapest among a node's shortest paths to a terminal.
#[derive(Clone, Copy, Debug)]
struct Route {
    via: Vertex,
    weight: f64,
    cost: f64,
}

#[derive(Debug)]
pub(crate) struct NearestTerminals {
    /// By vertex.
    terminals: Vec<Vec<Vertex>>,
    /// By vertex and terminal.
    routes: HashMap<(Vertex, Vertex), Route>,
    /// By vertex, the links to the last of its terminals; [`UNREACHED`] if it has too few.
    pub(crate) depths: Vec<u32>,
}

impl NearestTerminals {
    pub(crate) fn find(graph: &Graph, terminals: &Terminals, rounds: u32, search: &Search) -> Result<Self, SolveError> {
        let (bound, most) = (graph.node_bound() + 1, search.work(MOST_WORK).max(MOST_WORK));
        let most_reach = most / (bound + 2 * graph.edge_count()) as u64;
        if terminals.reach as u64 > most_reach {
            return Err(SolveError::TooLarge(format!(
                "with --max-rounds, a graph of this size takes a --reach of at most {}; a greater --effort allows more",
                most_reach.max(1)
            )));
        }
        let mut nearest =
            Self { terminals: vec![Vec::new(); bound], routes: HashMap::default(), depths: vec![UNREACHED; bound] };
        let at_home = |&terminal: &Vertex| (terminal, terminal, Route { via: terminal, weight: 0.0, cost: 0.0 });
        let (mut layer, mut depth): (Vec<_>, u32) = (terminals.vertices.iter().map(at_home).collect(), 0);
        while !layer.is_empty() && depth <= rounds {
            layer.sort_by(|a, b| a.0.cmp(&b.0).then(a.2.cost.total_cmp(&b.2.cost)));
            layer.retain(|&(vertex, terminal, route)| {
                let is_new = nearest.lacks(vertex, terminal);
                if is_new {
                    nearest.routes.insert((vertex, terminal), route);
                    nearest.terminals[vertex as usize].push(terminal);
                    if nearest.terminals[vertex as usize].len() == terminals.reach {
                        nearest.depths[vertex as usize] = depth;
                    }
                }
                is_new
            });
            let onward = layer.iter().flat_map(|&(via, terminal, Route { cost, .. })| {
                graph.links(node_of(via)).iter().map(move |link| {
                    let weight = graph.weight(link.edge());
                    (vertex_of(link.node), terminal, Route { via, weight, cost: cost + weight })
                })
            });
            (layer, depth) =
                (onward.filter(|&(vertex, terminal, _)| nearest.lacks(vertex, terminal)).collect(), depth + 1);
        }
        Ok(nearest)
    }

    fn lacks(&self, vertex: Vertex, terminal: Vertex) -> bool {
        self.depths[vertex as usize] == UNREACHED && !self.routes.contains_key(&(vertex, terminal))
    }

    /// No less than the cost of [`Self::paths`].
    pub(crate) fn cost(&self, vertex: Vertex) -> f64 {
        self.terminals[vertex as usize].iter().map(|&terminal| self.routes[&(vertex, terminal)].cost).sum()
    }

    /// The vertex's paths to its terminals, as a tree under it.
    pub(crate) fn paths(&self, top: Vertex) -> Vec<Arc> {
        let (mut arcs, mut held) = (Vec::new(), foldhash::HashSet::from_iter([top]));
        for &terminal in &self.terminals[top as usize] {
            let (mut path, mut vertex) = (Vec::new(), top);
            while vertex != terminal {
                let Route { via, weight, .. } = self.routes[&(vertex, terminal)];
                path.push((via, vertex, weight));
                vertex = via;
            }
            let first_new = path.iter().rposition(|arc| held.contains(&arc.0)).map_or(0, |last| last + 1);
            held.extend(path[first_new..].iter().map(|arc| arc.0));
            arcs.extend_from_slice(&path[first_new..]);
        }
        arcs
    }
}
