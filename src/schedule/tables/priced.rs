//! The DP with the quotas priced by multipliers, for when tables of counts would be huge.
//!
//! Each member earns its groups' prices, and a vertex's table is one number: the greatest profit of a
//! subtree below it. A pass takes O(t) on a tree of t vertices.

use foldhash::HashMap;

use super::merge::sorted_children;
use crate::schedule::instance::demand::Demand;
use crate::schedule::network::tree::Tree;
use crate::schedule::network::{Arc, ROOT, Vertex};

/// Passes that move each price up or down, by ever smaller steps: time against counts nearer the quotas.
pub(super) const PASSES: i32 = 24;
/// Each step is this share of the one before: a wider limits of prices against a finer end.
const STEP_DECAY: f64 = 0.78;
/// Prices that still leave a group short rise by this share, and then by so much more each time: passes against overshoot.
const FIRST_RAISE: f64 = 0.01;
const RAISE_GROWTH: f64 = 1.6;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Priced {
    prices: Vec<f64>,
    profits: HashMap<Vertex, f64>,
}

fn earnings(prices: &[f64], demand: &Demand, vertex: Vertex) -> f64 {
    demand.groups_of(vertex).iter().filter_map(|&group| prices.get(group)).sum()
}

impl Priced {
    /// No tables yet, and about the lowest prices at which the best subtree has these counts.
    pub(super) fn new(tree: &Tree, demand: &Demand, targets: &[usize]) -> Self {
        let flat = FlatTree::new(tree);
        let total = tree.cost().max(f64::MIN_POSITIVE);
        let mean = total / tree.vertices().len() as f64;
        let mut prices: Vec<f64> = targets.iter().map(|&target| if target > 0 { 2.0 * mean } else { 0.0 }).collect();
        for pass in 0..PASSES {
            let step = 1.0 + 2.0 * STEP_DECAY.powi(pass);
            let counts = flat.counts(demand, &prices);
            for ((price, count), &target) in prices.iter_mut().zip(counts).zip(targets) {
                *price = if count < target { *price * step } else { *price / step };
            }
        }
        // At twice the cost of the whole tree, every member is worth its path.
        let mut raise = FIRST_RAISE;
        loop {
            let counts = flat.counts(demand, &prices);
            let mut raised = false;
            for ((price, count), &target) in prices.iter_mut().zip(counts).zip(targets) {
                if count < target && *price < 2.0 * total {
                    *price = (*price * (1.0 + raise)).clamp(f64::MIN_POSITIVE, 2.0 * total);
                    raised = true;
                }
            }
            if !raised {
                return Self { prices, profits: HashMap::default() };
            }
            raise *= RAISE_GROWTH;
        }
    }

    /// No subtree that meets the quotas costs less: what they would earn, less the greatest profit.
    pub(crate) fn lower_bound(tree: &Tree, demand: &Demand) -> f64 {
        let Self { prices, .. } = Self::new(tree, demand, &demand.need);
        let earned: f64 = prices.iter().zip(&demand.need).map(|(price, &need)| price * need as f64).sum();
        let profit = FlatTree::new(tree).gains(demand, &prices)[0];
        // Both terms may dwarf their difference, so allow for their rounding.
        (earned * (1.0 - 1e-9) - profit).max(0.0)
    }

    pub(super) fn forget(&mut self, vertex: Vertex) {
        self.profits.remove(&vertex);
    }

    fn gain(&self, tree: &Tree, vertex: Vertex) -> f64 {
        self.profits.get(&vertex).map_or(0.0, |profit| (profit - tree.weight(vertex)).max(0.0))
    }

    pub(super) fn recompute(&mut self, tree: &Tree, demand: &Demand, vertex: Vertex) {
        let gains: f64 = sorted_children(tree, vertex).into_iter().map(|child| self.gain(tree, child)).sum();
        self.profits.insert(vertex, earnings(&self.prices, demand, vertex) + gains);
    }

    /// The links of the most profitable subtree, parents first.
    pub(super) fn select(&self, tree: &Tree) -> Vec<Arc> {
        let (mut arcs, mut pending) = (Vec::new(), vec![ROOT]);
        while let Some(vertex) = pending.pop() {
            for child in tree.children(vertex).filter(|&child| self.gain(tree, child) > 0.0) {
                arcs.push(tree.arc(child));
                pending.push(child);
            }
        }
        arcs
    }
}

/// The tree in a form that is quick to pass over: each vertex with its parent's index and its weight.
struct FlatTree(Vec<(Vertex, usize, f64)>);

impl FlatTree {
    fn new(tree: &Tree) -> Self {
        let mut rows = vec![(ROOT, 0, 0.0)];
        for index in 0.. {
            let Some(&(vertex, ..)) = rows.get(index) else { break };
            rows.extend(tree.children(vertex).map(|child| (child, index, tree.weight(child))));
        }
        Self(rows)
    }

    /// What each vertex's best subtree adds to its parent's profit at these prices.
    fn gains(&self, demand: &Demand, prices: &[f64]) -> Vec<f64> {
        let mut gains = vec![0.0; self.0.len()];
        for (index, &(vertex, parent, weight)) in self.0.iter().enumerate().skip(1).rev() {
            gains[index] = (gains[index] + earnings(prices, demand, vertex) - weight).max(0.0);
            gains[parent] += gains[index];
        }
        gains
    }

    /// The counts of the most profitable subtree at these prices.
    fn counts(&self, demand: &Demand, prices: &[f64]) -> Vec<usize> {
        let gains = self.gains(demand, prices);
        let mut chosen = vec![true; self.0.len()];
        for (index, &(_, parent, _)) in self.0.iter().enumerate().skip(1) {
            chosen[index] = chosen[parent] && gains[index] > 0.0;
        }
        demand.tally(self.0.iter().zip(chosen).filter(|(_, chosen)| *chosen).map(|(row, _)| row.0))
    }
}
