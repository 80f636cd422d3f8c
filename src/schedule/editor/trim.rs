//! Cutting away what the quotas do not need, the dearest per member first.

use super::edits::{Editor, STEP};
use crate::schedule::network::Vertex;

/// The vertices that failed attempts may visit, per vertex of the tree: time against whole branches dropped.
const PATIENCE: usize = 8;

#[derive(Clone, Copy, Default)]
struct Branch {
    top: Vertex,
    cost: f64,
    members: usize,
    vertices: usize,
}

impl Editor<'_> {
    /// Removes branches while no group falls short, or shorter. Leaves no spare leaf. O(t log t).
    pub(crate) fn trim(&mut self) {
        self.tree.top_down().into_iter().rev().for_each(|vertex| {
            if !self.demand.counts(vertex) {
                self.prune(vertex);
            }
        });
        let needed = self.held.iter().zip(&self.need).filter(|(_, need)| **need > 0);
        let surplus: usize = needed.map(|(held, &need)| held.saturating_sub(need)).sum();
        if surplus == 0 {
            return;
        }
        let mut branches = self.branches();
        let mut patience = PATIENCE * branches.len();
        branches.retain(|branch| branch.members <= surplus);
        let rate = |branch: &Branch| branch.cost / branch.members.max(1) as f64;
        branches.sort_by(|a, b| rate(b).total_cmp(&rate(a)));
        for Branch { top, vertices, .. } in branches {
            if self.tree.contains(top)
                && self.is_spare(top)
                && (vertices <= patience || self.tree.child_count(top) == 0)
            {
                let dropped = self.attempt(0.0, |editor| {
                    editor.remove_branch(top);
                    true
                });
                patience = patience.saturating_sub(if dropped.is_some() { 0 } else { vertices });
            }
        }
        self.tree.top_down().into_iter().rev().for_each(|vertex| self.prune(vertex));
    }

    /// The totals below each vertex but the root.
    fn branches(&mut self) -> Vec<Branch> {
        let order = self.tree.top_down();
        let places = &mut self.scratch.marks;
        places.reset(self.network.vertex_bound());
        order.iter().zip(0..).for_each(|(&vertex, place)| places.insert(vertex, place));
        let mut branches = vec![Branch::default(); order.len()];
        for (place, &top) in order.iter().enumerate().skip(1).rev() {
            let Branch { cost, members, vertices, .. } = branches[place];
            let members = members + usize::from(self.demand.counts(top));
            let own = Branch { top, cost: cost + self.tree.weight(top), members, vertices: vertices + 1 };
            branches[place] = own;
            let parent = &mut branches[places.get(self.tree.parent(top)).unwrap_or(0) as usize];
            parent.cost += own.cost;
            parent.members += own.members;
            parent.vertices += own.vertices;
        }
        self.work += 4 * STEP * order.len() as u64;
        branches.split_off(1)
    }
}
