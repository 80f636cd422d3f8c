//! The editor, and the edits from which all moves are made.

use super::scratch::Scratch;
use crate::schedule::instance::demand::Demand;
use crate::schedule::network::tree::{ABSENT, LOOSE, Tree};
use crate::schedule::network::{Arc, Network, ROOT, Vertex};

/// The work that one edit, or one step of a priority queue, counts as.
pub(super) const STEP: u64 = 8;

pub(crate) struct Editor<'a> {
    pub(super) network: Network<'a>,
    pub(super) demand: &'a Demand,
    pub(crate) tree: &'a mut Tree,
    pub(super) scratch: &'a mut Scratch,
    pub(super) need: Vec<usize>,
    pub(super) held: Vec<usize>,
    /// The sum over the groups of what they lack.
    pub(super) missing: usize,
    /// What the edits of the current move have added to the cost.
    pub(super) spent: f64,
    pub(crate) work: u64,
}

impl<'a> Editor<'a> {
    pub(crate) fn new(network: Network<'a>, demand: &'a Demand, tree: &'a mut Tree, scratch: &'a mut Scratch) -> Self {
        tree.make_room(network.vertex_bound());
        let held = demand.tally(tree.vertices().iter().copied());
        let mut editor =
            Self { network, demand, tree, scratch, need: Vec::new(), held, missing: 0, spent: 0.0, work: 0 };
        editor.aim_for(demand.need.clone());
        editor
    }

    /// Works towards other counts than the demand's own.
    pub(crate) fn aim_for(&mut self, need: Vec<usize>) {
        let lacks = need.iter().zip(&self.held).map(|(need, &held)| need.saturating_sub(held));
        self.missing = lacks.fold(0, usize::saturating_add);
        self.need = need;
    }

    pub(crate) fn missing(&self) -> usize {
        self.missing
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.missing == 0
    }

    pub(crate) fn rng(&mut self) -> &mut fastrand::Rng {
        &mut self.scratch.rng
    }

    /// How many of the vertex's groups are short.
    #[inline]
    pub(crate) fn worth(&self, vertex: Vertex) -> usize {
        self.demand.groups_of(vertex).iter().filter(|&&group| self.held[group] < self.need[group]).count()
    }

    /// Whether every quota could do without this vertex of the tree.
    pub(super) fn is_spare(&self, vertex: Vertex) -> bool {
        vertex != ROOT && self.demand.groups_of(vertex).iter().all(|&group| self.held[group] > self.need[group])
    }

    pub(crate) fn set(&mut self, vertex: Vertex, parent: Vertex, weight: f64) {
        let (was_in, is_in) = (self.tree.contains(vertex), parent != ABSENT);
        for &group in if was_in == is_in { &[] } else { self.demand.groups_of(vertex) } {
            if is_in {
                self.missing -= usize::from(self.held[group] < self.need[group]);
                self.held[group] += 1;
            } else {
                self.held[group] -= 1;
                self.missing = self.missing.saturating_add(usize::from(self.held[group] < self.need[group]));
            }
        }
        self.spent += weight - self.tree.weight(vertex);
        self.work += STEP;
        self.tree.set(vertex, parent, weight);
    }

    /// The present state, for [`Self::undo`].
    pub(crate) fn mark(&self) -> usize {
        self.tree.journal.len()
    }

    pub(crate) fn undo(&mut self, mark: usize) {
        for index in (mark..self.mark()).rev() {
            let (vertex, parent, weight) = self.tree.journal[index];
            self.set(vertex, parent, weight);
        }
        self.tree.journal.truncate(mark);
    }

    /// Makes the tree that of these links.
    pub(crate) fn load(&mut self, arcs: &[Arc]) {
        while let [_, .., last] = *self.tree.vertices() {
            self.set(last, ABSENT, 0.0);
        }
        arcs.iter().for_each(|&(vertex, parent, weight)| self.set(vertex, parent, weight));
    }

    /// Removes the vertex and all below it.
    pub(crate) fn remove_branch(&mut self, top: Vertex) {
        self.tree.below(top, usize::MAX).into_iter().rev().for_each(|vertex| self.set(vertex, ABSENT, 0.0));
    }

    /// Removes the vertex if it is a spare leaf, then likewise its parent, and so on.
    pub(crate) fn prune(&mut self, mut vertex: Vertex) {
        while vertex < LOOSE
            && self.tree.contains(vertex)
            && self.tree.child_count(vertex) == 0
            && self.is_spare(vertex)
        {
            let parent = self.tree.parent(vertex);
            self.set(vertex, ABSENT, 0.0);
            vertex = parent;
        }
    }

    /// Removes the spare path at the top of a loose piece. Returns the new top, if anything is left.
    pub(crate) fn prune_top(&mut self, mut top: Vertex) -> Option<Vertex> {
        while self.tree.child_count(top) <= 1 && self.is_spare(top) {
            let child = self.tree.children(top).next();
            self.set(top, ABSENT, 0.0);
            top = child?;
            self.set(top, LOOSE, 0.0);
        }
        Some(top)
    }

    /// Hangs the loose piece that holds `vertex` under `parent`, turning its links round as needed.
    pub(super) fn hang(&mut self, mut vertex: Vertex, mut parent: Vertex, mut weight: f64) {
        while vertex != LOOSE {
            let (_, next, next_weight) = self.tree.arc(vertex);
            self.set(vertex, parent, weight);
            (vertex, parent, weight) = (next, vertex, next_weight);
        }
    }
}
