//! The order in which children are merged, which the tables and their estimate share.

use crate::schedule::network::Vertex;
use crate::schedule::network::tree::Tree;

pub(super) fn sorted_children(tree: &Tree, vertex: Vertex) -> Vec<Vertex> {
    let mut children: Vec<Vertex> = tree.children(vertex).collect();
    children.sort_unstable();
    children
}

/// Appends the merge of items 0 and 1, then of 2 and 3, and so on until the last item holds them all.
pub(super) fn merge_in_pairs<T>(items: &mut Vec<T>, mut merge: impl FnMut(&T, &T) -> Option<T>) -> Option<()> {
    items.reserve_exact(items.len() - 1);
    for step in 0..items.len() - 1 {
        items.push(merge(&items[2 * step], &items[2 * step + 1])?);
    }
    Some(())
}
