//! What a method returns.

use crate::schedule::network::Arc;

/// What a method found.
#[derive(Debug, Default)]
pub(crate) struct Candidate {
    /// A tree that holds the root, parents first.
    pub(crate) arcs: Vec<Arc>,
    /// Whether no such tree that meets the quotas is cheaper.
    pub(crate) is_optimal: bool,
    pub(crate) factor: Option<f64>,
    pub(crate) notes: Vec<String>,
}

impl From<Vec<Arc>> for Candidate {
    fn from(arcs: Vec<Arc>) -> Self {
        Self { arcs, ..Self::default() }
    }
}
