//! A light spanning forest of a set of links, without its dead ends.

use foldhash::HashMap;

use super::{Arc, Vertex};
use crate::algo::shortest_paths::NearestFirst;

/// Prim's algorithm from all of `roots` at once, less the branches that hold no vertex to `keep`.
///
/// Returns each other vertex with its parent and the cost between them, parents first. O(w log w) for w links.
pub(crate) fn spanning_forest(arcs: &[Arc], roots: &[Vertex], keep: impl Fn(Vertex) -> bool) -> Vec<Arc> {
    let mut arcs: Vec<Arc> = arcs.iter().flat_map(|&(a, b, weight)| [(a, b, weight), (b, a, weight)]).collect();
    arcs.sort_unstable_by_key(|arc| (arc.0, arc.1));
    let mut queue = NearestFirst::default();
    let open = |vertex: Vertex, queue: &mut NearestFirst<(Vertex, Vertex)>| {
        let own = arcs[arcs.partition_point(|arc| arc.0 < vertex)..].iter().take_while(|arc| arc.0 == vertex);
        own.for_each(|&(_, next, weight)| queue.push(weight, (next, vertex)));
    };
    let mut leads_on: HashMap<Vertex, bool> = roots.iter().map(|&root| (root, true)).collect();
    roots.iter().for_each(|&root| open(root, &mut queue));
    let mut forest = Vec::new();
    while let Some((weight, (vertex, parent))) = queue.pop() {
        leads_on.entry(vertex).or_insert_with(|| {
            forest.push((vertex, parent, weight));
            open(vertex, &mut queue);
            keep(vertex)
        });
    }
    for &(vertex, parent, _) in forest.iter().rev() {
        if leads_on[&vertex] {
            leads_on.insert(parent, true);
        }
    }
    forest.retain(|arc| leads_on[&arc.0]);
    forest
}
