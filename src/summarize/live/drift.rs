//! How far the graph has moved since the last search and since the pool was built, and what that calls for.

use crate::store::Graph;
use crate::summarize::choose::{Budget, Summary};
use crate::summarize::instance::Instance;

/// By how much utility over upper bound may fall before a search. Less searches more often.
const SLIP: f64 = 0.01;
/// Below this share of the upper bound, the list may have under half the greedy utility, so it is searched for.
const LEAST_QUALITY: f64 = 0.5;
/// The work of a search after much of the pool has changed; each change buys some more.
const SEARCH_WORK: u64 = 1_500_000;
const WORK_PER_CHANGE: u64 = 15;

#[derive(Default)]
pub(super) struct Drift {
    /// The pool's rows, and those with their links, when it was built.
    rows: usize,
    mass: usize,
    /// Changes that reached the pool.
    since_search: usize,
    since_build: usize,
    /// All changes.
    changes_since_build: usize,
    /// The best utility over upper bound since the last search.
    quality: f64,
    pub(super) exceptions: usize,
}

fn quality(instance: Instance, summary: &Summary) -> f64 {
    let bound = summary.yardsticks.upper_bound(instance);
    if bound > 0.0 { summary.yardsticks.value(instance, &summary.choice.selected) / bound } else { 1.0 }
}

impl Drift {
    /// As large as the pool may grow before a new one is cheaper.
    pub(super) fn most_rows(&self) -> usize {
        2 * self.rows + 1000
    }

    /// `wear` of the changes reached the pool; `None` if it is spent.
    pub(super) fn note_changes(&mut self, changes: usize, wear: Option<usize>) {
        self.since_search += wear.unwrap_or(self.mass);
        self.since_build += wear.unwrap_or(self.mass);
        self.changes_since_build += changes;
    }

    /// A new pool is worth its cost: the old one is worn or the graph is small, and changes have paid for it.
    pub(super) fn wants_new_pool(&self, graph: &Graph) -> bool {
        graph.node_bound() <= 4 * self.rows
            || (2 * self.since_build >= self.mass && 16 * self.changes_since_build >= graph.node_bound())
    }

    pub(super) fn budget(&self, changes: usize) -> Budget {
        let share = (4.0 * self.since_search as f64 / self.mass.max(1) as f64).clamp(0.15, 1.0);
        let work = (share * SEARCH_WORK as f64) as u64 + WORK_PER_CHANGE * changes as u64;
        Budget { work: work.min(Budget::ONCE.work), lasting: true }
    }

    pub(super) fn note_build(&mut self, graph: &Graph, summary: &Summary) {
        let rows = &summary.pool().rows;
        let links: usize = rows.iter().map(|row| graph.links(row.node).len()).sum();
        *self = Self { rows: rows.len(), mass: rows.len() + links, ..Self::default() };
    }

    pub(super) fn note_search(&mut self, instance: Instance, summary: &Summary) {
        (self.since_search, self.quality, self.exceptions) =
            (0, quality(instance, summary), summary.choice.exception_count());
    }

    /// Whether a search is due although the summary is valid.
    pub(super) fn has_slipped(&mut self, instance: Instance, summary: &Summary) -> bool {
        let quality = quality(instance, summary);
        self.quality = self.quality.max(quality);
        // Neither the curve nor the evenness of the reach shows in the utility.
        let is_fragile = instance.options.curve || instance.options.even_reach || quality < LEAST_QUALITY;
        quality < self.quality * (1.0 - SLIP)
            || 4 * self.since_search > self.mass
            || (is_fragile && self.since_search > 0)
    }
}
