//! Dynamic programs that choose the cheapest part of a tree that meets the quotas.
//!
//! A vertex's table depends only on its groups and on its children's links and tables, taken in the
//! order of their ids. So after an edit only the tables above it change, and they come out exactly as
//! a fresh computation would give them.

mod counted;
mod grid;
mod merge;
mod priced;

use std::collections::hash_map::Entry;

pub(crate) use counted::Counted;
use foldhash::HashMap;
pub(crate) use grid::{Estimate, Grid};
pub(crate) use priced::Priced;

use crate::problem::Control;
use crate::schedule::instance::demand::Demand;
use crate::schedule::network::tree::Tree;
use crate::schedule::network::{Arc, Vertex};

/// No table of counts takes less work, so a tree too large at this rate is spared the estimate.
const LEAST_TABLE_WORK: u64 = 256;

/// Exact tables where they are affordable, and priced ones elsewhere.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Tables {
    Counted(Counted),
    Priced(Priced),
}

impl Tables {
    /// Fills the tables on `grid` if that takes at most `limit` work, and else prices the `targets`.
    /// Also returns the work done.
    pub(crate) fn fill(grid: Grid, targets: &[usize], limit: u64, tree: &Tree, demand: &Demand) -> (Self, u64) {
        let vertices = tree.vertices().len() as u64;
        let work = if vertices > limit / LEAST_TABLE_WORK { f64::INFINITY } else { grid.estimate(tree, demand).work };
        if work <= limit as f64
            && let Some(counted) = Counted::fill(grid, tree, demand, &Control::new())
        {
            return (Self::Counted(counted), work as u64);
        }
        let mut tables = Self::Priced(Priced::new(tree, demand, targets));
        tables.update(tree, demand, tree.vertices().iter().copied());
        (tables, 8 * priced::PASSES as u64 * vertices)
    }

    /// Whether [`Self::select`] can aim at these needs.
    pub(crate) fn covers(&self, need: &[usize]) -> bool {
        match self {
            Self::Counted(counted) => counted.grid.covers(need),
            Self::Priced(_) => true,
        }
    }

    /// Recomputes the tables of the edited vertices and of all above them. Returns how many those are.
    pub(crate) fn update(&mut self, tree: &Tree, demand: &Demand, edited: impl IntoIterator<Item = Vertex>) -> usize {
        // For each stale vertex, how many of its children are stale.
        let mut waiting: HashMap<Vertex, u32> = HashMap::default();
        let mut ready = Vec::new();
        for vertex in edited {
            if !tree.contains(vertex) {
                self.forget(vertex);
            } else if let Entry::Vacant(entry) = waiting.entry(vertex) {
                entry.insert(0);
                ready.push(vertex);
                for parent in std::iter::successors(tree.above(vertex), |&vertex| tree.above(vertex)) {
                    let is_known = waiting.contains_key(&parent);
                    *waiting.entry(parent).or_default() += 1;
                    if is_known {
                        break;
                    }
                }
            }
        }
        ready.retain(|vertex| waiting[vertex] == 0);
        let unstoppable = Control::new();
        while let Some(vertex) = ready.pop() {
            match self {
                Self::Counted(counted) => _ = counted.recompute(tree, demand, vertex, &unstoppable),
                Self::Priced(priced) => priced.recompute(tree, demand, vertex),
            }
            if let Some(parent) = tree.above(vertex)
                && let Some(stale) = waiting.get_mut(&parent)
            {
                *stale -= 1;
                ready.extend((*stale == 0).then_some(parent));
            }
        }
        waiting.len()
    }

    fn forget(&mut self, vertex: Vertex) {
        match self {
            Self::Counted(counted) => counted.forget(vertex),
            Self::Priced(priced) => priced.forget(vertex),
        }
    }

    /// The links of the best subtree, parents first. Priced tables may give too many members or too few.
    pub(crate) fn select(&self, tree: &Tree, need: &[usize]) -> Option<Vec<Arc>> {
        match self {
            Self::Counted(counted) => counted.select(tree, need),
            Self::Priced(priced) => Some(priced.select(tree)),
        }
    }

    /// The tables of the same kind for this tree, computed from nothing.
    #[cfg(test)]
    pub(crate) fn afresh(&self, tree: &Tree, demand: &Demand, vertex_bound: usize) -> Self {
        let mut fresh = self.clone();
        (0..vertex_bound as Vertex).for_each(|vertex| fresh.forget(vertex));
        fresh.update(tree, demand, tree.top_down());
        fresh
    }
}
