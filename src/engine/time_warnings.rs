//! Warnings that a stream's times are not what its window needs.

use crate::store::{Graph, is_far_ahead};
use crate::text::count;

/// What has been warned of.
pub(super) struct TimeWarnings {
    late: u64,
    is_far_ahead: bool,
    is_stored: bool,
}

impl TimeWarnings {
    pub(super) fn new(graph: &Graph, is_stored: bool) -> Self {
        let mut warnings = Self { late: graph.late_count(), is_far_ahead: false, is_stored };
        warnings.review(graph);
        warnings
    }

    pub(super) fn review(&mut self, graph: &Graph) {
        self.review_with(graph, graph.late_count());
    }

    /// For a graph that has only the window and the time of the one to which so many events came `late`.
    pub(super) fn review_with(&mut self, graph: &Graph, late: u64) {
        let Some(now) = graph.now().filter(|_| graph.shortest_window().is_some()) else { return };
        if !self.is_far_ahead && is_far_ahead(now) {
            self.is_far_ahead = true;
            let way_back = "; if that is a mistake, `equigraph repair DIR NEW --drop-times-after now` takes it back";
            tracing::warn!(
                "the window ends in the future, at {}, so events of today come too late for it{}",
                now.with_date(),
                if self.is_stored { way_back } else { "" }
            );
        }
        // At the first late event, the thousandth, the millionth.
        let magnitude = |count: u64| count.checked_ilog(1000);
        if magnitude(late) > magnitude(std::mem::replace(&mut self.late, late)) {
            let late = count(self.late, "event");
            tracing::warn!("{late} came too late for the window, which ends at the greatest time seen, {now}");
        }
    }

    pub(super) fn conclude(graph: &Graph) {
        Self::conclude_with(graph, graph.edge_count());
    }

    pub(super) fn conclude_with(graph: &Graph, edges: usize) {
        if graph.window().is_some() && graph.now().is_none() && edges > 0 {
            tracing::warn!("no edge had a time, so the window let none expire; --columns names the column of times");
        }
    }
}
