//! The best fair path so far, and what is proven about shorter ones.

use crate::path::instance::Precision;
use crate::path::reduce::Subgraph;
use crate::store::NodeId;

#[derive(Debug)]
pub(crate) struct Incumbent {
    /// By the graph's ids.
    pub(crate) path: Option<Vec<NodeId>>,
    /// No fair path that would beat the incumbent is shorter than this.
    pub(crate) lower_bound: f64,
    /// The greatest length that would beat the incumbent.
    ceiling: f64,
    precision: Precision,
}

impl Incumbent {
    pub(crate) fn new(shortest: f64, limit: f64, precision: Precision) -> Self {
        Self { path: None, lower_bound: shortest, ceiling: limit, precision }
    }

    /// Whether a fair path of this length would be allowed, and better than the best.
    #[inline]
    pub(crate) fn wants(&self, length: f64) -> bool {
        length <= self.ceiling
    }

    /// Whether there is nothing left to look for.
    pub(crate) fn is_settled(&self) -> bool {
        !self.wants(self.lower_bound)
    }

    pub(crate) fn raise_bound(&mut self, bound: f64) {
        self.lower_bound = self.lower_bound.max(bound);
    }

    /// Takes a fair simple path of the graph, if it is wanted.
    pub(crate) fn offer(&mut self, path: Vec<NodeId>, length: f64) {
        if self.wants(length) {
            self.ceiling = (length - self.precision.slack(length)).next_down();
            self.path = Some(path);
        }
    }

    /// [`Self::offer`], for a path of the subgraph.
    pub(crate) fn offer_from(&mut self, subgraph: &Subgraph, path: &[u32], length: f64) {
        self.offer(subgraph.in_graph(path), length);
    }
}
