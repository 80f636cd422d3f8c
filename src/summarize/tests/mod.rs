//! Every solve in a test is also verified, by the debug assertion in `Graph::solve`.

mod live;
mod rules;
mod solving;
mod steering;
mod verifying;

use super::{Options, Solution};
use crate::event::Event;
use crate::store::Graph;
use crate::testing::build;

/// A small graph with labels on nodes and edges, in which node 0 is of group A and node 1 of B.
fn typed_graph(seed: u64, nodes: u32, directed: bool) -> Graph {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut events: Vec<Event> = Vec::new();
    for node in 0..nodes {
        let group = ["A", "B", "C"][if node < 2 { node as usize } else { rng.usize(..3) }];
        let label = if rng.u8(..4) == 0 { "bot" } else { "" };
        events.push(Event::node(node).label(label).attr("group", group).attr("age", rng.u8(20..24)).into());
    }
    for _ in 0..rng.u32(..4 * nodes) {
        let label = if seed % 2 == 1 && rng.bool() { "calls" } else { "" };
        events.push(Event::edge(rng.u32(..nodes), rng.u32(..nodes)).label(label).into());
    }
    build(if directed { Graph::directed() } else { Graph::new() }, events)
}

fn solve(graph: &Graph, options: &Options) -> Solution {
    graph.solve(options).unwrap().into_solution().unwrap()
}

fn exceptions(solution: &Solution) -> usize {
    solution.exceptions.added.len() + solution.exceptions.removed.len()
}
