//! Which nodes a simple path between the ends can use, and which it must.

use crate::path::instance::Instance;
use crate::store::{Graph, NodeId};

const OUTSIDE: u32 = u32::MAX;

/// The nodes, ascending, that are near enough and that a path can leave by another way than it came.
///
/// With an edge imagined between the ends, those are the nodes of that edge's biconnected component.
pub(super) fn usable_nodes(graph: &Graph, instance: &Instance, limit: f64) -> Vec<NodeId> {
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

/// The nodes that every path passes, the ends among them, and how many of them come before each node.
#[derive(Debug, Default)]
pub(crate) struct Dominators {
    /// In the order of any path.
    pub(crate) nodes: Vec<u32>,
    /// The place in `nodes` of the next one that a simple path has to reach from each node.
    pub(crate) next: Vec<u32>,
}

impl Dominators {
    /// Walks along one path, and explores all that leads off it. A node is a dominator if nothing has
    /// jumped past it by then. Linear.
    pub(super) fn new<I: Iterator<Item = u32>>(
        count: usize,
        [source, target]: [u32; 2],
        heads: impl Fn(u32) -> I,
    ) -> Self {
        let (mut parent, mut queue) = (vec![OUTSIDE; count], std::collections::VecDeque::from([source]));
        while let Some(node) = queue.pop_front() {
            for head in heads(node).filter(|&head| head != source) {
                if parent[head as usize] == OUTSIDE {
                    parent[head as usize] = node;
                    queue.push_back(head);
                }
            }
        }
        let before = |&node: &u32| Some(parent[node as usize]).filter(|&parent| parent != OUTSIDE);
        let mut path: Vec<u32> = std::iter::successors(Some(target), before).collect();
        path.reverse();
        let mut place = vec![OUTSIDE; count];
        path.iter().zip(0..).for_each(|(&node, at)| place[node as usize] = at);
        let (mut found, mut furthest) = (Self { nodes: Vec::new(), next: vec![OUTSIDE; count] }, 0);
        for (&start, at) in path.iter().zip(0..) {
            found.nodes.extend((at == furthest).then_some(start));
            let (next, mut pending) = (found.nodes.len() as u32, vec![start]);
            found.next[start as usize] = next;
            while let Some(node) = pending.pop() {
                for head in heads(node) {
                    if place[head as usize] != OUTSIDE {
                        furthest = furthest.max(place[head as usize]);
                    } else if found.next[head as usize] == OUTSIDE {
                        found.next[head as usize] = next;
                        pending.push(head);
                    }
                }
            }
        }
        found
    }
}
