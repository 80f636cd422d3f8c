//! When a view should look at the whole graph again, for a better plan and a new bound.

use super::repair::Delta;
use crate::schedule::instance::setting::Setting;
use crate::schedule::plan::Plan;
use crate::store::Graph;

/// A plan within this factor of its lower bound needs no review.
const PROVEN_GAP: f64 = 1.03;
/// A review is due when the share of the problem that changed, times the share of the cost that is not proven,
/// comes to this: speed against drift.
const MOST_DOUBT: f64 = 0.025;
/// It is also due when the cost has risen by this factor against the bound.
const MOST_SLIP: f64 = 1.15;
/// Each change pays for reading so many links, so that a few changes never cost a pass over a large graph.
const LINKS_PER_CHANGE: u64 = 20_000;
/// A review gets this many times the changed share of a solve's effort: speed against drift.
const EFFORT_PER_SHARE: f64 = 4.0;

/// What happened since the last solve or review.
pub(super) struct Review {
    changes: u64,
    /// The shares of the edges, of the members and of the plan's cost that changed, added up.
    share: f64,
    /// The bound as a share of the cost, at that time.
    proven: f64,
}

fn proven(plan: &Plan) -> f64 {
    if plan.cost() > 0.0 { (plan.bound.value / plan.cost()).min(1.0) } else { 1.0 }
}

impl Review {
    pub(super) fn after(plan: &Plan) -> Self {
        Self { changes: 0, share: 0.0, proven: proven(plan) }
    }

    /// Takes note of changes that the plan has yet to follow.
    pub(super) fn note(&mut self, plan: &Plan, setting: &Setting, graph: &Graph, delta: &Delta) {
        let (tree, members) = (&plan.tree, setting.demand.size.iter().sum::<usize>());
        let ends = delta.pairs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
        let hit: f64 =
            ends.filter(|&(child, parent)| tree.parent(child) == parent).map(|(child, _)| tree.weight(child)).sum();
        self.changes += (delta.pairs.len() + delta.regrouped.len()) as u64;
        self.share += delta.pairs.len() as f64 / graph.edge_count().max(1) as f64
            + delta.regrouped.len() as f64 / members.max(1) as f64
            + hit / plan.cost().max(f64::MIN_POSITIVE);
    }

    /// The share of a solve's effort that a review gets now, if one is due on a network of this size.
    pub(super) fn due(&self, plan: &Plan, size: u64) -> Option<f64> {
        let proven = proven(plan);
        let is_doubtful = self.share * (1.0 - proven) >= MOST_DOUBT || proven * MOST_SLIP < self.proven;
        let is_due = is_doubtful && proven * PROVEN_GAP < 1.0 && self.changes * LINKS_PER_CHANGE >= size;
        is_due.then(|| (EFFORT_PER_SHARE * self.share).min(1.0))
    }
}
