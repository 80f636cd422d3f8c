//! The cycles that walks may no longer make.
//!
//! A walk remembers a node only while it stays among nodes that watch it, and may not return to a
//! node that it remembers. Forbidding a cycle makes its nodes watch its start. This splits far fewer
//! states than remembering that node everywhere would, and never forbids a simple path.

use hashbrown::HashMap;

use crate::path::search::budget::{Budget, Limit};

pub(super) struct ForbiddenCycles {
    /// For each node, the nodes that it watches, ascending.
    watched: Vec<Vec<u32>>,
    entries: usize,
}

impl ForbiddenCycles {
    pub(super) fn new(nodes: usize) -> Self {
        Self { watched: vec![Vec::new(); nodes], entries: 0 }
    }

    pub(super) fn bytes(&self) -> usize {
        self.entries * size_of::<u32>()
    }

    pub(super) fn forbid_those_of(&mut self, walk: &[u32], budget: &mut Budget) -> Result<(), Limit> {
        let mut last_seen = HashMap::new();
        for (position, &start) in walk.iter().enumerate() {
            let Some(earlier) = last_seen.insert(start, position) else { continue };
            budget.spend(position - earlier)?;
            budget.hold(self.bytes())?;
            for &node in &walk[earlier + 1..position] {
                let watched = &mut self.watched[node as usize];
                if let Err(slot) = watched.binary_search(&start) {
                    watched.insert(slot, start);
                    self.entries += 1;
                }
            }
        }
        Ok(())
    }

    /// Appends to the empty `after` what a walk remembers, ascending, once it steps from `from` to `to`.
    #[inline]
    pub(super) fn remember(&self, before: &[u32], from: u32, to: u32, after: &mut Vec<u32>) {
        let is_watched = |node: &u32| self.watched[to as usize].binary_search(node).is_ok();
        after.extend(before.iter().copied().filter(is_watched));
        if is_watched(&from) {
            after.insert(after.partition_point(|&node| node < from), from);
        }
    }
}
