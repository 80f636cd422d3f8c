//! Building the decomposition: the paper's Algorithm 1, and its Appendix A for components that are trees.
//!
//! Sparse cuts are lopsided, so unchecked they cost O(nm). Only so many levels may be: below those,
//! cuts must be balanced, which leaves O(m log n). The clusters of a level are cut in parallel.

use rayon::prelude::*;

use super::subgraph::{Cut, Subgraph};
use super::{ClusterId, Content, NONE, Tree, fiedler, metis};
use crate::algo::flow::Network;
use crate::problem::Control;
use crate::select::{Bisect, Options};
use crate::store::NodeId;

/// The arcs that the lopsided levels may pass over between them: time against sparser cuts.
const LOPSIDED_WORK: u64 = 4_000_000;
/// The share of nodes on the smaller side, once cuts must be balanced: a shallow tree against sparser cuts.
const BALANCE: f64 = 0.25;
/// Smaller clusters are swept, as a call to METIS would cost far more.
const METIS_NODES: usize = 16;
/// The sizes at which METIS is asked for a cut: time against sparser cuts.
const METIS_SAMPLES: u64 = 6;

/// A connected cluster of several nodes that is yet to be cut.
type Task = (ClusterId, Subgraph);

impl Tree {
    pub(crate) fn new(network: &Network, options: &Options, control: &Control) -> Self {
        Self::setting_apart(&[], network, options, control)
    }

    /// A tree whose first cut is around the `apart` nodes, so that each piece of them is a cluster.
    pub(crate) fn setting_apart(apart: &[NodeId], network: &Network, options: &Options, control: &Control) -> Self {
        let mut tree = Self { clusters: Vec::new(), root: NONE, leaves: Vec::new(), steps: 0 };
        tree.leaves = (0..network.node_count() as u32).map(|node| tree.add(Content::Leaf(node))).collect();
        let [components, _] = Subgraph::whole(network).pieces(&vec![false; network.node_count()].into());
        let mut tasks = Vec::new();
        let tops = components.into_iter().map(|component| match component.arcs.len() / 2 < component.len() {
            true => tree.copy_tree(&component),
            false => tree.defer(component, &mut tasks),
        });
        let tops = tops.collect();
        tree.root = tree.gather(tops);
        let apart: foldhash::HashSet<NodeId> = apart.iter().copied().collect();
        let lopsided_levels = options.search.work(LOPSIDED_WORK) / network.size().max(1) + 2;
        let (mut level, total) = (0, halvings(network.node_count()));
        while !tasks.is_empty() {
            let left: u64 = tasks.iter().map(|(_, graph)| halvings(graph.len())).sum();
            control.report("cutting the graph", total.saturating_sub(left), total);
            tasks = tree.cut_all(tasks, |(id, graph)| {
                let sides: Vec<bool> = graph.nodes.iter().map(|node| level == 0 && apart.contains(node)).collect();
                let is_cut = sides.contains(&true) && sides.contains(&false);
                if is_cut { sides.into() } else { cut(graph, *id, level < lopsided_levels, options, control) }
            });
            level += 1;
        }
        tree.measure_boundaries(network);
        tree
    }

    /// Cuts one level's clusters, and returns the next level's.
    fn cut_all(&mut self, tasks: Vec<Task>, cut: impl Fn(&Task) -> Cut + Sync) -> Vec<Task> {
        let cuts: Vec<_> = tasks.into_par_iter().map(|task| (task.0, task.1.pieces(&cut(&task)))).collect();
        let mut next = Vec::new();
        for (id, sides) in cuts {
            let children = sides.map(|pieces| {
                let tops = pieces.into_iter().map(|piece| self.defer(piece, &mut next)).collect();
                self.gather(tops)
            });
            self.join(id, children);
        }
        next
    }

    fn defer(&mut self, graph: Subgraph, tasks: &mut Vec<Task>) -> ClusterId {
        if let [node] = graph.nodes[..] {
            return self.leaves[node as usize];
        }
        let id = self.add(Content::Split([NONE; 2]));
        tasks.push((id, graph));
        id
    }

    /// Joins clusters under a balanced binary tree.
    fn gather(&mut self, tops: Vec<ClusterId>) -> ClusterId {
        let mut tops = std::collections::VecDeque::from(tops);
        while let Some(first) = tops.pop_front() {
            let Some(second) = tops.pop_front() else { return first };
            let parent = self.add(Content::Split([NONE; 2]));
            self.join(parent, [first, second]);
            tops.push_back(parent);
        }
        NONE
    }

    /// Makes a cluster of each subtree, so that every cut weighs the same as in the graph.
    fn copy_tree(&mut self, graph: &Subgraph) -> ClusterId {
        let mut tops = vec![NONE; graph.len()];
        for node in (0..graph.len()).rev() {
            let children = graph.arcs_of(node).iter().map(|arc| arc.0 as usize).filter(|&other| other > node);
            let parts = children.map(|child| tops[child]).chain([self.leaves[graph.nodes[node] as usize]]).collect();
            tops[node] = self.gather(parts);
        }
        tops[0]
    }

    /// An edge leaves every cluster below the common ancestor of its ends, which Tarjan's method finds.
    fn measure_boundaries(&mut self, network: &Network) {
        let mut above: Vec<ClusterId> = (0..self.clusters.len() as ClusterId).collect();
        for id in self.bottom_up() {
            match self.at(id).content {
                Content::Split([a, b]) => self.at(id).boundary += self.at(a).boundary + self.at(b).boundary,
                Content::Leaf(node) => {
                    self.at(id).boundary = network.degree(node);
                    for (other, weight) in network.neighbors(node) {
                        let leaf = self.leaves[other as usize];
                        let ancestor = lowest_unfinished(&mut above, leaf);
                        if ancestor != leaf {
                            self.at(ancestor).boundary -= 2 * weight;
                        }
                    }
                }
            }
            above[id as usize] = self.at(id).parent;
        }
    }
}

/// The work that a cluster still needs, for the progress report.
fn halvings(nodes: usize) -> u64 {
    (nodes as f64 * (nodes as f64).log2()) as u64
}

fn lowest_unfinished(above: &mut [ClusterId], mut id: ClusterId) -> ClusterId {
    while above[id as usize] != id {
        above[id as usize] = above[above[id as usize] as usize];
        id = above[id as usize];
    }
    id
}

fn cut(graph: &Subgraph, id: ClusterId, may_be_lopsided: bool, options: &Options, control: &Control) -> Cut {
    if graph.len() == 2 || control.should_stop() {
        return (0..graph.len()).map(|node| node < graph.len() / 2).collect::<Vec<_>>().into();
    }
    let balance = options.balance.unwrap_or(0.0).max(if may_be_lopsided { 0.0 } else { BALANCE });
    let least = ((balance * graph.len() as f64).ceil() as usize).clamp(1, graph.len() / 2);
    let mut rng = fastrand::Rng::with_seed(options.search.seed ^ u64::from(id) << 32);
    let samples = if may_be_lopsided { options.search.work(METIS_SAMPLES).min(graph.len().isqrt() as u64) } else { 1 };
    let uses_metis = options.bisect == Bisect::Metis && graph.len() >= METIS_NODES;
    let by_metis = uses_metis.then(|| metis::bisect(graph, least, samples as usize, &mut rng)).flatten();
    by_metis.map_or_else(|| fiedler::bisect(graph, least, &mut rng), Cut::from)
}
