//! The components that need a label: psi is 0 until each has one.

use std::cmp::Reverse;

use super::Instance;
use crate::store::NodeId;

/// Those with some importance and no kept node, the most important first.
pub(crate) struct Components(Vec<Vec<NodeId>>);

impl Components {
    pub(crate) fn new(instance: &Instance) -> Self {
        let mut pieces = instance.network.pieces(&instance.nodes().collect::<Vec<_>>());
        pieces.retain(|piece| instance.importance_of(piece) > 0 && !piece.iter().any(|&node| instance.is_kept(node)));
        pieces.sort_by_cached_key(|piece| Reverse(instance.importance_of(piece)));
        Self(pieces)
    }

    pub(crate) fn count(&self) -> usize {
        self.0.len()
    }

    /// The importance of the components that have one of the labels.
    pub(crate) fn covered(&self, instance: &Instance, labels: &[NodeId]) -> i64 {
        let labels: foldhash::HashSet<_> = labels.iter().collect();
        let covered = self.0.iter().filter(|piece| piece.iter().any(|node| labels.contains(node)));
        covered.map(|piece| instance.importance_of(piece)).sum()
    }

    /// A label in each of the first `budget` components, and as many more of `labels` as then fit.
    pub(crate) fn cover(&self, instance: &Instance, labels: &[NodeId], budget: usize) -> Vec<NodeId> {
        let degree = |node| instance.network.degree(node);
        let mut spare: std::collections::BTreeSet<NodeId> = labels.iter().copied().collect();
        let best = |piece: &Vec<NodeId>| {
            piece.iter().copied().max_by_key(|&node| (spare.contains(&node), degree(node), Reverse(node)))
        };
        let mut cover: Vec<NodeId> = self.0.iter().take(budget).filter_map(best).collect();
        for node in &cover {
            spare.remove(node);
        }
        let mut spare: Vec<NodeId> = spare.into_iter().collect();
        spare.sort_by_key(|&node| Reverse(degree(node)));
        cover.extend(spare);
        cover.truncate(budget);
        cover
    }
}
