//! Measuring a tree against the deadline.

use super::edits::Editor;
use crate::schedule::network::tree::ABSENT;
use crate::schedule::network::{ROOT, Vertex};

impl Editor<'_> {
    /// Forgets the depths measured, as is needed after any edit.
    pub(super) fn forget_depths(&mut self) {
        self.scratch.depths.reset(self.network.vertex_bound());
        self.scratch.depths.insert(ROOT, Some(0));
    }

    /// The depth of a vertex of the tree; nothing in a loose piece. It is remembered along the way.
    pub(super) fn depth_of(&mut self, vertex: Vertex) -> Option<u32> {
        let (mut at, mut climbed) = (vertex, 0);
        let base = loop {
            match (self.scratch.depths.get(at), self.tree.above(at)) {
                (Some(depth), _) => break depth,
                (None, None) => break None,
                (None, Some(parent)) => (climbed, at) = (climbed + self.network.rounds(at, parent), parent),
            }
        };
        let (top, depth) = (at, base.map(|base| base + climbed));
        at = vertex;
        while at != top {
            self.scratch.depths.insert(at, base.map(|base| base + climbed));
            (climbed, at) = (climbed - self.network.rounds(at, self.tree.parent(at)), self.tree.parent(at));
            self.work += 2;
        }
        depth
    }

    /// Whether all from `top` down would keep to the deadline if it had this depth.
    pub(super) fn fits(&mut self, top: Vertex, depth: u32) -> bool {
        let rounds = self.network.deadline.map_or(u32::MAX, |deadline| deadline.rounds);
        let mut pending = vec![(top, depth)];
        while let Some((vertex, depth)) = pending.pop() {
            if depth > rounds {
                return false;
            }
            self.work += 2;
            pending.extend(self.tree.children(vertex).map(|child| (child, depth + 1)));
        }
        true
    }

    /// Whether the edits since `mark` have left the tree within the deadline.
    pub(super) fn is_in_time(&mut self, mark: usize) -> bool {
        if self.network.deadline.is_none() {
            return true;
        }
        let mut edited: Vec<Vertex> = self.tree.journal[mark..].iter().map(|arc| arc.0).collect();
        edited.retain(|&vertex| self.tree.contains(vertex));
        edited.sort_unstable();
        edited.dedup();
        self.forget_depths();
        edited.iter().all(|&vertex| {
            edited.binary_search(&self.tree.parent(vertex)).is_ok()
                || self.depth_of(vertex).is_some_and(|depth| self.fits(vertex, depth))
        })
    }

    /// Removes what is too deep for the deadline, and the dead ends that leaves.
    pub(crate) fn cut_late(&mut self) {
        for vertex in self.tree.late(self.network) {
            let parent = self.tree.parent(vertex);
            self.set(vertex, ABSENT, 0.0);
            self.prune(parent);
        }
    }
}
