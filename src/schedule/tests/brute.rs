//! The optimum of tiny cases, by exhaustive search.

use std::collections::BTreeSet;

use crate::algo::shortest_paths::NearestFirst;
use crate::schedule::{Options, Solution};
use crate::store::Graph;

/// Whether the nodes in the bit set meet the quotas that the solution lists.
fn suffices(graph: &Graph, options: &Options, solution: &Solution, nodes: u32) -> bool {
    solution.groups.iter().all(|(name, group)| {
        let is_member =
            |id| graph.node_ref(id).attr("group").is_some_and(|text| options.groups_in(text).contains(&**name));
        graph.node_ids().filter(|&id| nodes >> id & 1 == 1 && is_member(id)).count() >= group.required
    })
}

fn terminal_set(graph: &Graph, options: &Options) -> u32 {
    options.terminal.iter().fold(0, |set, name| set | 1 << graph.find_node(name).unwrap())
}

/// Under `--reach 1`: the lightest forest from the terminals over every sufficient set of nodes.
pub(crate) fn lightest_forest(graph: &Graph, options: &Options, solution: &Solution) -> f64 {
    let terminals = terminal_set(graph, options);
    let mut edges: Vec<_> = graph.edge_list().map(|edge| (1u32 << edge.src | 1 << edge.dst, edge.weight)).collect();
    edges.sort_by(|a, b| a.1.total_cmp(&b.1));
    let span = |nodes: u32| {
        let (mut joined, mut cost) = (terminals, 0.0);
        while joined != nodes {
            let &(ends, weight) =
                edges.iter().find(|(ends, _)| ends & !nodes == 0 && (ends & joined).count_ones() == 1)?;
            (joined, cost) = (joined | ends, cost + weight);
        }
        Some(cost)
    };
    let sets = (0..1 << graph.node_count()).filter(|nodes| nodes & terminals == terminals);
    sets.filter(|&nodes| suffices(graph, options, solution, nodes)).filter_map(span).fold(f64::INFINITY, f64::min)
}

/// For any `--reach`: Dijkstra's search over who has heard from which terminals, one call at a time.
pub(crate) fn cheapest_calls(graph: &Graph, options: &Options, solution: &Solution) -> f64 {
    let terminals = terminal_set(graph, options);
    let (mut queue, mut seen) = (NearestFirst::default(), BTreeSet::new());
    queue.push(0.0, graph.node_ids().map(|id| terminals & 1 << id).collect::<Vec<u32>>());
    while let Some((cost, heard)) = queue.pop() {
        if !seen.insert(heard.clone()) {
            continue;
        }
        let served = graph.node_ids().filter(|&id| heard[id as usize].count_ones() as usize >= options.reach);
        if suffices(graph, options, solution, served.fold(0, |set, id| set | 1 << id)) {
            return cost;
        }
        for edge in graph.edge_list() {
            let (mut next, a, b) = (heard.clone(), edge.src as usize, edge.dst as usize);
            (next[a], next[b]) = (heard[a] | heard[b], heard[a] | heard[b]);
            queue.push(cost + edge.weight, next);
        }
    }
    f64::INFINITY
}

/// Under a deadline: Dijkstra's search over who has heard from which terminals, by any set of edges in each round.
/// Spreading and collecting are each other's reverse, and cost the same.
pub(crate) fn cheapest_rounds(graph: &Graph, options: &Options, required: impl Fn(u32) -> bool) -> f64 {
    let (terminals, edges) = (terminal_set(graph, options), graph.edge_list().collect::<Vec<_>>());
    let (mut queue, mut seen) = (NearestFirst::default(), BTreeSet::new());
    queue.push(0.0, (0, graph.node_ids().map(|id| terminals & 1 << id).collect::<Vec<u32>>()));
    while let Some((cost, (round, heard))) = queue.pop() {
        let served = graph.node_ids().filter(|&id| heard[id as usize].count_ones() as usize >= options.reach);
        if required(served.fold(0, |set, id| set | 1 << id)) {
            return cost;
        } else if Some(round) == options.max_rounds || !seen.insert((round, heard.clone())) {
            continue;
        }
        let useful: Vec<_> = edges.iter().filter(|edge| heard[edge.src as usize] != heard[edge.dst as usize]).collect();
        for set in 1..1u32 << useful.len() {
            let (mut next, mut cost) = (heard.clone(), cost);
            for (_, edge) in useful.iter().enumerate().filter(|(bit, _)| set >> bit & 1 == 1) {
                let (a, b) = (edge.src as usize, edge.dst as usize);
                (next[a], next[b], cost) = (next[a] | heard[b], next[b] | heard[a], cost + edge.weight);
            }
            queue.push(cost, (round + 1, next));
        }
    }
    f64::INFINITY
}
