//! What a method returns.

use super::embedding::Embedding;
use crate::schedule::network::Arc;

/// What a method found.
#[derive(Default)]
pub(crate) struct Candidate {
    /// A tree that holds the root, parents first.
    pub(crate) arcs: Vec<Arc>,
    /// Whether no such tree that meets the quotas is cheaper.
    pub(crate) is_optimal: bool,
    pub(crate) factor: Option<f64>,
    pub(crate) notes: Vec<String>,
    /// The tree on which the DP chose it.
    pub(crate) embedding: Option<Embedding>,
}

impl From<Vec<Arc>> for Candidate {
    fn from(arcs: Vec<Arc>) -> Self {
        Self { arcs, ..Self::default() }
    }
}
