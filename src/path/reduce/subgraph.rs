//! The part of the graph that a simple path within the length limit could use.
//!
//! Invariants: nodes are renumbered from 0; the ends differ; no arc enters the source or leaves the
//! target; of parallel edges only the lightest is left; a node's arcs are sorted by head. Under
//! `--shortest` the subgraph is the shortest-path DAG.

use crate::path::instance::{Direction, Instance, Membership, steps};
use crate::store::{Graph, NodeId};

const OUTSIDE: u32 = u32::MAX;

#[derive(Debug)]
pub(crate) struct Subgraph {
    pub(crate) source: u32,
    pub(crate) target: u32,
    /// Each node's id in the graph.
    pub(crate) ids: Vec<NodeId>,
    pub(crate) membership: Vec<Membership>,
    /// How many nodes of the subgraph each group has.
    pub(crate) available: Vec<usize>,
    pub(crate) to_target: Vec<f64>,
    starts: Vec<usize>,
    arcs: Vec<(u32, f64)>,
}

impl Subgraph {
    /// O(m log m). The instance must have found a path of at most `limit` between two different nodes.
    pub(crate) fn new(graph: &Graph, instance: &Instance, limit: f64) -> Self {
        let ids = usable_nodes(graph, instance, limit);
        let mut index = vec![OUTSIDE; graph.node_bound()];
        ids.iter().zip(0..).for_each(|(&id, node)| index[id as usize] = node);
        let (mut starts, mut arcs, mut own) = (vec![0], Vec::new(), Vec::new());
        for &id in &ids {
            let usable = steps(graph, id, Direction::Forward).filter(|&(next, length)| {
                index[next as usize] != OUTSIDE && instance.through_step(id, next, length) <= limit
            });
            own.extend(usable.map(|(next, length)| (index[next as usize], length)));
            own.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            own.dedup_by_key(|arc| arc.0);
            arcs.append(&mut own);
            starts.push(arcs.len());
        }
        Self {
            source: index[instance.source as usize],
            target: index[instance.target as usize],
            membership: ids.iter().map(|&id| instance.groups.of(graph, id)).collect(),
            available: instance.groups.count(graph, &ids),
            to_target: ids.iter().map(|&id| instance.to_target[id as usize]).collect(),
            ids,
            starts,
            arcs,
        }
    }

    pub(crate) fn node_count(&self) -> usize {
        self.ids.len()
    }

    pub(crate) fn arc_count(&self) -> usize {
        self.arcs.len()
    }

    pub(crate) fn nodes(&self) -> std::ops::Range<u32> {
        0..self.ids.len() as u32
    }

    /// The head and length of each arc that leaves the node.
    #[inline]
    pub(crate) fn arcs(&self, node: u32) -> &[(u32, f64)] {
        &self.arcs[self.starts[node as usize]..self.starts[node as usize + 1]]
    }

    #[inline]
    pub(crate) fn has_arc(&self, from: u32, to: u32) -> bool {
        self.arcs(from).binary_search_by_key(&to, |arc| arc.0).is_ok()
    }

    /// The counts that every path has, for its two ends.
    pub(crate) fn counts_of_ends(&self) -> Vec<usize> {
        let mut counts = vec![0; self.available.len()];
        for end in [self.source, self.target] {
            self.membership[end as usize].inspect(|&group| counts[group] += 1);
        }
        counts
    }
}

/// The nodes, ascending, that are near enough and that a path can leave by another way than it came.
///
/// With an edge imagined between the ends, those are the nodes of that edge's biconnected component.
fn usable_nodes(graph: &Graph, instance: &Instance, limit: f64) -> Vec<NodeId> {
    let (source, target) = (instance.source as usize, instance.target as usize);
    // Depth-first numbers, and the least number that each subtree has an edge to.
    let (mut number, mut low) = (vec![OUTSIDE; graph.node_bound()], vec![OUTSIDE; graph.node_bound()]);
    (number[source], number[target]) = (0, 1);
    let mut tree = Vec::new();
    let mut stack = vec![(target, graph.links(instance.target).iter())];
    while let Some((node, links)) = stack.last_mut() {
        let node = *node;
        let Some(link) = links.next() else {
            stack.pop();
            stack.last().inspect(|&&(parent, _)| low[parent] = low[parent].min(low[node]));
            continue;
        };
        let next = link.node as usize;
        if number[next] != OUTSIDE {
            low[node] = low[node].min(number[next]);
        } else if instance.through_node(link.node) <= limit {
            number[next] = tree.len() as u32 + 2;
            tree.push((link.node, node as NodeId));
            stack.push((next, graph.links(link.node).iter()));
        }
    }
    let mut is_usable = vec![false; graph.node_bound()];
    (is_usable[source], is_usable[target]) = (true, true);
    for (node, parent) in tree {
        is_usable[node as usize] = is_usable[parent as usize] && low[node as usize] < number[parent as usize];
    }
    (0..).zip(is_usable).filter_map(|(node, is_usable)| is_usable.then_some(node)).collect()
}
