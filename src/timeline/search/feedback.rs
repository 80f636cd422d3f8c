//! Algorithm 3: a feedback vertex set is active throughout, and the forest that is left is peeled.
//!
//! The set comes from Becker and Geiger's modified greedy algorithm, within twice the least. It runs
//! on the multigraph of contacts, which is the same as never choosing one of the paper's subdivision
//! nodes. Takes an instance; gives a trimmed cover in O(m log n).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petgraph::unionfind::UnionFind;

use crate::store::NodeId;
use crate::timeline::cover::Cover;
use crate::timeline::instance::Instance;
use crate::timeline::reduce::reduce;

pub(crate) fn solve(instance: &Instance) -> Cover {
    let chosen = feedback_set(instance);
    let forest = instance.contacts.iter().filter(|contact| contact.ends.iter().all(|&end| !chosen[end as usize]));
    let mut intervals = reduce(&Instance::new(instance.rows.len(), forest.copied().collect())).intervals;
    for (node, row) in instance.nodes().filter(|&(node, _)| chosen[node as usize]) {
        intervals[node as usize] = row.range();
    }
    Cover::completed(instance, intervals)
}

/// For each node, whether it is in the set.
pub(crate) fn feedback_set(instance: &Instance) -> Vec<bool> {
    let picks = Greedy::new(instance).picks();
    let mut chosen = vec![false; instance.rows.len()];
    picks.iter().for_each(|&node| chosen[node as usize] = true);
    let mut trees = UnionFind::new(chosen.len());
    for contact in instance.contacts.iter().filter(|contact| contact.ends.iter().all(|&end| !chosen[end as usize])) {
        trees.union(contact.ends[0], contact.ends[1]);
    }
    // The factor of 2 needs the set to be minimal, with later picks given back first.
    for &node in picks.iter().rev() {
        let neighbours = instance.rows[node as usize].iter().filter(|incidence| !chosen[incidence.other as usize]);
        let mut touched: Vec<NodeId> = neighbours.map(|incidence| trees.find_mut(incidence.other)).collect();
        touched.sort_unstable();
        if touched.windows(2).all(|pair| pair[0] != pair[1]) {
            chosen[node as usize] = false;
            for tree in touched {
                trees.union(node, tree);
            }
        }
    }
    chosen
}

struct Greedy<'a> {
    instance: &'a Instance,
    weights: Vec<f64>,
    degrees: Vec<usize>,
    removed: Vec<bool>,
}

impl<'a> Greedy<'a> {
    fn new(instance: &'a Instance) -> Self {
        let (nodes, degrees) = (instance.rows.len(), instance.rows.iter().map(|row| row.len()).collect());
        let mut greedy = Self { instance, weights: vec![1.0; nodes], degrees, removed: vec![false; nodes] };
        instance.nodes().filter(|(_, row)| row.len() < 2).for_each(|(leaf, _)| greedy.remove(leaf, 0.0));
        greedy
    }

    fn ratio(&self, node: NodeId) -> f64 {
        self.weights[node as usize].max(0.0) / self.degrees[node as usize].max(1) as f64
    }

    /// Takes the node of least weight per contact until no cycle is left.
    fn picks(mut self) -> Vec<NodeId> {
        // Ratios only rise, so a stale entry comes up early and is put back. Bits order as their floats do.
        let entry = |greedy: &Self, node| Reverse((greedy.ratio(node).to_bits(), node));
        let mut queue: BinaryHeap<_> = self.instance.nodes().map(|(node, _)| entry(&self, node)).collect();
        let mut picks = Vec::new();
        while let Some(top @ Reverse((_, node))) = queue.pop() {
            if self.removed[node as usize] {
                continue;
            }
            if top == entry(&self, node) {
                picks.push(node);
                self.remove(node, self.ratio(node));
            } else {
                queue.push(entry(&self, node));
            }
        }
        picks
    }

    /// Removes the node and the leaves that this makes, charging the other end of each contact that goes.
    fn remove(&mut self, node: NodeId, charge: f64) {
        let mut pending = vec![node];
        while let Some(node) = pending.pop() {
            if std::mem::replace(&mut self.removed[node as usize], true) {
                continue;
            }
            for incidence in
                self.instance.rows[node as usize].iter().filter(|incidence| !self.removed[incidence.other as usize])
            {
                self.weights[incidence.other as usize] -= charge;
                self.degrees[incidence.other as usize] -= 1;
                if self.degrees[incidence.other as usize] < 2 {
                    pending.push(incidence.other);
                }
            }
        }
    }
}
